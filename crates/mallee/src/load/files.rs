//! Finding files, and giving each one name however it is reached.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use mallee_core::Diagnostic;

use super::{Place, Result, unreadable};
use crate::{Engine, Input, Reader};

/// An open file.
pub(super) struct Found {
    pub name: String,
    pub place: Place,
    pub reader: Reader,
    /// The size at which reading gives up, so that an endless file has an end.
    most_bytes: usize,
}

impl Found {
    pub fn read(self) -> Result<Vec<u8>> {
        let Self { name, reader, most_bytes, .. } = self;
        match read_all(reader.take((most_bytes as u64).saturating_add(1))) {
            Ok(bytes) if bytes.len() <= most_bytes => Ok(bytes),
            Ok(_) => {
                let cause = "it is larger than the heap limit";
                Err(unreadable(&name, &io::Error::new(io::ErrorKind::OutOfMemory, cause)))
            }
            Err(error) => Err(unreadable(&name, &error)),
        }
    }
}

/// A file of this many bytes is likely to be far longer.
const LONG: usize = 1 << 20;
/// Room for a long file. Only what is filled takes memory, and a buffer that has to grow is moved,
/// which breaks up its huge pages.
const AMPLE: usize = 64 << 20;

fn read_all(mut reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(16 << 10);
    if reader.by_ref().take(LONG as u64).read_to_end(&mut bytes)? == LONG {
        // Without that much room, it grows as it must.
        let _ = bytes.try_reserve(AMPLE);
        reader.read_to_end(&mut bytes)?;
        bytes.shrink_to_fit();
    }
    Ok(bytes)
}

pub(super) struct Files<'e> {
    engine: &'e Engine,
    /// By identity.
    names: HashMap<Place, String>,
    /// By name.
    places: HashMap<String, Place>,
}

impl<'e> Files<'e> {
    pub fn new(engine: &'e Engine) -> Self {
        Self { engine, names: HashMap::new(), places: HashMap::new() }
    }

    /// A script's input, which is sought as it stands and then in the library folders.
    pub fn input(&mut self, input: &Input) -> Result<Found> {
        if let Some(text) = &input.text {
            let place = Place::Given(input.path.clone(), text.clone());
            let reader = place.open(self.engine).map_err(|it| unreadable(&place.name(), &it))?;
            return Ok(self.admit(place, reader));
        }
        let folders: Vec<_> = [working_folder()].into_iter().chain(self.library()).collect();
        let missing = || unreadable(&input.path.to_string_lossy(), &io::ErrorKind::NotFound.into());
        self.find(&folders, &input.path)?.ok_or_else(missing)
    }

    /// Where to seek what the files with these names import. Files from git import only from there.
    pub fn folders_for<'n>(&self, importers: impl IntoIterator<Item = &'n str>) -> Vec<Place> {
        let beside = importers.into_iter().filter_map(|name| self.places.get(name)?.folder());
        let mut folders: Vec<_> = beside.collect();
        match folders.first() {
            Some(Place::Git(repository, _)) => {
                folders.push(Place::Git(repository.clone(), PathBuf::new()))
            }
            _ => folders.extend(self.library().chain([working_folder()])),
        }
        folders.dedup();
        folders
    }

    pub fn exists(&self, folders: &[Place], path: &Path) -> bool {
        folders.iter().any(|folder| folder.join(path).open(self.engine).is_ok())
    }

    /// The file at `path` in the first of `folders` that has one.
    pub fn find(&mut self, folders: &[Place], path: &Path) -> Result<Option<Found>> {
        use io::ErrorKind::{NotADirectory, NotFound, PermissionDenied};

        let mut refusal: Option<Diagnostic> = None;
        for folder in folders {
            let place =
                if path.as_os_str() == Place::STDIN { Place::Stdin } else { folder.join(path) };
            match place.open(self.engine) {
                Ok(reader) => return Ok(Some(self.admit(place, reader))),
                Err(error) if matches!(error.kind(), NotFound | NotADirectory) => {}
                // The system's own refusal means that the file is there, so no other may stand in.
                Err(error)
                    if error.kind() == PermissionDenied && error.raw_os_error().is_none() =>
                {
                    refusal.get_or_insert_with(|| unreadable(&place.name(), &error));
                }
                Err(error) => return Err(unreadable(&place.name(), &error)),
            }
        }
        refusal.map_or(Ok(None), Err)
    }

    fn library(&self) -> impl Iterator<Item = Place> {
        self.engine.settings().library_folders.iter().cloned().map(Place::Resolved)
    }

    fn admit(&mut self, place: Place, reader: Reader) -> Found {
        let name = self.names.entry(place.identity(self.engine)).or_insert_with(|| {
            // Two texts of the host's may stand for one path.
            let (plain, mut copies) = (place.name(), 1);
            let mut name = plain.clone();
            while self.places.contains_key(&name) {
                copies += 1;
                name = format!("{plain} ({copies})");
            }
            self.places.insert(name.clone(), place.clone());
            name
        });
        Found { name: name.clone(), place, reader, most_bytes: self.engine.host().limits.heap }
    }
}

fn working_folder() -> Place {
    Place::Resolved(PathBuf::new())
}
