//! A mistake in the Rust of a part is reported there once, however often the part is used.

use nomre::nomre;

enum Io {
    Open(u32),
    Write(u32, usize),
}

fn main() {
    nomre!(for Io; let open(f) = Opne(f); <f, g. open(f) open(g)>);
    //                           ^
    nomre!(for Io; let write(f) = Write(f, len)[if len.is_big()]; <f, g. write(f) write(g)>);
    //                                                 ^
    nomre!(for Io; let open(f) = Open(f)[if f.is_big()]; rule a = <g. open(g)>; rule b = <h. open(h)*>;);
    //                                        ^
}
