//! Times as logs write them.

mod advice;
mod dates;
mod format;
mod numbers;

use core::fmt;
use core::ops::Range;
use core::str::FromStr;
use core::time::Duration;
use std::string::{String, ToString};

use jiff::{SignedDuration, Timestamp};
use serde::de::{self, Deserialize, Deserializer, Visitor};

pub use self::format::TimeFormat;
pub(super) use self::numbers::{doubt, note_digits};
use super::{Unreadable, aside};

/// Tells our deserializers to hand over a number's text, since a float would lose digits.
pub(super) const NEWTYPE: &str = "nomre::logs::Time";

/// A time in a log, as the time since 1970 began in UTC.
///
/// It is read from any of the [common spellings](crate::manual::logs#times) that leave no doubt
/// about the day, where no offset means UTC, or from a number. A number counts seconds below
/// 10<sup>11</sup>, milliseconds below 10<sup>14</sup>, microseconds below 10<sup>17</sup> and else
/// nanoseconds, which is right from 1974 to 2286. A later one is refused. For any other spelling,
/// declare a type with [`time_format!`](crate::logs::time_format).
///
/// ```
/// use nomre::logs::Time;
///
/// let time: Time = "2023-11-14T23:13:20.5+01:00".parse()?;
/// assert_eq!(time.0.as_millis(), 1_700_000_000_500);
/// assert_eq!(time, "14/Nov/2023:22:13:20.5 +0000".parse()?);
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
        let time = dates::rfc_3339_in_utc(text)
            .or_else(|| numbers::read(text))
            .or_else(|| dates::read(text));
        time.map(Self).ok_or_else(|| advice::refusal(text))
    }
}

/// The date of a time, unless it looks like the time since a program or a machine started.
pub(super) fn as_date(time: Duration) -> Option<String> {
    const YEARS_1990_TO_9999: Range<u64> = 631_152_000..253_402_300_800;
    YEARS_1990_TO_9999.contains(&time.as_secs()).then(|| date(time))?
}

fn date(time: Duration) -> Option<String> {
    Some(Timestamp::from_duration(SignedDuration::try_from(time).ok()?).ok()?.to_string())
}

/// A length of time, as `1h 30m`.
pub(super) fn length(time: Duration) -> String {
    std::format!("{:#}", SignedDuration::try_from(time).unwrap_or(SignedDuration::MAX))
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(NEWTYPE, TimeVisitor(None)).map(Self)
    }
}

/// Reads a time in this format, or else as a [`Time`].
struct TimeVisitor<'f>(Option<&'f TimeFormat>);

impl<'de> Visitor<'de> for TimeVisitor<'_> {
    type Value = Duration;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a date with a time, or a number since 1970")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Duration, D::Error> {
        inner.deserialize_any(self)
    }

    #[inline]
    fn visit_str<E: de::Error>(self, text: &str) -> Result<Duration, E> {
        match self.0 {
            Some(format) => format.parse(text),
            None => text.parse().map(|Time(time)| time),
        }
        .map_err(E::custom)
    }

    fn visit_u64<E: de::Error>(self, count: u64) -> Result<Duration, E> {
        let plain = self.0.is_none().then(|| numbers::plain(count, 0)).flatten();
        plain.map_or_else(|| self.visit_str(&count.to_string()), Ok)
    }

    fn visit_i64<E: de::Error>(self, count: i64) -> Result<Duration, E> {
        self.visit_str(&count.to_string())
    }

    /// Where the log's own digits are lost, the shortest that give this float come closest to them.
    fn visit_f64<E: de::Error>(self, count: f64) -> Result<Duration, E> {
        let exact = self.0.is_none().then(|| aside::exact_time(count)).flatten();
        exact.map_or_else(|| self.visit_str(&count.to_string()), Ok)
    }
}
