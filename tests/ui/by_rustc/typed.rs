use nomre::nomre;

enum Io {
    Open { fd: u32, size: f32 },
    Write(u32, usize),
    Close(u32),
    Tick,
}

fn main() {
    nomre!(for Io; <f. Clsoe(f) Clsoe(f)*>);
    //                 ^
    nomre!(for Io; <f. Open { df: f, .. }>);
    //                        ^
    nomre!(for Io; <f. Write(f)>);
    //                       ^
    nomre!(for Io; <f: u64. Close(f)>);
    //                            ^
    nomre!(for Io; <s. Open { size: s, .. }>);
    //                              ^ `f32` cannot be a name
    nomre!(for Io; <f. Close(f) Write(_, f)>);
    //                                   ^
    nomre!(for Io; Close("three"));
    //                   ^
    nomre!(for Io; Close(f)[if f > limit]);
    //                             ^
}
