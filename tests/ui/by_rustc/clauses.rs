use nomre::nomre;

struct Record {
    id: u64,
}

/// Text that borrows, as parsers hand it out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Text<'a>(&'a str);

enum Token<'a> {
    Word(Text<'a>),
}

fn main() {
    nomre!(for Record; <id. Record { id }>);
    //         ^
    //         ^ say which letters its values stand for
    nomre!(for Record; <id. Request(id)>);
    //         ^ say which letters its values stand for
    //                      ^
    nomre!(for Token<'_>; <w. Word(w)>);
    //                             ^ declare_the_name_with_an_owned_type
    nomre!(for Token<'_>; match { Token::Word(text) => Word(text) } <w. Word(w)>);
    //                                                                       ^ declare_the_name_with_an_owned_type
    nomre!(for Record; match { r => Request(r.di) } Request);
    //                                        ^
    nomre!(for Record; match { r => Request(r.id) } <r: u32. Request(r)>);
    //                                                               ^
    nomre!(for Record; match { r => Request(r.id) } time |r| r.id; Request);
    //                                                   ^ `time` must give a `Duration`
    let rules = nomre!(for Option<u8>; rule a = Some; rule b = None;);
    let _ = rules.find([None]);
    //            ^ a set of rules cannot be searched for
}
