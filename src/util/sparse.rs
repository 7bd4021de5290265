//! A map between small integers that is read without hashing.

use super::memory::{ample, reserve_ample};

/// The range of keys that is worth asking the system for, and not filling by hand.
const LONG_JUMP: usize = 1 << 20;

/// Maps handles to non-zero words. Clearing costs the entries made, not the range of the keys.
#[derive(Clone, Default)]
pub(crate) struct SparseMap {
    values: Vec<u32>,
    /// The keys with a value, in order of insertion.
    keys: Vec<u32>,
}

impl SparseMap {
    /// The key's value, or 0.
    #[inline]
    pub fn get(&self, key: u32) -> u32 {
        self.values.get(key as usize).copied().unwrap_or(0)
    }

    #[inline]
    pub fn set(&mut self, key: u32, value: u32) {
        debug_assert_ne!(value, 0);
        if key as usize >= self.values.len() {
            self.grow(key as usize + 1024);
        }
        if std::mem::replace(&mut self.values[key as usize], value) == 0 {
            self.keys.push(key);
        }
    }

    /// Writing many zeros at once would keep a cancel waiting. The system's come a page at a time.
    #[cold]
    fn grow(&mut self, len: usize) {
        let (more_keys, more_values) = (len - self.keys.len(), len - self.values.len());
        reserve_ample(&mut self.keys, more_keys);
        if more_values < LONG_JUMP + 16 * self.keys.len() {
            reserve_ample(&mut self.values, more_values);
            return self.values.resize(len, 0);
        }
        let old = std::mem::replace(&mut self.values, vec![0; ample::<u32>(len)]);
        self.values.truncate(len);
        self.keys.iter().for_each(|&key| self.values[key as usize] = old[key as usize]);
    }

    /// By key. A key beyond its end has no value.
    #[allow(dead_code, reason = "only the native code reads it, and some platforms have none")]
    pub fn values(&self) -> &[u32] {
        &self.values
    }

    pub fn keys(&self) -> &[u32] {
        &self.keys
    }

    pub fn sorted_keys(&self) -> Vec<u32> {
        if self.values.len() < 16 * self.keys.len() {
            return (0..self.values.len() as u32).filter(|&key| self.get(key) != 0).collect();
        }
        let mut keys = self.keys.clone();
        keys.sort_unstable();
        keys
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    /// Keeps the first `len` entries.
    pub fn truncate(&mut self, len: usize) {
        for key in self.keys.drain(len.min(self.keys.len())..) {
            self.values[key as usize] = 0;
        }
    }

    /// Removes some keys, in time linear in the whole map.
    pub fn remove_all(&mut self, keys: &[u32]) {
        for &key in keys {
            self.values.get_mut(key as usize).into_iter().for_each(|value| *value = 0);
        }
        self.keys.retain(|&key| self.values[key as usize] != 0);
    }

    #[inline]
    pub fn prefetch(&self, key: u32) {
        super::prefetch(&self.values, key as usize);
    }

    pub fn clear(&mut self) {
        self.truncate(0);
    }

    pub fn bytes(&self) -> usize {
        4 * (self.values.len() + self.keys.len())
    }

    /// Gives back the room for keys that are no longer in the map.
    pub fn shrink(&mut self) {
        self.values.truncate(self.keys.iter().max().map_or(0, |&key| key as usize + 1));
        self.values.shrink_to_fit();
        self.keys.shrink_to_fit();
    }
}

#[cfg(test)]
mod tests {
    use super::SparseMap;

    #[test]
    fn truncating_forgets_the_newest_keys() {
        let mut map = SparseMap::default();
        map.set(5000, 1);
        map.set(3, 2);
        map.set(5000, 7);
        map.truncate(1);
        assert_eq!((map.get(5000), map.get(3), map.get(99_999)), (7, 0, 0));
    }

    #[test]
    fn a_far_key_keeps_the_near_ones() {
        let mut map = SparseMap::default();
        map.set(3, 1);
        map.set(3_000_000, 2);
        assert_eq!((map.get(3), map.get(4), map.get(3_000_000)), (1, 0, 2));
    }
}
