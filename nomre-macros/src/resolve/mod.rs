//! Syntax tree to program: resolves the names, and checks all that the grammar cannot.

mod aggregates;
mod alphabet;
mod atom;
mod block;
mod changes;
mod code;
mod fields;
mod flow;
mod lints;
mod once;
mod part;
mod routing;
mod scopes;
mod unseen;
mod window;

use std::collections::HashMap;

use proc_macro2::Span;

use self::alphabet::Alphabet;
use self::atom::Role;
pub use self::block::{block, split_atom};
pub use self::changes::{Change, changes};
pub use self::code::uses;
use self::flow::Flow;
use self::part::{Parts, Pass};
use self::scopes::Scopes;
use self::unseen::Earlier;
use crate::errors::Errors;
use crate::limits;
use crate::program::{Clock, ClockId, Count, Freshness, Guard, Label, Mode, Node, Program};
use crate::syntax::{Atom, Binder, Expr, Kind, Name, Pattern, Variable};

struct Resolver<'a> {
    errors: &'a mut Errors,
    scopes: Scopes<'a>,
    alphabet: Alphabet,
    typed: bool,
    parts: &'a Parts<'a>,
    pass: Pass,
    /// The atoms after `ignore`, with parts written out.
    ignored: Vec<&'a Atom>,
    /// The fields that atoms have bound so far.
    earlier: HashMap<&'a str, Earlier<'a>>,
    /// Errors about fields that are neither names nor used. Later code may explain them better.
    unused: Vec<(&'a Name, syn::Error)>,
    mode: Mode,
    keys: usize,
    /// Whether the next binder is that of the keys.
    awaits_keys: bool,
    variables: &'a [Variable],
    window: Option<window::Draft>,
    guards: Vec<Guard>,
    clocks: Vec<Clock>,
    /// The bounds round the part in hand, outermost first.
    open_clocks: Vec<ClockId>,
    /// The size so far, with counts, parts and `&` written out.
    size: usize,
    too_large: bool,
    /// The operator that adds most to the size, and how much.
    costliest: (Span, usize),
}

pub fn pattern(pattern: &Pattern, errors: &mut Errors) -> Program {
    let parts = part::sound_parts(pattern, errors);
    let mut resolver = Resolver::new(pattern, &parts, errors);
    resolver.listed(&pattern.ignore, Role::Ignored, &mut Flow::unreachable());
    resolver.check_variables(pattern);
    if let Some(window) = &pattern.window {
        let condition = aggregates::extract(&window.condition, resolver.errors);
        resolver.window = Some(window::Draft::new(condition));
    }
    let body = resolver.expr(&pattern.body, &mut Flow::start(0));
    let once = pattern.once.as_ref().map(|it| resolver.once(it, pattern));
    let window = pattern.window.as_ref().and_then(|it| resolver.finish_window(it, pattern, &body));
    resolver.report_unused();
    lints::quoted_pattern(&pattern.body, resolver.errors);
    let Resolver { scopes, alphabet, keys, guards, clocks, costliest, .. } = resolver;
    let (letters, forms, atoms, fields) = alphabet.finish();
    Program {
        mode: pattern.mode,
        clocks,
        guards,
        variables: pattern.variables.iter().map(|it| it.name.text.clone()).collect(),
        body,
        free: pattern.free.list.iter().map(|it| it.name.text.clone()).collect(),
        binders: scopes.binders,
        keys,
        letters,
        forms,
        atoms,
        fields,
        typed: pattern.event_type.is_some(),
        once,
        window,
        costliest: costliest.0,
    }
}

impl<'a> Resolver<'a> {
    fn new(pattern: &'a Pattern, parts: &'a Parts<'a>, errors: &'a mut Errors) -> Self {
        Self {
            errors,
            scopes: Scopes::new(pattern),
            alphabet: Alphabet::default(),
            typed: pattern.event_type.is_some(),
            parts,
            pass: Pass::WriteOut,
            ignored: Vec::new(),
            earlier: HashMap::new(),
            unused: Vec::new(),
            mode: pattern.mode,
            keys: 0,
            awaits_keys: pattern.keyed,
            variables: &pattern.variables,
            window: None,
            guards: Vec::new(),
            clocks: Vec::new(),
            open_clocks: Vec::new(),
            size: 0,
            too_large: false,
            costliest: (pattern.body.span, 0),
        }
    }

    fn report_unused(&mut self) {
        self.errors.extend(self.unused.drain(..).map(|(_, error)| error));
    }

    fn check_variables(&mut self, pattern: &Pattern) {
        let names = pattern.declarations();
        for Variable { name, .. } in self.variables {
            if names.iter().any(|it| it.name == *name) {
                let message = format!("`{name}` is also a name of the pattern; rename one");
                self.errors.add(name.span(), message);
            }
        }
    }

