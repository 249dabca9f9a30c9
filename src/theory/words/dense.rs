//! A deterministic automaton tabulated over a few numbered symbols, for long inputs.

use alloc::vec::Vec;

use nomre_runtime::table::{Hds, StateId};

/// How many symbols are read between looks at whether the run has died.
const STRIDE: usize = 4096;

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
    pub fn accepts<T: Copy>(&self, input: &[T], symbol: impl Fn(T) -> usize) -> bool {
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
    fn run<T: Copy>(
        &self,
        input: &[T],
        scale: usize,
        mask: usize,
        step: impl Fn(usize, T) -> usize,
    ) -> usize {
        let mut state = 0;
        for stretch in input.chunks(STRIDE) {
            if state == self.hds.states.len() * scale {
                break;
            }
            state = stretch.iter().fold(state, |state, &item| step(state, item)) & mask;
        }
        state / scale
    }
}
