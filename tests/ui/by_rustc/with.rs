use nomre::{Trace, nomre};

fn main() {
    let trace: Trace = Trace::default();
    nomre!(free m; m).is_match(&trace);
    //                ^
    nomre!(free m; m).with(["a", "b"]);
    //                     ^
    nomre!(A).is_match("A");
    //        ^ an untyped pattern cannot read `&str`
    nomre!(for Option<u8>; Some).monitor().step(&"text");
    //                                          ^
}
