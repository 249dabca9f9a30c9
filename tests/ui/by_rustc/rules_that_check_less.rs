use nomre::nomre;

enum Net {
    Data(u32, u64),
    Close(u32),
}

fn main() {
    let _ = nomre!(each <o. Paid(o)>);
    //             ^ no trace can violate this pattern, as each event can start a complete session afresh; add `[once]` after the binder
    let _ = nomre!(each <u. Fail(u){1,2}>[every 1m]);
    //             ^ in this pattern, one event can both continue a complete session and start it afresh, which resets the count; add `[once]` after the binder
    let _ = nomre!(never <c. A(c) _*? B(c)>);
    //                              ^ `*?` is not lazy, and the `?` changes nothing; to stop at the first `B(k)`, write `!B(k)*` before it, or add `[once]`
    let _ = nomre! {
        for Net;
        let last: u64 = 0;
        rule rising = each <c. Data(c, n)[if *n > last][do last = *n]{1,}>;
        //            ^ in the rule `rising`, one event can both continue a complete session and start it afresh, which gets round `[if *n > last]`
        rule closed = each <c. (Data(c, _) | Close(c))*>;
        //            ^ no trace can violate the rule `closed`, as it allows its events in any order and number
    };
}
