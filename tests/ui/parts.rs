use nomre::nomre;

enum Io {
    Open(u32),
    Write(u32, u32),
    Tick,
}

fn declarations() {
    nomre!(let noise = Tick | Log(..); A);
    nomre!(for Io; let noise = Tick; Open);
    nomre!(let noise(); A);
    nomre!(let a() = A; let a() = B; a());
    nomre!(let pair(x, x) = P(x); <n. pair(n, n)>);
    nomre!(for Io; let open(f: u32) = Open(f); Tick);
    nomre!(let open(_) = Open; A);
    nomre!(let open() = <f. Open(f); open());
}

fn spellings() {
    nomre!(let Ready() = A; B);
    nomre!(let each() = A; B);
    nomre!(let once() = A; B);
    nomre!(let if() = A; B);
    nomre!(let n() = A; <n. n>);
    nomre!(free n; let n() = A; B);
    nomre!(let n(n) = A(n); B);
    nomre!(for Io; let n: u32 = 0; let n() = Tick; Open);
    nomre!(for Io; let n: u32 = 0; let open(n) = Open(n); Tick);
}

fn uses() {
    nomre!(let noise() = Tick; A noise);
    nomre!(let noise() = Tick; A (noise));
    nomre!(let list() = A list()?; list());
    nomre!(let a() = b(); let b() = B; a());
    nomre!(let open(f) = Open(f); <n, m. open(n, m)>);
    nomre!(let open(f) = Open(f); open());
    nomre!(let open(f) = Open(f); open(_));
    nomre!(let open(f) = Open(f); open(3));
    nomre!(let open(f) = Open(f); <file. open(fiel)>);
    nomre!(for Io; let n: u32 = 0; let open(f) = Open(f); open(n));
    nomre!(let open(f) = Open(f); <n. open(n)[within 5s]>);
    nomre!(let pair() = <m. P(m)>; pair() Q(m));
    nomre!(let other(f) = !Open(f); <n. other(n) Open(n)>);
}

fn after_not_and_ignore() {
    nomre!(let two() = A B; !two());
    nomre!(ignore anything(); let anything() = _; A);
    nomre!(free m; ignore log(m); let log(x) = Log(x); A);
    nomre!(for Io; let n: u32 = 0; let tick() = Tick[do n += 1]; !tick());
}

// Each is reported once, however often the part is used.
fn inside() {
    nomre!(let write() = Write(f); <f. Open(f) write() write()>);
    nomre!(let unused() = Write(f); A);
    nomre!(let bad() = A{2,1}; bad() bad());
    nomre!(let tick() = Tick; each <f. tick() Open(f) | tick()>);
    nomre!(for Io; let write(f) = Write(f, len); <len, g. write(g) write(len)>);
    nomre! {
        for Io;
        let open() = Open(m);
        rule a = free m: u32; open();
        rule b = open() open();
    };
    nomre! {
        for Io;
        let open(f) = Open(f)[if *f > 2];
        rule a = let f: u32 = 0; <g. open(g)>;
    };
}

fn main() {}
