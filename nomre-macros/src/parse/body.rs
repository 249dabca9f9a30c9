//! Choice, any order, sequence, repetition, groups and binders.

use proc_macro2::{Delimiter, Group, Span, TokenTree};

use super::Parser;
use super::brackets::at_brackets;
use super::cursor::{Cursor, Gap};
use super::declaration::List;
use crate::syntax::{Binder, Count, Expr, Kind};
use crate::{limits, print};

pub const UNCLOSED: &str = "this binder is never closed; add `>` where its scope ends";
const CROSSING: &str = "a binder cannot cross a parenthesis; put `<` and `>` on the same side";

/// What ends a choice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Within {
    /// The end of the tokens.
    Group,
    /// That, or `>`.
    Binder,
}

impl Parser<'_> {
    pub(super) fn choice(&mut self, cursor: &mut Cursor, within: Within) -> Expr {
        let span = cursor.span();
        let mut alternatives = Vec::new();
        // What to say, and where, if the operator just passed has nothing after it.
        let mut dangling = None;
        loop {
            let parts = self.any_order(cursor, within, dangling.as_ref());
            let operator = cursor.punct_at(0).filter(|punct| "|+".contains(*punct));
            let lone = |punct| (cursor.span(), needs_operands(punct));
            let next = match (operator, parts.last()) {
                (Some('+'), Some(last)) => Some((cursor.span(), one_or_more(last))),
                _ => operator.map(lone),
            };
            alternatives.push(match dangling.as_ref().or(next.as_ref()) {
                Some((span, message)) if parts.is_empty() => self.invalid(*span, message),
                _ if parts.is_empty() => Expr::new(Kind::Invalid, span),
                _ => self.join(Kind::Sequence, parts, span),
            });
            let Some((at, message)) = next.filter(|_| !self.gave_up) else {
                return self.join(Kind::Choice, alternatives, span);
            };
            self.plus = self.plus.or((operator == Some('+')).then_some(at));
            let before = cursor.gap();
            cursor.next();
            let has_operand = !cursor.punct_at(0).is_some_and(|next| "|+&>".contains(next));
            if operator == Some('+')
                && (before, cursor.gap()) == (Gap::Touching, Gap::Spaced)
                && has_operand
            {
                self.error(at, format!("{message}, or `|` for choice"));
            }
            dangling = Some((at, message));
        }
    }

    /// The parts of a sequence, or as the only part a list with `&`. `dangling` is the error for
    /// the operator before, should nothing follow it.
    fn any_order(
        &mut self,
        cursor: &mut Cursor,
        within: Within,
        dangling: Option<&(Span, String)>,
    ) -> Vec<Expr> {
        let start = cursor.span();
        let first = self.sequence(cursor, within);
        if !cursor.at_punct('&') || self.gave_up {
            return first;
        }
        let first_sign = cursor.span();
        let mut operands = vec![match dangling {
            _ if !first.is_empty() => self.join(Kind::Sequence, first, start),
            Some((span, message)) => self.invalid(*span, message),
            None => self.invalid(first_sign, needs_operands('&')),
        }];
        while let Some(sign) = cursor.eat_punct('&').filter(|_| !self.gave_up) {
            if operands.len() == limits::OPERANDS {
                let limit = limits::OPERANDS;
                let message = format!(
                    "`&` takes at most {limit} operands; split the rule, or note in a variable what has come"
                );
                return vec![self.give_up(sign, message)];
            }
            if cursor.eat_punct('&').is_some() {
                self.error(sign, "for both in any order, write one `&`");
            }
            let span = cursor.span();
            let parts = self.sequence(cursor, within);
            operands.push(match parts.is_empty() {
                true => self.invalid(sign, needs_operands('&')),
                false => self.join(Kind::Sequence, parts, span),
            });
        }
        vec![self.node(Kind::AnyOrder(operands), first_sign)]
    }

    fn sequence(&mut self, cursor: &mut Cursor, within: Within) -> Vec<Expr> {
        let mut parts = Vec::new();
        while !cursor.is_empty() && !self.gave_up {
            match cursor.punct_at(0) {
                Some('|' | '+' | '&') => break,
                Some('>') if within == Within::Binder => break,
                _ => parts.push(self.repeated(cursor, parts.last())),
            }
        }
        parts
    }

    fn join(&mut self, kind: fn(Vec<Expr>) -> Kind, mut parts: Vec<Expr>, span: Span) -> Expr {
        if parts.len() == 1 { parts.remove(0) } else { self.node(kind(parts), span) }
    }

    pub(super) fn node(&mut self, kind: Kind, span: Span) -> Expr {
        let expr = Expr::new(kind, span);
        if expr.height > limits::DEPTH { self.too_deep(span) } else { expr }
    }

    pub(super) fn too_deep(&mut self, span: Span) -> Expr {
        self.give_up(
            span,
            format!("the pattern nests more than {} deep; flatten it", limits::DEPTH),
        )
    }

    /// Parses something that recurses, unless that would go too deep.
    pub(super) fn nested<T>(
        &mut self,
        span: Span,
        parse: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        if self.depth == limits::DEPTH {
            self.too_deep(span);
            return None;
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        Some(parsed)
    }

    fn repeated(&mut self, cursor: &mut Cursor, before: Option<&Expr>) -> Expr {
        let mut expr = self.item(cursor);
        while (at_repetition(cursor) || at_brackets(cursor)) && !self.gave_up {
            if at_brackets(cursor) {
                expr = self.bracketed(cursor, before, expr);
                continue;
            }
            let span = cursor.span();
            let count = match cursor.next() {
                Some(TokenTree::Group(braces)) => self.count(&braces),
                Some(TokenTree::Punct(punct)) if punct.as_char() == '?' => Count::OPTIONAL,
                _ => Count::STAR,
            };
            if cursor.at_punct('?') {
                self.warn_if_seems_lazy(count, cursor.span());
            }
            expr = self.node(Kind::Repeat(Box::new(expr), count), span);
        }
        expr
    }

    /// Warns of a `?` straight after a repetition, which elsewhere asks for the shortest match.
    fn warn_if_seems_lazy(&mut self, count: Count, question_mark: Span) {
        let written = print::count(count);
        let plain = match count {
            Count { min: 0, .. } => "the `?` changes nothing".to_owned(),
            Count { max: None, .. } => format!("means `(…{written})?`"),
            // `A{2}?` and `A{2,3}?` are fair ways to make a count optional.
            Count { max: Some(_), .. } => return,
        };
        let message = format!(
            "`{written}?` is not lazy, and {plain}; to stop at the first `B(k)`, write `!B(k)*` \
             before it, or add `[once]` after the binder of `never`"
        );
        self.errors.warn(question_mark, message);
    }

    fn count(&mut self, braces: &Group) -> Count {
        count(&mut Cursor::inside(braces), braces.span()).unwrap_or_else(|error| {
            self.error(error.span(), error);
            Count { min: 1, max: Some(1) }
        })
    }

    fn item(&mut self, cursor: &mut Cursor) -> Expr {
        let span = cursor.span();
        let leaf = |kind| Expr::new(kind, span);
        if cursor.at_punct('<') {
            return self.binder(cursor);
        }
        if let Some(invalid) = self.inner_mode(cursor).or_else(|| self.bare_bound(cursor)) {
            return invalid;
        }
        if self.at_part(cursor) {
            return self.part_as_item(cursor);
        }
        if at_repetition(cursor) {
            cursor.next();
            return self.invalid(span, "nothing to repeat; put a pattern before this");
        }
        if let Some(group) = cursor.group(Delimiter::Parenthesis).or(cursor.group(Delimiter::None))
        {
            cursor.next();
            return self.group(&group);
        }
        if cursor.eat_punct('>').is_some() {
            return self.stray_bracket(span);
        }
        if cursor.eat_punct('!').is_some() {
            return leaf(self.negated(cursor, span).map_or(Kind::Invalid, Kind::Not));
        }
        if cursor.eat_keyword("_").is_some() {
            return leaf(Kind::Not(Vec::new()));
        }
        let constant = match cursor.peek() {
            Some(TokenTree::Literal(literal)) if literal.to_string() == "1" => Kind::Empty,
            Some(TokenTree::Literal(literal)) if literal.to_string() == "0" => Kind::Nothing,
            _ => return leaf(self.atom(cursor, true).map_or(Kind::Invalid, Kind::Atom)),
        };
        cursor.next();
        leaf(constant)
    }

    pub(super) fn group(&mut self, group: &Group) -> Expr {
        let mut inside = Cursor::inside(group);
        if inside.is_empty() {
            return self.invalid(group.span(), "empty group; write `1` for the empty word");
        }
        self.nested(group.span(), |it| it.choice(&mut inside, Within::Group))
            .unwrap_or(Expr::new(Kind::Invalid, group.span()))
    }

    fn stray_bracket(&mut self, span: Span) -> Expr {
        if self.cut_short.pop().is_some() {
            self.invalid(span, CROSSING)
        } else if self.open_binders > self.closed_early {
            self.closed_early += 1;
            self.invalid(span, CROSSING)
        } else {
            self.invalid(span, "this `>` closes no binder; remove it, or open one with `<n.`")
        }
    }

    pub(super) fn binder(&mut self, cursor: &mut Cursor) -> Expr {
        let open = cursor.span();
        cursor.next();
        let mut names = self.declarations(cursor, List::Binder);
        if cursor.at_punct('>') && !names.broken {
            // Where its scope ends is anyone's guess.
            let names = print::declarations(&names);
            let message = format!("a binder goes round its body; write `<{names}. …>`");
            return self.give_up(cursor.span(), message);
        }
        if cursor.eat_punct('.').is_none() && !names.broken {
            self.error(
                cursor.previous_span(),
                "expected `.` after the binder's names: `<n. …>` or `<n, m. …>`",
            );
            names.broken = true;
            skip_to_body(cursor);
        }

        self.open_binders += 1;
        let body = if !cursor.is_empty() && !cursor.at_punct('>') {
            self.nested(open, |it| it.choice(cursor, Within::Binder))
                .unwrap_or(Expr::new(Kind::Invalid, open))
        } else if names.broken {
            Expr::new(Kind::Invalid, open)
        } else {
            self.invalid(
                cursor.previous_span(),
                "this binder has no body; write `1` for the empty word",
            )
        };
        self.open_binders -= 1;

        let closed = cursor.eat_punct('>').is_some();
        let excused = self.closed_early > self.open_binders || !closed && self.closed_early > 0;
        self.closed_early -= usize::from(excused);
        let cut_off = matches!(body.kind, Kind::Invalid);
        if !closed && !excused && !cut_off {
            self.cut_short.push(open);
        }
        self.node(Kind::Binder(Binder { names, body: Box::new(body), closed }), open)
    }
}

