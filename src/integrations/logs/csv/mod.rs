//! From a record of CSV to the user's type.

mod access;
mod cells;
mod columns;
mod header;
mod values;

pub(super) use self::cells::{Cells, SEPARATORS, declared_separator, is_blank};
pub(super) use self::columns::Columns;
pub(super) use self::header::Header;
