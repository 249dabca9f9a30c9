//! Measures a pattern and its baseline in turns, so that both suffer the same noise.

use std::hint::black_box;

/// The cost of one call.
pub type Meter = fn(&dyn Fn()) -> f64;

pub struct Arena {
    meter: Meter,
    rounds: usize,
    /// Words from the command line. A row runs if its name has one, or if there are none.
    filters: Vec<String>,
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

fn median(mut costs: Vec<f64>) -> f64 {
    costs.sort_by(f64::total_cmp);
    costs[costs.len() / 2]
}

impl Arena {
    pub fn new(unit: &str, meter: Meter, rounds: usize) -> Self {
        println!("| work | nomre, {unit} | baseline, {unit} | ratio |\n| --- | --- | --- | --- |");
        let filters = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
        Self { meter, rounds, filters }
    }

    /// Prints the median cost of each side, and their ratio.
    pub fn duel<T>(
        &mut self,
        name: &str,
        inputs: impl FnOnce() -> Inputs<T>,
        ours: impl Fn(&T) -> bool,
        baseline: impl Fn(&T) -> bool,
    ) {
        if !self.filters.is_empty() && !self.filters.iter().any(|it| name.contains(it)) {
            return;
        }
        let Inputs { timed, opposite } = inputs();
        let verdict = baseline(&timed);
        assert_eq!([ours(&timed), !ours(&opposite), !baseline(&opposite)], [verdict; 3], "{name}");
        drop(opposite);
        let cost =
            |run: &dyn Fn(&T) -> bool| (self.meter)(&|| _ = black_box(run(black_box(&timed))));
        let (theirs, ours): (Vec<_>, Vec<_>) =
            (0..self.rounds).map(|_| (cost(&baseline), cost(&ours))).unzip();
        let (ours, theirs) = (median(ours), median(theirs));
        println!("| {name} | {ours:.1} | {theirs:.1} | {:.2} |", ours / theirs);
    }
}
