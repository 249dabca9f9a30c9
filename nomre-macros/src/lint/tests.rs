//! Which patterns are warned of. `tests/ui/by_rustc/rules_that_check_less.rs` has the places.

use crate::tests::resolve;

/// The text of the pattern's only warning.
fn warning(pattern: &str) -> Option<String> {
    let (block, programs, mut errors) = resolve(pattern);
    super::block(&block, &programs, &mut errors);
    let mut warnings = errors.take_warnings();
    assert!(warnings.len() <= 1, "{pattern}");
    warnings.pop().map(|it| it.message)
}

#[track_caller]
fn assert_warns(words: &str, patterns: &[&str]) {
    for pattern in patterns {
        let warning = warning(pattern);
        assert!(warning.as_ref().is_some_and(|it| it.contains(words)), "{pattern}: {warning:?}");
    }
}

#[track_caller]
fn assert_quiet(patterns: &[&str]) {
    for pattern in patterns {
        assert_eq!(warning(pattern), None, "{pattern}");
    }
}

#[test]
fn sessions_that_nothing_violates() {
    assert_warns(
        "each event can start a complete session afresh",
        &[
            "each <o. Paid(o)>",
            "each <o. Paid(o) | Refund(o, _)>",
            "each <o. Paid(o)? Refund(o)?>",
            "each <k. A(k) B(k) | A(k) | B(k)>[within 5s]",
            "for E; each <o: u64. Paid { order: o, .. }>",
        ],
    );
    assert_warns(
        "in any order and number",
        &[
            "each <k. (A(k) | B(k))*>",
            "each <n. Beat(n){1,}>[every 5s]",
            "each <k. A(k) _*>",
            "each <p, f. Open(p, f) (Open(p, f) | Exit(p) | Tick)*>",
        ],
    );
}

#[test]
fn sessions_that_something_violates() {
    assert_quiet(&[
        "each <new n. Nonce(n)>",
        "each <n. Nonce(n)>[for 5m]",
        "each <f. Open(f) Write(f)*>",
        "each <o. Paid(o) Refund(o)?>",
        "each <n. Join(n) Beat(n)*>[every 5s]",
        "each <c, i. Create(c, i) Next(i)* Update(c)*>",
        "each <k. A(k) !Error*>",
        "each <k. A(k) (Tick Tick)*>",
        "each <k. A(k){2,}>",
        "each <k. A(k){2}>",
        "each <k. Pair(k, k)>",
        "each <k. <n. Set(k, n)>>",
        "each <k. <new n. Set(k, n)>*>",
        "free me; each <k. From(k, me)>",
        "each <p. Spawn(_, p) Spawn(p, _)*>",
        "each <k. A(k, _) | A(k) B(k)>",
        "for E; each <k. Reply(k, 200..=299)>",
        "for E; each <k. Write(k, n)[if *n > 0]*>",
        "for E; let most: u8; each <k. (A(k))[if most > 0]>",
    ]);
}

#[test]
fn sequences_that_match_everything() {
    assert_warns(
        "reads whatever the rest would refuse",
        &["(Open Close | _)*", "_* (A B)? _*", "for E; rule r = (<f. Open(f) Close(f)> | _)*;"],
    );
    assert_quiet(&[
        "_*",
        "A*",
        "(A | B)*",
        "<n. n>*",
        "!Error*",
        "_* A _*",
        "(Open Close | !Open)*",
        "(<n. n> | _)*",
        "for E; let n: u32 = 0; (A[do n += 1] | !A)*",
    ]);
}

#[test]
fn what_can_never_happen() {
    assert_warns("no events complete its body", &["never <k. A(k) 0>", "never (1)"]);
    assert_warns(
        "sees only the events that its atoms fit",
        &["never (!Ok)", "never (Open !Open)", "never <k. A(k) !A(k)>", "never (_ _)"],
    );
    assert_quiet(&[
        "never (A)",
        "never (A*)",
        "never (A _)",
        "never <k. A(k) !B(k)>",
        "never <k. A(k) !A(k)*>[for 5s]",
        "never (<n. A(n) !A(n)>)",
        "never <k. A(k, _) !A(_, k)>",
        "for E; never <k. A(k, _) !A(k, 0)>",
    ]);
}

