//! What an event type asks of a row, learnt by letting it ask.

use serde::de::{Deserialize, Deserializer, Visitor};

use super::failure::Fault;

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// The first column names the variant.
    Enum,
    /// These fields, by a header or else in order.
    Struct(&'static [&'static str]),
    /// Fields by name, without saying which: a map, or a struct with `#[serde(flatten)]`.
    Map,
    /// Whatever there is: an enum with `#[serde(tag)]`, or a `serde_json::Value`.
    Any,
    /// Columns in order.
    Tuple,
}

impl Shape {
    pub fn of<'a, E: Deserialize<'a>>() -> Self {
        let mut shape = Self::Tuple;
        let _refused = E::deserialize(Probe(&mut shape));
        shape
    }
}

struct Probe<'s>(&'s mut Shape);

impl Probe<'_> {
    fn found<T>(self, shape: Shape) -> Result<T, Fault> {
        *self.0 = shape;
        Err(Fault::NoHeader)
    }
}

type Names = &'static [&'static str];

macro_rules! shapes {
    ($($method:ident($($argument:ident: $type:ty),*) => $shape:expr;)*) => {$(
        fn $method<V: Visitor<'de>>(self, $($argument: $type,)* _: V) -> Result<V::Value, Fault> {
            self.found($shape)
        }
    )*};
}

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = Fault;

    shapes! {
        deserialize_enum(_name: &'static str, _variants: Names) => Shape::Enum;
        deserialize_struct(_name: &'static str, fields: Names) => Shape::Struct(fields);
        deserialize_map() => Shape::Map;
        deserialize_any() => Shape::Any;
        deserialize_seq() => Shape::Tuple;
        deserialize_str() => Shape::Tuple;
        deserialize_string() => Shape::Tuple;
        deserialize_tuple(_length: usize) => Shape::Tuple;
        deserialize_tuple_struct(_name: &'static str, _length: usize) => Shape::Tuple;
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char bytes byte_buf option unit
        unit_struct identifier ignored_any
    }
}
