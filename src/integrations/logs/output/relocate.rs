//! Puts files and lines in the place of the monitor's indices, where those are not lines already.

use core::fmt::Debug;
use std::format;
use std::io::{self, Write};
use std::string::String;
use std::vec::Vec;

use serde::Serialize;
use serde_json::Value;

use super::piped;
use crate::Violation;
use crate::integrations::logs::places::{Place, Places};

/// What the indices of one run stand for.
#[derive(Clone, Copy)]
pub struct Legend<'l> {
    pub places: &'l Places,
    pub names: &'l [String],
}

impl Legend<'_> {
    /// A file is named only if there are several.
    fn name(&self, place: Place) -> Option<&str> {
        (self.names.len() > 1).then(|| &*self.names[place.file])
    }

    pub fn describe(&self, place: Place) -> String {
        match self.name(place) {
            Some(name) => format!("line {} of {name}", place.line),
            None => format!("line {}", place.line),
        }
    }

    pub fn message<N: Debug>(&self, violation: &Violation<N>) -> String {
        self.relocated(piped::message(violation), violation, |words| words)
    }

    /// An index that is no line has ten digits or more, so nothing else in the text is taken for it.
    fn relocated<N>(
        &self,
        mut text: String,
        violation: &Violation<N>,
        quote: impl Fn(String) -> String,
    ) -> String {
        let indices = [violation.began(), violation.seen_at()].into_iter().flatten();
        for index in indices.filter(|_| !self.places.are_lines()) {
            text = text
                .replace(&format!("line {index}"), &quote(self.describe(self.places.place(index))));
        }
        text
    }

    pub fn write_plain<N: Debug>(
        &self,
        out: &mut Vec<u8>,
        place: Option<Place>,
        violations: &[Violation<N>],
    ) -> io::Result<()> {
        let line = place.map(|place| place.line);
        if self.places.are_lines() {
            return piped::write_plain(out, line, violations);
        }
        if let Some(name) = place.and_then(|place| self.name(place)) {
            write!(out, "{name}: ")?;
        }
        let messages: Vec<_> = violations.iter().map(|violation| self.message(violation)).collect();
        match line {
            Some(line) => writeln!(out, "line {line}: {}", messages.join("; also ")),
            None => messages.iter().try_for_each(|message| writeln!(out, "end of log: {message}")),
        }
    }

    pub fn write_json<N: Debug + Serialize>(
        &self,
        out: &mut Vec<u8>,
        place: Option<Place>,
        violation: &Violation<N>,
    ) -> io::Result<()> {
        let line = place.map(|place| place.line);
        if self.places.are_lines() {
            return piped::write_json(out, line, violation);
        }
        let mut object = Vec::new();
        piped::write_json(&mut object, line, violation)?;
        let object = String::from_utf8(object).expect("JSON is UTF-8");
        let inside_quotes = |words: String| {
            let quoted = format!("{}", Value::from(words));
            quoted[1..quoted.len() - 1].into()
        };
        let mut object = self.relocated(object, violation, inside_quotes);

        let (began, seen_at) = (violation.began(), violation.seen_at());
        for (field, index) in
            [("index", Some(violation.index())), ("began", began), ("seen_at", seen_at)]
        {
            if let Some(index) = index {
                let line = self.places.place(index).line;
                object = object.replacen(
                    &format!("\"{field}\":{index}"),
                    &format!("\"{field}\":{line}"),
                    1,
                );
            }
        }
        if self.names.len() > 1 {
            let [began, seen_at] = [began, seen_at].map(|index| Some(self.places.place(index?)));
            let [file, began_file, seen_file] = [place.or(began), began, seen_at]
                .map(|place| Value::from(place.and_then(|it| self.name(it))));
            object.insert_str(
                1,
                &format!("\"file\":{file},\"began_file\":{began_file},\"seen_file\":{seen_file},"),
            );
        }
        out.write_all(object.as_bytes())
    }
}
