//! Translates between the states of a table and places in the pattern as written.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use nomre_runtime::table::{StateId, Table};

/// For each state of one table, the points that it stands for, sorted.
pub struct Places(Vec<Vec<&'static str>>);

impl Places {
    pub fn of(table: &Table) -> Self {
        let points: Vec<_> = table.origins.points.split(';').collect();
        let place = |numbers: &str| {
            let numbers = numbers.split(' ').map(|it| it.parse::<usize>().expect("it is a number"));
            let mut place: Vec<_> = numbers.map(|number| points[number]).collect();
            place.sort_unstable();
            place
        };
        Self(table.origins.states.split(';').map(place).collect())
    }

    pub fn of_state(&self, state: StateId) -> Vec<String> {
        self.0[usize::from(state.0)].iter().map(|&point| point.into()).collect()
    }

    /// The state for each of some places, or else a place that has none.
    pub fn states<'p>(&self, places: &'p [Vec<String>]) -> Result<Vec<StateId>, &'p [String]> {
        let states: BTreeMap<_, _> = self.0.iter().zip((0..=u16::MAX).map(StateId)).collect();
        let state = |place: &'p Vec<String>| {
            let points: Vec<_> = place.iter().map(String::as_str).collect();
            states.get(&points).copied().ok_or(&place[..])
        };
        places.iter().map(state).collect()
    }
}
