use nomre::nomre;

fn main() {
    nomre!(<nonce. Send(nonse)>);
    nomre!(A m m);
    nomre!(<n. n> n);
    nomre!(<n. !n n>);
    nomre!(<n. A(n)? !B(n)>);
    nomre!(free a, a; a);
    nomre!(free new a; a);
    nomre!(free a b; a b);
    nomre!(free a);
    nomre!(ignore A(n); <n. n>);
    nomre!(ignore A; free a; a);
}
