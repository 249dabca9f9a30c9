//! A violation in words.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::{self, Debug, Display, Formatter};
use core::time::Duration;

use nomre_runtime::Position;
use nomre_runtime::table::{BinderId, Table};

use super::expected::write_form;
use super::violation::{Cause, Circumstances, Clash, Got, Stale, Timing, Violation};
use super::{show, to_index};
use crate::Limit;

/// The explanation of a [`Violation`], without its index. Print it with `{}`.
pub struct Message<'a, N> {
    violation: &'a Violation<N>,
    unit: &'a str,
    is_brief: bool,
}

impl<'a, N> Message<'a, N> {
    pub(super) fn new(violation: &'a Violation<N>) -> Self {
        Self { violation, unit: Counting::EVENTS.0, is_brief: false }
    }

    /// Refers to earlier events by another word: with `"line"`, "since event 3" becomes "since
    /// line 3". It goes with a monitor whose indices are set to line numbers.
    #[must_use]
    pub fn counting(self, unit: &'a str) -> Self {
        Self { unit, ..self }
    }

    /// Words it for a headline or an alert. Long guards are shortened, and an occurrence of any
    /// `never` says what was seen and over how long, as one with `[once]` or a window always does.
    #[must_use]
    pub fn brief(self) -> Self {
        Self { is_brief: true, ..self }
    }
}

/// How a message refers to events and to times.
pub trait Terms {
    /// Writes the event with this index, as in "event 3".
    fn event(&self, f: &mut Formatter<'_>, index: usize) -> fmt::Result;

    /// Writes a point in time.
    fn time(&self, f: &mut Formatter<'_>, time: Duration) -> fmt::Result {
        show::duration(f, time)
    }

    /// Makes a whole message safe to show. Names in it have their control characters escaped already.
    #[cfg(feature = "serde")]
    fn escaped(&self, message: String) -> String {
        message
    }

    /// The number that stands for an index where a violation is serialised.
    #[cfg(feature = "serde")]
    fn number(&self, index: usize) -> usize {
        index
    }
}

/// Refers to events by this word and their indices.
pub struct Counting<'a>(pub &'a str);

impl Counting<'_> {
    pub const EVENTS: Self = Self("event");
}

impl Terms for Counting<'_> {
    fn event(&self, f: &mut Formatter<'_>, index: usize) -> fmt::Result {
        write!(f, "{} {index}", self.0)
    }
}

/// A violation in some terms. It prints as its explanation.
pub struct Worded<'a, N> {
    pub violation: &'a Violation<N>,
    pub terms: &'a dyn Terms,
}

impl<N: Debug> Display for Message<'_, N> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let worded = Worded { violation: self.violation, terms: &Counting(self.unit) };
        if self.is_brief { f.write_str(&worded.brief()) } else { worded.write(f, Length::Full) }
    }
}

/// Which of its two wordings a message has.
#[derive(Clone, Copy, PartialEq)]
enum Length {
    Full,
    Brief,
}

/// A message in its brief wording, with its guards still as they were written.
struct Brief<'w, 'a, N>(&'w Worded<'a, N>);

impl<N: Debug> Display for Brief<'_, '_, N> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.write(f, Length::Brief)
    }
}

