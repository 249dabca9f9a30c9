//! The kinds of typed pattern, by which a method that would mislead does not compile.

/// One pattern, which has no time bound or knows where its events keep their time.
pub struct Single;

/// One pattern with a window, which knows where its events keep their time.
pub struct Windowed<T = ()>(core::marker::PhantomData<T>);

/// One timed pattern without a `time` clause.
pub struct SingleWithoutTime;

/// Several rules, which have no time bound or know where their events keep their time.
pub struct Set;

/// Several rules without a `time` clause, of which some are timed.
pub struct SetWithoutTime;

/// A kind that can read a whole input.
#[diagnostic::on_unimplemented(
    message = "this pattern has a time bound, but cannot tell when an event happened",
    label = "a whole input needs times",
    note = "add `time |event| event.at;` after `for`, or use `monitor()` and call `advance(now)`"
)]
pub trait Whole {}

#[diagnostic::do_not_recommend]
impl Whole for Single {}
#[diagnostic::do_not_recommend]
impl Whole for Set {}
#[diagnostic::do_not_recommend]
impl Whole for Windowed {}

/// A kind that is one pattern.
#[diagnostic::on_unimplemented(
    message = "a set of rules cannot be searched for",
    label = "this takes one pattern",
    note = "declare the pattern on its own, or report its occurrences with a `never` rule"
)]
pub trait One {}

#[diagnostic::do_not_recommend]
impl One for Single {}
#[diagnostic::do_not_recommend]
impl One for SingleWithoutTime {}
impl<T: WithoutWindow> One for Windowed<T> {}

/// Nothing has this trait. Its error says why a window cannot be searched for.
#[diagnostic::on_unimplemented(
    message = "a window cannot be searched for, as it is a threshold and no stretch of events",
    label = "this pattern has `[over …]`",
    note = "use `check` or a monitor, whose violations say where each window began"
)]
pub trait WithoutWindow {}

/// A kind that can give each of its rules a hasher.
pub trait Hashers<H> {
    /// One for a further rule, if there can be any.
    fn another(_hasher: &H) -> Option<H> {
        None
    }
}

impl<H> Hashers<H> for Single {}
impl<H> Hashers<H> for Windowed {}
impl<H> Hashers<H> for SingleWithoutTime {}

impl<H: Clone> Hashers<H> for Set {
    fn another(hasher: &H) -> Option<H> {
        Some(hasher.clone())
    }
}

impl<H: Clone> Hashers<H> for SetWithoutTime {
    fn another(hasher: &H) -> Option<H> {
        Some(hasher.clone())
    }
}
