//! The times of events, such as `1.5s`. The macro reads the same form in its own crate.

use core::fmt::{self, Write};
use core::time::Duration;

use super::error::Problem;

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

pub(super) fn parse(text: &str) -> Result<Duration, Problem> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let (whole, fraction) = number.split_once('.').unwrap_or((number, "0"));
    let is_digits = |it: &str| !it.is_empty() && it.bytes().all(|byte| byte.is_ascii_digit());
    let unit = UNITS.iter().find(|(name, _)| *name == &text[number.len()..]);
    let &(_, unit) =
        unit.filter(|_| is_digits(whole) && is_digits(fraction)).ok_or(Problem::ExpectedTime)?;
    // From the last digit to the first, so that no number of digits can overflow.
    let part = fraction.bytes().try_rfold(0, |rest, digit| {
        let tenfold = u128::from(digit - b'0') * unit + rest;
        (tenfold % 10 == 0).then_some(tenfold / 10)
    });
    let part = part.ok_or(Problem::TimeTooFine)?;
    let total = whole.parse().ok().and_then(|it| unit.checked_mul(it)?.checked_add(part));
    total
        .and_then(|it| Some(Duration::new((it / SECOND).try_into().ok()?, (it % SECOND) as u32)))
        .ok_or(Problem::TimeTooLate)
}

/// Writes `@` and a time, so that it reads back as the same.
pub(crate) fn write(out: &mut dyn Write, time: Duration) -> fmt::Result {
    let nanos = time.as_nanos();
    if nanos == 0 {
        return out.write_str("@0s");
    }
    let suits = |unit: u128| unit <= nanos && (unit <= SECOND || nanos % unit == 0);
    let (name, unit) = UNITS.into_iter().rfind(|&(_, unit)| suits(unit)).unwrap_or(UNITS[0]);
    write!(out, "@{}", nanos / unit)?;
    let mut rest = nanos % unit;
    if rest > 0 {
        out.write_char('.')?;
    }
    while rest > 0 {
        write!(out, "{}", rest * 10 / unit)?;
        rest = rest * 10 % unit;
    }
    out.write_str(name)
}
