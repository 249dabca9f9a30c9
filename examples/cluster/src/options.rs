//! The command line: timely's options, and a few of our own.

use std::num::NonZeroU64;
use std::path::PathBuf;
use std::time::Duration;

use timely::{CommunicationConfig, Config};

const USAGE: &str = "usage: cluster [OPTIONS] FILE

The status is 0 if the log is clean, 1 if it has violations, and 2 if it was not checked.";

const BLOCK: NonZeroU64 = NonZeroU64::new(256 << 10).unwrap();
/// Lines are numbered within their block in 32 bits.
const LARGEST_BLOCK: u64 = 1 << 30;

pub struct Options {
    pub path: PathBuf,
    pub block: NonZeroU64,
    pub patience: Duration,
    pub stats: bool,
    pub timely: Config,
}

impl Options {
    /// Gives none if it has printed the help.
    pub fn parse() -> Result<Option<Self>, String> {
        let mut options = getopts::Options::new();
        Config::install_options(&mut options);
        options
            .optopt("", "block", "how much of the log a worker takes at once (262144)", "BYTES")
            .optopt("", "wait", "how long to wait for the other processes (60)", "SECONDS")
            .optflag("", "stats", "print each shard's events and most sessions to standard error")
            .optflag("", "help", "print this");
        let usage = |problem: String| format!("{problem}; `--help` lists the options");
        let given =
            options.parse(std::env::args_os().skip(1)).map_err(|it| usage(it.to_string()))?;
        if given.opt_present("help") {
            print!("{}", options.usage(USAGE));
            return Ok(None);
        }
        let number = |name: &str, least: u64, most: u64| {
            let dashes = if name.len() == 1 { "-" } else { "--" };
            match given.opt_get::<u64>(name) {
                Ok(number) if number.is_none_or(|it| (least..=most).contains(&it)) => Ok(number),
                _ => Err(usage(format!("`{dashes}{name}` takes a number from {least} to {most}"))),
            }
        };
        number("w", 1, 1 << 10)?;
        number("p", 0, number("n", 1, 1 << 16)?.unwrap_or(1) - 1)?;
        let block = number("block", 1, LARGEST_BLOCK)?.and_then(NonZeroU64::new).unwrap_or(BLOCK);
        let patience = Duration::from_secs(number("wait", 1, 86_400)?.unwrap_or(60));
        let [path] = &given.free[..] else { return Err(usage("give one file".into())) };
        let timely = Config::from_matches(&given).map_err(|problem| {
            given.opt_str("h").map_or(problem.clone(), |hosts| format!("{hosts}: {problem}"))
        })?;
        let is_alone = !matches!(timely.communication, CommunicationConfig::Cluster { .. });
        let patience = if is_alone { Duration::MAX } else { patience };
        Ok(Some(Self {
            path: path.into(),
            block,
            patience,
            stats: given.opt_present("stats"),
            timely,
        }))
    }
}
