//! Tells a guard that a variable's history restricts from one that it only permits more.
//!
//! A fresh start defeats `[if *seq > last]`. It does not defeat `[if *sum <= balance]` if the balance
//! starts at zero, since the fresh run can do nothing that the old one cannot.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{BinOp, Expr, UnOp};

use crate::print;
use crate::resolve::uses;
use crate::syntax::{Name, Variable};

/// Whether a guard may hold with the first value of a variable, but fail with a later one.
pub fn limits(guard: &TokenStream, variable: &Variable) -> bool {
    if !uses(guard.clone(), &variable.name) {
        return false;
    }
    let Ok(condition) = syn::parse2::<Expr>(guard.clone()) else { return false };
    !(starts_empty(variable) && only_permits(&condition, &variable.name))
}

/// Whether its first value is spelled as zero, `false`, `None` or an empty collection are.
fn starts_empty(variable: &Variable) -> bool {
    variable.value.as_ref().map(print::rust).is_some_and(|text| {
        let is_zero = text.starts_with('0') && !text.split(['u', 'i', 'f']).take(1).any(has_value);
        is_zero
            || ["false", "None", "vec![]"].contains(&text.as_str())
            || ["::new()", "::default()", "::ZERO"].iter().any(|end| text.ends_with(end))
    })
}

fn has_value(number: &str) -> bool {
    number.contains(|c: char| !"0._".contains(c))
}

/// Whether more in the variable can only make the condition true.
fn only_permits(condition: &Expr, variable: &Name) -> bool {
    let has = |expr: &Expr| uses(expr.to_token_stream(), variable);
    let starts_with = |expr: &Expr, text| print::rust(&expr.to_token_stream()).starts_with(text);
    match condition {
        _ if !has(condition) => true,
        Expr::Paren(inner) => only_permits(&inner.expr, variable),
        Expr::Group(inner) => only_permits(&inner.expr, variable),
        Expr::Path(_) => true,
        Expr::MethodCall(call) => ["any", "contains", "contains_key", "is_some", "is_some_and"]
            .iter()
            .any(|method| call.method == method),
        Expr::Unary(not) if matches!(not.op, UnOp::Not(_)) => {
            matches!(&*not.expr, Expr::MethodCall(call) if call.method == "is_empty")
        }
        Expr::Binary(syn::ExprBinary { left, op, right, .. }) => match op {
            BinOp::And(_) | BinOp::Or(_) => {
                only_permits(left, variable) && only_permits(right, variable)
            }
            BinOp::Gt(_) | BinOp::Ge(_) => !has(right),
            BinOp::Lt(_) | BinOp::Le(_) => !has(left),
            BinOp::Ne(_) => starts_with(right, "0") || starts_with(right, "None"),
            // As in `open.last() == Some(tag)`, which nothing empty satisfies.
            BinOp::Eq(_) => starts_with(left, "Some(") || starts_with(right, "Some("),
            _ => false,
        },
        _ => false,
    }
}