fn needs_operands(operator: char) -> String {
    format!("`{operator}` needs a pattern on each side; write `1` for the empty word")
}

fn one_or_more(operand: &Expr) -> String {
    let operand =
        if let Kind::Atom(atom) = &operand.kind { print::atom(atom) } else { String::new() };
    format!("`+` is choice; write `{operand}{{1,}}` for one or more")
}

/// After a malformed list of names, passes its dot if there is one.
fn skip_to_body(cursor: &mut Cursor) {
    let is_bracket = |ahead: &usize| matches!(cursor.punct_at(*ahead), Some('.' | '<' | '>'));
    let next = (0..cursor.rest().len()).find(is_bracket);
    if let Some(ahead) = next.filter(|&ahead| cursor.punct_at(ahead) == Some('.')) {
        cursor.take(ahead + 1);
    }
}

pub fn at_repetition(cursor: &Cursor) -> bool {
    cursor.at_punct('*') || cursor.at_punct('?') || cursor.group(Delimiter::Brace).is_some()
}

fn count(inside: &mut Cursor, braces: Span) -> syn::Result<Count> {
    let malformed = || syn::Error::new(braces, "write a count as `{2}`, `{2,}` or `{2,5}`");
    let min = number(inside)?.ok_or_else(malformed)?;
    let max = if inside.eat_punct(',').is_some() { number(inside)? } else { Some(min) };
    match max {
        _ if !inside.is_empty() => Err(malformed()),
        Some(max) if max < min => Err(syn::Error::new(
            braces,
            format!("the bounds are reversed; write `{{{max},{min}}}`"),
        )),
        _ => Ok(Count { min, max }),
    }
}

fn number(cursor: &mut Cursor) -> syn::Result<Option<usize>> {
    let Some(TokenTree::Literal(literal)) = cursor.peek() else { return Ok(None) };
    let syn::Lit::Int(integer) = syn::Lit::new(literal.clone()) else { return Ok(None) };
    if integer.base10_digits().starts_with('-') {
        return Ok(None);
    }
    cursor.next();
    let number = integer.base10_parse().ok().filter(|&number| number <= limits::SIZE);
    let message =
        format!("a count is at most {}; use `*` and count in your own code", limits::SIZE);
    number.map(Some).ok_or_else(|| syn::Error::new(integer.span(), message))
}
