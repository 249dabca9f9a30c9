//! What went wrong, as data. The text is made in `message`, and only when it is printed.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Debug, Display};
use core::time::Duration;

use nomre_runtime::table::{BinderId, Bound, ClockId, FormId, GuardId, Table};
use nomre_runtime::{Moment, Position, RunningClock};

use super::expected::{Expectations, Expected};
use super::message::Message;
use super::session::{Session, Shown};
use super::to_index;
use crate::{Limit, Location};

/// One way in which the input breaks a pattern. `N` is the type of its names.
///
/// It prints as one line, such as
/// ``event 2: got `a`, but `m` must be fresh and `a` is `n` since event 0``.
#[derive(Clone)]
pub struct Violation<N> {
    pub(crate) table: &'static Table,
    pub(crate) position: Position,
    pub(crate) cause: Cause<N>,
    pub(crate) got: Option<Got<N>>,
    pub(crate) expected: Expectations<N>,
    pub(crate) session: Option<Session<N>>,
    pub(crate) circumstances: Option<Box<Circumstances>>,
}

/// What only some patterns have to say.
#[derive(Clone, Default)]
pub(crate) struct Circumstances {
    /// The clock that ran out, or the `for` that was still being waited for.
    pub clock: Option<Timing>,
    pub variables: Shown,
    /// The guards that stood in the way.
    pub failed: Vec<GuardId>,
    /// Whether the event looks like the start of a second, overlapping session.
    pub wants_each: bool,
    /// Whether the event came to a session that `[once]` keeps, but that can read nothing more.
    pub is_over: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Timing {
    pub clock: ClockId,
    pub since: Duration,
    pub deadline: Duration,
    /// How long it had yet to run.
    pub left: Duration,
}

impl Timing {
    pub fn of(RunningClock { id, since, due }: RunningClock) -> Self {
        Self { clock: id, since, deadline: due.deadline(), left: Duration::ZERO }
    }
}

/// The kinds of [`Violation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ViolationKind {
    /// The pattern cannot read this event here.
    Unexpected,
    /// The event would do, but a binder needs a fresh name and this one is not.
    NotFresh,
    /// Under `each`, the event belongs to no live session and cannot start one.
    NoSuchSession,
    /// The input ended too early.
    Unfinished,
    /// The monitor outgrew one of its [`Limits`](crate::Limits), and gives no more verdicts.
    Limit(Limit),
    /// A time bound ran out before what it bounds was complete.
    Overdue,
    /// What a `never` pattern describes has happened.
    Forbidden,
    /// A pattern with a time bound got an event before it was told any time, and did not read it.
    NoTime,
    /// Your code in the pattern panicked earlier, and the monitor gives no more verdicts.
    Panicked,
    /// The monitor is at its cap, and has begun to [forget its oldest sessions](crate::Limits::shed_oldest).
    /// The violation names the first. The other sessions are still checked.
    Shed,
}

/// Prints a word that stays the same in later releases, such as `no-such-session`.
impl Display for ViolationKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Unexpected => "unexpected",
            Self::NotFresh => "not-fresh",
            Self::NoSuchSession => "no-such-session",
            Self::Unfinished => "unfinished",
            Self::Limit(_) => "limit",
            Self::Overdue => "overdue",
            Self::Forbidden => "forbidden",
            Self::NoTime => "no-time",
            Self::Panicked => "panicked",
            Self::Shed => "shed",
        })
    }
}

#[derive(Clone)]
pub(crate) enum Cause<N> {
    Unexpected,
    NotFresh(Stale<N>),
    /// The inner binder by which the session was sought, unless that was by its keys, and the values.
    NoSuchSession(Option<BinderId>, Vec<N>),
    Unfinished,
    Limit(Limit, usize),
    Overdue,
    /// The last value of each binder that took one.
    Forbidden(Vec<(BinderId, N)>),
    NoTime,
    Panicked,
    /// The cap on sessions.
    Shed(usize),
}

