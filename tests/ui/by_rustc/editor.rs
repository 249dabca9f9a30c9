//! No refusal rests on spacing where the tokens have no positions.

use editor::without_positions;
use nomre::nomre;

enum Io {
    Tick,
    Read(u32),
    Write(u32),
}

fn main() {
    without_positions! {
        nomre!(<n, m. A (n m)*>);
        nomre!(<n. A(n)* B(n)[for 1s] + C>);
        nomre!(for Io; <f. Tick (Read(f) | Write(f))*>);
        nomre!(for Io; <f. Read(f)* Tick (Write(f) Tick)?>);
    }
    without_positions!(nomre!(<n. m>));
//  ^ `m` is not bound; did you mean `n`, or `free m;`?
}
