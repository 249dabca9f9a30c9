//! Turns the faults of one engine into violations, in an order that depends on the input alone.

use alloc::vec::Vec;
use core::cmp::Ordering;

use nomre_runtime::table::Table;
use nomre_runtime::{Cap, Fault, NameType, Observer, Remedy, Variables, text_of_keys};

use crate::checking::limits::Limit;
use crate::checking::recovery::Recovery;
use crate::reports::explain;
use crate::reports::violation::{Cause, Violation};

/// Gathers what one event, or one move of time, has brought about.
#[derive(Clone)]
pub struct Reporter<N> {
    table: &'static Table,
    pub recovery: Recovery,
    /// How many violations are wanted. It may be none.
    pub room: usize,
    /// Whether the oldest sessions make room at the cap. Otherwise the rule stops there.
    pub sheds: bool,
    /// The cap on sessions, if it has just been exceeded and the rule sheds.
    pub must_shed_to: Option<usize>,
    has_news: bool,
    news: News<N>,
}

/// What a [`Reporter`] has gathered.
#[derive(Clone)]
pub struct News<N> {
    pub violations: Vec<Violation<N>>,
    /// How many more there were.
    pub omitted: usize,
    /// The first cap that was exceeded, with its value.
    pub exceeded: Option<(Limit, usize)>,
}

impl<N> News<N> {
    const NONE: Self = Self { violations: Vec::new(), omitted: 0, exceeded: None };
}

impl<N: NameType> Reporter<N> {
    pub fn new(table: &'static Table, room: usize) -> Self {
        Self {
            table,
            recovery: Recovery::default(),
            room,
            sheds: false,
            must_shed_to: None,
            has_news: false,
            news: News::NONE,
        }
    }

    #[inline]
    pub fn has_news(&self) -> bool {
        self.has_news
    }

    pub fn take_news(&mut self) -> News<N> {
        self.sort_and_cut();
        self.has_news = false;
        core::mem::replace(&mut self.news, News::NONE)
    }

    pub fn add(&mut self, explain: impl FnOnce() -> Violation<N>) {
        if self.room == 0 {
            self.news.omitted += 1;
            return;
        }
        // Most reports have one violation, and a violation is large.
        self.news.violations.reserve_exact(self.news.violations.is_empty().into());
        self.news.violations.push(explain());
        // Faults come in any order, so which are kept is only known at the end. This bounds the memory.
        if self.news.violations.len() / 2 > self.room {
            self.sort_and_cut();
        }
    }

    fn sort_and_cut(&mut self) {
        let violations = &mut self.news.violations;
        if violations.len() > 1 {
            violations.sort_by(in_order);
        }
        self.news.omitted += violations.len().saturating_sub(self.room);
        violations.truncate(self.room);
    }
}

/// What time brings about goes by when that happened. Then sessions go by age, before the violations
/// that have none, which keep their order.
fn in_order<N: NameType>(one: &Violation<N>, other: &Violation<N>) -> Ordering {
    one.brought_about_at().cmp(&other.brought_about_at()).then_with(|| {
        match (one.session(), other.session()) {
            (Some(one), Some(other)) => {
                one.began.cmp(&other.began).then_with(|| by_keys(&one.keys, &other.keys))
            }
            (one, other) => one.is_none().cmp(&other.is_none()),
        }
    })
}

/// The order of sessions that began together.
pub fn by_keys<N: NameType>(one: &[N], other: &[N]) -> Ordering {
    text_of_keys(one).cmp(&text_of_keys(other))
}

impl<N: NameType, V: Variables> Observer<N, V> for Reporter<N> {
    fn fault(&mut self, fault: Fault<'_, N, V>) -> Remedy<N, V> {
        let (table, remedy) = (self.table, self.recovery.remedy(&fault));
        self.has_news = true;
        match fault {
            Fault::Misfit(letter) => self.add(|| explain::misfit(table, letter)),
            Fault::Refused { session, near, event } => {
                self.add(|| explain::refusal(table, session, near, event))
            }
            Fault::NotStarted { attempts, event } => {
                self.add(|| explain::no_start(table, attempts, event))
            }
            Fault::NoHolder { binder, names } => {
                self.add(|| Violation::new(table, Cause::NoSuchSession(Some(binder), names)))
            }
            Fault::Overdue { session, clock } => {
                self.add(|| explain::overdue(table, session, clock))
            }
            Fault::Forbidden { run, clock } => self.add(|| explain::occurrence(run, clock)),
            Fault::Exceeded(Cap::Sessions, most) if self.sheds => self.must_shed_to = Some(most),
            Fault::Exceeded(cap, most) => {
                let limit = match cap {
                    Cap::Sessions => Limit::Sessions,
                    Cap::Names => Limit::Names,
                    Cap::Runs => Limit::Threads,
                };
                self.news.exceeded.get_or_insert((limit, most));
            }
        }
        remedy
    }
}
