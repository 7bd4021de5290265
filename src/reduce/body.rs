//! Compiles what an equation does once its patterns fit: compare repeated variables, then build.

use super::World;
use super::analysis::calls;
use super::code::{Few, INLINE, Op, Pc, Program, key};
use super::heap::{FORALL, MAX_FIELDS, meta, tag};
use crate::budget::Limit;
use crate::term::{Arena, Facts, Family, Operation, Type, View};
use crate::theory::Equation;
use crate::util::{Map, Set, post_order};

/// The cell for a type: its `head` and tag, with the types for its fields in `fields`.
pub(super) fn layout(arena: &Arena, t: Type, fields: &mut Vec<Type>) -> (u32, u32) {
    fields.clear();
    let head = arena.spine(t, MAX_FIELDS, fields);
    if let View::Constructor(_) = arena.view(head) {
        fields.reverse();
        return (head.0, tag::CON);
    }
    fields.clear();
    fields.extend(arena.children(t));
    match arena.view(t) {
        View::Family(family, _) => (family.0, tag::THUNK),
        View::Apply(..) => (0, tag::APPLY),
        View::Forall(_) => (FORALL, tag::CON),
        _ => (t.0, tag::VARIABLE),
    }
}

/// The instruction that tries a built-in family on small numbers.
pub(super) fn calculation(
    arena: &Arena,
    (family, operation): (Family, Operation),
    slots: [u32; 2],
    top: u32,
) -> Op {
    let mut outcomes = [Type::NONE; 3];
    outcomes.iter_mut().zip(arena.outcomes_of(family)).for_each(|(slot, &t)| *slot = t);
    Op::Calculate { operation, slots, top, outcomes }
}

struct Body<'a> {
    program: &'a mut Program,
    /// Where each part of the right side is. A part that the patterns hold too is not built again.
    slots: Map<Type, u32>,
    top: u32,
    /// The last instruction that reads each slot.
    last_use: Map<u32, Pc>,
    /// The parts that are sure to be evaluated, and so need no thunk.
    needed: Set<Type>,
    /// The call that is made at once if its arguments are values. See `analysis`.
    hurried: Option<Type>,
    /// The calls of bounded families that are tried at once, each with the argument to look at.
    tried: Map<Type, Option<usize>>,
    fields: Vec<Type>,
}

impl Program {
    pub(super) fn body(
        &mut self,
        world: &mut World,
        equation: Equation,
        reached: &[(Type, u32)],
        top: u32,
        otherwise: Pc,
    ) -> Result<(), Limit> {
        let (data, arena) = (world.theory.equation(equation), &mut *world.arena);
        let slots: Map<Type, u32> = reached.iter().copied().collect();
        if !data.linear {
            self.compare_repeats(arena, data.left, reached, top, otherwise);
        }
        let calls = calls(arena, data.right);
        let hurried = self.analysis.hurried(arena, data, &calls);
        if self.analysis.branches(data.family, &calls) {
            self.ops.push(Op::Recall { family: data.family, top });
        }
        if self.logging {
            self.ops.push(Op::Log(equation));
        }
        let needed = self.analysis.needed_parts(arena, data.right);
        // An evaluation that never returns must still be counted, so a step counts before any call.
        let calls_first = needed.iter().any(|&t| t != data.right && arena.family_of(t).is_some());
        if calls_first {
            self.ops.push(Op::Fire);
        }
        let start = self.ops.len();
        let (last_use, fields) = (Map::default(), Vec::new());
        // A conflict must name only the equations that it needs.
        let tried = if self.logging {
            Map::default()
        } else {
            self.analysis.tried(arena, world.theory, data)
        };
        let mut body = Body { program: self, slots, top, last_use, needed, hurried, tried, fields };
        body.result(arena, data.right, u32::from(!calls_first))?;
        body.mark_dead_slots(start);
        let frame = body.top as usize + 2;
        self.largest_frame = self.largest_frame.max(frame);
        Ok(())
    }

    /// Compares each later place of a variable with its first, from left to right. A replay for a
    /// proof goes in the same order, and so never evaluates what the machine did not.
    fn compare_repeats(
        &mut self,
        arena: &Arena,
        left: Type,
        reached: &[(Type, u32)],
        top: u32,
        otherwise: Pc,
    ) {
        // The fields of each tested part have the next free slots, in the order of testing.
        let (mut by_slot, mut firsts, mut fields) = (reached.to_vec(), Map::default(), Vec::new());
        by_slot.sort_unstable_by_key(|&(_, slot)| slot);
        let mut pending: Vec<u32> = (0..arena.children(left).len() as u32).rev().collect();
        let mut free = pending.len() as u32;
        while let Some(right) = pending.pop() {
            let pattern = by_slot[right as usize].0;
            if !arena.is_variable(pattern) {
                layout(arena, pattern, &mut fields);
                pending.extend((free..free + fields.len() as u32).rev());
                free += fields.len() as u32;
            } else if let Err(first) = firsts.try_insert(pattern, right) {
                let pair = Op::Pair { left: *first.entry.get(), right, top, otherwise };
                self.ops.extend([pair, Op::Equal { top, otherwise, stuck: 0 }, Op::Resume]);
            }
        }
    }
}

