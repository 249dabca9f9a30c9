//! An entry in words. Those for expectations, guards and stale names are a violation's.

use core::fmt::{self, Debug, Display, Formatter};

use nomre_runtime::table::{BinderId, Mode};

use super::entry::{Entry, Occasion, Sight, Skip, Subject, What};
use crate::reports::message::{Counting, Quoted, Terms, Worded, write_assignments};
use crate::reports::to_index;
use crate::reports::violation::Timing;

/// An entry in some terms. It prints without its place and its rule.
pub struct Told<'a, N> {
    pub entry: &'a Entry<N>,
    pub terms: &'a dyn Terms,
}

impl<N: Debug> Told<'_, N> {
    /// What a session is called in the entry's rule.
    fn session(&self) -> &'static str {
        match self.entry.table.mode {
            Mode::Whole => "the pattern",
            Mode::Each => "the session",
            Mode::Never => "the runs",
        }
    }

    fn subject(&self, f: &mut Formatter<'_>, words: &str, subject: Subject) -> fmt::Result {
        f.write_str(words)?;
        let Subject::Run(began) = subject else { return f.write_str(self.session()) };
        f.write_str("the run since ")?;
        self.terms.event(f, to_index(began))
    }

    fn headline(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let entry = self.entry;
        let actor = match &entry.occasion {
            Occasion::Event(Sight { label: Some(label), .. }) => label,
            Occasion::Event(_) => "the event",
            Occasion::Time | Occasion::End => "time",
        };
        let unit = if entry.table.mode == Mode::Never { "run" } else { "session" };
        if !matches!(entry.what, What::Waiting(_) | What::Abridged(_)) {
            write!(f, "{actor} ")?;
        }
        match entry.what {
            What::Skipped(Skip::Uncovered) => f.write_str("was skipped: no arm covers it"),
            What::Skipped(Skip::Ignored) => f.write_str("was skipped: `ignore` covers it"),
            What::Skipped(Skip::Unmentioned) => f.write_str("was skipped: no atom has its letter"),
            What::Skipped(Skip::Misfit) => f.write_str("was skipped, as it fits no atom"),
            What::Skipped(Skip::Unseen) => write!(f, "was skipped: it goes to no live {unit}"),
            What::Skipped(Skip::NoStart) => write!(f, "started no {unit}"),
            What::Skipped(Skip::Covered) => f.write_str("added no run, as another stands for it"),
            What::Skipped(Skip::Paused) => {
                f.write_str("was skipped during the pause after an occurrence")
            }
            What::Resumed => f.write_str("ended the pause"),
            What::Entered => f.write_str("entered the window, whose condition does not hold"),
            What::Cleared(subject) => {
                self.subject(f, "ended ", subject)?;
                f.write_str(", as `[once]` ends all runs at an occurrence")
            }
            What::Started => write!(f, "started a {unit}"),
            What::Restarted => f.write_str("started the session afresh"),
            What::Moved(subject) => self.subject(f, "advanced ", subject),
            What::Stayed => write!(f, "left {} unchanged", self.session()),
            What::GroupStayed => write!(f, "left one or more {unit}s unchanged"),
            What::Ended(subject) => self.subject(f, "ended ", subject),
            What::Completed(subject) => self.subject(f, "completed ", subject),
            What::Merged(subject) => {
                self.subject(f, "ended ", subject)?;
                f.write_str(", as another stands for it")
            }
            What::Dropped => f.write_str("made the monitor forget the session"),
            What::Waiting(subject) => {
                self.subject(f, "", subject)?;
                f.write_str(" is still under way")
            }
            What::Abridged(runs) => write!(f, "only some of {runs} runs are followed"),
            What::Violated => unreachable!("a violation has its own words"),
        }
    }

    fn clock(&self, f: &mut Formatter<'_>, timing: Timing, verb: &str) -> fmt::Result {
        let clock = &self.entry.table[timing.clock];
        write!(f, "`[{} {}]` {verb} out at ", clock.kind.keyword(), clock.text)?;
        self.terms.time(f, timing.deadline)
    }
}

impl<N: Debug> Display for Told<'_, N> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { entry, terms } = *self;
        if let Some(violation) = entry.violation() {
            return write!(f, "violation: {}", Worded { violation, terms });
        }
        self.headline(f)?;
        if !entry.keys.is_empty() {
            f.write_str(" (")?;
            write_assignments(f, entry.table, (0..).map(BinderId).zip(&entry.keys))?;
            f.write_str(")")?;
        }
        let mut joint = ": ";
        let mut next_clause =
            |f: &mut Formatter<'_>| f.write_str(core::mem::replace(&mut joint, "; "));
        if let Some(timing) = entry.detail.ran_out {
            next_clause(f)?;
            self.clock(f, timing, "ran")?;
        }
        if let Some(violation) = &entry.detail.facts {
            next_clause(f)?;
            let looks_ahead =
                matches!(entry.what, What::Started | What::Restarted | What::Moved(_));
            let now = if looks_ahead { "now " } else { "" };
            write!(f, "{now}{}", Worded { violation, terms })?;
        }
        for (call, value) in &entry.detail.aggregates {
            next_clause(f)?;
            write!(f, "`{call}` = {}", Quoted(&format_args!("{value}")))?;
        }
        for &timing in &entry.detail.running {
            next_clause(f)?;
            self.clock(f, timing, "runs")?;
        }
        Ok(())
    }
}

impl<N: Debug> Display for Entry<N> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.occasion {
            Occasion::Event(_) => write!(f, "event {}: ", self.position),
            Occasion::Time => write!(f, "before event {}: ", self.position),
            Occasion::End => f.write_str("end of input: "),
        }?;
        self.rule().map_or(Ok(()), |rule| write!(f, "{rule}: "))?;
        Told { entry: self, terms: &Counting::EVENTS }.fmt(f)
    }
}

impl<N: Debug> Debug for Entry<N> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entry")
            .field("kind", &self.kind())
            .field("text", &format_args!("{self}"))
            .finish_non_exhaustive()
    }
}
