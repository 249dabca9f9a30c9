use nomre::nomre;

fn main() {
    nomre!(<. n>);
    nomre!(<n n>);
    nomre!(<n.>);
    nomre!(<n. n);
    nomre!(<n. n> >);
    nomre!((<n. n) n>);
    nomre!(<n. (n>));
    nomre!(<N. N>);
    nomre!(<1. n>);
    nomre!(<_. A>);
    nomre!(<n, n. n>);
    nomre!(<n m. n m>);
    nomre!(<n,. n>);
    nomre!(<);
    nomre!(<n: u32. n>);
}
