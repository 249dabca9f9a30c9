//! Sorting rows. A sort is a lot of code, so there is one for all orders and types of name.

use alloc::vec::Vec;
use core::cmp::Ordering;

use super::Row;

#[inline]
pub fn sort(rows: &mut [Row], order: &dyn Fn(Row, Row) -> Ordering) {
    if rows.len() > 1 {
        sort_many(rows, order);
    }
}

#[inline(never)]
fn sort_many(rows: &mut [Row], order: &dyn Fn(Row, Row) -> Ordering) {
    rows.sort_unstable_by(|&one, &other| order(one, other));
}

/// Sorts rows by their numbers, and keeps one of each.
#[inline]
pub fn distinct(rows: &mut Vec<Row>) {
    if rows.len() > 1 {
        sort(rows, &|one, other| one.cmp(&other));
        rows.dedup();
    }
}
