//! Events for an untyped pattern.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::time::Duration;

use fastrand::Rng;
use nomre_runtime::table::{AtomId, FormId, LetterId, Table};

use super::source::{Mint, Source, Want, Wish};
use crate::checking::hasher::DefaultHasher;
use crate::checking::monitor::Monitor;
use crate::checking::untyped;
use crate::events::{Event, Name};
use crate::theory::language::subject::{Subject, unused};

impl Source for Subject {
    type Alphabet = Event;
    type Event = Event;
    type Recipe = Event;

    fn tables(&self) -> &[&'static Table] {
        core::slice::from_ref(&self.table)
    }

    // It is `inline` so that only programs which generate traces compile it.
    #[inline]
    fn monitor(&self) -> Monitor<Event> {
        Monitor { rules: untyped::rules(self.table, self.free.clone(), DefaultHasher::default()) }
    }

    fn recipe(
        &self,
        wish: &Wish<Name>,
        tries: usize,
        mint: &mut Mint<Name>,
        rng: &mut Rng,
    ) -> Option<Event> {
        let table = self.table;
        if wish.letter == LetterId::OTHER {
            return Some(Event::letter(unused("Other", |it| table.letter(it) != LetterId::OTHER)));
        }
        let positions: Vec<_> = (0..arity(table, wish, tries, rng)).collect();
        let mut fresh = Vec::new();
        let mut names = positions.iter().map(|position| {
            let mut here = wish.names.iter().filter(|it| it.0.1.of(&positions) == Some(position));
            match here.next().map(|(_, want)| want) {
                Some(Want::Known(name)) => name.clone(),
                Some(&Want::Fresh(depth, stem)) => {
                    let at = fresh.iter().position(|&(it, _)| it == depth).unwrap_or_else(|| {
                        fresh.push((depth, self.fresh(stem, mint)));
                        fresh.len() - 1
                    });
                    fresh[at].1.clone()
                }
                None => self.fresh("x", mint),
            }
        });
        if wish.letter == LetterId::NAME {
            names.next().map(Event::name)
        } else {
            Some(Event::new(table[wish.letter].text, names))
        }
    }

    fn event(&self, recipe: &Event, time: Duration) -> Event {
        if self.table.is_timed() { recipe.clone().at(time) } else { recipe.clone() }
    }
}

impl Subject {
    /// A name that differs from all before it and from the free names, and so suits every binder.
    fn fresh(&self, stem: &str, mint: &mut Mint<Name>) -> Name {
        // Without its digits, one stem cannot be the start of another's name.
        let stem = stem.trim_end_matches(|c: char| c.is_ascii_digit());
        loop {
            mint.made += 1;
            let name: String = format!("{stem}{}", mint.made);
            if !self.free.iter().any(|free| *free == *name) {
                return name.into();
            }
        }
    }
}

/// The fewest arguments that the atoms take. Later tries have more, which gets past a negated atom
/// or keeps places that count from the front and from the back apart.
fn arity(table: &Table, wish: &Wish<Name>, tries: usize, rng: &mut Rng) -> usize {
    let least = |form: &FormId| usize::from(table[*form].arity.least());
    let fewest = wish.atoms.iter().map(|&atom| least(&table[atom].form)).max().unwrap_or(0);
    if tries == 0 || rng.bool() {
        return fewest;
    }
    let letter = &table[wish.letter];
    let longest = letter.forms.iter().chain(letter.ignored).map(least).max().unwrap_or(0);
    let more = rng.usize(fewest..=fewest + longest + 1);
    let fits = |&atom: &AtomId| table[table[atom].form].arity.admits(more);
    if wish.atoms.iter().all(fits) { more } else { fewest }
}
