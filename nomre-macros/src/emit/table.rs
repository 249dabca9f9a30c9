//! The table as one constant expression.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::data::Data;
use crate::automaton::plan::Plan;
use crate::automaton::{Automata, Liveness, Rule, State, StateId, WordGraph, WordMove};
use crate::print;
use crate::program::{Atom, Binder, BinderId, Form, Program};
use crate::syntax::Input;

/// The value of `nomre_runtime::plan::Rule::NO_MOVE`.
const NO_MOVE: usize = u16::MAX as usize;

pub fn table(input: &Input, program: &Program, automata: &Automata) -> TokenStream {
    let (private, text) = (super::private(input), print::pattern(&input.pattern));
    let (free, keys) = (program.free.data(), program.keys.data());
    let binders = program.binders.iter().map(binder);
    let letters = (0..program.letters.len()).map(|at| letter(program, automata, at));
    let (forms, atoms) = (program.forms.iter().map(form), program.atoms.iter().map(atom));
    let mut emitter = Emitter { program, uses: HashMap::new(), constants: Vec::new() };
    let (words, traces) = match &automata.words {
        Some(words) if program.binders.is_empty() => {
            let hds = emitter.words(words);
            let both = emitter.constant(&quote!(Hds), &hds);
            (Some(both.clone()), both)
        }
        words => (words.as_ref().map(|words| emitter.words(words)), emitter.traces(automata)),
    };
    let (words, constants) = (optional(words), emitter.constants);
    let plan = optional(automata.plan.as_ref().map(|it| plan(program, automata, it)));
    quote!({
        use #private::data::*;
        #(#constants)*
        &Table {
            text: #text,
            location: location(::core::file!(), ::core::line!(), ::core::column!()),
            free: #free,
            binders: &[#(#binders),*],
            letters: &[#(#letters),*],
            forms: &[#(#forms),*],
            atoms: &[#(#atoms),*],
            words: #words,
            traces: #traces,
            keys: #keys,
            plan: #plan,
        }
    })
}

fn optional(value: Option<TokenStream>) -> TokenStream {
    value.map_or_else(|| quote!(None), |value| quote!(Some(#value)))
}

fn binder(Binder { name, freshness, routes, .. }: &Binder) -> TokenStream {
    let freshness = freshness.data();
    quote!(Binder { name: #name, freshness: #freshness, routes: #routes })
}

fn letter(program: &Program, automata: &Automata, at: usize) -> TokenStream {
    let it = &program.letters[at];
    let (text, forms, ignored, routes) =
        (&it.text, it.forms.data(), it.ignored.data(), it.routes.data());
    let rules = automata
        .plan
        .iter()
        .flat_map(|plan| &plan.rules[at])
        .map(|(it, targets)| rule(it, targets));
    quote!(Letter { text: #text, forms: #forms, ignored: #ignored, routes: #routes, rules: &[#(#rules),*] })
}

fn form(it: &Form) -> TokenStream {
    let (letter, arity, places, text) =
        (it.letter.data(), it.arity.data(), it.places.data(), it.text.data());
    quote!(Form { letter: #letter, arity: #arity, places: #places, text: #text })
}

fn atom(it: &Atom) -> TokenStream {
    let (form, names) = (it.form.data(), it.names.data());
    quote!(Atom { form: #form, names: #names })
}

/// Writes automata. rustc's time goes on the slices in a constant, so common ones are written once.
struct Emitter<'a> {
    program: &'a Program,
    /// For the text of each value, how often it came, and its name once it has one.
    uses: HashMap<String, (usize, Option<TokenStream>)>,
    constants: Vec<TokenStream>,
}

impl Emitter<'_> {
    const MOST_REPEATS: usize = 8;

    fn constant(&mut self, ty: &TokenStream, value: &TokenStream) -> TokenStream {
        let name = format_ident!("SHARED_{}", self.constants.len());
        self.constants.push(quote!(const #name: #ty = #value;));
        quote!(#name)
    }

    fn shared(&mut self, ty: &TokenStream, value: TokenStream) -> TokenStream {
        let text = value.to_string();
        let (count, name) = self.uses.remove(&text).unwrap_or_default();
        let name =
            name.or_else(|| (count == Self::MOST_REPEATS).then(|| self.constant(ty, &value)));
        self.uses.insert(text, (count + 1, name.clone()));
        name.unwrap_or(value)
    }

    fn words(&mut self, WordGraph { graph, deterministic }: &WordGraph) -> TokenStream {
        let states = graph.states.iter().map(|state| {
            let depth = self.program.locals(state.scope).len();
            let transitions = state.edges.iter().map(|&(ref symbol, target)| match symbol {
                WordMove::Open => self.transition(
                    quote!(Label::Open),
                    depth,
                    graph.state(target).scope.as_slice(),
                    target,
                ),
                WordMove::Close => self.transition(quote!(Label::Close), depth - 1, &[], target),
                WordMove::Event(label) => self.transition(label.data(), depth, &[], target),
            });
            let transitions: Vec<_> = transitions.collect();
            self.state(state, Liveness::default(), &transitions)
        });
        quote!(Hds { states: &[#(#states),*], deterministic: #deterministic })
    }

    fn traces(&mut self, automata: &Automata) -> TokenStream {
        let states =
            automata.traces.states.iter().zip(&automata.liveness).map(|(state, &liveness)| {
                let transitions = state.edges.iter().map(|(symbol, target)| {
                    let opened = &self.program.locals(symbol.within)[symbol.keep..];
                    self.transition(symbol.label.data(), symbol.keep, opened, *target)
                });
                let transitions: Vec<_> = transitions.collect();
                self.state(state, liveness, &transitions)
            });
        quote!(Hds { states: &[#(#states),*], deterministic: false })
    }

    fn state<S>(
        &mut self,
        state: &State<S>,
        liveness: Liveness,
        transitions: &[TokenStream],
    ) -> TokenStream {
        let locals = self.shared(&quote!(&[BinderId]), self.program.locals(state.scope).data());
        let (named, live) = (liveness.named.data(), liveness.live.data());
        let (accepting, opens_new) = (state.accepting, liveness.opens_new);
        quote!(State {
            locals: #locals,
            accepting: #accepting,
            transitions: &[#(#transitions),*],
            named: #named,
            live: #live,
            opens_new: #opens_new,
        })
    }

    fn transition(
        &mut self,
        label: TokenStream,
        keep: usize,
        open: &[BinderId],
        target: StateId,
    ) -> TokenStream {
        let (keep, open, target) = (keep.data(), open.data(), target.data());
        let label = self.shared(&quote!(Label), label);
        let map = self.shared(&quote!(Map), quote!(Map { keep: #keep, open: #open }));
        quote!(Transition { label: #label, map: #map, target: #target })
    }
}

fn plan(program: &Program, automata: &Automata, plan: &Plan) -> TokenStream {
    let states = &automata.traces.states;
    let width = states.iter().map(|it| program.locals(it.scope).len()).max().unwrap_or(0).data();
    let routing = states.iter().zip(&plan.assigned).map(|(state, assigned)| {
        assigned.intersection(program.select(state.scope, |binder| binder.routes)).data()
    });
    let assigned = plan.assigned.data();
    let lingers = states.iter().any(|state| state.accepting && !state.edges.is_empty());
    let targets = states.iter().flat_map(|state| &state.edges).map(|&(_, target)| target);
    let mut live = targets.filter(|target| !states[target.0].edges.is_empty());
    let sole_state = live.next().filter(|&first| live.all(|other| other == first));
    let sole_state = optional(sole_state.map(|state| state.data()));
    quote!(Plan {
        width: #width,
        assigned: #assigned,
        routing: &[#(#routing),*],
        lingers: #lingers,
        sole_state: #sole_state,
    })
}

fn rule(rule: &Rule, targets: &[Option<StateId>]) -> TokenStream {
    let targets = targets.iter().map(|target| target.map_or(NO_MOVE, |it| it.0).data());
    let (all, none, stores) = (rule.all.data(), rule.none.data(), rule.stores.data());
    let (carries, keep, ends) = (rule.carries.data(), rule.keep.data(), rule.ends);
    quote!(Rule {
        targets: &[#(#targets),*],
        all: #all,
        none: #none,
        stores: #stores,
        carries: #carries,
        keep: #keep,
        ends: #ends,
    })
}
