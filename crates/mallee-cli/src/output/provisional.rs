//! Writing straight to standard output when that can be undone.
//!
//! After `mallee big.eu > out`, a failure can be put right by cutting the file back to its old
//! length, which saves writing a large document twice.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use crate::signals::Deferral;

/// An extension of a regular file that is removed again unless it is kept.
pub struct Provisional {
    file: File,
    start: u64,
    written: u64,
    reserves: bool,
    _signals: Deferral,
}

impl Provisional {
    /// Standard output, if it is a regular file, at its end, that nobody else is likely to write:
    /// a file opened for appending, or shared with standard error, is probably a log.
    #[cfg(unix)]
    pub fn stdout() -> Option<Self> {
        use std::os::fd::AsFd;

        use rustix::fs::{OFlags, fcntl_getfl};

        let mut file = File::from(io::stdout().as_fd().try_clone_to_owned().ok()?);
        let metadata = file.metadata().ok()?;
        let suitable = metadata.is_file()
            && file.stream_position().ok()? == metadata.len()
            && !fcntl_getfl(&file).ok()?.contains(OFlags::APPEND)
            && !super::file::is_stream(&metadata, io::stderr());
        suitable.then(|| Self {
            reserves: room::is_worth_reserving(&file),
            file,
            start: metadata.len(),
            written: 0,
            _signals: Deferral::new(),
        })
    }

    #[cfg(not(unix))]
    pub fn stdout() -> Option<Self> {
        None
    }

    pub fn keep(mut self) {
        self.written = 0;
    }

    fn undo(&mut self) -> io::Result<()> {
        // If the file has grown by more than our bytes, cutting it would lose someone else's.
        if self.written > 0 && self.file.metadata()?.len() == self.start + self.written {
            self.file.set_len(self.start)?;
            self.file.seek(SeekFrom::Start(self.start))?;
        }
        Ok(())
    }
}

impl Write for Provisional {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.reserves {
            room::reserve(&self.file, self.start + self.written, bytes.len() as u64);
        }
        let length = self.file.write(bytes)?;
        self.written += length as u64;
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Provisional {
    fn drop(&mut self) {
        // The run is failing already, and its own error is the one to report.
        let _ = self.undo();
    }
}

/// ext4 takes a large write nearly twice as fast if its blocks are asked for first, all at once.
/// On other file systems that can cost time or compression.
#[cfg(target_os = "linux")]
mod room {
    use std::fs::File;

    use rustix::fs::{FallocateFlags, FsWord, fallocate, fstatfs};

    const EXT4: FsWord = 0xEF53;

    pub fn is_worth_reserving(file: &File) -> bool {
        fstatfs(file).is_ok_and(|system| system.f_type == EXT4)
    }

    pub fn reserve(file: &File, start: u64, length: u64) {
        // If there is no room, the write will say so.
        let _ = fallocate(file, FallocateFlags::KEEP_SIZE, start, length);
    }
}

#[cfg(not(target_os = "linux"))]
mod room {
    pub fn is_worth_reserving(_: &std::fs::File) -> bool {
        false
    }

    pub fn reserve(_: &std::fs::File, _start: u64, _length: u64) {}
}
