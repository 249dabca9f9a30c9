//! Drawings in Graphviz's DOT language.

use alloc::borrow::ToOwned;
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use nomre_runtime::table::{
    AtomId, BinderId, Check, ClockId, Freshness, Label, State, StateId, Table, Transition, Var,
    Window,
};

/// An automaton, as far as it has been drawn.
pub(crate) struct Drawing(String);

impl Drawing {
    /// `entry` labels the arrow into the state `initial`.
    pub fn new(title: &str, initial: usize, entry: &str) -> Self {
        let (title, entry) = (quoted(title), quoted(entry));
        Self(format!(
            "digraph {{\n  rankdir=LR;\n  label={title};\n  fontname=monospace;\n  \
             node [fontname=monospace, shape=box, style=rounded];\n  edge [fontname=monospace];\n  \
             start [shape=point];\n  start -> {initial} [label={entry}];\n"
        ))
    }

    pub fn state(&mut self, id: usize, name: &str, locals: &[&str], accepting: bool) {
        let label = if locals.is_empty() {
            name.to_owned()
        } else {
            format!("{name}\n{{{}}}", locals.join(", "))
        };
        let border = if accepting { ", peripheries=2" } else { "" };
        self.0 += &format!("  {id} [label={}{border}];\n", quoted(&label));
    }

    pub fn edge(&mut self, source: usize, target: usize, label: &str) {
        self.0 += &format!("  {source} -> {target} [label={}];\n", quoted(label));
    }

    pub fn finish(self) -> String {
        self.0 + "}\n"
    }
}

fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for (at, c) in text.chars().enumerate() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\n' => quoted += "\\n",
            // Graphviz expands entities even in plain strings.
            '&' => quoted += "&amp;",
            _ if c.is_control() => quoted += &format!("\\\\u{{{:x}}}", u32::from(c)),
            _ => quoted.push(c),
        }
        // It also refuses a single string of more than 16 KiB.
        if at % 1024 == 1023 {
            quoted += "\" + \"";
        }
    }
    quoted + "\""
}

/// A table's trace automaton. A state shows the bounds that it lies within, and an edge the brackets
/// that it passes round its event.
pub(crate) fn table(table: &Table) -> String {
    let mut drawing = Drawing::new(table.text, 0, &table.free.join(", "));
    let states = table.traces.states.iter().enumerate().zip(on_time(table));
    for ((id, state), _) in states.filter(|&(_, is_on_time)| is_on_time) {
        let locals: Vec<_> = state.locals.iter().map(|&binder| table[binder].name).collect();
        let bounds = state.clocks.iter().map(|&clock| format!("\n{}", bound(table, clock)));
        let stays = state.transitions.iter().any(|it| it.label == Label::Stay);
        let stays = if stays { "\n[once] stays" } else { "" };
        let name = format!("q{id}{}{stays}", bounds.collect::<String>());
        drawing.state(id, &name, &locals, state.accepting);
        for transition in drawn(state) {
            let (target, label) = (transition.target.0.into(), edge(table, state, transition));
            match table.window {
                Some(window) => draw_window(&mut drawing, table, window, &label, target),
                None => drawing.edge(id, target, &label),
            }
        }
        if let Some(pause) = table.pause.filter(|_| state.accepting || state.has_end_guard) {
            drawing.edge(id, pause.0.into(), "occurrence");
        }
    }
    if let Some(pause) = table.pause {
        let length = table[table.traces[pause].clocks[0]].text;
        drawing.state(pause.0.into(), &format!("paused\n[once per {length}]"), &[], false);
    }
    drawing.finish()
}

/// Draws the one transition of a table with a window, which leads to the state `end` by way of that.
fn draw_window(drawing: &mut Drawing, table: &Table, window: &Window, atom: &str, end: usize) {
    let (id, state) = (window.state.0.into(), &table.traces[window.state]);
    let locals: Vec<_> = state.locals.iter().map(|&binder| table[binder].name).collect();
    drawing.state(id, &format!("window\n[over {}]", table[state.clocks[0]].text), &locals, false);
    drawing.edge(StateId::START.0.into(), id, atom);
    drawing.edge(id, id, atom);
    drawing.edge(id, end, &format!("[if {}]", window.condition));
}

/// How an overdue session goes on is no part of what the pattern asks, and would double the states.
/// A run that stays goes nowhere, so its state shows that.
fn drawn(state: &State) -> impl Iterator<Item = &Transition> {
    state
        .transitions
        .iter()
        .filter(|transition| !matches!(transition.label, Label::Lift(_) | Label::Stay))
}

/// For each state, whether the transitions that are drawn lead to it.
fn on_time(table: &Table) -> Vec<bool> {
    let (mut reached, mut pending) = (vec![false; table.traces.states.len()], vec![StateId::START]);
    while let Some(state) = pending.pop() {
        if !core::mem::replace(&mut reached[usize::from(state.0)], true) {
            pending.extend(drawn(&table.traces[state]).map(|transition| transition.target));
        }
    }
    reached
}

fn bound(table: &Table, clock: ClockId) -> String {
    format!("[{} {}]", table[clock].kind.keyword(), table[clock].text)
}

fn edge(table: &Table, source: &State, transition: &Transition) -> String {
    let scope: Vec<_> = transition.map.scope(source).collect();
    let (effect, target) = (&table[transition.effect], &table.traces[transition.target]);
    let mut text = String::new();
    for check in effect.checks {
        if let &Check::Holds(guard) = check {
            text += &format!("[if {}] ", table[guard].text);
        }
    }
    text += &"> ".repeat(source.locals.len() - usize::from(transition.map.keep));
    for &binder in transition.map.open {
        let keyword = match table[binder].freshness {
            Freshness::Scoped => "",
            Freshness::New => "new ",
            Freshness::Any => "any ",
        };
        text += &format!("<{keyword}{}. ", table[binder].name);
    }
    text += &match transition.label {
        Label::Event { all, none } => event(table, all, none, &scope),
        Label::Expire(depth) => format!("{} ends", bound(table, source.clocks[usize::from(depth)])),
        Label::End => "end of input".to_owned(),
        Label::Open | Label::Close | Label::Lift(_) | Label::Stay => String::new(),
    };
    text += &">".repeat(scope.len() - target.locals.len());
    for &clock in target.clocks.iter().skip(effect.keep_clocks.into()) {
        text += &format!("\n{} starts", bound(table, clock));
    }
    text
}

fn event(table: &Table, all: &[AtomId], none: &[AtomId], scope: &[BinderId]) -> String {
    let list = |atoms: &[AtomId], joint| {
        atoms.iter().map(|&it| atom(table, it, scope)).collect::<Vec<_>>().join(joint)
    };
    let excluded = match none {
        [_] => format!("!{}", list(none, "")),
        _ => format!("!({})", list(none, " | ")),
    };
    match (all, none) {
        ([], []) => "_".to_owned(),
        ([], _) => excluded,
        (_, []) => list(all, " & "),
        _ => format!("{} & {excluded}", list(all, " & ")),
    }
}

fn atom(table: &Table, atom: AtomId, scope: &[BinderId]) -> String {
    let names = table[atom].names.iter().map(|&var| match var {
        Var::Free(index) => table.free[usize::from(index)],
        Var::Local(depth) => table[scope[usize::from(depth)]].name,
    });
    let pieces = table[table[atom].form].text.iter();
    pieces.zip(names.chain([""])).flat_map(|(&piece, name)| [piece, name]).collect()
}
