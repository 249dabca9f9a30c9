//! A file as people save it gives the same lines as a clean one.

use crate::{check, check_with, gzip, saved};

const CLEAN: &str = "open,café€\nsync\nopen,\"a, b\"\n\nclose,café€\nwrite,café€\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_line_ends_and_separators() {
    let clean = check(CLEAN);
    assert_eq!(clean.places(), (1, vec!["line 6", "end of log"]));
    assert!(clean.results.contains("café€") && clean.errors.is_empty());

    let marked = format!("\u{feff}{CLEAN}");
    let parted = |by: &str| CLEAN.replace(',', by).replace(&format!("\"a{by} b\""), "\"a, b\"");
    let variants: [Vec<u8>; 15] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r\r\n").into(),
        CLEAN.trim_end().into(),
        parted(";").into(),
        parted(";").replace('"', "").into(),
        parted("\t").into(),
        parted("|").into(),
        parted(" ,\t").replace('\n', ",,\n").replace("open", " OPEN").into(),
        gzip(&utf16(&marked, u16::to_le_bytes)),
    ];
    for variant in variants {
        assert_eq!(check(&variant), clean, "{}", variant.escape_ascii());
    }

    let windows = check(encoding_rs::WINDOWS_1252.encode(CLEAN).0);
    assert_eq!(windows.results, clean.results);
    windows.assert_says(1, "read as Windows-1252");
}

#[test]
fn what_stands_above_the_rows() {
    let expected = check(format!("\n\n{CLEAN}")).results;
    let semicolons = CLEAN.replace("n,", "n;").replace("e,", "e;");
    for (above, rows) in [
        ("Open files, by day\nevent,id\n", CLEAN),
        ("Open files\n,,\n", CLEAN),
        ("Files, 2024;;\nevent;id\n", &semicolons),
        ("\u{feff}sep=;\r\nevent;id\n", &semicolons),
        ("\"sep=:\"\n\n", &semicolons.replace(';', ":")),
    ] {
        assert_eq!(check(format!("{above}{rows}")).results, expected, "{above}");
    }
    assert_eq!(check("sep=;\nopen;a\nclose;a\n").errors, "");
}

#[test]
fn joined_files() {
    let (first, second) = ("\u{feff}open,é\r\n", "\u{feff}\"close\",é\r\n");
    let encodings: [fn(&str) -> Vec<u8>; 3] =
        [|it| it.into(), |it| utf16(it, u16::to_le_bytes), |it| utf16(it, u16::to_be_bytes)];
    for (a, b) in encodings.iter().flat_map(|a| encodings.iter().map(move |b| (a, b))) {
        let parts = [a(first), b(second), a(second)];
        let run = check(parts.concat());
        assert_eq!((run.places(), &*run.errors), ((1, vec!["line 3"]), ""));
        assert_eq!(check(parts.map(|part| gzip(&part)).concat()), run);
    }
}

#[test]
fn a_block_may_end_anywhere() {
    let rows = "\u{feff}open,\"😀\r\n\"\"é\"\r\n\u{feff}close,😀\r\r\nsync\r";
    let expected = check(format!("\n{rows}"));
    assert_eq!(expected.places(), (1, vec!["line 4", "end of log"]));
    for short in 0..rows.len() {
        // The first read takes four bytes, and the next 64 KiB.
        let padded = |units: usize| format!("{}\n{rows}", " ".repeat(units - short));
        assert_eq!(check(padded(4 + (64 << 10))), expected, "{short}");
        assert_eq!(check(utf16(&padded(2 + (32 << 10)), u16::to_le_bytes)), expected, "{short}");
    }
}

#[test]
fn cells_are_those_that_the_csv_crate_reads() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut compared = 0;
    for _ in 0..3_000 {
        let cell: String = (0..rng.usize(1..9))
            .filter_map(|_| rng.choice(*b"ab\"\"\",\n;").map(char::from))
            .collect();
        let log = format!("sync,x\nwrite,{cell}");
        let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(log.as_bytes());
        let id = reader.records().next().unwrap().unwrap()[1].trim().to_owned();
        let run = check(format!("nonce,x\nwrite,{cell}"));
        if id.is_empty() || run.errors.contains("never closed") {
            assert_eq!(run.status, 2, "{cell:?}");
        } else {
            assert!(
                run.results.starts_with(&format!("line 2: got `Write({id:?})`")),
                "{cell:?}: {run:?}"
            );
            compared += 1;
        }
    }
    assert!(compared > 1_000, "{compared}");
}

