//! A deserializer that hands out the cells of a row.
//!
//! A value takes one cell, a struct or tuple one for each field, and an enum one for its variant
//! and then that variant's. Fields that a header names go to their columns instead. Text is lent, so
//! a clean row costs no allocation.

use serde::de::{Deserialize, Deserializer, Visitor};

use super::access::{InOrder, Named, Variant};
use super::cells::{Cells, MAX_CELLS};
use super::plan::Plan;
use super::{Dialect, values};
use crate::integrations::logs::fault::{Cause, Fault, MAX_DEPTH, Names, malformed};
use crate::integrations::logs::output::excerpt;
use crate::integrations::logs::row::{Fit, Unlisted};
use crate::integrations::logs::schema::{Kinds, Schema, Shape, Want};
use crate::integrations::logs::time;

pub struct Columns<'a> {
    pub(super) cells: Cells<'a>,
    pub(super) dialect: &'a Dialect,
    pub(super) schema: &'a Schema,
    line: usize,
    /// The column that the next value takes, and its cell if that has been looked up already.
    pub(super) next: usize,
    next_cell: Option<&'a str>,
    /// The outermost struct takes this, and goes by it.
    plan: Option<&'a Plan>,
    pub(super) want: Want,
    /// The variant whose fields are being read, as the row spells it.
    pub(super) variant: Option<&'a str>,
    /// Some enum has found its variant, which shows that the row is what it is taken for.
    pub(super) has_listed_variant: bool,
    /// The enum of kinds was given a name that it does not list.
    pub(super) unlisted: Option<Unlisted>,
    /// The last cell that was wanted was empty or absent.
    is_lacking: bool,
    /// A header's columns have all been taken. A type that looks at them only then, as a tagged
    /// enum does, may be at fault in any.
    pub(super) is_spent: bool,
    depth: usize,
}

impl<'a> Columns<'a> {
    #[inline]
    pub(super) fn new(
        cells: Cells<'a>,
        line: usize,
        dialect: &'a Dialect,
        schema: &'a Schema,
        plan: Option<&'a Plan>,
    ) -> Self {
        let first = match (schema.shape, &dialect.header) {
            (Shape::Enum(_), Some(header)) => header.kind_column.unwrap_or(0),
            _ => 0,
        };
        Self {
            cells,
            dialect,
            schema,
            line,
            next: first,
            next_cell: None,
            plan,
            want: Want::Guess,
            variant: None,
            has_listed_variant: false,
            unlisted: None,
            is_lacking: false,
            is_spent: false,
            depth: 0,
        }
    }

