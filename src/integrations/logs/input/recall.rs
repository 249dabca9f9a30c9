//! Finds an earlier line by its number, in memory that does not grow with the log.
//!
//! Recent lines are kept. An older one is read again from the file, as long as that stays in
//! proportion to the work of checking it.

use std::borrow::ToOwned;
use std::collections::VecDeque;
use std::string::String;

use super::{Lines, Quotes, Source, split_lines};

const KEPT_BYTES: usize = 4 << 20;
/// How many lines may be read again: this many, and as many for each line of the log.
const ALLOWANCE: (usize, usize) = (10_000_000, 4);

pub struct Recall<'s, 'a> {
    source: &'s Source<'a>,
    /// Blocks of lines, each with the number of its first.
    recent: VecDeque<(usize, String)>,
    bytes: usize,
    again: Option<Lines<'a>>,
    read_again: usize,
}

impl<'s, 'a> Recall<'s, 'a> {
    pub fn new(source: &'s Source<'a>) -> Self {
        Self { source, recent: VecDeque::new(), bytes: 0, again: None, read_again: 0 }
    }

    /// Takes a copy of what `lines` is about to drop.
    pub fn keep(&mut self, lines: &Lines<'_>) {
        let (first, text) = lines.handed_out();
        if text.is_empty() {
            return;
        }
        let cost = |text: &str| text.len() + size_of::<(usize, String)>();
        self.bytes += cost(text);
        self.recent.push_back((first, text.to_owned()));
        while self.bytes > KEPT_BYTES
            && let Some((_, oldest)) = self.recent.pop_front()
        {
            self.bytes -= cost(&oldest);
        }
    }

    pub fn line(&mut self, line: usize, lines: &Lines<'_>) -> Option<String> {
        let later = self.recent.partition_point(|(first, _)| *first <= line);
        let kept = later.checked_sub(1).map(|at| (self.recent[at].0, &*self.recent[at].1));
        match Some(lines.handed_out()).filter(|(first, _)| *first <= line).or(kept) {
            Some((first, text)) => split_lines(text).nth(line - first).map(str::to_owned),
            None => self.read_again(line, ALLOWANCE.0 + ALLOWANCE.1.saturating_mul(lines.line())),
        }
    }

    fn read_again(&mut self, line: usize, allowance: usize) -> Option<String> {
        self.source.size()?;
        self.again.take_if(|again| again.line() > line);
        let distance = line - self.again.as_ref().map_or(0, Lines::line);
        self.read_again = Some(self.read_again + distance).filter(|&all| all <= allowance)?;
        let again = match &mut self.again {
            Some(again) => again,
            none => none.insert(Lines::new(self.source.open(|stored| stored).ok()?)),
        };
        loop {
            match again.next(Quotes::Nowhere).ok()? {
                Some(span) if again.line() > line => {
                    return Some(again.record(span).text.to_owned());
                }
                None if !again.refill().ok()? => return None,
                _ => {}
            }
        }
    }
}
