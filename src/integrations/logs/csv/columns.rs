//! A deserializer that hands out the cells of a row from left to right.
//!
//! A value takes one cell, a struct or tuple one for each field, and an enum one for its variant
//! and then that variant's. Text is lent, so a clean row costs no allocation.

use core::mem;
use std::format;
use std::string::String;

use serde::de::{Deserialize, Deserializer, Visitor};

use super::access::{InOrder, Named, Variant};
use super::{Cells, values};
use crate::integrations::logs::failure::{Fault, MAX_DEPTH};
use crate::integrations::logs::row::Fit;
use crate::integrations::logs::time;

pub struct Columns<'a> {
    cells: Cells<'a>,
    separator: u8,
    /// How many cells have been taken.
    pub(super) taken: usize,
    /// The outermost struct takes these, and goes by them.
    header: Option<&'a [String]>,
    /// Whether an enum is offered a name that it does not list, for `#[serde(other)]`.
    pub(super) others: bool,
    /// The outermost enum lists its `#[serde(other)]` variant too, which is no name in a log.
    pub(super) catches_all: bool,
    /// The variant whose fields are being read, as the row spells it.
    pub(super) variant: Option<&'a str>,
    /// Whether a header or a variant's name has shown that the row is what it is taken for.
    pub(super) named: bool,
    /// The last cell that was wanted was empty or absent.
    lacking: bool,
    /// A header's columns have all been taken. A type that looks at them only then, as a tagged
    /// enum does, may be at fault in any.
    pub(super) spent: bool,
    depth: usize,
}

impl<'a> Columns<'a> {
    #[inline(always)]
    pub fn new(
        cells: Cells<'a>,
        separator: u8,
        header: Option<&'a [String]>,
        others: bool,
        catches_all: bool,
    ) -> Self {
        let named = header.is_some();
        let (taken, variant, lacking, depth) = (0, None, false, 0);
        Self {
            cells,
            separator,
            taken,
            header,
            others,
            catches_all,
            variant,
            named,
            lacking,
            spent: false,
            depth,
        }
    }

    /// Lends the event to `then`. Moving it out would stall the processor on every row.
    #[inline(always)]
    pub fn read<E: Deserialize<'a>, T>(
        &mut self,
        then: impl FnOnce(&E) -> T,
    ) -> Result<(Fit, T), Fault> {
        match E::deserialize(&mut *self) {
            Ok(ref event) => {
                let surplus = !self.cells.is_empty() && self.cells.clone().filled() > 0;
                Ok((Fit { named: self.named, surplus }, then(event)))
            }
            Err(fault) => Err(self.locate(fault)),
        }
    }

    #[cold]
    fn locate(&self, fault: Fault) -> Fault {
        let column = self.taken;
        Fault::Malformed(match (fault, self.variant) {
            (_, Some(variant)) if self.lacking => {
                format!("`{variant}` has no id or value in column {column}")
            }
            (_, None) if self.lacking => format!("the row has nothing in column {column}"),
            (Fault::Malformed(problem), _) if self.spent => problem,
            (Fault::Malformed(problem), _) => format!("column {column}: {problem}"),
            (Fault::Foreign(name), Some(variant)) => {
                format!("column {column}: `{variant}` cannot have `{name}`")
            }
            (fault, _) => return fault,
        })
    }

    /// The next cell, which is empty if the row has ended.
    #[inline(always)]
    pub(super) fn take(&mut self) -> &'a str {
        self.taken += 1;
        self.cells.next().unwrap_or_default()
    }

    /// An empty cell is never `""`, or all rows without an id would share a session.
    #[inline(always)]
    fn value(&mut self) -> Result<&'a str, Fault> {
        let cell = self.take();
        if cell.is_empty() {
            self.lacking = true;
            return Err(Fault::Missing(""));
        }
        Ok(cell)
    }

    /// Passes the next cell if it is empty.
    pub(super) fn skip_empty(&mut self) -> bool {
        let empty = self.cells.clone().next().is_none_or(str::is_empty);
        if empty {
            self.take();
        }
        empty
    }

    /// Passes empty cells, and tells whether the row ends with them.
    pub(super) fn exhausted(&mut self) -> bool {
        while !self.cells.is_empty() && self.skip_empty() {}
        self.cells.is_empty()
    }

    /// Reads a part through which a type could contain itself, as deep as a row is long.
    #[inline(always)]
    pub(super) fn nested<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.depth == MAX_DEPTH {
            return Err(Fault::TooDeep);
        }
        self.depth += 1;
        let part = read(self);
        self.depth -= 1;
        part
    }

    fn by_header<V: Visitor<'a>>(&mut self, visitor: V) -> Result<V::Value, Fault> {
        let names = mem::take(&mut self.header).ok_or(Fault::NoHeader)?;
        visitor.visit_map(Named { columns: self, names })
    }
}

macro_rules! cells {
    (|$columns:ident, $cell:ident| $($($method:ident $visit:ident)* => $value:expr;)*) => {$($(
        #[inline(always)]
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
            let ($cell, $columns) = (self.value()?, &*self);
            let _ = $columns;
            visitor.$visit($value)
        }
    )*)*};
}

impl<'a> Deserializer<'a> for &mut Columns<'a> {
    type Error = Fault;

    cells! { |columns, cell|
        deserialize_str visit_borrowed_str  deserialize_string visit_borrowed_str
        deserialize_char visit_borrowed_str  deserialize_identifier visit_borrowed_str => cell;
        deserialize_bytes visit_borrowed_bytes
        deserialize_byte_buf visit_borrowed_bytes => cell.as_bytes();
        deserialize_bool visit_bool => values::boolean(cell)?;
        deserialize_u8 visit_u8  deserialize_u16 visit_u16  deserialize_u32 visit_u32
        deserialize_u64 visit_u64  deserialize_u128 visit_u128  deserialize_i8 visit_i8
        deserialize_i16 visit_i16  deserialize_i32 visit_i32  deserialize_i64 visit_i64
        deserialize_i128 visit_i128 => values::integer(cell)?;
        deserialize_f32 visit_f32  deserialize_f64 visit_f64
            => values::float(cell, columns.separator)?;
    }

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.header.is_some() {
            return self.by_header(visitor);
        }
        values::guess(self.value()?, self.separator, visitor)
    }

    fn deserialize_map<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.by_header(visitor)
    }

    #[inline(always)]
    fn deserialize_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        if self.header.is_some() {
            self.by_header(visitor)
        } else {
            self.deserialize_tuple(0, visitor)
        }
    }

    #[inline(always)]
    fn deserialize_tuple<V: Visitor<'a>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_seq(InOrder { columns: self, to_the_end: false })
    }

    fn deserialize_tuple_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_seq<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.nested(|columns| visitor.visit_seq(InOrder { columns, to_the_end: true }))
    }

    #[inline(always)]
    fn deserialize_enum<V: Visitor<'a>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_enum(Variant::new(self, variants)?)
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.skip_empty() {
            visitor.visit_none()
        } else {
            self.nested(|it| visitor.visit_some(it))
        }
    }

    #[inline(always)]
    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        if name == time::NEWTYPE {
            return self.deserialize_str(visitor);
        }
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_unit<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.take();
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_unit(visitor)
    }
}
