//! Results that the cases or the years of one job have in common, kept so that they can be reused.

use std::any::{Any, TypeId, type_name};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use serde::Serialize;
use sha2::{Digest as _, Sha256};

use super::locked;
use crate::error::{Error, Result};

/// Room for what most cases share: the parsed files, the tariff, and the years of one project.
const SHARED_ENTRIES: usize = 32;

/// Room for what each thread's present case adds, so that it does not push the shared entries out.
const ENTRIES_PER_THREAD: usize = 4;

/// A cache of the values that were used most recently. Clones share their entries, and the default
/// memo keeps nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Memo(Option<Arc<Mutex<Entries>>>);

impl Memo {
    /// An empty memo that keeps what is made.
    pub fn keeping() -> Self {
        Self(Some(Arc::default()))
    }

    /// This memo if it keeps values, and otherwise a new one that does.
    pub fn or_keeping(&self) -> Self {
        if self.0.is_some() { self.clone() } else { Self::keeping() }
    }

    /// The value that is kept for this key, or else what `make` gives.
    ///
    /// The key must hold everything that the value depends on. Two keys are the same if they have
    /// the same type and serialise alike, with floats compared bit for bit. Serde does not tell
    /// `Some(None)` from `None`, so a key should not nest options.
    ///
    /// `make` may do anything, including parallel work and further calls to this memo, because no
    /// thread ever waits for another's value. Waiting could deadlock: a rayon thread that is held up
    /// inside `make` runs other jobs meanwhile, and one of them may want the value that it is
    /// making. So threads that want a missing value at the same time each make it, in time that
    /// they would otherwise have spent idle, and all of them get the first that is finished.
    pub fn get_or_make<K: Serialize, V: Clone + Send + Sync + 'static>(
        &self,
        key: K,
        make: impl FnOnce() -> V,
    ) -> V {
        let Some(entries) = &self.0 else { return make() };
        let Some(key) = HashedKey::of::<K, V>(&key) else { return make() };

        let kept = locked(entries).get(&key);
        if let Some(value) = kept.and_then(|kept| kept.downcast::<V>().ok()) {
            return V::clone(&value);
        }

        let made = Arc::new(make());
        let capacity = SHARED_ENTRIES + ENTRIES_PER_THREAD * rayon::current_num_threads();
        let first = locked(entries).get_or_insert(key, made.clone(), capacity);
        V::clone(&first.downcast().unwrap_or(made))
    }
}

#[derive(Debug, PartialEq)]
struct HashedKey {
    digest: Digest,
    value_type: TypeId,
}

impl HashedKey {
    /// A key that cannot be serialised has no hash.
    fn of<K: Serialize, V: 'static>(key: &K) -> Option<Self> {
        Some(Self { digest: Digest::of(key).ok()?, value_type: TypeId::of::<V>() })
    }
}

/// The hash of a value and its type, which can stand for it in a key.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Digest([u8; 32]);

impl Digest {
    /// Hashes the value as MessagePack, which names every field and keeps the bits of every float.
    /// JSON would write NaN and both infinities as null.
    pub fn of<K: Serialize>(value: &K) -> Result<Self> {
        let bytes = rmp_serde::to_vec_named(&(type_name::<K>(), value)).map_err(Error::internal)?;
        Ok(Self(Sha256::digest(bytes).into()))
    }
}

type AnyValue = Arc<dyn Any + Send + Sync>;

#[derive(Debug)]
struct Entry {
    key: HashedKey,
    value: AnyValue,
}

/// The entries in order of use, with the latest first.
#[derive(Debug, Default)]
struct Entries(VecDeque<Entry>);

impl Entries {
    fn get(&mut self, key: &HashedKey) -> Option<AnyValue> {
        let position = self.0.iter().position(|entry| entry.key == *key)?;
        let entry = self.0.remove(position)?;
        let value = entry.value.clone();
        self.0.push_front(entry);
        Some(value)
    }

    fn get_or_insert(&mut self, key: HashedKey, value: AnyValue, capacity: usize) -> AnyValue {
        self.get(&key).unwrap_or_else(|| {
            self.0.push_front(Entry { key, value: value.clone() });
            self.0.truncate(capacity);
            value
        })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;
    use std::time::Duration;

    use rayon::ThreadPoolBuilder;
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn a_value_is_reused_only_by_a_memo_that_keeps_values() {
        for (memo, second) in [(Memo::keeping(), 1), (Memo::default(), 2)] {
            assert_eq!(memo.get_or_make("key", || 1), 1);
            assert_eq!(memo.get_or_make("key", || 2), second);
        }
    }

    #[test]
    fn floats_that_json_writes_alike_are_different_keys() {
        let memo = Memo::keeping();
        let floats = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, -0.0];
        let keys: Vec<Option<f64>> = floats.into_iter().map(Some).chain([None]).collect();
        for (index, &key) in keys.iter().enumerate() {
            assert_eq!(memo.get_or_make(key, || index), index);
        }
        assert_eq!(memo.get_or_make(keys[0], || usize::MAX), 0);
    }

    #[test]
    fn keys_differ_by_their_type_their_parts_and_the_type_of_their_value() {
        #[derive(Serialize)]
        struct Kw(u8);
        #[derive(Serialize)]
        struct Kg(u8);

        let memo = Memo::keeping();
        assert_eq!(memo.get_or_make(Kw(1), || 1), 1);
        assert_eq!(memo.get_or_make(Kg(1), || 2), 2);
        assert_eq!(memo.get_or_make(Kw(1), || "text"), "text");
        assert_eq!(memo.get_or_make(("a b", "c"), || 3), 3);
        assert_eq!(memo.get_or_make(("a", "b c"), || 4), 4);
    }

    #[test]
    fn the_least_recently_used_value_is_forgotten() {
        let memo = Memo::keeping();
        memo.get_or_make("used", || 1);
        memo.get_or_make("unused", || 1);
        for other in 0..10_000 {
            memo.get_or_make(other, || 0);
            assert_eq!(memo.get_or_make("used", || 2), 1);
        }
        assert_eq!(memo.get_or_make("unused", || 2), 2);
    }

    /// Entering a second pool is what Polars does when it reads Parquet.
    #[test]
    fn making_a_value_may_enter_rayon_and_use_the_memo() {
        for threads in [1, 2, 8] {
            let (sender, receiver) = mpsc::channel();
            std::thread::spawn(move || {
                let pool = || ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                let (own, other, memo) = (pool(), pool(), Memo::keeping());
                let inner = |term: u32| memo.get_or_make(term, || other.install(|| term));
                let sum = || (1..=10).into_par_iter().map(inner).sum::<u32>();
                let cases = (0..64).into_par_iter().map(|_| memo.get_or_make("sum", sum));
                sender.send(own.install(|| cases.collect::<Vec<u32>>()))
            });
            assert_eq!(receiver.recv_timeout(Duration::from_secs(120)), Ok(vec![55; 64]));
        }
    }
}