impl Body<'_> {
    fn result(&mut self, arena: &mut Arena, right: Type, fires: u32) -> Result<(), Limit> {
        let mut fields = Vec::new();
        let (head, tag) = layout(arena, right, &mut fields);
        if !arena.holds(right, Facts::ANY) && !self.slots.contains_key(&right) {
            self.program.ops.push(Op::Give { term: right, fires });
            return Ok(());
        }
        if tag == tag::APPLY || self.slots.contains_key(&right) {
            self.build(arena, right)?;
            let slot = self.read(&[right])[0];
            self.program.ops.push(Op::Enter { slot, fires });
            return Ok(());
        }
        if tag == tag::CON && fires == 1 {
            self.chain(arena, key(head, meta(tag, fields.len())), &fields)?;
        }
        fields.iter().try_for_each(|&field| self.build(arena, field))?;
        let mut slots = self.read(&fields);
        let op = if tag == tag::THUNK {
            self.save_from_overwriting(&mut slots);
            Op::Jump { family: Family(head), fires, arguments: self.program.operands(&slots) }
        } else {
            let (key, fields) = (key(head, meta(tag, slots.len())), self.program.operands(&slots));
            Op::Return { key, top: self.top, fires, fields }
        };
        self.program.ops.push(op);
        Ok(())
    }

    /// Writes a `Chain`, if the hurried call is a constructor's last field and nowhere else.
    fn chain(&mut self, arena: &mut Arena, key: u64, fields: &[Type]) -> Result<(), Limit> {
        let Some((&call, others)) =
            fields.split_last().filter(|(last, _)| self.hurried == Some(**last))
        else {
            return Ok(());
        };
        let (family, arguments) = (arena.family_of(call), arena.children(call).to_vec());
        if others.iter().any(|&other| arena.holds(other, Facts::FAMILY)) {
            return Ok(());
        }
        others.iter().chain(&arguments).try_for_each(|&part| self.build(arena, part))?;
        // Until it is filled in, the last field holds any value.
        let (fields, arguments) =
            (self.read(&[others, &arguments[..1]].concat()), self.read(&arguments));
        if let (Some(family), Some(fields), Some(arguments)) =
            (family, Few::new(&fields), Few::new(&arguments))
        {
            self.program.ops.push(Op::Chain { family, key, top: self.top, fields, arguments });
            self.hurried = None;
        }
        Ok(())
    }

    /// A `Jump` copies its arguments down in order. Moves aside those that it would overwrite
    /// before reading them.
    fn save_from_overwriting(&mut self, slots: &mut [u32]) {
        let count = slots.len() as u32;
        for i in INLINE..slots.len() {
            let slot = slots[i];
            if (slot as usize) < i && slots[slot as usize] != slot {
                self.top = self.top.max(count);
                slots[i] = self.top;
                self.program.ops.push(Op::Move { slot, top: self.top });
                self.top += 1;
            }
        }
        self.top = self.top.max(count);
    }

    fn build(&mut self, arena: &mut Arena, root: Type) -> Result<(), Limit> {
        let mut fields = std::mem::take(&mut self.fields);
        let result = post_order(&mut Vec::new(), root, |t, needs| {
            if self.slots.contains_key(&t) {
                return Ok(());
            }
            let top = self.top;
            let op = if arena.holds(t, Facts::ANY) {
                let (head, tag) = layout(arena, t, &mut fields);
                if fields.iter().any(|field| !self.slots.contains_key(field)) {
                    needs.extend(fields.iter().rev());
                    return Ok(());
                }
                let slots = self.read(&fields);
                let operands = self.program.operands(&slots);
                if let Some((operation, _)) = arena.as_operation(t) {
                    // On small numbers that costs less than a thunk, even if nothing needs it.
                    let pair = [slots[0], slots[slots.len() - 1]];
                    self.program.ops.push(calculation(arena, (Family(head), operation), pair, top));
                }
                if tag == tag::THUNK && self.needed.contains(&t) {
                    Op::Call { family: Family(head), top, dead: 0, arguments: operands }
                } else {
                    if let Some(arguments) = Few::new(&slots).filter(|_| self.hurried == Some(t)) {
                        self.program.ops.push(Op::Hurry { family: Family(head), top, arguments });
                    } else if let Some(guard) = self.tried.get(&t) {
                        let (family, guard) = (Family(head), guard.map(|argument| slots[argument]));
                        self.program.ops.push(Op::Try { family, top, guard, arguments: operands });
                    }
                    Op::Build { key: key(head, meta(tag, slots.len())), top, fields: operands }
                }
            } else {
                Op::Constant { term: t, top }
            };
            self.program.ops.push(op);
            self.slots.insert(t, top);
            self.top += 1;
            arena.tick()
        });
        self.fields = fields;
        result
    }

    /// The slots of `parts`, for the next instruction to read.
    fn read(&mut self, parts: &[Type]) -> Vec<u32> {
        let slots: Vec<u32> = parts.iter().map(|part| self.slots[part]).collect();
        self.last_use.extend(slots.iter().map(|&slot| (slot, self.program.here())));
        self.program.largest_frame = self.program.largest_frame.max(slots.len());
        slots
    }

    /// Lets the collector drop what a frame no longer needs while it waits for a call: the head
    /// of a long list that the call consumes, for one.
    fn mark_dead_slots(&mut self, start: usize) {
        for (pc, op) in self.program.ops.iter_mut().enumerate().skip(start) {
            if let Op::Call { dead, .. } = op {
                let is_dead =
                    |slot| self.last_use.get(&slot).is_none_or(|&last| last as usize <= pc);
                *dead = (0..32).map(|slot| u32::from(is_dead(slot)) << slot).sum();
            }
        }
    }
}
