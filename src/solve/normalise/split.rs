//! Decomposition: takes an equality between applications apart, and drops what is trivial.

use crate::budget::Limit;
use crate::term::{Arena, Type};
use crate::util::{Map, recycle};

/// Solving stops splitting at this many parts and hands the rest to the closure, which takes two
/// shared types apart in linear time where a split might meet every pair of their parts.
pub(crate) const PARTS_WHEN_SOLVING: usize = 128;
/// Repeated pairs are looked for only beyond this many parts.
const PARTS_UNSHARED: usize = 32;

#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub left: Type,
    pub right: Type,
    /// The part that this one is a half of. Part 0 is the whole equality.
    pub whole: usize,
    /// The parts that it was split into; 0 if it was not.
    pub halves: [usize; 2],
}

#[derive(Default)]
pub(crate) struct Split {
    pub parts: Vec<Part>,
    /// The parts that are neither trivial nor split, left to right.
    pub leaves: Vec<usize>,
    /// An equality that [`Split::count_leaves`] found to be its own only leaf, as most are.
    unsplit: Option<(Type, Type)>,
    pending: Vec<usize>,
    seen: Map<(Type, Type), usize>,
}

impl Split {
    pub fn run(
        &mut self,
        arena: &mut Arena,
        left: Type,
        right: Type,
        most: usize,
    ) -> Result<(), Limit> {
        self.parts.clear();
        self.leaves.clear();
        self.pending.clear();
        if !self.seen.is_empty() {
            recycle(&mut self.seen);
        }
        self.parts.push(Part { left, right, whole: 0, halves: [0; 2] });
        self.pending.push(0);
        while let Some(whole) = self.pending.pop() {
            let Part { left, right, .. } = self.parts[whole];
            match arena.halves(left).zip(arena.halves(right)) {
                _ if left == right => {}
                Some((s, t)) if self.parts.len() < most => {
                    let second = self.part(s[1], t[1], whole);
                    self.parts[whole].halves = [self.part(s[0], t[0], whole), second];
                }
                _ => self.leaves.push(whole),
            }
            arena.tick()?;
        }
        Ok(())
    }

    fn part(&mut self, left: Type, right: Type, whole: usize) -> usize {
        let next = self.parts.len();
        let index = if next < PARTS_UNSHARED {
            next
        } else {
            *self.seen.entry((left, right)).or_insert(next)
        };
        if index == next {
            self.parts.push(Part { left, right, whole, halves: [0; 2] });
            self.pending.push(next);
        }
        index
    }

    /// Splits an equality as solving does, for a caller that wants only the leaves.
    #[inline(always)]
    pub fn count_leaves(
        &mut self,
        arena: &mut Arena,
        left: Type,
        right: Type,
    ) -> Result<usize, Limit> {
        if arena.halves(left).and(arena.halves(right)).is_none() {
            self.unsplit = Some((left, right));
            return Ok(usize::from(left != right));
        }
        self.unsplit = None;
        self.run(arena, left, right, PARTS_WHEN_SOLVING).map(|()| self.leaves.len())
    }

    /// After [`Split::count_leaves`]: the two sides of the leaf at this place.
    #[inline(always)]
    pub fn leaf(&self, place: usize) -> (Type, Type) {
        self.unsplit.unwrap_or_else(|| {
            let part = &self.parts[self.leaves[place]];
            (part.left, part.right)
        })
    }
}
