//! Times in a format that the user gives.

use core::time::Duration;
use std::format;
use std::string::{String, ToString};

use jiff::civil::Date;
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::Offset;
use serde::Deserializer;

use super::{NEWTYPE, TimeVisitor, dates};
use crate::integrations::logs::Unreadable;
use crate::integrations::logs::output::excerpt;

/// Declares types that are like [`Time`](crate::logs::Time), each for one `strftime` format.
///
/// ```
/// nomre::logs::time_format!(Stamp = "%m/%d/%Y %H:%M");
/// nomre::logs::time_format!(pub Syslog = "%b %e %H:%M:%S" in 2024);
/// assert_eq!("3/1/2024 10:00".parse::<Stamp>()?.0, "Mar  1 10:00:00".parse::<Syslog>()?.0);
///
/// // For a date and a time in two columns, add the two in the `time` clause.
/// nomre::logs::time_format!(Day = "%y%m%d", Clock = "%H%M%S");
/// let time = "081109".parse::<Day>()?.0 + "203615".parse::<Clock>()?.0;
/// assert_eq!(time, "2008-11-09T20:36:15Z".parse::<nomre::logs::Time>()?.0);
/// # Ok::<(), nomre::logs::Unreadable>(())
/// ```
///
/// Each type is `Deserialize` and `FromStr`, and its `.0` is the `Duration` since 1970. The
/// specifiers are [those of jiff](https://docs.rs/jiff/1/jiff/fmt/strtime/). A time without an
/// offset is UTC. A format without a date gives the time since midnight, and one without a time gives
/// midnight. One with a day but no year needs `in` and the year, which may be any `i16` expression.
#[doc(hidden)]
#[macro_export]
macro_rules! __time_format {
    ($($(#[$attribute:meta])* $visibility:vis $name:ident = $format:literal $(in $year:expr)?),+ $(,)?) => {$(
        #[doc = ::core::concat!("A time that is written as `", $format, "`.")]
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(pub ::core::time::Duration);

        impl ::core::str::FromStr for $name {
            type Err = $crate::logs::Unreadable;

            fn from_str(text: &str) -> ::core::result::Result<Self, Self::Err> {
                $crate::__private::TimeFormat::new($format)$(.in_year($year))?.parse(text).map(Self)
            }
        }

        impl<'de> $crate::__private::serde::Deserialize<'de> for $name {
            fn deserialize<D: $crate::__private::serde::Deserializer<'de>>(
                deserializer: D,
            ) -> ::core::result::Result<Self, D::Error> {
                let format = $crate::__private::TimeFormat::new($format)$(.in_year($year))?;
                format.deserialize(deserializer).map(Self)
            }
        }
    )+};
}

/// What a type from `time_format!` reads.
pub struct TimeFormat {
    format: &'static str,
    year: Option<i16>,
}

impl TimeFormat {
    /// A format with the specifiers of `strftime`.
    pub fn new(format: &'static str) -> Self {
        Self { format, year: None }
    }

    /// Gives the year to times that have none.
    pub fn in_year(self, year: i16) -> Self {
        Self { year: Some(year), ..self }
    }

    /// Reads a time from text, or from a number that stands for its digits.
    pub fn deserialize<'de, D: Deserializer<'de>>(&self, input: D) -> Result<Duration, D::Error> {
        input.deserialize_newtype_struct(NEWTYPE, TimeVisitor(Some(self)))
    }

    /// Reads a time from text.
    pub fn parse(&self, text: &str) -> Result<Duration, Unreadable> {
        self.read(text.trim_ascii()).map_err(|problem| {
            let text = excerpt(text, 60);
            Unreadable(format!("`{text}` is no time of the form `{}`: {problem}", self.format))
        })
    }

    fn read(&self, text: &str) -> Result<Duration, String> {
        let words = |error: jiff::Error| error.to_string();
        let text = &*self.with_lost_zeros(text);
        let mut fields = BrokenDownTime::parse(self.format, text).map_err(words)?;
        let before_1970 = || String::from("it is before 1970");
        if let Some(timestamp) = fields.timestamp() {
            return timestamp.as_duration().try_into().map_err(|_| before_1970());
        }
        if fields.iana_time_zone().is_some() && fields.offset().is_none() {
            return Err("a zone must be given as an offset".into());
        }
        let has_year = fields.year().is_some() || fields.iso_week_year().is_some();
        let has_day = fields.month().or(fields.day()).is_some() || fields.day_of_year().is_some();
        let date = match (has_year, has_day, self.year) {
            (true, ..) => fields.to_date().map_err(words)?,
            (false, false, _) => Date::constant(1970, 1, 1),
            (false, true, None) => {
                return Err("give the year after the format, as `in 2024`".into());
            }
            (false, true, year) => {
                fields.set_year(year).and_then(|()| fields.to_date()).map_err(words)?
            }
        };
        let local = date.to_datetime(fields.to_time().map_err(words)?);
        let offset = fields.offset().unwrap_or(Offset::UTC);
        dates::since_1970(local, offset, text).ok_or_else(before_1970)
    }

    /// Whatever takes `081109` for a number drops its zero, and the rest would be read as another day.
    fn with_lost_zeros<'t>(&self, text: &'t str) -> std::borrow::Cow<'t, str> {
        let digits = |specifier: &[u8]| match specifier {
            b"%Y" => Some(4),
            b"%y" | b"%m" | b"%d" | b"%H" | b"%M" | b"%S" => Some(2),
            _ => None,
        };
        match self.format.as_bytes().chunks(2).map(digits).sum::<Option<usize>>() {
            Some(width) if (1..width).contains(&text.len()) => format!("{text:0>width$}").into(),
            _ => text.into(),
        }
    }
}
