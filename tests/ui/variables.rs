use nomre::nomre;

enum Net {
    Open(u32, u64),
    Data(u32, u64),
    Close(u32),
}

fn main() {
    nomre!(let last: u64 = 0; A[do last += 1] B[if last > 0]);
    nomre!(A[if true]);
    nomre!(for Net; let last = 0; Close);
    nomre!(for Net; let last: u64 =; Close);
    nomre!(for Net; let Last: u64; Close);
    nomre!(for Net; let last: u64; let last: u64; Close);
    nomre!(for Net; let last: u64 = 0 Close);
    nomre!(for Net; let last: u64; ignore Open; Close);
    nomre!(for Net; let c: u32; <c. Close(c)>);
    nomre!(for Net; let last: u64; Data(_, last)[if last > 0]);
    nomre!(for Net; let last: u64; !Data(_, seq)[do last = *seq]);
    nomre!(for Net; let last: u64; !(Open | Data[do last += 1]));
    nomre!(for Net; let last: u64; (Open Close)[do last += 1]);
    nomre!(for Net; let last: u64; Open[do]);
    nomre!(for Net; ignore Open[do last += 1]; let last: u64; Close);
    nomre!(for Net; ignore Open[if last > 0]; let last: u64; Close);
}

fn out_of_sight() {
    nomre!(for Net; <c: u32. Open(c, _) Close(d)[if d > c]>);
    nomre!(for Net; Open(_, size) Data(_, len)[if len < size]);
    nomre!(for Net; let sum: u32; <c. Open(c, _) Data[do sum += c]>);
    nomre!(for Net; <c: u32. Open(c, _) Data*[if c > 2]>);
    nomre!(for Net; Open(_, ttl)[for Duration::from_secs(*ttl)]);
    nomre!(for Net; free most: u32; Close(d)[if *d < most]);
    nomre!(for Net; <c. Data(_, n)[if *n > c] Close(c)>);
}
