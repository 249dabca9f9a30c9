//! One event, with its names turned into ids and its forms tested.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::names::{NameId, Names};
use crate::Position;
use crate::table::{Atom, FormId, LetterId, Place, Table};
use crate::view::{EventView, Lent, NameType};

/// Counts the events that a matcher has seen. Unlike positions, which the caller may set, no two
/// events share a tick.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Tick(u64);

#[derive(Clone)]
pub(super) struct Observed {
    pub position: Position,
    pub tick: Tick,
    pub letter: LetterId,
    /// The first form with this letter. `verdicts` counts from it.
    first_form: u16,
    verdicts: Vec<Verdict>,
    /// The names at the places of the forms that fit: those that the event carries.
    carried: Vec<(Place, NameId)>,
    /// Names that are new to the matcher. They are copied only if something comes to hold them.
    guests: Vec<Guest>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Misfit,
    Fits,
    Reads,
}

#[derive(Clone, Copy)]
struct Guest {
    id: NameId,
    place: Place,
    hash: u64,
    kept: bool,
}

impl Observed {
    pub fn new() -> Self {
        Self {
            position: 0,
            tick: Tick(0),
            letter: LetterId::OTHER,
            first_form: 0,
            verdicts: Vec::new(),
            carried: Vec::new(),
            guests: Vec::new(),
        }
    }

    /// Takes in an event. [`Self::settle`] must follow before the next.
    pub fn observe<N: NameType, L: Lent<N>>(
        &mut self,
        table: &Table,
        (position, letter): (Position, LetterId),
        event: &dyn EventView<N, Lent = L>,
        names: &mut Names<N>,
        hasher: &impl BuildHasher,
    ) {
        let forms = table[letter].forms;
        (self.position, self.letter) = (position, letter);
        self.tick.0 += 1;
        self.first_form = forms.first().map_or(0, |form| form.0);
        self.verdicts.clear();
        self.carried.clear();
        for &form in forms {
            if !event.fits(form) {
                self.verdicts.push(Verdict::Misfit);
                continue;
            }
            self.verdicts.push(if event.reads(form) { Verdict::Reads } else { Verdict::Fits });
            for &place in table[form].places {
                let Some(name) = event.name(place).filter(|_| self.name(place).is_none()) else {
                    continue;
                };
                let hash = hasher.hash_one(name);
                let twin = self.guests.iter().find(|guest| event.name(guest.place) == Some(name));
                let id = twin.map(|guest| guest.id).or_else(|| names.find(hash, name));
                let id = id.unwrap_or_else(|| {
                    let id = names.reserve();
                    self.guests.push(Guest { id, place, hash, kept: false });
                    id
                });
                self.carried.push((place, id));
            }
        }
    }

    /// Copies the guests that were kept, and lets the others go.
    pub fn settle<N: NameType, L: Lent<N>>(
        &mut self,
        event: &dyn EventView<N, Lent = L>,
        names: &mut Names<N>,
        hasher: &impl BuildHasher,
    ) {
        for guest in self.guests.drain(..) {
            match event.name(guest.place).filter(|_| guest.kept) {
                Some(name) => names.fill(guest.id, guest.hash, name.keep(), hasher),
                None => names.release(guest.id),
            }
        }
    }

    /// Notes that an id outlives this step.
    pub fn keep(&mut self, id: NameId) {
        self.guests.iter_mut().for_each(|guest| guest.kept |= guest.id == id);
    }

    /// Notes that all carried names outlive this step.
    pub fn keep_all(&mut self) {
        self.guests.iter_mut().for_each(|guest| guest.kept = true);
    }

    pub fn carried(&self) -> impl Iterator<Item = NameId> {
        self.carried.iter().map(|&(_, id)| id)
    }

    pub fn name(&self, place: Place) -> Option<NameId> {
        self.carried.iter().find(|&&(at, _)| at == place).map(|&(_, id)| id)
    }

    fn verdict(&self, form: FormId) -> Verdict {
        let at = usize::from(form.0.wrapping_sub(self.first_form));
        self.verdicts.get(at).copied().unwrap_or(Verdict::Misfit)
    }

    pub fn fits(&self, form: FormId) -> bool {
        self.verdict(form) != Verdict::Misfit
    }

    pub fn reads(&self, form: FormId) -> bool {
        self.verdict(form) == Verdict::Reads
    }

    /// The event's names at the places of an atom whose form fits it.
    pub fn arguments(&self, table: &Table, atom: &Atom) -> impl Iterator<Item = NameId> {
        table[atom.form].places.iter().filter_map(|&place| self.name(place))
    }
}
