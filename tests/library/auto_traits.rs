//! The auto traits of every public type. Programs rely on them, and a new private field can take
//! one away without a word. These tests do their work when they are compiled.

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};
use std::panic::{RefUnwindSafe, UnwindSafe};

use nomre::*;

/// `has!(Send + Sync: A, B)` compiles only if both types have both traits. `all` stands for all five.
macro_rules! has {
    (all: $($type:ty),+ $(,)?) => {
        has!(Send + Sync + Unpin + UnwindSafe + RefUnwindSafe: $($type),+)
    };
    ($first:ident $(+ $other:ident)*: $($type:ty),+ $(,)?) => {{
        fn has<T: $first $(+ $other)*>() {}
        $(has::<$type>();)+
    }};
}

#[derive(Clone, Debug)]
#[allow(dead_code, reason = "only its type is needed")]
enum Io {
    Write(u8, u32),
    Close(u8),
}

// What a monitor holds depends on the pattern, so there is one of each kind.
nomre! {
    static _PLAIN: Plain = for Io; <f. Close(f)>;
    static _STATEFUL: Stateful = for Io; let sizes: Vec<u32> = Vec::new();
        each <f: u8. Write(f, size)[do sizes.push(*size)] Close(f)>[within 5s];
    static _WINDOW: Window = for Io;
        never <f: u8. Write(f, size)>[over 5s if sum(*size) > 9 && distinct(size) > 2 && max(*size) > 1];
    static _RULES: Rules = for Io; free log: u8;
        rule closed = each <f: u8. Write(f, _) Close(log)>;
        rule twice = never <f: u8. Close(f){2}>;
}

#[test]
fn types_without_parameters() {
    has!(all: Name, AnyName, ParseError, Pattern, Template<1>, input::Letters<'_>);
    has!(all: DefaultHasher, Limit, Limits, Recovery, Counts, Location, ViolationKind);
    has!(all: shard::Destination, shard::Obstacle, shard::Rank, shard::Unsplittable);
    has!(all: story::EntryKind, generate::Draft, generate::Error, generate::Generator);
    has!(all: decide::Answer, decide::Decider, decide::Error, words::UnbalancedError);
    has!(all: hds::Builder, hds::Configuration, hds::Error, hds::Hds, hds::Label, hds::Run);
    has!(all: hds::State, hds::Transition);
    has!(all: snapshot::Changes, snapshot::RestoreError, snapshot::Snapshot);
    has!(all: logs::JsonLines, logs::Time, logs::Unreadable);
    has!(all: tracing::Kind, tracing::RecordCounts);
    has!(Send + Sync + Unpin: tracing::Record);
}

/// Generic code need not ask more of `N` than the trait that it wants.
#[test]
fn types_with_names_have_the_traits_of_their_names() {
    macro_rules! follow {
        ($($bound:ident),+ => $trait:ident) => {{
            fn generic<N: NameType $(+ $bound)+, H: BuildHasher $(+ $bound)+>() {
                has!($trait: Event<N>, Trace<N>, Pattern<[N; 1]>, generate::NearMiss<Trace<N>>);
                has!($trait: Monitor<Event<N>>, Monitor<Event<N>, H>, shard::Shard<Event<N>, H>);
                has!($trait: Report<N>, Violation<N>, Expected<N>, Session<N>, Match<N>);
                has!($trait: shard::Finding<N>, story::Story<N>, story::Entry<N>, logs::Outcome<N>);
                has!($trait: MWord<N>, GWord<N>, LWord<N>, SWord<N>);
                has!($trait: words::Symbol<N>, words::Permutation<N>);
            }
            generic::<Name, DefaultHasher>();
            generic::<AnyName, RandomState>();
        }};
    }
    follow!(Send => Send);
    follow!(Sync => Sync);
    follow!(Unpin => Unpin);
    follow!(RefUnwindSafe => RefUnwindSafe);
    follow!(UnwindSafe, RefUnwindSafe => UnwindSafe);

    fn borrowed<N: Sync + RefUnwindSafe>() {
        has!(all: Message<'_, N>, input::Names<'_, N>);
    }
    borrowed::<Name>();
}

#[test]
fn types_with_alphabets() {
    macro_rules! check {
        ($($alphabet:ty),+) => {$(
            has!(all: Monitor<$alphabet>, shard::Shard<$alphabet>, tracing::Handle<$alphabet>);
            has!(Send + Sync + Unpin: tracing::Layer<$alphabet>);
            has!(Send + Sync + Unpin + RefUnwindSafe: logs::Row<'_, $alphabet>, logs::Line<'_, $alphabet>);
            has!(Unpin: logs::Checker<'_, $alphabet>);
        )+};
    }
    check!(Event, Plain, Stateful, Window, Rules);
}

#[test]
fn typed_patterns() {
    macro_rules! check {
        ($($pattern:ty),+) => {$(
            has!(all: $pattern, TypedPattern<$pattern>);
            has!(Send + Sync + Unpin: generate::TypedGenerator<$pattern, Io>);
        )+};
    }
    check!(Plain, Stateful, Window, Rules);
}

#[test]
fn some_types_need_nothing_of_their_parameters() {
    fn generic<A>() {
        has!(all: shard::Router<A>, TypedTemplate<A>);
    }
    generic::<*const Cell<u8>>();
}

/// What a monitor holds is private, so code that is generic over alphabets bounds the monitor.
#[test]
fn a_bound_on_the_monitor_is_all_that_generic_code_needs() {
    fn sent<A: Alphabet>()
    where
        Monitor<A>: Send,
    {
        has!(Send: shard::Shard<A>);
    }
    fn shared<S: Typed>()
    where
        Monitor<S>: Sync,
        TypedPattern<S>: Sync,
    {
        has!(Sync: shard::Shard<S>);
        has!(Send: &Monitor<S>, &TypedPattern<S>);
    }
    sent::<Stateful>();
    shared::<Rules>();
}
