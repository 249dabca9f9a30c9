//! The times of rows that are no events, or are events without a time.
//!
//! Such a row shows that time has passed, so a deadline may have run out. If an event with a time
//! follows, that shows as much, so these rows are only kept until one does.
//!
//! Only the user's `time` clause knows where a row's time is. So the values that it depends on are
//! found by changing those of an event one by one. A row's time is then that of this event with the
//! row's own values put in their place.

use core::ops::Range;
use core::time::Duration;
use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

use super::input::Record;
use super::json;
use super::reader::{Scratch, Syntax};
use super::row::{Aim, Events};
use super::schema::{Kinds, Shape};

/// So many rows or bytes are kept before their times are read.
const MAX_ROWS: usize = 1 << 10;
const MAX_BYTES: usize = 256 << 10;
/// Bounds the work of finding the time in a wide row.
const MAX_VALUES: usize = 1_000;

#[derive(Default)]
pub struct Untimed {
    model: Model,
    /// The rows since the last event with a time, and their text.
    rows: Vec<KeptRow>,
    text: String,
    /// The last of these rows, if its time could not be read.
    unreadable: Option<usize>,
    scratch: Scratch,
}

struct KeptRow {
    line: usize,
    quoted: bool,
    text: Range<usize>,
    syntax: Syntax,
}

/// An event with a time.
#[derive(Default)]
enum Model {
    #[default]
    None,
    /// Most logs never need more than this.
    Kept { text: String, quoted: bool, syntax: Syntax },
    /// Only those of its values are left that its time depends on.
    Studied(Values, Syntax),
}

/// A row's text, and where its values are. Each has a key that means the same in any row.
struct Values {
    text: String,
    places: Vec<(String, Range<usize>)>,
}

/// A row without an event that shows the time.
#[derive(Clone, Copy)]
pub struct Tick {
    pub line: usize,
    pub time: Duration,
}

impl Untimed {
    /// Whether an event with a time has come. Before that no clock can be running.
    #[inline]
    pub fn has_model(&self) -> bool {
        !matches!(self.model, Model::None)
    }

    pub fn set_model(&mut self, record: Record<'_>, syntax: Syntax) {
        self.model = Model::Kept { text: record.text.into(), quoted: record.quoted, syntax };
    }

    /// An event with a time has come, so the rows before it have nothing more to tell.
    #[inline]
    pub fn forget(&mut self) {
        self.unreadable = None;
        if !self.rows.is_empty() {
            self.rows.clear();
            self.text.clear();
        }
    }

    pub fn keep(&mut self, record: Record<'_>, syntax: Syntax) {
        let start = self.text.len();
        self.text.push_str(record.text);
        self.rows.push(KeptRow {
            line: record.line,
            quoted: record.quoted,
            text: start..self.text.len(),
            syntax,
        });
    }

    pub fn is_full(&self) -> bool {
        self.rows.len() >= MAX_ROWS || self.text.len() >= MAX_BYTES
    }

    /// The line of the file's last row, if the time may have moved on by then and cannot be read.
    pub fn unreadable(&self) -> Option<usize> {
        self.unreadable
    }

    /// Reads the times of the rows that were kept, and drops them.
    pub fn take_ticks(&mut self, events: &mut dyn Events) -> Vec<Tick> {
        if self.rows.is_empty() {
            return Vec::new();
        }
        if let Model::Kept { text, quoted, syntax } = &self.model {
            let record = Record { text, line: 0, quoted: *quoted };
            self.model =
                Model::Studied(study(record, syntax, &mut self.scratch, events), syntax.clone());
        }
        let Model::Studied(model, model_syntax) = &self.model else { return Vec::new() };
        let mut ticks = Vec::new();
        for KeptRow { line, quoted, text, syntax } in self.rows.drain(..) {
            let record = Record { text: &self.text[text], line, quoted };
            let time = (model.with_values_of(&Values::of(record, &syntax, &mut self.scratch)))
                .and_then(|text| time_of(&text, model_syntax, &mut self.scratch, events));
            ticks.extend(time.map(|time| Tick { line, time }));
            self.unreadable = time.is_none().then_some(line);
        }
        self.text.clear();
        ticks
    }
}

