use nomre::{Monitor, Pattern, nomre};

enum Io {
    Close(u32),
}

static PLAIN: Pattern = nomre!(<n. m>);
nomre!(static TYPED: Typed = for Io; <f: u32. Close(g)>);
nomre!(static UNTYPED: Untyped = A);
nomre!(static GENERIC: TypedPattern<Generic> = for Io; Close);
nomre!(static NAMELESS = for Io; Close);

// None of these uses adds an error.
fn main() {
    let mut monitor: Monitor<Typed> = TYPED.monitor();
    let _ = monitor.step(&Io::Close(1));
    let _ = PLAIN.is_match([nomre::Event::name(1)]);
    let _ = nomre!(A m).with(["m"]).is_match([nomre::Event::name("m")]);
}
