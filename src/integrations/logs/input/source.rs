//! Where a log comes from, and how it is packed.

use std::boxed::Box;
use std::format;
use std::fs::{self, File};
use std::io::{self, Cursor, Read};
use std::path::PathBuf;
use std::string::String;
use std::vec::Vec;

use flate2::read::MultiGzDecoder;

const GZIP: &[u8] = b"\x1f\x8b";

/// What people take for a log, by its first bytes, and what to do about it.
const NOT_TEXT: [(&[u8], &str); 5] = [
    (b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "a workbook; save it as CSV"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd; unpack it into a pipe, and give `-`"),
    (b"\xfd7zX", "packed with xz; unpack it into a pipe, and give `-`"),
    (b"BZh", "packed with bzip2; unpack it into a pipe, and give `-`"),
];

pub enum Source<'a> {
    File(PathBuf),
    StandardInput,
    Sample(&'a [u8]),
}

impl<'a> Source<'a> {
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => path.to_string_lossy().into_owned(),
            Self::StandardInput => "standard input".into(),
            Self::Sample(_) => "the sample".into(),
        }
    }

    /// Its size as stored. Only a source that has one can be opened a second time.
    pub fn size(&self) -> Option<u64> {
        match self {
            Self::File(path) => {
                fs::metadata(path).ok().filter(|it| it.is_file()).map(|it| it.len())
            }
            Self::StandardInput => None,
            Self::Sample(bytes) => bytes.len().try_into().ok(),
        }
    }

    /// The unpacked bytes. `watch` may wrap the stored ones, which is what progress is measured in.
    pub fn open(
        &self,
        watch: impl FnOnce(Box<dyn Read + 'a>) -> Box<dyn Read + 'a>,
    ) -> io::Result<Box<dyn Read + 'a>> {
        let mut stored = watch(match self {
            Self::File(path) => Box::new(File::open(path)?),
            Self::StandardInput => Box::new(io::stdin().lock()),
            Self::Sample(bytes) => Box::new(*bytes),
        });
        let mut start = Vec::new();
        stored.by_ref().take(4).read_to_end(&mut start)?;
        // The fourth byte of bzip2 is the size of its blocks.
        let magic = match &start[..] {
            [first @ .., b'1'..=b'9'] if first == b"BZh" => first,
            all => all,
        };
        if let Some((_, what)) = NOT_TEXT.iter().find(|(known, _)| magic == *known) {
            return Err(io::Error::other(format!("this is {what}")));
        }
        let packed = start.starts_with(GZIP);
        let stored = Cursor::new(start).chain(stored);
        Ok(if packed { Box::new(Gzip(MultiGzDecoder::new(stored))) } else { Box::new(stored) })
    }
}

/// The decoder's own errors do not say that they are about gzip.
struct Gzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            io::Error::new(error.kind(), format!("the gzip data is damaged or cut off: {error}"))
        })
    }
}
