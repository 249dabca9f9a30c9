//! What a pattern could have read, with the names that it knew filled in.

use alloc::vec::Vec;
use core::fmt::{self, Debug, Display};

use nomre_runtime::table::{AtomId, BinderId, FormId, Freshness, Label, LetterId, Table, Var};

use super::message::write_list;
use super::show;

const MOST_LISTED: usize = 8;

/// Something that the pattern could have read. It prints as a phrase, such as
/// `` `Reply(7, m)` with a fresh `m` ``.
#[derive(Clone)]
pub struct Expected<N> {
    table: &'static Table,
    what: What<N>,
}

#[derive(Clone, PartialEq)]
enum What<N> {
    Open,
    Close,
    Atom(Filled<N>),
    AnyBut(Vec<Filled<N>>),
}

#[derive(Clone, PartialEq)]
struct Filled<N> {
    form: FormId,
    blanks: Vec<Blank<N>>,
}

/// What stands at one place of an expected atom.
#[derive(Clone, PartialEq)]
pub(crate) enum Blank<N> {
    Value(N),
    Unassigned(BinderId),
    Any,
}

/// The distinct alternatives, as far as a message can list them.
#[derive(Clone)]
pub(crate) struct Expectations<N> {
    pub listed: Vec<Expected<N>>,
    pub more: bool,
    /// Whether the input could have ended instead.
    pub end: bool,
}

impl<N> Expected<N> {
    /// Its letter or variant, if it is an event with one.
    pub fn letter(&self) -> Option<&'static str> {
        let What::Atom(atom) = &self.what else { return None };
        let letter = self.table[atom.form].letter;
        (letter != LetterId::NAME).then(|| self.table[letter].text)
    }
}

impl<N> Expectations<N> {
    pub fn new() -> Self {
        Self { listed: Vec::new(), more: false, end: false }
    }

    pub fn map<M>(self, convert: &mut dyn FnMut(N) -> M) -> Expectations<M> {
        let listed = self.listed.into_iter().map(|Expected { table, what }| {
            let what = match what {
                What::Open => What::Open,
                What::Close => What::Close,
                What::Atom(atom) => What::Atom(atom.map(convert)),
                What::AnyBut(atoms) => {
                    What::AnyBut(atoms.into_iter().map(|atom| atom.map(convert)).collect())
                }
            };
            Expected { table, what }
        });
        Expectations { listed: listed.collect(), more: self.more, end: self.end }
    }
}

impl<N: PartialEq> Expectations<N> {
    pub fn add_label(
        &mut self,
        table: &'static Table,
        label: Label,
        fill: &dyn Fn(Var) -> Blank<N>,
    ) {
        let filled = |&atom: &AtomId| Filled {
            form: table[atom].form,
            blanks: table[atom].names.iter().copied().map(fill).collect(),
        };
        match label {
            Label::Open => self.add(table, What::Open),
            Label::Close => self.add(table, What::Close),
            Label::Expire(_) | Label::Lift(_) | Label::End | Label::Stay => {}
            Label::Event { all: [], none } => {
                self.add(table, What::AnyBut(none.iter().map(filled).collect()));
            }
            Label::Event { all: [atom, ..], .. } => self.add(table, What::Atom(filled(atom))),
        }
    }

    pub fn add_form(&mut self, table: &'static Table, form: FormId) {
        let blanks = table[form].places.iter().map(|_| Blank::Any).collect();
        self.add(table, What::Atom(Filled { form, blanks }));
    }

    fn add(&mut self, table: &'static Table, what: What<N>) {
        if self.listed.iter().any(|listed| listed.what == what) {
            return;
        }
        if self.listed.len() < MOST_LISTED {
            // Mostly there is one, and the default of four would double the cost of a violation.
            self.listed.reserve_exact(self.listed.is_empty().into());
            self.listed.push(Expected { table, what });
        } else {
            self.more = true;
        }
    }

    /// Turns "any event except `A` and `B`, or `A`" into "`A`, or any event except `B`".
    pub fn simplify(&mut self) {
        let wildcard = self.listed.iter().position(|it| matches!(it.what, What::AnyBut(_)));
        let Some(mut wildcard) = wildcard.map(|at| self.listed.remove(at)) else { return };
        if let What::AnyBut(excluded) = &mut wildcard.what {
            let is_listed = |atom: &Filled<N>| {
                self.listed.iter().any(|it| matches!(&it.what, What::Atom(it) if it == atom))
            };
            excluded.retain(|atom| !is_listed(atom));
        }
        self.listed.push(wildcard);
    }
}

impl<N> Filled<N> {
    fn map<M>(self, convert: &mut dyn FnMut(N) -> M) -> Filled<M> {
        let blanks = self.blanks.into_iter().map(|blank| match blank {
            Blank::Value(name) => Blank::Value(convert(name)),
            Blank::Unassigned(binder) => Blank::Unassigned(binder),
            Blank::Any => Blank::Any,
        });
        Filled { form: self.form, blanks: blanks.collect() }
    }
}

impl<N: Debug> Filled<N> {
    fn write(&self, f: &mut fmt::Formatter<'_>, table: &Table) -> fmt::Result {
        write_form(f, table, self.form, &self.blanks, |f, blank| match blank {
            Blank::Value(name) => show::name(f, name),
            Blank::Unassigned(binder) => f.write_str(table[*binder].name),
            Blank::Any => f.write_str("_"),
        })?;
        let mut joint = "with";
        for (at, blank) in self.blanks.iter().enumerate() {
            let Blank::Unassigned(binder) = *blank else { continue };
            if self.blanks[..at].iter().any(|it| matches!(*it, Blank::Unassigned(b) if b == binder))
            {
                continue;
            }
            let kind = match table[binder].freshness {
                Freshness::Scoped => "a fresh",
                Freshness::New => "a new",
                Freshness::Any => "any",
            };
            write!(f, " {joint} {kind} `{}`", table[binder].name)?;
            joint = "and";
        }
        Ok(())
    }
}

/// Writes a form in backticks, with one of `names` at each place.
pub(super) fn write_form<T>(
    f: &mut fmt::Formatter<'_>,
    table: &Table,
    form: FormId,
    names: &[T],
    write: impl Fn(&mut fmt::Formatter<'_>, &T) -> fmt::Result,
) -> fmt::Result {
    f.write_str("`")?;
    for (at, piece) in table[form].text.iter().enumerate() {
        f.write_str(piece)?;
        names.get(at).map_or(Ok(()), |name| write(f, name))?;
    }
    f.write_str("`")
}

impl<N: Debug> Display for Expected<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.what {
            What::Open => f.write_str("a binder"),
            What::Close => f.write_str("`>`"),
            What::Atom(atom) => atom.write(f, self.table),
            What::AnyBut(atoms) if atoms.is_empty() => f.write_str("any event"),
            What::AnyBut(atoms) => {
                f.write_str("any event except ")?;
                write_list(f, atoms, " and ", |f, atom| atom.write(f, self.table))
            }
        }
    }
}

impl<N: Debug> Debug for Expected<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
