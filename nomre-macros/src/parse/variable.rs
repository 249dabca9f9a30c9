//! The `let` clauses, and those among them that declare variables.

use proc_macro2::Span;

use super::Parser;
use super::cursor::Cursor;
use super::part::{at_part_declaration, looks_like_a_part};
use crate::limits;
use crate::syntax::{Name, Variable};

impl Parser<'_> {
    /// Parses the `let` clauses, and keeps those that declare parts in the parser.
    /// `is_name` says that `let` is a free name, which the body may then start with.
    pub(super) fn variables(&mut self, cursor: &mut Cursor, is_name: bool) -> Vec<Variable> {
        let mut variables: Vec<Variable> = Vec::new();
        while !is_name || cursor.distance_to(';').is_some() {
            if at_part_declaration(cursor) {
                self.part(cursor);
                continue;
            }
            let keyword = cursor.span();
            let Some(clause) = self.clause(cursor, "let") else { break };
            match self.variable(clause, keyword) {
                Some(new) if variables.iter().any(|old| old.name == new.name) => {
                    let message = format!("`{}` is declared twice; rename or remove one", new.name);
                    self.error(new.name.span(), message);
                }
                Some(_) if variables.len() == limits::NAMES => {
                    let limit = limits::NAMES;
                    self.give_up(keyword, format!("more than {limit} variables; use a struct"));
                }
                new => variables.extend(new),
            }
        }
        variables
    }

    fn variable(&mut self, mut clause: Cursor, keyword: Span) -> Option<Variable> {
        if let Some(name) = clause.ident_at(0).filter(|_| looks_like_a_part(&clause)) {
            let message = format!("a part always has parentheses; write `let {name}() = …;`");
            self.give_up(name.span(), message);
            return None;
        }
        if !self.typed {
            // The guards and actions that use it would each say the same.
            self.give_up(keyword, "variables need a typed pattern; start with `for Type;`");
            return None;
        }
        // Any variable can be assigned, but Rust makes this word a habit.
        clause.eat_keyword("mut");
        let span = clause.span();
        let ident = clause.next().and_then(|token| syn::parse2::<syn::Ident>(token.into()).ok());
        let Some(name) = ident.as_ref().map(Name::new).filter(|it| !it.is_capitalised()) else {
            return self.refuse(span, "expected a name in lower case: `let last: u64 = 0;`");
        };
        self.check_not_a_part(&name, "variable");
        if clause.eat_punct(':').is_none() {
            return self.refuse(span, format!("say what type it has, such as `let {name}: u64`"));
        }
        let length = clause.distance_outside_angles(&['=']).unwrap_or(clause.rest().len());
        let ty = self.rust_type(&clause.take(length))?;
        let value = match clause.eat_punct('=') {
            None => None,
            Some(sign) if clause.is_empty() => {
                return self.refuse(sign, "write a value, or remove `=` to give it through `with`");
            }
            Some(_) => Some(self.rust_code(clause.rest().iter().cloned().collect())?),
        };
        Some(Variable { name, ty, value })
    }
}
