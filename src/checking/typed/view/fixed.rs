//! The view of a release build: a type for each rule and letter, so that a step compiles to little
//! more than that letter's comparisons.

use core::marker::PhantomData;
use core::time::Duration;

use nomre_runtime::table::{FormId, LetterId, Place, Table};
use nomre_runtime::{EventView, Got, Specialized};

use super::Parts;
use crate::checking::drive::Viewer;
use crate::checking::typed::Typed;

pub trait Letter {
    const ID: LetterId;
}

struct Numbered<const LETTER: u16>;

impl<const LETTER: u16> Letter for Numbered<LETTER> {
    const ID: LetterId = LetterId(LETTER);
}

/// Names a letter for [`show`].
#[inline(always)]
pub fn letter<const LETTER: u16>() -> impl Letter {
    Numbered::<LETTER>
}

/// Gives the viewer one rule's view of an event.
#[inline(always)]
pub fn show<S: Parts<T, RULE>, T, const RULE: usize>(
    viewer: &mut impl Viewer<S::Name, S::Variables>,
    letter: impl Letter,
    subject: &T,
    time: Option<Duration>,
) {
    let view = View::<S, T, _, RULE> { subject, time, of: PhantomData, _letter: letter };
    viewer.see(RULE, view.letter(), view);
}

struct View<'e, S, T, L, const RULE: usize> {
    subject: &'e T,
    time: Option<Duration>,
    of: PhantomData<S>,
    _letter: L,
}

impl<S: Typed, T, L: Letter, const RULE: usize> View<'_, S, T, L, RULE> {
    const TABLE: &'static Table = S::RULES[RULE];

    #[inline(always)]
    fn letter(&self) -> LetterId {
        L::ID
    }
}

impl<S: Parts<T, RULE>, T, L: Letter, const RULE: usize> Specialized<S::Name, S::Variables>
    for View<'_, S, T, L, RULE>
{
    const FIXED: Option<(&'static Table, LetterId)> = Some((Self::TABLE, L::ID));
}

impl<'e, S: Parts<T, RULE>, T, L: Letter, const RULE: usize> EventView<S::Name, S::Variables>
    for View<'e, S, T, L, RULE>
{
    type Lent = S::Lent<'e>;

    #[inline(always)]
    fn fits(&self, form: FormId) -> bool {
        super::fits(self, &Self::TABLE[form])
    }

    #[inline(always)]
    fn reads(&self, form: FormId) -> bool {
        S::reads(self.subject, form.0)
    }

    #[inline(always)]
    fn name(&self, place: Place) -> Option<Self::Lent> {
        let Place::Front(field) = place else { return None };
        S::name(self.subject, field)
    }

    #[inline(always)]
    fn passes(&self, form: FormId, variables: &S::Variables) -> bool {
        S::passes(self.subject, form.0, variables)
    }

    #[inline(always)]
    fn act(&self, form: FormId, variables: &mut S::Variables) {
        S::act(self.subject, form.0, variables);
    }

    #[inline(always)]
    fn time(&self) -> Option<Duration> {
        self.time
    }

    fn got(&self) -> Got<S::Name> {
        super::got(Self::TABLE, L::ID, self, &|| S::describe(self.subject))
    }
}
