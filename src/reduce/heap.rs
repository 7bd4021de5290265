//! The machine's cells. A value is the place of a cell in one vector of words; 0 is no value.
//!
//! A cell is `[head, meta, id, fields..]`. `meta` holds the tag and the number of fields, so
//! `head` and `meta` together identify a constructor with its number of arguments. `id` is 0, or
//! a type in the arena that equals the cell, though it may be less reduced. A number is a
//! constructor too, whose two words hold its value: see `numbers`.

use crate::term::Type;

pub(super) const HEAD: usize = 0;
pub(super) const META: usize = 1;
pub(super) const ID: usize = 2;
pub(super) const FIELDS: usize = 3;

/// In `id`: reduced as far as the machine can.
pub(super) const FINAL: u32 = 1 << 31;
/// In `id`: all under the cell has been evaluated, or is about to be.
pub(super) const DEEP: u32 = 1 << 30;

/// Where the first cell goes. The words before it take the updates of frames that have no cell.
pub(super) const FIRST_CELL: usize = 3;
/// Words after the last cell or slot that the inner loop may touch.
pub(super) const SLACK: usize = 4;

/// A constructor applied to more arguments than this is kept as nested [`tag::NEUTRAL`] cells,
/// so that adding or removing an argument takes bounded time.
pub(super) const MAX_FIELDS: usize = 64;

/// The `head` of a `CON` cell whose first field is the body of a `forall`.
pub(super) const FORALL: u32 = 0;

const SMALLEST_HEAP: usize = 1 << 12;

/// The sorts of cell. Those below `THUNK` are values: evaluation has nothing to do on them.
pub(super) mod tag {
    /// A constructor with its arguments.
    pub const CON: u32 = 0;
    /// An application whose function is not a `CON`.
    pub const NEUTRAL: u32 = 1;
    /// A family application that the machine cannot reduce.
    pub const STUCK: u32 = 2;
    pub const VARIABLE: u32 = 3;
    /// A family application that nothing has needed yet.
    pub const THUNK: u32 = 4;
    /// An application whose function nothing has needed yet.
    pub const APPLY: u32 = 5;
    /// The type in `id`, with room for fields that are not filled in yet.
    pub const IMPORT: u32 = 6;
    /// Being evaluated.
    pub const BUSY: u32 = 7;
    /// The same as the value in `head`.
    pub const LINK: u32 = 8;
    /// During a collection: copied to the place in `head`.
    pub const MOVED: u32 = 9;
}

/// In `meta`: the bits of the tag, and how far up the number of fields lies.
pub(super) const TAG: u32 = 15;
pub(super) const FIELDS_SHIFT: u8 = 16;

#[inline(always)]
pub(super) const fn meta(tag: u32, fields: usize) -> u32 {
    (fields as u32) << FIELDS_SHIFT | tag
}

#[inline(always)]
pub(super) const fn tag_of(meta: u32) -> u32 {
    meta & TAG
}

#[inline(always)]
pub(super) const fn fields_of(meta: u32) -> usize {
    (meta >> FIELDS_SHIFT) as usize
}

#[derive(Default)]
pub(super) struct Heap {
    pub words: Vec<u32>,
    /// The space that the next collection copies into.
    pub spare: Vec<u32>,
    /// The first free word.
    pub free: usize,
    /// Collect when `free` would pass this. At least `SLACK` words follow it.
    pub limit: usize,
}

impl Heap {
    pub fn clear(&mut self) {
        self.free = 0;
    }

    /// Goes back to a copy of the words that were in use.
    pub fn restore(&mut self, words: &[u32], limit: usize) {
        if self.words.len() < limit + SLACK {
            self.words.resize(limit + SLACK, 0);
        }
        self.words[..words.len()].copy_from_slice(words);
        (self.free, self.limit) = (words.len(), limit);
    }

    /// Allocates without collecting, so no value moves. The fields are 0.
    pub fn allocate(&mut self, head: u32, meta: u32, id: u32) -> u32 {
        let cell = self.free.max(FIRST_CELL);
        self.free = cell + FIELDS + fields_of(meta);
        if self.free + SLACK > self.words.len() {
            self.words.resize(self.free + SLACK + SMALLEST_HEAP, 0);
            self.limit = self.limit.max(SMALLEST_HEAP);
        }
        self.words[cell..cell + FIELDS].copy_from_slice(&[head, meta, id]);
        self.words[cell + FIELDS..self.free].fill(0);
        cell as u32
    }

    #[inline]
    pub fn get(&self, cell: u32, word: usize) -> u32 {
        self.words[cell as usize + word]
    }

    #[inline]
    pub fn set(&mut self, cell: u32, word: usize, value: u32) {
        self.words[cell as usize + word] = value;
    }

    #[inline]
    pub fn tag(&self, cell: u32) -> u32 {
        tag_of(self.get(cell, META))
    }

    /// Whether a cell is a constructor of the arena's, with no arguments.
    pub fn is_bare(&self, cell: u32) -> bool {
        self.get(cell, META) == tag::CON
    }

    #[inline]
    pub fn id(&self, cell: u32) -> Type {
        Type(self.get(cell, ID) & !(FINAL | DEEP))
    }

    #[inline]
    pub fn fields(&self, cell: u32) -> &[u32] {
        &self.words[cell as usize + FIELDS..][..fields_of(self.get(cell, META))]
    }

    /// The cell at the end of any links.
    #[inline]
    pub fn follow(&self, mut cell: u32) -> u32 {
        while self.tag(cell) == tag::LINK {
            cell = self.get(cell, HEAD);
        }
        cell
    }

    pub fn link(&mut self, cell: u32, target: u32) {
        self.set(cell, HEAD, target);
        self.set(cell, META, tag::LINK);
    }

    /// What is in use, with the room that a collection needs.
    pub fn bytes(&self) -> usize {
        8 * self.free.max(self.limit)
    }
}
