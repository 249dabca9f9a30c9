//! What generators make: its variety, its times, its faults, and how it shrinks.

mod near_misses;
#[cfg(feature = "proptest")]
mod shrinking;
mod time;
mod typed;
mod variety;

use nomre::generate::Generator;
use nomre::{Event, Pattern, Trace};

/// So many traces of a pattern, all of which it matches.
fn traces(pattern: Pattern, count: usize) -> Vec<Trace> {
    let traces: Vec<_> = Generator::new(&pattern).unwrap().traces(1).take(count).collect();
    traces.iter().for_each(|trace| pattern.assert_match(trace));
    traces
}

fn with_letter<'a>(trace: &'a [Event], letter: &'a str) -> impl Iterator<Item = &'a Event> {
    trace.iter().filter(move |event| event.as_letter() == Some(letter))
}

fn count(trace: &[Event], letter: &str) -> usize {
    with_letter(trace, letter).count()
}
