//! Evaluates a pile of thunks early, if that makes it go away.
//!
//! # Note: piles
//! `Walk (S n) b = Walk n (Copy b)` needs its accumulator, but only the outermost constructor of it
//! until the end, so the rest becomes a chain of a million thunks. The collector notices: it has to
//! copy them. So when many thunks outlive a collection and hang from one slot, that slot is
//! evaluated in full, with fuel in proportion to the pile. The machine goes back to how it was if
//! the fuel or the memory runs out, if the live heap doubles on the way, or if it ends up larger
//! than it began. So a part that never ends does no harm, and nor does a large one. Then the next
//! try waits for a pile several times as large. Nothing may ever need the pile, so its steps are
//! not counted; they have an allowance of their own.

use super::code::{DEEPEN, FILL, HALT};
use super::heap::{FIRST_CELL, tag};
use super::run::{CALLER, FRAME, RETURN, Registers};
use super::{Machine, World};
use crate::budget::{Holder, Limit};

/// The fewest thunks that make a pile.
const SMALLEST_PILE: usize = 1024;
/// The steps that may be spent for each thunk.
const FUEL: u64 = 48;
/// How many times the budget of steps all the tries of a query may take.
const ALLOWANCE: u64 = 4;
/// Beyond this many live words no pile is tried: the search and the copy cannot be interrupted.
const LARGEST_HEAP: usize = 1 << 21;
/// How many frames, from the newest, are searched.
const FRAMES: usize = 16;

#[derive(Default)]
pub(super) struct Relief {
    /// How many tries have failed in this query.
    failures: u32,
    steps: u64,
    /// While a try runs, the most words that may outlive a collection.
    ceiling: Option<usize>,
}

impl Relief {
    pub fn is_running(&self) -> bool {
        self.ceiling.is_some()
    }

    /// Ends a try that has let so many words live.
    pub fn admit(&self, live: usize) -> Result<(), Limit> {
        if self.ceiling.is_some_and(|most| live > most) { Err(Limit::Memory) } else { Ok(()) }
    }
}

impl Machine {
    /// Runs after a collection that `thunks` have outlived. The newest frame ends at `top`. A try
    /// that succeeds ends with a collection, which leaves `room` words free.
    pub(super) fn relieve(
        &mut self,
        world: &mut World,
        registers: &Registers,
        top: usize,
        room: usize,
        thunks: usize,
    ) -> Result<(), Limit> {
        let enough = SMALLEST_PILE << (2 * self.relief.failures).min(32);
        let left = world.arena.meter.max_steps.saturating_mul(ALLOWANCE) - self.relief.steps;
        let is_large = self.heap.free + top > LARGEST_HEAP;
        let is_running = self.relief.ceiling.is_some();
        if thunks < enough || is_large || left == 0 || is_running || self.program.logging {
            return Ok(());
        }
        let Some((pile, size)) = self.find_pile(registers.frame, top, thunks / 2) else {
            self.relief.failures += 1;
            return Ok(());
        };
        let (heap, cells) = (self.heap.words[..self.heap.free].to_vec(), self.cells.clone());
        let (stack, limit, comparisons) =
            (self.stack[..top].to_vec(), self.heap.limit, self.comparisons.len());
        let (height, meter) = (self.stack.len(), &mut world.arena.meter);
        let (steps, max_steps, effort) = (meter.steps, meter.max_steps, meter.effort);
        meter.max_steps = steps + left.min(FUEL * size as u64);

        let mut inner = Registers { fuel: 0, pending: 2, compared: 0, ..*registers };
        self.push_frame(&mut inner, top, HALT, DEEPEN, &[pile, pile]);
        self.relief.ceiling = Some(2 * heap.len());
        let result = self.run_to_halt(world, &mut inner).and_then(|()| {
            self.relief.ceiling = Some(heap.len());
            self.collect(world.arena, registers.frame, top, room)
        });
        self.relief.ceiling = None;
        let meter = &mut world.arena.meter;
        self.relief.steps += meter.steps - steps;
        (meter.steps, meter.max_steps, meter.effort) = (steps, max_steps, effort);
        match result {
            Err(Limit::Steps) => {}
            // Compiling drops all the code if it runs out of memory, and then there is no way back.
            Err(Limit::Memory) if !self.program.owners.is_empty() => {}
            _ => return result.map(drop),
        }
        self.heap.restore(&heap, limit);
        self.stack.truncate(height);
        self.stack[..top].copy_from_slice(&stack);
        self.comparisons.truncate(comparisons);
        self.cells = cells;
        world.arena.meter.hold(Holder::Machine, self.bytes());
        self.relief.failures += 1;
        Ok(())
    }

    /// A value in one of the newest frames that leads to at least so many thunks, and their number.
    fn find_pile(&self, mut frame: usize, mut end: usize, least: usize) -> Option<(u32, usize)> {
        // No two cells start within three words of each other.
        let (mut seen, mut pending) = (vec![false; self.heap.free / 3 + 1], Vec::new());
        let mut is_filling = false;
        for _ in 0..FRAMES {
            // A frame that waits to fill a field in holds a value that is not yet whole.
            for &slot in self.stack[frame..end].iter().filter(|_| !is_filling) {
                let mut thunks = 0;
                pending.push(slot);
                while let Some(cell) = pending.pop() {
                    if cell as usize >= FIRST_CELL
                        && !std::mem::replace(&mut seen[cell as usize / 3], true)
                    {
                        thunks += usize::from(self.heap.tag(cell) == tag::THUNK);
                        pending.extend(self.heap.fields(cell));
                    }
                }
                if thunks >= least {
                    return Some((slot, thunks));
                }
            }
            is_filling = self.stack[frame - FRAME + RETURN] == FILL;
            (end, frame) = (frame - FRAME, self.stack[frame - FRAME + CALLER] as usize);
            if frame == 0 {
                break;
            }
        }
        None
    }
}
