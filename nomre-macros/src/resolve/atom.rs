//! Splits an atom into its form and its names.

use super::Resolver;
use super::alphabet::Draft;
use super::fields::Bindings;
use super::flow::Flow;
use super::lints;
use super::unseen::Earlier;
use crate::print;
use crate::program::{self, Arity, AtomId, Mode, Place, Var, VariantTest};
use crate::syntax::{Argument, Atom, Letter, Name, Variant};

const NAME_IN_IGNORE: &str = "`ignore` takes no names; write `_` for an argument";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Positive,
    Negated,
    Ignored,
}

/// An atom, taken apart.
pub struct Split<'a> {
    letter: Option<String>,
    pub arity: Arity,
    names: Vec<(&'a Name, Place)>,
    variant: Option<VariantTest>,
}

impl<'a> Resolver<'a> {
    /// `None` for an ignored atom, and after a mistake.
    pub(super) fn atom(&mut self, atom: &'a Atom, role: Role, flow: &mut Flow) -> Option<AtomId> {
        if role == Role::Ignored {
            self.ignored.push(atom);
        } else {
            lints::ignored_atom(atom, &self.ignored, self.errors);
        }
        let resolved = self.resolve_atom(atom, role, *flow);
        match &resolved {
            Some(atom) if role == Role::Positive => flow.read(&atom.names),
            Some(_) => {}
            None => *flow = Flow::unreachable(),
        }
        resolved.filter(|_| role != Role::Ignored).map(|atom| self.alphabet.atom(atom))
    }

    fn resolve_atom(&mut self, atom: &'a Atom, role: Role, flow: Flow) -> Option<program::Atom> {
        let Split { letter, arity, names, variant } = match atom {
            Atom::Name(name) => Split {
                letter: None,
                arity: Arity::Exactly(1),
                names: vec![(name, Place::Front(0))],
                variant: None,
            },
            Atom::Letter(letter) => split_letter(letter),
            Atom::Variant(variant) => {
                self.check_code(atom, variant, role);
                self.split_variant(variant, role)?
            }
        };
        // The expression has been counted, which covers one positive atom with one name.
        let extra = names.len().saturating_sub(1) + usize::from(role != Role::Positive);
        if !self.grow(extra, atom.span()) {
            return None;
        }
        let vars: Vec<_> = names.iter().map(|(name, _)| self.name(name, role, flow)).collect();
        let vars: Vec<_> = vars.into_iter().collect::<Option<_>>()?;

        let places: Vec<_> = names.iter().map(|&(_, place)| place).collect();
        let is_name = |it: &Name| names.iter().any(|(name, _)| std::ptr::eq(*name, it));
        let text = print::pieces(atom, &is_name, &|code| self.code_text(code));
        let ignored = role == Role::Ignored;
        let form = self.alphabet.form(Draft {
            ignored,
            letter,
            arity,
            places: places.clone(),
            text,
            variant,
        });
        if self.mode != Mode::Whole && !ignored {
            let route = self.route(atom, &vars, &places, flow)?;
            self.alphabet.route(form, route);
        }
        Some(program::Atom { form, names: vars })
    }

    fn name(&mut self, name: &'a Name, role: Role, flow: Flow) -> Option<Var> {
        if role == Role::Ignored {
            self.errors.add(name.span(), NAME_IN_IGNORE);
            return None;
        }
        let Some(var) = self.scopes.find(name) else {
            self.errors.extend(self.scopes.unbound(name, &format!("free {name};")));
            return None;
        };
        if role == Role::Negated && !flow.has_value(var) {
            // If it is a parameter, the mistake is in the use of the part.
            let written = self.scopes.as_written(name);
            let message =
                format!("`{written}` may have no value here; use it before the `!`, or write `_`");
            self.errors.add(written.span(), message);
            return None;
        }
        Some(var)
    }

