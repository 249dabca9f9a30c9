//! Splits one system call into its name, arguments and result.

pub struct Call<'a> {
    pub name: &'a str,
    arguments: Vec<&'a str>,
    /// What follows the `=`, such as `3` or `-1 EBADF (Bad file descriptor)`. It is empty while the
    /// call is under way.
    pub result: &'a str,
}

impl<'a> Call<'a> {
    /// Reads a call or the start of one, from text that is [`plain`].
    pub fn parse(text: &'a str) -> Option<Self> {
        let (name, rest) = text.split_once('(')?;
        // `???` is a call of a thread that was killed before strace could ask which.
        let is_name = name.chars().all(|c| c.is_ascii_alphanumeric() || "_?".contains(c));
        (is_name && !name.is_empty()).then_some(())?;
        let (mut arguments, mut start, mut depth) = (Vec::new(), 0, 0_usize);
        for (at, byte) in rest.bytes().enumerate() {
            match byte {
                b',' | b')' if depth == 0 => {
                    arguments.push(rest[start..at].trim());
                    start = at + 1;
                    if byte == b')' {
                        let result = rest[start..].trim_start().strip_prefix('=');
                        return Some(Self { name, arguments, result: result.unwrap_or("").trim() });
                    }
                }
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        arguments.push(rest[start..].trim());
        Some(Self { name, arguments, result: "" })
    }

    pub fn argument(&self, index: usize) -> &'a str {
        self.arguments.get(index).copied().unwrap_or_default()
    }

    pub fn has_flag(&self, flag: &str) -> bool {
        self.arguments.iter().any(|argument| argument.contains(flag))
    }

    /// Whether it has one of these names, which spaces separate.
    pub fn is_among(&self, names: &str) -> bool {
        names.split(' ').any(|name| name == self.name)
    }

    /// What the kernel returned, if the call succeeded.
    pub fn returned(&self) -> Option<u64> {
        wide_number(self.result).filter(|_| !self.is_injected())
    }

    pub fn got_bad_descriptor(&self) -> bool {
        let mut words = self.result.split(' ');
        (words.next(), words.next()) == (Some("-1"), Some("EBADF")) && !self.is_injected()
    }

    /// With `-e inject` the result is strace's, and the kernel never saw the call.
    fn is_injected(&self) -> bool {
        self.result.contains("(INJECTED)") || self.result.contains("retval)")
    }
}

/// Takes out all that could be mistaken for syntax: what strings hold, but for the `/` that starts a
/// path; what `-y` and `-Y` put after a number; and comments.
pub fn plain(mut rest: &str) -> String {
    let mut out = String::with_capacity(rest.len().min(256));
    while let Some(at) = rest.find(['"', '<', '/']) {
        out.push_str(&rest[..at]);
        rest = &rest[at..];
        if let Some(string) = rest.strip_prefix('"') {
            let is_absolute = string.starts_with('/') || string.starts_with("\\x2f");
            out.push_str(if is_absolute { "\"/\"" } else { "\"\"" });
            rest = after_string(string);
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let (comment, after) = comment.split_once("*/").unwrap_or((comment, ""));
            let comment = comment.trim();
            // These say better what the number before them says: `-X verbose` and `--decode-pids`.
            if comment.starts_with(char::is_uppercase) || comment.ends_with("strace's PID NS") {
                let before = out.trim_end().trim_end_matches(|c: char| c.is_ascii_alphanumeric());
                out.truncate(before.trim_end_matches('-').len());
                out.push_str(comment);
            }
            rest = after;
        } else if rest.starts_with('<')
            && !rest.starts_with("<<")
            && out.ends_with(|c: char| c.is_ascii_alphanumeric())
        {
            rest = after_annotation(rest);
        } else {
            out.push_str(&rest[..1]);
            rest = &rest[1..];
        }
    }
    out + rest
}

fn after_string(text: &str) -> &str {
    let mut chars = text.chars();
    while let Some(c) = chars.next().filter(|&c| c != '"') {
        if c == '\\' {
            chars.next();
        }
    }
    chars.as_str()
}

/// Passes `</dev/null<char 1:3>>`, `<UNIX:[1->2,"/a>b"]>` or `<sh>`. Paths and the names of commands
/// have their own `>` escaped.
pub fn after_annotation(text: &str) -> &str {
    let kind = text.split(['[', '>']).next().unwrap_or_default();
    let is_socket = kind.ends_with(':') && !kind.starts_with("</");
    let (mut chars, mut depth) = (text.chars(), 0_usize);
    while let Some(c) = chars.next() {
        match c {
            '\\' => drop(chars.next()),
            '"' if is_socket => chars = after_string(chars.as_str()).chars(),
            '[' if is_socket => depth += 1,
            ']' => depth = depth.saturating_sub(1),
            '>' if depth == 0 => break,
            _ => {}
        }
    }
    chars.as_str().trim_start_matches('>').trim_start_matches("(deleted)")
}

fn wide_number(text: &str) -> Option<u64> {
    let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |digits| (digits, 16));
    u64::from_str_radix(digits.split(|c: char| !c.is_digit(radix)).next()?, radix).ok()
}

/// The number that a text starts with. `-1` and `AT_FDCWD` are no descriptors, in hexadecimal either.
pub fn number(text: &str) -> Option<u32> {
    i32::try_from(wide_number(text)?).ok()?.try_into().ok()
}

/// The numbers in the list that a text starts with, such as `[3, 4]` or `[3 4]`.
pub fn numbers(text: &str) -> impl Iterator<Item = u32> {
    let list = text.strip_prefix('[').and_then(|text| text.split(']').next());
    list.into_iter().flat_map(|list| list.split(' ')).filter_map(number)
}
