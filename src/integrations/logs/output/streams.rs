//! Standard output and standard error, or what stands in for them.

use core::fmt::Display;
use std::boxed::Box;
use std::io::{self, IsTerminal, Write};
use std::string::ToString;

use console::{Color, Style};

use super::escape::excerpt;

pub struct Streams<'a> {
    pub results: Box<dyn Write + 'a>,
    errors: Box<dyn Write + 'a>,
    pub(super) results_to: Device,
    pub(super) errors_to: Device,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Device {
    pub terminal: bool,
    pub colours: bool,
}

impl<'a> Streams<'a> {
    pub fn new(results: Box<dyn Write + 'a>, errors: Box<dyn Write + 'a>) -> Self {
        Self { results, errors, results_to: Device::default(), errors_to: Device::default() }
    }

    pub fn standard() -> Self {
        let (results, errors) = (io::stdout(), io::stderr());
        Self {
            results_to: Device {
                terminal: results.is_terminal(),
                colours: console::colors_enabled(),
            },
            errors_to: Device {
                terminal: errors.is_terminal(),
                colours: console::colors_enabled_stderr(),
            },
            ..Self::new(Box::new(results), Box::new(errors))
        }
    }

    pub fn error(&mut self, message: impl Display) {
        self.say("error", Color::Red, message);
    }

    pub fn warning(&mut self, message: impl Display) {
        self.say("warning", Color::Yellow, message);
    }

    fn say(&mut self, level: &str, colour: Color, message: impl Display) {
        let level =
            Style::new().fg(colour).bold().force_styling(self.errors_to.colours).apply_to(level);
        // There is nowhere left to report that this failed.
        let _closed = writeln!(self.errors, "{level}: {}", excerpt(&message.to_string(), 1_000));
    }
}
