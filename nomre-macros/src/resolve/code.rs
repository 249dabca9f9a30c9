//! The user's Rust in guards, actions and bounds: which identifiers it reads.

use proc_macro2::{Span, TokenStream, TokenTree};
use syn::ext::IdentExt;

use super::Resolver;
use crate::program::{Clock, ClockId, Guard, GuardId, Length, Node, VariableId};
use crate::syntax::{Name, Period, TimeBound};
use crate::{limits, print};

impl Resolver<'_> {
    pub(super) fn variables_in(&self, code: &TokenStream) -> Vec<VariableId> {
        let variables = self.variables.iter().enumerate();
        variables
            .filter(|(_, it)| uses(code.clone(), &it.name))
            .map(|(id, _)| VariableId(id))
            .collect()
    }

    pub(super) fn test(&mut self, condition: &TokenStream) -> Node {
        self.check_unseen("a guard that reads no event", condition, &[]);
        let (text, variables) = (print::rust(condition), self.variables_in(condition));
        self.guards.push(Guard { condition: condition.clone(), text, variables });
        Node::Test(GuardId(self.guards.len() - 1))
    }

    pub(super) fn length(&self, period: &Period) -> Length {
        match period.literal {
            Some(value) => Length::Literal(value),
            None if self.variables_in(&period.code).is_empty() => {
                Length::Constant(period.code.clone())
            }
            None => Length::Variable(period.code.clone()),
        }
    }

    pub(super) fn timed(
        &mut self,
        bound: &TimeBound,
        span: Span,
        body: impl FnOnce(&mut Self) -> Node,
    ) -> Node {
        if self.open_clocks.len() == limits::NAMES {
            let limit = limits::NAMES;
            self.errors.add(span, format!("more than {limit} bounds are nested here; remove some"));
        }
        let length = self.length(&bound.length);
        let (id, text) = (ClockId(self.clocks.len()), print::rust(&bound.length.code));
        self.open_clocks.push(id);
        self.clocks.push(Clock {
            kind: bound.kind,
            length,
            text,
            variables: self.variables_in(&bound.length.code),
            scope: self.open_clocks.clone(),
        });
        let body = body(self);
        self.open_clocks.pop();
        self.check_unseen("a bound", &bound.length.code, &[]);
        Node::Timed(id, Box::new(body))
    }
}

/// Whether an expression has this identifier as a variable, perhaps inside a format string.
pub fn uses(tokens: TokenStream, name: &Name) -> bool {
    place_of(&tokens, name).is_some()
}

/// Where an expression first [`uses`] an identifier.
pub fn place_of(tokens: &TokenStream, name: &Name) -> Option<Span> {
    let mut dots = 0;
    tokens.clone().into_iter().find_map(|token| {
        let is_member = dots == 1;
        dots = if matches!(&token, TokenTree::Punct(it) if it.as_char() == '.') {
            dots + 1
        } else {
            0
        };
        let is_use = match &token {
            TokenTree::Ident(ident) => !is_member && ident.unraw() == name.text,
            TokenTree::Group(group) => return place_of(&group.stream(), name),
            TokenTree::Literal(format) => ['}', ':']
                .iter()
                .any(|end| format.to_string().contains(&format!("{{{}{end}", name.text))),
            TokenTree::Punct(_) => false,
        };
        is_use.then(|| token.span())
    })
}
