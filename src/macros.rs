//! The front of the macro, which tells the compiler behind it where this crate is.

/// Compiles a pattern to a static table.
///
/// The [manual](crate::manual::syntax) has the whole syntax. In short:
///
/// | form | meaning |
/// | --- | --- |
/// | `n`, `Open`, `"cmd-start"` | a name; a letter; a letter |
/// | `Send(n, _)`, `Send(n, ..)`, `Send` | one event: a letter with arguments |
/// | `_`, `!A`, `!(A \| B(n))` | any event; any event but these |
/// | `e f`, `e \| f`, `e*`, `e?`, `e{2,5}`, `1`, `0` | sequence, choice, repetition, the empty word, no word |
/// | `e & f & g` | all of them, in any order |
/// | `let ready(o) = e;`, `ready(x)` | a named part; its use |
/// | `<n. e>`, `<new n. e>`, `<any n. e>` | `n` is fresh in its scope; was never seen before; is anything |
/// | `each <f. e>` | one session of `e` for each `f`, interleaved |
/// | `never <u. e>` | every occurrence of `e`, for each `u`, is a violation |
/// | `e[within 5s]`, `e[every 5s]`, `e[for 5s]` | bounds on the whole of `e`; on its gaps; its exact length |
/// | `each <f. e>[once]`, `never <u. e>[once per 1m]` | no fresh start; one violation for a burst, and then a pause |
/// | `never <u. A(u, x)>[over 1m if sum(*x) > 9]` | a threshold over a sliding window |
/// | `for Type; free m; ignore Tick;` | your own events; names from the caller; events to skip |
/// | `match { r if r.ok() => Reply(r.id) }`, `time \|r\| r.at;` | the letter and the time of an event of [any type](crate::manual::typed) |
/// | `let n: u32 = 0;`, `A(x)[if *x > n][do n = *x]` | a variable; a guard and an action |
/// | `rule answered = e; rule fresh = f;` | [named rules](crate::manual::rules) in one monitor |
///
/// # What it gives
///
/// | | complete | with `free`, or a `let` without a value |
/// | --- | --- | --- |
/// | without `for` | [`Pattern`](crate::Pattern) | [`Template`](crate::Template) |
/// | with `for` | [`TypedPattern`](crate::TypedPattern) | [`TypedTemplate`](crate::TypedTemplate) |
///
/// All are constant expressions.
///
/// ```
/// use nomre::{Pattern, Template, nomre};
///
/// static NONCES: Pattern = nomre!(<new n. Request(n) Reply(n)>*);
/// const SESSION: Template<1> = nomre!(free m; m <n. m n>*);
/// ```
///
/// # Naming a typed pattern
///
/// Each typed pattern has a type of its own. To put one in a `static` or `const`, or its monitor in
/// a struct, let the macro declare the item. It declares the type too, under the name that you
/// give, and that type dereferences to the `TypedPattern` or `TypedTemplate`. One call can declare
/// several items.
///
/// ```
/// use nomre::{Monitor, nomre};
///
/// enum Io<'a> { Open { fd: u32, path: &'a str }, Close(u32) }
///
/// nomre! {
///     static FILES: Files = for Io<'_>; each <f: u32. Open { fd: f, .. } Close(f)>;
/// }
///
/// struct Server { files: Monitor<Files> }
/// let server = Server { files: FILES.monitor() };
/// ```
#[macro_export]
macro_rules! nomre {
    ($($pattern:tt)*) => {
        $crate::__private::compile! { $crate $($pattern)* }
    };
}

/// Keeps the part of an expansion that only snapshots need.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_serde {
    ($($items:tt)*) => { $($items)* };
}

/// Drops the part of an expansion that only snapshots need.
#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_serde {
    ($($items:tt)*) => {};
}
