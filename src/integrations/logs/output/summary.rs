//! The table that ends a run on a terminal.

use std::io::{self, Write};

use console::Style;

use super::Tally;
use crate::Counts;

pub fn write(
    out: &mut impl Write,
    (log, lines): (&str, usize),
    counts: &[Counts],
    tally: &Tally,
    colours: bool,
) -> io::Result<()> {
    let bold = Style::new().bold().force_styling(colours);
    let name = |counts: &Counts| counts.rule.unwrap_or("the pattern");
    let width = counts.iter().map(|it| name(it).chars().count()).fold("rule".len(), usize::max);
    writeln!(
        out,
        "{} {log}, {lines} {}",
        bold.apply_to("checked"),
        if lines == 1 { "line" } else { "lines" }
    )?;
    writeln!(out, "  {:width$}  {:>11}  {:>10}", "rule", "events read", "violations")?;
    for counts in counts {
        let violations = tally.get(&counts.rule).copied().unwrap_or(0);
        let style = if violations == 0 { bold.clone().green() } else { bold.clone().red() };
        write!(
            out,
            "  {:width$}  {:>11}  {:>10}",
            name(counts),
            counts.read,
            style.apply_to(violations)
        )?;
        if !counts.unseen.is_empty() {
            write!(out, "  (no {} in the log)", counts.unseen.join(", "))?;
        }
        writeln!(out)?;
    }
    Ok(())
}
