//! The times of events, such as `1.5s`. The macro reads the same form in its own crate.

use core::time::Duration;

use crate::reports::show::{SECOND, UNITS};

use super::error::Problem;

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
