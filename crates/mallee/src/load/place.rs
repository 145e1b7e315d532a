//! Where a file or a folder is.

use std::io::{self, Cursor};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use mallee_core::{Diagnostic, ErrorKind};

use super::git::Repository;
use crate::resolver::tidy;
use crate::{Capability, Engine, Reader};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    /// A path of the engine's resolver.
    Resolved(PathBuf),
    Git(Arc<Repository>, PathBuf),
    /// A text of the host's, and the path that it stands for.
    Given(PathBuf, Arc<[u8]>),
    Stdin,
}

impl Place {
    /// The path that means standard input.
    pub const STDIN: &str = "-";

    pub fn top_of(repository: Repository) -> Self {
        Self::Git(Arc::new(repository), PathBuf::new())
    }

    /// The folder that this file is in.
    pub fn folder(&self) -> Option<Self> {
        match self {
            Self::Resolved(path) | Self::Given(path, _) => {
                Some(Self::Resolved(path.parent()?.into()))
            }
            Self::Git(repository, path) => {
                Some(Self::Git(Arc::clone(repository), path.parent()?.into()))
            }
            Self::Stdin => None,
        }
    }

    /// What `path` leads to from this folder.
    pub fn join(&self, path: &Path) -> Self {
        match self {
            Self::Resolved(folder) => Self::Resolved(folder.join(path)),
            Self::Git(repository, folder) => {
                Self::Git(Arc::clone(repository), tidy(&folder.join(path)))
            }
            Self::Given(..) | Self::Stdin => Self::Resolved(path.to_owned()),
        }
    }

    /// What messages call it.
    pub fn name(&self) -> String {
        match self {
            Self::Resolved(path) | Self::Given(path, _) => {
                let path: PathBuf =
                    path.components().filter(|it| *it != Component::CurDir).collect();
                let name = path.to_string_lossy();
                if name.is_empty() { ".".to_owned() } else { name.into_owned() }
            }
            Self::Git(repository, path) => format!("{repository}/{}", path.display()),
            Self::Stdin => "<stdin>".to_owned(),
        }
    }

    /// The same for any two ways to one file.
    pub fn identity(&self, engine: &Engine) -> Self {
        match self {
            Self::Resolved(path) => Self::Resolved(engine.settings().resolver.identify(path)),
            other => other.clone(),
        }
    }

    pub fn open(&self, engine: &Engine) -> io::Result<Reader> {
        let require = |capability| {
            let refusal = engine.host().require(capability);
            refusal
                .map_err(|it| io::Error::new(io::ErrorKind::PermissionDenied, it.message.clone()))
        };
        Ok(match self {
            Self::Resolved(path) => engine.settings().resolver.open(path)?,
            Self::Git(repository, path) => {
                require(Capability::Git)?;
                Box::new(Cursor::new(repository.read(path)?))
            }
            Self::Given(_, contents) => Box::new(Cursor::new(Arc::clone(contents))),
            Self::Stdin => {
                require(Capability::StandardInput)?;
                Box::new(io::stdin())
            }
        })
    }
}

pub(crate) fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    let (kind, cause) = match error.kind() {
        io::ErrorKind::NotFound => (ErrorKind::Import, "there is no such file".to_owned()),
        io::ErrorKind::IsADirectory => (ErrorKind::Import, "it is a folder".to_owned()),
        io::ErrorKind::OutOfMemory => (ErrorKind::HeapLimit, error.to_string()),
        io::ErrorKind::PermissionDenied if error.raw_os_error().is_none() => {
            (ErrorKind::Denied, error.to_string())
        }
        _ => (ErrorKind::Io, error.to_string()),
    };
    Diagnostic::new(kind, format!("cannot read {name}: {cause}"))
}
