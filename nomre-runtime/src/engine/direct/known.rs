//! What is a constant in a direct step.
//!
//! For a typed pattern the step is compiled once for each letter, and parts of it once for each of
//! the letter's first cases. `const` conditions on these facts keep the parts that a case has no use
//! for from being compiled at all. Without constants, everything may be needed.

use crate::table::{By, Case, Check, Letter, LetterId, Mode, Route, Table};

pub type Fixed = Option<(&'static Table, LetterId)>;

/// How many cases, and checks of a case, are written out. As the number of a case it means any.
pub const ANY: usize = 4;

/// Repeats a statement for the numbers below [`ANY`]. The optimiser cannot be trusted to unroll a
/// loop with a large body.
macro_rules! written_out {
    ($number:ident => $statement:expr) => {
        written_out!($number => $statement; 0 1 2 3)
    };
    ($number:ident => $statement:expr; $($value:literal)*) => {$({
        const $number: usize = $value;
        $statement
    })*};
}
pub(super) use written_out;

/// Which runs the events of a letter go to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// The letter has no cases.
    Unknown,
    One,
    Many,
}

impl Reach {
    #[inline(always)]
    pub const fn of(table: &Table, letter: &Letter) -> Self {
        match (letter.routes, table.mode) {
            _ if letter.cases.is_empty() => Self::Unknown,
            (_, Mode::Whole) => Self::One,
            ([Route { by: By::SomeKeys(_) | By::Nothing(_), .. }], _) | (_, Mode::Never) => {
                Self::Many
            }
            _ => Self::One,
        }
    }
}

/// What the events of a letter may need.
pub struct OfLetter {
    pub one: bool,
    pub many: bool,
    pub routes: usize,
    pub by_keys: bool,
    pub by_index: bool,
    pub by_nothing: bool,
    pub never: bool,
    pub remembers: bool,
    /// Whether some case is no constant.
    pub more_cases: bool,
}

pub const fn letter(fixed: Fixed) -> OfLetter {
    let Some((table, id)) = fixed else {
        let [one, many, by_keys, by_index, by_nothing, never, remembers, more_cases] = [true; 8];
        return OfLetter {
            one,
            many,
            routes: 0,
            by_keys,
            by_index,
            by_nothing,
            never,
            remembers,
            more_cases,
        };
    };
    let letter = &table.letters[id.0 as usize];
    let mut known = OfLetter {
        one: matches!(Reach::of(table, letter), Reach::One),
        many: matches!(Reach::of(table, letter), Reach::Many),
        routes: letter.routes.len(),
        by_keys: false,
        by_index: false,
        by_nothing: false,
        never: matches!(table.mode, Mode::Never),
        remembers: table.remembers(),
        more_cases: letter.cases.len() > ANY,
    };
    let mut routes = letter.routes;
    while let [route, rest @ ..] = routes {
        match route.by {
            By::AllKeys { .. } => known.by_keys = true,
            By::SomeKeys(_) | By::Holder(..) => known.by_index = true,
            By::Nothing(_) => known.by_nothing = true,
        }
        routes = rest;
    }
    known
}

/// What a case may need.
pub struct OfCase {
    /// The case, if it is a constant.
    pub case: Option<&'static Case>,
    /// How many of its checks are constants, and whether it has others.
    pub checks: usize,
    pub more_checks: bool,
    /// For each of the former, whether it looks at the history.
    pub unseen: [bool; ANY],
    pub starts: bool,
    pub ends: bool,
    /// Whether the run lives on, and is not as it was.
    pub moves: bool,
    /// Whether names or variables change.
    pub writes: bool,
    pub refiles: usize,
    pub timed: bool,
    pub carries: usize,
}

pub const fn case(fixed: Fixed, number: usize) -> OfCase {
    let [more_checks, starts, ends, moves, writes, timed] = [true; 6];
    let (case, checks, unseen, refiles, carries) = (None, 0, [false; ANY], ANY, ANY);
    let any = OfCase {
        case,
        checks,
        more_checks,
        unseen,
        starts,
        ends,
        moves,
        writes,
        refiles,
        timed,
        carries,
    };
    let Some((table, id)) = fixed else { return any };
    let cases = table.letters[id.0 as usize].cases;
    if number >= ANY || number >= cases.len() {
        return any;
    }
    let (case, mut unseen, mut at) = (&cases[number], unseen, 0);
    let effect = &case.effect;
    while at < ANY && at < effect.checks.len() {
        unseen[at] = matches!(effect.checks[at], Check::Unseen(_));
        at += 1;
    }
    OfCase {
        case: Some(case),
        checks: at,
        more_checks: effect.checks.len() > ANY,
        unseen,
        starts: case.starts.is_some(),
        ends: case.ends,
        moves: !case.ends && !effect.idle,
        writes: !effect.takes.is_empty() || effect.clears.0 != 0 || effect.action.is_some(),
        refiles: case.refiles.len(),
        timed: table.is_timed(),
        carries: case.carries.len(),
    }
}
