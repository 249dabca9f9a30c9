//! One rule on an enum of your own: `cargo run --example minimal`.

use nomre::nomre;

enum Io {
    Open(u32),
    Write(u32),
    Close(u32),
}

fn main() {
    // For each descriptor `f`: an open, any number of writes, and a close.
    let files = nomre!(for Io; each <f: u32. Open(f) Write(f)* Close(f)>);

    // File 3 is written after its close, and file 4 is never closed.
    let events = [Io::Open(3), Io::Open(4), Io::Close(3), Io::Write(3), Io::Write(4)];

    if let Err(report) = files.check(events) {
        for violation in report {
            println!("{violation}");
        }
    }
}
