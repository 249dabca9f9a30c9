//! `--state`, which carries sessions from one log into the next.

use std::path::PathBuf;

use fastrand::Rng;
use nomre::logs::Time;
use nomre::{Limits, nomre};

use crate::{Io, LOG, Run, check_with, run, saved};

/// A path at which there is no file, in a folder of its own.
fn fresh(name: &str) -> String {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("state-{name}"));
    let _absent = std::fs::remove_dir_all(&folder);
    std::fs::create_dir(&folder).unwrap();
    folder.join("state.json").to_str().unwrap().to_owned()
}

fn file(name: &str, log: &str) -> String {
    saved(name, log).to_str().unwrap().to_owned()
}

#[test]
fn a_session_goes_on_and_is_reported_with_its_earlier_file() {
    let state = fresh("earlier");
    let monday = file("state-monday.csv", "open,a\nnonce,n\nopen,b\nopen,c\n");
    check_with(&["--state", &state, &monday], "").assert_finds(&[]);

    let tuesday = check_with(&["--state", &state], "close,a\nopen,b\nnonce,n\nopen,d\n");
    tuesday.assert_finds(&["line 2", "line 3"]);
    assert!(tuesday.results.contains(&format!("since line 3 of {monday})")), "{tuesday:#?}");
    assert!(tuesday.results.contains(&format!("line 2 of {monday}")), "{tuesday:#?}");

    let before = std::fs::read(&state).unwrap();
    let pretty = check_with(&["--state", &state, "--last", "--pretty"], "close,b\n");
    assert!(pretty.results.contains(&format!("line 4 of {monday}: began here")), "{pretty:#?}");
    let json = check_with(&["--state", &state, "--last", "--json"], "close,b\nclose,d\n");
    let object: serde_json::Value = serde_json::from_str(&json.results).unwrap();
    assert_eq!((&object["began_file"], &object["began"]), (&monday.into(), &4.into()));
    // Both files are called `the sample`.
    let last = check_with(&["--state", &state, "--last"], "close,b\nclose,c\n");
    last.assert_finds(&["end of log"]);
    assert!(last.results.contains("since line 4 of the sample, 1 check ago"), "{last:#?}");
    assert_eq!(std::fs::read(&state).unwrap(), before);
}

#[derive(Debug, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
enum Timed {
    Ask(Time, u32),
    Part(Time, u32, u8),
    Reply(Time, u32),
}

nomre! {
    static TIMED: TimedRules = for Timed;
        time |(Timed::Ask(at, _) | Timed::Part(at, ..) | Timed::Reply(at, _))| at.0;
        rule answered = let last: u8 = 0;
            each <id: u32. Ask(_, id) Part(_, id, n)[if *n > last][do last = *n]* Reply(_, id)>[within 9s];
        rule busy = never <id: u32. Part(_, id, n)>[over 20s if sum(*n) > 12][once per 5s];
        rule unique = each <new id: u32. Reply(_, id)>;
}

/// Results with each line of a part given as that of the whole, whose parts begin after these lines.
fn as_whole(results: &str, own: usize, parts: &[(String, usize)]) -> String {
    let mut pieces = results.split("line ");
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let (number, rest) = piece.split_at(piece.find(|c: char| !c.is_ascii_digit()).unwrap());
        let earlier = parts
            .iter()
            .find_map(|(name, start)| Some((rest.strip_prefix(&format!(" of {name}"))?, *start)));
        let (rest, start) = earlier.unwrap_or((rest, own));
        text += &format!("line {}{rest}", start + number.parse::<usize>().unwrap());
    }
    text
}

