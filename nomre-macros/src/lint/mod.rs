//! Warnings that need a whole program: rules that compile, and then check less than they seem to.
//!
//! Users build with `deny(warnings)`, so a false warning breaks their build. Wherever an analysis
//! cannot tell, or would take too long, it stays quiet.

mod certain;
mod limiting;
mod restart;
#[cfg(test)]
mod tests;
mod unviolable;

use self::restart::Defeated;
use self::unviolable::Reason;
use crate::automaton::thompson::Thompson;
use crate::block::{Block, Rule};
use crate::errors::Errors;
use crate::program::Program;

/// Gives at most one warning for each rule. The programs must have been resolved without an error.
pub fn block(block: &Block, programs: &[Program], errors: &mut Errors) {
    for (rule, program) in block.rules.iter().zip(programs) {
        if let Some(message) = message(rule, program) {
            errors.warn(rule.input.pattern.start, message);
        }
    }
}

fn message(rule: &Rule, program: &Program) -> Option<String> {
    let thompson = Thompson::new(program);
    let subject = match &rule.name {
        Some(name) => format!("the rule `{name}`"),
        None => "this pattern".to_owned(),
    };
    if let Some(defeated) = restart::defeated(program, &thompson, &rule.input.pattern.variables) {
        let what = match defeated {
            Defeated::Guard(text) => format!("gets round `[if {text}]`"),
            Defeated::Variable(name) => format!("resets `{name}`"),
            Defeated::Count => "resets the count".to_owned(),
        };
        return Some(format!(
            "in {subject}, one event can both continue a complete session and start it afresh, \
             which {what}; add `[once]` after the binder"
        ));
    }
    let advice = match unviolable::reason(program, &thompson)? {
        Reason::StartsAfresh => {
            "each event can start a complete session afresh; add `[once]` after the binder"
        }
        Reason::DemandsNothing => {
            "it allows its events in any order and number; \
             say what must come first or last, or describe the fault with `never`"
        }
        Reason::WildcardReadsAll => {
            "a `_` or `!` reads whatever the rest would refuse; \
             exclude those events from it, as in `!(A | B)`, or describe the fault with `never`"
        }
        Reason::NeverComplete => "no events complete its body; remove the `0` that blocks it",
        Reason::WildcardSeesNothing => {
            "`never` sees only the events that its atoms fit, which leaves a `_` or `!` nothing \
             to read; name the events that should come there"
        }
    };
    Some(format!("no trace can violate {subject}, as {advice}"))
}
