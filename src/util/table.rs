//! A hash table of ids that grows in small pieces.
//!
//! Nothing can interrupt a table while it doubles, and with millions of entries that takes longer
//! than a cancel may wait. So a large table is cut into shards, each of which doubles on its own.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// A table that is full with more entries than this is cut into shards.
const SMALL: usize = 50_000;
/// So many of a hash's highest bits choose its shard.
const SHARD_BITS: u32 = 9;

/// Each id is kept with its hash, so growing looks at nothing else.
type Shard = HashTable<(u32, u32)>;

/// A set of ids. The caller knows what they stand for, and so hashes and compares them.
#[derive(Clone, Default)]
pub(crate) struct Table {
    /// The entries while there are no shards.
    whole: Shard,
    shards: Vec<Shard>,
    /// What all of those have allocated.
    bytes: usize,
}

/// The 64 bits that a shard looks at. Its highest must differ although those of `hash` do not.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

#[inline]
fn rehash(entry: &(u32, u32)) -> u64 {
    widen(entry.0)
}

impl Table {
    #[inline]
    fn shard(&mut self, hash: u32) -> &mut Shard {
        self.shards.get_mut((hash >> (32 - SHARD_BITS)) as usize).unwrap_or(&mut self.whole)
    }

    fn all(&mut self) -> impl Iterator<Item = &mut Shard> {
        std::iter::once(&mut self.whole).chain(&mut self.shards)
    }

    /// An id with this hash that is the `same`. If there is none, it adds `id`.
    #[inline]
    pub fn find_or_add(&mut self, hash: u32, id: u32, same: impl Fn(u32) -> bool) -> Option<u32> {
        let mut shard = self.shard(hash);
        if shard.len() == shard.capacity() {
            shard = self.make_room(hash);
        }
        match shard.entry(widen(hash), |entry| entry.0 == hash && same(entry.1), rehash) {
            Entry::Occupied(entry) => Some(entry.get().1),
            Entry::Vacant(entry) => {
                entry.insert((hash, id));
                None
            }
        }
    }

    pub fn find(&self, hash: u32, same: impl Fn(u32) -> bool) -> Option<u32> {
        let shard = self.shards.get((hash >> (32 - SHARD_BITS)) as usize).unwrap_or(&self.whole);
        shard.find(widen(hash), |entry| entry.0 == hash && same(entry.1)).map(|entry| entry.1)
    }

    /// The shard for this hash, with room for another entry.
    #[cold]
    fn make_room(&mut self, hash: u32) -> &mut Shard {
        if self.whole.len() > SMALL {
            let share = 2 * (self.whole.len() >> SHARD_BITS);
            self.shards.resize_with(1 << SHARD_BITS, || Shard::with_capacity(share));
            let whole = std::mem::take(&mut self.whole);
            self.refile(whole);
        }
        let shard = self.shard(hash);
        let before = shard.allocation_size();
        shard.reserve(1, rehash);
        let after = shard.allocation_size();
        self.bytes = self.bytes - before + after;
        self.shard(hash)
    }

    fn refile(&mut self, entries: impl IntoIterator<Item = (u32, u32)>) {
        for entry in entries {
            self.shard(entry.0).insert_unique(rehash(&entry), entry, rehash);
        }
        self.measure();
    }

    fn measure(&mut self) {
        let entries: usize = self.all().map(|shard| shard.allocation_size()).sum();
        self.bytes = entries + size_of_val(&self.shards[..]);
    }

    #[inline]
    pub fn remove(&mut self, hash: u32, id: u32) {
        if let Ok(entry) = self.shard(hash).find_entry(widen(hash), |&entry| entry == (hash, id)) {
            entry.remove();
        }
    }

    pub fn retain(&mut self, keep: impl Fn(u32) -> bool) {
        self.all().for_each(|shard| shard.retain(|entry| keep(entry.1)));
    }

    pub fn clear(&mut self) {
        self.whole.clear();
        self.shards.iter_mut().for_each(Shard::clear);
    }

    /// Gives back the room that is not in use.
    pub fn shrink(&mut self) {
        if self.shards.iter().map(Shard::len).sum::<usize>() <= SMALL {
            let shards = std::mem::take(&mut self.shards);
            self.refile(shards.into_iter().flatten());
        }
        self.all().for_each(|shard| shard.shrink_to_fit(rehash));
        self.measure();
    }

    /// About how many entries it has room for. Clearing and sweeping cost that, however few it has.
    pub fn capacity(&self) -> usize {
        self.bytes / 10
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

#[cfg(test)]
mod tests {
    use super::{SMALL, Table};
    use crate::util::mix;

    /// Each hash is that of two ids.
    fn hash(id: u32) -> u32 {
        mix(1, id / 2) as u32
    }

    fn has(table: &mut Table, id: u32) -> bool {
        table.find_or_add(hash(id), id, |other| other == id).is_some()
    }

    #[test]
    fn no_addition_allocates_more_than_a_small_table_takes() {
        let mut table = Table::default();
        for id in 0..1_000_000 {
            let before = table.bytes();
            assert!(!has(&mut table, id));
            assert!(table.bytes() - before < 16 * SMALL);
        }
        let counted = table.bytes();
        table.measure();
        assert_eq!(table.bytes(), counted);
    }

    #[test]
    fn entries_outlast_cutting_and_joining() {
        let mut table = Table::default();
        assert!((0..200_000).all(|id| !has(&mut table, id)));
        assert!((0..200_000).all(|id| has(&mut table, id)));
        (0..1000).step_by(2).for_each(|id| table.remove(hash(id), id));
        table.retain(|id| id < 1000);
        table.shrink();
        assert!(table.shards.is_empty() && table.bytes() < 10_000);
        assert!((0..2000).all(|id| has(&mut table, id) == (id < 1000 && id % 2 == 1)));
        table.clear();
        assert!(!has(&mut table, 1));
    }
}
