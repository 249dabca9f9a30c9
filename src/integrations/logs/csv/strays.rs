//! Looks for a known event in a row that is taken for one of another kind.

use std::format;
use std::string::String;

use super::SEPARATORS;
use super::cells::Cells;
use crate::integrations::logs::output::excerpt;

/// Where the name of a known event is, and the problem in words.
pub enum Stray {
    /// In a cell of its own, but not in the column of kinds.
    InOtherColumn(String),
    /// At the start of the row's only cell, so the row has another separator.
    StartsRow { problem: String, may_be_title: bool },
    /// In the cell that should have it, beside more.
    InCell(String),
}

/// `column` is that of the kinds, and `variants` are the known ones.
pub fn find(cells: Cells<'_>, column: usize, variants: &[&str]) -> Option<Stray> {
    let known = |cell: &str| variants.iter().any(|name| name.eq_ignore_ascii_case(cell));
    if let Some(at) = cells.iter().position(known) {
        let (name, at, column) = (cells.get(at), at + 1, column + 1);
        let problem =
            format!("`{name}` is in column {at}, but events are read from column {column}");
        return Some(Stray::InOtherColumn(problem));
    }
    let cell = cells.get(column);
    let end = cell.bytes().position(|byte| byte == b' ' || SEPARATORS.contains(&byte))?;
    let (word, rest) = Some(cell.split_at(end)).filter(|(word, _)| known(word))?;
    let problem =
        format!("`{}` is no event; part all rows with the same separator", excerpt(cell, 60));
    if cells.filled() > 1 {
        // `write error,disk` is a row of its own kind.
        return (!rest.starts_with(' ')).then_some(Stray::InCell(problem));
    }
    // `Open files` may be a title, but not a name just as the type has it, unless that is how a
    // title starts.
    let is_capitalised =
        word.starts_with(char::is_uppercase) && word.chars().skip(1).all(char::is_lowercase);
    Some(Stray::StartsRow { problem, may_be_title: is_capitalised || !variants.contains(&word) })
}

/// `#[serde(other)]` would take in silence a known name with a time, a colour or an invisible
/// character beside it.
pub fn find_inside(cell: &str, variants: &[&str]) -> Option<Stray> {
    if cell.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        return None;
    }
    let uncoloured = cell.split('\x1b').enumerate().map(|(at, text)| match text.split_once('m') {
        Some((_, text)) if at > 0 => text,
        _ => text,
    });
    let apart = |c: char| !c.is_alphanumeric() && !matches!(c, '_' | '-' | '.' | '/');
    let mut words = uncoloured.flat_map(|text| text.split(apart)).map(|it| it.trim_matches('.'));
    let name =
        words.find_map(|word| variants.iter().find(|name| name.eq_ignore_ascii_case(word)))?;
    let cell = excerpt(cell, 60);
    Some(Stray::InCell(format!("`{cell}` is not read as `{name}`, since it has more in it")))
}