impl<N: Debug> Worded<'_, N> {
    /// See [`Message::brief`].
    pub fn brief(&self) -> String {
        show::shorten_guards(&Brief(self).to_string())
    }

    /// Writes some words and then an earlier event.
    fn earlier(&self, f: &mut Formatter<'_>, words: &str, position: Position) -> fmt::Result {
        f.write_str(words)?;
        self.terms.event(f, to_index(position))
    }

    /// Writes some words and then a point in time.
    fn time(&self, f: &mut Formatter<'_>, words: &str, time: Duration) -> fmt::Result {
        f.write_str(words)?;
        self.terms.time(f, time)
    }

    fn got(&self, f: &mut Formatter<'_>, got: &Got<N>) -> fmt::Result {
        write!(f, "got {}", WordedEvent { table: self.violation.table, got })
    }

    fn alternatives(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let expected = &self.violation.expected;
        let last = match (expected.more, expected.end) {
            (true, _) => Some("others"),
            (false, true) => Some("the end"),
            (false, false) => None,
        };
        let mut phrases: Vec<&dyn Display> = Vec::new();
        phrases.extend(expected.listed.iter().map(|it| it as &dyn Display));
        phrases.extend(last.as_ref().map(|it| it as &dyn Display));
        write_list(f, &phrases, " or ", |f, phrase| write!(f, "{phrase}"))
    }

    fn expected(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let expected = &self.violation.expected;
        if self.violation.circumstances.as_ref().is_some_and(|it| it.is_over) {
            return f.write_str("the session is over");
        }
        if expected.listed.is_empty() && !expected.end {
            return f.write_str(match self.violation.circumstances.as_deref() {
                Some(it) if it.clock.is_some() => "no event may come yet",
                Some(it) if !it.failed.is_empty() => "the pattern cannot go on",
                _ => "the pattern has nothing that could match here",
            });
        }
        f.write_str("expected ")?;
        self.alternatives(f)
    }

    fn stale(&self, f: &mut Formatter<'_>, stale: &Stale<N>) -> fmt::Result {
        let table = self.violation.table;
        let binder = table[stale.binder].name;
        write!(f, "`{binder}` must be fresh and {} ", Quoted(&stale.name))?;
        match stale.clash {
            Clash::Free(index) => {
                write!(f, "is the free name `{}`", table.free[usize::from(index)])
            }
            Clash::Open { binder, since } => {
                write!(f, "is `{}`", table[binder].name)?;
                self.earlier(f, " since ", since)
            }
            Clash::Carried { at } => self.earlier(f, "was seen at ", at),
        }?;
        if stale.may_be_no_identifier {
            write!(f, "; if that field is no identifier, write `_` for it or bind `any {binder}`")?;
        }
        Ok(())
    }

    fn overdue(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.violation.expected.listed.is_empty() {
            return f.write_str("overdue: not complete");
        }
        f.write_str("overdue: ")?;
        self.expected(f)
    }

    fn timing(&self, f: &mut Formatter<'_>, timing: Timing) -> fmt::Result {
        let clock = &self.violation.table[timing.clock];
        let is_over = matches!(self.violation.cause, Cause::Overdue | Cause::Forbidden(_));
        match self.violation.cause {
            Cause::Overdue => self.time(f, " by ", timing.deadline)?,
            Cause::Forbidden(_) => self.time(f, " at ", timing.deadline)?,
            _ => {}
        }
        write!(
            f,
            "{} `[{} {}]`",
            if is_over { ", as" } else { ";" },
            clock.kind.keyword(),
            clock.text
        )?;
        self.time(f, " started at ", timing.since)?;
        if !is_over {
            f.write_str(" and has ")?;
            show::duration(f, timing.left)?;
            f.write_str(" left")?;
        }
        Ok(())
    }

    fn circumstances(&self, f: &mut Formatter<'_>, it: &Circumstances) -> fmt::Result {
        it.clock.map_or(Ok(()), |timing| self.timing(f, timing))?;
        let variable = |f: &mut Formatter<'_>, (name, value): &(&str, String)| {
            write!(f, "`{name}` = {}", Quoted(&format_args!("{value}")))
        };
        for guard in it.failed.iter().map(|&guard| &self.violation.table[guard]) {
            write!(f, "; `[if {}]` fails", guard.text)?;
            f.write_str(if guard.variables.is_empty() { "" } else { " with " })?;
            write_list(f, guard.variables, " and ", |f, id| {
                it.variables.get(usize::from(id.0)).map_or(Ok(()), |it| variable(f, it))
            })?;
        }
        if it.failed.is_empty() && !it.variables.is_empty() {
            f.write_str("; ")?;
            write_list(f, &it.variables, " and ", variable)?;
        }
        if it.wants_each {
            f.write_str("; if several may be under way at once, write `each` before the binder")?;
        }
        Ok(())
    }

    fn assignments<'n>(
        &self,
        f: &mut Formatter<'_>,
        pairs: impl Iterator<Item = (BinderId, &'n N)>,
    ) -> fmt::Result
    where
        N: 'n,
    {
        write_assignments(f, self.violation.table, pairs)
    }
}

impl<N: Debug> Display for Worded<'_, N> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write(f, Length::Full)
    }
}

