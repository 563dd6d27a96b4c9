//! A cache that is bounded in bytes and never blocks.
//!
//! A process may fork while another of its threads holds a lock, and the child would wait for that
//! lock for ever. So a thread that cannot get the lock soon does without the cache. Eviction is by
//! the CLOCK (second chance) method, under which a hit needs only a shared lock.

use std::collections::VecDeque;
use std::hash::Hash;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{RwLock, TryLockResult};
use std::thread;

use hashbrown::HashMap;

use crate::Result;

/// Locks are held for well under a microsecond, so this many turns outlast any live holder.
const LOCK_ATTEMPTS: usize = 16;

/// Repeats `try_lock` until it succeeds, but not for long.
pub(super) fn briefly<G>(try_lock: impl Fn() -> TryLockResult<G>) -> Option<G> {
    (0..LOCK_ATTEMPTS).find_map(|_| try_lock().inspect_err(|_| thread::yield_now()).ok())
}

pub(super) struct Cache<K, V> {
    state: RwLock<State<K, V>>,
    budget: usize,
}

struct State<K, V> {
    entries: HashMap<K, Entry<V>>,
    clock: VecDeque<K>,
    bytes: usize,
}

struct Entry<V> {
    value: V,
    bytes: usize,
    was_used: AtomicBool,
}

impl<K: Copy + Eq + Hash, V: Clone> Cache<K, V> {
    /// Holds up to `budget` bytes, or one value of any size.
    pub(super) fn new(budget: usize) -> Self {
        let state = State { entries: HashMap::new(), clock: VecDeque::new(), bytes: 0 };
        Self { state: RwLock::new(state), budget }
    }

    /// The value for `key`. If it is not here, `load` gives it with its size in memory.
    pub(super) fn get(&self, key: K, load: impl FnOnce() -> Result<(V, usize)>) -> Result<V> {
        if let Some(state) = briefly(|| self.state.try_read())
            && let Some(entry) = state.entries.get(&key)
        {
            entry.was_used.store(true, Relaxed);
            return Ok(entry.value.clone());
        }
        let (value, bytes) = load()?;
        if let Some(mut state) = briefly(|| self.state.try_write()) {
            // Threads that loaded the same value at once go on with one copy of it.
            if let Some(entry) = state.entries.get(&key) {
                return Ok(entry.value.clone());
            }
            state.shrink_to(self.budget.saturating_sub(bytes));
            state
                .entries
                .insert(key, Entry { value: value.clone(), bytes, was_used: false.into() });
            state.clock.push_back(key);
            state.bytes += bytes;
        }
        Ok(value)
    }
}

impl<K: Copy + Eq + Hash, V> State<K, V> {
    fn shrink_to(&mut self, bytes: usize) {
        while self.bytes > bytes
            && let Some(key) = self.clock.pop_front()
        {
            if self.entries[&key].was_used.swap(false, Relaxed) {
                self.clock.push_back(key);
            } else if let Some(entry) = self.entries.remove(&key) {
                self.bytes -= entry.bytes;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_hit(cache: &Cache<u32, ()>, key: u32) -> bool {
        let mut is_hit = true;
        let load = || {
            is_hit = false;
            Ok(((), 10))
        };
        cache.get(key, load).unwrap();
        is_hit
    }

    #[test]
    fn keeps_what_is_in_use_within_its_budget() {
        let cache = Cache::new(30);
        assert!(!is_hit(&cache, 0));
        for key in 1..100 {
            assert!(is_hit(&cache, 0) && !is_hit(&cache, key));
        }
        assert_eq!(cache.state.read().unwrap().entries.len(), 3);
    }

    #[test]
    fn a_lock_that_is_never_released_only_costs_the_hits() {
        let cache = Cache::new(30);
        std::mem::forget(cache.state.write());
        assert!(!is_hit(&cache, 0) && !is_hit(&cache, 0));
    }
}