/// A name that a binder could not take.
#[derive(Clone)]
pub(crate) struct Stale<N> {
    pub binder: BinderId,
    pub name: N,
    pub clash: Clash,
    /// Whether this looks like a field that was never meant as an identifier.
    pub may_be_no_identifier: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Clash {
    Free(u8),
    Open { binder: BinderId, since: Position },
    Carried { at: Position },
}

/// The symbol that was refused.
#[derive(Clone, Debug)]
pub enum Got<N> {
    /// An untyped event.
    Event {
        /// The letter, unless it is a bare name.
        letter: Option<String>,
        /// The arguments.
        names: Vec<N>,
    },
    /// A typed event, as the form that reads it, with the names at that form's places.
    Form(FormId, Vec<N>),
    /// A typed event that no form spells out, with the names of one that reads it, if any does. It
    /// may borrow, so it cannot wait to be formatted.
    Text(String, Vec<N>),
    /// A variant that the pattern does not mention, of an enum without `Debug`.
    Unknown,
    /// An opening bracket.
    Open(N),
    /// A closing bracket.
    Close,
}

impl<N> Violation<N> {
    /// A violation at index 0 that says nothing but its cause.
    pub(crate) fn new(table: &'static Table, cause: Cause<N>) -> Self {
        let expected = Expectations::new();
        Self { table, position: 0, cause, got: None, expected, session: None, circumstances: None }
    }

    /// Says at which index and time it was found.
    pub(crate) fn place_at(&mut self, position: Position, now: Moment) {
        self.position = position;
        if let Some(timing) = self.circumstances.as_mut().and_then(|it| it.clock.as_mut()) {
            timing.left = timing.deadline.saturating_sub(now.instant().unwrap_or_default());
        }
    }

    /// If time alone brought it about, a value that orders such violations by when that happened: the
    /// deadline, and whether the bound ends only just after it.
    pub(crate) fn brought_about_at(&self) -> Option<(Duration, bool)> {
        let deadline = self
            .deadline()
            .filter(|_| matches!(self.cause, Cause::Overdue | Cause::Forbidden(_)))?;
        Some((deadline, !self.ends_a_for()))
    }

    /// The index of the refused event, from 0. For an unfinished input, its length, and for
    /// what time brings about, the index of the next event. In an m-word the brackets count too.
    pub fn index(&self) -> usize {
        to_index(self.position)
    }

    /// What kind of violation this is.
    pub fn kind(&self) -> ViolationKind {
        match self.cause {
            Cause::Unexpected => ViolationKind::Unexpected,
            Cause::NotFresh(_) => ViolationKind::NotFresh,
            Cause::NoSuchSession(..) => ViolationKind::NoSuchSession,
            Cause::Unfinished => ViolationKind::Unfinished,
            Cause::Limit(limit, _) => ViolationKind::Limit(limit),
            Cause::Overdue => ViolationKind::Overdue,
            Cause::Forbidden(_) => ViolationKind::Forbidden,
            Cause::NoTime => ViolationKind::NoTime,
            Cause::Panicked => ViolationKind::Panicked,
            Cause::Shed(_) => ViolationKind::Shed,
        }
    }

    /// Whether it says that its rule cannot go on, so that the input gets no verdict.
    pub(crate) fn is_stop(&self) -> bool {
        matches!(self.cause, Cause::Limit(..) | Cause::NoTime | Cause::Panicked)
    }

    /// What the pattern could have read instead: at most eight alternatives.
    pub fn expected(&self) -> &[Expected<N>] {
        &self.expected.listed
    }

    /// The names of the refused event. Of a typed event, those that an atom which reads it names.
    pub fn names(&self) -> &[N] {
        match &self.got {
            Some(Got::Event { names, .. } | Got::Form(_, names) | Got::Text(_, names)) => names,
            _ => &[],
        }
    }

    /// The name that was not fresh.
    pub fn stale_name(&self) -> Option<&N> {
        let Cause::NotFresh(stale) = &self.cause else { return None };
        Some(&stale.name)
    }

    /// The index of an event at which the stale name was seen before, unless it is a free name.
    pub fn seen_at(&self) -> Option<usize> {
        let Cause::NotFresh(stale) = &self.cause else { return None };
        match stale.clash {
            Clash::Free(_) => None,
            Clash::Open { since: at, .. } | Clash::Carried { at } => Some(to_index(at)),
        }
    }

    /// Under `each`, the live session that refused the event or was left unfinished.
    pub fn session(&self) -> Option<&Session<N>> {
        self.session.as_ref()
    }

    /// The keys of that session. If there is no such session, the names by which it was sought.
    pub fn keys(&self) -> &[N] {
        match &self.cause {
            Cause::NoSuchSession(_, names) => names,
            _ => self.session().map_or(&[], Session::keys),
        }
    }

