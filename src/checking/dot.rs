//! Drawings in Graphviz's DOT language.

use alloc::borrow::ToOwned;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use nomre_runtime::table::{AtomId, BinderId, Freshness, Label, State, Table, Transition, Var};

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

/// A table's trace automaton. An edge shows the brackets that it passes round its event.
pub(crate) fn table(table: &Table) -> String {
    let mut drawing = Drawing::new(table.text, 0, &table.free.join(", "));
    for (id, state) in table.traces.states.iter().enumerate() {
        let locals: Vec<_> = state.locals.iter().map(|&binder| table[binder].name).collect();
        drawing.state(id, &format!("q{id}"), &locals, state.accepting);
        for transition in state.transitions {
            drawing.edge(id, transition.target.0.into(), &edge(table, state, transition));
        }
    }
    drawing.finish()
}

fn edge(table: &Table, source: &State, transition: &Transition) -> String {
    let scope: Vec<_> = transition.map.scope(source).collect();
    let mut text = "> ".repeat(source.locals.len() - usize::from(transition.map.keep));
    for &binder in transition.map.open {
        let keyword = match table[binder].freshness {
            Freshness::Scoped => "",
            Freshness::New => "new ",
            Freshness::Any => "any ",
        };
        text += &format!("<{keyword}{}. ", table[binder].name);
    }
    if let Label::Event { all, none } = transition.label {
        let list = |atoms: &[AtomId], joint| {
            atoms.iter().map(|&it| atom(table, it, &scope)).collect::<Vec<_>>().join(joint)
        };
        let excluded = if none.len() == 1 {
            format!("!{}", list(none, ""))
        } else {
            format!("!({})", list(none, " | "))
        };
        text += &match (all, none) {
            ([], []) => "_".to_owned(),
            ([], _) => excluded,
            (_, []) => list(all, " & "),
            _ => format!("{} & {excluded}", list(all, " & ")),
        };
    }
    text + &">".repeat(scope.len() - table.traces[transition.target].locals.len())
}

fn atom(table: &Table, atom: AtomId, scope: &[BinderId]) -> String {
    let names = table[atom].names.iter().map(|&var| match var {
        Var::Free(index) => table.free[usize::from(index)],
        Var::Local(depth) => table[scope[usize::from(depth)]].name,
    });
    let pieces = table[table[atom].form].text.iter();
    pieces.zip(names.chain([""])).flat_map(|(&piece, name)| [piece, name]).collect()
}
