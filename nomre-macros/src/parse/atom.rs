//! Names, letters with their arguments, and lists of atoms.

use proc_macro2::{Delimiter, Group, Literal, Span, TokenTree};

use super::Parser;
use super::body::at_repetition;
use super::brackets::{ACTION_ON_NEGATED, at_brackets, brackets_with};
use super::cursor::{Cursor, Gap};
use crate::limits;
use crate::syntax::{Argument, Atom, Letter, Listed, Name};

pub const REPEATED_ARGUMENTS: &str =
    "these are arguments, not a group; remove the space before them, or remove the parentheses";

impl Parser<'_> {
    /// Takes at least one token, if there is one. Leaves a `[do …]` unless the atom `may_act`.
    pub(super) fn atom(&mut self, cursor: &mut Cursor, may_act: bool) -> Option<Atom> {
        let span = cursor.span();
        let text = match cursor.next()? {
            TokenTree::Ident(ident) if self.typed => {
                return self.variant(Name::new(&ident), cursor, may_act);
            }
            TokenTree::Ident(ident) if Name::new(&ident).is_capitalised() => Name::new(&ident).text,
            TokenTree::Ident(ident) => {
                let name = Name::new(&ident);
                if !self.is_meant_as_letter(&name, cursor) {
                    return Some(Atom::Name(name));
                }
                let (capitalised, text) = (name.capitalised(), name.text);
                let message = format!(
                    "only a letter has arguments; write `{capitalised}`, or `\"{text}\"` if the events spell it so"
                );
                self.error(span, message);
                text
            }
            TokenTree::Literal(literal) => self.quoted_letter(literal)?,
            TokenTree::Group(group) => return self.refuse(span, self.misplaced(&group)),
            TokenTree::Punct(punct) => return self.unexpected(punct.as_char(), span, cursor),
        };
        let arguments = self.arguments(cursor)?;
        Some(Atom::Letter(Letter { text, span, arguments }))
    }

    /// Whether this is the `open` of `open(f)`. A declared name may stand before a group.
    fn is_meant_as_letter(&self, name: &Name, cursor: &Cursor) -> bool {
        let Some(parentheses) = cursor.group(Delimiter::Parenthesis) else { return false };
        !self.is_declared(name)
            && cursor.gap() != Gap::Spaced
            && argument_list(&parentheses).is_ok()
    }

    fn unexpected(&mut self, punct: char, span: Span, cursor: &mut Cursor) -> Option<Atom> {
        let advice = match punct {
            '^' | '$' if std::mem::replace(&mut self.anchored, true) => return None,
            '^' | '$' => "a pattern always matches the whole input, so remove `^` and `$`",
            '.' => "write `_` for any event",
            ',' => "write a sequence with spaces, a choice with `|`",
            ';' => "only `for`, `free`, `ignore` and `let` end with it",
            '\'' => "write a letter as `'a'` or `\"text\"`",
            ':' => "write a letter without a path",
            _ => "a letter with this character goes in quotes",
        };
        self.error(span, format!("unexpected `{punct}`; {advice}"));
        if punct == '\'' {
            cursor.next();
        }
        while cursor.eat_punct(punct).is_some() {}
        None
    }

    fn quoted_letter(&mut self, literal: Literal) -> Option<String> {
        let (span, text) = (literal.span(), literal.to_string());
        match syn::Lit::new(literal) {
            _ if self.typed => {
                self.refuse(span, "after `for`, a letter is a variant; write its name")
            }
            syn::Lit::Str(string) if string.suffix().is_empty() => Some(string.value()),
            syn::Lit::Char(char) if char.suffix().is_empty() => Some(char.value().into()),
            syn::Lit::Int(_) | syn::Lit::Float(_) => self.refuse(
                span,
                format!("the only numbers are `1` and `0`; for a letter write `\"{text}\"`"),
            ),
            _ => self.refuse(
                span,
                "this is one literal to Rust; put a space between the name and the quote",
            ),
        }
    }

    /// The arguments of a letter, if parentheses follow that are no group. `None` is an error.
    fn arguments(&mut self, cursor: &mut Cursor) -> Option<Option<Vec<Argument>>> {
        let Some(parentheses) = cursor.group(Delimiter::Parenthesis) else { return Some(None) };
        if self.starts_with_part(&parentheses) {
            return Some(None);
        }
        let (span, gap) = (parentheses.span(), cursor.gap());
        let arguments = match argument_list(&parentheses) {
            Ok(arguments) => arguments,
            Err(culprit) => {
                let Some(message) = botched_arguments(&parentheses, gap) else { return Some(None) };
                cursor.next();
                return self.refuse(culprit, message);
            }
        };
        cursor.next();
        if gap == Gap::Spaced && (at_repetition(cursor) || at_brackets(cursor)) {
            self.error(span, REPEATED_ARGUMENTS);
        }
        if arguments.iter().filter(|it| matches!(it, Argument::Rest)).count() > 1 {
            return self.refuse(span, "`..` can stand once in a list; write `_` for one argument");
        }
        if arguments.len() > limits::ARGUMENTS {
            return self
                .refuse(span, format!("more than {} arguments; use `..`", limits::ARGUMENTS));
        }
        Some(Some(arguments))
    }

    /// What follows a `!`.
    pub(super) fn negated(&mut self, cursor: &mut Cursor, bang: Span) -> Option<Vec<Listed>> {
        if cursor.is_empty() || cursor.punct_at(0).is_some() {
            return self.refuse(bang, "`!` needs an atom: `!A` or `!(A | B)`");
        }
        self.atom_or_list(cursor, "!")
    }

    /// All the tokens as atoms separated by `|`, after the word or sign `owner`.
    pub(super) fn atoms(&mut self, cursor: &mut Cursor, owner: &str) -> Option<Vec<Listed>> {
        let mut atoms = Vec::new();
        loop {
            if cursor.is_empty() || cursor.punct_at(0).is_some() {
                return self.not_an_atom(cursor.span(), owner);
            }
            atoms.extend(self.atom_or_list(cursor, owner)?);
            if cursor.is_empty() {
                return Some(atoms);
            }
            if brackets_with(cursor, "do").is_some() && self.typed {
                let ignored = "an ignored event has no `do`; read it in the pattern instead";
                let message = if owner == "!" { ACTION_ON_NEGATED } else { ignored };
                return self.refuse(cursor.span(), message);
            }
            if cursor.eat_punct('|').is_none() {
                return self.not_an_atom(cursor.span(), owner);
            }
        }
    }

    fn atom_or_list(&mut self, cursor: &mut Cursor, owner: &str) -> Option<Vec<Listed>> {
        let span = cursor.span();
        if let Some(group) = cursor.group(Delimiter::Parenthesis).or(cursor.group(Delimiter::None))
        {
            cursor.next();
            return self.nested(span, |it| it.atoms(&mut Cursor::inside(&group), owner))?;
        }
        if cursor.eat_keyword("_").is_some() {
            return self.not_an_atom(span, owner);
        }
        if self.at_part(cursor) {
            return Some(vec![Listed::Part(self.call(cursor)?)]);
        }
        Some(vec![Listed::Atom(self.atom(cursor, false)?)])
    }

    fn not_an_atom<T>(&mut self, span: Span, owner: &str) -> Option<T> {
        self.refuse(
            span,
            format!("`{owner}` takes single events separated by `|`, such as `A | B(_)`"),
        )
    }
}

