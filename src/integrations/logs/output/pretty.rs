//! A violation as a compiler would show it.

use core::fmt::Debug;
use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};

use super::escape::excerpt;
use super::legend::{Legend, headline};
use super::streams::Device;
use crate::integrations::logs::input::{Recall, Source};
use crate::integrations::logs::places::Place;
use crate::{Violation, ViolationKind};

/// For output that has no width of its own.
const WIDTH: usize = 140;
/// What a line's number may take of it, and a label.
const GUTTER: usize = 12;
const LABEL: usize = 14;
/// Lines that are further apart get a snippet each, as the renderer works through all between them.
const NEAR: usize = 500;
/// How much of the latest text is kept, of all files together.
const KEPT_BYTES: usize = 4 << 20;
/// A message is cut at this many characters, since a name may be as long as a line.
const LONGEST: usize = 1_000;

pub struct Pretty<'s, 'a> {
    recalls: Vec<Recall<'s, 'a>>,
    renderer: Renderer,
    width: usize,
}

/// A line of the log that has to do with a violation.
struct Mark {
    place: Place,
    label: &'static str,
    text: String,
    kind: AnnotationKind,
}

impl<'s, 'a> Pretty<'s, 'a> {
    pub fn new(sources: &'s [Source<'a>], device: Device) -> Self {
        let size = console::Term::stdout().size_checked().filter(|_| device.terminal);
        let width = size.map_or(WIDTH, |(_, columns)| columns.into()).max(60);
        let renderer = if device.colours { Renderer::styled() } else { Renderer::plain() };
        // Lines are cut here, at their end. The renderer would cut the middle to fit the label.
        let renderer = renderer.term_width(1 << 16);
        let recalls = sources.iter().map(|source| Recall::new(source, KEPT_BYTES / sources.len()));
        Self { recalls: recalls.collect(), renderer, width }
    }

    pub fn recall(&mut self, file: usize) -> &mut Recall<'s, 'a> {
        &mut self.recalls[file]
    }

    pub fn render<N: Debug>(
        &mut self,
        place: Option<Place>,
        violation: &Violation<N>,
        legend: Legend<'_>,
    ) -> String {
        let earlier = earlier(violation).map(|(index, label)| (legend.places.place(index), label));
        let mut places: Vec<_> = earlier.filter(|it| Some(it.0) != place).collect();
        places.sort_unstable();
        places.extend(place.map(|place| (place, label(violation))));

        let (mut marks, mut notes) = (Vec::new(), Vec::new());
        for (place, label) in places {
            match self.text(place) {
                Some(text) => {
                    marks.push(Mark { place, label, text, kind: AnnotationKind::Context })
                }
                None => {
                    notes.push(Level::NOTE.message(format!("{}: {label}", legend.describe(place))))
                }
            }
        }
        if let Some(last) = marks.last_mut() {
            last.kind = AnnotationKind::Primary;
        }
        // In a log that was sorted, an earlier row may be on a later line.
        let near = marks.chunk_by(|Mark { place: a, .. }, Mark { place: b, .. }| {
            a.file == b.file && (a.line + 1..a.line + NEAR).contains(&b.line)
        });
        let snippets: Vec<_> = near.rev().map(|marks| self.snippet(marks, legend)).collect();

        notes.push(Level::NOTE.with_name("rule").message(violation.location().to_string()));

        let end = if place.is_none() { "end of log: " } else { "" };
        let title = excerpt(&format!("{end}{}", headline(violation, &legend)), LONGEST);
        let indent = "error[]: ".len() + violation.rule().map_or(0, str::len);
        let title =
            Level::ERROR.primary_title(wrapped(&title, self.width.saturating_sub(indent).max(40)));
        let title = violation.rule().map_or(title.clone(), |rule| title.id(rule));
        self.renderer.render(&[title.elements(snippets).elements(notes)])
    }

    fn text(&mut self, place: Place) -> Option<String> {
        // The files of earlier logs are not read again.
        self.recalls
            .get_mut(place.file)?
            .line(place.line)
            .map(|text| excerpt(&text, self.width - GUTTER))
    }

    /// The renderer wants every line from the first mark to the last. It folds those between two
    /// marks away unless there is just one, so the others can be blank.
    fn snippet(
        &mut self,
        marks: &[Mark],
        legend: Legend<'_>,
    ) -> Snippet<'static, Annotation<'static>> {
        let (mut source, mut annotations, mut previous) =
            (String::new(), Vec::new(), marks[0].place.line);
        for Mark { place, label, text, kind } in marks {
            let between = Place { line: previous + 1, ..*place };
            source += &match place.line - previous {
                2 => format!("\n{}\n", self.text(between).unwrap_or_default()),
                gap => "\n".repeat(gap),
            };
            let cut = text.char_indices().nth(self.width - GUTTER - LABEL);
            let underlined = cut.map_or(text.len(), |(at, _)| at);
            annotations.push(kind.span(source.len()..source.len() + underlined).label(*label));
            source += text;
            previous = place.line;
        }
        Snippet::source(source)
            .path(legend.names[marks[0].place.file].clone())
            .line_start(marks[0].place.line)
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
