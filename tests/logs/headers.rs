//! A header is known by the names of the fields, whatever stands round it.

use nomre::nomre;
use serde::Deserialize;

use crate::{Run, run};

/// A struct of strings could read any row.
#[derive(Deserialize)]
struct Request<'a> {
    uid: &'a str,
    method: &'a str,
}

fn requests(log: &str) -> Run {
    let rule = nomre!(for Request<'_>;
        match { Request { uid, method: "GET" } => Get(uid) }
        never <u: String. Get(u){3}>);
    run!(rule, Request, log)
}

#[test]
fn a_title_is_not_taken_for_data() {
    let rows = "GET,c1\n".repeat(3);
    let run = requests(&format!("Exported by,kim\nmethod,uid\n{rows}"));
    assert_eq!(run.places(), (1, vec!["line 5"]));
    run.assert_says(1, "above the header taken for a title: 1, the first on line 1");
    requests(&format!("Requests\n\n# of May\nMethod,UID\n{rows}")).assert_finds(&["line 7"]);
    let json = "{\"uid\":\"c1\",\"method\":\"GET\"}\n".repeat(3);
    assert_eq!(requests(&format!("ready, on port 80\n{json}")).places(), (1, vec!["line 4"]));
    requests(&format!("Report;May\n# method,uid\n{rows}")).assert_says(1, "taken for a title");
}

#[test]
fn a_later_header_may_have_another_order_or_separator() {
    for (header, row) in [("method,uid", "GET,c1\n"), ("n;Method;uid", "1;GET;c1\n")] {
        let log = format!("uid,method\nc0,GET\n{header}\n{}", row.repeat(3));
        requests(&log).assert_finds(&["line 6"]);
    }
    let log = format!("{}method,uid\nGET,c1\nGET,c1\n", "c0,PUT\n".repeat(20) + "c1,GET\n");
    requests(&log).assert_finds(&["line 24"]);
}

#[test]
fn a_cell_that_is_spelt_as_a_field_makes_no_header() {
    requests("uid,method,note\nuid,GET,a\nuid,GET,b\nuid,GET,c\n").assert_finds(&["line 4"]);
    requests("verb,uid\nGET,c1\n").assert_says(2, "it must name more fields than `uid`");
}

#[test]
fn rows_above_a_header_are_events_if_the_type_can_tell() {
    #[derive(Deserialize)]
    struct Use(u32, u32);
    #[derive(Deserialize)]
    struct Named {
        user: u32,
        file: u32,
    }
    let rule =
        nomre!(for Named; match { Named { user, file: 7 } => Use(user) } never <u: u32. Use(u){2}>);
    run!(rule, Named, "1,7\nfile,user\n7,1\n").assert_finds(&["line 3"]);
    let rule = nomre!(for Use; match { Use(user, 7) => Use(user) } never <u: u32. Use(u){2}>);
    run!(rule, Use, "user,file\n1,7\n1,7\n").assert_says(1, "rows taken for a title: 1");
}

#[test]
fn the_fields_line_of_zeek_and_of_web_servers() {
    let zeek = "#separator \\x09\n#set_separator\t,\n#empty_field\t(empty)\n#unset_field\t-\n\
        #path\thttp\n#open\t2024-03-01-10-00-00\n#fields\tuid\tmethod\thost\n#types\tstring\tstring\tstring\n\
        c1\tGET\t\"a\nc1\tGET\t-\nc1\tGET\tb\"\n#close\t2024-03-01-11-00-00\n";
    requests(zeek).assert_finds(&["line 11"]);
    requests(&zeek.replace("c1", "c2").replacen("c2", "c1", 1).repeat(2))
        .assert_finds(&["line 22", "line 23"]);
    requests(&format!("#Version: 1.0\n#Fields: method uid\n{}", "GET c1\n".repeat(3)))
        .assert_finds(&["line 5"]);

    #[derive(Deserialize)]
    struct Connection {
        id_orig_p: Option<u16>,
        local: bool,
    }
    let rule = nomre!(for Connection; match { Connection { id_orig_p: None, local: true } => Odd } never (Odd));
    run!(rule, Connection, "#fields\tid.orig_p\tlocal\n80\tT\n-\tF\n-\tT\n")
        .assert_finds(&["line 4"]);
}

#[derive(Deserialize)]
enum Bank<'a> {
    Transfer { from: &'a str, to: &'a str },
    Freeze { account: &'a str },
    Audit,
}

