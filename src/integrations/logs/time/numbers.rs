//! Times that are written as numbers, and numbers that only look like times since 1970.

use core::ops::Range;
use core::time::Duration;
use std::format;
use std::string::String;

use super::dates;
use crate::integrations::logs::aside;

/// In seconds since 1970: the years 1980 to 2099, in which a number needs no second look.
const LIKELY: Range<u64> = 315_532_800..4_102_444_800;
/// The year 2286, when seconds get an eleventh digit.
const CENTURIES_AWAY: u64 = 10_000_000_000;
/// A clock that starts with the program may start below this. A spreadsheet's days and a time of
/// day without its colons are above it.
const NEAR_ZERO: u64 = 10_000;

/// The time of a count since 1970 with so many billionths more, if it lands in a likely year.
#[inline]
pub fn plain(whole: u64, billionths: u32) -> Option<Duration> {
    Some(in_its_unit(whole, billionths)).filter(|time| LIKELY.contains(&time.as_secs()))
}

#[inline]
fn in_its_unit(whole: u64, billionths: u32) -> Duration {
    let count = Duration::new(whole, billionths);
    match whole {
        ..100_000_000_000 => count,
        100_000_000_000..100_000_000_000_000 => count / 1_000,
        100_000_000_000_000..100_000_000_000_000_000 => count / 1_000_000,
        _ => count / 1_000_000_000,
    }
}

/// The digits before the decimal mark, their value, and the fraction in billionths.
fn parts(text: &str) -> Option<(&str, u64, u32)> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let fraction = if rest.is_empty() { rest } else { rest.strip_prefix(['.', ','])? };
    Some((digits, digits.parse().ok()?, dates::billionths(fraction.as_bytes())?))
}

pub fn read(text: &str) -> Option<Duration> {
    let (digits, whole, billionths) = parts(text)?;
    plain(whole, billionths).or_else(|| unlikely(digits, whole, billionths))
}

#[cold]
fn unlikely(digits: &str, whole: u64, billionths: u32) -> Option<Duration> {
    let time = in_its_unit(whole, billionths);
    if time.as_secs() >= CENTURIES_AWAY {
        return compact_date(digits, billionths);
    }
    // `202403011000` and `240301100000` would be milliseconds in the 1970s.
    if digits.len() >= 12 && digits.len().is_multiple_of(3) && is_date_of_twelve(&digits[..12]) {
        return None;
    }
    let is_padded = digits.len() >= 4 && digits.starts_with('0');
    if time.as_secs() >= NEAR_ZERO || is_padded {
        aside::note_odd_number(time);
    }
    Some(time)
}

/// `20240301100000`, perhaps with three more digits for milliseconds.
fn compact_date(digits: &str, billionths: u32) -> Option<Duration> {
    let (seconds, millis) = digits.split_at_checked(14)?;
    let nanos = match millis.len() {
        0 => billionths,
        3 => dates::billionths(millis.as_bytes())? + billionths / 1_000,
        _ => return None,
    };
    let time = dates::read(&format!("{}T{}.{nanos:09}", &seconds[..8], &seconds[8..]))?;
    LIKELY.contains(&time.as_secs()).then_some(time)
}

fn is_date_of_twelve(digits: &str) -> bool {
    ["%Y%m%d%H%M", "%y%m%d%H%M%S"]
        .iter()
        .any(|it| jiff::civil::DateTime::strptime(it, digits).is_ok())
}

/// Keeps the digits of a number that goes into serde's buffer as a float, in case it is a time.
#[inline]
pub fn note_digits(rounded: f64, text: &str) {
    if rounded >= LIKELY.start as f64
        && let Some((_, whole, billionths)) = parts(text)
        && let Some(time) = plain(whole, billionths)
    {
        aside::note_exact_time(rounded, time);
    }
}

/// A warning, if the time of the row that was just read comes from a number that hardly counts from
/// 1970. An early one counts only as a log's first time, since any clock that starts at zero gets there.
#[inline]
pub fn doubt(time: Duration, is_first: bool) -> Option<String> {
    let is_odd = time.as_secs() >= LIKELY.end || is_first && time.as_secs() < LIKELY.start;
    (is_odd && aside::was_odd_number(time)).then(|| describe_doubt(time))
}

#[cold]
fn describe_doubt(time: Duration) -> String {
    let date = super::date(time).unwrap_or_default();
    if time.as_secs() >= LIKELY.end {
        return format!("the time is a number that was read as {date}");
    }
    format!(
        "the time is a number that was read as seconds since 1970, which makes it {date}; \
         for a spreadsheet's days take an `f64` and write \
         `time |r| Duration::from_secs_f64(r.days * 86_400.0);`, for a clock such as 203615 write \
         `nomre::logs::time_format!(Clock = \"%H%M%S\");` and take a `Clock`, \
         and for true seconds take a plain number"
    )
}
