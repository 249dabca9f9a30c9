//! The recipe for nested tags, on the events of a real parser.

use nomre::{ViolationKind, nomre};
use pulldown_cmark::{Event, Options, Parser, TagEnd};

nomre! {
    static NESTED: Nested = for Event<'_>;
    let open: Vec<TagEnd> = Vec::new();
    (Start(tag)[do open.push(tag.to_end())]
        | End(tag)[if open.last() == Some(tag)][do open.pop();]
        | !(Start | End))*
    [if open.is_empty()]
}

const PAGES: [&str; 3] = [
    "> - a *b **c** [d `e`](f)*\n>   1. ~~g~~\n\n| h |\n| - |\n| *i* |",
    include_str!("../../README.md"),
    include_str!("../../docs/variables.md"),
];

fn events(page: &str) -> Vec<Event<'_>> {
    Parser::new_ext(page, Options::all()).collect()
}

#[test]
fn the_parser_nests_its_tags() {
    for page in PAGES {
        NESTED.assert_match(Parser::new_ext(page, Options::all()));
    }
}

#[test]
fn any_lost_tag_is_noticed() {
    let events = events(PAGES[0]);
    assert!(events.len() > 30);
    for (at, lost) in events.iter().enumerate() {
        let rest = events[..at].iter().chain(&events[at + 1..]);
        let is_tag = matches!(lost, Event::Start(_) | Event::End(_));
        assert_eq!(NESTED.is_match(rest), !is_tag, "without {lost:?}");
    }
}

#[test]
fn crossed_tags_are_reported_where_they_cross() {
    let mut events = events("*a **b***");
    let at = events.iter().position(|it| *it == Event::End(TagEnd::Strong)).unwrap();
    events.swap(at, at + 1);
    let report = NESTED.check(&events).unwrap_err();
    let first = &report.violations()[0];
    assert_eq!((first.index(), first.kind()), (at, ViolationKind::Unexpected));
    assert_eq!(first.variables(), [("open", "[Paragraph, Emphasis, Strong]".to_owned())]);
}
