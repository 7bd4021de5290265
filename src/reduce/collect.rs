//! The machine's garbage collector: Cheney's copying algorithm.

use super::Machine;
use super::code::Op;
use super::heap::{FIELDS, HEAD, META, fields_of, tag, tag_of};
use super::run::{CALLER, FRAME, RETURN, UPDATE};
use crate::budget::{Holder, Limit};
use crate::term::Arena;

/// The heap doubles up to this many words, which with the spare space still fit a core's cache.
const NURSERY: usize = 1 << 16;
/// Keeps every value within 32 bits.
const LARGEST_HEAP: usize = 1 << 30;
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
        if cell == 0 {
            return 0;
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
    fn forward_slots(&mut self, slots: &mut [u32], mut dead: u32) {
        for slot in slots {
            *slot = if dead & 1 == 0 { self.forward(*slot) } else { 0 };
            dead >>= 1;
        }
    }
}

impl Machine {
    /// Collects, and leaves at least `room` words free. The stack is live below `top`.
    pub(super) fn collect(
        &mut self,
        arena: &mut Arena,
        mut frame: usize,
        top: usize,
        room: usize,
    ) -> Result<(), Limit> {
        arena.meter.hold(Holder::Machine, self.bytes());
        arena.poll()?;
        let heap = &mut self.heap;
        let roots = top + self.cells.len();
        let wanted = |live: usize| (3 * live + roots + room).max(NURSERY.min(2 * heap.limit));
        if wanted(heap.free) > 3 * LARGEST_HEAP {
            return Err(Limit::Memory);
        }
        if heap.spare.len() < wanted(heap.free) {
            // Zeroed pages cost nothing until they are touched.
            heap.spare = Vec::new();
            heap.spare = vec![0; wanted(heap.free) + NURSERY];
        }
        let mut copier = Copier { from: &mut heap.words, to: &mut heap.spare, free: 1 };
        let (mut end, mut dead) = (top, 0);
        while frame != 0 {
            self.stack[frame - UPDATE] = copier.forward(self.stack[frame - UPDATE]);
            copier.forward_slots(&mut self.stack[frame..end], dead);
            let before_return = (self.stack[frame - RETURN] as usize).saturating_sub(1);
            dead = match self.program.ops[before_return] {
                Op::Call { dead, .. } => dead,
                _ => 0,
            };
            (end, frame) = (frame - FRAME, self.stack[frame - CALLER] as usize);
            arena.tick()?;
        }
        for slots in self.stack[..end].chunks_mut(16) {
            copier.forward_slots(slots, 0);
            arena.tick()?;
        }
        for i in 0..self.cells.len() {
            let t = self.cells.keys()[i];
            self.cells.set(t, copier.forward(self.cells.get(t)));
            arena.tick()?;
        }
        let mut scan = 1;
        while scan < copier.free {
            let end = scan + FIELDS + fields_of(copier.to[scan + META]);
            for field in scan + FIELDS..end {
                copier.to[field] = copier.forward(copier.to[field]);
            }
            scan = end;
            arena.tick()?;
        }
        let live = copier.free;
        (heap.limit, heap.free) = (wanted(live), live);
        std::mem::swap(&mut heap.words, &mut heap.spare);
        if live > PINNED_WORDS.max(64 * self.cells.len()) {
            self.cells.clear();
        }
        Ok(())
    }
}
