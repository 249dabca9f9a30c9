//! Each mistake gives one error or warning, on its token.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

/// The name and the text of each Rust file in a folder of this project.
fn cases(folder: &str) -> Vec<(String, String)> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let read = |path: PathBuf| {
        (path.file_name().unwrap().to_str().unwrap().to_owned(), fs::read_to_string(path).unwrap())
    };
    let cases: Vec<_> =
        paths.filter(|it| it.extension() == Some("rs".as_ref())).map(read).collect();
    assert!(!cases.is_empty(), "{folder} has no cases");
    cases
}

/// What rustc prints for one binary, from cargo's messages. Its closing summary is left out.
fn rendered(messages: &[Value], binary: &str) -> String {
    let own = messages.iter().filter(|it| it["target"]["name"] == binary).map(|it| &it["message"]);
    let diagnostics = own.filter(|it| it["level"] != "failure-note");
    let text: String = diagnostics.filter_map(|it| it["rendered"].as_str()).collect();
    text.trim_end().replace(r"tests\ui\", "tests/ui/") + "\n"
}

/// The lines that must agree. Where rustc cuts a long line of code depends on its version, so of
/// such a line only the underline counts. Its column is in the line before.
fn comparable(text: &str) -> Vec<&str> {
    let (mut lines, mut kept) = (text.lines(), Vec::new());
    while let Some(line) = lines.next() {
        if line.contains(" | ...") {
            kept.extend(lines.next().map(|underline| underline.trim_start_matches([' ', '|'])));
        } else {
            kept.push(line);
        }
    }
    kept
}

/// `NOMRE_BLESS=1` rewrites the expected output.
#[test]
fn our_own_errors_in_full() {
    let (scratch, cases) = (crate::workspace("in_full"), cases("tests/ui"));
    let mut manifest = String::from(
        r#"package = { name = "in_full", edition = "2024" }
        workspace = {}
        dependencies.nomre = { path = $NOMRE }
        lints.rust.dead_code = "allow""#,
    );
    for (file, source) in &cases {
        let (name, path) = (file.trim_end_matches(".rs"), format!("tests/ui/{file}"));
        manifest += &format!("\n[[bin]]\nname = {name:?}\npath = {path:?}");
        scratch.write(&path, source);
    }
    scratch.write("Cargo.toml", &manifest);

    let output = scratch.attempt("check --bins --keep-going --message-format=json");
    let lines = str::from_utf8(&output.stdout).unwrap().lines();
    let messages: Vec<Value> = lines.map(|line| serde_json::from_str(line).unwrap()).collect();
    let mut changed = String::new();
    for name in cases.iter().map(|(file, _)| file.trim_end_matches(".rs")) {
        let found = rendered(&messages, name);
        assert!(
            found.lines().any(|line| line.starts_with("error")),
            "{name}.rs has no error:\n{}",
            String::from_utf8_lossy(&output.stderr)
        );
        let path = format!("{}/tests/ui/{name}.stderr", env!("CARGO_MANIFEST_DIR"));
        if std::env::var_os("NOMRE_BLESS").is_some() {
            fs::write(&path, &found).unwrap();
        }
        if comparable(&fs::read_to_string(&path).unwrap_or_default()) != comparable(&found) {
            changed += &format!("for {name}.rs, rustc now says:\n\n{found}\n");
        }
    }
    assert!(changed.is_empty(), "{changed}rerun with NOMRE_BLESS=1, and read the difference");
}

const MANIFEST: &str = r#"
    [workspace]
    [package]
    name = "cases"
    edition = "2024"
    [dependencies]
    nomre = { path = $NOMRE }
    editor = { path = "editor" }
    [lints.rust]
    dead_code = "allow""#;

/// A macro that takes the positions from its tokens, as rust-analyzer does.
const EDITOR: &str = "
    use proc_macro::{Group, Span, TokenStream, TokenTree};

    #[proc_macro]
    pub fn without_positions(tokens: TokenStream) -> TokenStream {
        let erase = |mut token| {
            if let TokenTree::Group(it) = &token {
                token = Group::new(it.delimiter(), without_positions(it.stream())).into();
            }
            token.set_span(Span::call_site().start());
            token
        };
        tokens.into_iter().map(erase).collect()
    }";

/// A line and a column, and text.
type Diagnostic<'a> = ((usize, usize), &'a str);

/// What the comments `// ^ text` expect of the line of code above them.
fn marked(source: &str) -> Vec<Diagnostic<'_>> {
    let (mut marks, mut code) = (Vec::new(), 0);
    for (number, line) in (1..).zip(source.lines()) {
        match line.split_once('^').filter(|(before, _)| before.trim() == "//") {
            Some((before, text)) => marks.push(((code, before.len() + 1), text.trim())),
            None => code = number,
        }
    }
    marks.sort();
    marks
}

fn reported<'a>(output: &'a str, file: &str) -> Vec<Diagnostic<'a>> {
    let diagnostic = |line: &'a str| {
        let line = line.strip_prefix("src")?.get(1..)?.strip_prefix("bin")?.get(1..)?;
        let (line, rest) = line.strip_prefix(file)?.strip_prefix(':')?.split_once(':')?;
        let (column, text) = rest.split_once(':')?;
        Some(((line.parse().ok()?, column.parse().ok()?), text))
    };
    let mut found: Vec<_> = output.lines().filter_map(diagnostic).collect();
    found.sort();
    found
}

/// rustc's wording changes with the toolchain, so only the places count, and any words of ours.
#[test]
fn what_rustc_words_in_its_place() {
    let scratch = crate::workspace("by_rustc");
    scratch.write("Cargo.toml", MANIFEST);
    scratch.write(
        "editor/Cargo.toml",
        "[package]\nname = \"editor\"\nedition = \"2024\"\n[lib]\nproc-macro = true",
    );
    scratch.write("editor/src/lib.rs", EDITOR);
    let cases = cases("tests/ui/by_rustc");
    cases.iter().for_each(|(file, source)| scratch.write(&format!("src/bin/{file}"), source));

    scratch.cargo("check -p editor");
    let output = scratch.attempt("check --bins --keep-going --message-format=short --color=never");
    let output = String::from_utf8_lossy(&output.stderr);
    for (file, source) in &cases {
        let (expected, found) = (marked(source), reported(&output, file));
        let agree =
            |(mark, it): (&Diagnostic, &Diagnostic)| mark.0 == it.0 && it.1.contains(mark.1);
        assert!(!expected.is_empty(), "{file} marks no place");
        assert!(
            expected.len() == found.len() && expected.iter().zip(&found).all(agree),
            "{file} marks {expected:?}, but rustc says:\n{output}"
        );
    }
}
