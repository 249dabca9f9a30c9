//! The terms in which a log's violations are worded: lines for indices, and dates for times since 1970.

use core::fmt::{self, Debug, Formatter};
use core::time::Duration;
use std::format;
use std::string::{String, ToString};

use super::escape::escaped;
use crate::Violation;
use crate::integrations::logs::places::{Place, Places};
use crate::integrations::logs::time;
use crate::reports::message::{Terms, Worded};
use crate::reports::show;

/// What the indices of one run of the checker stand for.
#[derive(Clone, Copy)]
pub struct Legend<'l> {
    pub places: &'l Places,
    pub names: &'l [String],
}

/// The terms of a monitor whose indices are line numbers.
pub struct Lines;

impl Legend<'_> {
    /// A file is named only if there are several, or if it is that of an earlier log.
    pub fn name(&self, place: Place) -> Option<&str> {
        let present = || (self.names.len() > 1).then(|| &*self.names[place.file]);
        self.places.earlier().shown(place.file).or_else(present)
    }

    pub fn describe(&self, place: Place) -> String {
        match self.name(place) {
            Some(name) => format!("line {} of {name}", place.line),
            None => format!("line {}", place.line),
        }
    }
}

/// A violation's explanation in some terms, with what a terminal would act on escaped.
pub fn message<N: Debug>(violation: &Violation<N>, terms: &dyn Terms) -> String {
    escaped(&Worded { violation, terms }.to_string())
}

/// A violation in these terms, worded briefly for people at a terminal, and safe to print.
pub(super) fn headline<N: Debug>(violation: &Violation<N>, terms: &dyn Terms) -> String {
    escaped(&Worded { violation, terms }.brief())
}

impl Terms for Lines {
    fn event(&self, f: &mut Formatter<'_>, index: usize) -> fmt::Result {
        write!(f, "line {index}")
    }

    fn time(&self, f: &mut Formatter<'_>, time: Duration) -> fmt::Result {
        match time::as_date(time) {
            Some(date) => f.write_str(&date),
            None => show::duration(f, time),
        }
    }
}

impl Terms for Legend<'_> {
    fn event(&self, f: &mut Formatter<'_>, index: usize) -> fmt::Result {
        f.write_str(&self.describe(self.places.place(index)))
    }

    fn time(&self, f: &mut Formatter<'_>, time: Duration) -> fmt::Result {
        Lines.time(f, time)
    }

    fn escaped(&self, message: String) -> String {
        escaped(&message)
    }

    fn number(&self, index: usize) -> usize {
        self.places.place(index).line
    }
}