    /// Lends the event to `then`. Moving it out would stall the processor on every row.
    #[inline]
    pub(in crate::integrations::logs) fn read<E: Deserialize<'a>, T>(
        &mut self,
        then: impl FnOnce(&E) -> T,
    ) -> Result<(Fit, T), Fault> {
        if self.cells.count() > MAX_CELLS {
            return Err(malformed(format_args!("the row has more than {MAX_CELLS} cells")));
        }
        match E::deserialize(&mut *self) {
            Ok(ref event) => Ok((self.fit(), then(event))),
            Err(fault) => Err(self.locate(*fault)),
        }
    }

    #[inline]
    fn fit(&self) -> Fit {
        let header = self.dialect.header.as_ref();
        let width = self.next.max(header.map_or(0, |header| header.names.len()));
        // Any header will do for a type that takes any object and does not list its fields.
        let header_proves = !(self.schema.is_buffered() && self.schema.takes_any_object);
        Fit {
            is_named: self.has_listed_variant || header.is_some() && header_proves,
            has_surplus: self.unlisted.is_none() && !self.cells.end_before(width),
            unlisted: self.unlisted,
        }
    }

    /// Whether an enum with these variants in this column says what kind of event the row is.
    pub(super) fn is_kind(&self, column: usize, variants: Names) -> bool {
        let kind_column = self.dialect.header.as_ref().and_then(|header| header.kind_column);
        let is_in_place = match (kind_column, self.schema.kinds) {
            (Some(kind_column), _) => column == kind_column,
            (None, Kinds::Outermost) => !self.has_listed_variant,
            (None, _) => true,
        };
        is_in_place && self.schema.tells_kinds(variants)
    }

    /// Says where a fault is, and whether it only shows the row to be of another kind.
    #[cold]
    fn locate(&self, cause: Cause) -> Fault {
        let column = self.next;
        let is_kind = |name: &str, variants| {
            let kind_column = self.dialect.header.as_ref().and_then(|header| header.kind_column);
            // From serde's buffer a name comes without its column.
            let is_buffered_kind = self.schema.tells_kinds(variants)
                && kind_column.is_none_or(|column| self.cells.get(column) == name);
            self.unlisted.is_some() || self.schema.is_buffered() && is_buffered_kind
        };
        match (cause, self.variant) {
            (_, Some(variant)) if self.is_lacking => {
                malformed(format_args!("`{variant}` has no id or value in column {column}"))
            }
            (_, None) if self.is_lacking => {
                malformed(format_args!("the row has nothing in column {column}"))
            }
            (Cause::NoVariant { name, variants }, None) if is_kind(&name, variants) => {
                Cause::OtherKind(name).into()
            }
            (Cause::NoVariant { name, .. }, Some(variant)) => malformed(format_args!(
                "column {column}: `{variant}` cannot have `{}`",
                excerpt(&name, 60)
            )),
            (cause @ (Cause::Malformed(_) | Cause::NoVariant { .. }), _) if !self.is_spent => {
                malformed(format_args!("column {column}: {cause}"))
            }
            (cause, _) => cause.into(),
        }
    }

    #[inline]
    pub(super) fn go_to(&mut self, column: usize, cell: &'a str) {
        self.next = column;
        self.next_cell = Some(cell);
    }

    /// The next cell, which is empty if the row has ended.
    #[inline]
    fn peek(&mut self) -> &'a str {
        self.next_cell.get_or_insert_with(|| self.cells.get(self.next))
    }

    #[inline]
    pub(super) fn take(&mut self) -> &'a str {
        let cell = self.next_cell.take().unwrap_or_else(|| self.cells.get(self.next));
        self.next += 1;
        cell
    }

    /// An empty cell is never `""`, or all rows without an id would share a session.
    #[inline]
    pub(super) fn value(&mut self) -> Result<&'a str, Fault> {
        let cell = self.take();
        if cell.is_empty() {
            self.is_lacking = true;
            return Err(Cause::Missing("").into());
        }
        Ok(cell)
    }

    /// Reads a part through which a type could contain itself, as deep as a row is long.
    #[inline]
    pub(super) fn nested<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.depth == MAX_DEPTH {
            return Err(Cause::TooDeep.into());
        }
        self.depth += 1;
        let part = read(self);
        self.depth -= 1;
        part
    }

    /// The plan for the row if this is its outermost struct, or for the variant that is being read.
    #[inline]
    fn plan_for(&mut self, fields: Names) -> Option<&'a Plan> {
        let header = self.dialect.header.as_ref()?;
        self.plan.take().or_else(|| self.variant.and_then(|_| header.plans.variant(fields)))
    }
}

macro_rules! cells {
    (|$columns:ident, $cell:ident| $($($method:ident $visit:ident)* => $value:expr;)*) => {$($(
        #[inline]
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
            => values::float(cell, columns.dialect, columns.line)?;
    }

    #[inline]
    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.plan.is_some() {
            return self.deserialize_map(visitor);
        }
        let cell = self.value()?;
        match self.want {
            Want::Text => visitor.visit_borrowed_str(cell),
            want => values::guess(cell, want, self.dialect, self.line, visitor),
        }
    }

    #[inline]
    fn deserialize_map<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        let plan =
            self.plan.take().ok_or_else(|| malformed("a map takes a whole row under a header"))?;
        visitor.visit_map(Named::new(self, &plan.slots))
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        fields: Names,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match self.plan_for(fields) {
            Some(plan) => visitor.visit_map(Named::new(self, &plan.slots)),
            None => self.deserialize_tuple(fields.len(), visitor),
        }
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'a>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_seq(InOrder { columns: self, end: None })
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
        // Spreadsheets pad a row with empty cells, but one among the others is a value that is absent.
        let last = (0..self.cells.count()).rfind(|&column| !self.cells.get(column).is_empty());
        let end = Some(last.map_or(0, |last| last + 1));
        self.nested(|columns| visitor.visit_seq(InOrder { columns, end }))
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'a>>(
        self,
        _: &'static str,
        variants: Names,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_enum(Variant::new(self, variants)?)
    }

    #[inline]
    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.dialect.is_absent(self.peek()) {
            self.take();
            visitor.visit_none()
        } else {
            self.nested(|it| visitor.visit_some(it))
        }
    }

    #[inline]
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
