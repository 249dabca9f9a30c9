//! Where a row meets the user's event type.
//!
//! An event may borrow from its row, so its type has a lifetime that no type parameter of the
//! checker could name. A closure names it instead, once for each row. The readers see that closure
//! only as [`Events`], so they are compiled once and not for each type.

use core::fmt::Display;
use core::hash::BuildHasher;
use core::time::Duration;

use serde::Deserialize;

use super::csv::Columns;
use super::fault::{Cause, Fault, Names, malformed};
use super::json::{self, Unescaped};
use super::output::excerpt;
use super::places::Place;
use super::schema::Probe;
use crate::checking::story::Narrator;
use crate::{Alphabet, DefaultHasher, Monitor, Reads, Report};

/// A row of CSV or a line of JSON, which [`Checker::run`](super::Checker::run) passes.
pub struct Row<'a, A: Alphabet, H = DefaultHasher> {
    pub(super) content: Content<'a>,
    pub(super) target: Target<'a, A, H>,
}

/// A line in a format of your own, which [`Checker::run_lines`](super::Checker::run_lines) passes.
pub struct Line<'a, A: Alphabet, H = DefaultHasher> {
    pub(super) text: &'a str,
    pub(super) target: Target<'a, A, H>,
}

/// What came of a [`Row`] or a [`Line`]. Return it to the checker.
#[must_use = "the checker prints nothing that it is not given back"]
pub struct Outcome<N>(pub(super) Result<(Seen, Verdict<N>), Fault>);

pub(super) type Verdict<N> = Result<(), Report<N>>;

/// The monitor, the row's index and under `--explain` the narrator, unless the row is only tried.
pub(super) type Target<'a, A, H> =
    Option<(&'a mut Monitor<A, H>, usize, Option<&'a mut Narrator<<A as Alphabet>::Name>>)>;

pub(super) enum Content<'a> {
    Csv(Columns<'a>),
    Json(&'a str, &'a Unescaped),
    /// For the user's own parser.
    Line(&'a str),
    /// No row, but a question about the type.
    Probe(Probe<'a>),
}

/// The user's event type, and the monitor behind it.
pub(super) trait Events {
    fn read(&mut self, content: Content<'_>, aim: Aim) -> Result<Seen, Fault>;

    fn ask(&mut self, probe: Probe<'_>) -> Result<(), Fault> {
        self.read(Content::Probe(probe), Aim::Try).map(drop)
    }
}

/// What becomes of a row's event.
#[derive(Clone, Copy)]
pub(super) enum Aim {
    /// It is dropped.
    Try,
    Check(Place),
}

/// What is left of an event once it is dropped.
#[derive(Clone, Copy)]
pub(super) struct Seen {
    pub fit: Fit,
    pub time: Option<Duration>,
}

/// How well a row and its event go together.
#[derive(Clone, Copy)]
pub(super) struct Fit {
    /// Names in the log show that the row is what it is taken for.
    pub is_named: bool,
    /// The row has more fields than the event.
    pub has_surplus: bool,
    /// `#[serde(other)]` has taken the row.
    pub unlisted: Option<Unlisted>,
}

/// A cell that names none of the variants that it should.
#[derive(Clone, Copy)]
pub(super) struct Unlisted {
    pub column: usize,
    pub variants: Names,
}

/// What a record has turned out to be. Every record is one of these, or ends the run.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    /// An event, with its time.
    Event(Option<Duration>),
    /// Well formed, and plainly about something else.
    OtherKind,
    /// A row that cannot be read, under `--skip-bad-rows`.
    Unread,
    /// A blank line, a title, a header or a comment.
    NoRow,
}

impl Fit {
    pub const WHOLE: Self = Self { is_named: true, has_surplus: false, unlisted: None };
}

/// Checks an event if there is a monitor, and gives its time.
#[inline]
fn check<A: Reads<E>, E, H: BuildHasher>(
    event: &E,
    target: Target<'_, A, H>,
) -> (Option<Duration>, Verdict<A::Name>) {
    match target {
        Some((monitor, index, None)) => (A::time(event), monitor.step_at(index, event)),
        Some((monitor, index, Some(narrator))) => {
            monitor.set_index(index);
            (A::time(event), narrator.step(monitor, event))
        }
        None => (A::time(event), Ok(())),
    }
}

impl<'a, A: Alphabet, H: BuildHasher> Row<'a, A, H> {
    /// Deserializes the row as an `E`, which may borrow from it, and checks that event.
    #[inline]
    pub fn read<E: Deserialize<'a>>(self) -> Outcome<A::Name>
    where
        A: Reads<E>,
    {
        let check = |event: &E| check(event, self.target);
        let checked = match self.content {
            Content::Csv(mut columns) => columns.read(check),
            Content::Json(line, unescaped) => {
                json::read(line, unescaped).map(|event| (Fit::WHOLE, check(&event)))
            }
            // The `time` clause is spared the made-up event.
            Content::Probe(probe) => E::deserialize(probe).map(|_| (Fit::WHOLE, (None, Ok(())))),
            Content::Line(_) => unreachable!("only a parser of the user's own is given lines"),
        };
        Outcome(checked.map(|(fit, (time, verdict))| (Seen { fit, time }, verdict)))
    }
}

impl<'a, A: Alphabet, H: BuildHasher> Line<'a, A, H> {
    /// Checks the event that `parser` makes of the line, which comes without its line end.
    ///
    /// `Ok(None)` stands for a line about something else, which is counted in a warning. An error
    /// ends the run with status 2, and is printed with the number of the line.
    pub fn parse<E, P: Display>(
        self,
        parser: impl FnOnce(&'a str) -> Result<Option<E>, P>,
    ) -> Outcome<A::Name>
    where
        A: Reads<E>,
    {
        Outcome(match parser(self.text) {
            Ok(Some(event)) => {
                let (time, verdict) = check(&event, self.target);
                Ok((Seen { fit: Fit::WHOLE, time }, verdict))
            }
            Ok(None) => Err(Cause::OtherKind(excerpt(self.text, 60)).into()),
            Err(problem) => Err(malformed(problem)),
        })
    }
}
