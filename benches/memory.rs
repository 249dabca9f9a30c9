//! The peak heap of patterns and of the code that one would write by hand.

mod support;

fn main() {
    let peak = |run: &dyn Fn()| allocation_counter::measure(run).bytes_max as f64 / 1024.0;
    support::all(&mut support::duel::Arena::new("KiB", peak, 5));
}
