//! Prints the story that `--explain` asks for.

use core::fmt::Debug;
use std::format;
use std::io::{self, Write};
use std::string::ToString;

use serde_json::json;

use super::escape::escaped;
use super::legend::Legend;
use super::piped::write_json_line;
use super::{BUFFER, Output, Printer};
use crate::checking::story::{Entry, Told};
use crate::integrations::logs::failure::Failure;
use crate::integrations::logs::places::Places;

impl Output<'_, '_> {
    /// Prints some entries. They count as neither violations nor warnings.
    pub fn story<N: Debug>(
        &mut self,
        entries: &[Entry<N>],
        places: &Places,
    ) -> Result<(), Failure> {
        for entry in entries {
            self.has_told = true;
            self.entry(entry, places).map_err(Failure::Write)?;
            if self.buffer.len() > BUFFER {
                self.flush()?;
            }
        }
        Ok(())
    }

    fn entry<N: Debug>(&mut self, entry: &Entry<N>, places: &Places) -> io::Result<()> {
        let legend = Legend { places, names: &self.names };
        let place = (!entry.is_at_end()).then(|| places.place(entry.index()));
        let message = escaped(&Told { entry, terms: &legend }.to_string());
        if let Printer::Json = self.printer {
            let object = json!({
                "explain": entry.kind().to_string(),
                "file": place.and_then(|place| legend.name(place)),
                "line": place.map(|place| place.line),
                "message": message,
                "rule": entry.rule(),
            });
            return write_json_line(&mut self.buffer, &object.to_string());
        }
        let place = place.map_or_else(|| "end of log".into(), |place| legend.describe(place));
        let rule = entry.rule().map(|rule| format!("{rule}: ")).unwrap_or_default();
        writeln!(self.buffer, "explain: {place}: {rule}{message}")
    }

    /// Says so if the story of a key has turned out empty.
    pub fn end_story(&mut self, key: &str) -> Result<(), Failure> {
        if !self.has_told {
            self.flush()?;
            // It is not counted, so that asking for a story never changes the status.
            let warning = format!("no event concerns the key `{key}`");
            self.progress.suspend(|| self.streams.warning(warning));
        }
        Ok(())
    }
}
