//! Shrinks a failing case by taking symbols out of it.
//!
//! A turn of a loop is a stretch of one session's events, so the cuts to try are whole sessions and
//! their stretches. Whether what is left is still a case is for the pattern to say.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt::Debug;
use core::hash::BuildHasher;
use core::mem::replace;

use hashbrown::HashSet;
use proptest::strategy::ValueTree;

use crate::checking::hasher::DefaultHasher;

/// Positions in the case as it was generated, in order.
pub(super) type Positions = Vec<usize>;

/// Makes the value of a case, which need not be `Clone`.
pub(super) type Case<T> = Box<dyn Fn() -> T>;

/// The case with just these positions, if that is one.
type Rebuild<T> = dyn Fn(&[usize]) -> Option<Case<T>>;

/// About how many stretches of one group are tried in a pass. Each costs a check of the whole case.
const STRETCHES: usize = 4096;

/// Up to this length, any two symbols are tried together, as a lock and its unlock must be.
const MOST_PAIRED: usize = 48;

pub(super) struct Shrinker<T> {
    rebuild: Box<Rebuild<T>>,
    /// The symbols that belong together, as those of a session or with one name do.
    groups: Vec<Positions>,
    kept: Positions,
    case: Case<T>,
    /// What was kept before the last cut, while the test has yet to judge that.
    before: Option<(Positions, Case<T>)>,
    cuts: Box<dyn Iterator<Item = Positions>>,
    /// The length for which those cuts were listed.
    listed_at: usize,
    tried: HashSet<u64>,
    hasher: DefaultHasher,
}

impl<T> Shrinker<T> {
    /// `None` if all the `length` positions together are no case.
    pub fn new(
        length: usize,
        groups: Vec<Positions>,
        rebuild: impl Fn(&[usize]) -> Option<Case<T>> + 'static,
    ) -> Option<Self> {
        let kept: Positions = (0..length).collect();
        Some(Self {
            case: rebuild(&kept)?,
            rebuild: Box::new(rebuild),
            groups,
            kept,
            before: None,
            cuts: Box::new(core::iter::empty()),
            listed_at: usize::MAX,
            tried: HashSet::new(),
            hasher: DefaultHasher::default(),
        })
    }

    /// Makes the next cut that leaves a case. Passes go on until one achieves nothing.
    fn cut(&mut self) -> bool {
        loop {
            let is_current = self.kept.len() > self.listed_at / 2;
            let Some(cut) = self.cuts.next().filter(|_| is_current) else {
                if replace(&mut self.listed_at, self.kept.len()) == self.kept.len() {
                    return false;
                }
                self.cuts = Box::new(cuts(&self.kept, &self.groups));
                continue;
            };
            let left = without(&self.kept, &cut);
            if left.len() < self.kept.len()
                && self.tried.insert(self.hasher.hash_one(&left))
                && let Some(case) = (self.rebuild)(&left)
            {
                self.before = Some((replace(&mut self.kept, left), replace(&mut self.case, case)));
                return true;
            }
        }
    }
}

fn without(all: &[usize], cut: &[usize]) -> Positions {
    all.iter().copied().filter(|at| cut.binary_search(at).is_err()).collect()
}

/// The boldest first, as a test is run only so often.
fn cuts(kept: &[usize], groups: &[Positions]) -> impl Iterator<Item = Positions> + use<> {
    let is_kept = |at: &usize| kept.binary_search(at).is_ok();
    let groups = groups.iter().map(|group| group.iter().copied().filter(is_kept).collect());
    let mut groups: Vec<Positions> = groups.chain([kept.to_vec()]).collect();
    groups.sort_by(|one, other| other.len().cmp(&one.len()).then(one.cmp(other)));
    groups.dedup();

    let (all, paired) = (kept.to_vec(), if kept.len() <= MOST_PAIRED { kept } else { &[] });
    let pairs = (0..paired.len())
        .flat_map(|at| paired[at + 1..].iter().map(move |&it| vec![paired[at], it]));
    let others = groups.clone().into_iter().map(move |group| without(&all, &group));
    let halves = groups.clone().into_iter().flat_map(|group| {
        let sizes = core::iter::successors(Some(group.len() / 2), |size| Some(size / 2));
        let sizes = sizes.take_while(|&size| size > 1);
        sizes.flat_map(|size| group.chunks(size).map(Vec::from)).collect::<Vec<_>>()
    });
    let stretches = groups.clone().into_iter().rev().flat_map(|group| {
        let sizes = 1..=(STRETCHES / group.len().max(1)).max(4).min(group.len());
        sizes.flat_map(|size| group.windows(size).map(Vec::from)).collect::<Vec<_>>()
    });
    others.chain(groups).chain(halves).chain(stretches).chain(pairs.collect::<Vec<_>>())
}

impl<T: Debug> ValueTree for Shrinker<T> {
    type Value = T;

    fn current(&self) -> T {
        (self.case)()
    }

    fn simplify(&mut self) -> bool {
        self.before = None;
        self.cut()
    }

    fn complicate(&mut self) -> bool {
        let Some(before) = self.before.take() else { return false };
        (self.kept, self.case) = before;
        // Going on at once saves running the test on a case that is known to fail.
        self.cut();
        true
    }
}