#[test]
fn a_log_in_parts_reports_what_it_does_whole() {
    let mut rng = Rng::with_seed(1);
    for round in 0..30 {
        let row = |second| {
            let (at, id) = (format!("2024-05-01T12:00:{second:02}Z"), rng.u8(..5));
            match rng.u8(..4) {
                0 => format!("ask,{at},{id}\n"),
                1 => format!("reply,{at},{id}\n"),
                _ => format!("part,{at},{id},{}\n", rng.u8(..9)),
            }
        };
        let rows: Vec<_> = (0..45).map(row).collect();
        let order = ["--plain", "--reorder=3s", "--sort"][round % 3];
        let whole = run!(TIMED, Timed, rows.concat(), order);
        let (state, cuts) = (fresh("parts"), [0, rng.usize(1..20), rng.usize(20..45), 45]);
        let (mut results, mut parts) = (String::new(), Vec::new());
        for cut in cuts.windows(2) {
            let name =
                file(&format!("state-part-{}.csv", parts.len()), &rows[cut[0]..cut[1]].concat());
            let end = if cut[1] == 45 { "--last" } else { "--plain" };
            let part = run!(TIMED, Timed, "", order, "--state", &state, end, &name);
            assert!(
                part.status == u8::from(!part.results.is_empty()) && part.errors.is_empty(),
                "{part:#?}"
            );
            results += &as_whole(&part.results, cut[0], &parts);
            parts.push((name, cut[0]));
        }
        assert!(whole.status == 1 && results == whole.results, "{results}\n{}", whole.results);
    }
}

#[test]
fn a_log_that_begins_before_the_last_one_ended_gets_a_warning() {
    let (state, log) =
        (fresh("overlap"), "ask,2024-05-01T12:00:00Z,1\nreply,2024-05-01T12:00:02Z,1\n");
    run!(TIMED, Timed, log, "--state", &state).assert_finds(&[]);
    run!(TIMED, Timed, log, "--state", &state, "--reorder=5s")
        .assert_says(1, "line 1: the time is 2s before");
}

#[test]
fn the_state_stays_as_it_was_unless_the_log_gets_a_verdict() {
    let state = fresh("kept");
    check_with(&["--state", &state], "open,a\nclose\n").assert_says(2, "line 2");
    assert!(!std::fs::exists(&state).unwrap());
    check_with(&["--state", &state], "open,a\n").assert_finds(&[]);
    let before = std::fs::read(&state).unwrap();
    check_with(&["--state", &state], "close,a\nclose\n").assert_says(2, "line 2");
    check_with(&["--state", &state, "--strict"], "close,a\nodd,b\n").assert_says(2, "`--strict`");
    check_with(&["--state", &state, "absent.csv"], "").assert_says(2, "absent.csv");
    assert_eq!(std::fs::read(&state).unwrap(), before);

    // A file that is replaced, and not written over, stays whole for whoever has it open.
    let old = std::fs::File::open(&state).unwrap();
    check_with(&["--state", &state], "close,a\nclose,a\n").assert_finds(&["line 2"]);
    assert_eq!(std::io::read_to_string(old).unwrap().as_bytes(), before);
    assert_ne!(std::fs::read(&state).unwrap(), before);
    assert_eq!(std::fs::read_dir(PathBuf::from(&state).parent().unwrap()).unwrap().count(), 1);
}

#[test]
fn a_state_that_cannot_be_used_ends_the_run() {
    let state = fresh("damaged");
    check_with(&["--state", &state], "open,a\n").assert_finds(&[]);
    let whole = std::fs::read_to_string(&state).unwrap();
    let of_a_monitor = serde_json::to_string(&LOG.monitor().snapshot()).unwrap();
    for (text, words) in [
        ("", "no state of a log checker"),
        (&whole[..whole.len() / 2], "damaged"),
        (&whole.replace("'a'", "'b'"), "checksum"),
        (&of_a_monitor, "that of a monitor on its own"),
    ] {
        std::fs::write(&state, text).unwrap();
        check_with(&["--state", &state], "close,a\n").assert_says(2, words);
        assert_eq!(std::fs::read_to_string(&state).unwrap(), text);
    }
    check_with(&["--state", &format!("{state}.absent/state")], "open,a\n").assert_says(2, "absent");
    check_with(&["--state", &format!("{state}.typo"), "--last"], "open,a\nclose,a\n")
        .assert_says(2, "no such file");
    check_with(&["--last"], "open,a\n").assert_says(2, "need `--state`");
}

