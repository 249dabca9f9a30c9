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
        println!(
            "| work | nomre, {unit} | baseline, {unit} | ratio | to `std` |\n| --- | --- | --- | --- | --- |"
        );
        let filters = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
        Self { meter, rounds, filters }
    }

    /// Prints the median cost of each side, and their ratio.
    #[allow(dead_code, reason = "only the benchmark of speed has rows with one baseline")]
    pub fn duel<T>(
        &mut self,
        name: &str,
        inputs: impl FnOnce() -> Inputs<T>,
        ours: impl Fn(&T) -> bool,
        baseline: impl Fn(&T) -> bool,
    ) {
        self.measure(name, inputs, &[&ours, &baseline]);
    }

    /// Like `duel`, against the two baselines that `by_hand!` makes.
    pub fn contest<T>(
        &mut self,
        name: &str,
        inputs: impl FnOnce() -> Inputs<T>,
        ours: impl Fn(&T) -> bool,
        (baseline, on_std): (impl Fn(&T) -> bool, impl Fn(&T) -> bool),
    ) {
        self.measure(name, inputs, &[&ours, &baseline, &on_std]);
    }

    fn measure<T>(
        &self,
        name: &str,
        inputs: impl FnOnce() -> Inputs<T>,
        sides: &[&dyn Fn(&T) -> bool],
    ) {
        if !self.filters.is_empty() && !self.filters.iter().any(|it| name.contains(it)) {
            return;
        }
        let Inputs { timed, opposite } = inputs();
        let verdict = sides[1](&timed);
        assert!(
            sides.iter().all(|side| side(&timed) == verdict && side(&opposite) != verdict),
            "{name}"
        );
        drop(opposite);
        let mut costs = vec![Vec::new(); sides.len()];
        for _ in 0..self.rounds {
            for (side, costs) in sides.iter().zip(&mut costs).rev() {
                costs.push((self.meter)(&|| _ = black_box(side(black_box(&timed)))));
            }
        }
        let costs: Vec<_> = costs.into_iter().map(median).collect();
        let (ours, theirs) = (costs[0], costs[1]);
        let to_std = costs.get(2).map_or(String::new(), |on_std| format!("{:.2}", ours / on_std));
        println!("| {name} | {ours:.1} | {theirs:.1} | {:.2} | {to_std} |", ours / theirs);
    }
}
