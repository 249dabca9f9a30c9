//! Makes a log's text safe to show.

use std::string::String;

/// Whether a character could drive a terminal, forge a line or reorder the text round it.
pub fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with such characters escaped.
pub fn escaped(text: &str) -> String {
    if text.contains(is_unsafe) { excerpt(text, usize::MAX) } else { text.into() }
}

/// The same, cut to about `most` characters.
pub fn excerpt(text: &str, most: usize) -> String {
    let (mut shown, mut width) = (String::new(), 0);
    for c in text.chars() {
        if width >= most {
            shown.push('…');
            break;
        }
        if is_unsafe(c) {
            width += c.escape_default().len();
            shown.extend(c.escape_default());
        } else {
            width += 1;
            shown.push(c);
        }
    }
    shown
}
