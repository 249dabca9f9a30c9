//! Where the layer gets the monitor's time.

use alloc::boxed::Box;
use core::time::Duration;
use std::time::Instant;

pub(super) struct Clock {
    source: Source,
    /// The time that the monitor had when the layer was made, if any.
    resumed_at: Option<Duration>,
}

enum Source {
    /// The system's clock, not yet read. Reading it panics on `wasm32-unknown-unknown`, so that
    /// waits until `with_clock` has had its chance.
    Unstarted,
    System {
        start: Instant,
    },
    Given {
        read: Box<dyn Fn() -> Duration + Send>,
        offset: Duration,
    },
    /// An event has brought a time of its own, which has another origin.
    Events,
}

impl Clock {
    /// The system's clock, which will count on from the monitor's time.
    pub fn new(monitor_time: Option<Duration>) -> Self {
        Self { source: Source::Unstarted, resumed_at: monitor_time }
    }

    /// Takes the time from `read` instead.
    pub fn replace(&mut self, read: impl Fn() -> Duration + Send + 'static) {
        // A clock that is behind the monitor has started again with the program. One that is not,
        // such as the time of day, has kept its origin.
        let offset = self.resumed_at.map_or(Duration::ZERO, |time| time.saturating_sub(read()));
        self.source = Source::Given { read: Box::new(read), offset };
    }

    pub fn yield_to_events(&mut self) {
        self.source = Source::Events;
    }

    /// Starts the system's clock, if that is the source and it does not run yet.
    pub fn start(&mut self) {
        if matches!(self.source, Source::Unstarted) {
            self.source = Source::System { start: Instant::now() };
        }
    }

    /// The monitor's present time, or `None` if the events tell it.
    pub fn now(&mut self) -> Option<Duration> {
        let origin = self.resumed_at.unwrap_or_default();
        match &self.source {
            Source::Unstarted => {
                self.start();
                Some(origin)
            }
            Source::System { start } => Some(origin.saturating_add(start.elapsed())),
            Source::Given { read, offset } => Some(offset.saturating_add(read())),
            Source::Events => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_systems_clock_is_not_read_before_or_after_another_is_given() {
        let mut clock = Clock::new(None);
        assert!(matches!(clock.source, Source::Unstarted));
        clock.replace(|| Duration::from_secs(7));
        clock.start();
        assert_eq!(clock.now(), Some(Duration::from_secs(7)));
    }
}
