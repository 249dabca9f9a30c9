//! Tokens, one at a time, with punctuation one character at a time.

use std::cmp::Ordering;

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};

use crate::limits;

#[derive(Clone)]
pub struct Cursor {
    tokens: Vec<TokenTree>,
    at: usize,
    /// Where to point when the tokens have run out.
    end: Span,
}

/// What lies between two tokens in the source.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gap {
    Touching,
    /// Space, or one line break.
    Spaced,
    /// They are far apart, as when a macro brought them together, or they have no positions.
    Unknown,
}

impl Cursor {
    pub fn new(stream: TokenStream, end: Span) -> Self {
        let mut tokens: Vec<TokenTree> = Vec::new();
        for token in stream.into_iter().filter_map(unwrap_fragment) {
            if is_doc_comment(&token) && tokens.last().is_some_and(|last| is_punct(last, '#')) {
                tokens.pop();
            } else {
                tokens.push(token);
            }
        }
        Self { tokens, at: 0, end }
    }

    pub fn inside(group: &Group) -> Self {
        Self::new(group.stream(), group.span_close())
    }

    pub fn rest(&self) -> &[TokenTree] {
        &self.tokens[self.at..]
    }

    pub fn is_empty(&self) -> bool {
        self.rest().is_empty()
    }

    pub fn peek(&self) -> Option<&TokenTree> {
        self.rest().first()
    }

    pub fn next(&mut self) -> Option<TokenTree> {
        let token = self.peek()?.clone();
        self.at += 1;
        Some(token)
    }

    /// Splits off the next `count` tokens.
    pub fn take(&mut self, count: usize) -> Self {
        let tokens = self.rest()[..count].to_vec();
        self.at += count;
        Self { tokens, at: 0, end: self.span() }
    }

    pub fn drop_trailing(&mut self, punct: char) {
        if self.rest().last().is_some_and(|last| is_punct(last, punct)) {
            self.tokens.pop();
        }
    }

    /// The next token, or else the last one.
    pub fn span(&self) -> Span {
        self.peek().or(self.tokens.last()).map_or(self.end, TokenTree::span)
    }

    pub fn previous_span(&self) -> Span {
        self.tokens[..self.at].last().map_or(self.end, TokenTree::span)
    }

    pub fn punct_at(&self, ahead: usize) -> Option<char> {
        let TokenTree::Punct(punct) = self.rest().get(ahead)? else { return None };
        Some(punct.as_char())
    }

    pub fn ident_at(&self, ahead: usize) -> Option<&Ident> {
        let TokenTree::Ident(ident) = self.rest().get(ahead)? else { return None };
        Some(ident)
    }

    pub fn group(&self, delimiter: Delimiter) -> Option<Group> {
        let TokenTree::Group(group) = self.peek()? else { return None };
        (group.delimiter() == delimiter).then(|| group.clone())
    }

    pub fn at_punct(&self, punct: char) -> bool {
        self.punct_at(0) == Some(punct)
    }

    pub fn at_keyword(&self, keyword: &str) -> bool {
        self.ident_at(0).is_some_and(|ident| ident == keyword)
    }

    pub fn eat_punct(&mut self, punct: char) -> Option<Span> {
        self.at_punct(punct).then(|| self.next()).flatten().map(|token| token.span())
    }

    pub fn eat_keyword(&mut self, keyword: &str) -> Option<Span> {
        self.at_keyword(keyword).then(|| self.next()).flatten().map(|token| token.span())
    }

    /// How many tokens come before this punctuation.
    pub fn distance_to(&self, punct: char) -> Option<usize> {
        self.rest().iter().position(|token| is_punct(token, punct))
    }

    /// How many tokens come before one of `stops` that is not between angle brackets.
    pub fn distance_outside_angles(&self, stops: &[char]) -> Option<usize> {
        let mut depth = 0_usize;
        (0..self.rest().len()).find(|&ahead| {
            let punct = self.punct_at(ahead);
            let found = depth == 0 && punct.is_some_and(|punct| stops.contains(&punct));
            match punct {
                Some('<') => depth += 1,
                Some('>') => depth = depth.saturating_sub(1),
                _ => {}
            }
            found
        })
    }

    /// The gap before the next token.
    pub fn gap(&self) -> Gap {
        if self.at == 0 || self.is_empty() || !proc_macro::is_available() {
            return Gap::Unknown;
        }
        let spans = [self.previous_span().unwrap(), self.span().unwrap()];
        // No real token is empty. An editor that knows no positions gives every token the same one.
        let position = |it: proc_macro::Span| (it.line(), it.column());
        if spans.iter().any(|span| position(span.start()) >= position(span.end())) {
            return Gap::Unknown;
        }
        let (end, start) = (spans[0].end(), spans[1].start());
        match (start.line().checked_sub(end.line()), start.column().cmp(&end.column())) {
            _ if end.file() != start.file() => Gap::Unknown,
            (Some(0), Ordering::Equal) => Gap::Touching,
            (Some(0), Ordering::Greater) | (Some(1), _) => Gap::Spaced,
            _ => Gap::Unknown,
        }
    }
}

pub fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

/// Refuses Rust syntax that could nest deeply enough to overflow the stack.
pub fn check_nesting(tokens: TokenStream) -> syn::Result<()> {
    let mut pending = vec![tokens];
    let mut count = 0;
    while let Some(stream) = pending.pop() {
        for token in stream {
            match &token {
                TokenTree::Literal(_) => continue,
                TokenTree::Punct(punct) if ",|:".contains(punct.as_char()) => continue,
                TokenTree::Group(group) => pending.push(group.stream()),
                _ => {}
            }
            count += 1;
            if count > limits::RUST_TOKENS {
                let message =
                    "too much Rust in one place; move it to a function, constant or alias";
                return Err(syn::Error::new(token.span(), message));
            }
        }
    }
    Ok(())
}

/// A `macro_rules!` fragment of one token is that token. A longer one stays a group.
fn unwrap_fragment(mut token: TokenTree) -> Option<TokenTree> {
    loop {
        let TokenTree::Group(group) = &token else { return Some(token) };
        if group.delimiter() != Delimiter::None {
            return Some(token);
        }
        let mut inner = group.stream().into_iter();
        let first = inner.next()?;
        if inner.next().is_some() {
            return Some(token);
        }
        token = first;
    }
}

fn is_doc_comment(token: &TokenTree) -> bool {
    let TokenTree::Group(group) = token else { return false };
    group.delimiter() == Delimiter::Bracket
        && matches!(group.stream().into_iter().next(), Some(TokenTree::Ident(it)) if it == "doc")
}
