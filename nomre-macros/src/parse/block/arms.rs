//! The `match` clause: ordinary Rust, whose results are letters.

use proc_macro2::{Group, TokenStream};
use quote::quote;
use syn::spanned::Spanned;
use syn::{Expr, Stmt};

use crate::block::{Arm, Letter, Outcome};
use crate::parse::cursor::{check_nesting, is_punct};
use crate::syntax::Name;

const NO_LETTER: &str =
    "write a letter here, such as `Open(fd)` or `Tick`, or `_` to skip the value";

pub fn parse(braces: &Group) -> syn::Result<Vec<Arm>> {
    // Nothing nests across a `=>`, so the limit on Rust holds for each arm and not for all together.
    let tokens: Vec<_> = braces.stream().into_iter().collect();
    for piece in tokens.chunk_by(|a, b| !(is_punct(a, '=') && is_punct(b, '>'))) {
        check_nesting(piece.iter().cloned().collect())?;
    }
    arms(syn::parse2::<syn::ExprMatch>(quote!(match () #braces))?.arms)
}

fn arms(arms: Vec<syn::Arm>) -> syn::Result<Vec<Arm>> {
    let arm = |syn::Arm { attrs, pat, body, .. }| {
        let head: TokenStream = quote!(#(#attrs)* #pat);
        Ok(Arm { head, outcome: outcome(*body)? })
    };
    arms.into_iter().map(arm).collect()
}

fn outcome(expr: Expr) -> syn::Result<Outcome> {
    Ok(match expr {
        Expr::Infer(_) => Outcome::Uncovered,
        Expr::Group(it) => outcome(*it.expr)?,
        Expr::Paren(it) => outcome(*it.expr)?,
        Expr::Match(it) => Outcome::Match(it.expr, arms(it.arms)?),
        Expr::Block(it) if it.label.is_none() => block(it.block)?,
        Expr::If(it) => {
            let otherwise = it.else_branch.map_or(Ok(Outcome::Uncovered), |it| outcome(*it.1))?;
            Outcome::If(it.cond, Box::new([block(it.then_branch)?, otherwise]))
        }
        Expr::Call(it) => letter(&it.func, it.args.into_iter().collect())?,
        Expr::Struct(it) => {
            let message = "the arguments of a letter have no names; write `Letter(a, b)`";
            return Err(syn::Error::new(it.brace_token.span.join(), message));
        }
        other => letter(&other, Vec::new())?,
    })
}

fn block(mut block: syn::Block) -> syn::Result<Outcome> {
    match block.stmts.pop() {
        Some(Stmt::Expr(last, None)) => Ok(Outcome::After(block.stmts, Box::new(outcome(last)?))),
        _ => Err(syn::Error::new(block.brace_token.span.close(), NO_LETTER)),
    }
}

fn letter(name: &Expr, arguments: Vec<Expr>) -> syn::Result<Outcome> {
    let ident = match name {
        Expr::Group(it) => return letter(&it.expr, arguments),
        Expr::Path(it) if it.qself.is_none() => it.path.get_ident(),
        _ => None,
    };
    // Whoever writes these takes the clause for a function to an `Option`.
    let ident = ident.filter(|it| *it != "Some" && *it != "None");
    match ident.map(Name::new).filter(Name::is_capitalised) {
        Some(name) => Ok(Outcome::Letter(Letter { name, arguments })),
        None => Err(syn::Error::new(name.span(), NO_LETTER)),
    }
}
