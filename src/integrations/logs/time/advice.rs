//! What to tell someone whose time cannot be read: the line that would read it.

use std::format;
use std::string::String;

use jiff::fmt::strtime::BrokenDownTime;

use crate::integrations::logs::Unreadable;
use crate::integrations::logs::output::excerpt;

/// Each with what it is if day and month are the other way round.
const DAYS: [(&str, Option<&str>); 13] = [
    ("%m/%d/%y", Some("%d/%m/%y")),
    ("%m/%d/%Y", Some("%d/%m/%Y")),
    ("%d.%m.%y", None),
    ("%d.%m.%Y", None),
    ("%Y-%m-%d", None),
    ("%m-%d-%Y", Some("%d-%m-%Y")),
    ("%Y/%m/%d", None),
    ("%b %e", None),
    ("%b %e %Y", None),
    ("%B %e, %Y", None),
    ("%d-%b-%y", None),
    ("%m-%d", None),
    ("%y%m%d", None),
];

const CLOCKS: [&str; 7] = [
    "%H:%M",
    "%H:%M:%S",
    "%H:%M:%S%.f",
    "%H:%M:%S,%f",
    "%I:%M %p",
    "%I:%M:%S%.f %p",
    "%H:%M:%S%.f %z",
];

const DIGITS_ONLY: [&str; 3] = ["%Y%m%d%H%M", "%y%m%d%H%M%S", "%y%m%d %H%M%S"];

#[cold]
pub fn refusal(text: &str) -> Unreadable {
    Unreadable(format!("`{}` is no time since 1970; {}", excerpt(text, 60), advice(text)))
}

fn advice(text: &str) -> String {
    const MACRO: &str = "nomre::logs::time_format!";
    const TAKE: &str = "and take a `Stamp` for the `Time`";
    let fits = |format: &str| BrokenDownTime::parse(format, text).is_ok();
    let fitting_day = |day: &str, clock: &str| fits(&format!("{day}{clock}"));
    let two_columns = |day: &str, clock: &str| {
        format!(
            "for a date and a time in two columns write `{MACRO}(Day = \"{day}\", Clock = \"{clock}\");`, \
             take one of each, and write `time |r| r.day.0 + r.clock.0;`"
        )
    };

    if let Some(clock) = CLOCKS.into_iter().find(|clock| fits(clock)) {
        return two_columns("%Y-%m-%d", clock);
    }
    if let Some(format) = DIGITS_ONLY.into_iter().find(|format| text.len() >= 12 && fits(format)) {
        return format!("if it is a date, write `{MACRO}(Stamp = \"{format}\");` {TAKE}");
    }
    for (usual, swapped) in DAYS {
        let orders = || [Some(usual), swapped].into_iter().flatten();
        if let Some(day) = orders().find(|day| text.len() >= 6 && fits(day)) {
            return two_columns(day, "%H:%M:%S");
        }
        for clock in CLOCKS.map(|clock| format!(" {clock}")) {
            let mut days = orders().filter(|day| fitting_day(day, &clock));
            let Some(day) = days.next() else { continue };
            let year = if day.contains(['y', 'Y']) { "" } else { " in 2024" };
            let caution = match days.next() {
                Some(other) => format!(", with `{other}` if the day comes first"),
                None if year.is_empty() => String::new(),
                None => ", with the log's own year".into(),
            };
            return format!("write `{MACRO}(Stamp = \"{day}{clock}\"{year});`{caution}, {TAKE}");
        }
    }
    format!(
        "write it as `2024-05-01T12:00:00Z` or `1714564800`, \
         or give its format, as in `{MACRO}(Stamp = \"%d.%m.%Y %H:%M:%S\");`, {TAKE}"
    )
}
