//! Named parts: cutting them out of a pattern at random, and writing them out again.
//!
//! The use of a part is kept as an atom whose letter starts with `part`.

use fastrand::Rng;

use crate::expr::{Argument, Atom, Binder, Expr, Part, Source};

pub const PREFIX: &str = "part";

/// What is added to the binders of a part as it is written out, so that they capture nothing.
pub const MARK: char = '\'';

impl Source {
    /// The same pattern without parts.
    pub fn written_out(mut self) -> Self {
        let parts = std::mem::take(&mut self.parts);
        let writer = Writer { parts: &parts, free: &self.free };
        let keys: Vec<_> = self.keys.iter().map(|it| (it.name.clone(), it.name.clone())).collect();
        if !parts.is_empty() {
            self.ignore = writer.atoms(&self.ignore, &[]);
            self.body = writer.expr(&self.body, &keys);
        }
        self
    }

    /// The same pattern with some of its expressions as parts, and other names for their binders.
    pub fn with_parts(mut self, rng: &mut Rng) -> Self {
        let mut cutter = Cutter { rng, free: &self.free, parts: vec![] };
        cutter.atoms(&mut self.ignore);
        self.body.children().into_iter().for_each(|child| cutter.expr(child));
        self.parts = cutter.parts;
        self
    }
}

/// Each name in scope with what it is written out as, innermost last.
type Renaming = [(String, String)];

struct Writer<'a> {
    parts: &'a [Part],
    free: &'a [String],
}

impl Writer<'_> {
    fn expr(&self, expr: &Expr, names: &Renaming) -> Expr {
        match expr {
            Expr::Atom(atom) => self.atom(atom, names),
            Expr::Not(atoms) => Expr::Not(self.atoms(atoms, names)),
            Expr::Bind(binder, body) => {
                let mut name = binder.name.clone();
                while names.iter().any(|it| it.1 == name) || self.free.contains(&name) {
                    name.push(MARK);
                }
                let names = [names, &[(binder.name.clone(), name.clone())]].concat();
                Expr::Bind(Binder { name, kind: binder.kind }, self.expr(body, &names).into())
            }
            _ => {
                let mut expr = expr.clone();
                expr.children().into_iter().for_each(|it| *it = self.expr(it, names));
                expr
            }
        }
    }

    fn atom(&self, atom: &Atom, names: &Renaming) -> Expr {
        let mut atom = atom.clone();
        for name in atom.names() {
            if let Some((_, new)) = names.iter().rfind(|it| it.0 == *name) {
                name.clone_from(new);
            }
        }
        let Some(part) = self.parts.iter().find(|it| atom.letter.as_ref() == Some(&it.name)) else {
            return Expr::Atom(atom);
        };
        // The names round the use stay taken, but under a spelling that the part cannot have.
        let hidden = names.iter().map(|it| (String::new(), it.1.clone()));
        let passed = part.parameters.iter().cloned().zip(atom.names().map(|it| it.clone()));
        self.expr(&part.body, &hidden.chain(passed).collect::<Vec<_>>())
    }

    fn atoms(&self, atoms: &[Atom], names: &Renaming) -> Vec<Atom> {
        atoms.iter().flat_map(|atom| alternatives(self.atom(atom, names))).collect()
    }
}

fn alternatives(expr: Expr) -> Vec<Atom> {
    match expr {
        Expr::Atom(atom) => vec![atom],
        Expr::Choice(parts) => parts.into_iter().flat_map(alternatives).collect(),
        _ => panic!("only a choice of atoms can follow `!` or `ignore`"),
    }
}

struct Cutter<'a> {
    rng: &'a mut Rng,
    free: &'a [String],
    parts: Vec<Part>,
}

impl Cutter<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        expr.children().into_iter().for_each(|child| self.expr(child));
        if let Expr::Not(atoms) = expr {
            self.atoms(atoms);
        }
        let rarity = if matches!(expr, Expr::Bind(..)) { 2 } else { 5 };
        if self.rng.u8(..rarity) == 0 {
            *expr = Expr::Atom(self.cut(expr.clone()));
        }
    }

    fn atoms(&mut self, atoms: &mut Vec<Atom>) {
        if !atoms.is_empty() && self.rng.bool() {
            let choice = Expr::Choice(atoms.drain(..).map(Expr::Atom).collect());
            atoms.push(self.cut(choice));
        }
    }

    /// Declares a part with this body, and returns its use.
    fn cut(&mut self, mut body: Expr) -> Atom {
        // Otherwise the part uses the free names as they are.
        let kept = if self.rng.bool() { self.free } else { &[] };
        let mut arguments = vec![];
        abstracted(&mut body, &[], kept, &mut arguments);
        let name = format!("{PREFIX}{}", self.parts.len());
        let parameters = (0..arguments.len()).map(parameter).collect();
        self.parts.push(Part { name: name.clone(), parameters, body });
        Atom::new(Some(name), arguments.into_iter().map(Argument::Name).collect())
    }
}

fn parameter(index: usize) -> String {
    format!("x{index}")
}

/// Turns the names that are neither `bound` nor `kept` into parameters, and lists them. The binders
/// swap their spellings, so that they often look like an argument.
fn abstracted(expr: &mut Expr, bound: &[String], kept: &[String], arguments: &mut Vec<String>) {
    let swapped = |name: &str| match name {
        "n" => "m".to_owned(),
        "m" => "f".to_owned(),
        "f" => "n".to_owned(),
        _ => name.to_owned(),
    };
    let mut bound = bound.to_vec();
    let atoms = match expr {
        Expr::Atom(atom) => std::slice::from_mut(atom),
        Expr::Not(atoms) => atoms,
        Expr::Bind(binder, _) => {
            bound.push(binder.name.clone());
            binder.name = swapped(&binder.name);
            &mut []
        }
        _ => &mut [],
    };
    for name in atoms.iter_mut().flat_map(Atom::names) {
        if bound.contains(name) {
            *name = swapped(name);
        } else if !kept.contains(name) {
            let index = arguments.iter().position(|it| it == name).unwrap_or(arguments.len());
            if index == arguments.len() {
                arguments.push(name.clone());
            }
            *name = parameter(index);
        }
    }
    expr.children().into_iter().for_each(|child| abstracted(child, &bound, kept, arguments));
}
