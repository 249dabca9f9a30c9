//! Each mistake gives one error or warning, on its token.

use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::{env, fs};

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

/// `TRYBUILD=overwrite` rewrites the expected output.
///
/// trybuild first checks all dependencies of the package that `CARGO_MANIFEST_DIR` names, also those of
/// its tests. So this test starts itself again with a package that has only `nomre` and copies of the
/// cases. The expected output is still that in the current folder.
#[test]
fn our_own_errors_in_full() {
    const IS_SECOND_START: &str = "NOMRE_RUN_TRYBUILD";
    if env::var_os(IS_SECOND_START).is_some() {
        trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
        return;
    }
    // Inside the target directory, trybuild would not shorten the paths in the output.
    let package = env::temp_dir().join(format!("nomre-ui-{}", process::id()));
    fs::create_dir_all(package.join("tests/ui")).unwrap();
    let manifest = format!(
        "package = {{ name = \"ui\", edition = \"2024\" }}\nlib.path = \"lib.rs\"\ndependencies.nomre.path = {:?}",
        env!("CARGO_MANIFEST_DIR")
    );
    fs::write(package.join("Cargo.toml"), manifest).unwrap();
    fs::write(package.join("lib.rs"), "").unwrap();
    for (file, source) in cases("tests/ui") {
        fs::write(package.join("tests/ui").join(file), source).unwrap();
    }
    let mut again = Command::new(env::current_exe().unwrap());
    again.args(["--exact", "compile_errors::our_own_errors_in_full"]);
    let output =
        again.env(IS_SECOND_START, "1").env("CARGO_MANIFEST_DIR", &package).output().unwrap();
    fs::remove_dir_all(package).unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(said.contains("ok. 1 passed") && said.contains("tests/ui/"), "{said}");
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
