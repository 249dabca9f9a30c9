//! From a record of CSV to the user's type.
//!
//! `reader` settles the `dialect` and says what each record is. `header` knows a header by the names
//! of the type's fields, and `plan` says which column each field takes. `columns` deserializes a row.

mod access;
mod cells;
mod columns;
mod dialect;
mod header;
mod plan;
mod reader;
mod strays;
mod values;

pub(super) use self::cells::{SEPARATORS, Splitter, is_blank};
pub(super) use self::columns::Columns;
pub(super) use self::dialect::Dialect;
pub(super) use self::reader::Reader;
