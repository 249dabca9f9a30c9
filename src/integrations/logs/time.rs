//! Times as logs write them.

use core::fmt;
use core::ops::Range;
use core::str::FromStr;
use core::time::Duration;
use std::format;
use std::string::{String, ToString};
use std::time::UNIX_EPOCH;

use serde::de::{self, Deserialize, Deserializer, Visitor};

use super::Unreadable;

/// Tells the CSV reader to hand over the text, since a float would lose digits.
pub(super) const NEWTYPE: &str = "nomre::logs::Time";

/// A time in a log, as the time since 1970 began in UTC.
///
/// It is read from RFC 3339, where a space may stand for the `T` and no offset means UTC, or from a
/// number. A number counts seconds below 10<sup>11</sup>, milliseconds below 10<sup>14</sup>,
/// microseconds below 10<sup>17</sup> and else nanoseconds, which is right from 1974 to 5138.
///
/// ```
/// use nomre::logs::Time;
///
/// let time: Time = "2023-11-14T23:13:20.5+01:00".parse()?;
/// assert_eq!(time.0.as_millis(), 1_700_000_000_500);
/// assert_eq!(time, "1700000000.5".parse()?);
/// assert_eq!(time, "1700000000500".parse()?);
/// # Ok::<(), nomre::logs::Unreadable>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub Duration);

impl FromStr for Time {
    type Err = Unreadable;

    fn from_str(text: &str) -> Result<Self, Unreadable> {
        let text = text.trim_ascii();
        number(text).or_else(|| date(text)).map(Self).ok_or_else(|| {
            let text = super::output::excerpt(text, 60);
            Unreadable(format!(
                "`{text}` is no time since 1970; write `2024-05-01T12:00:00Z` or `1714564800`"
            ))
        })
    }
}

/// The date of a time, unless it looks like the time since a program or a machine started.
pub(super) fn as_date(time: Duration) -> Option<String> {
    const YEARS_1990_TO_9999: Range<u64> = 631_152_000..253_402_300_800;
    let date =
        UNIX_EPOCH.checked_add(time).filter(|_| YEARS_1990_TO_9999.contains(&time.as_secs()))?;
    let date = humantime::format_rfc3339_nanos(date).to_string();
    Some(format!("{}Z", date.trim_end_matches('Z').trim_end_matches('0').trim_end_matches('.')))
}

fn digits(text: &str) -> Option<u64> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

fn number(text: &str) -> Option<Duration> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, "0"));
    let whole = digits(whole)?;
    let (nanos, _) = fraction.bytes().try_fold((0, 100_000_000), |(sum, worth), byte| {
        Some((sum + char::from(byte).to_digit(10)? * worth, worth / 10))
    })?;
    Some(Duration::new(whole, nanos) / per_second(whole))
}

fn per_second(count: u64) -> u32 {
    match count {
        ..100_000_000_000 => 1,
        100_000_000_000..100_000_000_000_000 => 1_000,
        100_000_000_000_000..100_000_000_000_000_000 => 1_000_000,
        _ => 1_000_000_000,
    }
}

/// `humantime` knows the calendar, but no offset other than zero.
fn date(text: &str) -> Option<Duration> {
    let seconds_end = "1970-01-01T00:00:00".len();
    let zone = text.get(seconds_end..)?.trim_start_matches(|c| matches!(c, '0'..='9' | '.' | ','));
    let local = &text[..text.len() - zone.len()];
    let local = if local.contains(['t', ',']) {
        humantime::parse_rfc3339_weak(&local.replace('t', "T").replace(',', "."))
    } else {
        humantime::parse_rfc3339_weak(local)
    };
    let local = local.ok()?.duration_since(UNIX_EPOCH).ok()?;
    match zone.trim_ascii_start() {
        "" | "Z" | "z" | "UTC" => Some(local),
        zone => match zone.split_at_checked(1)? {
            ("+", ahead) => local.checked_sub(offset(ahead)?),
            ("-", behind) => local.checked_add(offset(behind)?),
            _ => None,
        },
    }
}

fn offset(text: &str) -> Option<Duration> {
    let (hours, minutes) = match text.split_at_checked(2)? {
        (hours, "") => (hours, "00"),
        (hours, minutes) => (hours, minutes.strip_prefix(':').unwrap_or(minutes)),
    };
    let hours = digits(hours).filter(|&hours| hours < 24)?;
    let minutes = digits(minutes).filter(|&count| count < 60 && minutes.len() == 2)?;
    Some(Duration::from_secs((hours * 60 + minutes) * 60))
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(NEWTYPE, TimeVisitor)
    }
}

struct TimeVisitor;

impl<'de> Visitor<'de> for TimeVisitor {
    type Value = Time;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a time in RFC 3339, or a number since 1970")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Time, D::Error> {
        inner.deserialize_any(self)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Time, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_u64<E: de::Error>(self, count: u64) -> Result<Time, E> {
        Ok(Time(Duration::from_secs(count) / per_second(count)))
    }

    fn visit_i64<E: de::Error>(self, count: i64) -> Result<Time, E> {
        self.visit_str(&count.to_string())
    }

    /// The shortest digits are those that the log had, so a reply that is just in time stays so.
    fn visit_f64<E: de::Error>(self, count: f64) -> Result<Time, E> {
        self.visit_str(&count.to_string())
    }
}
