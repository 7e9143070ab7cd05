//! What the cases or the years of one job share, so that no file is read and nothing is worked out twice.

use std::any::Any;
use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::document;
use crate::error::{Diagnostic, Error, Result};

/// What a sealed shelf says of a path that it has nothing for.
pub(crate) const NOT_SENT: &str = "was not sent to this worker";

/// A file as it was found.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    /// Its path, for messages.
    pub name: String,
    pub bytes: Arc<[u8]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Unread {
    pub fault: Diagnostic,
    /// Whether there is no such file, so that another place may be tried.
    pub is_absent: bool,
}

/// What came of reading each path.
pub(crate) type Files = BTreeMap<String, Result<Arc<[u8]>, Unread>>;

type Slot = Arc<OnceLock<Arc<dyn Any + Send + Sync>>>;

/// The default shelf keeps nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shelf(Option<Arc<Kept>>);

#[derive(Debug, Default)]
struct Kept {
    files: Mutex<Files>,
    /// Whether those are all that there are, as on a machine that does not have the disk.
    is_sealed: bool,
    is_abandoned: AtomicBool,
    /// The last used is first.
    made: Mutex<VecDeque<(String, Slot)>>,
}

pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shelf {
    /// With files that stand in for any of those names on the disk.
    pub fn holding(files: Files, is_sealed: bool) -> Self {
        Self(Some(Arc::new(Kept { files: files.into(), is_sealed, ..Kept::default() })))
    }

    /// Itself if it keeps things, and otherwise a shelf that does.
    pub fn or_keeping(&self) -> Self {
        if self.0.is_some() { self.clone() } else { Self::keeping() }
    }

    pub fn keeping() -> Self {
        Self::holding(Files::new(), false)
    }

    pub fn files(&self) -> Files {
        self.0.as_ref().map(|kept| locked(&kept.files).clone()).unwrap_or_default()
    }

    /// The file at the first of the places that has one. Failing that, the fault is the first's.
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
        let bytes = match &self.0 {
            Some(kept) if kept.is_sealed => {
                locked(&kept.files).get(&name).cloned().unwrap_or_else(|| {
                    let fault = Diagnostic::new(format!("`{name}` {NOT_SENT}"));
                    Err(Unread { fault, is_absent: false })
                })
            }
            Some(kept) => locked(&kept.files).entry(name.clone()).or_insert_with(read).clone(),
            None => read(),
        };
        Ok(Found { name, bytes: bytes? })
    }

    /// Has the work that uses this shelf stop, before its next case or year.
    pub fn abandon(&self) {
        self.0.iter().for_each(|kept| kept.is_abandoned.store(true, Ordering::Relaxed));
    }

    pub fn carry_on(&self) -> Result<()> {
        match &self.0 {
            Some(kept) if kept.is_abandoned.load(Ordering::Relaxed) => {
                Err(Error::failure("the work was stopped"))
            }
            _ => Ok(()),
        }
    }

    /// What `make` gives, unless it gave it lately for this key. A thread that wants what another
    /// is making waits, so `make` must not start parallel work.
    pub fn made<T: Clone + Send + Sync + 'static>(
        &self,
        key: impl FnOnce() -> String,
        make: impl FnOnce() -> T,
    ) -> T {
        let Some(kept) = &self.0 else { return make() };
        let key = key();
        let slot = {
            let mut made = locked(&kept.made);
            let held = made.iter().position(|entry| entry.0 == key).and_then(|at| made.remove(at));
            made.push_front(held.unwrap_or((key, Slot::default())));
            made.truncate(32 + 4 * rayon::current_num_threads());
            made[0].1.clone()
        };
        let value = slot.get_or_init(|| Arc::new(make()));
        value.downcast_ref::<T>().expect("a key is for one type").clone()
    }
}
