//! Generators as `proptest` strategies.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::time::Duration;

use crate::theory::words::matcher::Occurrence;
use fastrand::Rng;
use hashbrown::HashMap;
use nomre_runtime::table::{Mode, StateId};
use proptest::prelude::{Strategy, any};
use proptest::strategy::{NewTree, ValueTree};
use proptest::test_runner::TestRunner;

use super::course::errands;
use super::edit::NearMiss;
use super::generator::{Generator, PATIENCE, as_word};
use super::shrink::{Case, Positions, Shrinker};
use super::source::{Source, Step};
use super::traces::Traces;
use super::typed::TypedGenerator;
use crate::checking::drive::Reads;
use crate::checking::monitor::Monitor;
use crate::checking::typed::Typed;
use crate::events::Trace;
use crate::theory::language::error::Error;
use crate::theory::language::subject::{self, Subject, Symbol};
use crate::theory::words::MWord;

const NO_CASE: &str = "the generator has no case: a timed pattern may have no words, and a closure \
                       must give the same event for the same draft";

/// With the `proptest` feature. A failing case shrinks by losing whole sessions and turns of loops,
/// and stays a member, or a near miss of the same kind.
impl Generator {
    /// A strategy for the m-words of [`words`](Self::words).
    #[inline]
    pub fn word_strategy(self) -> impl Strategy<Value = MWord> {
        Seeded(move |seed| {
            let (subject, mut rng) = (self.traces.source().clone(), Rng::with_seed(seed));
            let Some(words) = &self.words else {
                let mut traces = self.traces.members(seed).take(PATIENCE);
                let word = |traces: &Traces<_>, steps| as_word(traces.source(), steps).map(cloned);
                return traces.find_map(|steps| shrinker(&self.traces, steps, word));
            };
            let errand = errands(&words.goals, self.traces.length, rng.fork()).next()?;
            let symbols = words.walk(errand, &mut rng);
            Shrinker::new(symbols.len(), Vec::new(), move |kept| {
                member(&subject, kept.iter().map(|&at| symbols[at].clone()).collect()).map(cloned)
            })
        })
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
    #[inline]
    pub fn trace_strategy(self) -> impl Strategy<Value = Trace> {
        members(self.traces)
    }

    /// A strategy for the traces of [`near_misses`](Self::near_misses).
    ///
    /// # Errors
    ///
    /// If none can be found.
    #[inline]
    pub fn near_miss_strategy(self) -> Result<impl Strategy<Value = NearMiss<Trace>>, Error> {
        misses(self.traces)
    }
}

/// With the `proptest` feature. Cases shrink as those of a [`Generator`] do.
impl<S: Typed + Reads<E> + 'static, E: Debug + 'static> TypedGenerator<S, E> {
    /// A strategy for the traces of [`traces`](Self::traces).
    ///
    /// ```
    /// use nomre::{generate::TypedGenerator, nomre};
    /// use proptest::proptest;
    ///
    /// #[derive(Debug)]
    /// enum Io { Open(u64), Close(u64) }
    ///
    /// let files = nomre!(for Io; each <f: u64. Open(f) Close(f)>);
    /// let generator = TypedGenerator::new(&files, |draft| match draft.letter() {
    ///     "Open" => Io::Open(draft.name()),
    ///     _ => Io::Close(draft.name()),
    /// });
    /// proptest!(|(events in generator.unwrap().trace_strategy())| {
    ///     assert!(!matches!(events.last(), Some(Io::Open(_))));
    /// });
    /// ```
    pub fn trace_strategy(self) -> impl Strategy<Value = Vec<E>> {
        members(self.traces)
    }

