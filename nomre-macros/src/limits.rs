//! The limits on a pattern. `docs/limits.md` states them for users.

/// The depth of the syntax tree, which bounds all recursion in this crate.
pub const DEPTH: usize = 128;

/// Binders open at once, and free names. A set of either fits in a `u64`.
pub const NAMES: usize = 64;

/// The arguments of one atom.
pub const ARGUMENTS: usize = 255;

/// The operands of one `&`. The automaton has a state for each set of them.
pub const OPERANDS: usize = 8;

/// Atoms, binders and operators, with counts, parts and `&` written out. All ids then fit in a `u16`.
pub const SIZE: usize = 20_000;

/// The transitions of one automaton.
pub const TRANSITIONS: usize = 50_000;

/// The steps that one construction may take. It keeps an unoptimised compiler under a second.
pub const WORK: usize = 400_000;

/// The tokens that can nest in one piece of Rust syntax, which syn parses by recursion.
pub const RUST_TOKENS: usize = 256;
