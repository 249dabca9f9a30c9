//! When the next event happens.

use alloc::vec::Vec;
use core::time::Duration;

use fastrand::Rng;
use nomre_runtime::table::Table;

use crate::checking::drive::Alphabet;
use crate::checking::monitor::Monitor;

const INSTANT: Duration = Duration::from_nanos(1);

/// The lengths of a pattern's bounds, by which its pauses are measured.
#[derive(Clone)]
pub(super) struct Timing(Vec<Duration>);

impl Timing {
    /// `None` for a pattern without time.
    pub fn new(tables: &[&Table]) -> Option<Self> {
        let clocks = tables.iter().flat_map(|table| table.clocks);
        let lengths: Vec<_> =
            clocks.map(|it| it.length.unwrap_or(Duration::from_secs(1))).collect();
        (!lengths.is_empty()).then_some(Self(lengths))
    }

    /// A time from `now` on by which nothing is overdue. If a clock has run out by then, also the
    /// monitor as it would be.
    pub fn next<A: Alphabet>(
        &self,
        monitor: &Monitor<A>,
        now: Duration,
        rng: &mut Rng,
    ) -> (Duration, Option<Monitor<A>>) {
        let deadline = monitor.next_deadline();
        // Faults hide at the very ends of a bound, and what follows a `for` lies beyond it.
        let time = match (rng.u8(..16), deadline) {
            (0..3, _) => now,
            (3, Some(deadline)) => deadline.saturating_sub(INSTANT).max(now),
            (4..7, Some(_)) => past_deadlines(monitor, rng).max(now),
            _ => self.pause(now, rng),
        };
        let at = |time| {
            if deadline.is_none_or(|deadline| time < deadline) {
                return Some((time, None));
            }
            let mut later = monitor.clone();
            later.advance(time).ok().map(|()| (time, Some(later)))
        };
        at(time).or_else(|| at(now)).unwrap_or((now, None))
    }

    /// A round time that is up to a quarter of some bound after `now`.
    fn pause(&self, now: Duration, rng: &mut Rng) -> Duration {
        let length = rng.choice(&self.0).map_or(0, Duration::as_nanos);
        let unit = 10_u128.pow((length / 20).checked_ilog10().unwrap_or(0));
        let nanos = (now.as_nanos() / unit + rng.u128(1..=(length / 4 / unit).max(1))) * unit;
        let seconds = u64::try_from(nanos / 1_000_000_000);
        seconds.map_or(now, |seconds| Duration::new(seconds, (nanos % 1_000_000_000) as u32))
    }

    /// A time at which one of the monitor's clocks has just run out, or ran out a while ago.
    pub fn late<A: Alphabet>(&self, monitor: &Monitor<A>, rng: &mut Rng) -> Option<Duration> {
        monitor.next_deadline()?;
        let time = past_deadlines(monitor, rng);
        Some(if rng.bool() { time } else { self.pause(time, rng) })
    }
}

/// The monitor's next deadline, or one of those after it.
fn past_deadlines<A: Alphabet>(monitor: &Monitor<A>, rng: &mut Rng) -> Duration {
    let (mut later, mut time) = (monitor.clone(), Duration::ZERO);
    while let Some(deadline) = later.next_deadline() {
        time = deadline;
        if rng.bool() || later.advance(deadline).is_err() {
            break;
        }
    }
    time
}
