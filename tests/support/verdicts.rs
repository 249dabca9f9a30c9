//! What an untyped pattern says of a trace that is given as text.

use nomre::{Name, Pattern, Trace, Violation, ViolationKind};

pub fn violations(pattern: Pattern, text: &str) -> Vec<Violation<Name>> {
    pattern.check(&text.parse::<Trace>().unwrap()).err().into_iter().flatten().collect()
}

pub fn verdicts(pattern: Pattern, text: &str) -> Vec<(usize, ViolationKind)> {
    violations(pattern, text).iter().map(|it| (it.index(), it.kind())).collect()
}

/// The message of the first violation.
pub fn message(pattern: Pattern, text: &str) -> String {
    violations(pattern, text)[0].to_string()
}
