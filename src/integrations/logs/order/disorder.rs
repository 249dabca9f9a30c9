//! Tells a file that is not in the order of time from one whose clock is a little unsteady.
//!
//! In the first, deadlines are measured between the wrong rows, so no verdict on it is worth anything.
//! The second only deserves a warning: its rows jitter, one has a wild time, or its clock was set.

use core::cmp::Reverse;
use core::time::Duration;
use std::format;
use std::string::String;
use std::vec::Vec;

use crate::integrations::logs::failure::Flaw;
use crate::integrations::logs::time;

/// A step back is jitter up to the rules' own bound, but always up to the first of these and never
/// beyond the second.
const JITTER: (Duration, Duration) = (Duration::from_secs(5), Duration::from_secs(60));
/// So many of the longest steps back are kept.
const KEPT: usize = 64;
/// A file may have one wild time in so many rows.
const ROWS_FOR_A_WILD_TIME: u64 = 20;

#[derive(Default)]
pub struct Disorder {
    rows: u64,
    /// The times of the last two rows, and the line of the last.
    last: Duration,
    before_last: Duration,
    last_line: usize,
    /// Of all rows before the current stretch in which time rises, and the first of that stretch.
    earliest: Duration,
    latest: Duration,
    stretch_start: Duration,
    steps_back: u64,
    /// The step at the last row. The next row tells whether that was just one wild time.
    open_step: Option<Step>,
    /// The longest first.
    longest: Vec<Step>,
    /// How many rows were earlier than all before them, and the first such step.
    new_lows: u64,
    first_low: Option<Step>,
    /// The longest step that has been warned of.
    warned: Duration,
}

#[derive(Clone, Copy)]
struct Step {
    line: usize,
    from: Duration,
    to: Duration,
    rows_before: u64,
    /// The time at which the stretch before it began.
    stretch_start: Duration,
    /// Leaving out the row before it or the row after it would undo it.
    is_one_wild_time: bool,
}

impl Step {
    fn length(&self) -> Duration {
        self.from - self.to
    }

    /// Whether two times are as good as in order, beside this step.
    fn dwarfs(&self, earlier: Duration, later: Duration) -> bool {
        earlier.saturating_sub(later) < self.length() / 4
    }
}

impl Disorder {
    pub fn rows(&self) -> u64 {
        self.rows
    }

    pub fn steps_back(&self) -> u64 {
        self.steps_back
    }

    /// Takes in the time of the next row. It gives a warning for the first step back, and for each
    /// that is ten times as long as any before.
    #[inline]
    pub fn note(&mut self, line: usize, time: Duration) -> Option<String> {
        let is_usual = time >= self.last && self.open_step.is_none() && self.rows > 0;
        let warning = if is_usual { None } else { self.note_unusual(line, time) };
        self.before_last = self.last;
        self.last = time;
        self.last_line = line;
        self.rows += 1;
        warning
    }

    #[cold]
    fn note_unusual(&mut self, line: usize, time: Duration) -> Option<String> {
        if self.rows == 0 {
            self.earliest = time;
            self.stretch_start = time;
        }
        self.close_step(Some(time));
        if time >= self.last {
            return None;
        }
        let mut step = Step {
            line,
            from: self.last,
            to: time,
            rows_before: self.rows,
            stretch_start: self.stretch_start,
            is_one_wild_time: false,
        };
        step.is_one_wild_time = step.dwarfs(self.before_last, time);
        self.open_step = Some(step);
        self.steps_back += 1;
        self.stretch_start = time;
        self.latest = self.latest.max(self.last);
        if time < self.earliest {
            self.earliest = time;
            self.new_lows += 1;
            self.first_low.get_or_insert(step);
        }
        (step.length() / 10 >= self.warned).then(|| {
            self.warned = step.length();
            let length = time::length(step.length());
            format!("line {line}: the time is {length} before that of line {}", self.last_line)
        })
    }

    fn close_step(&mut self, next: Option<Duration>) {
        let Some(mut step) = self.open_step.take() else { return };
        step.is_one_wild_time |= next.is_none_or(|next| step.dwarfs(step.from, next));
        let at =
            self.longest.partition_point(|other| Reverse(other.length()) <= Reverse(step.length()));
        self.longest.insert(at, step);
        self.longest.truncate(KEPT);
    }

    /// Judges the whole file. `bound` is the length of a time bound of the rules.
    pub fn conclude(&mut self, bound: Option<Duration>) -> Result<(), Flaw> {
        const ADVICE: &str = "check it with `--sort`";
        self.close_step(None);
        let bound = bound.unwrap_or(Duration::MAX);
        let jitter = bound.clamp(JITTER.0, JITTER.1);
        let span = self.latest.max(self.last) - self.earliest;

        if let Some(step) = self.first_low
            && self.new_lows >= 2
            && self.last < step.to
            && (2 * self.steps_back >= self.rows || step.to - self.last > bound.min(JITTER.0))
        {
            return Err(Flaw::at(
                step.line,
                format_args!("time goes back from here on, so the log is newest first; {ADVICE}"),
            ));
        }

        // In a short log, a step may be brief and still undo much of it.
        let undoes_much =
            |step: &Step| step.length() >= span / 3 && step.length() > bound.min(JITTER.0);
        let long: Vec<_> = self
            .longest
            .iter()
            .filter(|step| step.length() > jitter || undoes_much(step))
            .collect();
        let lasting: Vec<_> = long.iter().filter(|step| !step.is_one_wild_time).collect();
        let are_many = long.len() == KEPT
            || long.len() >= 2 && long.len() as u64 * ROWS_FOR_A_WILD_TIME > self.rows;
        // Two large parts cover the same time. A clock that was set does not come back so far.
        let starts_over = |step: &Step| {
            let smaller_part = step.rows_before.min(self.rows - step.rows_before);
            undoes_much(step) && self.last >= step.stretch_start && 10 * smaller_part >= self.rows
        };
        let is_grouped =
            are_many || lasting.len() >= 2 || lasting.iter().any(|step| starts_over(step));
        match long.iter().min_by_key(|step| step.line).filter(|_| is_grouped) {
            None => Ok(()),
            Some(step) => {
                let length = time::length(step.length());
                let problem = format!(
                    "time goes back by {length}, and the log is not in the order of time, as when it is grouped by case; {ADVICE}"
                );
                Err(Flaw::at(step.line, problem))
            }
        }
    }
}
