//! Reads the lines that strace writes: what its options put before a call, and what is no call.

use std::collections::VecDeque;
use std::io::Read;

use crate::Failure;
use crate::call::{Call, after_annotation, number, plain};
use crate::gaps::Loader;
use crate::lines::{Line, Lines};

/// The id of a process or a thread.
pub type Pid = u32;

/// Linux allows no higher id, so a larger number is a time in seconds since 1970.
const HIGHEST_PID: Pid = 1 << 22;

/// How many records may be held while looking ahead.
const LOOK_AHEAD: usize = 100_000;

pub struct Record {
    pub line: usize,
    /// Without `-o`, strace leaves it out whenever it traces just one thread.
    pub pid: Option<Pid>,
    pub body: Body,
}

/// Its text is [`plain`].
pub enum Body {
    Whole(String),
    /// The start of a call that another thread's line interrupts.
    Begun(String),
    Resumed {
        name: String,
        rest: String,
    },
    Exited,
    Killed,
    /// `strace -f -p` found so many threads running.
    Attached(u32),
}

pub struct Log {
    lines: Lines,
    line: usize,
    ahead: VecDeque<Result<Record, Failure>>,
    any_call: bool,
    in_summary: bool,
    /// Whether a number at the start of a line is a time, as with `--relative-timestamps=s`.
    counts_seconds: bool,
    /// The last line, if it is not whole.
    pub cut_off: Option<usize>,
    /// The last line, if it has no line end, so that even its result may have lost a digit.
    pub unended: Option<usize>,
    pub loader: Loader,
}

impl Log {
    pub fn new(input: Box<dyn Read>) -> Result<Self, Failure> {
        Ok(Self {
            lines: Lines::new(input)?,
            line: 0,
            ahead: VecDeque::new(),
            any_call: false,
            in_summary: false,
            counts_seconds: false,
            cut_off: None,
            unended: None,
            loader: Loader::default(),
        })
    }

    pub fn next_record(&mut self) -> Result<Option<Record>, Failure> {
        self.ahead.pop_front().or_else(|| self.read().transpose()).transpose()
    }

    /// The record that comes so many after the next, if that is not too far.
    pub fn peek(&mut self, distance: usize) -> Option<&Record> {
        while self.ahead.len() <= distance.min(LOOK_AHEAD) {
            let record = self.read().transpose()?;
            self.ahead.push_back(record);
        }
        self.ahead.get(distance)?.as_ref().ok()
    }

    fn read(&mut self) -> Result<Option<Record>, Failure> {
        while let Some(Line { text, ended }) = self.next_line()? {
            let line = self.line;
            self.unended = (!ended).then_some(line);
            let (pid, text) = self.after_prefixes(&text);
            let body = match body(text) {
                Some(body) => body,
                None if self.is_note(text) => continue,
                None if self.any_call
                    && (!ended || self.lines.is_exhausted()? && text.contains('(')) =>
                {
                    self.cut_off = Some(line);
                    // A number at the very end may have lost a digit.
                    let start = plain(text.trim_end_matches(|c: char| c.is_ascii_digit()));
                    if Call::parse(&start).is_none() {
                        continue;
                    }
                    Body::Begun(start)
                }
                None => {
                    let hint =
                        "; if the program wrote it, keep the two apart with `strace -o FILE`";
                    let hint = if self.any_call { hint } else { "" };
                    Err(format!("line {line}: not a system call as strace writes them{hint}"))?
                }
            };
            if matches!(body, Body::Whole(_) | Body::Begun(_)) {
                self.any_call = true;
                self.loader.note(line, text);
            }
            self.in_summary = false;
            return Ok(Some(Record { line, pid, body }));
        }
        if self.in_summary && !self.any_call {
            return Err("only a summary, with no calls; use `-C` in place of `-c`".into());
        }
        Ok(None)
    }

