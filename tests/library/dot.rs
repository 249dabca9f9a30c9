//! Drawings.

use nomre::hds::{Hds, Label};
use nomre::nomre;

fn edges(dot: &str) -> Vec<&str> {
    dot.lines().filter(|line| line.contains("->")).map(str::trim).collect()
}

#[test]
fn a_pattern_draws_with_the_users_names() {
    assert_eq!(
        edges(
            &nomre!(free me; each <f. Open(f, me) <new k. Lock(f, k) !Close(f)* Unlock(k)>>)
                .to_dot()
        ),
        [
            r#"start -> 0 [label="me"];"#,
            r#"0 -> 1 [label="Open(f, me)"];"#,
            r#"1 -> 2 [label="<new k. Lock(f, k)"];"#,
            r#"2 -> 2 [label="!Close(f)"];"#,
            r#"2 -> 3 [label="Unlock(k)>"];"#,
        ]
    );
    assert!(nomre!(for Option<u8>; <n. Some(n @ 1..)>).to_dot().contains("<n. Some(n @ 1..)>\"]"));
}

#[test]
fn bounds_show_where_they_start_run_and_end() {
    let dot = nomre!(each <r. Request(r) Reply(r)>[within 50ms]).to_dot();
    assert_eq!(
        edges(&dot)[1..],
        [r#"0 -> 1 [label="Request(r)\n[within 50ms] starts"];"#, r#"1 -> 2 [label="Reply(r)"];"#]
    );
    assert!(dot.contains(r#"1 [label="q1\n[within 50ms]\n{r}"];"#), "{dot}");

    let dot = nomre!((A B)[for 5s] C).to_dot();
    let labels: Vec<_> = edges(&dot)[1..].iter().filter_map(|it| it.split('"').nth(1)).collect();
    assert_eq!(labels, [r"A\n[for 5s] starts", "B", "[for 5s] ends", "C"], "{dot}");

    let dot = nomre!(never <u. Fail(u) Fail(u)>[every 1m]).to_dot();
    assert!(dot.contains(r"Fail(u)\n[every 1m] starts"), "{dot}");
}

#[test]
fn guards_and_actions_show() {
    let pattern = nomre!(for Option<u8>; let sum: u8 = 0;
        (Some(n)[if *n > 1][do sum += *n]*)[if sum > 9] None?);
    let dot = pattern.to_dot();
    let labels: Vec<_> = edges(&dot)[1..].iter().filter_map(|it| it.split('"').nth(1)).collect();
    assert_eq!(
        labels,
        ["Some(n)[if *n > 1][do sum += *n]", "[if sum > 9] None", "[if sum > 9] end of input"],
        "{dot}"
    );
}

#[test]
fn a_table_keeps_the_names_of_its_binders() {
    let dot = nomre!(free n; <a. a> n <n. n>).with(["s"]).to_hds().unwrap().to_dot();
    assert!(
        ["n = s", r"<\na ↦ *", r"<\nn' ↦ *", "{n, n'}"].iter().all(|it| dot.contains(it)),
        "{dot}"
    );
}

#[test]
fn text_is_safely_quoted() {
    let hds = Hds::builder("\"];\n&lt;\\N\0").state("\"];\n&lt;\\N\0", &[]).build().unwrap();
    assert!(hds.to_dot().contains(r#"0 [label="\"];\n&amp;lt;\\N\\u{0}"];"#));
    let hds = Hds::builder("q")
        .state("q", &["x"])
        .transition("q", Label::Push, "q", &[("x", "x")])
        .build()
        .unwrap();
    assert_eq!(edges(&hds.to_dot())[1], r#"0 -> 0 [label="push\nx ↦ x"];"#);
    assert_eq!(edges(&nomre!("a\"b").to_dot())[1], r#"0 -> 1 [label="\"a\\\"b\""];"#);
}

#[test]
fn the_picture_in_the_readme_is_current() {
    let dot = nomre!(<n. n <m. n m>>*).to_hds().unwrap().to_dot();
    assert!(dot.lines().eq(include_str!("../../docs/handshakes.dot").lines()), "{dot}");
}