    /// A strategy for the traces of [`near_misses`](Self::near_misses).
    ///
    /// # Errors
    ///
    /// If none can be found.
    pub fn near_miss_strategy(self) -> Result<impl Strategy<Value = NearMiss<Vec<E>>>, Error> {
        misses(self.traces)
    }
}

fn members<S: Source + 'static, T>(traces: Traces<S>) -> impl Strategy<Value = T>
where
    T: FromIterator<S::Event> + Debug,
{
    Seeded(move |seed| {
        shrinker(&traces, traces.members(seed).next()?, |traces, steps| {
            let monitor = traces.source().replay(&steps).ok().filter(Monitor::is_complete)?;
            // An event without its session may still match, but is none that a walk would make.
            let has_never = traces.source().tables().iter().any(|it| it.mode == Mode::Never);
            let traces = (has_never || monitor.ignored() == 0).then(|| traces.clone())?;
            Some(Box::new(move || traces.source().events(&steps)))
        })
    })
}

fn misses<S: Source + 'static, T>(
    traces: Traces<S>,
) -> Result<impl Strategy<Value = NearMiss<T>>, Error>
where
    T: FromIterator<S::Event> + Debug,
{
    let first = traces.first_miss()?;
    Ok(Seeded(move |seed| {
        let NearMiss { trace, kind, .. } = traces.misses(first.clone(), seed).next()?;
        shrinker(&traces, trace, move |traces, steps| {
            let miss = NearMiss::of(traces.source(), steps).filter(|miss| miss.kind == kind)?;
            let traces = traces.clone();
            Some(Box::new(move || miss.events(traces.source())))
        })
    }))
}

fn cloned(word: MWord) -> Case<MWord> {
    Box::new(move || word.clone())
}

/// Shrinks a trace to those of which `case` makes one.
fn shrinker<S: Source + 'static, T>(
    traces: &Traces<S>,
    steps: Vec<Step<S>>,
    case: impl Fn(&Traces<S>, Vec<Step<S>>) -> Option<Case<T>> + 'static,
) -> Option<Shrinker<T>> {
    let (traces, groups) = (traces.clone(), groups(traces.source(), &steps));
    Shrinker::new(steps.len(), groups, move |kept| {
        let on_time = kept.iter().map(|&at| steps[at].clone()).collect();
        case(&traces, on_time).or_else(|| case(&traces, closed_up(&steps, kept)?))
    })
}

/// The events of each session, and those with each name.
fn groups<S: Source>(source: &S, steps: &[Step<S>]) -> Vec<Positions> {
    let mut groups = HashMap::<_, Positions>::new();
    for (at, step) in steps.iter().enumerate() {
        let names = source.sight(&step.recipe, step.time).names.into_iter();
        for key in names.map(|(_, name)| Err(name)).chain([Ok(&step.keys)]) {
            let group = groups.entry(key).or_default();
            group.extend((group.last() != Some(&at)).then_some(at));
        }
    }
    groups.into_values().collect()
}

/// The kept events without the pauses before the others, if there were any. A lost heartbeat would
/// otherwise leave a gap that is too long.
fn closed_up<S: Source>(steps: &[Step<S>], kept: &[usize]) -> Option<Vec<Step<S>>> {
    let mut time = Duration::ZERO;
    let closed = kept.iter().map(|&at| {
        time += steps[at].time - steps[..at].last().map_or(Duration::ZERO, |it| it.time);
        Step { time, ..steps[at].clone() }
    });
    let closed = closed.collect();
    (time < steps[*kept.last()?].time).then_some(closed)
}

/// The word with these symbols, if it is one and the pattern matches it.
fn member(subject: &Subject, symbols: Vec<Symbol>) -> Option<MWord> {
    let (mut states, mut depth) = (vec![StateId::START], 0_usize);
    for symbol in &symbols {
        let is_loose = |name: &Occurrence<_>| matches!(*name, Occurrence::Bound(it) if it >= depth);
        match symbol {
            Symbol::Open(_) => depth += 1,
            Symbol::Close => depth = depth.checked_sub(1)?,
            Symbol::Event(event) if event.names().iter().any(is_loose) => return None,
            Symbol::Event(_) => {}
        }
        states = subject.after(&states, symbol).ok()?;
    }
    subject.matcher().ok()?.accepts(&states).then(|| subject::word(symbols))
}

/// A strategy whose cases depend on one seed, which `proptest` can save and replay.
struct Seeded<F>(F);

impl<T: Debug, F: Fn(u64) -> Option<Shrinker<T>>> Strategy for Seeded<F> {
    type Tree = Shrinker<T>;
    type Value = T;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let seed = any::<u64>().new_tree(runner)?.current();
        (self.0)(seed).ok_or_else(|| NO_CASE.into())
    }
}

impl<F> Debug for Seeded<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generated").finish_non_exhaustive()
    }
}
