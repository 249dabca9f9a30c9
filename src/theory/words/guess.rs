//! Matching a g-, l- or s-word: guessing the brackets of an m-word in its class that matches.
//!
//! A configuration says which of the word's binders each open binder of the pattern stands for.
//! A pattern of depth `d` has at most `n^(d + 1)` of them for each state, and usually a handful,
//! because no binder closes while its name is still to come, and spent names are forgotten.

use alloc::vec;
use alloc::vec::Vec;

use crate::theory::words::matcher::{Occurrence, Symbol, WordMatcher};
use hashbrown::HashSet;
use nomre_runtime::NameType;
use nomre_runtime::table::{Label, StateId, Table, Var};

use super::m_word::{Item, MWord};
use crate::events::Event;

/// How much a kind of word has forgotten. Each includes the ones before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Forgotten {
    Closing,
    Opening,
    Binders,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Configuration {
    state: StateId,
    slots: Vec<Slot>,
    /// How many of the word's binders have opened, unless the word has forgotten them.
    opened: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    /// It may yet stand for a name of an s-word that has not occurred.
    Undecided,
    Holds(usize),
    Spent,
}

struct Guesser<'a, N> {
    table: &'static Table,
    matcher: &'a WordMatcher<'a, N>,
    forgotten: Forgotten,
    /// For each binder of the word, the first and the last event with its name.
    uses: Vec<Option<(usize, usize)>>,
}

type Configurations = HashSet<Configuration>;

pub(super) fn is_match<N: NameType>(
    table: &'static Table,
    matcher: &WordMatcher<'_, N>,
    word: &MWord<N>,
    forgotten: Forgotten,
) -> bool {
    let mut uses = vec![None; word.spellings.len()];
    for (index, event) in word.erased().enumerate() {
        bound(&event).for_each(|binder| uses[binder].get_or_insert((index, index)).1 = index);
    }
    let guesser = Guesser { table, matcher, forgotten, uses };

    let start = Configuration { state: StateId::START, slots: Vec::new(), opened: 0 };
    let mut current = guesser.closure(vec![start]);
    let mut index = 0;
    for item in word.numbered() {
        let mut next = Vec::new();
        match item {
            Item::Open(_) if forgotten == Forgotten::Closing => {
                current.iter().for_each(|from| guesser.open(from, &mut next));
            }
            Item::Open(_) | Item::Close => continue,
            Item::Event(event) => {
                current.iter().for_each(|from| guesser.read(from, &event, index, &mut next));
                index += 1;
            }
        }
        if next.is_empty() {
            return false;
        }
        current = guesser.closure(next);
    }
    let all_opened =
        |it: &Configuration| forgotten == Forgotten::Binders || it.opened == guesser.uses.len();
    current.iter().any(|it| matcher.accepts(&[it.state]) && all_opened(it))
}

fn bound<N>(event: &Event<Occurrence<N>>) -> impl Iterator<Item = usize> {
    event.names().iter().filter_map(|name| match name {
        Occurrence::Bound(binder) => Some(*binder),
        Occurrence::Free(_) => None,
    })
}

