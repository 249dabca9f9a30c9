//! A compiled pattern with its source.

use nomre::{Pattern, Template};

use crate::expr::Source;

pub struct Case {
    pub text: &'static str,
    pub compiled: Compiled,
}

pub enum Compiled {
    Closed(Pattern),
    One(Template<1>),
    Two(Template<2>),
}

impl Case {
    pub fn source(&self) -> Source {
        Source::parse(self.text)
    }
}

/// Evaluates `$body` with the case's pattern, given values for its free names.
#[macro_export]
macro_rules! with {
    ($case:expr, $free:expr, |$pattern:ident| $body:expr) => {
        match &$case.compiled {
            $crate::case::Compiled::Closed($pattern) => $body,
            $crate::case::Compiled::One(template) => {
                let $pattern = &template.with([$free[0].clone()]);
                $body
            }
            $crate::case::Compiled::Two(template) => {
                let $pattern = &template.with([$free[0].clone(), $free[1].clone()]);
                $body
            }
        }
    };
}
