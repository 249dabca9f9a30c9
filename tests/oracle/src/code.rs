//! The guards and actions of random patterns, over their one variable `v`.

use std::fmt::{self, Display};

use fastrand::Rng;

/// The declaration of `v`.
pub const LET: &str = "let v: u8 = 0; ";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Guard {
    Equals(u8),
    Below(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    Set(u8),
    Flip(u8),
}

impl Guard {
    pub fn random(rng: &mut Rng) -> Self {
        if rng.bool() { Self::Equals(rng.u8(..2)) } else { Self::Below(rng.u8(1..4)) }
    }

    pub fn holds(self, v: u8) -> bool {
        match self {
            Self::Equals(value) => v == value,
            Self::Below(value) => v < value,
        }
    }
}

impl Action {
    pub fn random(rng: &mut Rng) -> Self {
        if rng.bool() { Self::Set(rng.u8(..3)) } else { Self::Flip(rng.u8(1..3)) }
    }

    pub fn apply(self, v: u8) -> u8 {
        match self {
            Self::Set(value) => value,
            Self::Flip(bits) => v ^ bits,
        }
    }
}

impl Display for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Equals(value) => write!(f, "[if v == {value}]"),
            Self::Below(value) => write!(f, "[if v < {value}]"),
        }
    }
}

impl Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Set(value) => write!(f, "[do v = {value}]"),
            Self::Flip(bits) => write!(f, "[do v ^= {bits}]"),
        }
    }
}
