//! What patterns add to a debug build, and what the crate adds to a clean one.

#[path = "../tests/support/scratch.rs"]
mod scratch;

use std::time::Instant;

use crate::scratch::Scratch;

const EVENTS: &str =
    "pub enum Io { Open(u32), Write(u32, usize), Close(u32), Lock(u32, u32), Tick }";

const LOGOS: &str = r#"
    #[derive(logos::Logos)]
    enum Token { #[regex("[a-z]+")] Word, #[token(".")] Stop }
    fn main() { println!("{}", <Token as logos::Logos>::lexer("a.").count()) }"#;

/// `$` becomes a small count.
const SHAPES: [&str; 4] = [
    "<f. Open(f) Write(f, _){0,$} Close(f)>*",
    "each <f. Open(f) (Write(f, _) | Tick){$} Close(f)>",
    "each <new f. Open(f) <new k. Lock(f, k) Write(k, _){$,}> Close(f)>",
    "ignore Tick; <f. Open(f) !Close(f)* Close(f){$}>*",
];

fn package(name: &str, dependency: &str) -> Scratch {
    let scratch = Scratch::new(name);
    let manifest = format!(
        "[package]\nname = \"{name}\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependency}"
    );
    scratch.write("Cargo.toml", &manifest);
    scratch
}

/// The least of three builds, in seconds.
fn build(scratch: &Scratch, source: &str, clean: &str) -> f64 {
    scratch.write("src/main.rs", source);
    scratch.cargo("build");
    let once = |_| {
        scratch.cargo(clean);
        let start = Instant::now();
        scratch.cargo("build");
        start.elapsed().as_secs_f64()
    };
    (0..3).map(once).fold(f64::INFINITY, f64::min)
}

/// A program that runs each of its patterns.
fn program(count: usize, header: &str, input: &str) -> String {
    let pattern = |at: usize| {
        SHAPES[at % SHAPES.len()].replace('$', &(1 + at / SHAPES.len() % 3).to_string())
    };
    let uses = (0..count).map(|at| {
        format!("println!(\"{{}}\", nomre::nomre!({header}{}).is_match(&input));", pattern(at))
    });
    format!(
        "{EVENTS}\nfn main() {{ let input = {input};\n{} }}",
        uses.collect::<Vec<_>>().join("\n")
    )
}

fn main() {
    let consumer = package("consumer", "nomre = { path = $NOMRE }");
    let trace = "<nomre::Trace>::default()";
    for (kind, header, input) in [("untyped", "", trace), ("typed", "for Io; ", "[Io::Tick]")] {
        let [one, many] = [1, 201]
            .map(|count| build(&consumer, &program(count, header, input), "clean -p consumer"));
        println!("200 {kind} patterns add {:.2} s to a debug build", many - one);
    }
    let ours = build(&consumer, &program(1, "", trace), "clean");
    let theirs = build(&package("lexer", "logos = \"0.16\""), LOGOS, "clean");
    println!(
        "a clean debug build takes {ours:.1} s with nomre and {theirs:.1} s with logos: {:.2}",
        ours / theirs
    );
}
