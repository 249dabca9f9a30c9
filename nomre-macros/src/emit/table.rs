//! The table as one constant expression.

use proc_macro2::TokenStream;
use quote::quote;

use super::data::Data;
use crate::automaton::plan::Plan;
use crate::automaton::{Automata, Graph, Liveness, Rule, State, StateId, WordMove};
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
    let words =
        optional(automata.words.as_ref().map(|it| words(program, &it.graph, it.deterministic)));
    let traces = traces(program, automata);
    let plan = optional(automata.plan.as_ref().map(|it| plan(program, automata, it)));
    quote!({
        use #private::data::*;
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

fn words(program: &Program, graph: &Graph<WordMove>, deterministic: bool) -> TokenStream {
    let states = graph.states.iter().map(|it| {
        let depth = program.locals(it.scope).len();
        let transitions = it.edges.iter().map(|(symbol, target)| match symbol {
            WordMove::Open => transition(
                &quote!(Label::Open),
                depth,
                graph.state(*target).scope.as_slice(),
                *target,
            ),
            WordMove::Close => transition(&quote!(Label::Close), depth - 1, &[], *target),
            WordMove::Event(label) => transition(&label.data(), depth, &[], *target),
        });
        state(program, it, Liveness::default(), transitions)
    });
    quote!(Hds { states: &[#(#states),*], deterministic: #deterministic })
}

fn traces(program: &Program, automata: &Automata) -> TokenStream {
    let states = automata.traces.states.iter().zip(&automata.liveness).map(|(it, &liveness)| {
        let transitions = it.edges.iter().map(|(symbol, target)| {
            let opened = &program.locals(symbol.within)[symbol.keep..];
            transition(&symbol.label.data(), symbol.keep, opened, *target)
        });
        state(program, it, liveness, transitions)
    });
    quote!(Hds { states: &[#(#states),*], deterministic: false })
}

fn state<S>(
    program: &Program,
    state: &State<S>,
    Liveness { named, live, opens_new }: Liveness,
    transitions: impl Iterator<Item = TokenStream>,
) -> TokenStream {
    let (locals, accepting) = (program.locals(state.scope).data(), state.accepting);
    let (named, live) = (named.data(), live.data());
    quote!(State {
        locals: #locals,
        accepting: #accepting,
        transitions: &[#(#transitions),*],
        named: #named,
        live: #live,
        opens_new: #opens_new,
    })
}

fn transition(label: &TokenStream, keep: usize, open: &[BinderId], target: StateId) -> TokenStream {
    let (keep, open, target) = (keep.data(), open.data(), target.data());
    quote!(Transition { label: #label, map: Map { keep: #keep, open: #open }, target: #target })
}

fn plan(program: &Program, automata: &Automata, plan: &Plan) -> TokenStream {
    let states = &automata.traces.states;
    let width = states.iter().map(|it| program.locals(it.scope).len()).max().unwrap_or(0).data();
    let routing = states.iter().zip(&plan.assigned).map(|(state, assigned)| {
        assigned.intersection(program.select(state.scope, |binder| binder.routes)).data()
    });
    let assigned = plan.assigned.data();
    let lingers = states.iter().any(|state| state.accepting && !state.edges.is_empty());
    quote!(Plan { width: #width, assigned: #assigned, routing: &[#(#routing),*], lingers: #lingers })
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
