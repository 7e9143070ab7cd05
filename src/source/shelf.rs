//! What the cases of one study share, so that no file is read and nothing is worked out twice.

use std::any::Any;
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::error::Diagnostic;

/// A file as it was found.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    /// Its path, for messages.
    pub name: String,
    pub bytes: Arc<[u8]>,
}

/// None where there is no such file, and that is no fault.
pub(crate) type Search = Result<Option<Found>, Diagnostic>;

type Slot = Arc<OnceLock<Arc<dyn Any + Send + Sync>>>;

/// The default shelf keeps nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shelf(Option<Arc<Kept>>);

#[derive(Debug, Default)]
struct Kept {
    files: Mutex<BTreeMap<String, Search>>,
    /// The last used is first.
    made: Mutex<VecDeque<(String, Slot)>>,
}

pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shelf {
    pub fn holding(files: BTreeMap<String, Search>) -> Self {
        Self(Some(Arc::new(Kept { files: files.into(), ..Kept::default() })))
    }

    pub fn keeping() -> Self {
        Self::holding(BTreeMap::new())
    }

    /// Every search so far, by its key.
    pub fn files(&self) -> BTreeMap<String, Search> {
        self.0.as_ref().map(|kept| locked(&kept.files).clone()).unwrap_or_default()
    }

    pub fn file(&self, key: String, search: impl FnOnce() -> Search) -> Search {
        match &self.0 {
            Some(kept) => locked(&kept.files).entry(key).or_insert_with(search).clone(),
            None => search(),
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
