//! How structs, tuples and enums take their cells.

use std::string::String;

use serde::de::value::{BorrowedStrDeserializer, StrDeserializer};
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::Columns;
use crate::integrations::logs::failure::Fault;

pub struct InOrder<'c, 'a> {
    pub columns: &'c mut Columns<'a>,
    /// A `Vec` takes what is left. Anything else knows when to stop asking.
    pub to_the_end: bool,
}

impl<'a> SeqAccess<'a> for InOrder<'_, 'a> {
    type Error = Fault;

    #[inline(always)]
    fn next_element_seed<T: DeserializeSeed<'a>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Fault> {
        if self.to_the_end && self.columns.exhausted() {
            return Ok(None);
        }
        seed.deserialize(&mut *self.columns).map(Some)
    }
}

/// The fields that a header names. One whose cell is empty is left out.
pub struct Named<'c, 'a> {
    pub columns: &'c mut Columns<'a>,
    pub names: &'a [String],
}

impl<'a> MapAccess<'a> for Named<'_, 'a> {
    type Error = Fault;

    fn next_key_seed<K: DeserializeSeed<'a>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Fault> {
        while let Some(name) = self.names.get(self.columns.taken) {
            if !self.columns.skip_empty() {
                return seed.deserialize(BorrowedStrDeserializer::new(name)).map(Some);
            }
        }
        self.columns.spent = true;
        Ok(None)
    }

    fn next_value_seed<V: DeserializeSeed<'a>>(&mut self, seed: V) -> Result<V::Value, Fault> {
        seed.deserialize(&mut *self.columns)
    }
}

pub struct Variant<'c, 'a> {
    columns: &'c mut Columns<'a>,
    /// As the row spells it, and as the enum does.
    cell: &'a str,
    name: &'a str,
}

impl<'c, 'a> Variant<'c, 'a> {
    /// Takes the cell that names the variant, in any letter case.
    #[inline(always)]
    pub fn new(
        columns: &'c mut Columns<'a>,
        variants: &'static [&'static str],
    ) -> Result<Self, Fault> {
        let cell = columns.take();
        // Against the whole list, which is a constant, comparing needs no call.
        let exact = variants.iter().position(|name| *name == cell);
        let variants = match variants {
            [named @ .., _] if columns.catches_all && columns.variant.is_none() => named,
            all => all,
        };
        let listed = exact.and_then(|at| variants.get(at));
        let listed =
            listed.or_else(|| variants.iter().find(|name| name.eq_ignore_ascii_case(cell)));
        // Only the outermost enum says which event a row is. One inside it is a mere value.
        if listed.is_none() && !columns.others && columns.variant.is_none() {
            return Err(Fault::Unknown { column: columns.taken - 1, variants });
        }
        columns.named |= listed.is_some();
        Ok(Self { columns, cell, name: listed.unwrap_or(&cell) })
    }

    #[inline(always)]
    fn fields<T>(
        self,
        read: impl FnOnce(&mut Columns<'a>) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let outer = self.columns.variant.replace(self.cell);
        let fields = self.columns.nested(read)?;
        self.columns.variant = outer;
        Ok(fields)
    }
}

impl<'a> EnumAccess<'a> for Variant<'_, 'a> {
    type Error = Fault;
    type Variant = Self;

    #[inline(always)]
    fn variant_seed<V: DeserializeSeed<'a>>(self, seed: V) -> Result<(V::Value, Self), Fault> {
        Ok((seed.deserialize(StrDeserializer::<Fault>::new(self.name))?, self))
    }
}

impl<'a> VariantAccess<'a> for Variant<'_, 'a> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        Ok(())
    }

    #[inline(always)]
    fn newtype_variant_seed<T: DeserializeSeed<'a>>(self, seed: T) -> Result<T::Value, Fault> {
        self.fields(|columns| seed.deserialize(columns))
    }

    #[inline(always)]
    fn tuple_variant<V: Visitor<'a>>(self, length: usize, visitor: V) -> Result<V::Value, Fault> {
        self.fields(|columns| columns.deserialize_tuple(length, visitor))
    }

    #[inline(always)]
    fn struct_variant<V: Visitor<'a>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.tuple_variant(fields.len(), visitor)
    }
}
