//! What one expression or item declares: a pattern or some rules, and the clauses that they share.

use proc_macro2::{Ident, TokenStream};

use crate::syntax::{Input, Name};

pub struct Block {
    /// At least one. The first has the item's head.
    pub rules: Vec<Rule>,
    /// The `match` clause.
    pub arms: Option<Vec<Arm>>,
    /// The function after `time`.
    pub time: Option<syn::Expr>,
}

/// A rule, or without a name the only pattern.
pub struct Rule {
    pub name: Option<Ident>,
    pub input: Input,
}

pub struct Arm {
    /// Its attributes, pattern and guard.
    pub head: TokenStream,
    pub outcome: Outcome,
}

/// What a value stands for.
pub enum Outcome {
    Letter(Letter),
    /// `_`
    Uncovered,
    Match(Box<syn::Expr>, Vec<Arm>),
    If(Box<syn::Expr>, Box<[Outcome; 2]>),
    After(Vec<syn::Stmt>, Box<Outcome>),
}

pub struct Letter {
    pub name: Name,
    pub arguments: Vec<syn::Expr>,
}

impl Block {
    /// The input with the crate's path, the item's head and the type of the events.
    pub fn head(&self) -> &Input {
        &self.rules[0].input
    }

    /// Whether several rules share the monitor.
    pub fn is_set(&self) -> bool {
        self.rules.len() > 1
    }

    /// What violations call a rule: by its own name, or else by its item's.
    pub fn name<'a>(&'a self, rule: &'a Rule) -> Option<&'a Ident> {
        rule.name.as_ref().or(self.head().item.as_ref().map(|item| &item.name))
    }

    /// The free names of all rules, with their types.
    pub fn free(&self) -> Vec<(&Name, &syn::Type)> {
        let all = self.rules.iter().flat_map(|rule| &rule.input.pattern.free.list);
        all.filter_map(|it| Some((&it.name, it.ty.as_ref()?))).collect()
    }

    /// The variables of all rules whose values come from `with`.
    pub fn given(&self) -> Vec<(&Name, &syn::Type)> {
        let all = self.rules.iter().flat_map(|rule| &rule.input.pattern.variables);
        all.filter(|it| it.value.is_none()).map(|it| (&it.name, &it.ty)).collect()
    }

    /// The letters that the `match` clause gives, as often as it gives them.
    pub fn letters(&self) -> Vec<&Letter> {
        let mut pending: Vec<_> = self.arms.iter().flatten().rev().map(|it| &it.outcome).collect();
        let mut found = Vec::new();
        while let Some(outcome) = pending.pop() {
            match outcome {
                Outcome::Letter(letter) => found.push(letter),
                Outcome::Uncovered => {}
                Outcome::Match(_, arms) => pending.extend(arms.iter().rev().map(|it| &it.outcome)),
                Outcome::If(_, branches) => pending.extend(branches.iter().rev()),
                Outcome::After(_, rest) => pending.push(rest),
            }
        }
        found
    }
}
