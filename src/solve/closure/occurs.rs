//! The occurs check: once for a batch of merges, and only where they could have closed a cycle.
//!
//! # Note: the order of classes
//! No class has a lower `order` than a half of its shape. A new application takes the next node's
//! number, a class with no parent has the highest order there is, and a merge takes the lesser.
//! So a shapeless class can be reached from the shape that it gains only if its order is no
//! higher, and a search from it can stop at every class of a lower order. The search lowers what
//! it visits, which restores the rule. This keeps a small solve from walking large outer givens.

use super::{Closure, Halt, Id};
use crate::term::Arena;
use crate::util::SparseMap;

const ON_PATH: u32 = 1;
const DONE: u32 = 2;

#[derive(Clone, Default)]
pub(super) struct Scratch {
    marks: SparseMap,
    /// The classes to start from, each below its order.
    starts: Vec<u64>,
    /// Each class on the path, with how many of its halves have been entered.
    path: Vec<(Id, usize)>,
}

impl Closure {
    #[inline]
    pub(super) fn check_occurs(&mut self, arena: &mut Arena) -> Result<(), Halt> {
        if self.queues.unchecked.is_empty() {
            return Ok(());
        }
        let mut scratch = std::mem::take(&mut self.occurs);
        scratch.marks.clear();
        scratch.starts.clear();
        scratch.starts.extend(self.queues.unchecked.iter().map(|&id| {
            let class = self.find(id);
            u64::from(self.nodes[class].order) << 32 | u64::from(class)
        }));
        self.queues.unchecked.clear();
        // Lowest order first, so that no class need be lowered twice.
        scratch.starts.sort_unstable();
        let Scratch { marks, starts, path } = &mut scratch;
        let result =
            starts.iter().try_for_each(|&start| self.search(arena, marks, path, start as Id));
        self.occurs = scratch;
        result
    }

    fn search(
        &mut self,
        arena: &mut Arena,
        marks: &mut SparseMap,
        path: &mut Vec<(Id, usize)>,
        start: Id,
    ) -> Result<(), Halt> {
        if marks.get(start) != 0 {
            return Ok(());
        }
        let order = self.nodes[start].order;
        path.clear();
        path.push((start, 0));
        marks.set(start, ON_PATH);
        while let Some((class, entered)) = path.last_mut() {
            let Some(&half) = self.children(self.nodes[*class].shape).get(*entered) else {
                marks.set(*class, DONE);
                path.pop();
                arena.tick()?;
                continue;
            };
            *entered += 1;
            let next = self.find(half);
            if self.nodes[next].order < order {
                continue;
            }
            match marks.get(next) {
                ON_PATH => return Err(self.cycle(path, next)),
                DONE => {}
                _ => {
                    if self.nodes[next].order > order {
                        self.nodes[next].order = order;
                    }
                    marks.set(next, ON_PATH);
                    path.push((next, 0));
                }
            }
        }
        Ok(())
    }

    fn cycle(&self, path: &[(Id, usize)], first: Id) -> Halt {
        let steps =
            path.iter().skip_while(|&&(class, _)| class != first).map(|&(class, entered)| {
                let shape = self.nodes[class].shape;
                (shape, self.nodes[shape].kids[entered - 1])
            });
        Halt::Cycle(steps.collect())
    }
}