    /// The index of the event at which that session, or the forbidden occurrence, began.
    pub fn began(&self) -> Option<usize> {
        self.session().map(Session::began)
    }

    /// For a forbidden occurrence, the name and last value of each binder that took one.
    pub fn bindings(&self) -> impl Iterator<Item = (&'static str, &N)> {
        let values = if let Cause::Forbidden(values) = &self.cause { &values[..] } else { &[] };
        values.iter().map(|(binder, value)| (self.table[*binder].name, value))
    }

    /// When the clock started that ran out, or that an early event did not wait for.
    pub fn since(&self) -> Option<Duration> {
        self.timing().map(|timing| timing.since)
    }

    /// The time at which that clock's bound ends.
    pub fn deadline(&self) -> Option<Duration> {
        self.timing().map(|timing| timing.deadline)
    }

    /// Whether that bound is a `for`, which ends before the others that have its deadline.
    #[doc(hidden)]
    pub fn ends_a_for(&self) -> bool {
        self.timing().is_some_and(|it| self.table[it.clock].kind == Bound::For)
    }

    fn timing(&self) -> Option<Timing> {
        self.circumstances.as_ref()?.clock
    }

    /// The name and the `Debug` output of each variable, as they stood. After those come the
    /// aggregates of a window, each under the text of its call.
    pub fn variables(&self) -> &[(&'static str, String)] {
        self.circumstances.as_ref().map_or(&[], |it| &it.variables)
    }

    /// The name of the rule or static that was broken, if it has one.
    pub fn rule(&self) -> Option<&'static str> {
        self.table.name
    }

    /// The text of the pattern that was broken.
    pub fn pattern(&self) -> &'static str {
        self.table.text
    }

    /// Where that pattern stands in the source.
    pub fn location(&self) -> Location {
        Location::of(self.table)
    }

    /// The explanation without the leading index, for callers who say in their own way where it
    /// happened.
    pub fn message(&self) -> Message<'_, N> {
        Message::new(self)
    }

    pub(crate) fn map<M>(self, convert: &mut dyn FnMut(N) -> M) -> Violation<M> {
        let cause = match self.cause {
            Cause::Unexpected => Cause::Unexpected,
            Cause::NotFresh(Stale { binder, name, clash, may_be_no_identifier }) => {
                Cause::NotFresh(Stale { binder, name: convert(name), clash, may_be_no_identifier })
            }
            Cause::NoSuchSession(binders, names) => {
                Cause::NoSuchSession(binders, names.into_iter().map(&mut *convert).collect())
            }
            Cause::Unfinished => Cause::Unfinished,
            Cause::Limit(limit, most) => Cause::Limit(limit, most),
            Cause::Overdue => Cause::Overdue,
            Cause::Forbidden(values) => {
                Cause::Forbidden(values.into_iter().map(|(it, name)| (it, convert(name))).collect())
            }
            Cause::NoTime => Cause::NoTime,
            Cause::Panicked => Cause::Panicked,
            Cause::Shed(cap) => Cause::Shed(cap),
        };
        Violation {
            table: self.table,
            position: self.position,
            cause,
            got: self.got.map(|got| got.map(convert)),
            expected: self.expected.map(convert),
            session: self.session.map(|session| session.map(convert)),
            circumstances: self.circumstances,
        }
    }
}

impl<N> Got<N> {
    fn map<M>(self, convert: &mut dyn FnMut(N) -> M) -> Got<M> {
        match self {
            Self::Event { letter, names } => {
                Got::Event { letter, names: names.into_iter().map(convert).collect() }
            }
            Self::Form(form, names) => Got::Form(form, names.into_iter().map(convert).collect()),
            Self::Text(text, names) => Got::Text(text, names.into_iter().map(convert).collect()),
            Self::Unknown => Got::Unknown,
            Self::Open(name) => Got::Open(convert(name)),
            Self::Close => Got::Close,
        }
    }
}

impl<N: Debug> Display for Violation<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cause {
            Cause::Unfinished => write!(f, "end of input: {}", self.message()),
            _ => write!(f, "event {}: {}", self.position, self.message()),
        }
    }
}

impl<N: Debug> Debug for Violation<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Violation")
            .field("index", &self.position)
            .field("kind", &self.kind())
            .field("message", &format_args!("{}", self.message()))
            .finish_non_exhaustive()
    }
}

impl<N: Debug> core::error::Error for Violation<N> {}
