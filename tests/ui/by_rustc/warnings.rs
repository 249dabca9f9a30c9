use nomre::{Pattern, nomre};

enum Tag {
    Heading { level: u8 },
    Item(u8),
}

enum Md {
    Start(Tag),
    Text(u8, u8),
}

static PLUS: Pattern = nomre!(Hello(Data | Ping) + Bye);
    //                                           ^ `+` is choice, and rustfmt turns `A+ B` into `A + B`; write `|` for choice, or `{1,}` for one or more
nomre!(static ITEM: Item = for Md; ignore Text; Text(1, _));
    //                                          ^ `ignore Text` skips every event that `Text(1, _)` would read; narrow or remove it

fn warned() {
    let _ = nomre!(never(A * B + C + D));
    //                         ^ `+` is choice, and rustfmt turns `A+ B` into `A + B`; write `|` for choice, or `{1,}` for one or more
    let _ = nomre!(A * &B + C & D);
    //                    ^ `+` is choice, and rustfmt turns `A+ B` into `A + B`; write `|` for choice, or `{1,}` for one or more
    let _ = nomre!(for Md; ignore Start(_); Start(Tag::Heading { .. }));
    //                                      ^ `ignore Start(_)` skips every event that `Start(Tag::Heading { .. })` would read; narrow or remove it
    let _ = nomre!(for Md; ignore Start(Tag::Item(1 | 2)); <n. Start(Tag::Item(n @ 2))>);
    //                                                         ^ `ignore Start(Tag::Item(1 | 2))` skips every event that `Start(Tag::Item(n @ 2))` would read; narrow or remove it
    let _ = nomre!(ignore Log(_, ..); <n. A !Log(_, _)* n>);
    //                                       ^ `ignore Log(_, ..)` skips every event that `Log(_, _)` would read; narrow or remove it
    let _ = nomre!("A B*");
    //             ^ this is one letter; remove the quotes, or write `"A B*"(..)` if you mean that
    let _ = nomre!("<f. Open(f) Close(f)>");
    //             ^ this is one letter; remove the quotes
}

fn quiet() {
    let _ = nomre!(<n. n + A>*);
    let _ = nomre!(free m; m + A);
    let _ = nomre!(A B + C);
    let _ = nomre!(for Md; ignore Start(Tag::Item(_)); Start(_));
    let _ = nomre!(for Md; ignore Start(Tag::Heading { level: 1 }); Start(Tag::Heading { .. }));
    let _ = nomre!(for Md; ignore Text(n, _)[if *n > 0] | Text(1, ..); Text(.., 1));
    let _ = nomre!(ignore Log(_); Log Log(_, _));
    let _ = [nomre!("cmd-start"), nomre!("user login"), nomre!('*'), nomre!("A B*"(..))];
    let _ = [nomre!("Access Denied"), nomre!("Ready?"), nomre!("C++"), nomre!("SELECT *")];
    let _ = [nomre!("Failed (403)"), nomre!("Read | Write"), nomre!("<html>"), nomre!("A*")];
    #[expect(deprecated)]
    let _ = nomre!(A + B);
}

fn main() {}
