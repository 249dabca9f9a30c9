//! The Markdown files: their links lead somewhere, on a git host and in rustdoc, their Rust is
//! compiled, and their drawing is current.

use std::fs;
use std::path::{Path, PathBuf};

use nomre::nomre;
use pulldown_cmark::{BrokenLink, CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

/// The module that brings the pages into rustdoc, and so makes doctests of their examples.
const MANUAL: &str = include_str!("../../src/manual.rs");

/// Ids of rustdoc's own that a heading might well have. Such a heading gets another anchor there.
const TAKEN_BY_RUSTDOC: [&str; 8] =
    ["fields", "help", "implementations", "layout", "modules", "search", "settings", "variants"];

struct Link {
    /// What is in the second brackets of `[text][label]`. It is empty for `[text](target)`.
    label: String,
    target: String,
}

#[derive(Default)]
struct Page {
    links: Vec<Link>,
    /// Labels that are used, and not defined.
    undefined: Vec<String>,
    anchors: Vec<String>,
    /// What follows the opening fence of each code block.
    languages: Vec<String>,
}

impl Page {
    fn read(path: &Path) -> Self {
        let text = fs::read_to_string(path).unwrap();
        let mut undefined = Vec::new();
        let note = |link: BrokenLink<'_>| {
            undefined.push(link.reference.to_string());
            None
        };
        let mut page = Self::default();
        let mut heading = String::new();
        for event in
            Parser::new_with_broken_link_callback(&text, Options::ENABLE_TABLES, Some(note))
        {
            match event {
                Event::Start(Tag::Link { id, dest_url, .. } | Tag::Image { id, dest_url, .. }) => {
                    page.links
                        .push(Link { label: id.to_lowercase(), target: dest_url.to_string() });
                }
                Event::Start(Tag::CodeBlock(kind)) => page.languages.push(match kind {
                    CodeBlockKind::Fenced(language) => language.to_string(),
                    CodeBlockKind::Indented => String::new(),
                }),
                Event::Start(Tag::Heading { .. }) => heading.clear(),
                Event::Text(text) | Event::Code(text) => heading.push_str(&text),
                Event::End(TagEnd::Heading(_)) => page.anchors.push(anchor(&heading)),
                _ => {}
            }
        }
        Self { undefined, ..page }
    }
}

/// The anchor that git hosts and rustdoc both make of a heading.
fn anchor(heading: &str) -> String {
    let is_kept = |it: &char| it.is_alphanumeric() || "-_".contains(*it);
    heading.to_lowercase().replace(' ', "-").chars().filter(is_kept).collect()
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn is_markdown(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "md")
}

fn markdown_files() -> Vec<PathBuf> {
    let folders = [root().to_owned(), root().join("docs"), root().join("examples")];
    let files = folders.iter().flat_map(|folder| files_in(folder));
    files.filter(|path| is_markdown(path)).collect()
}

/// The file as `src/manual.rs` would name it, in quotes.
fn as_included(path: &Path) -> String {
    let parts = path.strip_prefix(root()).unwrap().iter().map(|part| part.to_str().unwrap());
    format!("\"../{}\"", parts.collect::<Vec<_>>().join("/"))
}

fn is_shown_by_rustdoc(path: &Path) -> bool {
    MANUAL.contains(&format!("page!({})", as_included(path)))
}

#[track_caller]
fn assert_has_anchor(file: &Path, anchor: &str, link_in: &Path) {
    let headings = Page::read(file).anchors.into_iter().filter(|it| it == anchor).count();
    assert_eq!(headings, 1, "{link_in:?}: {file:?} should have one heading for `#{anchor}`");
    let is_renamed = is_shown_by_rustdoc(file) && TAKEN_BY_RUSTDOC.contains(&anchor);
    assert!(!is_renamed, "{link_in:?}: rustdoc keeps `#{anchor}` for itself; reword the heading");
}