#[test]
fn changed_rules_end_the_run_unless_they_are_allowed() {
    nomre! {
        static NEXT: Next = for Io<'_>;
            rule files = each <f: String. Open(f) Close(f)>;
            rule nonces = each <new n: String. Nonce(n)>;
    }
    let state = fresh("changed");
    check_with(&["--state", &state], "open,a\nnonce,n\n").assert_finds(&[]);
    run!(NEXT, Io, "open,a\n", "--state", &state).assert_says(2, "changed or new: `files`");
    let next =
        run!(NEXT, Io, "open,a\nnonce,n\n", "--state", &state, "--allow-changes", "--strict");
    next.assert_says(1, "changed or new: `files`");
    assert_eq!(next.places().1, ["line 2"]);
    run!(NEXT, Io, "close,a\n", "--state", &state).assert_finds(&[]);
}

#[test]
fn each_log_is_judged_by_its_own_rows_and_losses() {
    let state = fresh("own");
    let files = nomre!(for Io<'_>; each <f: String. Open(f) Close(f)>);
    let check = |log| {
        let monitor = files.monitor().with_limits(Limits::new().sessions(1).shed_oldest());
        Run::of(monitor, &["--state", &state], log, |it| it.run(|row| row.read::<Io>()))
    };
    check("open,a\nopen,b\n").assert_finds(&["line 2"]);
    check("open,c\n").assert_finds(&["line 1"]);
    check("nonce,n\n").assert_says(0, "no rule speaks of any event");
}

#[test]
fn names_that_cannot_be_stored_matter_only_with_a_state() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
    struct Length(usize);

    let state = fresh("names");
    let lengths = nomre!(for Io<'_>; match { Io::Open(f) => Open(Length(f.len())) } each <n: Length. Open(n){2}>);
    run!(lengths, Io, "open,a\nopen,b\n").assert_finds(&[]);
    run!(lengths, Io, "open,a\n", "--state", &state).assert_says(2, "`Deserialize`");
    let vague =
        nomre!(for Io<'_>; match { Io::Open(f) => Open(Length(f.len())) } each <n. Open(n){2}>);
    run!(vague, Io, "open,a\n", "--state", &state).assert_says(2, "declare the type of `n`");
    assert!(!std::fs::exists(&state).unwrap());
}

#[test]
fn an_untyped_pattern_says_that_its_names_can_be_stored() {
    let state = fresh("untyped");
    let check = |log, is_storable| {
        Run::of(
            nomre!(each <f. Open(f) Close(f)>).monitor(),
            &["--state", &state],
            log,
            |checker| {
                let checker = if is_storable { checker.storable() } else { checker };
                checker.run_lines(|line| {
                    line.parse(|text| {
                        text.parse::<nomre::Trace>().map(|it| it.iter().next().cloned())
                    })
                })
            },
        )
    };
    check("Open(1)\n", false).assert_says(2, "`Checker::storable`");
    check("Open(1)\n", true).assert_finds(&[]);
    check("Close(1)\nClose(1)\n", true).assert_finds(&["line 2"]);
}

/// The file is what two checks of `open,a` and `nonce,n` have left. It is never written again.
#[test]
fn the_stored_state_of_version_1_still_opens() {
    let state = fresh("stored");
    std::fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/logs/state-v1.json"), &state)
        .unwrap();
    let run = check_with(&["--state", &state], "close,a\nnonce,n\n");
    run.assert_finds(&["line 2"]);
    assert!(run.results.contains("line 2 of the sample, 2 checks ago"), "{run:#?}");
}