    /// Mends a line that strace broke to say that it has attached to a child.
    fn next_line(&mut self) -> Result<Option<Line>, Failure> {
        let mut start = String::new();
        loop {
            self.line += 1;
            let line = self.lines.next_line().map_err(|it| format!("line {}: {it}", self.line))?;
            let Some(Line { text, ended }) = line else {
                return Ok((!start.is_empty()).then_some(Line { text: start, ended: false }));
            };
            match before_interruption(&text) {
                Some(part) => start.push_str(part),
                None if start.is_empty() => return Ok(Some(Line { text, ended })),
                None => return Ok(Some(Line { text: format!("{start} {text}"), ended })),
            }
        }
    }

    /// Passes `10<sh>`, `[pid 10]`, times, `(+ 0.1)`, and the brackets of `-i` and `-n`.
    fn after_prefixes<'a>(&mut self, line: &'a str) -> (Option<Pid>, &'a str) {
        let bracketed = line.strip_prefix("[pid").map(str::trim_start);
        let start = bracketed.unwrap_or(line);
        let after = start.trim_start_matches(|c: char| c.is_ascii_digit());
        let mut pid = number(start).filter(|_| after.starts_with([' ', '\t', '<', ']']));
        // No process is 0, and the first relative time is.
        self.counts_seconds |= pid == Some(0);
        pid = pid.filter(|&it| bracketed.is_some() || it <= HIGHEST_PID && !self.counts_seconds);
        let mut rest = match pid {
            Some(_) if after.starts_with('<') => after_annotation(after).trim_start_matches(']'),
            Some(_) => after.trim_start_matches(']'),
            None => line,
        };
        loop {
            rest = rest.trim_start();
            let prefix = match rest.as_bytes() {
                [b'[', ..] => rest.split_once("] "),
                [b'(', b'+', ..] => rest.split_once(") "),
                [b'0'..=b'9', ..] => rest.split_once([' ', '\t']),
                _ => None,
            };
            let Some((_, after)) = prefix else { return (pid, rest) };
            rest = after;
        }
    }

    /// Signals, messages, dumped data, stack traces, and the summary of `-C`.
    fn is_note(&mut self, text: &str) -> bool {
        const STARTS: [&str; 8] =
            ["+++", "---", "strace:", "Process ", "[ Process ", "|", "* ", ">"];
        const HEADINGS: &str = "% time seconds usecs/call shortest longest calls errors syscall";
        let is_heading = |word| HEADINGS.split(' ').any(|heading| heading == word);
        self.in_summary |= !text.is_empty() && text.split_whitespace().all(is_heading);
        text.is_empty()
            || self.in_summary
            || STARTS.iter().any(|start| text.starts_with(start))
            || text.starts_with('/') && text.contains("/strace: ")
    }
}

fn body(text: &str) -> Option<Body> {
    if text.starts_with("+++ exited") {
        return Some(Body::Exited);
    } else if text.starts_with("+++ killed") {
        return Some(Body::Killed);
    } else if let Some(start) = text.strip_suffix(" threads") {
        return number(start.split_once(" attached with ")?.1).map(Body::Attached);
    }
    // `<unfinished ...>`, `<detached ...>` or `<pid changed to 10 ...>`.
    if let Some((start, _)) = text.strip_suffix("...>").and_then(|text| text.rsplit_once('<')) {
        let start = plain(start);
        return Call::parse(&start).is_some().then_some(Body::Begun(start));
    }
    if let Some(resumed) = text.strip_prefix("<... ") {
        let (name, rest) = resumed.split_once(" resumed>")?;
        return Some(Body::Resumed { name: name.to_owned(), rest: plain(rest) });
    }
    let text = plain(text);
    (!Call::parse(&text)?.result.is_empty()).then_some(Body::Whole(text))
}

/// What stands before `strace: Process 11 attached`.
fn before_interruption(text: &str) -> Option<&str> {
    let text = text.strip_suffix(" attached").or_else(|| text.strip_suffix(" detached"))?;
    let (start, _) = text.rsplit_once("strace: Process ")?;
    // strace calls itself by the path that it was started with.
    let word = start.trim_end_matches(|c: char| c.is_alphanumeric() || "/._-".contains(c)).len();
    let path = start[word..].find('/').filter(|_| start.ends_with('/'));
    Some(path.map_or(start, |at| start[..word + at].trim_end_matches('.')))
}
