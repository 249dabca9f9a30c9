//! Which names are in scope, and what to say of one that is not.

use crate::errors::MOST_REPORTED;
use crate::program::{Binder, BinderId, Owner, Var};
use crate::syntax::{self, Declaration, Declarations, Name};

pub struct Scopes<'a> {
    pub binders: Vec<Binder>,
    free: &'a [Declaration],
    open: Vec<(BinderId, &'a Declaration)>,
    /// The names of the binders that have ended, and whether they ended with `>`.
    ended: Vec<(&'a Name, bool)>,
    /// How many of the lists in scope had a mistake.
    broken: usize,
    reported: Vec<Name>,
}

impl<'a> Scopes<'a> {
    pub fn new(free: &'a Declarations) -> Self {
        Self {
            binders: Vec::new(),
            free: &free.list,
            open: Vec::new(),
            ended: Vec::new(),
            broken: free.broken.into(),
            reported: Vec::new(),
        }
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn binder_at(&self, depth: usize) -> BinderId {
        self.open[depth].0
    }

    pub fn owner(&self, var: Var) -> Owner {
        match var {
            Var::Free(index) => Owner::Free(index),
            Var::Local(depth) => Owner::Binder(self.binder_at(depth)),
        }
    }

    pub fn declaration(&self, var: Var) -> &'a Declaration {
        match var {
            Var::Free(index) => &self.free[index],
            Var::Local(depth) => self.open[depth].1,
        }
    }

    pub fn open(&mut self, names: &'a Declarations) -> Vec<BinderId> {
        self.broken += usize::from(names.broken);
        let open_one = |declaration: &'a Declaration| {
            let id = BinderId(self.binders.len());
            self.open.push((id, declaration));
            self.binders.push(Binder {
                name: declaration.name.text.clone(),
                freshness: declaration.freshness,
                routes: false,
                scope: self.open.iter().map(|&(id, _)| id).collect(),
            });
            id
        };
        names.list.iter().map(open_one).collect()
    }

    pub fn close(&mut self, binder: &'a syntax::Binder) {
        self.broken -= usize::from(binder.names.broken);
        self.open.truncate(self.depth() - binder.names.list.len());
        self.ended.extend(binder.names.list.iter().map(|it| (&it.name, binder.closed)));
    }

    pub fn find(&self, name: &Name) -> Option<Var> {
        let local = self.open.iter().rposition(|(_, it)| it.name == *name).map(Var::Local);
        local.or_else(|| self.free.iter().position(|it| it.name == *name).map(Var::Free))
    }

    /// The error for a name that is not in scope, once. `remedy` is what to write if it should stay
    /// unbound.
    pub fn unbound(&mut self, name: &Name, remedy: &str) -> Option<syn::Error> {
        if self.broken > 0 || self.reported.len() == MOST_REPORTED || self.reported.contains(name) {
            return None;
        }
        self.reported.push(name.clone());
        match self.ended.iter().rfind(|(ended, _)| *ended == name) {
            Some((_, false)) => None,
            Some((binder, true)) => {
                let message =
                    format!("`{name}` is used after its binder closed; move the `>` past it");
                let mut error = syn::Error::new(name.span(), message);
                error.combine(syn::Error::new(binder.span(), format!("`{name}` is bound here")));
                Some(error)
            }
            None => {
                let advice = match self.nearest(name) {
                    Some(nearest) => format!("did you mean `{nearest}`, or `{remedy}`?"),
                    None => format!("bind it with `<{name}. …>`, or write `{remedy}`"),
                };
                Some(syn::Error::new(name.span(), format!("`{name}` is not bound; {advice}")))
            }
        }
    }

    fn nearest(&self, name: &Name) -> Option<&'a Name> {
        let in_scope = self.open.iter().rev().map(|&(_, it)| it).chain(self.free);
        let distances =
            in_scope.map(|it| (strsim::osa_distance(&it.name.text, &name.text), &it.name));
        let (distance, nearest) = distances.min_by_key(|&(distance, _)| distance)?;
        (distance <= name.text.chars().count().div_ceil(3)).then_some(nearest)
    }
}
