//! Logs that are out of order, and several files.

use nomre::logs::Time;
use nomre::nomre;
use serde::Deserialize;
use serde_json::Value;

use crate::{Io, LOG, Run, check_with, gzip, saved};

#[derive(Deserialize)]
enum Kind {
    Ask,
    Work,
    Reply,
}

#[derive(Deserialize)]
struct Call {
    at: Time,
    kind: Kind,
    id: u32,
}

nomre! {
    static CALLS: Calls = for Call;
        match {
            Call { kind: Kind::Ask, id, .. } => Ask(id),
            Call { kind: Kind::Work, id, .. } => Work(id),
            Call { kind: Kind::Reply, id, .. } => Reply(id),
        }
        time |call| call.at.0;
        rule answered = each <i: u32. Ask(i) Work(i)* Reply(i)>[within 1h];
}

/// The second, the kind and the id.
type Row = (u64, &'static str, u32);

/// A header and the rows, so the first is on line 2.
fn log(rows: &[Row]) -> String {
    let rows =
        rows.iter().map(|(second, kind, id)| format!("{},{kind},{id}\n", 1_700_000_000 + second));
    String::from("at,kind,id\n") + &rows.collect::<String>()
}

fn calls(arguments: &[&str], rows: &[Row]) -> Run {
    Run::of(CALLS.monitor(), arguments, log(rows), |it| it.run(|row| row.read::<Call>()))
}

/// Cases of three rows that overlap in time, one case after the other.
fn grouped(cases: u32, pace: u64) -> Vec<Row> {
    let case = |id| {
        [(0, "Ask"), (10, "Work"), (20, "Reply")]
            .map(|(at, kind)| ((at + u64::from(id)) * pace, kind, id))
    };
    (0..cases).flat_map(case).collect()
}

/// One case after the other, ten seconds from row to row.
fn in_order(cases: u32) -> Vec<Row> {
    let kinds = ["Ask", "Work", "Reply"];
    (0..3 * cases)
        .map(|at| (100_000 + 10 * u64::from(at), kinds[at as usize % 3], at / 3))
        .collect()
}

#[test]
fn an_export_that_is_newest_first_or_grouped_by_case_is_refused() {
    let reversed = |rows: Vec<Row>| rows.into_iter().rev().collect::<Vec<_>>();
    let newest_case_first = in_order(50).rchunks(3).flatten().copied().collect();
    for (rows, line) in [
        (reversed(in_order(1)), 3),
        (reversed(in_order(500)), 3),
        (newest_case_first, 5),
        (grouped(2, 60), 5),
        (grouped(3, 1), 5),
        (grouped(500, 60), 5),
        (
            (0..3)
                .flat_map(|id| [(id.into(), "Ask", id), (600 + u64::from(id), "Reply", id)])
                .collect(),
            4,
        ),
    ] {
        let run = calls(&[], &rows);
        run.assert_says(2, &format!("error: the sample: line {line}: time goes back"));
        run.assert_says(2, "check it with `--sort`");
        calls(&["--sort"], &rows).assert_finds(&[]);
    }
    calls(&["--reorder", "5s"], &grouped(500, 60)).assert_says(2, "check it with `--sort`");
}

#[test]
fn jitter_and_a_wild_time_are_warned_of_with_the_line() {
    for cases in [2, 100] {
        let mut rows = in_order(cases);
        rows.iter_mut().skip(1).step_by(3).for_each(|row| row.0 -= 12);
        calls(&[], &rows).assert_says(0, "line 3: the time is 2s before that of line 2");

        for at in 0..6 {
            for (wild, line) in [(0, at + 2), (90_000_000, at + 3)] {
                let mut rows = in_order(cases);
                rows[at].0 = wild;
                let run = calls(&[], &rows);
                let is_step = (3..rows.len() + 2).contains(&line);
                assert!(
                    run.status < 2 && run.errors.contains(&format!("line {line}: ")) == is_step,
                    "{run:?}"
                );
            }
        }
    }
    // A clock that was set, soon after the start or later.
    for set_at in [9, 150] {
        let mut rows = in_order(100);
        rows[..set_at].iter_mut().for_each(|row| row.0 += 5_000_000);
        calls(&[], &rows).assert_says(0, "rows at which time goes back: 1");
    }
}

#[test]
fn sorted_rows_keep_their_lines_and_ties_keep_their_order() {
    let rows = [
        (7_300, "Reply", 1),
        (5, "Ask", 2),
        (5, "Work", 2),
        (5, "Reply", 2),
        (0, "Ask", 1),
        (9_000, "Ask", 3),
    ];
    let run = calls(&["--sort"], &rows);
    run.assert_finds(&["line 2", "end of log"]);
    assert!(
        run.results.contains("since line 6)") && run.results.contains("since line 7)"),
        "{run:?}"
    );

    let json = calls(&["--sort", "--json"], &rows).results;
    let first: Value = serde_json::from_str(json.lines().next().unwrap()).unwrap();
    assert_eq!([&first["line"], &first["index"], &first["began"]], [2, 2, 6]);
    assert!(first["message"].as_str().unwrap().ends_with("since line 6)"), "{first}");
    let pretty = calls(&["--sort", "--pretty"], &rows).results;
    assert!(
        pretty.contains("2 | 1700007300,Reply,1") && pretty.contains("6 | 1700000000,Ask,1"),
        "{pretty}"
    );
}

#[test]
fn reordering_gives_what_sorting_does_and_names_rows_that_are_later_still() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut rows: Vec<Row> = (0..3_000)
        .map(|at| (at / 2, ["Ask", "Work", "Reply"][rng.usize(..3)], rng.u32(..9)))
        .collect();
    rows.sort_by_cached_key(|row| row.0 + rng.u64(..=5));
    let sorted = calls(&["--sort"], &rows);
    assert!(sorted.results.lines().count() > 500 && sorted.errors.is_empty());
    assert_eq!(calls(&["--reorder", "5s"], &rows), sorted);

    let rows = [(0, "Ask", 1), (10, "Work", 1), (20, "Work", 1), (30, "Reply", 1), (12, "Work", 1)];
    let run = calls(&["--reorder=5s"], &rows);
    run.assert_says(0, "line 6: the row is 18s late");
    run.assert_says(0, "too late to be put in order: 1 in all");
    for delay in ["5", "-5s", "soon"] {
        calls(&["--reorder", delay], &rows).assert_says(2, "a number with a unit");
    }
    check_with(&["--sort"], "sync").assert_says(2, "need rules that take the time");
}

