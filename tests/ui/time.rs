use nomre::nomre;

fn main() {
    nomre!((A B)[within 5]);
    nomre!((A B)[within 5sec]);
    nomre!((A B)[every 5 s]);
    nomre!((A B)[within 1m30s]);
    nomre!((A B)[within 1e3s]);
    nomre!((A B)[within "5s"]);
    nomre!((A B)[within -5s]);
    nomre!((A B)[within 2 * 5s]);
    nomre!((A B)[within 0.5ns]);
    nomre!((A B)[within 18446744073709551616s]);
    nomre!((A B)[for 999999999999999999999999999999999999999999d]);
    nomre!((A B)[within]);
    nomre!((A B)[after 5s]);
    nomre!([within 5s] A B);
    nomre!(each <r. Request(r) Reply(r)[within 5s]>);
    nomre!(A (B | C)[every 5s]);
    nomre!(each <r. Request(r)>[within 5s]);
    nomre!(<n. A (n)[for 5s]>);
}
