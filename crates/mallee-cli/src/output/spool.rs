//! Bytes held back: in memory at first, then in a temporary file that has no name, so that not
//! even a killed process leaves it behind.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::{Bound, RangeBounds};
use std::path::{Path, PathBuf};

const MEMORY_BYTES: usize = 256 << 10;

pub struct Spool {
    /// Where to try to spill, before the system's temporary folder.
    folder: Option<PathBuf>,
    store: Store,
    length: u64,
}

enum Store {
    Small(Vec<u8>),
    Spilled(File),
    /// Large, on a system where no temporary file can be made.
    Unspillable(Vec<u8>),
}

impl Spool {
    pub fn near(folder: Option<&Path>) -> Self {
        Self { folder: folder.map(Path::to_owned), store: Store::Small(Vec::new()), length: 0 }
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Whether appending `more` bytes makes this spool large.
    pub fn is_about_to_spill(&self, more: usize) -> bool {
        matches!(&self.store, Store::Small(held) if held.len() + more > MEMORY_BYTES)
    }

    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.is_about_to_spill(bytes.len()) {
            self.spill()?;
        }
        match &mut self.store {
            Store::Small(held) | Store::Unspillable(held) => {
                held.try_reserve(bytes.len())?;
                held.extend_from_slice(bytes);
            }
            Store::Spilled(file) => file.write_all(bytes).map_err(while_spilling)?,
        }
        self.length += bytes.len() as u64;
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        let Store::Small(held) = &mut self.store else { return Ok(()) };
        let near = self.folder.as_ref().and_then(|folder| tempfile::tempfile_in(folder).ok());
        self.store = match near.or_else(|| tempfile::tempfile().ok()) {
            Some(mut file) => {
                file.write_all(held).map_err(while_spilling)?;
                Store::Spilled(file)
            }
            None => Store::Unspillable(std::mem::take(held)),
        };
        Ok(())
    }

    /// Writes a range of the bytes to `sink`.
    pub fn copy_to(
        &mut self,
        sink: &mut impl Write,
        range: impl RangeBounds<u64>,
    ) -> io::Result<()> {
        let offset = |bound: Bound<&u64>, open: u64| match bound {
            Bound::Included(&at) | Bound::Excluded(&at) => at.min(self.length),
            Bound::Unbounded => open,
        };
        let (start, end) = (offset(range.start_bound(), 0), offset(range.end_bound(), self.length));
        match &mut self.store {
            Store::Small(held) | Store::Unspillable(held) => {
                sink.write_all(&held[start as usize..end as usize])?;
            }
            Store::Spilled(file) => {
                file.seek(SeekFrom::Start(start))?;
                io::copy(&mut file.take(end - start), sink)?;
            }
        }
        sink.flush()
    }

    /// Whether `file` holds exactly these bytes.
    pub fn equals(&mut self, file: &File) -> io::Result<bool> {
        let mut comparison = Comparison { expected: BufReader::new(file), same: true };
        if file.metadata()?.len() != self.length {
            return Ok(false);
        }
        self.copy_to(&mut comparison, ..)?;
        Ok(comparison.same)
    }
}

fn while_spilling(error: io::Error) -> io::Error {
    let cause = crate::failure::describe(&error);
    io::Error::new(error.kind(), format!("{cause}, while holding it in a temporary file"))
}

/// A sink that checks what it is given against a file.
struct Comparison<'a> {
    expected: BufReader<&'a File>,
    same: bool,
}

impl Write for Comparison<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let expected = self.expected.fill_buf()?;
        let length = expected.len().min(bytes.len());
        self.same &= expected[..length] == bytes[..length];
        self.expected.consume(length);
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spool_of(bytes: &[u8]) -> Spool {
        let mut spool = Spool::near(None);
        bytes.chunks(1000).for_each(|chunk| spool.append(chunk).unwrap());
        spool
    }

    fn pattern(length: usize) -> Vec<u8> {
        (0..length).map(|index| (index % 251) as u8).collect()
    }

    #[test]
    fn ranges_read_back_before_and_after_spilling() {
        for length in [5000, MEMORY_BYTES + 5000] {
            let bytes = pattern(length);
            let mut spool = spool_of(&bytes);
            assert_eq!(matches!(spool.store, Store::Spilled(_)), length > MEMORY_BYTES);
            let mut copy = Vec::new();
            spool.copy_to(&mut copy, ..1234).unwrap();
            spool.copy_to(&mut copy, 1234..).unwrap();
            spool.copy_to(&mut copy, u64::MAX..).unwrap();
            assert!(copy == bytes);
        }
    }

    #[test]
    fn comparison_sees_the_last_byte() {
        let mut bytes = pattern(MEMORY_BYTES + 5000);
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&bytes).unwrap();
        file.rewind().unwrap();
        assert!(spool_of(&bytes).equals(&file).unwrap());
        *bytes.last_mut().unwrap() ^= 1;
        file.rewind().unwrap();
        assert!(!spool_of(&bytes).equals(&file).unwrap());
    }
}
