//! Named parts. Each is checked once at its declaration, and then written out wherever it is used.
//!
//! Its tokens are never changed. The scopes instead tell what its parameters stand for, so nothing
//! in it can capture or be captured, and rustc reports a mistake in its Rust only once.

use std::collections::HashMap;

use proc_macro2::{Group, TokenStream, TokenTree};

use super::Resolver;
use super::atom::Role;
use super::code::uses;
use super::flow::Flow;
use super::scopes::Argument;
use crate::errors::Errors;
use crate::print;
use crate::program::{AtomId, Mode, Node};
use crate::syntax::{Call, Expr, Extent, Kind, Listed, Name, Part, Pattern};

/// The parts that have no mistake, by name. The use of any other is passed over.
pub type Parts<'a> = HashMap<&'a str, &'a Part>;

/// What a resolver does with the use of a part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    /// It checks the arguments only, as the body has been checked.
    CheckDeclaration,
    WriteOut,
}

/// Reports the mistakes that the parts have wherever they stand, and returns the parts without any.
pub fn sound_parts<'a>(pattern: &'a Pattern, errors: &mut Errors) -> Parts<'a> {
    let mut sound = Parts::new();
    for part in &pattern.parts {
        let errors_before = errors.count();
        Resolver::new(pattern, &sound, errors).check_declaration(part);
        if errors.count() == errors_before && !part.parameters.broken && !has_stand_in(&part.body) {
            sound.insert(&part.name.text, part);
        }
    }
    sound
}

/// Whether the parser has reported one of these alternatives, so that their extent is a guess.
fn has_stand_in(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Invalid => true,
        Kind::Choice(parts) => parts.iter().any(has_stand_in),
        _ => false,
    }
}

impl<'a> Resolver<'a> {
    /// Resolves a part as a pattern of its own, in which the parameters have their values.
    fn check_declaration(mut self, part: &'a Part) {
        (self.pass, self.mode, self.awaits_keys) = (Pass::CheckDeclaration, Mode::Whole, false);
        if let Some(shared) = part.shared {
            self.variables = self.variables.get(..shared.variables).unwrap_or(self.variables);
        }
        for parameter in &part.parameters.list {
            self.check_not_a_variable(&parameter.name);
        }
        self.scopes.enter(part, None);
        self.scopes.open(&part.parameters);
        self.expr(&part.body, &mut Flow::start(part.parameters.list.len()));
        self.report_unused();
    }

    fn check_not_a_variable(&mut self, parameter: &Name) {
        if self.variables.iter().any(|it| it.name == *parameter) {
            self.errors
                .add(parameter.span(), format!("`{parameter}` is also a variable; rename one"));
        }
    }

    /// Writes out a part that stands as an item.
    pub(super) fn part(&mut self, call: &'a Call, flow: &mut Flow) -> Node {
        self.inside(call, |this, part| this.expr(&part.body, flow)).unwrap_or_else(|| {
            *flow = Flow::unreachable();
            Node::NOTHING
        })
    }

    /// Resolves the alternatives after `!` or `ignore`.
    pub(super) fn listed(
        &mut self,
        list: &'a [Listed],
        role: Role,
        flow: &mut Flow,
    ) -> Vec<AtomId> {
        let mut atoms = Vec::new();
        for listed in list {
            match listed {
                Listed::Atom(atom) => atoms.extend(self.atom(atom, role, flow)),
                Listed::Part(call) if self.can_be_listed(call, role) => {
                    self.inside(call, |this, it| {
                        this.alternatives(&it.body, role, flow, &mut atoms)
                    });
                }
                Listed::Part(_) => {}
            }
        }
        atoms
    }

