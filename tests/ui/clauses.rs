use nomre::nomre;

struct Record {
    id: u64,
}

fn letters() {
    nomre!(for Record; match { r => Request(r.id) } <r. Reqest(r)>);
    nomre!(for Record; match { r => Request(r.id) } <r. Request(r) Reply(r)>);
    nomre!(for Record; match { r => Request(r.id) } <r. Request(r, _)>);
    nomre!(for Record; match { r => Request(r.id) } <id. Request { id }>);
    nomre!(for Record; match { r if r.id > 0 => Request(r.id), _ => Request } Request);
    nomre!(for Record; match { r => Some(Request(r.id)) } Request);
    nomre!(for Record; match { r => Request { id: r.id } } Request);
    nomre!(for Record; match r { r => Request } Request);
    nomre!(match { r => Request } Request);
}

fn times() {
    nomre!(for Record; match { _ => A } time |r|; A);
    nomre!(for Record; match { _ => A } time |_| None; time |_| None; A);
}

fn rules() {
    nomre!(for Option<u8>; rule a = Some; rule a = None;);
    nomre!(for Option<u8>; rule a = Some rule b = None;);
    nomre!(for Option<u8>; rule a = Some; None;);
    nomre!(for Option<u8>; Some; rule a = None;);
    nomre!(for Option<u8>; rule a = ignore Some; rule b = None;);
    nomre!(for Option<u8>; rule = Some;);
    nomre!(for Option<u8>; rule a = Some; time |_| None;);
    nomre!(for Option<u8>; rule a = free n: u8; Some(n); rule b = free n: u16; Some(n););
    nomre!(rule a = A; rule b = B;);
}

nomre! {
    static BROKEN: Broken = for Option<u8>;
        rule a = Some(n);
        rule b = <n. Some(m)>;
}

// This adds no error.
fn main() {
    let _ = BROKEN.monitor().step(&None);
}
