//! Unchecked places in the machine's heap and stack, for the inner loop alone.
//!
//! With bounds checks the loop runs about three times the instructions. A debug build keeps the
//! checks, so the tests and the fuzzers exercise the invariants that `run` lists.

#![allow(unsafe_code)]

/// A place in a vector of words. It must not outlive the borrow that it was made from.
#[derive(Clone, Copy)]
pub(super) struct Words {
    at: *mut u32,
    #[cfg(debug_assertions)]
    bounds: (*mut u32, *mut u32),
}

impl Words {
    pub fn new(words: &mut [u32]) -> Words {
        let range = words.as_mut_ptr_range();
        Words {
            at: range.start,
            #[cfg(debug_assertions)]
            bounds: (range.start, range.end),
        }
    }

    #[inline(always)]
    pub fn add(mut self, words: usize) -> Words {
        self.at = self.at.wrapping_add(words);
        self
    }

    #[inline(always)]
    pub fn sub(mut self, words: usize) -> Words {
        self.at = self.at.wrapping_sub(words);
        self
    }

    /// How many words after `start` this is.
    #[inline(always)]
    pub fn since(self, start: Words) -> usize {
        (self.at.addr() - start.at.addr()) / 4
    }

    #[inline(always)]
    pub fn is_after(self, other: Words) -> bool {
        self.at > other.at
    }

    #[inline(always)]
    fn place<T>(self, word: usize) -> *mut T {
        let at = self.at.wrapping_add(word);
        #[cfg(debug_assertions)]
        assert!(self.bounds.0 <= at && at.wrapping_byte_add(size_of::<T>()) <= self.bounds.1);
        at.cast()
    }

    /// # Safety
    /// The word must lie in the vector.
    #[inline(always)]
    pub unsafe fn get(self, word: usize) -> u32 {
        unsafe { self.place::<u32>(word).read() }
    }

    /// # Safety
    /// The word must lie in the vector.
    #[inline(always)]
    pub unsafe fn set(self, word: usize, value: u32) {
        unsafe { self.place::<u32>(word).write(value) }
    }

    /// Two words at once, as [`key`](super::code::key) joins them.
    ///
    /// # Safety
    /// Both must lie in the vector.
    #[inline(always)]
    pub unsafe fn get_pair(self, word: usize) -> u64 {
        unsafe { self.place::<u64>(word).read_unaligned() }
    }

    /// # Safety
    /// Both words must lie in the vector.
    #[inline(always)]
    pub unsafe fn set_pair(self, word: usize, value: u64) {
        unsafe { self.place::<u64>(word).write_unaligned(value) }
    }
}
