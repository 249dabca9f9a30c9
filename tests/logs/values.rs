//! A value is read as it is meant, or refused.

use nomre::nomre;
use serde::Deserialize;

use crate::{Run, run};

#[test]
fn a_file_has_one_decimal_mark() {
    #[derive(Deserialize)]
    struct Payment {
        id: u32,
        amount: f64,
    }
    let rule = nomre!(for Payment; match { Payment { id, amount } => Pay(id, amount) } Pay(_, sum)[if *sum < 1e3]*);
    let check = |rows: &str| run!(rule, Payment, format!("id;amount\n{rows}"));
    check("1;12,50\n2;1.500\n").assert_says(2, "line 3: column 2: `1.500` is not clear, as line 2");
    check("1;1.500\n2;12,50\n")
        .assert_says(2, "line 3: column 2: `12,50` is not clear, as the point on line 2");
    check("1;12.50\n2;1,500\n").assert_says(2, "`1,500` is not clear");
    for rows in ["1;12,50\n2;1,500\n", "1;12.50\n2;1.500\n", "1;12,50\n2;0.500\n3;1.5\n"] {
        check(rows).assert_finds(&[]);
    }

    #[derive(Deserialize)]
    #[serde(tag = "event")]
    enum Tagged {
        Pay { amount: f64 },
    }
    let rule = nomre!(for Tagged; Pay { amount }[if *amount < 1e3]*);
    run!(rule, Tagged, "event;amount\nPay;12,50\nPay;1.500\n")
        .assert_says(2, "line 3: column 2: `1.500` is not clear");
    run!(rule, Tagged, "event,amount\nPay,1.25E+01\n").assert_finds(&[]);
    run!(rule, Tagged, "event;amount;version\nPay;12,50;1.500\n").assert_finds(&[]);
}

#[test]
fn an_empty_cell_in_a_list_keeps_its_place() {
    #[derive(Deserialize)]
    enum List {
        Sparse(Vec<Option<u8>>),
        Dense(Vec<u8>),
    }
    let rule = nomre!(for List; (Sparse(list)[if list[..] == [Some(1), None, Some(3)]] | Dense(list)[if list[..] == [1, 3]])*);
    run!(rule, List, "Sparse,1,,3\nSparse,1,,3,,\nDense,1,3,,\n").assert_finds(&[]);
    run!(rule, List, "Dense,1,,3\n").assert_says(2, "`Dense` has no id or value in column 3");
}

#[derive(Deserialize)]
enum Mode {
    Read,
    Write,
}

#[test]
fn an_unknown_value_in_a_known_event_is_no_unknown_event() {
    #[derive(Deserialize)]
    #[serde(tag = "event")]
    enum Tagged {
        Open { id: u32, mode: Mode },
        Close { id: u32 },
    }
    let rule = nomre!(for Tagged; each <i: u32. Open { id: i, mode: Mode::Read | Mode::Write } Close { id: i }?>);
    let json = "{\"event\":\"Open\",\"id\":1,\"mode\":\"Read\"}\n{\"event\":\"KIND\",\"id\":2,\"mode\":\"MODE\"}\n";
    let csv = "\nevent,id,mode\nOpen,1,Read\nKIND,2,MODE\n".trim_start();
    let both = |check: &dyn Fn(String) -> Run| {
        for log in [json, csv] {
            let with = |kind, mode| check(log.replace("KIND", kind).replace("MODE", mode));
            with("Open", "Append").assert_says(2, "`Append` should be one of `Read`, `Write`");
            with("Stat", "Read").assert_says(0, "unknown events: 1, the first \"Stat\"");
        }
    };
    both(&|log| run!(rule, Tagged, log));

    #[derive(Deserialize)]
    struct Flattened {
        #[serde(flatten)]
        inner: Tagged,
    }
    let rule =
        nomre!(for Flattened; match { Flattened { inner: Tagged::Open { .. } } => Open } Open*);
    both(&|log| run!(rule, Flattened, log));

    #[derive(Deserialize)]
    enum Kind {
        Open,
    }
    #[derive(Deserialize)]
    struct Plain {
        mode: Mode,
        #[serde(rename = "event")]
        what: Kind,
    }
    let rule =
        nomre!(for Plain; match { Plain { what: Kind::Open, mode: Mode::Read } => Begin } Begin*);
    both(&|log| run!(rule, Plain, log));

    #[derive(Deserialize)]
    struct Text<'a> {
        event: &'a str,
        mode: Mode,
    }
    let rule =
        nomre!(for Text<'_>; match { Text { event: "Open", mode: Mode::Read } => Open } Open*);
    run!(rule, Text, "event,mode\nOpen,Read\nOpen,Append\n")
        .assert_says(2, "line 3: column 2: `Append`");

    #[derive(Deserialize)]
    enum Outer {
        Open(Mode),
    }
    let rule = nomre!(for Outer; Open(Mode::Read)*);
    run!(rule, Outer, "{\"Open\":\"Read\"}\n{\"Open\":\"Append\"}")
        .assert_says(2, "line 2: in `Open`, `Append`");
    run!(rule, Outer, "Open,Read\nOpen,Append")
        .assert_says(2, "line 2: column 2: `Open` cannot have `Append`");
}

