//! Finds `count()`, `sum(e)` and the other aggregates in the condition of a window.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Expr, Token};

use crate::errors::Errors;
use crate::print;
use crate::program::{Aggregate, Function};

/// A condition, taken apart.
pub struct Condition {
    /// With each aggregate's binding in place of its call.
    pub code: TokenStream,
    pub aggregates: Vec<Aggregate>,
}

pub fn extract(condition: &TokenStream, errors: &mut Errors) -> Condition {
    let mut extractor = Extractor { aggregates: Vec::new(), errors };
    let code = extractor.replace_calls(condition.clone(), None);
    Condition { code, aggregates: extractor.aggregates }
}

impl Condition {
    /// All the Rust that the user wrote, but for the names of the aggregates.
    pub fn pieces(&self) -> impl Iterator<Item = &TokenStream> {
        let arguments = self.aggregates.iter().filter_map(|it| it.function.argument());
        [&self.code].into_iter().chain(arguments)
    }
}

/// How to make the function with this name from its argument. `count` alone has none.
fn with_argument(name: &Ident) -> Option<fn(TokenStream) -> Function> {
    Some(match name.to_string().as_str() {
        "sum" => Function::Sum,
        "min" => Function::Min,
        "max" => Function::Max,
        "mean" => Function::Mean,
        "distinct" => Function::Distinct,
        _ => return None,
    })
}

/// The name and the parentheses of the aggregate that is called at this token, if one is.
fn call_at(tokens: &[TokenTree], at: usize) -> Option<(&Ident, &Group)> {
    let [TokenTree::Ident(name), TokenTree::Group(parentheses), ..] = &tokens[at..] else {
        return None;
    };
    let sign_before = |distance| match tokens.get(at.checked_sub(distance)?)? {
        TokenTree::Punct(punct) => Some(punct.as_char()),
        _ => None,
    };
    // `a.max(b)` and `cmp::max(a, b)` are Rust's, but `0..count()` and `n: count()` are not.
    let is_rusts = match [sign_before(2), sign_before(1)] {
        [Some('.'), Some('.')] => false,
        [_, Some('.')] | [Some(':'), Some(':')] => true,
        _ => false,
    };
    let is_aggregate = name == "count" || with_argument(name).is_some();
    (is_aggregate && !is_rusts && parentheses.delimiter() == Delimiter::Parenthesis)
        .then_some((name, parentheses))
}

struct Extractor<'a> {
    aggregates: Vec<Aggregate>,
    errors: &'a mut Errors,
}

impl Extractor<'_> {
    /// `outer` is the aggregate whose argument this code is in.
    fn replace_calls(&mut self, code: TokenStream, outer: Option<&Ident>) -> TokenStream {
        let tokens: Vec<_> = code.into_iter().collect();
        let (mut replaced, mut at) = (Vec::new(), 0);
        while at < tokens.len() {
            if let Some((name, parentheses)) = call_at(&tokens, at) {
                replaced.push(TokenTree::from(self.call(name, parentheses, outer)));
                at += 2;
                continue;
            }
            replaced.push(match &tokens[at] {
                TokenTree::Group(old) => {
                    let mut new =
                        Group::new(old.delimiter(), self.replace_calls(old.stream(), outer));
                    new.set_span(old.span());
                    new.into()
                }
                other => other.clone(),
            });
            at += 1;
        }
        replaced.into_iter().collect()
    }

    /// Notes an aggregate, unless the same has come before, and returns its binding.
    fn call(&mut self, name: &Ident, parentheses: &Group, outer: Option<&Ident>) -> Ident {
        if let Some(outer) = outer {
            let message = format!(
                "`{name}` cannot stand inside `{outer}`, whose argument is about one event; \
                 move it out"
            );
            self.errors.add(name.span(), message);
        }
        let function = self.function(name, parentheses);
        let text = format!("{name}({})", print::rust(&parentheses.stream()));
        let known = self.aggregates.iter().position(|it| it.text == text);
        let number = known.unwrap_or(self.aggregates.len());
        // rustc's errors about the value then point at the call.
        let span = Span::mixed_site().located_at(name.span());
        let binding = format_ident!("__nomre_aggregate_{number}", span = span);
        if known.is_none() {
            self.aggregates.push(Aggregate { function, text, binding: binding.clone() });
        }
        binding
    }

    fn function(&mut self, name: &Ident, parentheses: &Group) -> Function {
        let code = self.replace_calls(parentheses.stream(), Some(name));
        let arguments = Punctuated::<Expr, Token![,]>::parse_terminated.parse2(code.clone());
        let message = match (with_argument(name), arguments) {
            (_, Err(error)) => error.to_string(),
            (None, Ok(list)) if list.is_empty() => return Function::Count,
            (None, Ok(_)) => {
                "`count()` takes nothing; write `distinct(e)`, or choose the events with a guard"
                    .into()
            }
            (Some(function), Ok(list)) if list.len() == 1 => {
                return function(list[0].to_token_stream());
            }
            (Some(_), Ok(list)) if list.len() == 2 && (name == "min" || name == "max") => {
                format!("this `{name}` is over the window; for two values, write `a.{name}(b)`")
            }
            (Some(_), Ok(_)) => format!("`{name}` takes one expression, such as `{name}(*size)`"),
        };
        self.errors.add(parentheses.span(), message);
        // It keeps the fields in the parentheses from being reported as unused.
        Function::Distinct(code)
    }
}
