//! Where a row meets the user's event type.
//!
//! An event may borrow from its row, so its type has a lifetime that no type parameter of the
//! checker could name. A closure names it instead, once for each row.

use core::fmt::Display;
use core::hash::BuildHasher;
use std::string::ToString;

use serde::Deserialize;
use serde::de::value::StrDeserializer;

use super::csv::Columns;
use super::failure::Fault;
use super::json::{self, JsonLines};
use super::output::excerpt;
use super::shape::Shape;
use crate::{Alphabet, DefaultHasher, Monitor, Reads, Report};

/// A row of CSV or a line of JSON, which [`Checker::run`](super::Checker::run) passes.
pub struct Row<'a, A: Alphabet, H = DefaultHasher> {
    pub(super) content: Content<'a>,
    /// The monitor and the row's line, unless the row is only tried.
    pub(super) target: Option<(&'a mut Monitor<A, H>, usize)>,
}

pub(super) enum Content<'a> {
    Csv(Columns<'a>),
    Json(&'a mut JsonLines, &'a str),
    /// No row, but a question about the type.
    Question(&'a mut Answer),
}

pub(super) struct Answer {
    pub shape: Shape,
    pub takes_any_json: bool,
    /// It is an enum whose last variant is `#[serde(other)]`.
    pub catches_all: bool,
    /// The field that names the variant, if it is an enum with `#[serde(tag)]`.
    pub tag: Option<&'static str>,
}

/// A line in a format of your own, which [`Checker::run_lines`](super::Checker::run_lines) passes.
pub struct Line<'a, A: Alphabet, H = DefaultHasher> {
    pub(super) text: &'a str,
    pub(super) number: usize,
    pub(super) monitor: &'a mut Monitor<A, H>,
}

/// What came of a [`Row`] or a [`Line`]. Return it to the checker.
#[must_use = "the checker prints nothing that it is not given back"]
pub struct Outcome<N>(pub(super) Result<(Fit, Verdict<N>), Fault>);

pub(super) type Verdict<N> = Result<(), Report<N>>;

/// How well a row and its event go together.
#[derive(Clone, Copy)]
pub struct Fit {
    /// Names in the log show that the row is what it is taken for.
    pub named: bool,
    /// The row has more fields than the event.
    pub surplus: bool,
}

impl Fit {
    const WHOLE: Self = Self { named: true, surplus: false };
}

impl<'a, A: Alphabet, H: BuildHasher> Row<'a, A, H> {
    /// Deserializes the row as an `E`, which may borrow from it, and checks that event.
    #[inline]
    pub fn read<E: Deserialize<'a>>(self) -> Outcome<A::Name>
    where
        A: Reads<E>,
    {
        let step =
            |event: &E| self.target.map_or(Ok(()), |(monitor, line)| monitor.step_at(line, event));
        Outcome(match self.content {
            Content::Csv(mut columns) => columns.read(step),
            Content::Json(json, line) => json.read(line).map(|event| (Fit::WHOLE, step(&event))),
            Content::Question(answer) => {
                answer.shape = Shape::of::<E>();
                answer.tag = json::tag::<E>();
                answer.catches_all = matches!(answer.shape, Shape::Enum)
                    && E::deserialize(StrDeserializer::<Fault>::new("\0")).is_ok();
                answer.takes_any_json = answer.catches_all || json::takes_anything::<E>();
                Err(Fault::NoHeader)
            }
        })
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
            Ok(Some(event)) => Ok((Fit::WHOLE, self.monitor.step_at(self.number, &event))),
            Ok(None) => Err(Fault::Foreign(excerpt(self.text, 60))),
            Err(problem) => Err(Fault::Malformed(problem.to_string())),
        })
    }
}
