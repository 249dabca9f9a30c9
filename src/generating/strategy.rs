//! Generators as `proptest` strategies.

use core::fmt::Debug;

use fastrand::Rng;
use proptest::prelude::{Strategy, any};

use super::generate::Generator;
use crate::events::Trace;
use crate::theory::words::MWord;

/// With the `proptest` feature. A failing case shrinks to shorter members of the language.
impl Generator {
    /// A strategy for the m-words of [`words`](Self::words).
    pub fn word_strategy(self) -> impl Strategy<Value = MWord> {
        self.strategy(Self::word)
    }

    /// A strategy for the traces of [`traces`](Self::traces).
    ///
    /// ```
    /// use nomre::{Pattern, generate::Generator, nomre};
    /// use proptest::proptest;
    ///
    /// static FILES: Pattern = nomre!(each <f. Open(f) Close(f)>);
    /// proptest!(|(trace in Generator::new(&FILES).unwrap().trace_strategy())| {
    ///     assert_eq!(trace.len() % 2, 0);
    /// });
    /// ```
    pub fn trace_strategy(self) -> impl Strategy<Value = Trace> {
        self.strategy(Self::trace)
    }

    fn strategy<T: Debug>(self, make: fn(&Self, usize, &mut Rng) -> T) -> impl Strategy<Value = T> {
        let parameters = (0..=self.length, any::<u64>().no_shrink());
        parameters.prop_map(move |(length, seed)| make(&self, length, &mut Rng::with_seed(seed)))
    }
}
