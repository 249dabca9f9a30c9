//! The forms in which the files in `generated/` compile patterns.

use nomre::{Event, Match, Name, Report, ViolationKind};
pub use nomre_oracle::case::{Case, Compiled};

use crate::script::{Brief, Observation, Step, violations};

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

// The macros below are expanded hundreds of times, and each closure or iterator in them would be
// compiled as often. These two functions are compiled once for each type of name.

/// The index and kind of each violation.
pub fn places<N>(result: Result<(), Report<N>>) -> Vec<(usize, ViolationKind)> {
    violations(result).iter().map(|it| (it.index(), it.kind())).collect()
}

pub fn ranges<N>(matches: &mut dyn Iterator<Item = Match<N>>) -> Vec<std::ops::Range<usize>> {
    matches.map(|it| it.range()).collect()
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
            let places = crate::case::places(pattern.check(events));
            (places, crate::case::ranges(&mut pattern.find_iter(events)))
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
                found.extend(crate::case::places(monitor.advance(now)));
                found.extend(crate::case::places(monitor.step(&own)));
            }
            found.extend(crate::case::places(monitor.finish()));
            found
        }
    };
    (@type $name:ident) => { nomre::Name };
}

macro_rules! observer {
    ($(with $values:expr;)? for $($pattern:tt)*) => {
        |script| {
            let monitor = nomre::nomre!(for $($pattern)*)$(.with($values))?.monitor();
            crate::script::observe_briefly(monitor, script, Ev::known)
        }
    };
}

/// An `Observer` and a `Restarter` of one pattern.
macro_rules! stateful {
    (for $($pattern:tt)*) => {{
        nomre::nomre! { static RULE: Rule = for $($pattern)*; }
        (
            |script| crate::script::observe_briefly(RULE.monitor(), script, Ev::known),
            |script, recovery| {
                crate::restarts::agrees(&RULE.monitor().with_recovery(recovery), script, Ev::known)
            },
        )
    }};
}

impl Ev {
    pub fn known(event: &Event) -> Self {
        Self::of(event).unwrap()
    }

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
