//! Where files come from.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

/// An open file.
pub type Reader = Box<dyn Read + Send>;

/// Supplies every file that an engine reads, inputs and imports alike.
///
/// For an import, the engine asks for the path beside the importing file, then in each library
/// folder, then as it stands. [`NotFound`](ErrorKind::NotFound) and
/// [`PermissionDenied`](ErrorKind::PermissionDenied) move it on to the next.
pub trait Resolver: Send + Sync {
    /// Opens the file at `path`.
    fn open(&self, path: &Path) -> io::Result<Reader>;

    /// Something that is equal for two paths to one file, so that the file is loaded once and
    /// cycles are found. It is asked only about paths that have been opened.
    fn identify(&self, path: &Path) -> PathBuf {
        tidy(path)
    }
}

impl<R: Resolver + ?Sized> Resolver for Arc<R> {
    fn open(&self, path: &Path) -> io::Result<Reader> {
        R::open(self, path)
    }

    fn identify(&self, path: &Path) -> PathBuf {
        R::identify(self, path)
    }
}

/// `path` with `.` and `..` worked out from its spelling alone.
pub(crate) fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match (component, tidied.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(tidied.pop()),
            _ => tidied.push(component),
        }
    }
    tidied
}

fn denied(reason: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::PermissionDenied, reason.into())
}

/// What an engine has until it is given another.
pub(crate) struct NoFiles;

impl Resolver for NoFiles {
    fn open(&self, _: &Path) -> io::Result<Reader> {
        Err(denied("this engine has no resolver, so it has no files"))
    }
}

/// Files held in memory.
///
/// ```
/// use mallee::{Engine, MemoryFiles};
///
/// let files = MemoryFiles::new()
///     .with("app/main.eu", r#"{ import: "../base.yaml" } next: port + 1"#)
///     .with("base.yaml", "port: 80");
/// let engine = Engine::builder().resolver(files).build();
/// assert_eq!(engine.eval_file("app/main.eu")?.get("next")?.deserialize::<u16>()?, 81);
/// # Ok::<(), mallee::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct MemoryFiles(HashMap<PathBuf, Arc<[u8]>>);

impl MemoryFiles {
    /// No files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, or replaces one.
    #[must_use]
    pub fn with(mut self, path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Self {
        self.0.insert(tidy(path.as_ref()), contents.as_ref().into());
        self
    }
}

impl Resolver for MemoryFiles {
    fn open(&self, path: &Path) -> io::Result<Reader> {
        let contents = self.0.get(&tidy(path)).ok_or(ErrorKind::NotFound)?;
        Ok(Box::new(Cursor::new(Arc::clone(contents))))
    }
}

/// The regular files within one folder, from which relative paths start.
///
/// Neither `..`, an absolute path nor a symbolic link leads out of it. The check assumes that
/// nobody hostile is rearranging the folder while a file is being opened.
#[derive(Clone, Debug)]
pub struct Folder {
    root: PathBuf,
}

impl Folder {
    /// Fails if there is no such folder.
    pub fn new(root: impl AsRef<Path>) -> io::Result<Self> {
        let root = root.as_ref().canonicalize()?;
        if root.is_dir() { Ok(Self { root }) } else { Err(ErrorKind::NotADirectory.into()) }
    }

    fn confine(&self, path: &Path) -> io::Result<PathBuf> {
        let joined = self.root.join(path);
        // The nearest thing that exists decides, so no error tells what exists outside.
        let nearest = joined.ancestors().find_map(|ancestor| ancestor.canonicalize().ok());
        if !(tidy(&joined).starts_with(&self.root)
            && nearest.is_some_and(|nearest| nearest.starts_with(&self.root)))
        {
            return Err(denied("it is outside the folder that the engine may read"));
        }
        joined.canonicalize()
    }
}

impl Resolver for Folder {
    fn open(&self, path: &Path) -> io::Result<Reader> {
        let real = self.confine(path)?;
        // Opening a pipe or a device could block for ever.
        if !real.is_file() {
            return Err(denied("it is not a regular file"));
        }
        Ok(Box::new(File::open(real)?))
    }

    fn identify(&self, path: &Path) -> PathBuf {
        self.confine(path).unwrap_or_else(|_| tidy(path))
    }
}

/// Every file that the process can read, with relative paths starting from its working directory.
#[derive(Clone, Copy, Debug, Default)]
pub struct FileSystem;

impl Resolver for FileSystem {
    fn open(&self, path: &Path) -> io::Result<Reader> {
        Ok(Box::new(File::open(path)?))
    }

    fn identify(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| tidy(path))
    }
}
