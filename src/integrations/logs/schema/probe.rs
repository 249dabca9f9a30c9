//! Made-up rows, by which to learn what an event type wants.

use serde::de::value::{MapDeserializer, SeqDeserializer, StrDeserializer};
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, IntoDeserializer, VariantAccess, Visitor,
};

use crate::integrations::logs::fault::{Cause, Fault, Names};

/// What a type asks a deserializer for.
#[derive(Clone, Copy, Debug)]
pub enum Request {
    Enum(Names),
    Struct(Names),
    /// Whatever there is, or fields by name without saying which. serde then buffers the value.
    Anything,
    /// Values in order.
    Sequence,
    /// One text, number or truth value.
    Scalar,
}

/// A made-up value.
#[derive(Clone, Copy)]
pub enum Probe<'p> {
    /// It fails with [`Cause::Asked`], which tells what was asked of it.
    Question,
    Nothing,
    False,
    /// As a key, it stands for the field or variant at this position.
    Number(u64),
    /// It is lent for good, so a `&str` takes it.
    Text(&'static str),
    /// Text for a key or a variant's name.
    Name(&'p str),
    EmptyList,
    Map(&'p [Entry<'p>]),
    /// The variant of this name, with its content.
    Variant(&'p str, &'p Probe<'p>),
    /// Bytes inside so many newtypes.
    Wrapped(u8),
}

/// A key and its value.
pub type Entry<'p> = (Probe<'p>, Probe<'p>);

impl Probe<'_> {
    /// A value that serde's buffer can hold and that no field takes. So a row in which it stands for a
    /// real value gives the right event unless [`watch`](crate::integrations::logs::aside::watch)
    /// tells that it was looked at.
    pub const WITHHELD: Self = Self::Wrapped(4);

    fn answer<'de, V: Visitor<'de>>(self, asked: Request, visitor: V) -> Result<V::Value, Fault> {
        match self {
            Self::Question => Err(Cause::Asked(asked).into()),
            Self::Nothing => visitor.visit_unit(),
            Self::False => visitor.visit_bool(false),
            Self::Number(number) => visitor.visit_u64(number),
            Self::Text(text) => visitor.visit_borrowed_str(text),
            Self::Name(name) => visitor.visit_str(name),
            Self::EmptyList => visitor.visit_seq(SeqDeserializer::new(core::iter::empty::<Self>())),
            Self::Map(entries) => visitor.visit_map(MapDeserializer::new(entries.iter().copied())),
            Self::Variant(name, content) => visitor.visit_enum(Chosen(name, *content)),
            Self::Wrapped(0) => visitor.visit_bytes(&[0xff]),
            Self::Wrapped(depth) => visitor.visit_newtype_struct(Self::Wrapped(depth - 1)),
        }
    }
}

macro_rules! requests {
    ($($($method:ident($($argument:ident: $type:ty),*))* => $request:expr;)*) => {$($(
        fn $method<V: Visitor<'de>>(self, $($argument: $type,)* visitor: V) -> Result<V::Value, Fault> {
            self.answer($request, visitor)
        }
    )*)*};
}

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = Fault;

    requests! {
        deserialize_struct(_name: &'static str, fields: Names) => Request::Struct(fields);
        deserialize_any() deserialize_map() => Request::Anything;
        deserialize_seq() deserialize_tuple(_length: usize)
        deserialize_tuple_struct(_name: &'static str, _length: usize) => Request::Sequence;
        deserialize_bool() deserialize_char() deserialize_str() deserialize_string()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_f32() deserialize_f64() deserialize_bytes() deserialize_byte_buf()
        deserialize_identifier() deserialize_unit() deserialize_unit_struct(_name: &'static str)
            => Request::Scalar;
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: Names,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match self {
            Self::Text(name) => visitor.visit_enum(StrDeserializer::new(name)),
            Self::Name(name) => visitor.visit_enum(StrDeserializer::new(name)),
            _ => self.answer(Request::Enum(variants), visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        if matches!(self, Self::Nothing) { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_unit()
    }
}

impl IntoDeserializer<'_, Fault> for Probe<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// A variant's name and its content.
struct Chosen<'p>(&'p str, Probe<'p>);

impl<'de, 'p> EnumAccess<'de> for Chosen<'p> {
    type Error = Fault;
    type Variant = Probe<'p>;

    fn variant_seed<V: DeserializeSeed<'de>>(
        self,
        seed: V,
    ) -> Result<(V::Value, Probe<'p>), Fault> {
        Ok((seed.deserialize(Probe::Name(self.0))?, self.1))
    }
}

impl<'de> VariantAccess<'de> for Probe<'_> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, Fault> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        self.answer(Request::Sequence, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: Names, visitor: V) -> Result<V::Value, Fault> {
        self.answer(Request::Struct(fields), visitor)
    }
}
