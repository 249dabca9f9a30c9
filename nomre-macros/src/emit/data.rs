//! The small values of a table as constant expressions.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use crate::automaton::{Carry, Check, Operand, StateId, Test};
use crate::program::{
    Arity, AtomId, BinderId, FormId, Freshness, Label, LetterId, LocalSet, Place, Route, Var,
};

/// A value that can be written in terms of the names in `__private::data`.
pub trait Data {
    fn data(&self) -> TokenStream;
}

impl Data for usize {
    fn data(&self) -> TokenStream {
        Literal::usize_unsuffixed(*self).into_token_stream()
    }
}

impl Data for String {
    fn data(&self) -> TokenStream {
        self.to_token_stream()
    }
}

impl<T: Data> Data for [T] {
    fn data(&self) -> TokenStream {
        let items = self.iter().map(Data::data);
        quote!(&[#(#items),*])
    }
}

impl<A: Data, B: Data> Data for (A, B) {
    fn data(&self) -> TokenStream {
        let (first, second) = (self.0.data(), self.1.data());
        quote!((#first, #second))
    }
}

/// `call!(Place::Front, skip)` is the expression `Place::Front(2)`.
macro_rules! call {
    ($($path:ident)::+, $($argument:expr),+) => {{
        let arguments = [$($argument.data()),+];
        quote!($($path)::+(#(#arguments),*))
    }};
}

macro_rules! ids {
    ($($id:ident),*) => {$(
        impl Data for $id {
            fn data(&self) -> TokenStream {
                call!($id, self.0)
            }
        }
    )*};
}

ids!(AtomId, BinderId, FormId, LetterId, StateId);

impl Data for LocalSet {
    fn data(&self) -> TokenStream {
        let bits = Literal::u64_unsuffixed(self.0);
        quote!(LocalSet(#bits))
    }
}

impl Data for Freshness {
    fn data(&self) -> TokenStream {
        match self {
            Self::Scoped => quote!(Freshness::Scoped),
            Self::New => quote!(Freshness::New),
            Self::Any => quote!(Freshness::Any),
        }
    }
}

impl Data for Arity {
    fn data(&self) -> TokenStream {
        match self {
            Self::Exactly(count) => call!(Arity::Exactly, count),
            Self::AtLeast(count) => call!(Arity::AtLeast, count),
        }
    }
}

impl Data for Place {
    fn data(&self) -> TokenStream {
        match self {
            Self::Front(skip) => call!(Place::Front, skip),
            Self::Back(skip) => call!(Place::Back, skip),
        }
    }
}

impl Data for Var {
    fn data(&self) -> TokenStream {
        match self {
            Self::Free(index) => call!(Var::Free, index),
            Self::Local(depth) => call!(Var::Local, depth),
        }
    }
}

impl Data for Route {
    fn data(&self) -> TokenStream {
        match self {
            Self::Keys(keys) => call!(Route::Keys, keys),
            Self::Holder(held) => call!(Route::Holder, held[0].0, held[0].1),
        }
    }
}

impl Data for Label {
    fn data(&self) -> TokenStream {
        let (all, none) = (self.all.data(), self.none.data());
        quote!(Label::Event { all: #all, none: #none })
    }
}

impl Data for Test {
    fn data(&self) -> TokenStream {
        let (form, checks) = (self.form.data(), self.checks.data());
        quote!(Test { form: #form, checks: #checks })
    }
}

impl Data for Check {
    fn data(&self) -> TokenStream {
        match self {
            Self::Same(operand) => call!(Check::Same, operand),
            Self::Differs(operand) => call!(Check::Differs, operand),
            Self::Unseen => quote!(Check::Unseen),
        }
    }
}

impl Data for Operand {
    fn data(&self) -> TokenStream {
        match self {
            Self::Free(index) => call!(Operand::Free, index),
            Self::Local(depth) => call!(Operand::Local, depth),
            Self::Argument(place) => call!(Operand::Argument, place),
        }
    }
}

impl Data for Carry {
    fn data(&self) -> TokenStream {
        match self {
            Self::Unseen(place) => call!(Carry::Unseen, place),
            Self::IfFits(form, place) => call!(Carry::IfFits, form, place),
        }
    }
}
