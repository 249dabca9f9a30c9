//! A violation as a compiler would show it.

use core::fmt::Debug;
use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};

use super::escape::{escaped, excerpt};
use super::piped;
use super::streams::Device;
use crate::integrations::logs::input::{Lines, Recall, Source};
use crate::{Violation, ViolationKind};

/// For output that has no width of its own.
const WIDTH: usize = 140;
/// What a line's number may take of it, and a label.
const GUTTER: usize = 12;
const LABEL: usize = 14;
/// Lines that are further apart get a snippet each.
const NEAR: usize = 500;
/// A message is cut at this many characters, since a name may be as long as a line.
const LONGEST: usize = 1_000;

pub struct Pretty<'s, 'a> {
    pub name: String,
    pub recall: Recall<'s, 'a>,
    renderer: Renderer,
    width: usize,
}

/// A line of the log that has to do with a violation.
struct Mark {
    line: usize,
    label: &'static str,
    text: String,
    kind: AnnotationKind,
}

impl<'s, 'a> Pretty<'s, 'a> {
    pub fn new(source: &'s Source<'a>, device: Device) -> Self {
        let size = console::Term::stdout().size_checked().filter(|_| device.terminal);
        let width = size.map_or(WIDTH, |(_, columns)| columns.into()).max(60);
        let renderer = if device.colours { Renderer::styled() } else { Renderer::plain() };
        // Lines are cut here, at their end. The renderer would cut the middle to fit the label.
        let renderer = renderer.term_width(1 << 16);
        Self { name: escaped(&source.name()), recall: Recall::new(source), renderer, width }
    }

    pub fn render<N: Debug>(
        &mut self,
        line: Option<usize>,
        violation: &Violation<N>,
        lines: &Lines<'_>,
    ) -> String {
        let mut places: Vec<_> = earlier(violation).filter(|it| Some(it.0) != line).collect();
        places.sort_unstable();
        places.extend(line.map(|line| (line, label(violation))));

        let (mut marks, mut notes) = (Vec::new(), Vec::new());
        for (line, label) in places {
            match self.text(line, lines) {
                Some(text) => marks.push(Mark { line, label, text, kind: AnnotationKind::Context }),
                None => notes.push(Level::NOTE.message(format!("line {line}: {label}"))),
            }
        }
        if let Some(last) = marks.last_mut() {
            last.kind = AnnotationKind::Primary;
        }
        let near = marks.chunk_by(|a, b| b.line - a.line < NEAR);
        let snippets: Vec<_> = near.rev().map(|marks| self.snippet(marks, lines)).collect();

        notes.push(Level::NOTE.with_name("rule").message(violation.location().to_string()));

        let end = if line.is_none() { "end of log: " } else { "" };
        let title = excerpt(&format!("{end}{}", piped::message(violation)), LONGEST);
        let indent = "error[]: ".len() + violation.rule().map_or(0, str::len);
        let title =
            Level::ERROR.primary_title(wrapped(&title, self.width.saturating_sub(indent).max(40)));
        let title = violation.rule().map_or(title.clone(), |rule| title.id(rule));
        self.renderer.render(&[title.elements(snippets).elements(notes)])
    }

    fn text(&mut self, line: usize, lines: &Lines<'_>) -> Option<String> {
        self.recall.line(line, lines).map(|text| excerpt(&text, self.width - GUTTER))
    }

    /// The renderer wants every line from the first mark to the last. It folds those between two
    /// marks away unless there is just one, so the others can be blank.
    fn snippet(
        &mut self,
        marks: &[Mark],
        lines: &Lines<'_>,
    ) -> Snippet<'static, Annotation<'static>> {
        let (mut source, mut annotations, mut previous) =
            (String::new(), Vec::new(), marks[0].line);
        for Mark { line, label, text, kind } in marks {
            source += &match line - previous {
                2 => format!("\n{}\n", self.text(line - 1, lines).unwrap_or_default()),
                gap => "\n".repeat(gap),
            };
            let cut = text.char_indices().nth(self.width - GUTTER - LABEL);
            let underlined = cut.map_or(text.len(), |(at, _)| at);
            annotations.push(kind.span(source.len()..source.len() + underlined).label(*label));
            source += text;
            previous = *line;
        }
        Snippet::source(source)
            .path(self.name.clone())
            .line_start(marks[0].line)
            .annotations(annotations)
    }
}

/// Breaks lines between words, where a terminal would break them anywhere.
fn wrapped(text: &str, width: usize) -> String {
    let (mut lines, mut column) = (String::new(), 0);
    for word in text.split(' ') {
        let length = word.chars().count();
        if !lines.is_empty() {
            let fits = column + 1 + length <= width;
            lines.push(if fits { ' ' } else { '\n' });
            column = if fits { column + 1 } else { 0 };
        }
        lines += word;
        column += length;
    }
    lines
}

fn label<N>(violation: &Violation<N>) -> &'static str {
    match violation.kind() {
        ViolationKind::NotFresh => "not fresh",
        ViolationKind::NoSuchSession => "has no session",
        ViolationKind::Overdue => "overdue by now",
        ViolationKind::Forbidden => "forbidden",
        _ => "not expected",
    }
}

fn earlier<N>(violation: &Violation<N>) -> impl Iterator<Item = (usize, &'static str)> {
    let began = violation.began();
    let seen = violation.seen_at();
    [(seen, "seen before"), (began.filter(|_| began != seen), "began here")]
        .into_iter()
        .filter_map(|(line, label)| Some((line?, label)))
}
