//! Small general tools: maps, and the two traversals that stand in for recursion.

mod components;
mod logged;
mod memory;
mod sparse;
mod stamp;
mod table;
mod undo;

pub(crate) use components::Components;
pub(crate) use logged::LoggedTable;
pub(crate) use memory::{advise_huge_pages, ample, prefetch, reserve_ample, reserve_large};
pub(crate) use sparse::SparseMap;
pub(crate) use stamp::Stamp;
pub(crate) use table::Table;
pub(crate) use undo::{Undo, UndoMark};

/// Hashing has no random seed, so that a run is the same every time.
pub(crate) type Map<K, V> = hashbrown::HashMap<K, V, rustc_hash::FxBuildHasher>;
pub(crate) type Set<K> = hashbrown::HashSet<K, rustc_hash::FxBuildHasher>;

/// Folds one more word into a hash.
#[inline]
pub(crate) fn mix(hash: u64, word: u32) -> u64 {
    let product = u128::from(hash.rotate_left(32) ^ u64::from(word)) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

/// Empties a scratch map in time that does not depend on how large it once was.
pub(crate) fn recycle<K, V>(map: &mut Map<K, V>) {
    if map.capacity() > 256 {
        *map = Map::default();
    } else {
        map.clear();
    }
}

/// Sorts, and calls `poll` often enough that a long list can be given up on.
#[inline]
pub(crate) fn sort_in_pieces<E>(
    items: &mut [u64],
    mut poll: impl FnMut() -> Result<(), E>,
) -> Result<(), E> {
    const PIECE: usize = 1 << 15;
    let (mut piece, mut waiting) = (items, Vec::new());
    loop {
        if piece.len() <= PIECE {
            piece.sort_unstable();
            let Some(next) = waiting.pop() else { return Ok(()) };
            piece = next;
        } else {
            let (lower, _, upper) = piece.select_nth_unstable(piece.len() / 2);
            waiting.push(upper);
            piece = lower;
        }
        poll()?;
    }
}

/// Memoised recursion without the call stack.
///
/// `visit` either finishes a key, or pushes the keys that it needs first and is called again once
/// those are finished. A key may be pushed twice, so `visit` must return early on a finished one.
#[inline]
pub(crate) fn post_order<K: Copy, E>(
    stack: &mut Vec<K>,
    root: K,
    mut visit: impl FnMut(K, &mut Vec<K>) -> Result<(), E>,
) -> Result<(), E> {
    stack.clear();
    stack.push(root);
    while let Some(&key) = stack.last() {
        let height = stack.len();
        visit(key, stack)?;
        if stack.len() == height {
            stack.pop();
        }
    }
    Ok(())
}
