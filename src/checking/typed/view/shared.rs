//! The view of a debug build: pointers to functions, so that all patterns over one type of event
//! share its code. Copies for each rule and letter would cost compile time, and gain nothing.

use alloc::string::String;
use core::time::Duration;

use nomre_runtime::table::{FormId, LetterId, Place, Table};
use nomre_runtime::{EventView, Got, Lent, Specialized};

use super::{ActionMustNotReturn, Parts};
use crate::checking::drive::Viewer;

/// Names a letter for [`show`].
pub fn letter<const LETTER: u16>() -> LetterId {
    LetterId(LETTER)
}

/// Gives the viewer one rule's view of an event.
pub fn show<S: Parts<T, RULE>, T, const RULE: usize>(
    viewer: &mut impl Viewer<S::Name, S::Variables>,
    letter: LetterId,
    subject: &T,
    time: Option<Duration>,
) {
    let view = View {
        table: const { S::RULES[RULE] },
        letter,
        subject,
        time,
        reads: S::reads,
        name: S::name,
        passes: S::passes,
        act: S::act,
        describe: S::describe,
    };
    viewer.see(RULE, letter, view);
}

struct View<'e, T, L, V> {
    table: &'static Table,
    letter: LetterId,
    subject: &'e T,
    time: Option<Duration>,
    reads: fn(&T, u16) -> bool,
    name: fn(&'e T, u16) -> Option<L>,
    passes: fn(&T, u16, &V) -> bool,
    act: fn(&T, u16, &mut V) -> ActionMustNotReturn,
    describe: fn(&T) -> Option<String>,
}

impl<N, T, L: Lent<N>, V> Specialized<N, V> for View<'_, T, L, V> {}

impl<N, T, L: Lent<N>, V> EventView<N, V> for View<'_, T, L, V> {
    type Lent = L;

    fn fits(&self, form: FormId) -> bool {
        super::fits::<N, V>(self, &self.table[form])
    }

    fn reads(&self, form: FormId) -> bool {
        (self.reads)(self.subject, form.0)
    }

    fn name(&self, place: Place) -> Option<L> {
        let Place::Front(field) = place else { return None };
        (self.name)(self.subject, field)
    }

    fn passes(&self, form: FormId, variables: &V) -> bool {
        (self.passes)(self.subject, form.0, variables)
    }

    fn act(&self, form: FormId, variables: &mut V) {
        (self.act)(self.subject, form.0, variables);
    }

    fn time(&self) -> Option<Duration> {
        self.time
    }

    fn got(&self) -> Got<N> {
        super::got(self.table, self.letter, self, &|| (self.describe)(self.subject))
    }
}
