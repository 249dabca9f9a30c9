//! A checked pattern, in which names, letters and atoms are numbers, and parts are written out.
//!
//! The types mirror those of `nomre_runtime::table`, which documents them.

use std::collections::BTreeSet;
use std::ops::Index;

use proc_macro2::{Span, TokenStream};

pub use crate::syntax::{Bound, Count, Freshness, Mode};

pub struct Program {
    pub mode: Mode,
    /// Under `each` and `never`, the body of the keys' binder, inside the bounds on that binder.
    pub body: Node,
    pub free: Vec<String>,
    pub binders: Vec<Binder>,
    pub keys: usize,
    pub letters: Vec<Letter>,
    pub forms: Vec<Form>,
    pub atoms: Vec<Atom>,
    pub clocks: Vec<Clock>,
    /// The guards that read no event.
    pub guards: Vec<Guard>,
    /// The names of the variables.
    pub variables: Vec<String>,
    /// For a typed pattern, what [`Place::Front`] numbers.
    pub fields: Vec<FieldAccess>,
    pub typed: bool,
    pub once: Option<Once>,
    pub window: Option<Window>,
    /// Where to point if the automaton turns out too large.
    pub costliest: Span,
}

pub enum Node {
    Read(Label),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    /// The choice of all orders of two or more operands, each of which stands here once.
    AnyOrder(Vec<Node>),
    Repeat(Box<Node>, Count),
    Bind(BinderId, Box<Node>),
    Timed(ClockId, Box<Node>),
    Test(GuardId),
}

/// A time bound as written.
pub struct Clock {
    pub kind: Bound,
    pub length: Length,
    /// Its length as written, such as `50ms`.
    pub text: String,
    /// The variables that its length reads.
    pub variables: Vec<VariableId>,
    /// The bounds round its body, outermost first and ending with itself.
    pub scope: Vec<ClockId>,
}

/// `[once]` or `[once per D]`.
pub struct Once {
    /// Under `each`, the bounds after the keys' binder, outermost first. A complete run stays inside
    /// these. The body alone cannot tell them from the bounds on a group that fills the binder.
    pub bounds: Vec<ClockId>,
    /// Under `each`, the guards after the keys' binder. A complete run stays only if they hold.
    pub guards: Vec<GuardId>,
    /// Under `never`, the clock of a paused key. It is no part of the body.
    pub pause: Option<ClockId>,
}

/// `[over D if condition]`. The program is a typed `never` whose body reads one atom. It has no
/// bound, no action, no guard but the atom's, and no `new` key.
pub struct Window {
    /// The clock of its length. It is no part of the body.
    pub clock: ClockId,
    pub atom: AtomId,
    /// Matches every event that the atom reads, and binds the fields that the condition and the
    /// aggregates use. It lacks the enum's path.
    pub pattern: TokenStream,
    /// It has the binding of each aggregate in place of its call.
    pub condition: TokenStream,
    /// The condition as written.
    pub text: String,
    /// In the order of their first calls. Calls that are written alike are one.
    pub aggregates: Vec<Aggregate>,
}

/// A call such as `sum(*amount)` in the condition of a window.
pub struct Aggregate {
    pub function: Function,
    /// The call as written.
    pub text: String,
    /// The local that must hold its value for the condition.
    pub binding: syn::Ident,
}

/// What an aggregate computes, with the expression that it evaluates for each event.
pub enum Function {
    Count,
    Sum(TokenStream),
    Min(TokenStream),
    Max(TokenStream),
    Mean(TokenStream),
    Distinct(TokenStream),
}

pub enum Length {
    Literal(std::time::Duration),
    /// A constant expression.
    Constant(TokenStream),
    /// An expression that reads variables.
    Variable(TokenStream),
}

