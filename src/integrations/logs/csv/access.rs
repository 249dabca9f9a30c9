//! How structs, tuples and enums take their cells.

use core::slice;

use serde::de::value::{BorrowedStrDeserializer, StrDeserializer};
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::Columns;
use super::plan::{Slot, variant_named};
use crate::integrations::logs::fault::{Fault, Names};
use crate::integrations::logs::row::Unlisted;
use crate::integrations::logs::schema::Want;

pub struct InOrder<'c, 'a> {
    pub columns: &'c mut Columns<'a>,
    /// Where a `Vec` ends, which takes what is left. Anything else knows when to stop asking.
    pub end: Option<usize>,
}

impl<'a> SeqAccess<'a> for InOrder<'_, 'a> {
    type Error = Fault;

    #[inline]
    fn next_element_seed<T: DeserializeSeed<'a>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Fault> {
        if self.end.is_some_and(|end| self.columns.next >= end) {
            return Ok(None);
        }
        seed.deserialize(&mut *self.columns).map(Some)
    }
}

/// The fields that a header names. One whose cell is empty is left out.
pub struct Named<'c, 'a> {
    columns: &'c mut Columns<'a>,
    slots: slice::Iter<'a, Slot>,
    /// What the next value is given as, in the place of its cell.
    spelling: Option<&'static str>,
}

impl<'c, 'a> Named<'c, 'a> {
    #[inline]
    pub fn new(columns: &'c mut Columns<'a>, slots: &'a [Slot]) -> Self {
        Self { columns, slots: slots.iter(), spelling: None }
    }
}

impl<'a> MapAccess<'a> for Named<'_, 'a> {
    type Error = Fault;

    #[inline]
    fn next_key_seed<K: DeserializeSeed<'a>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Fault> {
        for slot in self.slots.by_ref() {
            let cell = self.columns.cells.get(slot.column);
            if cell.is_empty() || slot.is_optional && self.columns.dialect.is_absent(cell) {
                continue;
            }
            self.columns.go_to(slot.column, cell);
            self.columns.want = slot.want;
            self.spelling = slot.spelling;
            return seed.deserialize(BorrowedStrDeserializer::new(&slot.key)).map(Some);
        }
        self.columns.want = Want::Guess;
        self.columns.is_spent = true;
        Ok(None)
    }

    #[inline]
    fn next_value_seed<V: DeserializeSeed<'a>>(&mut self, seed: V) -> Result<V::Value, Fault> {
        self.columns.is_spent = false;
        match self.spelling {
            Some(spelling) => seed.deserialize(BorrowedStrDeserializer::new(spelling)),
            None => seed.deserialize(&mut *self.columns),
        }
    }

    /// serde's buffer then allocates once.
    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.slots.len())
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
    #[inline]
    pub fn new(columns: &'c mut Columns<'a>, variants: Names) -> Result<Self, Fault> {
        let column = columns.next;
        let is_outermost = columns.variant.is_none();
        let catches_all = is_outermost && columns.schema.catches_all;
        let cell = if catches_all { columns.take() } else { columns.value()? };
        // The enum lists its `#[serde(other)]` variant too, which is no name in a log.
        let is_other = |name: &str| catches_all && variants.last() == Some(&name);
        let listed = variant_named(cell, variants).filter(|name| !is_other(name));
        if listed.is_some() {
            columns.has_listed_variant = true;
        } else if is_outermost && columns.is_kind(column, variants) {
            columns.unlisted = Some(Unlisted { column, variants });
        }
        Ok(Self { columns, cell, name: listed.unwrap_or(cell) })
    }

    #[inline]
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

    #[inline]
    fn variant_seed<V: DeserializeSeed<'a>>(self, seed: V) -> Result<(V::Value, Self), Fault> {
        Ok((seed.deserialize(StrDeserializer::<Fault>::new(self.name))?, self))
    }
}

impl<'a> VariantAccess<'a> for Variant<'_, 'a> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        Ok(())
    }

    #[inline]
    fn newtype_variant_seed<T: DeserializeSeed<'a>>(self, seed: T) -> Result<T::Value, Fault> {
        self.fields(|columns| seed.deserialize(columns))
    }

    #[inline]
    fn tuple_variant<V: Visitor<'a>>(self, length: usize, visitor: V) -> Result<V::Value, Fault> {
        self.fields(|columns| columns.deserialize_tuple(length, visitor))
    }

    #[inline]
    fn struct_variant<V: Visitor<'a>>(self, fields: Names, visitor: V) -> Result<V::Value, Fault> {
        self.fields(|columns| columns.deserialize_struct("", fields, visitor))
    }
}
