//! What people write who know other tools.

use nomre::nomre;

fn main() {
    nomre!(<f. open(f) Close(f)>);
    nomre!(<f, n. file_write(f, n)>);
    nomre!(for Option<u8>; <f. some(f)>);
    nomre!(A [^B]* B);
    nomre!([^A B]);
    nomre!(^A B$);
    nomre!(A B$);
    nomre!(each <p. Spawn(p) each <f. Open(p, f) Close(p, f)> Exit(p)>);
    nomre!(for Option<u8>; each <p. Some(p) each <f. Some(f)>>);
    nomre!(each <p. Spawn(p)> each <f. Open(f)>);
    nomre!(each <f> Open(f) Close(f));
    nomre!(<n, new m> n m);
    nomre!(Request Reply within 5s);
    nomre!(each <r. Request(r) Reply(r)> within 5s);
    nomre!(for Option<u8>; never <n. Some(n) None every LIMIT>);
    nomre!(for Option<u8>; rule paid = each <n. Some(n) None>; rule sent = each <n. paid(n) None>;);
    nomre!(for Option<u8>; rule both = paid None; rule paid = Some;);
}