#[test]
fn the_enum_whose_variants_are_the_letters_tells_the_kinds() {
    #[derive(Deserialize)]
    enum Step {
        Open,
    }
    #[derive(Deserialize)]
    struct Row {
        access: Mode,
        step: Step,
    }
    let rule =
        nomre!(for Row; match { Row { access: Mode::Read, step: Step::Open } => Open } Open*);
    run!(rule, Row, "Read,Open\nRead,Stat\n").assert_says(0, "unknown events: 1");
    run!(rule, Row, "Read,Open\nAppend,Open\n").assert_says(2, "line 2: column 1: `Append`");
}

#[test]
fn an_id_that_starts_with_a_hash_makes_no_comment() {
    #[derive(Deserialize)]
    struct Ticket<'a> {
        id: &'a str,
        hours: u8,
    }
    let rule = nomre!(for Ticket<'_>; match { Ticket { id, hours: 0.. } => Log(id) } each <new t: String. Log(t)>);
    let check = |row: &str| run!(rule, Ticket, format!("id,hours\n#1,3\n{row}\n"));
    for row in ["#2,many", "2,many", "#2", "#general,many", "# 2,many"] {
        check(row).assert_says(2, "line 3: ");
    }
    check("#1,4").assert_finds(&["line 3"]);
    for comment in ["# so far, so good", "#", "#Exported by kim", "#-----"] {
        check(comment).assert_says(0, "unknown events: 1");
    }
}

#[test]
fn digits_stay_text_for_a_field_that_wants_text() {
    #[derive(Deserialize)]
    #[serde(tag = "event")]
    enum Tagged<'a> {
        Login { id: &'a str },
        Retry { id: u32 },
    }
    let rule = nomre!(for Tagged<'_>; Login { id: "12" } Login { id: "1.50" } Login { id: "true" } Retry { id: 12 });
    run!(rule, Tagged, "event,id\nLogin,12\nLogin,1.50\nLogin,true\nRetry,12\n").assert_finds(&[]);

    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Untagged<'a> {
        Denied { denied: &'a str },
        Other {},
    }
    let rule = nomre!(for Untagged<'_>; never (Denied { denied: "1042" }));
    run!(rule, Untagged, "Report\nat,denied\n1,\n2,1042\n").assert_finds(&["line 4"]);
}

#[test]
fn two_rows_that_have_run_together_are_not_of_another_kind() {
    #[derive(Deserialize)]
    #[serde(tag = "event")]
    enum Tagged {
        Close { id: u32 },
    }
    let rule = nomre!(for Tagged; Close { id: 1 }*);
    run!(rule, Tagged, "event,id\nClose,1\nTick,4Close,9\n")
        .assert_says(2, "line 3: the row has more cells");
}