impl<N: Debug> Worded<'_, N> {
    fn write(&self, f: &mut Formatter<'_>, length: Length) -> fmt::Result {
        let (violation, table) = (self.violation, self.violation.table);
        // Programs match on the full wording, so it stays as it is for the patterns that have had it.
        let quotes_body = length == Length::Brief || table.is_once || table.window.is_some();
        if let Some(got) = &violation.got {
            self.got(f, got)?;
            f.write_str(match violation.cause {
                Cause::Forbidden(_) if quotes_body => ", and so ",
                Cause::Forbidden(_) => ", and with it ",
                _ => ", but ",
            })?;
        }
        match &violation.cause {
            Cause::Unexpected | Cause::Unfinished => self.expected(f)?,
            Cause::NotFresh(stale) => self.stale(f, stale)?,
            Cause::NoSuchSession(holder, names) => {
                f.write_str("no live session has ")?;
                match holder {
                    Some(binder) => self.assignments(f, [*binder].into_iter().zip(names))?,
                    None => self.assignments(f, (0..).map(BinderId).zip(names))?,
                }
                if !violation.expected.listed.is_empty() {
                    f.write_str("; one starts with ")?;
                    self.alternatives(f)?;
                }
            }
            Cause::Limit(limit, most) => {
                let what = match limit {
                    Limit::Sessions => "live sessions",
                    Limit::Names => "remembered names",
                    Limit::Threads if table.window.is_some() => "events in one window",
                    Limit::Threads => "runs",
                };
                write!(f, "the monitor has stopped: it needed more than {most} {what}")?;
            }
            Cause::Shed(cap) => write!(
                f,
                "the monitor is at its cap of {cap} live sessions, so it stops checking the oldest"
            )?,
            Cause::Overdue => self.overdue(f)?,
            Cause::Forbidden(_) if quotes_body => {
                write!(f, "saw {}", show::shorten_guards(table.forbids))?;
            }
            Cause::Forbidden(_) => f.write_str("what must never happen has happened")?,
            Cause::NoTime => f.write_str(
                "the pattern has a time bound and no time is known; \
                 call `advance` first, or give events their time",
            )?,
            Cause::Panicked => {
                f.write_str("the monitor has stopped: a guard or an action panicked")?;
            }
        }
        violation.circumstances.as_ref().map_or(Ok(()), |it| self.circumstances(f, it))?;
        match (&violation.cause, &violation.session) {
            (_, None) => {}
            (Cause::Forbidden(values), Some(session)) => {
                f.write_str(" (")?;
                self.assignments(f, values.iter().map(|(binder, name)| (*binder, name)))?;
                let joint = if values.is_empty() { "" } else { ", " };
                f.write_str(joint)?;
                self.earlier(f, "since ", session.began)?;
                f.write_str(")")?;
            }
            (_, Some(session)) => {
                f.write_str(" (session ")?;
                self.assignments(f, (0..).map(BinderId).zip(&session.keys))?;
                self.earlier(f, ", since ", session.began)?;
                f.write_str(")")?;
            }
        }
        Ok(())
    }
}

impl<N: Debug> Debug for Message<'_, N> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

/// An event as one rule has seen it.
pub struct WordedEvent<'a, N> {
    pub table: &'a Table,
    pub got: &'a Got<N>,
}

impl<N: Debug> Display for WordedEvent<'_, N> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.got {
            Got::Event { letter, names } => {
                f.write_str("`")?;
                show::event(f, letter.as_deref(), names)?;
                f.write_str("`")
            }
            Got::Form(form, names) => {
                write_form(f, self.table, *form, names, |f, name| show::name(f, name))
            }
            Got::Text(text, _) => write!(f, "{}", Quoted(&format_args!("{text}"))),
            Got::Unknown => f.write_str("a variant that the pattern does not mention"),
            Got::Open(name) => write!(f, "{}", Quoted(&format_args!("<{name:?}."))),
            Got::Close => f.write_str("`>`"),
        }
    }
}

/// Writes binders with their values.
pub fn write_assignments<'n, N: Debug + 'n>(
    f: &mut Formatter<'_>,
    table: &Table,
    pairs: impl Iterator<Item = (BinderId, &'n N)>,
) -> fmt::Result {
    for (at, (binder, name)) in pairs.enumerate() {
        let joint = if at == 0 { "" } else { ", " };
        write!(f, "{joint}`{}` = {}", table[binder].name, Quoted(name))?;
    }
    Ok(())
}

/// A value's `Debug` in backticks, with its control characters escaped.
pub struct Quoted<'a>(pub &'a dyn Debug);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("`")?;
        show::name(f, self.0)?;
        f.write_str("`")
    }
}

/// Writes "a, b or c", with `last_joint` in the place of " or ".
pub(super) fn write_list<T>(
    f: &mut Formatter<'_>,
    items: &[T],
    last_joint: &str,
    write: impl Fn(&mut Formatter<'_>, &T) -> fmt::Result,
) -> fmt::Result {
    for (at, item) in items.iter().enumerate() {
        if at > 0 {
            f.write_str(if at + 1 == items.len() { last_joint } else { ", " })?;
        }
        write(f, item)?;
    }
    Ok(())
}
