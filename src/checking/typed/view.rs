//! What the macro implements for each rule, and how the engine reads events through it.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::marker::PhantomData;

use nomre_runtime::table::{FormId, Letter, LetterId, Place, Table};
use nomre_runtime::{Erased, Event, Lent};

use super::Typed;
use crate::checking::drive::Viewer;
use crate::reports::violation::Got;

/// Takes a `T` apart for one rule. That is the user's enum, or what an arm of `match` made.
pub trait Parts<T, const RULE: usize>: Typed {
    /// Whether it passes a form's filters, and its guard unless that reads variables.
    fn reads(subject: &T, form: u16) -> bool;

    /// The name in a field, if it has that field.
    fn name(subject: &T, field: u16) -> Option<Self::Lent<'_>>;

    /// Whether it passes a guard that reads variables.
    #[inline]
    fn passes(_subject: &T, _form: u16, _variables: &Self::Variables) -> bool {
        true
    }

    /// Runs a form's action.
    #[inline]
    fn act(_subject: &T, _form: u16, _variables: &mut Self::Variables) -> ActionMustNotReturn {
        ActionMustNotReturn
    }

    /// Its `Debug`, if it has one.
    fn describe(subject: &T) -> Option<String>;
}

/// Makes `return` in an action a type error, as it would skip putting the variables back.
pub struct ActionMustNotReturn;

/// Gives the viewer one rule's view of an event with one letter.
#[inline]
pub fn show<S: Parts<T, RULE>, T, const RULE: usize, const LETTER: u16>(
    viewer: &mut impl Viewer<S::Name, S::Variables>,
    subject: &T,
) {
    // The step is the same code either way. Without optimisation, a copy of it for each letter would take
    // long to compile and gain nothing. With `if cfg!`, rustc would still walk through all those copies.
    #[cfg(debug_assertions)]
    show_erased::<S, T, RULE>(viewer, subject, LetterId(LETTER));
    #[cfg(not(debug_assertions))]
    {
        let event = Event::new(Subject::<S, T, RULE, _>(subject, Fixed::<LETTER>, PhantomData));
        viewer.see(RULE, event, &move || got(event.erased(), &|| S::describe(event.parts().0)));
    }
}

#[cfg(debug_assertions)]
fn show_erased<S: Parts<T, RULE>, T, const RULE: usize>(
    viewer: &mut impl Viewer<S::Name, S::Variables>,
    subject: &T,
    letter: LetterId,
) {
    let event = Event::new(Subject::<S, T, RULE, _>(subject, letter, PhantomData));
    let event = event.erased();
    viewer.see(RULE, event, &|| got(event, &|| S::describe(subject)));
}

/// A letter that is a constant.
#[cfg(not(debug_assertions))]
#[derive(Clone, Copy)]
struct Fixed<const LETTER: u16>;

#[cfg(not(debug_assertions))]
impl<const LETTER: u16> From<Fixed<LETTER>> for LetterId {
    #[inline]
    fn from(_: Fixed<LETTER>) -> Self {
        Self(LETTER)
    }
}

/// An event whose table is a constant, with its letter.
struct Subject<'e, S, T, const RULE: usize, L>(&'e T, L, PhantomData<S>);

impl<S, T, const RULE: usize, L: Copy> Clone for Subject<'_, S, T, RULE, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S, T, const RULE: usize, L: Copy> Copy for Subject<'_, S, T, RULE, L> {}

impl<'e, S: Parts<T, RULE>, T, const RULE: usize, L: Copy + Into<LetterId>> nomre_runtime::Parts
    for Subject<'e, S, T, RULE, L>
{
    type Lent = S::Lent<'e>;
    type Variables = S::Variables;

    #[inline]
    fn table(&self) -> &'static Table {
        const { S::RULES[RULE] }
    }

    #[inline]
    fn letter(&self) -> LetterId {
        self.1.into()
    }

    #[inline]
    fn fits(&self, form: FormId) -> bool {
        for &place in self.table()[form].places {
            if self.name(place).is_none() {
                return false;
            }
        }
        true
    }

    #[inline]
    fn reads(&self, form: FormId) -> bool {
        S::reads(self.0, form.0)
    }

    #[inline]
    fn name(&self, place: Place) -> Option<S::Lent<'e>> {
        let Place::Front(field) = place else { return None };
        S::name(self.0, field)
    }

    #[inline]
    fn passes(&self, form: FormId, variables: &S::Variables) -> bool {
        S::passes(self.0, form.0, variables)
    }

    #[inline]
    fn act(&self, form: FormId, variables: &mut S::Variables) {
        S::act(self.0, form.0, variables);
    }

    fn argument(&self, place: Place) -> Place {
        place
    }
}

/// The event as the atom that shows most of it. If none reads it, or only if the variables allow,
/// or the atom is loose, its own `Debug` says more.
fn got<N, V, T: Lent<N>>(
    event: Event<Erased<'_, T, V>>,
    describe: &dyn Fn() -> Option<String>,
) -> Got<N> {
    let (table, letter) = (event.table(), event.letter());
    if let Some(form) = fullest(table, letter, &|form| event.reads(form)) {
        let mut names = Vec::with_capacity(table[form].places.len());
        for &place in table[form].places {
            if let Some(name) = event.name(place) {
                names.push(name.keep());
            }
        }
        return match table[form].loose.then(describe).flatten() {
            Some(text) => Got::Text(text, names),
            None => Got::Form(form, names),
        };
    }
    let outline = || letter.is_mentioned().then(|| format!("{} {{ .. }}", letter.text));
    describe().or_else(outline).map_or(Got::Unknown, |text| Got::Text(text, Vec::new()))
}

/// Of a letter's forms that read an event whatever the variables, the one with most names.
fn fullest(table: &Table, letter: &Letter, reads: &dyn Fn(FormId) -> bool) -> Option<FormId> {
    let forms = letter.forms.iter().copied();
    let reading = forms.filter(|&form| table.guard_of(form).is_none() && reads(form));
    reading.max_by_key(|&form| table[form].places.len())
}
