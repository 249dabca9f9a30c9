//! What the macro implements for each rule, and how the runtime reads events through it.

use alloc::format;
use alloc::string::String;
use core::marker::PhantomData;
use core::time::Duration;

use nomre_runtime::table::{FormId, LetterId, Place, Table};
use nomre_runtime::{EventView, Got, Lent, Specialized};

use super::Typed;
use crate::checking::drive::Viewer;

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

/// The letter of an event, known at run time or as a type.
pub trait Letter: Copy {
    const FIXED: Option<LetterId> = None;

    fn id(self) -> LetterId;
}

impl Letter for LetterId {
    fn id(self) -> LetterId {
        self
    }
}

#[cfg(not(debug_assertions))]
#[derive(Clone, Copy)]
pub struct Fixed<const LETTER: u16>;

#[cfg(not(debug_assertions))]
impl<const LETTER: u16> Letter for Fixed<LETTER> {
    const FIXED: Option<LetterId> = Some(LetterId(LETTER));

    #[inline(always)]
    fn id(self) -> LetterId {
        LetterId(LETTER)
    }
}

/// A letter as a type, so that the step is compiled once for each.
#[cfg(not(debug_assertions))]
#[inline(always)]
pub fn letter<const LETTER: u16>() -> Fixed<LETTER> {
    Fixed
}

/// A debug build would pay for a copy of the step for each letter, and gain nothing from it.
#[cfg(debug_assertions)]
pub fn letter<const LETTER: u16>() -> LetterId {
    LetterId(LETTER)
}

/// Gives the viewer one rule's view of an event.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn show<S: Parts<T, RULE>, T, const RULE: usize>(
    viewer: &mut impl Viewer<S::Name, S::Variables>,
    letter: impl Letter,
    subject: &T,
    time: Option<Duration>,
) {
    viewer.see(RULE, letter.id(), View::<S, T, _, RULE> { subject, letter, time, of: PhantomData });
}

struct View<'e, S, T, L, const RULE: usize> {
    subject: &'e T,
    letter: L,
    time: Option<Duration>,
    of: PhantomData<S>,
}

impl<S: Typed, T, L, const RULE: usize> View<'_, S, T, L, RULE> {
    const TABLE: &'static Table = S::RULES[RULE];
}

impl<S: Parts<T, RULE>, T, L: Letter, const RULE: usize> Specialized<S::Name, S::Variables>
    for View<'_, S, T, L, RULE>
{
    const FIXED: Option<(&'static Table, LetterId)> = match L::FIXED {
        Some(letter) => Some((Self::TABLE, letter)),
        None => None,
    };
}

impl<'e, S: Parts<T, RULE>, T, L: Letter, const RULE: usize> EventView<S::Name, S::Variables>
    for View<'e, S, T, L, RULE>
{
    type Lent = S::Lent<'e>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fits(&self, form: FormId) -> bool {
        let mut places = Self::TABLE[form].places;
        while let [place, rest @ ..] = places {
            if self.name(*place).is_none() {
                return false;
            }
            places = rest;
        }
        true
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reads(&self, form: FormId) -> bool {
        S::reads(self.subject, form.0)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn name(&self, place: Place) -> Option<Self::Lent> {
        let Place::Front(field) = place else { return None };
        S::name(self.subject, field)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn passes(&self, form: FormId, variables: &S::Variables) -> bool {
        S::passes(self.subject, form.0, variables)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn act(&self, form: FormId, variables: &mut S::Variables) {
        S::act(self.subject, form.0, variables);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn time(&self) -> Option<Duration> {
        self.time
    }

    fn got(&self) -> Got<S::Name> {
        got(Self::TABLE, self.letter.id(), self, &|| S::describe(self.subject))
    }
}

/// The event as the atom that shows most of it. If none reads it, or only if the variables allow,
/// its own `Debug` says more.
fn got<N, V, L: Lent<N>>(
    table: &Table,
    letter: LetterId,
    event: &dyn EventView<N, V, Lent = L>,
    describe: &dyn Fn() -> Option<String>,
) -> Got<N> {
    let reading = table[letter]
        .forms
        .iter()
        .filter(|&&form| table.guard_of(form).is_none() && event.reads(form));
    if let Some(&form) = reading.max_by_key(|&&form| table[form].places.len()) {
        let names = table[form].places.iter().filter_map(|&place| event.name(place));
        return Got::Form(form, names.map(Lent::keep).collect());
    }
    let outline =
        || table[letter].is_mentioned().then(|| format!("{} {{ .. }}", table[letter].text));
    describe().or_else(outline).map_or(Got::Unknown, Got::Text)
}
