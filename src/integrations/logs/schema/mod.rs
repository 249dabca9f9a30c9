//! What an event type wants of a row, learnt once by letting it read made-up ones.
//!
//! Only serde's typed errors are looked at, such as that a field is missing, and never their text.

mod fields;
mod probe;

use std::vec::Vec;

pub use self::fields::{Fields, Scope, Want};
pub use self::probe::{Probe, Request};
use super::fault::{Cause, Fault, Names};

/// Deserializes the event type from a made-up row, and drops the event.
pub type Ask<'a> = dyn FnMut(Probe<'_>) -> Result<(), Fault> + 'a;

/// No variant or field has this name.
const NO_NAME: &str = "\0";

/// What people call the field that says which event a row is.
const KIND_FIELDS: [&str; 8] =
    ["event", "event_type", "event_name", "kind", "type", "action", "activity", "op"];

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// The variant's name comes first, and then its fields.
    Enum(Names),
    /// These fields, by name or else in order.
    Struct(Names),
    /// An enum with `#[serde(tag)]`, whose variant this field names.
    Tagged(&'static str),
    /// Fields by name, without a list of them: `flatten`, an untagged enum, or a map.
    Loose,
    /// Values in order.
    Tuple,
}

/// Which enum says what kind of event a row is. A name that it lacks makes a row one of another kind.
/// A name that any other enum lacks is a malformed value.
#[derive(Clone, Copy, Debug)]
pub enum Kinds {
    /// The enum with these variants, in this field unless it is the event type itself.
    Enum { field: Option<&'static str>, variants: Names },
    /// The type hides its enums in tuples or inner structs, so any that is not inside a variant.
    Outermost,
    /// No enum does, or the one that does takes any name.
    None,
}

pub struct Schema {
    pub shape: Shape,
    pub kinds: Kinds,
    /// The names by which a header or an object shows that it is about this type.
    pub names: Vec<&'static str>,
    /// The variants of the enum of kinds that have named fields, with those fields.
    pub variant_fields: Vec<(&'static str, Names)>,
    /// The type is an enum with `#[serde(other)]`.
    pub catches_all: bool,
    /// The type takes objects that have nothing to do with it, so that taking one proves nothing.
    pub takes_any_object: bool,
}

impl Schema {
    /// `letters` are those of the rules, by which the enum of kinds is known among a struct's enums.
    pub fn learn(ask: &mut Ask<'_>, letters: &[&str]) -> Self {
        let empty = ask(Probe::Map(&[]));
        let mut schema = Self {
            shape: Shape::Tuple,
            kinds: Kinds::Outermost,
            names: Vec::new(),
            variant_fields: Vec::new(),
            catches_all: false,
            takes_any_object: empty.is_ok(),
        };
        match request(ask(Probe::Question)) {
            Some(Request::Enum(variants)) => schema.learn_enum(ask, variants),
            Some(Request::Struct(fields)) => schema.learn_struct(ask, fields, letters),
            Some(Request::Anything) => match tag(ask) {
                Some(tag) => schema.learn_tagged(ask, tag),
                None => schema.learn_loose(ask, letters),
            },
            Some(Request::Sequence | Request::Scalar) | None => {}
        }
        schema.takes_any_object |= schema.catches_all;
        schema
    }

    fn learn_enum(&mut self, ask: &mut Ask<'_>, variants: Names) {
        self.shape = Shape::Enum(variants);
        self.kinds = Kinds::Enum { field: None, variants };
        self.catches_all = ask(Probe::Name(NO_NAME)).is_ok();
        self.learn_variant_fields(ask, None, variants);
    }

    fn learn_struct(&mut self, ask: &mut Ask<'_>, fields: Names, letters: &[&str]) {
        self.shape = Shape::Struct(fields);
        self.names.extend(fields);
        let mut request_of =
            |field| request(ask(Probe::Map(&[(Probe::Text(field), Probe::Question)])));
        let requests: Vec<_> =
            fields.iter().filter_map(|&field| Some((field, request_of(field)?))).collect();
        self.kinds = choose_kinds(&requests, letters).unwrap_or(Kinds::Outermost);
        if let Kinds::Enum { field, variants } = self.kinds {
            self.learn_variant_fields(ask, field, variants);
        }
    }

    fn learn_variant_fields(
        &mut self,
        ask: &mut Ask<'_>,
        field: Option<&'static str>,
        variants: Names,
    ) {
        for &variant in variants {
            let answer = Scope::Variant { field, variant }.ask(ask, Probe::Question);
            if let Some(Request::Struct(fields)) = request(answer) {
                self.variant_fields.push((variant, fields));
                self.names.extend(fields);
            }
        }
        self.names.sort_unstable();
        self.names.dedup();
    }

