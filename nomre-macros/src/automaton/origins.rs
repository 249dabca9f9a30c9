//! Says what each state stands for in terms of the pattern as written, which is how snapshots name it.
//!
//! The phrases are part of the stored format, and `docs/snapshots.md` defines them.

use std::collections::HashMap;
use std::fmt::Write;

use super::graph::Graph;
use super::holding::Holding;
use super::thompson::{Instance, Item, NodeId, Step, Thompson};
use super::traces::{Origin, Symbol, running};
use crate::program::{Label, Mode, Node, Program};

/// See `nomre_runtime::table::Origins`.
pub struct Origins {
    pub points: String,
    pub states: String,
}

pub(super) fn describe(
    program: &Program,
    thompson: &Thompson<'_>,
    graph: &Graph<Symbol>,
    holding: Holding,
) -> Origins {
    let describer = Describer::new(program, thompson);
    let (mut points, mut numbers) = (Vec::new(), HashMap::new());
    let mut states = Vec::new();
    for (at, state) in graph.states.iter().enumerate() {
        let mut own = Vec::new();
        for &origin in &state.origins {
            own.push(*numbers.entry(origin).or_insert_with(|| {
                points.push(describer.point(origin));
                points.len() - 1
            }));
        }
        for (held, phrase) in [(holding.pause, "paused"), (holding.window, "window")] {
            if held.is_some_and(|id| id.0 == at) {
                own.push(points.len());
                points.push(phrase.to_owned());
            }
        }
        states.push(own.iter().map(usize::to_string).collect::<Vec<_>>().join(" "));
    }
    Origins { points: points.join(";"), states: states.join(";") }
}

struct Describer<'a> {
    program: &'a Program,
    thompson: &'a Thompson<'a>,
    /// For each node that directly follows some items, the first of those.
    predecessors: HashMap<NodeId, (Written, &'a [Instance])>,
}

/// An item with its number, from 1. Where several end at one point, the least gives it its name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Written {
    Atom(usize),
    Bound(usize),
    Binder(usize),
}

impl<'a> Describer<'a> {
    fn new(program: &'a Program, thompson: &'a Thompson<'a>) -> Self {
        let mut atoms = HashMap::new();
        number_atoms(&program.body, &mut atoms);
        let mut predecessors = HashMap::new();
        for (node, item, instances) in thompson.items() {
            let written = match item {
                Item::Atom(label) => Written::Atom(atoms[&std::ptr::from_ref(label)]),
                Item::Bound(clock) => Written::Bound(clock.0 + 1),
                Item::Binder(binder) => Written::Binder(binder.0 + 1),
            };
            let (Step::Read(_, next) | Step::Stop(next) | Step::Close(next)) = *thompson.step(node)
            else {
                unreachable!("an item ends with one of these steps")
            };
            let first = predecessors.entry(next).or_insert((written, instances));
            *first = (written, instances).min(*first);
        }
        Self { program, thompson, predecessors }
    }

    fn point(&self, origin: Origin) -> String {
        let mut text = self.node(origin);
        let mut add = |phrase: std::fmt::Arguments<'_>| _ = write!(text, ", {phrase}");
        let clocks = running(self.program, self.thompson.clocks(origin.node));
        for (depth, clock) in clocks.iter().enumerate() {
            if origin.lifted >> depth & 1 == 1 {
                add(format_args!("bound {} lifted", clock.0 + 1));
            }
        }
        if let Some(clock) = clocks.get(origin.clocks) {
            add(format_args!("leaving bound {}", clock.0 + 1));
        }
        if self.program.mode == Mode::Never {
            let locals = self.program.locals(self.thompson.scope(origin.node));
            let mut routing = locals.iter().filter(|&&binder| self.program[binder].routes);
            if let Some(binder) = routing.nth(origin.band) {
                add(format_args!("leaving binder {}", binder.0 + 1));
            }
        }
        text
    }

    fn node(&self, origin: Origin) -> String {
        let predecessor = self.predecessors.get(&origin.node).filter(|_| !origin.is_start);
        let Some(&(written, instances)) = predecessor else {
            let is_start = origin.node == self.thompson.start;
            return if is_start { "start" } else { "end" }.to_owned();
        };
        let mut text = match written {
            Written::Atom(number) => format!("after atom {number}"),
            Written::Bound(number) => format!("after bound {number}"),
            Written::Binder(number) => format!("after binder {number}"),
        };
        for instance in instances {
            text += &match *instance {
                Instance::Round(round) => format!(", round {round}"),
                Instance::Operands(begun) => {
                    let numbers = (0..usize::BITS).filter(|at| begun >> at & 1 == 1);
                    let numbers: Vec<_> = numbers.map(|at| (at + 1).to_string()).collect();
                    format!(", operands {}", numbers.join("+"))
                }
            };
        }
        text
    }
}

/// Numbers all that reads an event from left to right. Two that are spelled alike differ only in
/// where they are.
fn number_atoms(node: &Node, numbers: &mut HashMap<*const Label, usize>) {
    match node {
        Node::Read(label) => _ = numbers.insert(label, numbers.len() + 1),
        Node::Sequence(parts) | Node::Choice(parts) | Node::AnyOrder(parts) => {
            parts.iter().for_each(|part| number_atoms(part, numbers));
        }
        Node::Repeat(body, _) | Node::Bind(_, body) | Node::Timed(_, body) => {
            number_atoms(body, numbers);
        }
        Node::Test(_) => {}
    }
}
