//! Our remedy comes with rustc's own error, and only with that.

use std::time::Duration;

use nomre::nomre;

enum Http {
    Request(u32, String),
    Reply { id: u32, kind: Option<&'static str> },
}

struct Record {
    method: String,
}

#[allow(unused_variables)]
fn locals(limit: Duration, seconds: u64) {
    nomre!(for Http; each <r. Request(r, _) Reply { id: r, .. }>[within limit]);
    //                                                                  ^ E0435
    //                                                                  ^ E0277]: a bound cannot see a local; declare `let limit: Duration;` in the pattern
    nomre!((A B)[every Duration::from_secs(seconds)]);
    //                 ^ give its value through `with`
    //                                     ^
}

fn literals() {
    nomre!(for Http; Request(_, "GET"));
    //                          ^ E0308
    //                          ^ E0277]: a string literal matches only a `&str`; compare in a guard
    nomre!(for Record; match { r => Request(r.method) } Request("GET"));
    //                                                          ^ E0308
    //                                                          ^ E0277]: a string literal matches only a `&str`; compare in a guard
}

#[expect(non_upper_case_globals)]
fn right() {
    const limit: Duration = Duration::from_secs(1);
    static seconds: u64 = 2;
    let _ = nomre!((A B)[within limit][every Duration::from_secs(seconds)]);
    let _ = nomre!(for Http; Reply { kind: Some("ok" | "fine"), .. });
    let _ = nomre!(for Record; match { r => Request(r.method.as_str()) } Request("GET"));
}

fn main() {}