    fn check_code(&mut self, atom: &'a Atom, variant: &'a Variant, role: Role) {
        let fields: Vec<_> = Bindings::of(variant).list.iter().map(|it| it.name).collect();
        variant.guard.iter().for_each(|it| self.check_unseen("a guard", it, &fields));
        variant.action.iter().for_each(|it| self.check_unseen("an action", it, &fields));
        for name in fields.into_iter().filter(|_| role == Role::Positive) {
            let ty = self.scopes.find(name).and_then(|it| self.scopes.declaration(it).ty.as_ref());
            self.earlier.insert(&self.scopes.as_written(name).text, Earlier { name, atom, ty });
        }
    }

    fn split_variant(&mut self, variant: &'a Variant, role: Role) -> Option<Split<'a>> {
        let bindings = Bindings::of(variant);
        let (mut names, mut sound) = (Vec::new(), true);
        for binding in &bindings.list {
            let name = binding.name;
            let is_variable = self.variables.iter().any(|it| it.name == *name);
            match self.scopes.find(name) {
                Some(_) if binding.in_alternative => {
                    let message =
                        "a name cannot stand inside `|` here; write one atom for each alternative";
                    self.errors.add(name.span(), message);
                    return None;
                }
                // A part that serves all rules cannot know that one has such a variable, which
                // would hide the field from the part's code.
                Some(_) if self.scopes.is_in_call() && is_variable && bindings.is_used(name) => {
                    let message = format!("`{name}` is also a variable of a rule; rename one");
                    self.errors.add(name.span(), message);
                    return None;
                }
                Some(var) => {
                    let ty = self.scopes.declaration(var).ty.as_ref();
                    let path = format!(
                        "{} as {}",
                        binding.path,
                        ty.map(print::rust_type).unwrap_or_default()
                    );
                    names.push((
                        name,
                        self.alphabet
                            .field(path, self.scopes.owner(var), || bindings.access(name, ty)),
                    ));
                }
                None if is_variable => {
                    let message = format!(
                        "`{name}` is a variable; call the field something else, and compare them in a guard"
                    );
                    self.errors.add(name.span(), message);
                    sound = false;
                }
                None if bindings.is_used(name) || self.seen_by_window(name).is_some() => {}
                None => {
                    if role == Role::Ignored {
                        self.errors.add(name.span(), NAME_IN_IGNORE);
                    } else {
                        self.unused.extend(self.scopes.unbound(name, "_").map(|it| (name, it)));
                    }
                    sound = false;
                }
            }
        }
        let variables = variant.guard.as_ref().map_or(Vec::new(), |it| self.variables_in(it));
        if role == Role::Ignored && !variables.is_empty() {
            let message =
                "`ignore` applies before any run reads the event, so it sees no variables";
            self.errors.add(variant.name.span(), message);
        }
        let guard_text = variant.guard.as_ref().map(|it| self.code_text(it));
        let letter = Some(variant.name.text.clone());
        let action_variables =
            variant.action.as_ref().map_or(Vec::new(), |it| self.variables_in(it));
        let mut test = bindings.test(variables, action_variables, guard_text);
        // As with a guard, the atom's text does not show the values that the condition uses.
        test.loose |= bindings.list.iter().any(|it| self.seen_by_window(it.name).is_some());
        self.meet_window(variant, &bindings);
        sound.then_some(Split { letter, arity: Arity::AtLeast(0), names, variant: Some(test) })
    }
}

pub fn split_letter(letter: &Letter) -> Split<'_> {
    let arguments = letter.arguments.as_deref().unwrap_or(&[Argument::Rest]);
    let rest = arguments.iter().position(|it| matches!(it, Argument::Rest));
    let names = arguments.iter().enumerate().filter_map(|(at, argument)| {
        let Argument::Name(name) = argument else { return None };
        let from_back = rest.is_some_and(|rest| at > rest);
        Some((
            name,
            if from_back { Place::Back(arguments.len() - 1 - at) } else { Place::Front(at) },
        ))
    });
    let arity = match rest {
        Some(_) => Arity::AtLeast(arguments.len() - 1),
        None => Arity::Exactly(arguments.len()),
    };
    Split { letter: Some(letter.text.clone()), arity, names: names.collect(), variant: None }
}
