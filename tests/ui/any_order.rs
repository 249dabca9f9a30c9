use nomre::nomre;

fn main() {
    nomre!(A & B & C & D & E & F & G & H & I);
    nomre!(A &);
    nomre!(& A);
    nomre!(A & | B);
    nomre!(A && B);
    nomre!(A+ & B);
    nomre!(<n. Open(n) & !Close(n)>);
    nomre!(each <o. Paid(o) & Tick>);
    nomre!(each <o. Start(o) <new m. Ask(o, m) & Reply(m)>>);
    nomre!(A{30} & B{30} & C{30} & D{30} & E{30} & F{30} & G{30} & H{30});
}
