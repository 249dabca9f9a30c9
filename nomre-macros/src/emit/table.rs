//! The table as one constant expression.

use std::collections::HashMap;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;

use super::data::Data;
use super::typed;
use crate::automaton::moves::MoveId;
use crate::automaton::{
    Automata, Facts, Future, Origins, Sizes, State, StateId, Trigger, WordGraph, WordMove, running,
};
use crate::block::{Block, Rule};
use crate::print;
use crate::program::{BinderId, ClockId, FormId, Length, Program};

/// The table's location is that of the name of its rule or item.
pub fn table(block: &Block, rule: &Rule, program: &Program, automata: &Automata) -> TokenStream {
    let (input, name) = (&rule.input, block.name(rule));
    let (private, text) = (super::private(input), print::pattern(&input.pattern));
    let location = quote_spanned!(name.map_or_else(Span::call_site, Ident::span)=>
        ::core::file!(), ::core::line!(), ::core::column!());
    let name = name.map(|name| name.unraw().to_string()).data();
    let (lengths, clocks) = clocks(&private, program);
    let (guards, code) = (guards(program).data(), typed::code(&private, rule, program).data());

    let mut emitter = Emitter { program, uses: HashMap::new(), constants: Vec::new() };
    let (words, traces) = match &automata.words {
        Some(words) if program.binders.is_empty() => {
            let hds = emitter.traces(automata, words.deterministic);
            let both = emitter.constant(&quote!(Hds), &hds);
            (Some(both.clone()), both)
        }
        words => {
            (words.as_ref().map(|words| emitter.words(words)), emitter.traces(automata, false))
        }
    };
    let shared_cases = automata.dispatch.iter().any(|it| it.cases.is_none());
    let shared_cases =
        shared_cases.then(|| emitter.constant(&quote!(&[Case]), &automata.shared_cases.data()));
    let letters =
        (0..program.letters.len()).map(|at| letter(program, automata, at, shared_cases.as_ref()));
    let (words, constants) = (words.data(), emitter.constants);

    let Sizes { width, depth, acts, stores_starts, .. } = automata.sizes;
    let (width, depth) = (width.data(), depth.data());
    let Program { mode, free, binders, forms, atoms, variables, keys, .. } = program;
    let [mode, free, binders, forms, atoms, variables, keys] = [
        mode.data(),
        free.data(),
        binders.data(),
        forms.data(),
        atoms.data(),
        variables.data(),
        keys.data(),
    ];
    let [moves, indexes, crowd_indexes] =
        [automata.moves.data(), automata.indexes.data(), automata.crowd_indexes.data()];
    let Automata { is_ambiguous, lingers, .. } = automata;
    let (sole_state, needs_history) = (automata.sole_state.data(), automata.facts[0].needs_history);
    let (is_once, pause) = (program.once.is_some(), automata.holding.pause.data());
    let (window, forbids) = (window(program, automata).data(), print::forbidden(&input.pattern));
    let meaning = print::meaning(block, &input.pattern, program);
    let Origins { points, states } = &automata.origins;
    let table = quote!({
        use #private::data::*;
        #(#constants)*
        &Table {
            name: #name,
            text: #text,
            location: (#location),
            mode: #mode,
            free: #free,
            binders: #binders,
            letters: &[#(#letters),*],
            forms: #forms,
            atoms: #atoms,
            clocks: &[#(#clocks),*],
            guards: #guards,
            variables: #variables,
            code: #code,
            words: #words,
            traces: #traces,
            keys: #keys,
            moves: #moves,
            indexes: #indexes,
            crowd_indexes: #crowd_indexes,
            width: #width,
            depth: #depth,
            acts: #acts,
            needs_history: #needs_history,
            stores_starts: #stores_starts,
            is_ambiguous: #is_ambiguous,
            lingers: #lingers,
            sole_state: #sole_state,
            is_once: #is_once,
            pause: #pause,
            window: #window,
            forbids: #forbids,
            meaning: #meaning,
            origins: Origins { points: #points, states: #states },
        }
    });
    if lengths.is_empty() { table } else { quote!({ #(#lengths)* #table }) }
}

fn window(program: &Program, automata: &Automata) -> Option<TokenStream> {
    let (window, state) = (program.window.as_ref()?, automata.holding.window?.data());
    let (form, condition) = (program[window.atom].form.data(), &window.text);
    let aggregates = window.aggregates.iter().map(|it| &it.text);
    Some(quote!(&Window {
        state: #state,
        form: #form,
        condition: #condition,
        aggregates: &[#(#aggregates),*],
    }))
}

fn letter(
    program: &Program,
    automata: &Automata,
    at: usize,
    shared_cases: Option<&TokenStream>,
) -> TokenStream {
    let (it, dispatch) = (&program.letters[at], &automata.dispatch[at]);
    let (text, forms, ignored) = (&it.text, it.forms.data(), it.ignored.data());
    let (routes, starts, absorbing) =
        (automata.routes[at].data(), dispatch.starts.data(), dispatch.absorbing.data());
    let cases = dispatch.cases.as_ref().map(Data::data).or_else(|| shared_cases.cloned());
    quote!(Letter {
        text: #text,
        forms: #forms,
        ignored: #ignored,
        routes: #routes,
        starts: #starts,
        cases: #cases,
        absorbing: #absorbing,
    })
}

/// The user's constant expressions, which must not see the table's names, and the clocks.
fn clocks(private: &TokenStream, program: &Program) -> (Vec<TokenStream>, Vec<TokenStream>) {
    let mut constants = Vec::new();
    let clocks = program.clocks.iter().enumerate().map(|(id, clock)| {
        let length = match &clock.length {
            Length::Literal(length) => {
                let (seconds, nanos) = (length.as_secs(), length.subsec_nanos());
                Some(quote!(::core::time::Duration::new(#seconds, #nanos)))
            }
            Length::Constant(value) => {
                let name = format_ident!("__NOMRE_LENGTH_{}", constants.len());
                let value = super::hints::length(private, value);
                constants.push(quote!(const #name: ::core::time::Duration = #value;));
                Some(quote!(#name))
            }
            Length::Variable(_) => None,
        };
        let (kind, length, text) = (clock.kind.data(), length.data(), &clock.text);
        let varies = program.varies(ClockId(id));
        quote!(Clock { kind: #kind, length: #length, varies: #varies, text: #text })
    });
    let clocks = clocks.collect();
    (constants, clocks)
}

fn guards(program: &Program) -> Vec<TokenStream> {
    let alone = program.guards.iter().map(|it| (None, it.text.clone(), &it.variables));
    let forms = (0..program.forms.len()).map(FormId).filter(|&form| program.reads_variables(form));
    let of_forms = forms.filter_map(|form| {
        let variant = program[form].variant.as_ref()?;
        Some((Some(form), variant.guard_text.clone()?, &variant.variables))
    });
    let guards = alone.chain(of_forms).map(|(form, text, variables)| {
        let (form, variables) = (form.data(), variables.data());
        quote!(Guard { form: #form, text: #text, variables: #variables })
    });
    guards.collect()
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
        let text = format!("{ty} = {value}");
        let (count, name) = self.uses.remove(&text).unwrap_or_default();
        let name =
            name.or_else(|| (count == Self::MOST_REPEATS).then(|| self.constant(ty, &value)));
        self.uses.insert(text, (count + 1, name.clone()));
        name.unwrap_or(value)
    }

    fn words(&mut self, WordGraph { graph, deterministic }: &WordGraph) -> TokenStream {
        let states = graph.states.iter().map(|state| {
            let depth = self.program.locals(state.scope).len();
            let transitions = state.edges.iter().map(|&(ref symbol, target)| {
                let (label, keep, open) = match symbol {
                    WordMove::Open => {
                        (quote!(Label::Open), depth, graph.state(target).scope.as_slice())
                    }
                    WordMove::Close => (quote!(Label::Close), depth - 1, &[][..]),
                    WordMove::Event(label) => (label.data(), depth, &[][..]),
                };
                self.transition(label, (keep, open), target, MoveId(0))
            });
            let transitions: Vec<_> = transitions.collect();
            self.state(state, Facts::default(), false, &transitions)
        });
        quote!(Hds { states: &[#(#states),*], deterministic: #deterministic })
    }

    fn traces(&mut self, automata: &Automata, deterministic: bool) -> TokenStream {
        let states = automata.traces.states.iter().enumerate().map(|(at, state)| {
            let edges = state.edges.iter().zip(&automata.effects[at]);
            let transitions = edges.map(|((symbol, target), &effect)| {
                let opened = &self.program.locals(symbol.within)[symbol.keep..];
                self.transition(symbol.trigger.data(), (symbol.keep, opened), *target, effect)
            });
            let transitions: Vec<_> = transitions.collect();
            let has_end_guard =
                state.edges.iter().any(|(symbol, _)| symbol.trigger == Trigger::End);
            self.state(state, automata.facts[at], has_end_guard, &transitions)
        });
        quote!(Hds { states: &[#(#states),*], deterministic: #deterministic })
    }

    /// A state, with only the fields in which it differs from `State::PLAIN`.
    fn state<S>(
        &mut self,
        state: &State<S>,
        facts: Facts,
        has_end_guard: bool,
        transitions: &[TokenStream],
    ) -> TokenStream {
        let mut fields = vec![quote!(transitions: &[#(#transitions),*])];
        let (locals, clocks) =
            (self.program.locals(state.scope), running(self.program, state.clocks));
        if !locals.is_empty() {
            let locals = self.shared(&quote!(&[BinderId]), locals.data());
            fields.push(quote!(locals: #locals));
        }
        if !clocks.is_empty() {
            let clocks = self.shared(&quote!(&[ClockId]), clocks.data());
            fields.push(quote!(clocks: #clocks));
        }
        let others = [
            ("accepting", state.accepting, quote!(true)),
            ("has_end_guard", has_end_guard, quote!(true)),
            ("held", !facts.held.is_empty(), facts.held.data()),
            ("awaited", !facts.awaited.is_empty(), facts.awaited.data()),
            ("live_variables", facts.live_variables.0 != 0, facts.live_variables.data()),
            ("future", facts.future != Future::Open, facts.future.data()),
            ("needs_history", facts.needs_history, quote!(true)),
            ("is_exclusive", facts.is_exclusive, quote!(true)),
            ("ends_on_expiry", facts.ends_on_expiry, quote!(true)),
        ];
        for (name, _, value) in others.into_iter().filter(|(_, differs, _)| *differs) {
            let name = format_ident!("{name}");
            fields.push(quote!(#name: #value));
        }
        quote!(State { #(#fields,)* ..State::PLAIN })
    }

    fn transition(
        &mut self,
        label: TokenStream,
        (keep, open): (usize, &[BinderId]),
        target: StateId,
        effect: MoveId,
    ) -> TokenStream {
        let (keep, open, target, effect) = (keep.data(), open.data(), target.data(), effect.data());
        let label = self.shared(&quote!(Label), label);
        let map = self.shared(&quote!(Map), quote!(Map { keep: #keep, open: #open }));
        quote!(Transition { label: #label, map: #map, target: #target, effect: #effect })
    }
}
