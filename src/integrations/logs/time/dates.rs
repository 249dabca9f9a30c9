//! The spellings of a date and time that can be read without being told.
//!
//! Each has the year first or the month as a word, so day and month cannot be mistaken for each other.

use core::time::Duration;
use std::format;

use jiff::civil::{self, Date, DateTime};
use jiff::fmt::strtime::BrokenDownTime;
use jiff::fmt::{rfc2822, temporal::Pieces};
use jiff::tz::Offset;

const DAYS: [&str; 7] =
    ["%Y-%m-%d", "%Y/%m/%d", "%d/%b/%Y", "%Y.%m.%d", "%d-%b-%Y", "%d %b %Y", "%b %d, %Y"];

/// RFC 2822 would have any other name read as UTC.
const ZONES_OF_RFC_2822: [&str; 12] =
    ["UT", "UTC", "GMT", "Z", "EST", "EDT", "CST", "CDT", "MST", "MDT", "PST", "PDT"];

/// The time since 1970 of a date and time that was read from `text`.
///
/// jiff reads a leap second as the second before it, so that time would go back. Here it stands
/// still at the end of that second.
pub fn since_1970(local: DateTime, offset: Offset, text: &str) -> Option<Duration> {
    let time = Duration::try_from(offset.to_timestamp(local).ok()?.as_duration()).ok()?;
    let is_leap = local.second() == 59
        && (text.contains(":60") || text.contains("5960") && !text.contains(':'));
    Some(if is_leap { Duration::new(time.as_secs(), 999_999_999) } else { time })
}

/// The value of the digits after a decimal mark. Those beyond the ninth are dropped.
#[inline]
pub fn billionths(digits: &[u8]) -> Option<u32> {
    let (mut sum, mut worth) = (0, 100_000_000);
    for &digit in digits {
        sum += char::from(digit).to_digit(10)? * worth;
        worth /= 10;
    }
    Some(sum)
}

/// Reads `2024-03-01T10:00:02.5Z`, which most logs have on every row, in a third of the
/// instructions that the general parser takes.
#[inline]
pub fn rfc_3339_in_utc(text: &str) -> Option<Duration> {
    let (fixed, rest) = text.as_bytes().split_first_chunk::<19>()?;
    let [_, _, _, _, b'-', _, _, b'-', _, _, b'T' | b' ', _, _, b':', _, _, b':', _, _] = fixed
    else {
        return None;
    };
    let nanos = match rest.strip_suffix(b"Z").unwrap_or(rest) {
        [] => 0,
        [b'.', digits @ ..] => billionths(digits)?,
        _ => return None,
    };
    let pair = |at: usize| {
        let digit =
            |at: usize| fixed[at].is_ascii_digit().then(|| (fixed[at] - b'0').cast_signed());
        Some(10 * digit(at)? + digit(at + 1)?)
    };
    let date =
        Date::new(100 * i16::from(pair(0)?) + i16::from(pair(2)?), pair(5)?, pair(8)?).ok()?;
    let clock = civil::Time::new(pair(11)?, pair(14)?, pair(17)?, 0).ok()?;
    let seconds = Offset::UTC.to_timestamp(date.to_datetime(clock)).ok()?.as_second();
    Some(Duration::new(seconds.try_into().ok()?, nanos))
}

pub fn read(text: &str) -> Option<Duration> {
    // Web servers put the time in brackets.
    let text = text.strip_prefix('[').and_then(|it| it.strip_suffix(']')).unwrap_or(text);
    iso_8601(text).or_else(|| day_and_clock(text)).or_else(|| with_weekday(text))
}

fn iso_8601(text: &str) -> Option<Duration> {
    let pieces = Pieces::parse(text).ok()?;
    let offset = match (pieces.to_numeric_offset(), pieces.time_zone_annotation()) {
        (Some(offset), _) => below_a_day(offset)?,
        (None, None) => Offset::UTC,
        // A zone's name alone would need a database of zones.
        (None, Some(_)) => return None,
    };
    since_1970(pieces.date().to_datetime(pieces.time()?), offset, text)
}

fn below_a_day(offset: Offset) -> Option<Offset> {
    (offset.seconds().abs() < 24 * 60 * 60).then_some(offset)
}

/// What a format makes of the start of a text, and the rest.
fn start<'t>(format: &str, text: &'t str) -> Option<(BrokenDownTime, &'t str)> {
    let (fields, length) = BrokenDownTime::parse_prefix(format, text).ok()?;
    Some((fields, text.get(length..)?))
}

fn day_and_clock(text: &str) -> Option<Duration> {
    let (day, rest) = DAYS.iter().find_map(|format| start(format, text))?;
    let rest = rest.strip_prefix(['T', 't', ' ', ':', '_'])?.trim_ascii_start();
    let (clock, rest) = start("%H:%M:%S", rest).or_else(|| start("%H:%M", rest))?;
    let (nanos, zone) = match rest.strip_prefix(['.', ',']).filter(|_| clock.second().is_some()) {
        Some(rest) => {
            let (digits, zone) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
            (billionths(digits.as_bytes())?, zone)
        }
        None => (0, rest),
    };
    let clock = clock.to_time().ok()?.with().subsec_nanosecond(nanos.cast_signed()).build().ok()?;
    since_1970(day.to_date().ok()?.to_datetime(clock), offset(zone)?, text)
}

/// Nothing, `Z`, `UTC`, `GMT`, an offset, or an offset and then `UTC` as Go prints it.
fn offset(zone: &str) -> Option<Offset> {
    let zone = zone.trim_ascii_start();
    let is_utc =
        |name: &str| ["", "Z", "UTC", "GMT"].iter().any(|it| it.eq_ignore_ascii_case(name));
    if is_utc(zone) {
        return Some(Offset::UTC);
    }
    let numeric = |format| start(format, zone).filter(|(_, rest)| is_utc(rest.trim_ascii_start()));
    below_a_day(["%z", "%:::z"].into_iter().find_map(numeric)?.0.offset()?)
}

/// `Fri, 1 Mar 2024 10:00:02 +0000` as in mail, or `Fri Mar  1 10:00:02 2024` as C prints it.
fn with_weekday(text: &str) -> Option<Duration> {
    for format in ["%a %b %e %H:%M:%S%.f %Y", "%a %b %e %H:%M:%S%.f UTC %Y"] {
        if let Ok(local) = DateTime::strptime(format, text) {
            return since_1970(local, Offset::UTC, text);
        }
    }
    let before_comment = text.split('(').next()?.trim_ascii_end();
    let (local, zone) = before_comment.rsplit_once(' ')?;
    let text = match zone {
        _ if zone.starts_with(['+', '-']) || ZONES_OF_RFC_2822.contains(&zone) => text,
        _ if zone.contains(':') => &format!("{local} {zone} +0000"),
        _ => return None,
    };
    let zoned = rfc2822::parse(text).ok()?;
    since_1970(zoned.datetime(), zoned.offset(), text)
}
