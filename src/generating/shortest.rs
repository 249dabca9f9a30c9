//! A pattern's m-words in order of length.

use alloc::collections::BinaryHeap;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

use nomre_runtime::table::StateId;

use super::course::Course;
use crate::theory::language::alphabet::Alphabet;
use crate::theory::language::error::Budget;
use crate::theory::language::subject::{Mark, Subject, Symbol, Trail};
use crate::theory::words::MWord;

/// The greatest prefix is the next to extend.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Prefix {
    /// The length of its shortest completion. It is exact, so no extension is wasted.
    completed: Reverse<usize>,
    length: usize,
    last: Reverse<Option<Mark>>,
    states: Vec<StateId>,
}

pub(super) fn words<'a>(subject: &'a Subject, course: &'a Course) -> impl Iterator<Item = MWord> {
    let prefix = move |states: Vec<StateId>, length, last| {
        let left = states.iter().filter_map(|&state| course.ends.of(state)).min()?;
        Some(Prefix { completed: Reverse(length + left), length, last: Reverse(last), states })
    };
    let mut pending: BinaryHeap<_> = prefix(vec![StateId::START], 0, None).into_iter().collect();
    let mut trail = Trail::default();
    core::iter::from_fn(move || {
        loop {
            let Prefix { completed, length, last: Reverse(last), states } = pending.pop()?;
            for symbol in
                Alphabet::symbols(&[(subject, &states)], &mut Budget::new(Budget::DEFAULT)).ok()?
            {
                let next = subject.after(&states, &symbol).ok()?;
                if !next.is_empty()
                    && !matches!(&symbol, Symbol::Event(event) if subject.skips(event))
                {
                    pending.extend(prefix(next, length + 1, Some(trail.extend(last, symbol))));
                }
            }
            if completed.0 == length {
                return Some(trail.word(last));
            }
        }
    })
}