pub struct Guard {
    pub condition: TokenStream,
    pub text: String,
    /// The variables that it reads.
    pub variables: Vec<VariableId>,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label {
    pub all: Vec<AtomId>,
    pub none: Vec<AtomId>,
}

pub struct Binder {
    pub name: String,
    pub freshness: Freshness,
    pub routes: bool,
    /// The binders that are open in its body, ending with itself.
    pub scope: Vec<BinderId>,
}

/// The innermost open binder, which determines the others.
pub type Scope = Option<BinderId>;

#[derive(Default)]
pub struct Letter {
    pub text: String,
    pub forms: Vec<FormId>,
    pub ignored: Vec<FormId>,
    pub routes: Vec<(FormId, Route)>,
}

pub struct Form {
    pub letter: LetterId,
    pub arity: Arity,
    pub places: Vec<Place>,
    pub text: Vec<String>,
    pub loose: bool,
    pub variant: Option<VariantTest>,
}

/// The Rust code by which a typed form is recognised. Its patterns lack the enum's path.
pub struct VariantTest {
    /// Matches every event of the variant.
    pub outline: TokenStream,
    pub pattern: TokenStream,
    pub guard: Option<TokenStream>,
    /// The guard as messages show it. In a part, that is with the arguments for the parameters.
    pub guard_text: Option<String>,
    /// The variables that the guard reads.
    pub variables: Vec<VariableId>,
    /// The statements after `do`.
    pub action: Option<TokenStream>,
    /// The variables that those statements mention.
    pub action_variables: Vec<VariableId>,
    /// Whether it can refuse an event of its variant.
    pub refutable: bool,
    /// Whether it has code, a range or alternatives where an event has a value.
    pub loose: bool,
    pub text_filters: Vec<TextFilter>,
}

/// The Rust code that picks out a field which is matched against a string literal.
pub struct TextFilter {
    /// It lacks the enum's path.
    pub pattern: TokenStream,
    /// What the pattern binds. It has the place of the literal.
    pub binding: syn::Ident,
}

/// The Rust code by which a name is taken from a typed event.
pub struct FieldAccess {
    /// The way to the field from the variant.
    pub path: String,
    /// It lacks the enum's path.
    pub pattern: TokenStream,
    /// What the pattern binds.
    pub binding: syn::Ident,
    /// The names that take their values from it. All fields of a name must have one type.
    pub owners: BTreeSet<Owner>,
    pub ty: Option<syn::Type>,
}

/// A name, wherever it is in scope.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    Free(usize),
    Binder(BinderId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Atom {
    pub form: FormId,
    pub names: Vec<Var>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Arity {
    Exactly(usize),
    AtLeast(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    Front(usize),
    Back(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Var {
    Free(usize),
    Local(usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Route {
    Keys(Vec<(usize, Place)>),
    Holder(Vec<(BinderId, Place)>),
}

/// A set of local names, one bit for each depth.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct LocalSet(pub u64);

macro_rules! ids {
    ($($id:ident => $field:ident: $item:ident,)*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub usize);

        impl Index<$id> for Program {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0]
            }
        }
    )*};
}

ids! {
    BinderId => binders: Binder,
    LetterId => letters: Letter,
    FormId => forms: Form,
    AtomId => atoms: Atom,
    ClockId => clocks: Clock,
    GuardId => guards: Guard,
    VariableId => variables: String,
}

impl Node {
    pub const EMPTY: Self = Self::Sequence(Vec::new());
    pub const NOTHING: Self = Self::Choice(Vec::new());
}

impl Function {
    pub fn argument(&self) -> Option<&TokenStream> {
        match self {
            Self::Count => None,
            Self::Sum(it) | Self::Min(it) | Self::Max(it) | Self::Mean(it) | Self::Distinct(it) => {
                Some(it)
            }
        }
    }
}

impl Program {
    /// Whether it needs the time of its events.
    pub fn is_timed(&self) -> bool {
        !self.clocks.is_empty()
    }

    /// The `[once]` of an `each`, by which a complete run stays.
    pub fn staying(&self) -> Option<&Once> {
        self.once.as_ref().filter(|_| self.mode == Mode::Each)
    }

    pub fn locals(&self, scope: Scope) -> &[BinderId] {
        scope.map_or(&[], |binder| &self[binder].scope)
    }

    /// The scope of the body: the keys.
    pub fn outermost(&self) -> Scope {
        self.keys.checked_sub(1).map(BinderId)
    }

    pub fn letter_of(&self, atom: AtomId) -> LetterId {
        self[self[atom].form].letter
    }

    /// Whether a form's guard reads variables.
    pub fn reads_variables(&self, form: FormId) -> bool {
        self[form].variant.as_ref().is_some_and(|it| !it.variables.is_empty())
    }

    /// Whether a form has an action.
    pub fn acts(&self, form: FormId) -> bool {
        self[form].variant.as_ref().is_some_and(|it| it.action.is_some())
    }

    /// Whether some atom has an action.
    pub fn has_actions(&self) -> bool {
        self.atoms.iter().any(|atom| self.acts(atom.form))
    }

    /// Whether the length of a bound reads a variable that some action mentions. A pause has the same
    /// length for all runs in any case.
    pub fn varies(&self, clock: ClockId) -> bool {
        let variants = self.forms.iter().filter_map(|form| form.variant.as_ref());
        let mut mentioned = variants.flat_map(|it| &it.action_variables);
        self.once.as_ref().is_none_or(|once| once.pause != Some(clock))
            && mentioned.any(|variable| self[clock].variables.contains(variable))
    }

    /// One place for all that are the same field, whichever types its names declare.
    pub fn argument(&self, place: Place) -> Place {
        let Place::Front(at) = place else { return place };
        let same = |field: &FieldAccess| self.fields.iter().position(|it| it.path == field.path);
        self.fields.get(at).and_then(same).map_or(place, Place::Front)
    }

    /// An atom's names with their places.
    pub fn arguments(&self, atom: AtomId) -> impl Iterator<Item = (Var, Place)> {
        let atom = &self[atom];
        atom.names.iter().copied().zip(self[atom.form].places.iter().copied())
    }

    /// The local names that some atoms mention.
    pub fn mentioned(&self, atoms: &[AtomId]) -> LocalSet {
        let names = atoms.iter().flat_map(|&atom| &self[atom].names);
        names.filter_map(|var| var.depth()).collect()
    }

    /// The local names of a scope whose binders satisfy `wanted`.
    pub fn select(&self, scope: Scope, wanted: impl Fn(&Binder) -> bool) -> LocalSet {
        let locals = self.locals(scope).iter().enumerate();
        locals.filter(|&(_, &binder)| wanted(&self[binder])).map(|(depth, _)| depth).collect()
    }
}

impl Var {
    pub fn depth(self) -> Option<usize> {
        let Self::Local(depth) = self else { return None };
        Some(depth)
    }
}

impl Arity {
    pub fn admits(self, arguments: usize) -> bool {
        match self {
            Self::Exactly(count) => arguments == count,
            Self::AtLeast(count) => arguments >= count,
        }
    }

    pub fn least(self) -> usize {
        let (Self::Exactly(count) | Self::AtLeast(count)) = self;
        count
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.admits(other.least()) || other.admits(self.least())
    }
}

impl LocalSet {
    pub const EMPTY: Self = Self(0);

    /// The outermost `count` local names.
    pub fn first(count: usize) -> Self {
        Self(!u64::MAX.unbounded_shl(count as u32))
    }

    pub fn contains(self, depth: usize) -> bool {
        self.0 >> depth & 1 == 1
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }
}

impl FromIterator<usize> for LocalSet {
    fn from_iter<I: IntoIterator<Item = usize>>(depths: I) -> Self {
        Self(depths.into_iter().fold(0, |bits, depth| bits | 1 << depth))
    }
}

impl LetterId {
    /// Stands in for the letter of a bare name, as in the table.
    pub const NAME: Self = Self(0);
    /// Any letter that the pattern does not mention.
    pub const OTHER: Self = Self(1);
}
