use nomre::nomre;

enum Net {
    Open(u32),
    Data(u32, u64),
}

#[derive(PartialEq, Debug)]
struct NoClone;

#[derive(Clone, PartialEq)]
struct NoDebug;

fn main() {
    nomre!(for Net; let last: u64 = "none"; Open);
    //                              ^
    nomre!(for Net; let last: u64 = 0; Data(_, n)[if n > last]);
    //                                                   ^
    nomre!(for Net; let last: u64 = 0; Data(_, n)[do last = n]);
    //                                                      ^
    nomre!(for Net; let last: u64 = 0; Open[if { last += 1; last > 1 }]);
    //                                           ^
    nomre!(for Net; let last: u64 = 0; Open[do if last > 0 { return; }]);
    //                                                       ^
    nomre!(for Net; let last: u64 = 0; (Open Open)[if last]);
    //                                                ^
    nomre!(for Net; let limit: u64 = 0; (Open Open)[within limit]);
    //                                                     ^
    nomre!(for Net; let it: NoClone = NoClone; Open);
    //                      ^
    nomre!(for Net; let it: NoDebug = NoDebug; Open);
    //                      ^
    nomre!(for Net; let most: u64; Open).with(["many"]);
    //                                        ^ `with` was given
    let timed = nomre!(for Net; (Open Open)[within 1s]);
    let _ = timed.is_match([Net::Open(1)]);
    //            ^ cannot tell when an event happened
}