    fn can_be_listed(&mut self, Call { name, .. }: &Call, role: Role) -> bool {
        let Some(part) = self.parts.get(name.text.as_str()) else { return false };
        let owner = if role == Role::Ignored { "ignore" } else { "!" };
        let problem = match part.extent {
            Extent::Atoms if role == Role::Ignored && !part.parameters.list.is_empty() => {
                "takes names; make a part with `_` for them"
            }
            Extent::Atoms => return true,
            Extent::AtomsWithAction => "has a `do`; make a part without it",
            Extent::OneEvent | Extent::Other => "is more than a choice of atoms; list its atoms",
        };
        self.errors.add(name.span(), format!("`{name}` cannot follow `{owner}`, as it {problem}"));
        false
    }

    /// Adds the atoms of an expression whose extent is [`Extent::Atoms`].
    fn alternatives(
        &mut self,
        expr: &'a Expr,
        role: Role,
        flow: &mut Flow,
        atoms: &mut Vec<AtomId>,
    ) {
        match &expr.kind {
            Kind::Atom(atom) => atoms.extend(self.atom(atom, role, flow)),
            Kind::Choice(parts) => {
                parts.iter().for_each(|it| self.alternatives(it, role, flow, atoms))
            }
            // A few parts that each use the last one twice would otherwise take for ever.
            Kind::Part(call) if self.grow(1, expr.span) => {
                self.inside(call, |this, it| this.alternatives(&it.body, role, flow, atoms));
            }
            _ => {}
        }
    }

    /// Calls `resolve` in the scope of a part's body. `None` if the part is not to be written out.
    fn inside<T>(
        &mut self,
        call: &'a Call,
        resolve: impl FnOnce(&mut Self, &'a Part) -> T,
    ) -> Option<T> {
        let part = *self.parts.get(call.name.text.as_str())?;
        if call.arguments.len() != part.parameters.list.len() {
            let (name, list) = (&call.name, print::declarations(&part.parameters));
            self.errors
                .add(name.span(), format!("give one name for each parameter of `{name}({list})`"));
            return None;
        }
        let arguments: Vec<_> = call.arguments.iter().map(|name| self.argument(name)).collect();
        let arguments = arguments.into_iter().collect::<Option<_>>()?;
        if self.pass == Pass::CheckDeclaration {
            return None;
        }
        let outer = self.scopes.enter(part, Some(arguments));
        let resolved = resolve(self, part);
        self.scopes.leave(outer);
        Some(resolved)
    }

    fn argument(&mut self, name: &'a Name) -> Option<Argument<'a>> {
        if let Some(var) = self.scopes.find(name) {
            return Some(Argument { var, written: self.scopes.as_written(name) });
        }
        if self.variables.iter().any(|it| it.name == *name) {
            let message =
                format!("`{name}` is a variable, which a part sees anyway; pass only names");
            self.errors.add(name.span(), message);
        } else {
            self.errors.extend(self.scopes.unbound(name, &format!("free {name};")));
        }
        None
    }

    /// An atom's guard or action as messages show it: with arguments in place of parameters.
    pub(super) fn code_text(&self, code: &TokenStream) -> String {
        print::rust(&self.with_arguments(code.clone(), code))
    }

    /// Renames the parameters in `tokens`, which are a piece of `code`.
    fn with_arguments(&self, tokens: TokenStream, code: &TokenStream) -> TokenStream {
        let mut dots = 0;
        let rename = |token: TokenTree| {
            let is_member = dots == 1;
            let is_dot = matches!(&token, TokenTree::Punct(it) if it.as_char() == '.');
            dots = if is_dot { dots + 1 } else { 0 };
            match token {
                TokenTree::Group(it) => {
                    Group::new(it.delimiter(), self.with_arguments(it.stream(), code)).into()
                }
                TokenTree::Ident(ident) if !is_member => {
                    let name = Name::new(&ident);
                    let argument = self.scopes.as_written(&name);
                    // The code may have something else that is spelled like the argument.
                    let is_clear = *argument != name && !uses(code.clone(), argument);
                    TokenTree::Ident(if is_clear { argument.ident.clone() } else { ident })
                }
                other => other,
            }
        };
        tokens.into_iter().map(rename).collect()
    }
}