#[test]
fn json_lines_need_no_option() {
    let log = "starting up\n{\"open\":\"a,\"}\n\n{\"stat\":1}\n\u{feff}{\"close\":\"C:\\\\\"}\n{\"close\":\"a,\"}";
    let run = check(log);
    assert_eq!(run.places(), (1, vec!["line 5"]));
    assert!(run.results.contains(r#"Close("C:\\")"#), "{run:?}");
    run.assert_says(1, "unknown events: 2, the first \"starting up\" on line 1");
}

#[test]
fn the_command_line() {
    let path = saved("named.csv.gz", gzip(b"close,a\n"));
    assert_eq!(check_with(&[path.to_str().unwrap()], "").places(), (1, vec!["line 1"]));
    check_with(&["no such file"], "").assert_says(2, "error: no such file: ");
    check_with(&["-", "-"], "").assert_says(2, "only once");
    check_with(&["--jsno"], "").assert_says(2, "--jsno");
    let help = check_with(&["--help"], "close,a");
    assert!(help.status == 0 && help.results.contains("--json"));
}

#[test]
fn plain_text_appended_to_utf16() {
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        let wide = |text: &str| utf16(&format!("\u{feff}{text}"), bytes);
        let long = "write,é\n".repeat(10_000) + "close,b\n";
        for appended in ["close,b", "close,é\r\nclose,b\r\n", &long] {
            let log = [wide("open,é\r\n"), appended.into()].concat();
            assert_eq!(check(log), check(format!("open,é\n{appended}")));
        }
        let log = [wide("open,a\n"), "close,a\n".into(), wide("close,a\n")].concat();
        assert_eq!(check(log).places(), (1, vec!["line 3"]));

        let prose = "上海市の記録です。".repeat(100);
        for log in [format!("{prose}\nclose,\"a\n{prose}\"\n失敗"), "sync\n上".into()] {
            assert_eq!(check(wide(&log)), check(&log));
        }
    }
}

#[test]
fn a_joined_file_without_a_last_line_end() {
    for log in [
        "open,a\nclose,a\u{feff}write,a\n",
        "open,a\nclose,\"a\"\u{feff}\"write\",a\u{feff}",
        "open,a\n\u{feff}\u{feff}close,a\u{feff}sync\u{feff}write,a",
        "{\"open\":\"a\\\"\"}\n{\"close\":\"a\\\"\"}\u{feff}{\"write\":\"a\"}\n",
    ] {
        for run in [check(log), check(utf16(log, u16::to_le_bytes))] {
            assert_eq!((run.places(), &*run.errors), ((1, vec!["line 2"]), ""), "{log}");
            assert!(run.results.contains("got `Write(\"a\")`"), "{run:?}");
        }
    }
    for log in ["close,\"a\u{feff}b\"", "close,\u{feff}b", "{\"close\":\"\\\"\u{feff}b\"}"] {
        assert!(check(log).results.contains("\\u{feff}b\")`"), "{log}");
    }
}

#[test]
fn a_quote_in_the_first_row_is_read_as_in_any_other() {
    for rows in [
        "open,a;\"b\nclose,a;\"b\n",
        "open;a,\"b\nclose;a,\"b\n",
        "open\t, \"a\nb\"\nclose,\"a\nb\"\n",
        "open\t\"a\nb\"\nclose\t\"a\nb\"\n",
        "\"open\";\"a\nb\"\nclose;\"a\nb\"\n",
        "  {\"open\":\"a,\"}\n  {\"close\":\"a,\"}\n",
    ] {
        let run = check(rows);
        assert_eq!((run.places(), &*run.errors), ((0, vec![]), ""), "{rows}");
    }
    check("arguments: a,\"b\n{\"close\":\"a\"}\n{\"nonce\":\"a\"}\n")
        .assert_says(0, "line 1: a quoted field swallows line 2");
}
