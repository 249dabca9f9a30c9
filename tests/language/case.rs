//! Compiled patterns, each with its source.

use nomre::{Event, Name, Pattern, Template, ViolationKind};

use crate::expr::Source;
use crate::script::{Brief, Observation, Step};

pub struct Case {
    pub text: &'static str,
    pub compiled: Compiled,
}

pub enum Compiled {
    Closed(Pattern),
    One(Template<1>),
    Two(Template<2>),
}

/// The index and kind of each violation, and the range of each match.
pub type Outcome = (Vec<(usize, ViolationKind)>, Vec<std::ops::Range<usize>>);

/// Runs a typed pattern.
pub type Twin = fn(&[Ev]) -> Outcome;

/// Runs a typed pattern's monitor on a script.
pub type Observer = fn(&[Step]) -> Vec<Observation<Brief>>;

/// Lists the violations of a typed pattern on the events that a trace stands for.
pub type TypedCheck = fn(&nomre::Trace) -> Vec<(usize, ViolationKind)>;

/// A pattern with its relatives.
pub struct Scripted {
    pub case: Case,
    /// With the alternatives in the opposite order, if there are any.
    pub mirror: Option<Case>,
    pub twin: Option<Observer>,
}

/// The letters of the random patterns that have typed twins.
#[derive(Debug)]
pub enum Ev {
    A,
    B,
    P(u8),
    R(u8),
    Q(u8, u8),
    S(u8, u8),
    T(u8, u8, u8),
    Noise,
}

macro_rules! case {
    (free $one:ident; $($rest:tt)*) => { case!(@One free $one; $($rest)*) };
    (free $one:ident, $two:ident; $($rest:tt)*) => { case!(@Two free $one, $two; $($rest)*) };
    (@$kind:ident $($pattern:tt)*) => {
        crate::case::Case {
            text: stringify!($($pattern)*),
            compiled: crate::case::Compiled::$kind(nomre::nomre!($($pattern)*)),
        }
    };
    ($($pattern:tt)*) => { case!(@Closed $($pattern)*) };
}

macro_rules! twin {
    ($(with $values:expr;)? for $($pattern:tt)*) => {
        |events| {
            let pattern = nomre::nomre!(for $($pattern)*)$(.with($values))?;
            let violations = pattern.check(events).err().into_iter().flatten();
            let violations = violations.map(|it| (it.index(), it.kind())).collect();
            (violations, pattern.find_iter(events).map(|it| it.range()).collect())
        }
    };
}

/// A pattern as it is written, over an enum of its own with these variants.
macro_rules! typed {
    ([$($letter:ident $(($($name:ident),*))?),*] $($pattern:tt)*) => {
        |trace| {
            enum Own { $($letter $(($(typed!(@type $name)),*))?,)* Unmentioned }
            let mut monitor = nomre::nomre!(for Own; $($pattern)*).monitor();
            let (mut found, mut now) = (Vec::new(), std::time::Duration::ZERO);
            for event in trace.iter() {
                let own = match (event.as_letter().unwrap(), event.names()) {
                    $((stringify!($letter), [$($($name),*)?]) => Own::$letter $(($($name.clone()),*))?,)*
                    // An enum has no misfits. `never` skips them, as it does letters that it lacks.
                    _ => Own::Unmentioned,
                };
                now = event.time().unwrap_or(now);
                found.extend(crate::script::violations(monitor.advance(now)));
                found.extend(crate::script::violations(monitor.step(&own)));
            }
            found.extend(crate::script::violations(monitor.finish()));
            found.iter().map(|it| (it.index(), it.kind())).collect()
        }
    };
    (@type $name:ident) => { nomre::Name };
}

macro_rules! observer {
    ($(with $values:expr;)? for $($pattern:tt)*) => {
        |script| {
            let monitor = nomre::nomre!(for $($pattern)*)$(.with($values))?.monitor();
            crate::script::observe_briefly(monitor, script, |event| Ev::of(event).unwrap())
        }
    };
}

/// Evaluates `$body` with the case's pattern, given values for its free names.
macro_rules! with {
    ($case:expr, $free:expr, |$pattern:ident| $body:expr) => {
        match &$case.compiled {
            crate::case::Compiled::Closed($pattern) => $body,
            crate::case::Compiled::One(template) => {
                let $pattern = &template.with([$free[0].clone()]);
                $body
            }
            crate::case::Compiled::Two(template) => {
                let $pattern = &template.with([$free[0].clone(), $free[1].clone()]);
                $body
            }
        }
    };
}

impl Case {
    pub fn source(&self) -> Source {
        Source::parse(self.text)
    }
}

impl Ev {
    /// A name is one character, and stands for its code.
    pub fn of(event: &Event) -> Option<Self> {
        let names: Vec<_> =
            event.names().iter().map(|it: &Name| it.as_str().as_bytes()[0]).collect();
        Some(match (event.as_letter()?, &names[..]) {
            ("A", []) => Self::A,
            ("B", []) => Self::B,
            ("Noise", []) => Self::Noise,
            ("P", &[a]) => Self::P(a),
            ("R", &[a]) => Self::R(a),
            ("Q", &[a, b]) => Self::Q(a, b),
            ("S", &[a, b]) => Self::S(a, b),
            ("T", &[a, b, c]) => Self::T(a, b, c),
            _ => return None,
        })
    }
}