fn time_of(
    text: &str,
    syntax: &Syntax,
    scratch: &mut Scratch,
    events: &mut dyn Events,
) -> Option<Duration> {
    syntax.read(Record { text, line: 0, quoted: true }, scratch, events, Aim::Try).ok()?.time
}

/// The values of an event in which another digit makes another time.
fn study(
    record: Record<'_>,
    syntax: &Syntax,
    scratch: &mut Scratch,
    events: &mut dyn Events,
) -> Values {
    let Values { text, mut places } = Values::of(record, syntax, scratch);
    if places.is_empty() {
        return Values { text, places };
    }
    let time = time_of(&text, syntax, scratch, events);
    places.retain(|(_, place)| {
        let value = &text.as_bytes()[place.clone()];
        let ends_number = |&at: &usize| {
            value[at].is_ascii_digit() && !value.get(at + 1).is_some_and(u8::is_ascii_digit)
        };
        // One of the two neighbours of a day, a month or an hour is a valid one too.
        let mut changes = (0..value.len()).filter(ends_number).take(16).flat_map(|at| {
            [1, 9].map(|step| (place.start + at, char::from(b'0' + (value[at] - b'0' + step) % 10)))
        });
        changes.any(|(at, digit)| {
            let changed = format!("{}{digit}{}", &text[..at], &text[at + 1..]);
            time_of(&changed, syntax, scratch, events).is_some_and(|other| Some(other) != time)
        })
    });
    Values { text, places }
}

impl Values {
    fn of(record: Record<'_>, syntax: &Syntax, scratch: &mut Scratch) -> Self {
        let mut values = Self { text: String::new(), places: Vec::new() };
        match syntax {
            Syntax::Own => {}
            Syntax::Json(schema) => {
                // The fields of an enum without a tag are inside its one member.
                let start = match (schema.shape, json::members(record.text, 0).next()) {
                    (Shape::Enum(_), Some(variant)) => variant.value.start,
                    _ => 0,
                };
                let members = json::members(record.text, start).take(MAX_VALUES);
                values.places.extend(members.map(|member| (member.key.into(), member.value)));
                values.text.push_str(record.text);
            }
            Syntax::Csv(dialect, schema) => {
                let cells = scratch.splitter.split(record, dialect.separator());
                // Without a header, the columns after the kind's may mean something else for each kind.
                let shared_columns = match schema.kinds {
                    Kinds::Enum { field: None, .. } => 0,
                    Kinds::Enum { variants, .. } => {
                        let is_kind = |cell: &str| {
                            variants.iter().any(|name| name.eq_ignore_ascii_case(cell))
                        };
                        cells.iter().position(is_kind).unwrap_or(usize::MAX)
                    }
                    Kinds::Outermost | Kinds::None => 1,
                };
                for (column, cell) in cells.iter().enumerate().take(MAX_VALUES) {
                    let start = values.text.len();
                    values.text += &format!("\"{}\"", cell.replace('"', "\"\""));
                    let key = dialect.column_name(column).map(String::from);
                    let key = key.or_else(|| (column < shared_columns).then(|| column.to_string()));
                    values.places.extend(key.map(|key| (key, start..values.text.len())));
                    values.text.push(dialect.separator().into());
                }
            }
        }
        values
    }

    /// This row's text with the values of `other` for its own, if that has them all.
    fn with_values_of(&self, other: &Self) -> Option<String> {
        let mut text = Some(&self.text).filter(|_| !self.places.is_empty())?.clone();
        for (key, place) in self.places.iter().rev() {
            let (_, value) = other.places.iter().find(|(other_key, _)| other_key == key)?;
            text.replace_range(place.clone(), &other.text[value.clone()]);
        }
        Some(text)
    }
}
