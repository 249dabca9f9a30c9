//! Finds an earlier line by its number, in memory that does not grow with the log.
//!
//! Recent lines are kept. An older one is read again from the file, as long as that stays in
//! proportion to the work of checking it.

use std::borrow::ToOwned;
use std::collections::VecDeque;
use std::string::String;
use std::vec::Vec;

use super::{Lines, Marks, Quotes, Source, split_lines};

/// No terminal shows more of a line.
const LONGEST: usize = 2_000;
const BLOCK: usize = 16 << 10;
/// How many lines may be read again: this many, and as many for each line of the log.
const ALLOWANCE: (usize, usize) = (10_000_000, 4);

pub struct Recall<'s, 'a> {
    source: &'s Source<'a>,
    recent: VecDeque<Block>,
    most_blocks: usize,
    again: Option<Lines<'a>>,
    read_again: usize,
}

/// Some lines, in rising order.
struct Block {
    text: String,
    /// Each line's number, and where it ends in `text`.
    lines: Vec<(usize, usize)>,
}

impl Block {
    fn is_full(&self) -> bool {
        self.text.len() + LONGEST + size_of_val(&*self.lines) > BLOCK
    }

    fn line(&self, line: usize) -> Option<&str> {
        let at = self.lines.binary_search_by_key(&line, |&(number, _)| number).ok()?;
        let start = at.checked_sub(1).map_or(0, |before| self.lines[before].1);
        Some(&self.text[start..self.lines[at].1])
    }
}

impl<'s, 'a> Recall<'s, 'a> {
    /// It keeps about `bytes` of the latest lines.
    pub fn new(source: &'s Source<'a>, bytes: usize) -> Self {
        let most_blocks = (bytes / BLOCK).max(2);
        Self { source, recent: VecDeque::new(), most_blocks, again: None, read_again: 0 }
    }

    /// Keeps a record that starts on `line`.
    pub fn keep(&mut self, line: usize, text: &str) {
        for (text, line) in split_lines(text).chain(text.is_empty().then_some("")).zip(line..) {
            self.keep_line(line, text);
        }
    }

    /// Keeps an element of a JSON array as one line, since its first line alone may be just a brace.
    pub fn keep_element(&mut self, line: usize, text: &str) {
        let lines: Vec<_> = split_lines(text).take(LONGEST).map(str::trim_ascii).collect();
        self.keep_line(line, &lines.join(" "));
    }

    fn keep_line(&mut self, line: usize, text: &str) {
        // Of several records on one line, none stands for it but the first, with a sign of the others.
        if let Some(block) = self.recent.back_mut()
            && let Some((_, end)) = block.lines.last_mut().filter(|(last, _)| *last == line)
        {
            if !text.trim_ascii().is_empty() && !block.text.ends_with(" …") {
                block.text.push_str(" …");
                *end = block.text.len();
            }
            return;
        }
        if self.recent.back().is_none_or(Block::is_full) {
            if let Some(full) = self.recent.back_mut() {
                full.text.shrink_to_fit();
                full.lines.shrink_to_fit();
            }
            if self.recent.len() == self.most_blocks {
                self.recent.pop_front();
            }
            self.recent.push_back(Block { text: String::with_capacity(BLOCK), lines: Vec::new() });
        }
        let block = self.recent.back_mut().expect("there is a block with room");
        let end = (0..=text.len().min(LONGEST)).rfind(|&end| text.is_char_boundary(end));
        block.text.push_str(&text[..end.unwrap_or(0)]);
        block.lines.push((line, block.text.len()));
    }

    pub fn line(&mut self, line: usize) -> Option<String> {
        let later = self.recent.partition_point(|block| block.lines[0].0 <= line);
        match later.checked_sub(1) {
            Some(at) => self.recent[at].line(line).map(str::to_owned),
            None => self.read_again(line),
        }
    }

    fn read_again(&mut self, line: usize) -> Option<String> {
        let &(latest, _) = self.recent.back()?.lines.last()?;
        self.again.take_if(|again| again.line() > line);
        let distance = line - self.again.as_ref().map_or(0, Lines::line);
        let allowance = ALLOWANCE.0 + ALLOWANCE.1.saturating_mul(latest);
        self.read_again = Some(self.read_again + distance).filter(|&all| all <= allowance)?;
        let again = match &mut self.again {
            Some(again) => again,
            none => {
                self.source.size()?;
                none.insert(Lines::new(self.source.open(|stored| stored).ok()?, Marks::AreText))
            }
        };
        loop {
            match again.next(Quotes::Nowhere) {
                Ok(Some(span)) if again.line() > line => {
                    return Some(again.record(&span).text.to_owned());
                }
                Ok(None) if again.has_ended() => return None,
                Ok(None) => again.refill().ok()?,
                Err(_) if again.line() >= line => return None,
                Ok(Some(_)) | Err(_) => {}
            }
        }
    }
}
