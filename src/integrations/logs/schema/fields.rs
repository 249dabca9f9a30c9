//! The fields of one struct or variant: their names, and what each takes.
//!
//! serde lists no fields for a type that it buffers, and lists aliases among the others. But derived
//! code takes a field's position for its name, and names a field that is given twice.

use core::cmp::Ordering;
use std::vec::Vec;

use super::probe::Entry;
use super::{Ask, Probe};
use crate::integrations::logs::aside;
use crate::integrations::logs::fault::{Cause, Fault, Names};

/// More fields than this are not looked for. A map would have them without end.
const MAX_FIELDS: u64 = 256;

/// Values of which most fields take one. `Nothing` comes first, so it marks the optional ones.
const SAMPLES: [Probe<'static>; 7] = [
    Probe::Nothing,
    Probe::Number(0),
    Probe::Text("0"),
    Probe::False,
    Probe::EmptyList,
    Probe::Map(&[]),
    Probe::Text("0.0.0.0"),
];

/// Where in the event type some named fields are.
#[derive(Clone, Copy)]
pub enum Scope<'p> {
    /// At the top.
    Row,
    /// At the top, beside a tag with this value.
    Tagged { tag: &'static str, variant: &'p str },
    /// In this variant of the event type, or of the enum in this field of it.
    Variant { field: Option<&'static str>, variant: &'static str },
}

/// How a cell should go into serde's buffer, which does not say what it wants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Want {
    /// The field takes text and no number, so `123` must stay text.
    Text,
    /// The field takes a number and no text, so an unclear number is refused as that.
    Number,
    /// What the cell looks like.
    Guess,
}

impl Scope<'_> {
    /// Asks with `content` in the place of the fields.
    pub(super) fn ask(self, ask: &mut Ask<'_>, content: Probe<'_>) -> Result<(), Fault> {
        match (self, content) {
            (Self::Tagged { tag, variant }, Probe::Map(entries)) => {
                ask(Probe::Map(&[&[(Probe::Text(tag), Probe::Name(variant))], entries].concat()))
            }
            (Self::Row | Self::Tagged { .. }, _) => ask(content),
            (Self::Variant { field: None, variant }, _) => ask(Probe::Variant(variant, &content)),
            (Self::Variant { field: Some(field), variant }, _) => {
                ask(Probe::Map(&[(Probe::Text(field), Probe::Variant(variant, &content))]))
            }
        }
    }

    /// Whether the value of this key is looked at.
    pub fn reads(self, ask: &mut Ask<'_>, key: Probe<'_>) -> bool {
        aside::watch(|| self.ask(ask, Probe::Map(&[(key, Probe::WITHHELD)]))).1.withheld > 0
    }

    /// Whether the type has `deny_unknown_fields` here, and this is none of its fields.
    pub fn refuses(self, ask: &mut Ask<'_>, name: &str) -> bool {
        let answer = self.ask(ask, Probe::Map(&[(Probe::Name(name), Probe::Nothing)]));
        answer.is_err_and(|fault| matches!(*fault, Cause::Unwanted(_)))
    }

    /// The name of the field that `first` gives, if `key` is that field too.
    fn repeated(self, ask: &mut Ask<'_>, first: Entry<'_>, key: Probe<'_>) -> Option<&'static str> {
        match *self.ask(ask, Probe::Map(&[first, (key, Probe::Nothing)])).err()? {
            Cause::Repeated(name) => Some(name),
            _ => None,
        }
    }
}

struct Field {
    name: &'static str,
    /// Its position, and a value that it takes.
    sample: Entry<'static>,
}

/// What is known of the fields in one scope.
pub struct Fields<'p> {
    scope: Scope<'p>,
    /// A field that takes no sample is not among them.
    known: Vec<Field>,
    /// The scope is a plain struct, so a key that it does not read at once is never read.
    is_plain: bool,
    /// What a row needs before a flattened struct sees any of it.
    base: Vec<Entry<'static>>,
}

