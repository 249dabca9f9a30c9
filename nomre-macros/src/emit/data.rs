//! The small values of a table as constant expressions.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use crate::automaton::cases::{Case, Start, Target};
use crate::automaton::indexes::{By, Class, Index, IndexId, Placed, Route, Watch};
use crate::automaton::moves::{Check, Move, MoveId, Operand, Take};
use crate::automaton::{Future, StateId, Trigger, VariableSet};
use crate::program::{
    Arity, Atom, AtomId, Binder, BinderId, Bound, ClockId, Form, FormId, Freshness, GuardId, Label,
    LetterId, LocalSet, Mode, Place, Var, VariableId,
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

impl Data for bool {
    fn data(&self) -> TokenStream {
        self.to_token_stream()
    }
}

impl<T: Data> Data for Option<T> {
    fn data(&self) -> TokenStream {
        self.as_ref().map(Data::data).map_or_else(|| quote!(None), |value| quote!(Some(#value)))
    }
}

impl Data for TokenStream {
    fn data(&self) -> TokenStream {
        self.clone()
    }
}

impl<T: Data> Data for [T] {
    fn data(&self) -> TokenStream {
        let items = self.iter().map(Data::data);
        quote!(&[#(#items),*])
    }
}

impl<T: Data> Data for Vec<T> {
    fn data(&self) -> TokenStream {
        self[..].data()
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

ids!(
    AtomId, BinderId, Class, ClockId, FormId, GuardId, IndexId, LetterId, MoveId, StateId,
    VariableId
);

/// Structs whose fields the table has under the same names.
macro_rules! records {
    ($($record:ident { $($field:ident),* })*) => {$(
        impl Data for $record {
            fn data(&self) -> TokenStream {
                let (names, values) = ([$(quote!($field)),*], [$(self.$field.data()),*]);
                quote!($record { #(#names: #values),* })
            }
        }
    )*};
}

records! {
    Atom { form, names }
    Binder { name, freshness }
    Case { effect, first, targets, carries }
    Form { letter, arity, places, text, loose }
    Move { checks, takes, clears, action, keep_clocks, starts_clock, idle }
    Placed { depth, place }
    Route { forms, names, arguments, first_role, by }
    Start { route, case }
    Take { binder, place, depth, maybe }
    Watch { form, names, index }
}

/// Enums whose variants the table has under the same names.
macro_rules! variants {
    ($($enum:ident { $($variant:ident $(($($field:ident),*))?),* })*) => {$(
        impl Data for $enum {
            fn data(&self) -> TokenStream {
                match self {$(
                    Self::$variant $(($($field),*))? => {
                        let arguments: &[TokenStream] = &[$($($field.data()),*)?];
                        let arguments = (!arguments.is_empty()).then(|| quote!((#(#arguments),*)));
                        quote!($enum::$variant #arguments)
                    }
                )*}
            }
        }
    )*};
}

variants! {
    Arity { Exactly(count), AtLeast(count) }
    Bound { Within, Every, For }
    Check {
        Reads(form), Same(place, operand), Not(form, names), Holds(guard), Passes(form),
        NotPassing(form, names), Differs(place, operand), New(place), NewSinceOpened(place, depth),
        UnlessSet(depth, checks)
    }
    Freshness { Scoped, New, Any }
    Future { Open, Guarded, Closed }
    Mode { Whole, Each, Never }
    Operand { Free(index), Local(depth), Argument(place) }
    Place { Front(skip), Back(skip) }
    Var { Free(index), Local(depth) }
}

impl Data for LocalSet {
    fn data(&self) -> TokenStream {
        let bits = Literal::u64_unsuffixed(self.0);
        quote!(LocalSet(#bits))
    }
}

impl Data for VariableSet {
    fn data(&self) -> TokenStream {
        let bits = Literal::u64_unsuffixed(self.0);
        quote!(VariableSet(#bits))
    }
}

impl Data for Label {
    fn data(&self) -> TokenStream {
        let (all, none) = (self.all.data(), self.none.data());
        quote!(Label::Event { all: #all, none: #none })
    }
}

impl Data for Trigger {
    fn data(&self) -> TokenStream {
        match self {
            Self::Event(label) => label.data(),
            Self::Expire(depth) => call!(Label::Expire, depth),
            Self::Lift(depth) => call!(Label::Lift, depth),
            Self::End => quote!(Label::End),
            Self::Stay => quote!(Label::Stay),
        }
    }
}

impl Data for By {
    fn data(&self) -> TokenStream {
        match self {
            Self::AllKeys { starts } => quote!(By::AllKeys { starts: #starts }),
            Self::SomeKeys(index) => call!(By::SomeKeys, index),
            Self::Nothing(class) => call!(By::Nothing, class),
            Self::Holder(index, binder) => call!(By::Holder, index, binder),
        }
    }
}

/// The number for none is `nomre_runtime::table::Case::NONE`.
impl Data for Target {
    fn data(&self) -> TokenStream {
        self.0.map_or(u16::MAX.into(), |state| state.0).data()
    }
}

impl Data for Index {
    fn data(&self) -> TokenStream {
        let is_plain = self.classes.iter().all(|&it| it == Class::MIXED);
        let classes: Vec<_> = self.classes.iter().filter(|_| !is_plain).map(|it| it.0).collect();
        let (locals, classes, watches) = (self.locals.data(), classes.data(), self.watches.data());
        quote!(Index { locals: #locals, classes: #classes, watches: #watches })
    }
}
