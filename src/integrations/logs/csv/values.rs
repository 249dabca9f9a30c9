//! Numbers and truth values, as people and spreadsheets write them.

use core::str::FromStr;
use std::format;

use serde::de::Visitor;

use crate::integrations::logs::failure::Fault;
use crate::integrations::logs::output::excerpt;

#[cold]
fn not(cell: &str, what: &str) -> Fault {
    Fault::Malformed(format!("`{}` is not {what}", excerpt(cell, 60)))
}

#[inline]
pub fn integer<T: FromStr>(cell: &str) -> Result<T, Fault> {
    cell.parse().map_err(|_| not(cell, &format!("a `{}`", core::any::type_name::<T>())))
}

/// Beside semicolons a comma is a decimal one. Elsewhere `1,234` could be either.
pub fn float<T: FromStr>(cell: &str, separator: u8) -> Result<T, Fault> {
    let Some((whole, fraction)) = cell.split_once(',') else {
        return cell.parse().map_err(|_| not(cell, "a number"));
    };
    let whole = whole.trim_start_matches(['-', '+']);
    if separator != b';' && fraction.len() == 3 && whole.len() <= 3 && !whole.starts_with('0') {
        return Err(not(cell, "clear; write it with a decimal point and no other mark"));
    }
    cell.replace(',', ".").parse().map_err(|_| not(cell, "a number"))
}

pub fn boolean(cell: &str) -> Result<bool, Fault> {
    let among = |words: [&str; 3]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    match (among(["true", "yes", "1"]), among(["false", "no", "0"])) {
        (false, false) => Err(not(cell, "`true` or `false`")),
        (truth, _) => Ok(truth),
    }
}

/// For a type that does not say what it wants. `007` stays text, since it is not `7`.
pub fn guess<'a, V: Visitor<'a>>(
    cell: &'a str,
    separator: u8,
    visitor: V,
) -> Result<V::Value, Fault> {
    let plain = match cell.strip_prefix('-').unwrap_or(cell).as_bytes() {
        [b'0', b'0'..=b'9', ..] => false,
        digits @ [b'0'..=b'9', ..] => {
            digits.iter().all(|it| matches!(it, b'0'..=b'9' | b'.' | b','))
        }
        _ => false,
    };
    if let (true, Ok(number)) = (plain, cell.parse()) {
        visitor.visit_u64(number)
    } else if let (true, Ok(number)) = (plain, cell.parse()) {
        visitor.visit_i64(number)
    } else if plain
        && cell.contains(['.', ','])
        && let Ok(number) = float(cell, separator)
    {
        visitor.visit_f64(number)
    } else if matches!(cell, "true" | "True" | "TRUE" | "false" | "False" | "FALSE") {
        visitor.visit_bool(boolean(cell)?)
    } else {
        visitor.visit_borrowed_str(cell)
    }
}
