use nomre::nomre;

fn main() {
    nomre!(never <u. Error Fail(u)>);
    nomre!(never <u, h. Fail(u)? Login(u, h)>);
    nomre!(never <u. !Login(u) Fail(u)>);
    nomre!(never <u. Fail(u) <t. Use(t)>>);
    nomre!(never Error Error);
    nomre!(never (Error) Error);
    nomre!(never <u. Fail(u)>{3});
    nomre!(each <u. Login(u) never (Error Error)>);
}