/// The arguments in the parentheses, or else the first token that is none.
fn argument_list(parentheses: &Group) -> Result<Vec<Argument>, Span> {
    let mut inside = Cursor::inside(parentheses);
    let mut arguments = Vec::new();
    while !inside.is_empty() {
        let span = inside.span();
        arguments.push(match inside.next() {
            Some(TokenTree::Ident(ident)) if ident == "_" => Argument::Skip,
            Some(TokenTree::Ident(ident)) if !Name::new(&ident).is_capitalised() => {
                Argument::Name(Name::new(&ident))
            }
            Some(TokenTree::Punct(dot))
                if dot.as_char() == '.' && inside.eat_punct('.').is_some() =>
            {
                Argument::Rest
            }
            _ => return Err(span),
        });
        if !inside.is_empty() && inside.eat_punct(',').is_none() {
            return Err(inside.span());
        }
    }
    Ok(arguments)
}

/// Why parentheses that hold no list of arguments are no group either, if they are not.
fn botched_arguments(parentheses: &Group, gap: Gap) -> Option<&'static str> {
    let inside = Cursor::inside(parentheses);
    let is_name = |ahead| inside.ident_at(ahead).is_some_and(|it| !Name::new(it).is_capitalised());
    let only_names =
        (0..inside.rest().len()).all(|at| is_name(at) || inside.punct_at(at) == Some(','));
    let has_comma = inside.distance_outside_angles(&[',']).is_some();
    let is_value = matches!(inside.rest(), [TokenTree::Literal(it)]
        if it.to_string().parse::<u128>().is_ok_and(|number| number > 1));
    if only_names && (has_comma || gap == Gap::Touching) {
        Some("separate arguments with `,`; for a group, put a space before the `(`")
    } else if has_comma || is_value {
        Some("an argument is a name, `_` or `..`; for a fixed value, use a `free` name")
    } else {
        None
    }
}
