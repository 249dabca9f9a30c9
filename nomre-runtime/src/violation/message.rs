//! A violation in words.

use alloc::vec::Vec;
use core::fmt::{self, Debug, Display, Formatter};

use super::expected::write_form;
use super::{Cause, Clash, Got, Stale, Violation};
use crate::limits::Limit;
use crate::show;
use crate::table::BinderId;

/// The explanation of a [`Violation`], without its index. Print it with `{}`.
pub struct Message<'a, N> {
    violation: &'a Violation<N>,
    unit: &'a str,
}

impl<'a, N> Message<'a, N> {
    pub(super) fn new(violation: &'a Violation<N>) -> Self {
        Self { violation, unit: "event" }
    }

    /// Refers to earlier events by another word: with `"line"`, "since event 3" becomes "since
    /// line 3". It goes with a monitor whose indices are set to line numbers.
    #[must_use]
    pub fn counting(self, unit: &'a str) -> Self {
        Self { unit, ..self }
    }
}

impl<N: Debug> Message<'_, N> {
    fn got(&self, f: &mut Formatter<'_>, got: &Got<N>) -> fmt::Result {
        f.write_str("got ")?;
        match got {
            Got::Event { letter, names } => {
                f.write_str("`")?;
                show::event(f, letter.as_deref(), names)?;
                f.write_str("`")
            }
            Got::Form(form, names) => {
                write_form(f, self.violation.table, *form, names, |f, name| show::name(f, name))
            }
            Got::Text(text) => write!(f, "{}", Quoted(&format_args!("{text}"))),
            Got::Unknown => f.write_str("a variant that the pattern does not mention"),
            Got::Open(name) => write!(f, "{}", Quoted(&format_args!("<{name:?}."))),
            Got::Close => f.write_str("`>`"),
        }?;
        f.write_str(", but ")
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
        if expected.listed.is_empty() && !expected.end {
            return f.write_str("the pattern has nothing that could match here");
        }
        f.write_str("expected ")?;
        self.alternatives(f)
    }

    fn stale(&self, f: &mut Formatter<'_>, stale: &Stale<N>) -> fmt::Result {
        let (table, unit) = (self.violation.table, self.unit);
        let binder = table[stale.binder].name;
        write!(f, "`{binder}` must be fresh and {} ", Quoted(&stale.name))?;
        match stale.clash {
            Clash::Free(index) => {
                write!(f, "is the free name `{}`", table.free[usize::from(index)])
            }
            Clash::Open { binder, since } => {
                write!(f, "is `{}` since {unit} {since}", table[binder].name)
            }
            Clash::Carried { at } => write!(f, "was seen at {unit} {at}"),
        }?;
        if stale.doubtful {
            write!(f, "; if that field is no identifier, write `_` for it or bind `any {binder}`")?;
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
        for (at, (binder, name)) in pairs.enumerate() {
            let joint = if at == 0 { "" } else { ", " };
            write!(f, "{joint}`{}` = {}", self.violation.table[binder].name, Quoted(name))?;
        }
        Ok(())
    }
}

impl<N: Debug> Display for Message<'_, N> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let violation = self.violation;
        if let Some(got) = &violation.got {
            self.got(f, got)?;
        }
        match &violation.cause {
            Cause::Unexpected | Cause::Unfinished => self.expected(f)?,
            Cause::NotFresh(stale) => self.stale(f, stale)?,
            Cause::NoSuchSession(binders, names) => {
                f.write_str("no live session has ")?;
                self.assignments(f, binders.iter().copied().zip(names))?;
                if !violation.expected.listed.is_empty() {
                    f.write_str("; one starts with ")?;
                    self.alternatives(f)?;
                }
            }
            Cause::Limit(limit, most) => {
                let what = match limit {
                    Limit::Sessions => "live sessions",
                    Limit::Names => "remembered names",
                    Limit::Threads => "threads",
                };
                write!(f, "the monitor has stopped: it needed more than {most} {what}")?;
            }
        }
        if let Some(session) = &violation.session {
            f.write_str(" (session ")?;
            self.assignments(f, (0..).map(BinderId).zip(&session.keys))?;
            write!(f, ", since {} {})", self.unit, session.began)?;
        }
        Ok(())
    }
}

impl<N: Debug> Debug for Message<'_, N> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

struct Quoted<'a>(&'a dyn Debug);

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
