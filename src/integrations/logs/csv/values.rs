//! Numbers and truth values, as people and spreadsheets write them.

use core::str::FromStr;
use std::format;
use std::sync::OnceLock;

use serde::de::Visitor;

use super::Dialect;
use crate::integrations::logs::fault::{Fault, malformed};
use crate::integrations::logs::output::excerpt;
use crate::integrations::logs::schema::Want;
use crate::integrations::logs::time;

#[cold]
fn not(cell: &str, what: &str) -> Fault {
    malformed(format_args!("`{}` is not {what}", excerpt(cell, 60)))
}

#[inline]
pub fn integer<T: FromStr>(cell: &str) -> Result<T, Fault> {
    cell.parse().map_err(|_| not(cell, &format!("a `{}`", core::any::type_name::<T>())))
}

/// Where a file has had points and commas in its numbers.
///
/// In `1.500` the mark may part thousands. That is taken to be so only if the file also has numbers
/// with the other mark, and then neither can be trusted.
#[derive(Clone, Default)]
pub struct DecimalMarks {
    point: MarkUse,
    comma: MarkUse,
}

#[derive(Clone, Default)]
struct MarkUse {
    /// The first line with the mark, and the first where it could part thousands.
    first: OnceLock<usize>,
    first_unclear: OnceLock<usize>,
}

/// Reads a number with a decimal point or comma. Only beside semicolons is `1,234` the latter.
pub fn float<T: FromStr>(cell: &str, dialect: &Dialect, line: usize) -> Result<T, Fault> {
    let not_a_number = |_| not(cell, "a number");
    let Some(at) = cell.bytes().position(|byte| matches!(byte, b'.' | b',')) else {
        return cell.parse().map_err(not_a_number);
    };
    let (whole, fraction) = (cell[..at].trim_start_matches(['-', '+']), &cell[at + 1..]);
    let is_unclear = fraction.len() == 3
        && fraction.bytes().all(|byte| byte.is_ascii_digit())
        && (1..=3).contains(&whole.len())
        && !whole.starts_with('0');
    let DecimalMarks { point, comma } = &dialect.marks;
    let (number, own, other, other_name) = match cell.as_bytes()[at] {
        b'.' => (cell.parse().map_err(not_a_number)?, point, comma, "comma"),
        _ if is_unclear && dialect.separator != b';' => {
            return Err(not(cell, "clear; write it with a decimal point and no other mark"));
        }
        _ => (cell.replace(',', ".").parse().map_err(not_a_number)?, comma, point, "point"),
    };
    if let Some(earlier) = other.first.get().filter(|_| is_unclear) {
        return Err(not(
            cell,
            &format!(
                "clear, as line {earlier} has a decimal {other_name}; use one decimal mark and no other"
            ),
        ));
    }
    if let Some(earlier) = other.first_unclear.get() {
        return Err(not(
            cell,
            &format!(
                "clear, as the {other_name} on line {earlier} may then part thousands; use one decimal mark and no other"
            ),
        ));
    }
    own.first.get_or_init(|| line);
    if is_unclear {
        own.first_unclear.get_or_init(|| line);
    }
    Ok(number)
}

pub fn boolean(cell: &str) -> Result<bool, Fault> {
    let among = |words: [&str; 4]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    match (among(["true", "t", "yes", "1"]), among(["false", "f", "no", "0"])) {
        (false, false) => Err(not(cell, "`true` or `false`")),
        (truth, _) => Ok(truth),
    }
}

/// For a type that does not say what it wants. `007` stays text, since it is not `7`.
#[inline]
pub fn guess<'a, V: Visitor<'a>>(
    cell: &'a str,
    want: Want,
    dialect: &Dialect,
    line: usize,
    visitor: V,
) -> Result<V::Value, Fault> {
    let is_numeral = match cell.strip_prefix('-').unwrap_or(cell).as_bytes() {
        [b'0', b'0'..=b'9', ..] => false,
        digits @ [b'0'..=b'9', ..] => {
            digits.iter().all(|it| matches!(it, b'0'..=b'9' | b'.' | b','))
        }
        _ => false,
    };
    if !is_numeral {
        // `1e5` may be an id, but spreadsheets write `1.0E+05`.
        let has_exponent = || ["e+", "e-", "E+", "E-"].iter().any(|it| cell.contains(it));
        return match cell {
            "true" | "True" | "TRUE" => visitor.visit_bool(true),
            "false" | "False" | "FALSE" => visitor.visit_bool(false),
            _ if want == Want::Number && has_exponent() => match float(cell, dialect, line) {
                Ok(number) => visitor.visit_f64(number),
                Err(_) => visitor.visit_borrowed_str(cell),
            },
            _ => visitor.visit_borrowed_str(cell),
        };
    }
    if let Ok(number) = cell.parse() {
        return visitor.visit_u64(number);
    } else if let Ok(number) = cell.parse() {
        return visitor.visit_i64(number);
    } else if cell.matches(['.', ',']).count() != 1 {
        return visitor.visit_borrowed_str(cell);
    }
    match float(cell, dialect, line) {
        Ok(number) => {
            time::note_digits(number, cell);
            visitor.visit_f64(number)
        }
        Err(unclear) if want == Want::Number => Err(unclear),
        // It may be a time, or in a column that nothing reads.
        Err(_) => visitor.visit_borrowed_str(cell),
    }
}
