//! Cuts a file into blocks of whole lines, each of which can be read without the others.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use memchr::{memchr, memchr2};
use nomre::logs::MAX_LINE;

/// The file's size at the start, and the size of a block.
#[derive(Hash)]
pub struct Layout {
    size: u64,
    block: u64,
}

pub struct Log {
    pub path: PathBuf,
    pub layout: Layout,
    /// It is opened once, as the path may lead to another file once the log has been rotated.
    file: Mutex<File>,
}

impl Log {
    pub fn new(path: &Path, block: NonZeroU64) -> io::Result<Self> {
        // Opening a named pipe would wait for its writer.
        if !fs::metadata(path)?.is_file() {
            return Err(io::Error::other("workers read parts of it, so it must be a regular file"));
        }
        let file = File::open(path)?;
        let layout = Layout { size: file.metadata()?.len(), block: block.get() };
        Ok(Self { path: path.into(), layout, file: Mutex::new(file) })
    }

    /// How many rounds so many workers need. Even an empty log has one, to end in.
    pub fn rounds(&self, workers: usize) -> u64 {
        self.layout.size.div_ceil(self.layout.block).div_ceil(workers as u64).max(1)
    }

    /// The lines that start within a block. The last is cut off if it is far too long.
    pub fn read<'a>(&self, number: u64, buffer: &'a mut Vec<u8>) -> io::Result<Block<'a>> {
        let Layout { size, block } = self.layout;
        let (start, end) = (number * block, size.min((number + 1) * block));
        let nothing = Block { bytes: &[], is_cut: false };
        if start >= end {
            return Ok(nothing);
        }
        // The byte before the block tells whether a line starts at its first.
        let from = start.saturating_sub(1);
        let mut file = self.file.lock().expect("no worker panics while it reads");
        file.seek(SeekFrom::Start(from))?;
        buffer.resize((end - from) as usize, 0);
        file.read_exact(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => shrunk(),
            _ => error,
        })?;
        let first = if start == 0 { Some(0) } else { memchr(b'\n', buffer).map(|at| at + 1) };
        let Some(first) = first.filter(|&it| it < buffer.len()) else { return Ok(nothing) };
        if !buffer.ends_with(b"\n") {
            let room = (size - end).min(MAX_LINE as u64 + 2);
            let read = BufReader::new((&*file).take(room)).read_until(b'\n', buffer)?;
            if !buffer.ends_with(b"\n") && (read as u64) < room {
                return Err(shrunk());
            }
        }
        let is_cut = !buffer.ends_with(b"\n") && from + (buffer.len() as u64) < size;
        Ok(Block { bytes: &buffer[first..], is_cut })
    }
}

fn shrunk() -> io::Error {
    io::Error::other("the file has become shorter while it was read")
}

pub struct Block<'a> {
    bytes: &'a [u8],
    is_cut: bool,
}

/// The lines, counted as `nomre::logs::Checker` counts them.
impl<'a> Iterator for Block<'a> {
    type Item = Result<&'a str, String>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.bytes.is_empty() && !self.is_cut {
            return None;
        }
        let length = memchr2(b'\n', b'\r', self.bytes).unwrap_or(self.bytes.len());
        let (line, rest) = self.bytes.split_at(length);
        self.bytes = match rest {
            [b'\r', b'\n', rest @ ..] | [b'\r', b'\r', b'\n', rest @ ..] | [_, rest @ ..] => rest,
            [] => &[],
        };
        if length > MAX_LINE || self.is_cut && rest.is_empty() {
            self.is_cut = false;
            return Some(Err(format!("there is no line feed within {} MiB", MAX_LINE >> 20)));
        }
        Some(
            str::from_utf8(line)
                .map_err(|_| "this is not UTF-8; unpack or convert it first".into()),
        )
    }
}
