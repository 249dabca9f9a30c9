//! The public types can be shared, survive panics, and say what they are.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use nomre::*;

nomre!(static SOME: Anything = for Option<u8>; <n. Some(n)>);

fn well_behaved<T: Send + Sync + UnwindSafe + RefUnwindSafe + Unpin + Debug>() {}

#[test]
fn public_types_are_well_behaved() {
    well_behaved::<(
        Pattern,
        Pattern<[&str; 1]>,
        Template<1>,
        Anything,
        TypedPattern<Anything>,
        TypedTemplate<Anything>,
    )>();
    well_behaved::<(
        Monitor<Event>,
        Monitor<Anything>,
        DefaultHasher,
        Limits,
        Limit,
        Session<Name>,
        Match<AnyName>,
    )>();
    well_behaved::<(
        Report<AnyName>,
        Violation<Name>,
        ViolationKind,
        Expected<Name>,
        Message<'_, Name>,
        Location,
    )>();
    well_behaved::<(
        Event,
        Trace,
        Name,
        ParseError,
        MWord,
        GWord,
        LWord,
        SWord,
        words::Symbol,
        words::Permutation,
    )>();
    well_behaved::<(
        hds::Hds,
        hds::Builder,
        hds::Run,
        hds::Configuration,
        hds::Error,
        words::UnbalancedError,
    )>();
    well_behaved::<(
        decide::Decider,
        decide::Answer,
        decide::Error,
        generate::Generator,
        input::Letters<'_>,
    )>();

    assert_eq!(format!("{SOME:?}"), "nomre!(for Option<u8>; <n. Some(n)>)");
    assert_eq!(
        format!("{:?}", SOME.monitor()),
        r#"Monitor { pattern: "for Option<u8>; <n. Some(n)>", index: 0, sessions: 0, ignored: 0, .. }"#
    );
}

/// Generic code names the type of the names, and says nothing else of it.
#[test]
fn a_monitor_needs_no_bounds_on_its_names() {
    fn index<A: Alphabet<Name = N>, N>(monitor: Monitor<A>) -> usize {
        monitor.index()
    }
    assert_eq!(index(SOME.monitor()), 0);
}
