//! Saves and loads what a monitor counts, and matches its rules with those of a snapshot.

use alloc::string::String;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::hash::BuildHasher;

use nomre_runtime::layout::Layout;
use nomre_runtime::table::{LetterId, Table};
use nomre_runtime::{Moment, Outcome, Transfer};

use super::Rules;
use super::rule::{Health, Rule, Tally};
use super::shedding::Losses;
use crate::checking::limits::Limit;
use crate::checking::snapshot::codec::Codecs;
use crate::checking::snapshot::error::called;
use crate::checking::snapshot::format::{self, Owner, Stop, Time};
use crate::checking::snapshot::load::{LARGEST, Loader, require};
use crate::checking::snapshot::notation::Problem;
use crate::checking::snapshot::save::Saver;
use crate::checking::snapshot::{Changes, RestoreError};

impl<L: Layout<Variables: Default>, H: BuildHasher> Rules<L, H> {
    pub fn save(&self, codecs: &Codecs<L::Name, L::Variables>) -> Result<format::Monitor, Problem> {
        let mut rules = Vec::new();
        for (number, rule) in self.rules().enumerate() {
            let is_interrupted = self.is_in_user_code && !rule.health.is_stopped();
            let health = if is_interrupted { Health::Panicked } else { rule.health };
            let mut stored = rule.without_sessions(health, self.events);
            // A panic may have left a session half changed, and there is no verdict left to keep right.
            if health != Health::Panicked {
                let now = self.now().filter(|_| !health.is_stopped());
                let saved = Saver::new(&rule.engine, number, codecs, now).save(&mut stored);
                saved.map_err(|problem| in_rule(rule.engine.table(), &problem))?;
            }
            rules.push(stored);
        }
        rules.sort_by(by_name);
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
    pub fn load(
        &mut self,
        mut stored: format::Monitor,
        codecs: &Codecs<L::Name, L::Variables>,
    ) -> Result<Changes, RestoreError> {
        check_numbers(&mut stored).map_err(RestoreError::damaged)?;
        let format::Monitor { index, time, events, mut rules, .. } = stored;
        let mut changes = Changes::default();
        for (number, rule) in self.rules_mut().enumerate() {
            let table = rule.engine.table();
            rule.forget(time.is_some());
            let Some(same) = take_same(&mut rules, table) else {
                changes.afresh.push(called(table.name).into());
                continue;
            };
            rule.load_counts(&same);
            let loaded = Loader::new(&mut rule.engine, number, codecs).load(same);
            loaded.map_err(|problem| RestoreError::damaged(in_rule(table, &problem)))?;
        }
        for rule in rules {
            changes.dropped.push(called(rule.name.as_deref()).into());
        }

        (self.index, self.events, self.backward_steps) = (index, events, stored.backward_steps);
        (self.ignored, self.unmentioned) = (stored.ignored, stored.unmentioned);
        self.now = time.map_or(Moment::NEVER, |time| Moment::at(time.into()));
        let is_troubled = !self.all(|rule| rule.health == Health::Running);
        let mut soonest = Moment::NEVER;
        for rule in self.rules() {
            soonest = soonest.min(rule.engine.next_due());
        }
        self.soonest = soonest;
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

fn by_name(one: &format::Rule, other: &format::Rule) -> Ordering {
    one.name.cmp(&other.name)
}

/// Takes out the stored rule with a table's name, and gives it if it means what the table does.
fn take_same(stored: &mut Vec<format::Rule>, table: &Table) -> Option<format::Rule> {
    let namesake = stored.remove(stored.iter().position(|it| it.name.as_deref() == table.name)?);
    (namesake.meaning == table.meaning && namesake.lengths == lengths(table)).then_some(namesake)
}

/// The letters of a table's atoms that some event has had.
fn seen_letters(table: &Table, unseen: &[&str]) -> Vec<String> {
    let own = table.letters.iter().filter(|it| !it.forms.is_empty() && !it.text.is_empty());
    own.map(|letter| letter.text).filter(|text| !unseen.contains(text)).map(String::from).collect()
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
                letters: seen_letters(table, &counts.unseen),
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
        for text in &counts.letters {
            match table.letter(text) {
                LetterId::OTHER => {}
                letter => self.tally.see(letter),
            }
        }
    }
}
