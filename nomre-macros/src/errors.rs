//! Collects independent mistakes, so that they are reported together.

use std::fmt::Display;

use proc_macro2::Span;

/// More than this many errors are no longer read.
pub const MOST_REPORTED: usize = 32;

#[derive(Default)]
pub struct Errors {
    errors: Vec<syn::Error>,
    warnings: Vec<Warning>,
}

pub struct Warning {
    pub span: Span,
    pub message: String,
}

impl Errors {
    pub fn add(&mut self, span: Span, message: impl Display) {
        self.push(syn::Error::new(span, message));
    }

    pub fn push(&mut self, error: syn::Error) {
        if !self.is_full() {
            self.errors.push(error);
        }
    }

    pub fn extend(&mut self, errors: impl IntoIterator<Item = syn::Error>) {
        errors.into_iter().for_each(|error| self.push(error));
    }

    pub fn warn(&mut self, span: Span, message: impl Display) {
        let message = message.to_string();
        if self.warnings.len() < MOST_REPORTED
            && self.warnings.iter().all(|it| it.message != message)
        {
            self.warnings.push(Warning { span, message });
        }
    }

    /// None if there are errors, after which the pattern is only a guess.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        if self.errors.is_empty() { std::mem::take(&mut self.warnings) } else { Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.errors.len()
    }

    pub fn is_full(&self) -> bool {
        self.errors.len() >= MOST_REPORTED
    }

    pub fn into_result(self) -> syn::Result<()> {
        let combined = self.errors.into_iter().reduce(|mut all, next| {
            all.combine(next);
            all
        });
        combined.map_or(Ok(()), Err)
    }
}
