//! The input files of one job, each read from the disk once.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::locked;
use crate::document;
use crate::error::Diagnostic;

/// What a sealed store says of a path that it has nothing for.
pub(crate) const NOT_SENT: &str = "was not sent to this worker";

/// A file as it was found.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    /// Its path, for messages.
    pub name: String,
    pub bytes: Arc<[u8]>,
}

/// A file that could not be read.
#[derive(Clone, Debug)]
pub(crate) struct Unread {
    pub fault: Diagnostic,
    /// Whether there is no such file, so that another place may be tried.
    pub is_absent: bool,
}

/// What came of reading each path.
pub(crate) type Files = BTreeMap<String, Result<Arc<[u8]>, Unread>>;

/// Where a job gets its files. Clones share what has been read.
#[derive(Clone, Debug, Default)]
pub(crate) enum FileStore {
    /// Every request reads the disk, so a file that is edited between two runs is seen.
    #[default]
    Disk,
    /// Each path is read once, so every case of a study sees the same bytes.
    Cached(Arc<Mutex<Files>>),
    /// These files are all that there are, as on a worker that does not have the disk.
    Sealed(Arc<Files>),
}

impl FileStore {
    /// A store that starts with these files, which stand in for any of the same names on the disk.
    pub fn cached(files: Files) -> Self {
        Self::Cached(Arc::new(files.into()))
    }

    /// Every path that the store holds, with what came of reading it.
    pub fn all(&self) -> Files {
        match self {
            Self::Disk => Files::new(),
            Self::Cached(files) => locked(files).clone(),
            Self::Sealed(files) => Files::clone(files),
        }
    }

    /// The file at the first of the places that has one. If none has, the fault is the first place's.
    pub fn first(&self, places: &[PathBuf], most_mb: u64) -> Result<Found, Unread> {
        let mut tries = places.iter().map(|place| self.file(place, most_mb));
        let is_there =
            |tried: &Result<Found, Unread>| !tried.as_ref().is_err_and(|unread| unread.is_absent);
        let first = tries.next().unwrap_or_else(|| self.file(Path::new(""), most_mb));
        if is_there(&first) { first } else { tries.find(is_there).unwrap_or(first) }
    }

    fn file(&self, place: &Path, most_mb: u64) -> Result<Found, Unread> {
        let name = place.to_string_lossy().into_owned();
        let read = || {
            let unread = |fault| Unread { fault, is_absent: !place.exists() || place.is_dir() };
            document::read_file(place, most_mb).map(Arc::from).map_err(unread)
        };

        let bytes = match self {
            Self::Disk => read(),
            Self::Cached(files) => locked(files).entry(name.clone()).or_insert_with(read).clone(),
            Self::Sealed(files) => files.get(&name).cloned().unwrap_or_else(|| {
                let fault = Diagnostic::new(format!("`{name}` {NOT_SENT}"));
                Err(Unread { fault, is_absent: false })
            }),
        };
        Ok(Found { name, bytes: bytes? })
    }
}