#[test]
fn reordering_takes_memory_for_the_delay_alone() {
    let peak = |cases| {
        let mut rows = in_order(cases);
        rows.chunks_mut(3).for_each(|case| case.swap(0, 1));
        // One wild time must not make the rest wait for it, or go unsorted.
        rows.insert(30, (90_000_000, "Ask", u32::MAX));
        let log = log(&rows);
        let arguments = ["--reorder", "1m", "--open-ended"];
        let check =
            || Run::of(CALLS.monitor(), &arguments, &log, |it| it.run(|row| row.read::<Call>()));
        allocation_counter::measure(|| assert_eq!(check().places(), (0, vec![]))).bytes_max
    };
    let (few, many) = (peak(4_000), peak(20_000));
    assert!(many < few + 8_000, "{few} {many}");
}

#[test]
fn files_are_merged_by_time_if_the_rules_know_it() {
    let a = saved(
        "merged-a.csv",
        log(&[(0, "Ask", 1), (20, "Reply", 2), (30, "Ask", 3), (9_000, "Reply", 1)]),
    );
    let b = saved("merged-b.gz", gzip(b"{\"at\":1700000010,\"kind\":\"Ask\",\"id\":2}\n{\"at\":1700000030,\"kind\":\"Reply\",\"id\":3}\n{\"at\":1700009001,\"kind\":\"Ask\",\"id\":4}"));
    let [a, b] = [&a, &b].map(|path| path.to_str().unwrap());
    for order in [None, Some("--sort"), Some("--reorder=1m")] {
        let run = calls(&[a, b].into_iter().chain(order).collect::<Vec<_>>(), &[]);
        let lines: Vec<_> = run.results.lines().collect();
        let [overdue, unfinished] = lines[..] else { panic!("{run:?}") };
        assert!(
            overdue.starts_with(&format!("{a}: line 5: overdue"))
                && overdue.ends_with(&format!("since line 2 of {a})"))
        );
        assert!(
            unfinished.starts_with("end of log: ")
                && unfinished.ends_with(&format!("since line 3 of {b})"))
        );
    }
    let json = calls(&[a, b, "--json"], &[]).results;
    let files: Vec<_> = json
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap()["file"].take())
        .collect();
    assert_eq!(files, [a, b]);
    assert!(calls(&[a, b, "--pretty"], &[]).results.contains(&format!("{b}:3:1")));

    let backwards =
        saved("merged-c.csv", log(&[(500, "Ask", 7), (400, "Ask", 8), (300, "Ask", 9)]));
    calls(&[a, backwards.to_str().unwrap()], &[])
        .assert_says(2, "merged-c.csv: line 3: time goes back");
}

#[test]
fn files_are_read_in_turn_otherwise() {
    let paths = [
        ("turn-a", "open,f\nnonce,1\n"),
        ("turn-b", ""),
        ("turn-c", "close;f\nnonce;1\n"),
        ("turn-d", "f,close\n"),
    ];
    let paths = paths.map(|(name, log)| saved(name, log).to_str().unwrap().to_owned());
    let [a, b, c, d] = paths.each_ref().map(String::as_str);
    let run = check_with(&[a, b, c], "");
    assert!(
        run.results.starts_with(&format!("{c}: line 2: "))
            && run.results.contains(&format!("seen at line 2 of {a}"))
    );
    assert_eq!((run.status, run.errors), (1, format!("warning: {b}: the log has no rows\n")));
    check_with(&[a, d], "").assert_says(2, &format!("{d}: the rows are not recognised"));
    check_with(&[a, "no such file"], "").assert_says(2, "error: no such file: ");

    let mut calls = 0;
    let run = Run::of(LOG.monitor(), &[a, c], "", |checker| {
        checker.run_lines(|line| {
            calls += 1;
            line.parse(|text| Ok::<_, String>(Some(Io::Nonce(text))))
        })
    });
    assert_eq!((run.status, calls), (0, 4));
}

#[test]
fn a_time_clause_puts_rows_in_order_even_without_a_bound() {
    let rule = nomre! { for Call;
        match { Call { kind: Kind::Ask, id, .. } => Ask(id), Call { id, .. } => Reply(id) }
        time |call| call.at.0;
        each <i: u32. Ask(i) Reply(i)>
    };
    let paths = [("clause-a", (9, "Reply", 1)), ("clause-b", (5, "Ask", 1))];
    let [a, b] = paths.map(|(name, row)| saved(name, log(&[row])).to_str().unwrap().to_owned());
    crate::run!(rule, Call, "", &a, &b).assert_finds(&[]);
    crate::run!(rule, Call, log(&[(9, "Reply", 1), (5, "Ask", 1)]), "--sort").assert_finds(&[]);
    let grouped: Vec<_> = grouped(9, 60).into_iter().filter(|row| row.1 != "Work").collect();
    crate::run!(rule, Call, log(&grouped)).assert_finds(&[]);
}