#[test]
fn every_link_works_on_a_git_host() {
    for path in markdown_files() {
        let page = Page::read(&path);
        assert!(page.undefined.is_empty(), "{path:?} does not define {:?}", page.undefined);
        for Link { target, .. } in page.links {
            let (file, anchor) = target.split_once('#').unwrap_or((&target, ""));
            let file = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(file.exists(), "{path:?} links to `{target}`, which is not in the project");
            if !anchor.is_empty() {
                assert_has_anchor(&file, anchor, &path);
            }
        }
    }
}

#[test]
fn every_link_works_in_rustdoc() {
    let pages: Vec<_> = markdown_files().into_iter().filter(|it| is_shown_by_rustdoc(it)).collect();
    assert!(pages.contains(&root().join("docs/tutorial.md")));
    for path in pages {
        for Link { label, target } in Page::read(&path).links {
            if target.starts_with('#') {
                continue;
            }
            let wanted = target.replace(".md", "");
            assert_eq!(label, wanted, "{path:?}: link to `{target}` as `[text][{wanted}]`");
            let entries = [format!("\"{label}\","), format!("\"[{label}]: \",")];
            let is_listed = entries.iter().any(|entry| MANUAL.contains(entry));
            assert!(is_listed, "{path:?}: add `{label}` to the links in src/manual.rs");
        }
    }
}

/// rustdoc checks that the module of such a link exists, but not its anchor.
#[test]
fn every_link_from_the_api_to_a_heading_works() {
    let mut pending = vec![root().join("src")];
    let mut checked = 0;
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(files_in(&path));
            continue;
        }
        let source = fs::read_to_string(&path).unwrap();
        for rest in source.split("](crate::manual::").skip(1) {
            let (target, _) = rest.split_once(')').unwrap();
            if let Some((page, anchor)) = target.split_once('#') {
                assert_has_anchor(&root().join(format!("docs/{page}.md")), anchor, &path);
                checked += 1;
            }
        }
    }
    assert!(checked > 0);
}

#[test]
fn the_readme_lists_every_page() {
    let links = Page::read(&root().join("README.md")).links;
    for path in files_in(&root().join("docs")).filter(|path| is_markdown(path)) {
        assert!(links.iter().any(|link| root().join(&link.target) == path), "{path:?}");
    }
}

#[test]
fn every_block_of_rust_is_compiled() {
    for path in markdown_files() {
        for language in Page::read(&path).languages {
            match language.as_str() {
                "rust" | "rust,no_run" | "rust,test_harness" => {
                    assert!(MANUAL.contains(&as_included(&path)), "add {path:?} to src/manual.rs");
                }
                "sh" | "text" | "toml" | "json" => {}
                _ => panic!("{path:?} has a code block that is marked `{language}`"),
            }
        }
    }
}

/// After a change, save the new text as `docs/orders.dot`, and run
/// `dot -Tsvg docs/orders.dot -o docs/orders.svg`.
#[test]
fn the_drawing_of_orders_is_current() {
    #[expect(dead_code, reason = "the pattern is only drawn")]
    enum Shop {
        Placed(u32),
        Paid(u32),
        Shipped(u32),
        Cancelled(u32),
    }
    let course = nomre!(for Shop; each <o: u32. Placed(o) (Paid(o) Shipped(o) | Cancelled(o))>);
    let dot = course.to_dot();
    assert!(dot.lines().eq(include_str!("../../docs/orders.dot").lines()), "{dot}");
}

#[test]
fn rustdoc_has_the_same_drawing() {
    let mut url = String::from("data:image/svg+xml,");
    for byte in include_str!("../../docs/orders.svg").bytes().filter(|&byte| byte != b'\r') {
        if byte.is_ascii_alphanumeric() || b"-.,/:=".contains(&byte) {
            url.push(char::from(byte));
        } else {
            url.push_str(&format!("%{byte:02X}"));
        }
    }
    let path = root().join("docs/orders.svg.url");
    if std::env::var_os("NOMRE_BLESS").is_some() {
        fs::write(&path, &url).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == url, "run this test with NOMRE_BLESS=1");
}
