//! Between the arena and the heap. Types come in one layer at a time, as they are looked at, and
//! only what survives is interned on the way out.

use super::body::layout;
use super::code::{DEEPEN, EVALUATE};
use super::heap::{DEEP, FIELDS, FINAL, FORALL, HEAD, ID, META, meta, tag};
use super::numbers::is_number;
use super::run::FRAME;
use super::{Machine, World};
use crate::budget::Limit;
use crate::term::{Arena, Facts, Family, Type};
use crate::util::post_order;

/// How many cells of a memo key are quoted anew although they have an id. An id that holds a
/// family may be less reduced than its cell, and would hide that two keys are equal.
const REFRESHED: usize = 32;

impl Machine {
    pub(super) fn import(&mut self, arena: &mut Arena, t: Type) -> Result<u32, Limit> {
        let t = if arena.holds(t, Facts::FAMILY) { self.results.value(t).unwrap_or(t) } else { t };
        if self.cells.get(t.0) == 0 {
            let (head, tag) = layout(arena, t, &mut self.scratch);
            // Its fields become a frame's slots, perhaps before its family has been compiled.
            self.program.largest_frame = self.program.largest_frame.max(self.scratch.len());
            let tag = if self.scratch.is_empty() { tag } else { tag::IMPORT };
            let id = if arena.holds(t, Facts::FAMILY) { t.0 } else { t.0 | FINAL };
            let number = self.program.numbers.words_of(arena, t)?;
            let (head, meta) = number.unwrap_or((head, meta(tag, self.scratch.len())));
            self.cells.set(t.0, self.heap.allocate(head, meta, id));
        }
        Ok(self.cells.get(t.0))
    }

    /// Fills in an `IMPORT` cell.
    pub(super) fn expand(&mut self, arena: &mut Arena, cell: u32) -> Result<(), Limit> {
        let mut fields = std::mem::take(&mut self.fields);
        let (_, tag) = layout(arena, self.heap.id(cell), &mut fields);
        self.heap.set(cell, META, meta(tag, fields.len()));
        for (i, &field) in fields.iter().enumerate() {
            let value = self.import(arena, field)?;
            self.heap.set(cell, FIELDS + i, value);
        }
        self.fields = fields;
        Ok(())
    }

    pub(super) fn head_form(&mut self, world: &mut World, t: Type) -> Result<Type, Limit> {
        let cell = self.import(world.arena, t)?;
        self.start(world, EVALUATE, &[cell])?;
        Ok(self.quote(world.arena, self.stack[0])?.unwrap_or(t))
    }

    /// Evaluates everything under constructors, and then interns it, depth first.
    pub(super) fn normal_form(&mut self, world: &mut World, t: Type) -> Result<Type, Limit> {
        let root = self.import(world.arena, t)?;
        self.start(world, DEEPEN, &[root, root])?;
        let (arena, root) = (&mut *world.arena, self.heap.follow(self.stack[FRAME]));
        post_order(&mut Vec::new(), root, |cell, needs| {
            let height = needs.len();
            if self.is_final(cell) {
                return Ok(());
            }
            // Only a cyclic value, whose normal form is infinite, has a path longer than the heap.
            let id = if self.heap.tag(cell) >= tag::STUCK || height > self.heap.free {
                self.quote(arena, cell)?.filter(|_| height <= self.heap.free).ok_or(Limit::Steps)?
            } else {
                for &field in self.heap.fields(cell) {
                    needs.extend(
                        Some(self.heap.follow(field)).filter(|&field| !self.is_final(field)),
                    );
                }
                if needs.len() > height {
                    return arena.tick();
                }
                self.intern(arena, cell)?
            };
            self.heap.set(cell, ID, id.0 | FINAL);
            self.tick(arena)
        })?;
        Ok(self.heap.id(root))
    }

    #[inline]
    pub(super) fn is_final(&self, cell: u32) -> bool {
        self.heap.get(cell, ID) & FINAL != 0
    }

