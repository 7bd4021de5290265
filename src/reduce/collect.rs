//! The machine's garbage collector: Cheney's copying algorithm.

use super::Machine;
use super::code::Op;
use super::heap::{FIELDS, FIRST_CELL, HEAD, META, SLACK, fields_of, tag, tag_of};
use super::run::{CALLER, FRAME, RETURN, UPDATE};
use crate::budget::{Holder, Limit};
use crate::term::Arena;
use crate::util::advise_huge_pages;

/// The heap doubles up to this many words, which with the spare space still fit a core's cache.
const NURSERY: usize = 1 << 16;
/// A small heap gets up to this many words more, so that what lives is copied seldom.
const EXTRA_ROOM: usize = 1 << 20;
/// Keeps every value within 32 bits.
const LARGEST_HEAP: usize = (1 << 31) - 1;
/// Beyond this many live words, a few entries of `Machine::cells` may no longer pin them all.
const PINNED_WORDS: usize = 1 << 20;

struct Copier<'a> {
    from: &'a mut [u32],
    to: &'a mut [u32],
    free: usize,
}

impl Copier<'_> {
    #[inline(always)]
    fn forward(&mut self, value: u32) -> u32 {
        let mut cell = value as usize;
        if cell < FIRST_CELL {
            return value;
        }
        while tag_of(self.from[cell + META]) == tag::LINK {
            cell = self.from[cell + HEAD] as usize;
        }
        let meta = self.from[cell + META];
        if meta != tag::MOVED {
            let size = FIELDS + fields_of(meta);
            let (source, target) = (&self.from[cell..][..size], &mut self.to[self.free..][..size]);
            match size {
                4 => target[..4].copy_from_slice(&source[..4]),
                5 => target[..5].copy_from_slice(&source[..5]),
                _ => target.copy_from_slice(source),
            }
            (self.from[cell + HEAD], self.from[cell + META]) = (self.free as u32, tag::MOVED);
            self.free += size;
        }
        self.from[cell + HEAD]
    }

    /// Forwards a frame's slots, and clears those whose bit is set in `dead`.
    #[inline]
    fn forward_slots(
        &mut self,
        arena: &mut Arena,
        slots: &mut [u32],
        mut dead: u32,
    ) -> Result<(), Limit> {
        // The frame of `Deepen` or of a comparison can have millions.
        for piece in slots.chunks_mut(8) {
            for slot in piece {
                *slot = if dead & 1 == 0 { self.forward(*slot) } else { 0 };
                dead >>= 1;
            }
            arena.tick()?;
        }
        Ok(())
    }
}

impl Machine {
    /// Collects, and leaves at least `room` words free. The stack is live below `top`. Gives the
    /// number of thunks that are.
    pub(super) fn collect(
        &mut self,
        arena: &mut Arena,
        mut frame: usize,
        top: usize,
        room: usize,
    ) -> Result<usize, Limit> {
        arena.meter.hold(Holder::Machine, self.bytes());
        arena.poll()?;
        // What the budget leaves for each of the two spaces, less some for everything else.
        let others = arena.bytes() + arena.meter.held() - self.heap.bytes();
        let affordable = arena.meter.max_memory.saturating_sub(others) / 10;
        let heap = &mut self.heap;
        let roots = top + self.cells.len();
        let smallest = NURSERY.min(2 * heap.limit);
        let needed = heap.free + heap.free / 2 + roots + room + smallest + SLACK;
        if needed > LARGEST_HEAP {
            return Err(Limit::Memory);
        }
        if heap.spare.len() < needed {
            // Giving a large space back takes long, so it goes in pieces with a poll after each.
            while !heap.spare.is_empty() {
                heap.spare.truncate(heap.spare.len().saturating_sub(1 << 21));
                heap.spare.shrink_to_fit();
                arena.poll()?;
            }
            // Zeroed pages cost nothing until they are touched, but asking for them cannot fail
            // gently. So the same amount is first asked for in a way that can.
            let words = needed + needed.min(1 << 24);
            heap.spare.try_reserve_exact(words).map_err(|_| Limit::Memory)?;
            heap.spare = Vec::new();
            heap.spare = vec![0; words];
            advise_huge_pages(&mut heap.spare);
        }
        let mut copier = Copier { from: &mut heap.words, to: &mut heap.spare, free: FIRST_CELL };
        let (mut end, mut dead) = (top, 0);
        while frame != 0 {
            self.stack[frame - FRAME + UPDATE] = copier.forward(self.stack[frame - FRAME + UPDATE]);
            copier.forward_slots(arena, &mut self.stack[frame..end], dead)?;
            let before_return = (self.stack[frame - FRAME + RETURN] as usize).saturating_sub(1);
            dead = match self.program.ops[before_return] {
                Op::Call { dead, .. } => dead,
                _ => 0,
            };
            (end, frame) = (frame - FRAME, self.stack[frame - FRAME + CALLER] as usize);
            arena.tick()?;
        }
        for i in 0..self.cells.len() {
            let t = self.cells.keys()[i];
            self.cells.set(t, copier.forward(self.cells.get(t)));
            arena.tick()?;
        }
        let (mut scan, mut thunks) = (FIRST_CELL, 0);
        while scan < copier.free {
            let meta = copier.to[scan + META];
            let end = scan + FIELDS + fields_of(meta);
            thunks += usize::from(tag_of(meta) == tag::THUNK);
            for field in scan + FIELDS..end {
                copier.to[field] = copier.forward(copier.to[field]);
            }
            scan = end;
            arena.tick()?;
        }
        let live = copier.free;
        self.relief.admit(live)?;
        let wanted = (3 * live + (12 * live).min(EXTRA_ROOM) + roots + room).max(smallest);
        let wanted = wanted.min(affordable).max(live + live / 4 + room + 64);
        (heap.limit, heap.free) = (wanted.min(heap.spare.len() - SLACK), live);
        std::mem::swap(&mut heap.words, &mut heap.spare);
        // A try at a pile may go back to an older heap, whose numbers must still be there.
        let numbers = &mut self.program.numbers;
        if self.relief.is_running() {
            numbers.keep_all()
        } else {
            numbers.sweep(heap)
        }
        if live > PINNED_WORDS.min(affordable / 4).max(64 * self.cells.len()) {
            self.cells.clear();
            self.unpinnings += 1;
        }
        Ok(thunks)
    }
}