impl<'p> Fields<'p> {
    pub fn learn(ask: &mut Ask<'_>, scope: Scope<'p>) -> Self {
        let mut fields = Self { scope, known: Vec::new(), is_plain: false, base: Vec::new() };
        for position in (0..MAX_FIELDS).map(Probe::Number) {
            if !scope.reads(ask, position) {
                break;
            }
            fields.is_plain = true;
            let variant =
                first_variant(scope.ask(ask, Probe::Map(&[(position, Probe::Text("0"))])));
            let named = SAMPLES.into_iter().chain(variant).find_map(|value| {
                let sample = (position, value);
                Some(Field { name: scope.repeated(ask, sample, position)?, sample })
            });
            fields.known.extend(named);
        }
        if !fields.is_plain {
            let required = required(&mut |content| scope.ask(ask, content)).fields;
            fields.base.extend(required.iter().map(|it| (Probe::Text(it.name), it.sample)));
        }
        fields
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        let required = self.base.iter().filter_map(|(key, _)| match key {
            Probe::Text(name) => Some(*name),
            _ => None,
        });
        self.known.iter().map(|field| field.name).chain(required)
    }

    pub fn is_optional(&self, name: &str) -> bool {
        self.known.iter().any(|it| it.name == name && matches!(it.sample.1, Probe::Nothing))
    }

    pub fn reads(&self, ask: &mut Ask<'_>, name: &str) -> bool {
        let entries = [&[(Probe::Name(name), Probe::WITHHELD)], &self.base[..]].concat();
        aside::watch(|| self.scope.ask(ask, Probe::Map(&entries))).1.withheld > 0
    }

    /// Whether it makes no difference if this key is left out.
    pub fn ignores(&self, ask: &mut Ask<'_>, name: &str) -> bool {
        self.is_plain && !self.reads(ask, name) && !self.scope.refuses(ask, name)
    }

    pub fn want(&self, ask: &mut Ask<'_>, name: &str) -> Want {
        let mut mismatches = |value| {
            let others =
                self.base.iter().filter(|(key, _)| !matches!(key, Probe::Text(it) if *it == name));
            let entries: Vec<_> =
                [(Probe::Name(name), value)].into_iter().chain(others.copied()).collect();
            aside::watch(|| self.scope.ask(ask, Probe::Map(&entries))).1.all
        };
        match mismatches(Probe::Number(0)).cmp(&mismatches(Probe::Text("0"))) {
            Ordering::Greater => Want::Text,
            Ordering::Less => Want::Number,
            Ordering::Equal => Want::Guess,
        }
    }

    /// The fields for which none of these keys stands, by its own name or as an alias.
    pub fn lacking(&self, ask: &mut Ask<'_>, keys: &[&str]) -> Vec<&'static str> {
        let mut is_given = |field: &Field| {
            keys.contains(&field.name)
                || keys
                    .iter()
                    .any(|key| self.scope.repeated(ask, field.sample, Probe::Name(key)).is_some())
        };
        self.known.iter().filter(|field| !is_given(field)).map(|field| field.name).collect()
    }
}

fn variants(answer: &Result<(), Fault>) -> Option<Names> {
    match **answer.as_ref().err()? {
        Cause::NoVariant { variants, .. } => Some(variants),
        _ => None,
    }
}

/// A value for a field that has just turned out to be an enum.
fn first_variant(answer: Result<(), Fault>) -> Option<Probe<'static>> {
    Some(Probe::Text(variants(&answer)?.first()?))
}

pub struct RequiredField {
    pub name: &'static str,
    /// Those of its enum, if it is one.
    pub variants: Option<Names>,
    sample: Probe<'static>,
}

pub struct Required {
    pub fields: Vec<RequiredField>,
    /// These fields with their samples make an event.
    pub is_complete: bool,
}

/// Adds the field that the type misses to an empty row, until it misses none.
pub fn required(ask: &mut Ask<'_>) -> Required {
    let (mut fields, mut entries) = (Vec::new(), Vec::new());
    let mut answer = ask(Probe::Map(&[]));
    while let Err(fault) = &answer
        && let Cause::Missing(name) = **fault
        && fields.iter().all(|field: &RequiredField| field.name != name)
    {
        let mut with =
            |value| ask(Probe::Map(&[&entries[..], &[(Probe::Text(name), value)]].concat()));
        let as_text = with(Probe::Text("0"));
        let variants = variants(&as_text);
        let is_taken = |answer: &Result<(), Fault>| {
            answer.as_ref().err().is_none_or(|fault| matches!(**fault, Cause::Missing(_)))
        };
        // A number in the place of a tag would be the position of a variant.
        let mut values =
            first_variant(as_text).into_iter().chain([Probe::Text("0")]).chain(SAMPLES);
        let sample = values.find(|&value| is_taken(&with(value))).unwrap_or(Probe::Nothing);
        answer = with(sample);
        entries.push((Probe::Text(name), sample));
        fields.push(RequiredField { name, variants, sample });
    }
    Required { fields, is_complete: answer.is_ok() }
}
