//! Brings an automaton into flat form, by moving its stack into its states.

use alloc::borrow::ToOwned;
use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::automaton::{FRESH, Hds, Label, Transition};
use super::error::Error;
use super::flat::{Edge, Flat, FlatState};
use super::frame::{self, Frame, Value};

/// How much larger than the automaton the stacks of all flat states may be together.
const GROWTH: usize = 128;
const SLACK: usize = 1 << 16;

/// A configuration without its word. Bound names are given by depth.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Shape {
    state: usize,
    depth: usize,
    stack: Vec<Frame>,
}

pub(super) fn flatten(hds: &Hds) -> Result<Flat, Error> {
    let pops_later = pops_later(hds);
    let size = hds.states.iter().map(|it| (1 + it.locals.len()) * (1 + it.transitions.len()));
    let mut budget = GROWTH * size.sum::<usize>() + SLACK;

    let mut shapes = vec![Shape { state: hds.initial, depth: 0, stack: vec![Frame::initial(hds)] }];
    let mut ids: HashMap<_, _> = HashMap::from([(shapes[0].clone(), 0)]);
    let mut states = Vec::new();
    while let Some(shape) = shapes.get(states.len()).cloned() {
        let state = &hds.states[shape.state];
        let mut edges = Vec::new();
        for transition in &state.transitions {
            let Some((edge, mut next)) = follow(&shape, transition) else { continue };
            if !pops_later[next.state] {
                next.stack.drain(..next.stack.len() - 1);
            }
            let cost = next.depth + next.stack.iter().map(|frame| 1 + frame.0.len()).sum::<usize>();
            budget = budget.checked_sub(cost).ok_or(Error::Unbounded)?;
            let target = *ids.entry(next).or_insert_with_key(|next| {
                shapes.push(next.clone());
                shapes.len() - 1
            });
            edges.push((edge, target));
        }
        // No m-word ends inside a binder.
        states.push(FlatState {
            depth: shape.depth,
            accepting: state.accepting && shape.depth == 0,
            edges,
        });
    }
    Ok(Flat { states })
}

fn follow(from: &Shape, transition: &Transition) -> Option<(Edge, Shape)> {
    let (edge, depth) = match &transition.label {
        Label::Name(local) => (Edge::Name(from.stack.last()?.get(local)?.clone()), from.depth),
        Label::Letter(letter) => (Edge::Letter(letter.clone()), from.depth),
        Label::Silent | Label::Push | Label::Pop => (Edge::Silent, from.depth),
        Label::Open => {
            let wish = transition
                .map()
                .find(|&(_, source)| source == FRESH)
                .map_or("_", |(local, _)| local);
            (Edge::Open(wish.to_owned()), from.depth + 1)
        }
        Label::Close => (Edge::Close, from.depth.checked_sub(1)?),
    };
    let mut stack = from.stack.clone();
    frame::apply(&mut stack, transition, from.depth);
    // The name of a binder that has closed never comes again, but its depth does.
    for frame in &mut stack {
        frame.0.retain(|(_, value)| !matches!(*value, Value::Bound(bound) if bound >= depth));
    }
    Some((edge, Shape { state: transition.target, depth, stack }))
}

/// For each state, whether a pop or close move can follow. If not, only the top frame matters.
fn pops_later(hds: &Hds) -> Vec<bool> {
    let (mut sources, mut pending) = (vec![Vec::new(); hds.states.len()], Vec::new());
    for (source, state) in hds.states.iter().enumerate() {
        for transition in &state.transitions {
            sources[transition.target].push(source);
            pending.extend(matches!(transition.label, Label::Pop | Label::Close).then_some(source));
        }
    }
    let mut pops = vec![false; hds.states.len()];
    while let Some(state) = pending.pop() {
        if !core::mem::replace(&mut pops[state], true) {
            pending.extend(&sources[state]);
        }
    }
    pops
}