    fn learn_tagged(&mut self, ask: &mut Ask<'_>, tag: &'static str) {
        self.shape = Shape::Tagged(tag);
        self.names.push(tag);
        let answer = ask(Probe::Map(&[(Probe::Text(tag), Probe::Text(NO_NAME))]));
        self.catches_all = answer.is_ok();
        self.kinds = match answer.map_err(|fault| *fault) {
            Err(Cause::NoVariant { variants, .. }) => Kinds::Enum { field: Some(tag), variants },
            _ => Kinds::None,
        };
    }

    fn learn_loose(&mut self, ask: &mut Ask<'_>, letters: &[&str]) {
        self.shape = Shape::Loose;
        let required = fields::required(ask);
        self.names.extend(required.fields.iter().map(|field| field.name));
        let requests: Vec<_> = (required.fields.iter())
            .map(|field| (field.name, field.variants.map_or(Request::Scalar, Request::Enum)))
            .collect();
        // The walk ends at a field that takes no made-up value, and an enum may lie beyond it.
        let unseen = if required.is_complete { Kinds::None } else { Kinds::Outermost };
        self.kinds = choose_kinds(&requests, letters).unwrap_or(unseen);
    }

    /// Whether a name that an enum with these variants lacks makes the row one of another kind.
    pub fn tells_kinds(&self, variants: Names) -> bool {
        match self.kinds {
            Kinds::Enum { variants: kinds, .. } => kinds == variants,
            Kinds::Outermost => true,
            Kinds::None => false,
        }
    }

    /// Whether serde buffers a row before it reads the fields.
    pub fn is_buffered(&self) -> bool {
        matches!(self.shape, Shape::Tagged(_) | Shape::Loose)
    }

    /// Whether an object with this key could be meant as an event.
    pub fn knows(&self, ask: &mut Ask<'_>, key: &str) -> bool {
        match self.shape {
            Shape::Enum(variants) => variants.contains(&key),
            Shape::Struct(fields) => fields.contains(&key),
            Shape::Tagged(tag) => tag == key,
            Shape::Loose => self.names.contains(&key) || Scope::Row.reads(ask, Probe::Name(key)),
            Shape::Tuple => false,
        }
    }

    /// Whether the type is a map, or like one, so that any row could be its header.
    pub fn takes_any_name(&self, ask: &mut Ask<'_>) -> bool {
        self.names.is_empty() && self.knows(ask, NO_NAME)
    }

    /// Whether a row with these names for its fields has all that the type requires.
    pub fn is_content_with(&self, ask: &mut Ask<'_>, names: &[&str]) -> bool {
        let required = fields::required(ask);
        required.is_complete && required.fields.iter().all(|field| names.contains(&field.name))
    }
}

fn request(answer: Result<(), Fault>) -> Option<Request> {
    match *answer.err()? {
        Cause::Asked(request) => Some(request),
        _ => None,
    }
}

/// A tagged enum is the one buffered type that misses a named field in an empty list.
fn tag(ask: &mut Ask<'_>) -> Option<&'static str> {
    match *ask(Probe::EmptyList).err()? {
        Cause::Missing(tag) => Some(tag),
        _ => None,
    }
}

/// The enum whose variants are the rules' letters; or else the field with a name such as `event`; or
/// else the first enum.
fn choose_kinds(fields: &[(&'static str, Request)], letters: &[&str]) -> Option<Kinds> {
    let enums = fields.iter().filter_map(|&(field, request)| match request {
        Request::Enum(variants) => Some((field, variants)),
        _ => None,
    });
    let shared = |variants: Names| {
        variants.iter().filter(|name| letters.iter().any(|letter| alike(name, letter))).count()
    };
    let kinds = |(field, variants)| Kinds::Enum { field: Some(field), variants };
    // Of equals `max_by_key` gives the last.
    let lettered = enums.clone().rev().max_by_key(|(_, variants)| shared(variants));
    if let Some(lettered) = lettered.filter(|(_, variants)| shared(variants) > 0) {
        return Some(kinds(lettered));
    }
    if let Some(named) = enums.clone().find(|(field, _)| is_kind_field(field)) {
        return Some(kinds(named));
    }
    let is_plain_kind = |&(field, request): &(&str, Request)| {
        is_kind_field(field) && matches!(request, Request::Scalar)
    };
    if fields.iter().any(is_plain_kind) {
        return Some(Kinds::None);
    }
    enums.clone().next().map(kinds)
}

pub fn is_kind_field(name: &str) -> bool {
    KIND_FIELDS.iter().any(|usual| alike(name, usual))
}

/// Whether a character only parts the words of a name.
pub fn is_filler(c: char) -> bool {
    matches!(c, ' ' | '_' | '-' | '#' | '.')
}

/// Whether two names differ only in style, as `Request ID` and `request_id` do.
pub fn alike(a: &str, b: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|&c| !is_filler(c)).flat_map(char::to_lowercase)
    }
    letters(a).eq(letters(b))
}