    fn keyed(&mut self, keys: &'a Binder) -> Node {
        self.awaits_keys = false;
        self.scopes.open(&keys.names);
        for key in self.scopes.binders.iter_mut().filter(|it| it.freshness == Freshness::Scoped) {
            key.freshness = Freshness::Any;
        }
        // With a mistake among the keys, what they demand of the atoms would only be guessed.
        self.keys = if keys.names.broken { 0 } else { keys.names.list.len() };
        self.expr(&keys.body, &mut Flow::start(keys.names.list.len()))
    }

    fn expr(&mut self, expr: &'a Expr, flow: &mut Flow) -> Node {
        if let (true, Kind::Binder(keys)) = (self.awaits_keys, &expr.kind) {
            return self.keyed(keys);
        }
        if !self.grow(1, expr.span) {
            return Node::NOTHING;
        }
        match &expr.kind {
            Kind::Empty => Node::EMPTY,
            Kind::Nothing | Kind::Invalid => {
                *flow = Flow::unreachable();
                Node::NOTHING
            }
            Kind::Atom(atom) => {
                let all = self.atom(atom, Role::Positive, flow).into_iter().collect();
                Node::Read(Label { all, none: Vec::new() })
            }
            Kind::Not(atoms) => {
                self.check_negated_start(expr.span, flow);
                flow.read(&[]);
                Node::Read(Label { all: Vec::new(), none: self.listed(atoms, Role::Negated, flow) })
            }
            Kind::Part(call) => self.part(call, flow),
            Kind::Sequence(parts) => {
                Node::Sequence(parts.iter().map(|it| self.expr(it, flow)).collect())
            }
            Kind::Choice(parts) => self.choice(parts, flow),
            Kind::AnyOrder(operands) => self.any_order(operands, expr.span, flow),
            Kind::Repeat(body, count) => self.repeat(body, *count, expr.span, flow),
            Kind::Binder(binder) => self.binder(binder, expr.span, flow),
            Kind::Timed(body, bound) => self.timed(bound, expr.span, |it| it.expr(body, flow)),
            Kind::Test(body, condition) => {
                Node::Sequence(vec![self.expr(body, flow), self.test(condition)])
            }
        }
    }

    fn choice(&mut self, parts: &'a [Expr], flow: &mut Flow) -> Node {
        let before = std::mem::replace(flow, Flow::unreachable());
        let nodes = parts.iter().map(|part| {
            let mut branch = before;
            let node = self.expr(part, &mut branch);
            flow.join(branch);
            node
        });
        Node::Choice(nodes.collect())
    }

    /// Any operand can come first, so none can rely on what another has read.
    fn any_order(&mut self, operands: &'a [Expr], span: Span, flow: &mut Flow) -> Node {
        let (before, size_before) = (*flow, self.size);
        let mut nodes = Vec::new();
        for operand in operands {
            let mut alone = before;
            nodes.push(self.expr(operand, &mut alone));
            flow.append(alone);
        }
        // The automaton has each operand once for every set of the others.
        self.copy(size_before, 1 << (operands.len() - 1), span);
        Node::AnyOrder(nodes)
    }

    /// The first round knows the least, so checking it checks them all.
    fn repeat(&mut self, body: &'a Expr, count: Count, span: Span, flow: &mut Flow) -> Node {
        let (before, size_before) = (*flow, self.size);
        if count.max == Some(0) {
            *flow = Flow::unreachable();
        }
        let body = self.expr(body, flow);
        if count.min == 0 {
            flow.join(before);
        }
        self.copy(size_before, count.max.unwrap_or(count.min), span);
        Node::Repeat(Box::new(body), count)
    }

    /// Counts `times` in all what has been added since the size was `size_before`.
    fn copy(&mut self, size_before: usize, times: usize, span: Span) {
        let added = (self.size - size_before).saturating_mul(times.saturating_sub(1));
        if added > self.costliest.1 {
            self.costliest = (span, added);
        }
        self.grow(added, span);
    }

    fn binder(&mut self, binder: &'a Binder, span: Span, flow: &mut Flow) -> Node {
        let (depth, count) = (self.scopes.depth(), binder.names.list.len());
        if depth + count > limits::NAMES {
            let message =
                format!("more than {} binders are open here; close some first", limits::NAMES);
            self.errors.add(span, message);
        }
        if depth + count > limits::NAMES || !self.grow(count, span) {
            *flow = Flow::unreachable();
            return Node::NOTHING;
        }
        let opened = self.scopes.open(&binder.names);
        flow.forget_from(depth);
        let body = self.expr(&binder.body, flow);
        self.scopes.close(binder);
        opened.into_iter().rfold(body, |body, binder| Node::Bind(binder, Box::new(body)))
    }

    /// Adds to the size, and tells whether the pattern is still within the limit.
    fn grow(&mut self, by: usize, span: Span) -> bool {
        self.size = self.size.saturating_add(by);
        if self.size > limits::SIZE && !std::mem::replace(&mut self.too_large, true) {
            let limit = limits::SIZE;
            self.errors.add(
                span,
                format!(
                    "written out, the pattern has over {limit} parts; lower its counts or split it"
                ),
            );
        }
        !self.too_large
    }
}
