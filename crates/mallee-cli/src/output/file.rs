//! Putting a finished document where a path points.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::spool::Spool;
use crate::signals::{self, Deferral};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// What a path turns out to be.
pub enum Place {
    Stdout,
    Stderr,
    /// A device, a named pipe or an open descriptor, which cannot be replaced.
    Stream(PathBuf),
    /// A regular file, with symbolic links followed.
    Existing(PathBuf),
    Vacant(PathBuf),
}

impl Place {
    pub fn of(path: &Path) -> io::Result<Self> {
        let metadata = match fs::metadata(path) {
            Ok(metadata) => Some(metadata),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
        match &metadata {
            Some(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            None if ends_in_separator => return Err(ErrorKind::IsADirectory.into()),
            Some(found) if is_stream(found, io::stdout()) => return Ok(Self::Stdout),
            Some(found) if is_stream(found, io::stderr()) => return Ok(Self::Stderr),
            Some(found) if !found.is_file() => return Ok(Self::Stream(path.to_owned())),
            _ => {}
        }
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            let folder = fs::canonicalize(folder_of(&path))?;
            if folder.starts_with("/proc") || folder.starts_with("/dev/fd") {
                return Ok(Self::Stream(path));
            }
            match fs::read_link(&path) {
                Ok(target) => path = folder.join(target),
                Err(_) if metadata.is_some() => return Ok(Self::Existing(path)),
                Err(_) => return Ok(Self::Vacant(path)),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }

    pub fn fill(self, spool: &mut Spool) -> io::Result<()> {
        match self {
            Self::Stdout => spool.copy_to(&mut io::stdout().lock(), ..),
            Self::Stderr => spool.copy_to(&mut io::stderr().lock(), ..),
            Self::Stream(path) => spool.copy_to(&mut File::options().append(true).open(path)?, ..),
            Self::Vacant(path) => uninterrupted(|| rename_into_place(spool, &path, None)),
            Self::Existing(path) => uninterrupted(|| replace(spool, &path)),
        }
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn uninterrupted(work: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    signals::survive_file_size_limit();
    let _signals = Deferral::new();
    work()
}

fn replace(spool: &mut Spool, path: &Path) -> io::Result<()> {
    // A rename would get round the file's own write protection.
    let mut file = File::options().write(true).open(path)?;
    let old = file.metadata()?;
    if has_other_names(&old) {
        return overwrite(spool, &mut file, old.len());
    }
    match rename_into_place(spool, path, Some(&old)) {
        // The file is a mount point, as single files handed to containers are.
        Err(error) if error.kind() == ErrorKind::ResourceBusy => {
            overwrite(spool, &mut file, old.len())
        }
        result => result,
    }
}

fn rename_into_place(spool: &mut Spool, path: &Path, old: Option<&Metadata>) -> io::Result<()> {
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    if old.is_some() {
        // The old file may be secret, so nobody gets to open its successor early.
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let mut draft = tempfile::Builder::new()
        .prefix(".mallee-")
        .make_in(folder_of(path), |draft| options.open(draft))?;
    let file = draft.as_file_mut();
    spool.copy_to(file, ..)?;
    if let Some(old) = old {
        inherit_owner(file, old);
        file.set_permissions(old.permissions())?;
        // Network file systems report a full disk only now.
        file.sync_data()?;
    }
    draft.persist(path).map(drop).map_err(|failed| failed.error)
}

/// Rewrites a file whose identity matters. It grows first, so a full disk finds the old bytes intact.
fn overwrite(spool: &mut Spool, file: &mut File, old_length: u64) -> io::Result<()> {
    file.seek(SeekFrom::Start(old_length))?;
    if let Err(error) = spool.copy_to(file, old_length..) {
        file.set_len(old_length)?;
        return Err(error);
    }
    file.rewind()?;
    spool.copy_to(file, ..old_length)?;
    file.set_len(spool.length())
}

#[cfg(unix)]
pub use self::unix::is_stream;
#[cfg(unix)]
use self::unix::{has_other_names, inherit_owner};

#[cfg(unix)]
mod unix {
    use std::fs::{File, Metadata};
    use std::os::fd::AsFd;
    use std::os::unix::fs::{MetadataExt, fchown};

    /// Whether `stream` is open on the file that `metadata` describes.
    pub fn is_stream(metadata: &Metadata, stream: impl AsFd) -> bool {
        let open = stream.as_fd().try_clone_to_owned().and_then(|fd| File::from(fd).metadata());
        open.is_ok_and(|open| (open.dev(), open.ino()) == (metadata.dev(), metadata.ino()))
    }

    pub fn has_other_names(metadata: &Metadata) -> bool {
        metadata.nlink() > 1
    }

    /// Only root may give a file away, but anyone may keep a group that they are in.
    pub fn inherit_owner(file: &File, old: &Metadata) {
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
    }
}

#[cfg(not(unix))]
use self::elsewhere::{has_other_names, inherit_owner, is_stream};

#[cfg(not(unix))]
mod elsewhere {
    use std::fs::{File, Metadata};

    pub fn is_stream<Stream>(_: &Metadata, _: Stream) -> bool {
        false
    }

    pub fn has_other_names(_: &Metadata) -> bool {
        false
    }

    pub fn inherit_owner(_: &File, _: &Metadata) {}
}
