use std::time::Duration;

use nomre::nomre;

enum Card {
    Pay(u32, u64),
}

fn main() {
    let spending = nomre!(for Card; time |_| Duration::ZERO;
        never <c: u32. Pay(c, amount)>[over 1h if sum(*amount) > 9]);
    let _ = spending.find_iter([Card::Pay(1, 2)]);
    //               ^ a window cannot be searched for
    let _ = nomre!(for Card; never <c: u32. Pay(c, amount)>[over 1h if mean(*amount > 0) > 0.5]);
    //      ^ a window cannot take the mean of `bool`
    //                                                                      ^ a window cannot take the mean of `bool`
}
