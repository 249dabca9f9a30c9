use nomre::nomre;

enum Io {
    Open { fd: u32, size: f32 },
    Write(u32, usize),
    Close(u32),
    Tick,
}

fn main() {
    nomre!(for Io; <f. f>);
    nomre!(for Io; "Tick");
    nomre!(for Io; Io::Tick);
    nomre!(for Io; <f. Write(f, len)>);
    nomre!(for Io; <f. Write(f, _)[*len > 0]>);
    nomre!(for Io; <f. Write(f, _) if *f > 0 Close(f)>);
    nomre!(for Io; <f. Tick(Close(f) | Tick)*>);
    nomre!(for Io; <f. Close (f)*>);
    nomre!(for Io; <f. Write(f @ 1 | f @ 2, _)>);
    nomre!(for Io; free f; Close(f));
    nomre!(for &Io; Tick);
    nomre!(for Io Tick);
}