impl<N: NameType> Guesser<'_, N> {
    /// Adds all that the forgotten brackets can lead to.
    fn closure(&self, mut pending: Vec<Configuration>) -> Configurations {
        let mut all = Configurations::new();
        while let Some(from) = pending.pop() {
            if all.contains(&from) {
                continue;
            }
            if let Some((Slot::Undecided | Slot::Spent, outer)) = from.slots.split_last() {
                let targets = self.matcher.targets(from.state, &Symbol::Close);
                pending.extend(targets.map(|state| Configuration {
                    state,
                    slots: outer.to_vec(),
                    ..from
                }));
            }
            if self.forgotten != Forgotten::Closing {
                self.open(&from, &mut pending);
            }
            all.insert(from);
        }
        all
    }

    fn open(&self, from: &Configuration, next: &mut Vec<Configuration>) {
        let (slot, opened) = match self.uses.get(from.opened) {
            _ if self.forgotten == Forgotten::Binders => (Slot::Undecided, 0),
            Some(Some(_)) => (Slot::Holds(from.opened), from.opened + 1),
            Some(None) => (Slot::Spent, from.opened + 1),
            None => return,
        };
        let slots = || from.slots.iter().copied().chain([slot]).collect();
        let targets = self.matcher.targets(from.state, &Symbol::Open);
        next.extend(targets.map(|state| Configuration { state, slots: slots(), opened }));
    }

    fn read(
        &self,
        from: &Configuration,
        event: &Event<Occurrence<N>>,
        index: usize,
        next: &mut Vec<Configuration>,
    ) {
        for mut slots in self.assignments(from, event, index) {
            let depth = |binder| slots.iter().position(|&slot| slot == Slot::Holds(binder));
            let names = event.names().iter().map(|name| match name {
                Occurrence::Bound(binder) => depth(*binder).map(Occurrence::Bound),
                Occurrence::Free(_) => Some(name.clone()),
            });
            let Some(names) = names.collect::<Option<Vec<_>>>() else { continue };
            for slot in &mut slots {
                if matches!(*slot, Slot::Holds(binder) if self.uses[binder].is_some_and(|it| it.1 == index))
                {
                    *slot = Slot::Spent;
                }
            }
            let symbol = Symbol::Event(event.as_letter(), &names);
            let targets = self.matcher.targets(from.state, &symbol);
            next.extend(targets.map(|state| Configuration {
                state,
                slots: slots.clone(),
                ..*from
            }));
        }
    }

    /// The ways to give undecided slots the names that first occur in this event of an s-word.
    fn assignments(
        &self,
        from: &Configuration,
        event: &Event<Occurrence<N>>,
        index: usize,
    ) -> Vec<Vec<Slot>> {
        let is_new = |binder: usize| self.uses[binder].is_some_and(|(first, _)| first == index);
        if self.forgotten != Forgotten::Binders || !bound(event).any(is_new) {
            return vec![from.slots.clone()];
        }
        let mut ways = self.demanded(from, event, &is_new);
        for binder in bound(event).filter(|&binder| is_new(binder)) {
            let choices = |slots: Vec<Slot>| {
                if slots.contains(&Slot::Holds(binder)) {
                    return vec![slots];
                }
                let undecided = (0..slots.len()).filter(|&depth| slots[depth] == Slot::Undecided);
                let assign =
                    |depth| [&slots[..depth], &[Slot::Holds(binder)], &slots[depth + 1..]].concat();
                undecided.map(assign).collect()
            };
            ways = ways.into_iter().flat_map(choices).collect();
        }
        ways
    }

    /// For each move that might read the event, the slots as its atoms would have them. Starting
    /// from these saves trying every order.
    fn demanded(
        &self,
        from: &Configuration,
        event: &Event<Occurrence<N>>,
        is_new: &dyn Fn(usize) -> bool,
    ) -> Vec<Vec<Slot>> {
        let (table, letter) = (self.table, self.table.letter_or_name(event.as_letter()));
        if table.skips(letter, event.names().len()) {
            return vec![from.slots.clone()];
        }
        let moves = self.matcher.hds()[from.state].transitions.iter();
        let ways = moves.filter_map(|transition| {
            let Label::Event { all, .. } = transition.label else { return None };
            let mut slots = from.slots.clone();
            for atom in all.iter().map(|&atom| &table[atom]) {
                let form = &table[atom.form];
                (form.letter == letter && form.arity.admits(event.names().len())).then_some(())?;
                for (&var, place) in atom.names.iter().zip(form.places) {
                    if let (Var::Local(depth), Some(&Occurrence::Bound(binder))) =
                        (var, place.of(event.names()))
                        && is_new(binder)
                        && !slots.contains(&Slot::Holds(binder))
                    {
                        let slot = &mut slots[usize::from(depth)];
                        (core::mem::replace(slot, Slot::Holds(binder)) == Slot::Undecided)
                            .then_some(())?;
                    }
                }
            }
            Some(slots)
        });
        ways.collect()
    }
}
