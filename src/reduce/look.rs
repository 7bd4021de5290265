//! Looking through a variable or a stuck application to what the givens make it.
//!
//! # Note: what a look does to the heap
//! The cell is linked to the type that it equals, so the inner loop meets it only once. All that is
//! evaluated from then on may rest on the look. So the heap is kept only while every look that it
//! has seen still holds, and results are not remembered across queries while it has seen any.

use super::code::{EVALUATE, Pc};
use super::heap::{FIELDS, HEAD, MAX_FIELDS, META, meta, tag};
use super::run::Registers;
use super::{Machine, World};
use crate::budget::Limit;
use crate::term::{Arena, Facts, Family, Type};

/// What the machine may ask about the givens. Every answer is free of families, and following the
/// answers from any variable comes to an end.
pub(crate) trait Givens {
    /// A number that changes when an earlier answer may no longer hold.
    fn epoch(&self) -> u64;
    /// A constructor or an application that equals a variable or a stuck application.
    fn shape(&mut self, arena: &Arena, t: Type) -> Option<Type>;
    /// Another type that `t` equals, if that may help to compare it with `other`.
    fn towards(&mut self, arena: &Arena, t: Type, other: Type) -> Option<Type>;
}

/// What the heap rests on besides the equations.
#[derive(Clone, Copy)]
pub(super) struct Taint {
    epoch: u64,
    /// Whether a type with no variable may be affected.
    ground: bool,
}

pub(super) enum Look {
    /// The instruction can be run again.
    Found,
    /// The same, once this argument of a stuck application has been evaluated.
    Needs(u32),
    Nothing,
}

impl Machine {
    /// Drops the heap if it rests on something that a run on `roots` may not use.
    pub(super) fn check_taint(&mut self, world: &World, roots: &[Type]) {
        let holds = |taint: Taint| match &world.givens {
            Some(givens) => givens.epoch() == taint.epoch,
            None => roots.iter().all(|&t| self.is_pure(world.arena, t)),
        };
        if self.taint.is_some_and(|taint| !holds(taint)) {
            self.clear_heap();
        }
    }

    /// Whether what the heap makes of a type is sure to follow from the equations alone.
    pub fn is_pure(&self, arena: &Arena, t: Type) -> bool {
        self.taint.is_none_or(|taint| !taint.ground && !arena.holds(t, Facts::VARIABLE))
    }

    /// Takes note that two cells are linked which may be equal only because of the givens.
    pub(super) fn mix(&mut self) {
        self.taint.iter_mut().for_each(|taint| taint.ground = true);
    }

    /// Deals with a value that is in the way of a test. `top` is the frame's end.
    pub(super) fn unblock(
        &mut self,
        world: &mut World,
        registers: &mut Registers,
        cell: u32,
        top: usize,
        stuck: Pc,
    ) -> Result<(), Limit> {
        match self.look(world, cell, None)? {
            Look::Found => {}
            Look::Needs(argument) => {
                self.push_frame(registers, top, registers.pc, EVALUATE, &[argument])
            }
            Look::Nothing => registers.pc = stuck,
        }
        Ok(())
    }

    /// Looks through a value that is no constructor. It is being compared with `other`, if any.
    pub(super) fn look(
        &mut self,
        world: &mut World,
        cell: u32,
        other: Option<u32>,
    ) -> Result<Look, Limit> {
        if world.givens.is_none() {
            return Ok(Look::Nothing);
        }
        let mut head = cell;
        while self.heap.tag(head) == tag::NEUTRAL {
            head = self.heap.follow(self.heap.get(head, FIELDS));
        }
        // The function of an application may have been looked through since it was evaluated.
        let changed = head != cell && !matches!(self.heap.tag(head), tag::VARIABLE | tag::STUCK);
        if changed && self.heap.tag(head) == tag::CON && self.heap.fields(head).len() == MAX_FIELDS
        {
            return Ok(Look::Nothing);
        }
        if !changed {
            let found = self.look_at_atom(world, head, other.filter(|_| head == cell))?;
            if !matches!(found, Look::Found) {
                return Ok(found);
            }
        }
        let mut application = cell;
        while self.heap.tag(application) == tag::NEUTRAL {
            self.heap.set(application, META, meta(tag::APPLY, 2));
            application = self.heap.follow(self.heap.get(application, FIELDS));
        }
        Ok(Look::Found)
    }

    fn look_at_atom(
        &mut self,
        world: &mut World,
        cell: u32,
        other: Option<u32>,
    ) -> Result<Look, Limit> {
        if self.heap.tag(cell) == tag::STUCK {
            // Such a family's arguments will be reduced whatever the givens say.
            if world.theory.family(Family(self.heap.get(cell, HEAD))).dropping > 0 {
                return Ok(Look::Nothing);
            }
            let mut arguments = self.heap.fields(cell).iter().map(|&field| self.heap.follow(field));
            let is_pending =
                |&argument: &u32| self.heap.tag(argument) >= tag::THUNK && !self.is_final(argument);
            if let Some(argument) = arguments.find(is_pending) {
                return Ok(Look::Needs(argument));
            }
        }
        let Some(t) = self.as_written(world.arena, cell)? else { return Ok(Look::Nothing) };
        let other = other.filter(|&other| self.heap.tag(other) == tag::VARIABLE);
        let (Some(givens), other) = (&mut world.givens, other.map(|other| self.heap.id(other)))
        else {
            return Ok(Look::Nothing);
        };
        let found = givens.shape(world.arena, t).or_else(|| givens.towards(world.arena, t, other?));
        let Some(found) = found else { return Ok(Look::Nothing) };
        let ground =
            self.taint.is_some_and(|taint| taint.ground) || !world.arena.holds(t, Facts::VARIABLE);
        self.taint = Some(Taint { epoch: givens.epoch(), ground });
        let target = self.import(world.arena, found)?;
        self.heap.link(cell, self.heap.follow(target));
        Ok(Look::Found)
    }

    /// The type of a variable, or of a stuck application whose arguments hold no family.
    fn as_written(&mut self, arena: &mut Arena, cell: u32) -> Result<Option<Type>, Limit> {
        if self.heap.tag(cell) == tag::VARIABLE {
            return Ok(Some(self.heap.id(cell)));
        }
        let (family, mut arguments) = (Family(self.heap.get(cell, HEAD)), Vec::new());
        for place in 0..self.heap.fields(cell).len() {
            match self.quote(arena, self.heap.get(cell, FIELDS + place))? {
                Some(argument) if !arena.holds(argument, Facts::FAMILY) => arguments.push(argument),
                _ => return Ok(None),
            }
        }
        Ok(Some(arena.call(family, &arguments)))
    }
}
