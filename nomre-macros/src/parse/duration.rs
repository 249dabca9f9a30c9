//! Lengths of time that are written as literals, such as `1.5s`.

use std::time::Duration;

use proc_macro2::{Literal, TokenTree};

use super::cursor::{Cursor, is_punct};

const SECOND: u128 = 1_000_000_000;

/// With their nanoseconds.
const UNITS: [(&str, u128); 7] = [
    ("ns", 1),
    ("us", 1_000),
    ("ms", 1_000_000),
    ("s", SECOND),
    ("m", 60 * SECOND),
    ("h", 3_600 * SECOND),
    ("d", 86_400 * SECOND),
];

const FORM: &str = "write digits and one of `ns`, `us`, `ms`, `s`, `m`, `h`, `d`, such as `1.5s`";

/// The value of a bound's length, unless it is a Rust expression.
pub fn literal(length: &Cursor) -> syn::Result<Option<Duration>> {
    let refuse = |token: &Literal, message: String| Err(syn::Error::new(token.span(), message));
    match length.rest() {
        [TokenTree::Literal(it)] => {
            value(&it.to_string()).map(Some).or_else(|message| refuse(it, message))
        }
        [TokenTree::Literal(it), TokenTree::Ident(_)] => {
            refuse(it, format!("remove the space before the unit; {FORM}"))
        }
        [minus, TokenTree::Literal(it)] if is_punct(minus, '-') => {
            refuse(it, format!("a length cannot be negative; {FORM}"))
        }
        tokens => match tokens.iter().find_map(with_unit) {
            Some(it) => {
                refuse(it, format!("`{it}` must stand alone; in an expression, use `Duration`"))
            }
            None => Ok(None),
        },
    }
}

fn with_unit(token: &TokenTree) -> Option<&Literal> {
    let TokenTree::Literal(literal) = token else { return None };
    value(&literal.to_string()).is_ok().then_some(literal)
}

fn value(text: &str) -> Result<Duration, String> {
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, "0"));
    let is_number = !whole.is_empty() && !fraction.is_empty();
    let unit = match UNITS.iter().find(|(name, _)| *name == unit) {
        Some(&(_, nanoseconds)) if is_number => nanoseconds,
        _ if is_number && unit.is_empty() => return Err(format!("`{text}` has no unit; {FORM}")),
        _ if is_number && unit.chars().all(char::is_alphabetic) => {
            return Err(format!("`{unit}` is no unit; {FORM}"));
        }
        _ => return Err(format!("this is no length of time; {FORM}")),
    };
    // From the last digit to the first, so that no number of digits can overflow.
    let part = fraction.bytes().try_rfold(0, |rest, digit| {
        let tenfold = u128::from(digit - b'0') * unit + rest;
        (tenfold % 10 == 0).then_some(tenfold / 10)
    });
    let part = part.ok_or_else(|| format!("`{text}` is finer than a nanosecond; round it"))?;
    let total = whole.parse().ok().and_then(|it| unit.checked_mul(it)?.checked_add(part));
    total
        .and_then(|it| Some(Duration::new((it / SECOND).try_into().ok()?, (it % SECOND) as u32)))
        .ok_or_else(|| "this is longer than a `Duration` can hold; shorten it".to_owned())
}
