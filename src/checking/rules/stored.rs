//! Saves and loads what a monitor counts, and matches its rules with those of a snapshot.

use alloc::string::String;
use alloc::vec::Vec;
use core::hash::BuildHasher;

use nomre_runtime::layout::Layout;
use nomre_runtime::table::{LetterId, Table};
use nomre_runtime::{Moment, Outcome};

use super::Rules;
use super::rule::{Health, Rule, Tally};
use super::shedding::Losses;
use crate::checking::drive::Alphabet;
use crate::checking::limits::Limit;
use crate::checking::snapshot::error::called;
use crate::checking::snapshot::format::{self, Owner, Stop, Time};
use crate::checking::snapshot::load::{LARGEST, Loader, require};
use crate::checking::snapshot::names::NameCodec;
use crate::checking::snapshot::notation::Problem;
use crate::checking::snapshot::save::Saver;
use crate::checking::snapshot::{Changes, RestoreError};

impl<L: Layout, H: BuildHasher> Rules<L, H> {
    pub fn save<A>(&self, names: &NameCodec<L::Name>) -> Result<format::Monitor, Problem>
    where
        A: Alphabet<Layout = L, Name = L::Name, Variables = L::Variables>,
    {
        let mut rules = Vec::new();
        for (number, rule) in self.rules().enumerate() {
            let is_interrupted = self.is_in_user_code && !rule.health.is_stopped();
            let health = if is_interrupted { Health::Panicked } else { rule.health };
            let mut stored = rule.without_sessions(health, self.events);
            // A panic may have left a session half changed, and there is no verdict left to keep right.
            if health != Health::Panicked {
                let now = self.now().filter(|_| !health.is_stopped());
                let saved = Saver::<A, H>::new(&rule.engine, number, names, now).save(&mut stored);
                saved.map_err(|problem| in_rule(rule.engine.table(), &problem))?;
            }
            rules.push(stored);
        }
        rules.sort_by(|one, other| one.name.cmp(&other.name));
        Ok(format::Monitor {
            owner: Owner::Nothing,
            index: self.index,
            time: self.now().and_then(Moment::instant).map(Time::from),
            events: self.events,
            ignored: self.ignored,
            unmentioned: self.unmentioned,
            backward_steps: self.backward_steps,
            rules,
        })
    }

    /// Replaces all that it knows. After an error it is of no use.
    pub fn load<A>(
        &mut self,
        mut stored: format::Monitor,
        names: &NameCodec<L::Name>,
    ) -> Result<Changes, RestoreError>
    where
        A: Alphabet<Layout = L, Name = L::Name, Variables = L::Variables>,
    {
        check_numbers(&mut stored).map_err(RestoreError::damaged)?;
        let format::Monitor { index, time, events, mut rules, .. } = stored;
        let mut changes = Changes::default();
        for (number, rule) in self.rules_mut().enumerate() {
            let table = rule.engine.table();
            rule.forget(time.is_some());
            let namesake = rules.iter().position(|it| it.name.as_deref() == table.name);
            let Some(same) = namesake.map(|at| rules.remove(at)).filter(|it| means(it, table))
            else {
                changes.afresh.push(called(table.name).into());
                continue;
            };
            rule.load_counts(&same);
            let loaded = Loader::<A, H>::new(&mut rule.engine, number, names).load(same);
            loaded.map_err(|problem| RestoreError::damaged(in_rule(table, &problem)))?;
        }
        changes.dropped.extend(rules.iter().map(|rule| called(rule.name.as_deref()).into()));

        (self.index, self.events, self.backward_steps) = (index, events, stored.backward_steps);
        (self.ignored, self.unmentioned) = (stored.ignored, stored.unmentioned);
        self.now = time.map_or(Moment::NEVER, |time| Moment::at(time.into()));
        let soonest = self.engines().map(|engine| engine.next_due()).min();
        let is_troubled = self.rules().any(|rule| rule.health != Health::Running);
        self.soonest = soonest.unwrap_or(Moment::NEVER);
        (self.is_troubled, self.is_in_user_code) = (is_troubled, false);
        Ok(changes)
    }
}

fn in_rule(table: &Table, problem: &Problem) -> Problem {
    Problem::new(format_args!("in `{}`, {problem}", table.name.unwrap_or(table.text)))
}