#[test]
fn a_fresh_start_that_defeats_a_count() {
    assert_warns(
        "resets the count; add `[once]`",
        &[
            "each <u. Fail(u){1,2}>[every 1m]",
            "each <u. Fail(u){1,3} Lock(u)?>",
            "each <u. Fail(u){2,3}>",
            "each <k. (Try(k) Fail(k)){1,3}>",
            "each <k. Try(k) Try(k){0,2} Done(k)?>",
        ],
    );
    assert_quiet(&[
        "each <u. Fail(u){1,3} Ok(u)>",
        "each <r. Request(r) Retry(r){0,2}>",
        "each <k. (A(k){1,2} B(k))*>",
        "each <k. (A(k) B(k){0,3})*>",
        "each <k. (A(k) B(k))?>",
        "each <k. (A(k) | B(k) C(k))?>",
        "each <k. A(k) (A(k) B(k)){0,2}>",
        "each <k. A(k){1,2} & B(k)>",
        "each <new u. Fail(u){1,2}>",
        "each <u. Fail(u){1,2}>[for 1m]",
    ]);
}

#[test]
fn a_fresh_start_that_defeats_a_guard_or_a_variable() {
    assert_warns(
        "gets round `[if ",
        &[
            "for E; let last: u64 = 0; each <c. Data(c, n)[if *n > last][do last = *n]{1,}>",
            "for E; let last: u64 = 0; each <c. Data(c, n)[do last = *n] Data(c, n)[if *n > last][do last = *n]*>",
            "for E; let left: u8 = 3; each <c. Try(c)[if left > 0][do left -= 1]*>",
            "for E; let seen: Vec<u8> = Vec::new(); each <c. Use(c, n)[if !seen.contains(n)][do seen.push(*n)]*>",
            "for E; let open: u8 = 0; each <c. (Ask(c)[if open < 3][do open += 1] | Reply(c)[if open > 0][do open -= 1])*>",
            "for E; each <c. Data(c, _) Data(c, n)[if *n > 0]* End(c)?>",
        ],
    );
    assert_warns(
        "resets `sum`",
        &["for E; let sum: u64 = 0; each <c. (Pay(c, n)[do sum += *n]{1,})[if sum <= 100]>"],
    );
}

#[test]
fn a_fresh_start_that_defeats_neither() {
    assert_quiet(&[
        // The session is not complete in between, or another letter starts it.
        "for E; let last: u64 = 0; each <c. Data(c, n)[if *n > last][do last = *n]{1,} Close(c)>",
        "for E; let last: u64 = 0; each <c. Open(c) Data(c, n)[if *n > last][do last = *n]*>",
        "for E; let last: u64 = 0; each <c. Msg(c, 0) Msg(c, n @ 1..)[if *n > last][do last = *n]*>",
        // The variable never changes, or is back at its first value.
        "for E; let most: u64; each <c. Data(c, n)[if *n < most]*>",
        "for E; let n: u8 = 0; each <c. (Data(c)[do n += 1]* End(c, m)[if *m == n][do n = 0])*>",
        "for E; let n: u8 = 0; each <f. (Open(f)[do n = 0] Write(f)[if n < 3][do n += 1]* Close(f))*>",
        "for E; let d: u8 = 0; each <l. (Lock(l)[if d < 9][do d += 1] | Unlock(l)[if d > 0][do d -= 1])*[if d == 0]>",
        "for E; let d: u8 = 1; each <l. (Lock(l) (Lock(l)[do d += 1] | Unlock(l)[if d > 1][do d -= 1])* Unlock(l)[if d == 1])*>",
        // The fresh run can do nothing that the old one cannot.
        "for E; let sum: u64 = 0; each <a. (Pay(a, n)[do sum += *n] | Take(a, n)[if *n <= sum][do sum -= *n])*>",
        "for E; let s: Vec<u8> = vec![]; each <a. (Push(a, n)[do s.push(*n)] | Pop(a, n)[if s.last() == Some(n)][do s.pop();])*>",
        "for E; let n: u8 = 0; each <k. (A(k)[do n += 1]{1,})[if n >= 3]>",
    ]);
}

#[test]
fn once_is_the_cure() {
    assert_quiet(&[
        "each <o. Paid(o)>[once]",
        "each <u. Fail(u){1,2}>[every 1m][once]",
        "for E; let last: u64 = 0; each <c. Data(c, n)[if *n > last][do last = *n]{1,}>[once]",
        "for E; never <k. Get(k)>[over 1s if count() > 9]",
    ]);
    assert_warns("in any order and number", &["each <k. A(k)*>[once]"]);
}

#[test]
fn repetition_that_seems_lazy() {
    assert_warns("is not lazy", &["never <c. A(c) _*? B(c)>", "A?? B", "A{1,}? B", "A{0,3}? B"]);
    assert_quiet(&["(A*)? B", "(A{2,})? B", "A{2}? B", "A{2,3}? B", "A?* B", "A*[within 1s]? B"]);
}
