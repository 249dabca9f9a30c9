//! Where a row is, and the index by which the monitor knows it.
//!
//! A monitor's indices must not fall. For one file that is read in order they are its lines. Otherwise
//! an index has two halves: the low one tells the place, and the high one counts how often the low one
//! has fallen. So no table grows with every row, however long the monitor remembers one.

use std::vec::Vec;

use hashbrown::HashMap;

const LOW_BITS: u32 = usize::BITS / 2;
/// A monitor takes no index with the top bit set.
const MAX_FALLS: usize = (1 << (LOW_BITS - 1)) - 1;
/// The low half is the number of a page, and a line within that page.
const PAGE: usize = 1 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    /// From 0, in the order of the command line.
    pub file: usize,
    pub line: usize,
}

pub enum Places {
    Lines,
    Coded(Code),
}

#[derive(Default)]
pub struct Code {
    /// The first place of each page, in the order in which they were met, and the way back.
    pages: Vec<Place>,
    numbers: HashMap<Place, usize>,
    falls: usize,
    last_low: usize,
}

impl Places {
    pub fn coded() -> Self {
        Self::Coded(Code { falls: 1, ..Code::default() })
    }

    /// The index for the next row, unless the halves are used up.
    #[inline]
    pub fn index(&mut self, place: Place) -> Option<usize> {
        match self {
            Self::Lines => Some(place.line),
            Self::Coded(code) => code.index(place),
        }
    }

    /// The place of an index that was given out. At the end a monitor has the one after the last.
    pub fn place(&self, index: usize) -> Place {
        let Self::Coded(code) = self else { return Place { file: 0, line: index } };
        let low = index & ((1 << LOW_BITS) - 1);
        let page = (low / PAGE).min(code.pages.len().saturating_sub(1));
        let first = code.pages.get(page).copied().unwrap_or(Place { file: 0, line: 0 });
        Place { line: first.line + low - page * PAGE, ..first }
    }
}

impl Code {
    fn index(&mut self, place: Place) -> Option<usize> {
        let first = Place { line: place.line - place.line % PAGE, ..place };
        let page = *self.numbers.entry(first).or_insert_with(|| {
            self.pages.push(first);
            self.pages.len() - 1
        });
        let low = page * PAGE + place.line % PAGE;
        self.falls += usize::from(low < self.last_low);
        self.last_low = low;
        (self.falls <= MAX_FALLS && low >> LOW_BITS == 0).then_some(self.falls << LOW_BITS | low)
    }
}