#[test]
fn the_fields_of_a_variant_follow_a_header_that_names_them() {
    let rule =
        nomre!(for Bank<'_>; never <a: String. Freeze { account: a } Transfer { from: a, .. }>);
    for log in [
        "event,to,from,account\nFreeze,,,a\nTransfer,b,a\n",
        "To,Account,Type,From\n,a,freeze,\nb,,transfer,a\n",
        "\nFreeze,a\nTransfer,a,b\n",
    ] {
        run!(rule, Bank, log).assert_finds(&["line 3"]);
    }
    let run = run!(rule, Bank, "event,to,from\nFreeze,a\nAudit\nTransfer,b,a\n");
    assert_eq!(run.places(), (1, vec!["line 4"]));
    run.assert_says(1, "no column for `account`, so the event's fields are read in order");
    run!(rule, Bank, "event,to,source,account\nTransfer,b,a\n")
        .assert_says(2, "line 2: the row has no `from`");

    #[derive(Deserialize)]
    struct Stamped<'a> {
        #[expect(dead_code, reason = "only deserialized")]
        at: u32,
        #[serde(borrow)]
        entry: Bank<'a>,
    }
    let rule = nomre!(for Stamped<'_>;
        match { Stamped { entry: Bank::Transfer { from: "a", to: "b" }, .. } => Paid } never (Paid));
    run!(rule, Stamped, "at,event,to,from\n1,Transfer,a,b\n2,Transfer,b,a\n")
        .assert_finds(&["line 3"]);
}

#[test]
fn a_field_without_a_column_is_named() {
    #[derive(Deserialize)]
    struct Login<'a> {
        id: u32,
        #[serde(alias = "login")]
        user: Option<&'a str>,
        #[serde(default)]
        tries: u32,
    }
    let rule = nomre!(for Login<'_>;
        match { Login { id, user: Some("root"), tries: 0 } => Root(id), _ => Other } never <i: u32. Root(i)>);
    for (log, words) in [
        ("id,username,tries\n1,root,0\n", "line 1: the header has no column for `user`,"),
        ("id,username\n1,root\n", "no column for `user`, `tries`,"),
        ("tries,id\n0,1\n", "no column for `user`,"),
    ] {
        run!(rule, Login, log).assert_says(0, words);
    }
    run!(rule, Login, "id,login,tries\n1,root,0\n").assert_finds(&["line 2"]);

    #[derive(Deserialize)]
    #[serde(tag = "event")]
    enum Tagged<'a> {
        Login { user: Option<&'a str> },
        Logout { reason: Option<u8> },
    }
    let rule =
        nomre!(for Tagged<'_>; never (Login { user: Some("root") } | Logout { reason: Some(1) }));
    let run = run!(rule, Tagged, "event,username\nLogin,root\nLogin,root\n");
    run.assert_says(0, "no column for `user`,");
    assert_eq!(run.errors.lines().count(), 1);
    run!(rule, Tagged, "event,User\nlogin,root\n").assert_finds(&["line 2"]);
}

#[test]
fn a_type_that_refuses_unknown_fields_refuses_unknown_columns() {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Closed {
        a: u8,
        b: u8,
    }
    let rule = nomre!(for Closed; match { Closed { a, b } => Pair(a, b) } Pair(1, 2)*);
    run!(rule, Closed, "b,a\n2,1\n").assert_finds(&[]);
    run!(rule, Closed, "b,a,c\n2,1,0\n").assert_says(2, "line 2: unknown field `c`");
    run!(rule, Closed, "b,a,a\n2,1,0\n").assert_says(2, "line 2: duplicate field `a`");
}

#[test]
fn types_that_do_not_list_their_fields() {
    #[derive(Deserialize)]
    struct Outer<'a> {
        #[serde(flatten, borrow)]
        request: Request<'a>,
    }
    let rule = nomre!(for Outer<'_>;
        match { Outer { request: Request { uid, method: "GET" } } => Get(uid) } never <u: String. Get(u){2}>);
    run!(rule, Outer, "Report\nUID,method\n12,GET\nmethod,uid\nGET,12\n").assert_finds(&["line 5"]);

    type Map = std::collections::BTreeMap<String, String>;
    let rule = nomre!(for Map; match { row => Use(row.get("uid")?) } never <u: String. Use(u){2}>);
    run!(rule, Map, "Report\nuid,method\n12,GET\nmethod,uid\nGET,12\n").assert_finds(&["line 5"]);
}
