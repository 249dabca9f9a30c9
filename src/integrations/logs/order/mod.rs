//! Rows and their times: whether a file is in order, and how rows are put in order.

mod disorder;
mod queue;

pub(super) use self::disorder::Disorder;
pub(super) use self::queue::{Held, HeldRow, Queue};
