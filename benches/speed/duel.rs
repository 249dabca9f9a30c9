//! Times a pattern and its baseline in turns, so that both suffer the same noise.

use std::cell::LazyCell;
use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};

pub struct Arena {
    criterion: Criterion,
    rows: Vec<String>,
}

/// What both sides are timed on, and a variant of it on which both must give the other verdict.
pub struct Inputs<T> {
    pub timed: T,
    pub opposite: T,
}

impl<T: Clone> Inputs<Vec<T>> {
    /// The opposite input has `fault` inserted in the middle.
    pub fn spoiled(timed: Vec<T>, fault: impl FnOnce(&[T]) -> T) -> Self {
        let mut opposite = timed.clone();
        opposite.insert(timed.len() / 2, fault(&timed));
        Self { timed, opposite }
    }
}

fn time(run: impl FnOnce() -> bool) -> Duration {
    let start = Instant::now();
    black_box(run());
    start.elapsed()
}

fn median(mut times: Vec<Duration>) -> f64 {
    times.sort_unstable();
    times[times.len() / 2].as_secs_f64()
}

impl Arena {
    pub fn new() -> Self {
        let criterion =
            Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300));
        Self {
            criterion: criterion.measurement_time(Duration::from_secs(2)).configure_from_args(),
            rows: Vec::new(),
        }
    }

    /// Criterion reports the time of `ours`. The ratio is that of the two medians.
    pub fn duel<T>(
        &mut self,
        name: &str,
        inputs: impl FnOnce() -> Inputs<T>,
        ours: impl Fn(&T) -> bool,
        baseline: impl Fn(&T) -> bool,
    ) {
        let input = LazyCell::new(|| {
            let Inputs { timed, opposite } = inputs();
            let verdict = baseline(&timed);
            assert_eq!(
                [ours(&timed), !ours(&opposite), !baseline(&opposite)],
                [verdict; 3],
                "{name}"
            );
            timed
        });
        let (mut our_times, mut their_times) = (Vec::new(), Vec::new());
        let mut group = self.criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat).bench_function("nomre", |bencher| {
            let input = &*input;
            bencher.iter_custom(|iterations| {
                for _ in 0..iterations {
                    their_times.push(time(|| baseline(black_box(input))));
                    our_times.push(time(|| ours(black_box(input))));
                }
                our_times.iter().rev().zip(0..iterations).map(|(time, _)| time).sum()
            });
        });
        group.finish();
        if !our_times.is_empty() {
            let (ours, theirs) = (median(our_times), median(their_times));
            self.rows.push(format!(
                "| {name} | {:.2} | {:.2} | {:.4} |",
                ours * 1e3,
                theirs * 1e3,
                ours / theirs
            ));
        }
    }

    pub fn print_ratios(&self) {
        println!(
            "| work | nomre, ms | baseline, ms | ratio |\n| --- | --- | --- | --- |\n{}",
            self.rows.join("\n")
        );
    }
}
