//! Logging from inside the layer, and what the other layers make of it.

use std::fmt::{self, Debug};
use std::io::{self, Write};
use std::panic::catch_unwind;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use nomre::nomre;
use nomre::tracing::{Record, fields, layer, layer_with};
use tracing::subscriber::with_default;
use tracing::{Level, Subscriber, debug, error, info, info_span, warn};
use tracing_subscriber::filter::{LevelFilter, dynamic_filter_fn, filter_fn};
use tracing_subscriber::layer::Identity;
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;
use tracing_subscriber::{Layer, registry};

use crate::alone::each_alone;

/// What a `fmt` layer has printed.
#[derive(Clone, Default)]
struct Printed(Arc<Mutex<Vec<u8>>>);

impl Printed {
    fn layer<S: Subscriber + for<'a> LookupSpan<'a>>(&self) -> impl Layer<S> + use<S> {
        let printed = self.clone();
        let layer = tracing_subscriber::fmt::layer().without_time().with_level(false);
        layer.with_target(false).with_ansi(false).with_writer(move || printed.clone())
    }

    /// A layer that prints warnings and errors.
    fn warn<S: Subscriber + for<'a> LookupSpan<'a>>(&self) -> Box<dyn Layer<S> + Send + Sync> {
        self.layer().with_filter(LevelFilter::WARN).boxed()
    }

    /// A layer that prints only what has the level `INFO`.
    fn info<S: Subscriber + for<'a> LookupSpan<'a>>(&self) -> Box<dyn Layer<S> + Send + Sync> {
        self.layer().with_filter(filter_fn(|metadata| *metadata.level() == Level::INFO)).boxed()
    }

    fn lines(&self) -> Vec<String> {
        String::from_utf8_lossy(&self.0.lock().unwrap()).lines().map(String::from).collect()
    }
}

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_listener_may_log_in_any_order_of_layers() {
    let orders = ["first", "between", "last", "filtered", "nested", "list", "dynamic", "many"];
    each_alone(&orders, |order| {
        let forbidden = nomre!(never("bad.open" | "bad.close" | "quiet" | "loud"));
        let (check, handle) = layer_with(forbidden.monitor(), fields([]));
        let logger = thread::current().id();
        let check = check.on_violation(move |violation| {
            assert_eq!(thread::current().id(), logger);
            debug!("wanted by neither");
            info!("heard");
            error!("violation {}", violation.index());
            // This asks the filters, and no event follows to use up their answers.
            tracing::enabled!(Level::INFO);
        });

        let (warnings, infos) = (Printed::default(), Printed::default());
        match order {
            "first" => registry().with(check).with(warnings.warn()).with(infos.info()).init(),
            "between" => registry().with(infos.info()).with(check).with(warnings.warn()).init(),
            "last" => registry().with(warnings.warn()).with(infos.info()).with(check).init(),
            "filtered" => {
                let check = check.with_filter(LevelFilter::INFO);
                registry().with(check).with(infos.info()).with(warnings.warn()).init();
            }
            "nested" => {
                let both = check.and_then(warnings.warn()).with_filter(LevelFilter::DEBUG);
                registry().with(infos.info()).with(both).init();
            }
            "list" => registry().with(vec![check.boxed(), infos.info(), warnings.warn()]).init(),
            "dynamic" => {
                let warn = warnings.warn().with_filter(dynamic_filter_fn(|_, _| true));
                registry().with(check).with(warn).with(infos.info()).init();
            }
            "many" => {
                // With these, the subscriber has all the 64 filters that it can have.
                let idle = |_| Identity::new().with_filter(LevelFilter::TRACE);
                let idle: Vec<_> = (0..62).map(idle).collect();
                registry().with(check).with(idle).with(infos.info()).with(warnings.warn()).init();
            }
            other => panic!("no order is called {other}"),
        }

        info_span!("bad").in_scope(|| info!("quiet"));
        warn!("loud");
        info!("fine");

        // Which of an event and its violation comes first depends on the order of the layers.
        let sorted = |printed: Printed| {
            let mut lines = printed.lines();
            lines.sort();
            lines
        };
        let violations = ["violation 0", "violation 1", "violation 2", "violation 3"];
        assert_eq!(sorted(warnings), [&["loud"], &violations[..]].concat());
        assert_eq!(sorted(infos), ["bad: heard", "bad: quiet", "fine", "heard", "heard", "heard"]);
        assert_eq!(handle.finish().unwrap_err().violations().len(), 4);
    });
}

#[test]
fn so_may_a_guard_a_clock_a_conversion_and_a_debug() {
    struct Noisy;
    impl Debug for Noisy {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            warn!("debug");
            f.write_str("noisy")
        }
    }
    fn guard() -> bool {
        warn!("guard");
        true
    }
    each_alone(&["global"], |_| {
        let pattern = nomre!(for Record; match { r => Any(r.name()) } Any(_)[if guard()]*);
        let (check, handle) = layer_with(pattern.monitor(), |record: &Record| {
            warn!("conversion");
            Some(record.clone())
        });
        let check = check.with_clock(|| {
            warn!("clock");
            Duration::ZERO
        });
        let printed = Printed::default();
        registry().with(check).with(printed.warn()).init();

        let _span = info_span!("span", value = ?Noisy).entered();
        info!(value = ?Noisy, "filtered out");
        assert_eq!(printed.lines(), ["debug", "conversion", "clock", "guard"].repeat(2));
        assert_eq!(handle.counts()[0].read, 2);
    });
}

#[test]
fn a_listener_that_panics_leaves_the_filters_in_order() {
    each_alone(&["global"], |_| {
        let (check, _) = layer_with(nomre!(never("bad")).monitor(), fields([]));
        let check = check.on_violation(|_| panic!("from the listener"));
        let printed = Printed::default();
        registry().with(check).with(printed.warn()).init();

        assert!(catch_unwind(|| info!("bad")).is_err());
        warn!("later");
        assert_eq!(printed.lines(), ["later"]);
    });
}

/// `tracing` drops what is logged while a scoped subscriber handles an event or a new span.
#[test]
fn under_a_scoped_subscriber_the_listener_harms_nothing() {
    each_alone(&["scoped"], |_| {
        let pattern = nomre!(for Record; match { r => Any(r.name()) } never (Any("bad")));
        let (check, handle) = layer(pattern.monitor());
        let check = check.on_violation(|violation| error!("violation {}", violation.index()));
        let printed = Printed::default();
        let subscriber = registry().with(check).with(printed.warn());
        with_default(subscriber, || {
            info!("bad");
            drop(info_span!("bad"));
            warn!("later");
        });
        // The closing of a span does get through, so the call site has not been switched off.
        assert_eq!(printed.lines(), ["violation 2", "later"]);
        assert_eq!(handle.so_far().unwrap_err().violations().len(), 3);
    });
}

#[test]
fn a_thread_without_the_subscriber_does_not_switch_a_call_site_off() {
    each_alone(&["alone", "filtered", "list"], |setting| {
        let (check, handle) = layer_with(nomre!(never("bad")).monitor(), fields([]));
        let check = match setting {
            "filtered" => check.with_filter(LevelFilter::INFO).boxed(),
            "list" => vec![check].boxed(),
            _ => check.boxed(),
        };
        let _guard = registry().with(check).set_default();
        let program = || {
            info!("fine");
            info!("bad");
        };
        thread::spawn(program).join().unwrap();
        program();
        assert_eq!(handle.finish().unwrap_err().violations()[0].index(), 1);
    });
}
