use nomre::nomre;

fn main() {
    nomre!();
    nomre!(A+);
    nomre!(<n. n+>);
    nomre!(A+ B);
    nomre!(A+
        B);
    nomre!(A | | B);
    nomre!(| A);
    nomre!(* A);
    nomre!(A{3,2});
    nomre!(A{,2});
    nomre!(A{n});
    nomre!(() B);
    nomre!(!);
    nomre!(!(A B));
    nomre!(!_);
    nomre!(A . B);
    nomre!(A, B);
    nomre!([A]);
    nomre!(<b. b"x">);
    nomre!(2);
    nomre!(<n. A (n)*>);
    nomre!(<n, m. Send(n m)>);
    nomre!(<n. Send(n, "x")>);
    nomre!(Open(3));
    nomre!(A(.., ..));
    nomre!(<N. A{2,1}> typo+);
}