fn lengths(table: &Table) -> Vec<Option<Time>> {
    table.clocks.iter().map(|clock| clock.length.map(Time::from)).collect()
}

/// Whether a stored rule means what a table does.
fn means(stored: &format::Rule, table: &Table) -> bool {
    stored.meaning == table.meaning && stored.lengths == lengths(table)
}

/// Refuses the counts and indices with which a monitor's sums would overflow.
fn check_numbers(stored: &mut format::Monitor) -> Result<(), Problem> {
    let format::Monitor { index, events, ignored, unmentioned, backward_steps, .. } = *stored;
    let mut largest = index.max(events).max(ignored).max(unmentioned).max(backward_steps);
    stored.visit_indices(&mut |index| largest = largest.max(*index));
    for format::Rule { counts, .. } in &stored.rules {
        largest = largest.max(counts.started).max(counts.shed);
        let noticed = counts.read.saturating_add(counts.misfit).saturating_add(counts.refused);
        require(noticed <= events, "a rule has counted more events than there were")?;
    }
    require(largest <= LARGEST, "a count or an index is too large")
}

impl<L: Layout, H: BuildHasher> Rule<L, H> {
    /// All that is stored of it but what its engine holds, in a monitor that has had so many events.
    fn without_sessions(&self, health: Health, events: u64) -> format::Rule {
        let (table, counts) = (self.engine.table(), self.counts(events));
        let own = table.letters.iter().filter(|it| !it.forms.is_empty() && !it.text.is_empty());
        let seen = own.map(|letter| letter.text).filter(|text| !counts.unseen.contains(text));
        format::Rule {
            name: table.name.map(String::from),
            meaning: table.meaning.into(),
            lengths: lengths(table),
            stopped: match health {
                Health::Running | Health::WithoutTime => None,
                Health::Panicked => Some(Stop::Panicked),
                Health::OverLimit(Limit::Sessions, most) => Some(Stop::Sessions(most as u64)),
                Health::OverLimit(Limit::Names, most) => Some(Stop::Names(most as u64)),
                Health::OverLimit(Limit::Threads, most) => Some(Stop::Threads(most as u64)),
            },
            violated: self.is_violated,
            guessed: self.engine.has_guessed(),
            counts: format::Counts {
                read: counts.read,
                misfit: counts.misfit,
                refused: counts.refused,
                started: counts.started,
                shed: self.losses.count,
                unshed: self.losses.surplus,
                letters: seen.map(String::from).collect(),
            },
            history: Vec::new(),
            places: Vec::new(),
            sessions: Vec::new(),
        }
    }

    /// Becomes as it was before the first event, in a monitor that `has_time` or not.
    fn forget(&mut self, has_time: bool) {
        let table = self.engine.table();
        self.engine.reset(0, false);
        // A panic may have left some.
        drop(self.reporter.take_news());
        self.reporter.must_shed_to = None;
        let lacks_time = table.is_timed() && !has_time;
        self.health = if lacks_time { Health::WithoutTime } else { Health::Running };
        (self.tally, self.losses, self.is_violated) = (Tally::new(table), Losses::default(), false);
    }

    fn load_counts(&mut self, stored: &format::Rule) {
        let (table, counts) = (self.engine.table(), &stored.counts);
        let over =
            |limit, most: u64| Health::OverLimit(limit, most.try_into().unwrap_or(usize::MAX));
        self.health = match stored.stopped {
            None => self.health,
            Some(Stop::Panicked) => Health::Panicked,
            Some(Stop::Sessions(most)) => over(Limit::Sessions, most),
            Some(Stop::Names(most)) => over(Limit::Names, most),
            Some(Stop::Threads(most)) => over(Limit::Threads, most),
        };
        self.is_violated = stored.violated;
        self.engine.reset(counts.started, stored.guessed);
        self.losses = Losses { count: counts.shed, surplus: counts.unshed };
        self.tally.set(Outcome::Read, counts.read);
        self.tally.set(Outcome::Misfit, counts.misfit);
        self.tally.set(Outcome::Refused, counts.refused);
        let seen = counts.letters.iter().map(|text| table.letter(text));
        seen.filter(|&letter| letter != LetterId::OTHER).for_each(|letter| self.tally.see(letter));
    }
}
