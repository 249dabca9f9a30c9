//! How structs, sequences and enums take the parts of a JSON value.

use core::mem;

use serde::de::value::BorrowedStrDeserializer;
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess,
    Visitor,
};

use super::values::Values;
use crate::integrations::logs::fault::{Cause, Fault, Names, malformed};
use crate::integrations::logs::output::excerpt;

/// The inside of an array or an object.
pub struct Items<'v, 'a> {
    values: &'v mut Values<'a>,
    is_first: bool,
}

impl<'v, 'a> Items<'v, 'a> {
    #[inline]
    pub fn new(values: &'v mut Values<'a>) -> Self {
        Self { values, is_first: true }
    }

    #[inline]
    fn key(&mut self) -> Result<Option<&'a str>, Fault> {
        if !self.values.scanner.has_item(mem::take(&mut self.is_first), b'}')? {
            return Ok(None);
        }
        let key = self.values.scanner.key()?;
        // No field is named with half a surrogate pair, so the text as it is written will do.
        let written = &self.values.scanner.text[key.range.clone()];
        Ok(Some(if key.has_escapes { self.values.text(key).unwrap_or(written) } else { written }))
    }
}

impl<'a> SeqAccess<'a> for Items<'_, 'a> {
    type Error = Fault;

    fn next_element_seed<T: DeserializeSeed<'a>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Fault> {
        if !self.values.scanner.has_item(mem::take(&mut self.is_first), b']')? {
            return Ok(None);
        }
        seed.deserialize(&mut *self.values).map(Some)
    }
}

impl<'a> MapAccess<'a> for Items<'_, 'a> {
    type Error = Fault;

    #[inline]
    fn next_key_seed<K: DeserializeSeed<'a>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Fault> {
        self.key()?.map(|key| seed.deserialize(Key(key))).transpose()
    }

    #[inline]
    fn next_value_seed<V: DeserializeSeed<'a>>(&mut self, seed: V) -> Result<V::Value, Fault> {
        seed.deserialize(&mut *self.values)
    }
}

/// A key is text, but a map may want a number or a variant of it.
struct Key<'a>(&'a str);

macro_rules! parsed_keys {
    ($($method:ident $visit:ident)*) => {$(
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
            match self.0.parse() {
                Ok(value) => visitor.$visit(value),
                Err(_) => visitor.visit_borrowed_str(self.0),
            }
        }
    )*};
}

impl<'a> Deserializer<'a> for Key<'a> {
    type Error = Fault;

    #[inline]
    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_borrowed_str(self.0)
    }

    parsed_keys! {
        deserialize_bool visit_bool  deserialize_f32 visit_f32  deserialize_f64 visit_f64
        deserialize_u8 visit_u8  deserialize_u16 visit_u16  deserialize_u32 visit_u32
        deserialize_u64 visit_u64  deserialize_u128 visit_u128  deserialize_i8 visit_i8
        deserialize_i16 visit_i16  deserialize_i32 visit_i32  deserialize_i64 visit_i64
        deserialize_i128 visit_i128
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        _: &'static str,
        _: Names,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_enum(BorrowedStrDeserializer::new(self.0))
    }

    serde::forward_to_deserialize_any! {
        <W: Visitor<'a>>
        char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map struct
        identifier ignored_any
    }
}

/// An object whose one key names a variant.
pub struct Variant<'v, 'a> {
    values: &'v mut Values<'a>,
    name: &'a str,
    variants: Names,
}

impl<'v, 'a> Variant<'v, 'a> {
    #[inline]
    pub fn new(mut object: Items<'v, 'a>, variants: Names) -> Result<Self, Fault> {
        let name = object.key()?.ok_or_else(|| malformed("an empty object names no variant"))?;
        Ok(Self { values: object.values, name, variants })
    }

    #[inline]
    fn content<T>(
        self,
        read: impl FnOnce(&mut Values<'a>) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        // An enum inside a variant is a mere value, even if it is the enum of kinds again.
        read(self.values).map_err(|fault| match *fault {
            Cause::NoVariant { .. } => {
                malformed(format_args!("in `{}`, {fault}", excerpt(self.name, 60)))
            }
            _ => fault,
        })
    }
}

impl<'a> EnumAccess<'a> for Variant<'_, 'a> {
    type Error = Fault;
    type Variant = Self;

    #[inline]
    fn variant_seed<V: DeserializeSeed<'a>>(self, seed: V) -> Result<(V::Value, Self), Fault> {
        Ok((seed.deserialize(Key(self.name))?, self))
    }
}

impl<'a> VariantAccess<'a> for Variant<'_, 'a> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        // A name that is not listed has gone to `#[serde(other)]`, whatever its content.
        if self.variants.contains(&self.name) {
            <()>::deserialize(self.values)
        } else {
            self.values.scanner.skip()
        }
    }

    #[inline]
    fn newtype_variant_seed<T: DeserializeSeed<'a>>(self, seed: T) -> Result<T::Value, Fault> {
        self.content(|values| seed.deserialize(values))
    }

    fn tuple_variant<V: Visitor<'a>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        self.content(|values| values.deserialize_seq(visitor))
    }

    #[inline]
    fn struct_variant<V: Visitor<'a>>(self, _: Names, visitor: V) -> Result<V::Value, Fault> {
        self.content(|values| values.deserialize_map(visitor))
    }
}
