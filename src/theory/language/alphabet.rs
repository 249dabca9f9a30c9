//! Finitely many events that stand for all: one for each set of some atoms that can read an event.

use alloc::borrow::Cow;
use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use crate::theory::words::matcher::Occurrence;
use nomre_runtime::table::{Form, Label, LetterId, Place, StateId};

use super::error::{Budget, Error};
use super::subject::{Sample, Subject, Symbol, unused};
use crate::events::{Event, Name};

type Value = Occurrence<Name>;

/// An atom, with values for its names.
struct Demand {
    form: &'static Form,
    values: Vec<Value>,
}

pub(crate) struct Alphabet {
    /// By letter, with `None` for bare names.
    demands: BTreeMap<Option<&'static str>, Vec<Demand>>,
    /// A letter that no pattern mentions.
    other_letter: Cow<'static, str>,
    /// A name that no pattern has.
    pub other_name: Name,
}

impl Alphabet {
    /// An alphabet that as yet only tells ignored events from others.
    pub fn new(subjects: &[&Subject]) -> Self {
        let has_letter =
            |text: &str| subjects.iter().any(|it| it.table.letter(text) != LetterId::OTHER);
        let has_name =
            |text: &str| subjects.iter().flat_map(|it| &it.free).any(|name| name == text);
        let mut alphabet = Self {
            demands: BTreeMap::new(),
            other_letter: unused("Other", has_letter).into(),
            other_name: unused("other", has_name).into(),
        };
        for Subject { table, .. } in subjects {
            for letter in table.letters {
                let ignored = letter
                    .ignored
                    .iter()
                    .map(|&form| Demand { form: &table[form], values: vec![] });
                ignored.for_each(|demand| {
                    alphabet.demands.entry(Some(letter.text)).or_default().push(demand)
                });
            }
        }
        alphabet
    }

    /// Makes it tell apart the events that the atoms of a label do.
    fn heed(&mut self, subject: &Subject, label: Label) {
        let (Label::Event { all, none }, table) = (label, subject.table) else { return };
        for atom in all.iter().chain(none).map(|&atom| &table[atom]) {
            let form = &table[atom.form];
            let values = atom.names.iter().map(|&var| subject.value(var)).collect();
            let letter = (form.letter != LetterId::NAME).then(|| table[form.letter].text);
            self.demands.entry(letter).or_default().push(Demand { form, values });
        }
    }

    /// Events that a label reads: one for each way in which its atoms tell events apart.
    pub fn read_by(
        subject: &Subject,
        label: Label,
        budget: &mut Budget,
    ) -> Result<Vec<Sample>, Error> {
        let mut alphabet = Self::new(&[subject]);
        alphabet.heed(subject, label);
        let mut events = alphabet.events(budget)?;
        events.retain(|event| subject.reads(label, event));
        Ok(events)
    }

    /// Both brackets, and events for all that some states of some word automata tell apart.
    pub fn symbols(
        places: &[(&Subject, &[StateId])],
        budget: &mut Budget,
    ) -> Result<Vec<Symbol>, Error> {
        let mut alphabet =
            Self::new(&places.iter().map(|&(subject, _)| subject).collect::<Vec<_>>());
        let mut opened = None;
        for &(subject, states) in places {
            let hds = subject.matcher()?.hds();
            for transition in states.iter().flat_map(|&state| hds[state].transitions) {
                budget.spend(1)?;
                alphabet.heed(subject, transition.label);
                opened = opened.or(transition
                    .map
                    .open
                    .first()
                    .map(|&binder| subject.table[binder].name));
            }
        }
        let events = alphabet.events(budget)?.into_iter().map(Symbol::Event);
        Ok(events.chain(opened.map(Symbol::Open)).chain([Symbol::Close]).collect())
    }

    /// By letter, then by number of arguments. The last is read by no atom.
    fn events(&self, budget: &mut Budget) -> Result<Vec<Sample>, Error> {
        let mut events = Vec::new();
        for (&letter, demands) in &self.demands {
            // With more arguments than this, places from the front and from the back no longer meet.
            let longest = demands.iter().map(|it| 2 * usize::from(it.form.arity.least()) + 1).max();
            let lengths = if letter.is_some() { 0..=longest.unwrap_or(0) } else { 1..=1 };
            let mut seen = vec![Vec::new()];
            for length in lengths {
                for (readers, mut names) in self.arguments(demands, length, budget)? {
                    if !seen.contains(&readers) {
                        budget.spend(seen.len())?;
                        seen.push(readers);
                        events.extend(match letter {
                            Some(letter) => Some(Event::new(letter, names)),
                            None => names.pop().map(Event::name),
                        });
                    }
                }
            }
        }
        events.push(Event::letter(self.other_letter.clone()));
        Ok(events)
    }

    /// For each set of the demands that some `length` arguments meet, such arguments.
    fn arguments(
        &self,
        demands: &[Demand],
        length: usize,
        budget: &mut Budget,
    ) -> Result<BTreeMap<Vec<usize>, Vec<Value>>, Error> {
        let fitting: Vec<_> =
            (0..demands.len()).filter(|&at| demands[at].form.arity.admits(length)).collect();
        let mut found = BTreeMap::from([(fitting, Vec::new())]);
        let other = Occurrence::Free(self.other_name.clone());
        for position in 0..length {
            let wanted = |at: usize| demands[at].value_at(position, length);
            for (readers, names) in core::mem::take(&mut found) {
                for value in [&other].into_iter().chain(readers.iter().filter_map(|&at| wanted(at)))
                {
                    budget.spend(1 + readers.len())?;
                    let left = readers
                        .iter()
                        .copied()
                        .filter(|&at| wanted(at).is_none_or(|it| it == value));
                    let extended = || names.iter().chain([value]).cloned().collect();
                    found.entry(left.collect()).or_insert_with(extended);
                }
            }
        }
        Ok(found)
    }
}

impl Demand {
    fn value_at(&self, position: usize, length: usize) -> Option<&Value> {
        let is_here = |place: &Place| match *place {
            Place::Front(skip) => usize::from(skip) == position,
            Place::Back(skip) => usize::from(skip) == length - 1 - position,
        };
        self.values.get(self.form.places.iter().position(is_here)?)
    }
}
