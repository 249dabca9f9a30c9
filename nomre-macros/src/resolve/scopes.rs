//! Which names are in scope, and what to say of one that is not.

use crate::errors::MOST_REPORTED;
use crate::program::{Binder, BinderId, Owner, Var};
use crate::syntax::{self, Declaration, Declarations, Name, Part, Pattern};

pub struct Scopes<'a> {
    pub binders: Vec<Binder>,
    free: &'a [Declaration],
    open: Vec<(BinderId, &'a Declaration)>,
    /// The names of the binders that have ended, and whether they ended with `>`.
    ended: Vec<(&'a Name, bool)>,
    /// How many of the lists in scope had a mistake.
    broken: usize,
    reported: Vec<Name>,
    parts: &'a [Part],
    view: View<'a>,
}

/// Which names the text in hand can see. The body of a part sees none of the binders round its use.
pub struct View<'a> {
    /// The part that the text is in.
    part: Option<&'a Part>,
    /// What its parameters stand for. `None` at its declaration, where they are binders.
    arguments: Option<Vec<Argument<'a>>>,
    /// How many of the open binders are hidden.
    hidden: usize,
    /// How many binders had ended when the text began.
    ended: usize,
}

/// A name that is passed to a part.
#[derive(Clone, Copy)]
pub struct Argument<'a> {
    pub var: Var,
    /// Where it entered the outermost part.
    pub written: &'a Name,
}

impl<'a> Scopes<'a> {
    pub fn new(pattern: &'a Pattern) -> Self {
        let free = &pattern.free;
        Self {
            binders: Vec::new(),
            free: &free.list,
            open: Vec::new(),
            ended: Vec::new(),
            broken: free.broken.into(),
            reported: Vec::new(),
            parts: &pattern.parts,
            view: View { part: None, arguments: None, hidden: 0, ended: 0 },
        }
    }

    /// Enters the body of a part, and returns the view to [`leave`](Self::leave) it with.
    pub fn enter(&mut self, part: &'a Part, arguments: Option<Vec<Argument<'a>>>) -> View<'a> {
        let (hidden, ended) = (self.depth(), self.ended.len());
        std::mem::replace(&mut self.view, View { part: Some(part), arguments, hidden, ended })
    }

    /// Returns from the body of a part, whose binders nothing outside it knows of.
    pub fn leave(&mut self, outer: View<'a>) {
        self.ended.truncate(self.view.ended);
        self.view = outer;
    }

    /// Whether the text in hand is a part that is being written out.
    pub fn is_in_call(&self) -> bool {
        self.view.arguments.is_some()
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
        let free = || self.visible_free().iter().position(|it| it.name == *name).map(Var::Free);
        self.local(name).or_else(|| Some(self.argument(name)?.var)).or_else(free)
    }

    /// The argument if this is a parameter, and else the name itself.
    pub fn as_written<'n>(&self, name: &'n Name) -> &'n Name
    where
        'a: 'n,
    {
        self.argument(name).map_or(name, |it| it.written)
    }

    fn local(&self, name: &Name) -> Option<Var> {
        let depth = self.open.iter().rposition(|(_, it)| it.name == *name)?;
        (depth >= self.view.hidden).then_some(Var::Local(depth))
    }

    /// What a name stands for if it is a parameter that no binder hides.
    fn argument(&self, name: &Name) -> Option<Argument<'a>> {
        let at = self.view.part?.parameters.list.iter().position(|it| it.name == *name)?;
        self.local(name).is_none().then_some(self.view.arguments.as_ref()?[at])
    }

    fn visible_free(&self) -> &'a [Declaration] {
        let shared = self.view.part.and_then(|part| part.shared);
        shared.and_then(|it| self.free.get(..it.free)).unwrap_or(self.free)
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
                let advice = match (self.nearest(name), self.view.part) {
                    _ if self.parts.iter().any(|it| it.name == *name) => {
                        format!("for the part, write `{name}(…)` with its parentheses")
                    }
                    (_, Some(Part { name: part, .. })) => {
                        format!("make it a parameter of `{part}`, or write `{remedy}`")
                    }
                    (Some(nearest), None) => format!("did you mean `{nearest}`, or `{remedy}`?"),
                    (None, None) => format!("bind it with `<{name}. …>`, or write `{remedy}`"),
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
