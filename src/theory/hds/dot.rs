//! Drawings of automata.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::automaton::{Hds, Label, Transition};
use crate::checking::dot::Drawing;

impl Hds {
    /// The automaton in Graphviz's DOT language. Maps are shown where they are not the identity.
    #[must_use]
    pub fn to_dot(&self) -> String {
        let assignment: Vec<_> =
            self.assignment().map(|(local, name)| format!("{local} = {name}")).collect();
        let mut drawing = Drawing::new("", self.initial, &assignment.join("\n"));
        for (id, state) in self.states.iter().enumerate() {
            drawing.state(id, &state.name, &state.locals().collect::<Vec<_>>(), state.accepting);
            for transition in &state.transitions {
                let is_push = transition.label == Label::Push;
                let map = self.states[transition.target].locals().filter_map(|local| {
                    match transition.source_of(local) {
                        Some(source) if source == local && !is_push => None,
                        Some(source) => Some(format!("\n{local} ↦ {source}")),
                        None => Some(format!("\n{local} ↦ ⊥")),
                    }
                });
                drawing.edge(
                    id,
                    transition.target,
                    &format!("{}{}", transition.label, map.collect::<String>()),
                );
            }
        }
        drawing.finish()
    }
}

impl Transition {
    fn source_of(&self, local: &str) -> Option<&str> {
        self.map().find(|&(it, _)| it == local).map(|(_, source)| source)
    }
}
