//! Coverage, names, lengths and errors.

use std::collections::HashSet;

use nomre::generate::{Error, Generator};
use nomre::{Pattern, Trace, nomre};

use super::{count, traces, with_letter};

static RETRIES: Pattern =
    nomre!(each <r. Req(r) Ack(r) Data(r){6} (Done(r) | Fail(r) Retry(r) Done(r))>);

fn share(traces: &[Trace], holds: impl Fn(&Trace) -> bool) -> usize {
    100 * traces.iter().filter(|trace| holds(trace)).count() / traces.len()
}

#[test]
fn the_long_branch_of_a_session_comes_often() {
    assert!(share(&traces(RETRIES, 200), |trace| count(trace, "Fail") > 0) > 25);
}

#[test]
fn every_transition_within_reach_is_taken() {
    // Tossing a coin at each step would get to the end once in a million traces.
    let sessions =
        nomre!(each <s. Begin(s) (Step(s) (Left(s) | Right(s))?){0,20} (Quit(s) | Abort(s))>);
    let ladder = nomre!(each <s. Begin(s) (Quit(s) | Step(s){1,29} Abort(s) | Step(s){30} Top(s))>);
    let mut ends = HashSet::new();
    for trace in traces(ladder, 100) {
        for end in trace.iter().filter(|it| !matches!(it.as_letter(), Some("Begin" | "Step"))) {
            let before = trace.iter().take_while(|it| !std::ptr::eq(*it, end));
            let own: Vec<_> = before.filter(|it| it.names() == end.names()).collect();
            let steps = own.iter().rev().take_while(|it| it.as_letter() == Some("Step")).count();
            ends.insert((steps, end.as_letter().unwrap().to_owned()));
        }
    }
    assert_eq!(ends.len(), 31, "{ends:?}");
    assert!(
        traces(sessions, 300).iter().any(|it| count(it, "Begin") == 1 && count(it, "Step") == 20)
    );
    assert!(traces(nomre!(A{0,30} B?), 100).iter().any(|it| count(it, "A") == 30));

    let generator = Generator::new(&nomre!((A | B{30} C) <n. n?>)).unwrap().max_length(34);
    assert!(generator.words(1).take(100).any(|word| word.len() == 34));
}

#[test]
fn events_for_several_sessions_and_for_inner_names_come_too() {
    let pattern = nomre!(each <p, f. Open(p, f)
        (<new t. Ask(p, f, t) Answer(t)> | Sync)* (Close(p, f) | Exit(p))>);
    let all = traces(pattern, 100);
    for letter in ["Answer", "Sync", "Close", "Exit"] {
        assert!(share(&all, |trace| count(trace, letter) > 0) > 25, "{letter}");
    }
    let ends = |trace: &Trace| count(trace, "Close") + count(trace, "Exit");
    assert!(all.iter().any(|trace| ends(trace) < count(trace, "Open")), "no `Exit` ends two");
}

#[test]
fn both_roles_of_one_letter_are_served() {
    let pattern = nomre!(each <p. Start(p) (Send(p, _) | Send(_, p))* Stop(p)>);
    let differ =
        |trace: &Trace| with_letter(trace, "Send").any(|it| it.names()[0] != it.names()[1]);
    assert!(share(&traces(pattern, 100), differ) > 25);
}

#[test]
fn keys_come_again_unless_they_are_new() {
    let repeats = |trace: &Trace| {
        with_letter(trace, "Open").collect::<HashSet<_>>().len() < count(trace, "Open")
    };
    assert!(share(&traces(nomre!(each <f. Open(f) Close(f)>), 100), repeats) > 30);
    assert!(share(&traces(nomre!(<f. Open(f) Close(f)>*), 100), repeats) > 30);
    assert_eq!(share(&traces(nomre!(each <new f. Open(f) Close(f)>), 100), repeats), 0);
}

#[test]
fn live_sessions_share_either_part_of_their_keys() {
    let pattern = nomre!(each <p, f. Open(p, f) Close(p, f)>);
    for part in [0, 1] {
        let shares = |trace: &Trace| {
            let mut monitor = pattern.monitor();
            trace.iter().any(|event| {
                monitor.step(event).unwrap();
                let sessions = monitor.sessions();
                let parts: HashSet<_> = sessions.iter().map(|it| &it.keys()[part]).collect();
                parts.len() < sessions.len()
            })
        };
        assert!(share(&traces(pattern, 100), shares) > 25);
    }
}

#[test]
fn keys_may_equal_each_other_or_a_free_name() {
    let to_itself = |trace: &Trace| trace.first().is_some_and(|it| it.names()[0] == it.names()[1]);
    assert!(traces(nomre!(each <a, b. Send(a, b) Send(b, a)>), 100).iter().any(to_itself));

    // `Open(root)` goes to the session with that key, so no other can be finished.
    let pattern = nomre!(free root; each <f. Open(f) Open(root)>).with(["s"]);
    let generator = Generator::new(&pattern).unwrap();
    assert!(generator.traces(1).take(20).all(|trace| pattern.is_match(&trace)));
}

#[test]
fn traces_keep_to_the_length_unless_none_is_that_short() {
    let lengths = |pattern: Pattern, most| -> HashSet<_> {
        let generator = Generator::new(&pattern).unwrap().max_length(most);
        generator.traces(1).take(100).map(|trace| trace.len()).collect()
    };
    assert_eq!(lengths(RETRIES, 20).iter().max(), Some(&20));
    assert_eq!(lengths(nomre!(each <f. Open(f) (Tick Tick)* Close(f)>), 9).iter().max(), Some(&9));
    assert_eq!(lengths(RETRIES, 3).iter().max(), Some(&9));
    assert_eq!(lengths(RETRIES, 0), HashSet::from([0]));
    assert_eq!(lengths(nomre!(A{40}), 5), HashSet::from([40]));
    assert_eq!(lengths(nomre!(A B?), 32), HashSet::from([1, 2]));
}

#[test]
fn a_never_gets_traces_that_stop_just_short() {
    let all = traces(nomre!(never <u. Fail(u){5} Success(u)>), 100);
    assert!(all.iter().any(|it| count(it, "Fail") >= 5));
    assert!(share(&all, |trace| count(trace, "Success") > 0) > 25);
}

#[test]
#[expect(deprecated, reason = "one pattern ignores its own atom")]
fn what_cannot_be_generated_is_an_error() {
    let error = |pattern: Pattern| Generator::new(&pattern).map(drop).unwrap_err();
    assert_eq!(error(nomre!(each <f. Open(f) 0>)), Error::NoTrace);
    assert_eq!(error(nomre!(ignore Close; each <f. Open(f) Close(f)>)), Error::NoTrace);
    assert_eq!(error(nomre!(each <f. Open(f) !Open(f)>)), Error::NoTrace);
    assert_eq!(error(nomre!(never <f. Panic(f)>)), Error::NoTrace);
    assert_eq!(error(nomre!(((A B)[for 2s] C)[within 1s])), Error::NoTrace);
    assert_eq!(traces(nomre!(1), 2), [Trace::default(), Trace::default()]);
}
