//! Is shown an event before the rules are, and makes each rule's forecast.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::Debug;
use core::hash::BuildHasher;

use nomre_runtime::layout::Layout;
use nomre_runtime::table::Table;
use nomre_runtime::{Event, Moment, PartsOf, Position};

use super::Key;
use super::entry::{Detail, Sight, Skip};
use super::forecast::{Arrival, Forecast};
use crate::checking::drive::Viewer;
use crate::checking::rules::Rules;
use crate::reports::message::{Quoted, WordedEvent};
use crate::reports::violation::Got;

pub struct Lookout<'a, L: Layout, H> {
    rules: &'a Rules<L, H>,
    key: Option<&'a Key>,
    is_uncovered: bool,
    /// One for each rule.
    pub forecasts: Vec<Forecast<L::Name>>,
    pub sight: Sight<L::Name>,
}

impl<'a, L: Layout, H: BuildHasher> Lookout<'a, L, H> {
    pub fn new(rules: &'a Rules<L, H>, key: Option<&'a Key>) -> Self {
        // A rule that is not shown the event has no atom with its letter.
        let forecasts = all_skip(rules.tables().len(), Skip::Unmentioned);
        let sight = Sight { label: None, names: Vec::new(), text: None };
        Self { rules, key, is_uncovered: false, forecasts, sight }
    }

    #[inline(never)]
    fn look(&mut self, rule: usize, event: Event<impl PartsOf<L::Name, L::Variables>>) {
        let (engine, position) = (self.rules.engine(rule), self.rules.index() as Position);
        let arrival = Arrival {
            engine,
            event,
            evidence: &engine.evidence(event, position),
            survey: &|route, found| engine.survey(route, event, found),
            now: self.rules.now().unwrap_or(Moment::NEVER),
        };
        self.forecasts[rule] = arrival.forecast(self.key);
    }
}

fn all_skip<N>(rules: usize, why: Skip) -> Vec<Forecast<N>> {
    (0..rules).map(|_| Forecast::Skipped(why, Detail::NONE)).collect()
}

impl<L: Layout, H: BuildHasher> Viewer<L::Name, L::Variables> for Lookout<'_, L, H> {
    fn see(
        &mut self,
        rule: usize,
        event: Event<impl PartsOf<L::Name, L::Variables>>,
        got: &dyn Fn() -> Got<L::Name>,
    ) {
        if !self.is_uncovered {
            self.look(rule, event.erased());
            self.sight.add(event.table(), got());
        }
    }

    fn uncovered(&mut self) {
        self.is_uncovered = true;
        self.forecasts = all_skip(self.forecasts.len(), Skip::Uncovered);
    }
}

impl<N: Debug> Sight<N> {
    /// Adds what one rule knows of the event. The rule that knows most describes it for all.
    fn add(&mut self, table: &'static Table, got: Got<N>) {
        let label = WordedEvent { table, got: &got }.to_string();
        let (names, text) = match got {
            Got::Event { names, .. } | Got::Form(_, names) => (names, None),
            Got::Text(text, names) => (names, Some(text)),
            Got::Unknown | Got::Open(_) | Got::Close => return,
        };
        if self.label.is_none() || names.len() > self.names.len() {
            let text = text.filter(|_| names.is_empty());
            *self = Self { label: Some(label), names, text };
        }
    }

    /// Adds the `Debug` of the user's own event, in which a key can still be sought.
    pub fn describe(&mut self, debug: Option<String>) {
        let Some(debug) = debug else { return };
        self.label.get_or_insert_with(|| Quoted(&format_args!("{debug}")).to_string());
        self.text = Some(format!("{debug} {}", self.text.take().unwrap_or_default()));
    }
}
