//! Finds rules that no trace can violate, except by an event that fits no atom under `each`.
//!
//! A sequential pattern that refuses only the letters that it does not mention is left alone:
//! `(A | B)*` says just that.

use std::collections::HashSet;

use super::certain::{Passes, Position, Walker, atoms, names_every_key, surely_reads};
use crate::automaton::thompson::{Step, Thompson};
use crate::program::{AtomId, Freshness, Label, Mode, Program, Route};

/// Why nothing violates a rule.
pub enum Reason {
    /// Under `each`, it would refuse something if it had `[once]`.
    StartsAfresh,
    /// Under `each`, even `[once]` would not help.
    DemandsNothing,
    /// A sequential pattern matches everything.
    WildcardReadsAll,
    /// Under `never`, the body has no word but perhaps the empty one.
    NeverComplete,
    /// Under `never`, each word of the body needs an event that no run sees.
    WildcardSeesNothing,
}

/// `None` if something may violate the rule.
pub fn reason(program: &Program, thompson: &Thompson<'_>) -> Option<Reason> {
    let walker = &mut Walker::new(program, thompson);
    match program.mode {
        Mode::Whole => sequential(walker),
        Mode::Each => each(walker),
        Mode::Never => never(walker),
    }
}

/// Some events that a session treats alike, as far as can be known.
#[derive(Clone, Copy)]
enum Events {
    /// Those that fit this atom, and that it sends to the session.
    Fitting(AtomId),
    FittingNoAtom,
}

fn sequential(walker: &mut Walker<'_>) -> Option<Reason> {
    let program = walker.program;
    let has_atom =
        |node| matches!(walker.thompson.step(node), Step::Read(it, _) if !it.all.is_empty());
    // `_*` is plainly meant to match everything, and actions may be there to count. No wildcard
    // reads the bracket of a word, so a pattern with binders can still tell words apart.
    if !walker.thompson.nodes().any(has_atom)
        || atoms(program).any(|atom| program.acts(program[atom].form))
        || !program.typed && !program.binders.is_empty()
    {
        return None;
    }
    let passes = Passes { tests: false, deadlines: false };
    let start = walker.settle(vec![walker.thompson.start], passes)?;
    let events: Vec<_> =
        atoms(program).map(Events::Fitting).chain([Events::FittingNoAtom]).collect();
    let is_universal =
        start.is_complete && stays_complete(walker, vec![start], &events, None, passes)?;
    is_universal.then_some(Reason::WildcardReadsAll)
}

fn each(walker: &mut Walker<'_>) -> Option<Reason> {
    let program = walker.program;
    let mut routes = program.letters.iter().flat_map(|letter| &letter.routes);
    // A `new` key can come again, and an inner name can find no session.
    if program.binders[..program.keys].iter().any(|key| key.freshness == Freshness::New)
        || routes.any(|(_, route)| matches!(route, Route::Holder(_)))
    {
        return None;
    }
    // A complete session is never overdue. But when its other runs expire, only an event that
    // can start it afresh is still sure to be read.
    let restarts = program.once.is_none();
    let deadlines = restarts && atoms(program).all(|atom| names_every_key(program, atom));
    let passes = Passes { tests: false, deadlines };
    let start = walker.settle(vec![walker.thompson.start], passes)?;
    let mut begun = Vec::new();
    for atom in atoms(program).filter(|&atom| names_every_key(program, atom)) {
        begun.push(step(walker, &[&start], Events::Fitting(atom), passes)?);
    }
    let events: Vec<_> = atoms(program).map(Events::Fitting).collect();
    if begun.iter().any(|position| !position.is_complete)
        || !stays_complete(walker, begun.clone(), &events, restarts.then_some(&start), passes)?
    {
        return None;
    }
    let even_once = stays_complete(walker, begun, &events, None, passes)?;
    Some(if even_once { Reason::DemandsNothing } else { Reason::StartsAfresh })
}

/// Whether any series of these events leads from these positions to a complete one. An event that
/// names every key is also read at `afresh`. `None` once the budget is spent.
///
/// This is the subset construction on the steps that are certain. The real session has at least
/// these runs, and more runs never make it refuse more.
fn stays_complete(
    walker: &mut Walker<'_>,
    mut pending: Vec<Position>,
    events: &[Events],
    afresh: Option<&Position>,
    passes: Passes,
) -> Option<bool> {
    let mut visited = HashSet::new();
    while let Some(position) = pending.pop() {
        if !visited.insert(position.clone()) {
            continue;
        }
        for &event in events {
            let can_start =
                matches!(event, Events::Fitting(atom) if names_every_key(walker.program, atom));
            let from: Vec<_> =
                [&position].into_iter().chain(afresh.filter(|_| can_start)).collect();
            let next = step(walker, &from, event, passes)?;
            if !next.is_complete {
                return Some(false);
            }
            pending.push(next);
        }
    }
    Some(true)
}

fn step(
    walker: &mut Walker<'_>,
    from: &[&Position],
    event: Events,
    passes: Passes,
) -> Option<Position> {
    let program = walker.program;
    let mut targets = Vec::new();
    for position in from {
        for (label, next) in walker.labels(position) {
            walker.spend(1 + label.none.len())?;
            let reads = match event {
                Events::FittingNoAtom => label.all.is_empty(),
                Events::Fitting(atom) => {
                    label.all.iter().all(|&it| surely_reads(program, it, atom))
                        && label
                            .none
                            .iter()
                            .all(|&it| program.letter_of(it) != program.letter_of(atom))
                }
            };
            if reads {
                targets.push(next);
            }
        }
    }
    walker.settle(targets, passes)
}

fn never(walker: &mut Walker<'_>) -> Option<Reason> {
    let program = walker.program;
    // A run sees an event only because some atom points to it.
    let sees_nothing = |label: &Label| {
        label.all.is_empty()
            && atoms(program)
                .all(|seen| label.none.iter().any(|&it| surely_reads(program, it, seen)))
    };
    if !can_occur(walker, |_| true)? {
        Some(Reason::NeverComplete)
    } else if !can_occur(walker, |label| !sees_nothing(label))? {
        Some(Reason::WildcardSeesNothing)
    } else {
        None
    }
}

/// Whether some way through the body reads an event, and only by labels that `may_read` one.
/// `None` once the budget is spent.
fn can_occur(walker: &mut Walker<'_>, may_read: impl Fn(&Label) -> bool) -> Option<bool> {
    let (mut pending, mut visited) = (vec![(walker.thompson.start, false)], HashSet::new());
    while let Some((node, has_read)) = pending.pop() {
        match *walker.thompson.step(node) {
            _ if !visited.insert((node, has_read)) => {}
            Step::Accept if has_read => return Some(true),
            Step::Read(label, next) => {
                walker.spend(1 + label.none.len().pow(2))?;
                if may_read(label) {
                    pending.push((next, true));
                }
            }
            ref step => pending.extend(step.successors().iter().map(|&next| (next, has_read))),
        }
    }
    Some(false)
}
