//! Numbers the letters, forms and atoms of a pattern.

use std::collections::{BTreeSet, HashMap, HashSet};

use proc_macro2::TokenStream;

use crate::program::{
    Arity, Atom, AtomId, FieldAccess, Form, FormId, Letter, LetterId, Owner, Place, Route,
    VariantTest,
};

/// The letters that stand for bare names and for all that the pattern does not mention.
const RESERVED_LETTERS: usize = 2;

/// A form whose letter has no number yet.
pub struct Draft {
    pub ignored: bool,
    /// `None` for a bare name.
    pub letter: Option<String>,
    pub arity: Arity,
    pub places: Vec<Place>,
    pub text: Vec<String>,
    pub variant: Option<VariantTest>,
}

/// What tells two forms apart.
#[derive(PartialEq, Eq, Hash)]
struct FormKey {
    ignored: bool,
    text: Vec<String>,
    places: Vec<Place>,
    /// The text leaves out which names a guard sees.
    pattern: Option<String>,
}

#[derive(Default)]
pub struct Alphabet {
    drafts: Vec<Draft>,
    form_ids: HashMap<FormKey, FormId>,
    atoms: Vec<Atom>,
    atom_ids: HashMap<Atom, AtomId>,
    routes: Vec<(FormId, Route)>,
    fields: Vec<FieldAccess>,
    field_indices: HashMap<String, usize>,
}

impl Alphabet {
    pub fn form(&mut self, draft: Draft) -> FormId {
        let pattern = draft.variant.as_ref().map(|it| it.pattern.to_string());
        let key = FormKey {
            ignored: draft.ignored,
            text: draft.text.clone(),
            places: draft.places.clone(),
            pattern,
        };
        *self.form_ids.entry(key).or_insert_with(|| {
            self.drafts.push(draft);
            FormId(self.drafts.len() - 1)
        })
    }

    pub fn atom(&mut self, atom: Atom) -> AtomId {
        *self.atom_ids.entry(atom).or_insert_with_key(|atom| {
            self.atoms.push(atom.clone());
            AtomId(self.atoms.len() - 1)
        })
    }

    /// The place of the field that `path` leads to.
    pub fn field(
        &mut self,
        path: String,
        owner: Owner,
        access: impl FnOnce() -> FieldAccess,
    ) -> Place {
        let index = *self.field_indices.entry(path).or_insert_with(|| {
            self.fields.push(access());
            self.fields.len() - 1
        });
        self.fields[index].owners.insert(owner);
        Place::Front(index)
    }

    /// The actions of the forms so far.
    pub fn actions(&self) -> impl Iterator<Item = &TokenStream> {
        self.drafts.iter().filter_map(|draft| draft.variant.as_ref()?.action.as_ref())
    }

    pub fn route(&mut self, form: FormId, route: Route) {
        self.routes.push((form, route));
    }

    /// Sorts the letters by text, and renumbers the forms so that each letter's are consecutive.
    pub fn finish(mut self) -> (Vec<Letter>, Vec<Form>, Vec<Atom>, Vec<FieldAccess>) {
        let texts: BTreeSet<_> = self.drafts.iter().filter_map(|it| it.letter.clone()).collect();
        let texts: Vec<_> = texts.into_iter().collect();
        let reserved = std::iter::repeat_n(String::new(), RESERVED_LETTERS);
        let letters = reserved.chain(texts.iter().cloned());
        let mut letters: Vec<_> =
            letters.map(|text| Letter { text, ..Letter::default() }).collect();

        let mut drafts: Vec<_> = self.drafts.into_iter().enumerate().collect();
        drafts.sort_by(|(_, a), (_, b)| (a.ignored, &a.letter).cmp(&(b.ignored, &b.letter)));
        let mut renumbered = vec![FormId(0); drafts.len()];
        let mut forms = Vec::new();
        for (old, Draft { ignored, letter, arity, places, text, variant }) in drafts {
            let letter =
                letter.map_or(0, |text| RESERVED_LETTERS + texts.partition_point(|it| *it < text));
            renumbered[old] = FormId(forms.len());
            let Letter { forms: in_body, ignored: in_ignore, .. } = &mut letters[letter];
            if ignored { in_ignore } else { in_body }.push(renumbered[old]);
            let loose = variant.as_ref().is_some_and(|it| it.loose);
            forms.push(Form { letter: LetterId(letter), arity, places, text, loose, variant });
        }

        self.atoms.iter_mut().for_each(|atom| atom.form = renumbered[atom.form.0]);
        let mut known = HashSet::new();
        for (form, route) in self.routes.into_iter().filter(|route| known.insert(route.clone())) {
            let form = renumbered[form.0];
            letters[forms[form.0].letter.0].routes.push((form, route));
        }
        (letters, forms, self.atoms, self.fields)
    }
}
