//! A deterministic automaton tabulated over a few numbered symbols, for long inputs.

use alloc::vec::Vec;

use crate::table::{Hds, StateId};

/// How many symbols are read between looks at whether the run has died.
const STRIDE: usize = 4096;

/// The longest loop of the automaton whose repetitions are looked for.
const LONGEST_PERIOD: usize = 64;

/// The width of a state in a packed row.
const BITS: usize = 6;

/// The moves of an automaton on the symbols `0..symbols`.
#[derive(Debug)]
pub struct Dense {
    hds: Hds,
    moves: Moves,
}

/// Both forms add a dead state after the automaton's own.
#[derive(Debug)]
enum Moves {
    /// One word for each symbol, with the target of state `s` at bit `BITS * s`. A state is its own
    /// shift, so that a step waits for no load.
    Packed(Vec<u64>),
    /// One row for each state. A state is the offset of its row.
    Rows { targets: Vec<u32>, symbols: usize },
}

impl Dense {
    /// Tabulates `target`, unless the automaton is nondeterministic or needs over `budget` cells.
    pub fn new(
        hds: Hds,
        symbols: usize,
        budget: usize,
        target: impl Fn(StateId, usize) -> Option<StateId>,
    ) -> Option<Self> {
        let dead = hds.states.len();
        let cells = (dead + 1).checked_mul(symbols)?;
        if !hds.deterministic || symbols == 0 || cells > budget || u32::try_from(cells).is_err() {
            return None;
        }
        let target = |state: usize, symbol: usize| {
            let target = (state < dead).then(|| target(StateId(state as u16), symbol)).flatten();
            target.map_or(dead, |target| usize::from(target.0))
        };
        let moves = if (dead + 1) * BITS <= u64::BITS as usize {
            let field = |state, symbol| ((target(state, symbol) * BITS) as u64) << (state * BITS);
            let row = |symbol| (0..=dead).map(|state| field(state, symbol)).sum();
            Moves::Packed((0..symbols).map(row).collect())
        } else {
            let cell = |at| (target(at / symbols, at % symbols) * symbols) as u32;
            Moves::Rows { targets: (0..cells).map(cell).collect(), symbols }
        };
        Some(Self { hds, moves })
    }

    /// Whether the automaton accepts an input, whose items `symbol` numbers.
    #[inline]
    pub fn accepts<T: Copy + Eq>(&self, input: &[T], symbol: impl Fn(T) -> usize) -> bool {
        let state = match &self.moves {
            Moves::Packed(rows) => self.run(input, BITS, u64::BITS as usize - 1, |state, item| {
                rows[symbol(item)].wrapping_shr(state as u32) as usize
            }),
            Moves::Rows { targets, symbols } => {
                self.run(input, *symbols, usize::MAX, |state, item| {
                    targets[state + symbol(item)] as usize
                })
            }
        };
        self.hds.states.get(state).is_some_and(|state| state.accepting)
    }

    /// `step` works on states that are multiplied by `scale`, with anything outside `mask`.
    #[inline]
    fn run<T: Copy + Eq>(
        &self,
        input: &[T],
        scale: usize,
        mask: usize,
        step: impl Fn(usize, T) -> usize,
    ) -> usize {
        let mut state = 0;
        let mut rest = input;
        while !rest.is_empty() && state != self.hds.states.len() * scale {
            let stretch = &rest[..rest.len().min(STRIDE)];
            let mut states = stretch.iter().take(LONGEST_PERIOD).scan(state, |state, &item| {
                *state = step(*state, item) & mask;
                Some(*state)
            });
            // Words have no names to tell their rounds apart, so a loop often reads the very same
            // symbols again. Comparing memory is then several times faster than stepping.
            let period =
                if stretch.len() == STRIDE { states.position(|it| it == state) } else { None };
            let repeated = period.map(|last| (last + 1, STRIDE - STRIDE % (last + 1)));
            match repeated.filter(|&(period, end)| same(&stretch[period..end], stretch)) {
                Some((_, end)) => rest = &rest[end..],
                None => {
                    state = stretch.iter().fold(state, |state, &item| step(state, item)) & mask;
                    rest = &rest[stretch.len()..];
                }
            }
        }
        state / scale
    }
}

/// Whether one slice starts as the other does. With no early exit, the loop is vectorised.
#[inline]
fn same<T: Eq>(one: &[T], other: &[T]) -> bool {
    one.iter().zip(other).map(|(a, b)| u32::from(a != b)).sum::<u32>() == 0
}