    /// The constructor or variable at the head of a cell.
    #[inline]
    pub(super) fn constructor(&self, arena: &mut Arena, cell: u32) -> Result<Type, Limit> {
        if !is_number(self.heap.get(cell, META)) {
            return Ok(Type(self.heap.get(cell, HEAD)));
        }
        let small = &mut Default::default();
        self.program
            .numbers
            .get(&self.heap, cell, small)
            .map_or(Ok(Type::NONE), |n| arena.number(n))
    }

    /// The type for a cell whose fields all have ids.
    #[inline]
    fn intern(&mut self, arena: &mut Arena, cell: u32) -> Result<Type, Limit> {
        self.interned += 1;
        let heap = &self.heap;
        let mut fields = heap.fields(cell).iter().map(|&field| heap.id(heap.follow(field)));
        let head = match heap.tag(cell) {
            tag::THUNK | tag::STUCK => {
                self.interned_calls += 1;
                self.scratch.clear();
                self.scratch.extend(fields);
                return Ok(arena.call(Family(heap.get(cell, HEAD)), &self.scratch));
            }
            tag::NEUTRAL | tag::APPLY => fields.next().unwrap_or(Type::NONE),
            _ if heap.get(cell, HEAD) == FORALL && !is_number(heap.get(cell, META)) => {
                arena.forall(fields.next().unwrap_or(Type::NONE))
            }
            _ => self.constructor(arena, cell)?,
        };
        Ok(fields.fold(head, |function, argument| arena.apply(function, argument)))
    }

    /// A type equal to a cell, without evaluating anything. None if the cell is cyclic or holds
    /// one that is being evaluated.
    pub(super) fn quote(&mut self, arena: &mut Arena, cell: u32) -> Result<Option<Type>, Limit> {
        let (root, mut stack) = (self.heap.follow(cell), std::mem::take(&mut self.quoting));
        let result = post_order(&mut stack, root, |cell, needs| {
            if self.heap.id(cell) != Type::NONE {
                return Ok(());
            }
            if self.heap.tag(cell) == tag::BUSY || needs.len() > self.heap.free {
                return Err(None);
            }
            let (height, fields) = (needs.len(), self.heap.fields(cell).iter());
            let fields = fields.map(|&field| self.heap.follow(field));
            needs.extend(fields.filter(|&field| self.heap.id(field) == Type::NONE));
            if needs.len() == height {
                let id = self.intern(arena, cell).map_err(Some)?;
                let finished = if arena.holds(id, Facts::FAMILY) { 0 } else { FINAL };
                self.heap.set(cell, ID, self.heap.get(cell, ID) & DEEP | finished | id.0);
            }
            self.tick(arena).map_err(Some)
        });
        self.quoting = stack;
        match result {
            Ok(()) => Ok(Some(self.heap.id(root))),
            Err(stop) => stop.map_or(Ok(None), Err),
        }
    }

    fn forget_unfinished_ids(&mut self, root: u32) {
        let mut left = REFRESHED;
        self.quoting.clear();
        self.quoting.push(root);
        while let Some(cell) = self.quoting.pop().map(|cell| self.heap.follow(cell)) {
            let has_fields = !matches!(self.heap.tag(cell), tag::IMPORT | tag::BUSY);
            if left > 0 && has_fields && !self.is_final(cell) {
                left -= 1;
                self.heap.set(cell, ID, self.heap.get(cell, ID) & DEEP);
                self.quoting.extend(self.heap.fields(cell).iter().rev());
            }
        }
    }

    /// The memo key for a family applied to the first slots of a frame.
    pub(super) fn quote_call(
        &mut self,
        arena: &mut Arena,
        family: Family,
        frame: usize,
    ) -> Result<Option<Type>, Limit> {
        self.fields.clear();
        for slot in frame..frame + arena.arity(family) {
            self.forget_unfinished_ids(self.stack[slot]);
            let Some(t) = self.quote(arena, self.stack[slot])? else {
                return Ok(None);
            };
            self.fields.push(t);
        }
        Ok(Some(arena.call(family, &self.fields)))
    }
}
