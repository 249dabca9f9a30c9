//! Where a row is, and the index by which the monitor knows it.
//!
//! A monitor's indices must not fall. For one file that is read in order they are its lines. Otherwise
//! an index has two halves: the low one tells the place, and the high one counts how often the low one
//! has fallen. So no table grows with every row, however long the monitor remembers one.
//!
//! The rows that `--state` remembers of earlier logs take the first indices, and the others follow.

use std::format;
use std::string::String;
use std::vec::Vec;

use hashbrown::HashMap;

use super::output::escaped;

const LOW_BITS: u32 = usize::BITS / 2;
/// A monitor takes no index with the top bit set.
const MAX_FALLS: usize = (1 << (LOW_BITS - 1)) - 1;
/// The low half is the number of a page, and a line within that page.
const PAGE: usize = 1 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    /// From 0, in the order of the command line. The files of earlier logs follow.
    pub file: usize,
    pub line: usize,
}

#[derive(Default)]
pub struct Places {
    earlier: Earlier,
    /// Without one, a row of the present log goes by its line.
    code: Option<Code>,
}

/// The rows of earlier logs that the monitor remembers.
#[derive(Default)]
pub struct Earlier {
    /// The number of the first of `files`.
    first_file: usize,
    /// The name of each, and how many checks have come since its own.
    files: Vec<(String, u64)>,
    /// What messages call each.
    shown: Vec<String>,
    /// By index.
    places: Vec<Place>,
}

#[derive(Default)]
struct Code {
    /// The first place of each page, in the order in which they were met, and the way back.
    pages: Vec<Place>,
    numbers: HashMap<Place, usize>,
    falls: usize,
    last_low: usize,
}

impl Earlier {
    /// The present log has files of these names.
    pub fn new(present: &[String], files: Vec<(String, u64)>, places: Vec<Place>) -> Self {
        // A log that is rotated has the same name every day.
        let show = |(name, checks): &(String, u64)| {
            let namesakes = present.iter().chain(files.iter().map(|(other, _)| other));
            match (namesakes.filter(|&other| other == name).count(), checks) {
                (1, _) => escaped(name),
                (_, 1) => format!("{}, 1 check ago", escaped(name)),
                _ => format!("{}, {checks} checks ago", escaped(name)),
            }
        };
        Self { first_file: present.len(), shown: files.iter().map(show).collect(), files, places }
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// The name of the file with this number and how many checks have come since, if it is an earlier one.
    pub fn file(&self, file: usize) -> Option<&(String, u64)> {
        self.files.get(file.checked_sub(self.first_file)?)
    }

    /// What messages call the file with this number, if it is an earlier one.
    pub fn shown(&self, file: usize) -> Option<&str> {
        self.shown.get(file.checked_sub(self.first_file)?).map(String::as_str)
    }
}

impl Places {
    /// To be called before the first row, unless the rows will be those of one file in order.
    pub fn expect_any(&mut self) {
        self.code = Some(Code { falls: 1, ..Code::default() });
    }

    /// To be called before the first row.
    pub fn follow(&mut self, earlier: Earlier) {
        self.earlier = earlier;
    }

    pub fn earlier(&self) -> &Earlier {
        &self.earlier
    }

    /// The index for the next row, unless the halves are used up.
    #[inline]
    pub fn index(&mut self, place: Place) -> Option<usize> {
        let own = match &mut self.code {
            None => place.line,
            Some(code) => code.index(place)?,
        };
        own.checked_add(self.earlier.places.len())
    }

    /// The place of an index that was given out. At the end a monitor has the one after the last.
    pub fn place(&self, index: usize) -> Place {
        let Some(index) = index.checked_sub(self.earlier.places.len()) else {
            return self.earlier.places[index];
        };
        let Some(code) = &self.code else { return Place { file: 0, line: index } };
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
