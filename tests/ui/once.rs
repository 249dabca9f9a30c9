use nomre::nomre;

enum Net {
    Fail(u32),
    Slow(u32, u64),
}

fn places() {
    nomre!(A B[once]);
    nomre!(<k. A(k)>[once]);
    nomre!(each <k. (A(k) B(k))[once]>);
    nomre!(each <k. A(k) <n. B(k, n)>[once]>);
    nomre!(each <k. A(k) B(k)>[once][within 5s][once]);
    nomre!(never (A A)[once][once per 5s]);
    nomre!(each <k. A(k) B(k)> once);
}

fn pauses() {
    nomre!(each <k. A(k) B(k)>[once per 5s]);
    nomre!(never (A A)[once per]);
    nomre!(never (A A)[once 5s]);
    nomre!(never (A A)[once per 5]);
    nomre!(for Net; let pause: Duration = PAUSE; never <u. Fail(u)>[once per pause]);
    nomre!(for Net; let pause: Duration; never <u. Fail(u)[do pause *= 2]>[once per pause]);
    nomre!(for Net; never <u. Slow(u, pause)>[once per pause]);
}

fn main() {}
