//! What the macro implements for each rule, and how the runtime reads events through it.

#[cfg(not(debug_assertions))]
mod fixed;
#[cfg(debug_assertions)]
mod shared;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use nomre_runtime::table::{Form, LetterId, Table};
use nomre_runtime::{EventView, Got, Lent};

#[cfg(not(debug_assertions))]
pub use self::fixed::{letter, show};
#[cfg(debug_assertions)]
pub use self::shared::{letter, show};
use super::Typed;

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

/// Whether an event has all the places of a form.
#[inline(always)]
fn fits<N, V>(event: &impl EventView<N, V>, form: &Form) -> bool {
    let mut places = form.places;
    while let [place, rest @ ..] = places {
        if event.name(*place).is_none() {
            return false;
        }
        places = rest;
    }
    true
}

/// The event as the atom that shows most of it. If none reads it, or only if the variables allow,
/// or the atom is loose, its own `Debug` says more.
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
        let names = names.map(Lent::keep).collect();
        return match table[form].loose.then(describe).flatten() {
            Some(text) => Got::Text(text, names),
            None => Got::Form(form, names),
        };
    }
    let outline =
        || table[letter].is_mentioned().then(|| format!("{} {{ .. }}", table[letter].text));
    describe().or_else(outline).map_or(Got::Unknown, |text| Got::Text(text, Vec::new()))
}
