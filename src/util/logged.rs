//! A hash table of ids that can forget its newest entries.

use super::memory::reserve_ample;
use super::table::Table;

#[derive(Clone, Default)]
pub(crate) struct LoggedTable {
    table: Table,
    /// The same entries, oldest first.
    log: Vec<(u32, u32)>,
}

impl LoggedTable {
    /// An id with this hash that is the `same`. If there is none, it adds `id`.
    #[inline]
    pub fn find_or_add(&mut self, hash: u32, id: u32, same: impl Fn(u32) -> bool) -> Option<u32> {
        let found = self.table.find_or_add(hash, id, same);
        if found.is_none() {
            reserve_ample(&mut self.log, 1);
            self.log.push((hash, id));
        }
        found
    }

    pub fn find(&self, hash: u32, same: impl Fn(u32) -> bool) -> Option<u32> {
        self.table.find(hash, same)
    }

    pub fn len(&self) -> usize {
        self.log.len()
    }

    /// Keeps the oldest entries.
    #[inline]
    pub fn truncate(&mut self, kept: usize) {
        let dropped = self.log.len() - kept;
        if dropped > kept + self.table.capacity() / 64 {
            self.log.truncate(kept);
            self.table.clear();
            for &(hash, id) in &self.log {
                self.table.find_or_add(hash, id, |_| false);
            }
        }
        for (hash, id) in self.log.drain(kept..) {
            self.table.remove(hash, id);
        }
    }

    pub fn shrink(&mut self) {
        self.table.shrink();
        self.log.shrink_to_fit();
    }

    pub fn bytes(&self) -> usize {
        self.table.bytes() + size_of_val(&self.log[..])
    }
}
