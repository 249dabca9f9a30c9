//! Splits the lines that strace writes.

#[derive(Default)]
pub struct Log {
    process: Option<u32>,
}

pub struct Call<'a> {
    pub name: &'a str,
    pub arguments: Vec<&'a str>,
    /// What follows the `=`, such as `3` or `-1 EBADF (Bad file descriptor)`.
    pub result: &'a str,
}

impl Log {
    /// `None` for a line that reports no finished call.
    pub fn parse<'a>(&mut self, line: &'a str) -> Result<Option<Call<'a>>, &'static str> {
        let mut line = line.trim_start_matches('\u{feff}').trim();
        // Options add a process id and times in front.
        while let Some((prefix, rest)) = line.split_once(' ').filter(|_| number(line).is_some()) {
            if prefix.parse().is_ok_and(|id| *self.process.get_or_insert(id) != id) {
                return Err("a second process; trace just one, without `-f`");
            }
            line = rest.trim_start();
        }
        let is_note =
            ["+++", "---", "<...", "strace:", "|", ">"].iter().any(|it| line.starts_with(it));
        if line.is_empty() || is_note || line.ends_with("...>") {
            return Ok(None);
        }
        call(line).map(Some).ok_or("not a system call as strace writes them")
    }
}

fn call(line: &str) -> Option<Call<'_>> {
    let (name, rest) = line.split_once('(')?;
    name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_').then_some(())?;
    let (mut arguments, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    let mut chars = rest.char_indices();
    while let Some((at, c)) = chars.next() {
        match c {
            '"' => skip_past('"', &mut chars)?,
            // `-y` puts a descriptor's path after it.
            '<' if rest[at..].starts_with("</") => skip_past('>', &mut chars)?,
            ',' | ')' if depth == 0 => {
                arguments.push(rest[start..at].trim());
                start = at + 1;
                if c == ')' {
                    let result = rest[start..].trim_start().strip_prefix('=')?.trim_start();
                    return Some(Call { name, arguments, result });
                }
            }
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    None
}

fn skip_past(end: char, chars: &mut impl Iterator<Item = (usize, char)>) -> Option<()> {
    loop {
        match chars.next()?.1 {
            '\\' => drop(chars.next()),
            c if c == end => return Some(()),
            _ => {}
        }
    }
}

/// The number that a text starts with. `-1` and `AT_FDCWD` are no descriptors.
pub fn number(text: &str) -> Option<u32> {
    text.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

/// The numbers in the list that a text starts with, such as `[3, 4]`.
pub fn numbers(text: &str) -> impl Iterator<Item = u32> {
    let list = text.split(['}', '=']).next().and_then(|text| text.strip_prefix('['));
    list.into_iter().flat_map(|list| list.split(", ")).filter_map(number)
}

impl Call<'_> {
    pub fn argument(&self, index: usize) -> &str {
        self.arguments.get(index).copied().unwrap_or_default()
    }

    /// Whether some argument that is no string has this flag.
    pub fn has_flag(&self, flag: &str) -> bool {
        self.arguments.iter().any(|argument| !argument.starts_with('"') && argument.contains(flag))
    }

    pub fn succeeded(&self) -> bool {
        number(self.result).is_some()
    }

    pub fn got_bad_descriptor(&self) -> bool {
        self.result.starts_with("-1 EBADF ") || self.result == "-1 EBADF"
    }
}
