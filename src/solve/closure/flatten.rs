//! Flattening: gives a type and each of its parts a node.

use super::graph::Graph;
use super::node::{Birth, Id, Node, flag};
use crate::budget::Limit;
use crate::term::{Arena, Facts, Type, View};
use crate::util::{post_order, reserve_large};

impl Graph {
    #[inline(always)]
    pub fn add(&mut self, arena: &mut Arena, root: Type, birth: Birth) -> Result<Id, Limit> {
        match self.lookup(root) {
            0 => self.add_new(arena, root, birth),
            id => Ok(id),
        }
    }

    fn add_new(&mut self, arena: &mut Arena, root: Type, birth: Birth) -> Result<Id, Limit> {
        self.tick(arena)?;
        if let Some(id) = self.create_if_shallow(arena, root, birth) {
            return Ok(id);
        }
        let mut stack = std::mem::take(&mut self.adding);
        let result = post_order(&mut stack, root, |t, needs| {
            if self.lookup(t) == 0 && self.create_if_shallow(arena, t, birth).is_none() {
                needs.extend(arena.children(t).iter().filter(|&&child| self.lookup(child) == 0));
            }
            self.tick(arena)
        });
        self.adding = stack;
        result.map(|()| self.lookup(root))
    }

    /// Makes a node for a type, unless a compound child has none yet.
    #[inline(always)]
    fn create_if_shallow(&mut self, arena: &Arena, term: Type, birth: Birth) -> Option<Id> {
        let children = arena.children(term);
        let mut kids = [0; 2];
        for (place, &child) in children.iter().enumerate() {
            kids[place % 2] = match self.lookup(child) {
                0 if arena.children(child).is_empty() => self.create(arena, child, [0; 2], birth),
                0 => return None,
                id => id,
            };
        }
        Some(self.create(arena, term, kids, birth))
    }

    /// `kids` are the nodes of the children, if there are no more than two.
    fn create(&mut self, arena: &Arena, term: Type, mut kids: [Id; 2], birth: Birth) -> Id {
        let (id, mut flags) = (self.nodes.next_id(), if birth.made { flag::MADE } else { 0 });
        if !arena.holds(term, Facts::FAMILY) {
            // There is nothing in it to reduce, so it may as well be demanded.
            flags |= flag::HEAD | flag::FULL;
        }
        let (mut shape, mut rigid, mut calls, mut variables, mut order) = (0, 0, 0, 0, u32::MAX);
        match arena.view(term) {
            View::Constructor(_) => (shape, order, flags) = (id, 0, flags | flag::PLAIN),
            View::Rigid | View::Bound(_) if self.locals.get(term.0) == 0 => {
                (rigid, flags) = (id, flags | flag::PLAIN)
            }
            View::Rigid | View::Bound(_) => variables = id,
            View::Flexible => {
                variables = id;
                self.counts.flexibles += 1;
            }
            View::Apply(..) => {
                (shape, order) = (id, id);
                let plain = self.nodes[kids[0]].flags & self.nodes[kids[1]].flags & flag::PLAIN;
                flags |= flag::APPLY | plain | 2 << flag::CHILDREN_SHIFT;
                for class in kids.map(|kid| self.find(kid)) {
                    if self.nodes[class].order > id {
                        self.nodes[class].order = id;
                    }
                }
            }
            View::Forall(_) => {
                (shape, order, kids[1]) = (id, id, u32::MAX);
                flags |= flag::FORALL
                    | self.nodes[kids[0]].flags & flag::PLAIN
                    | 1 << flag::CHILDREN_SHIFT;
                let class = self.find(kids[0]);
                self.nodes[class].order = self.nodes[class].order.min(id);
            }
            View::Family(family, arguments) => {
                if arguments.len() < 2 {
                    kids[1] = family.0;
                } else if arguments.len() > 2 {
                    kids = [self.arguments.len() as u32, arguments.len() as u32];
                    self.arguments.extend(arguments.iter().map(|t| self.node_of.get(t.0)));
                }
                if birth.depth > 0 {
                    flags |= flag::UNFOLDED;
                    self.depths.insert(id, birth.depth);
                }
                calls = id;
                flags |= flag::CALL | (arguments.len().min(3) as u32) << flag::CHILDREN_SHIFT;
            }
        }
        self.node_of.set(term.0, id);
        let (parent, next, weight, uses, first_keyed) = (id, id, 1, 0, 0);
        self.nodes.push(Node {
            parent,
            flags,
            weight,
            term,
            kids,
            next,
            shape,
            rigid,
            calls,
            variables,
            uses,
            first_keyed,
            order,
        })
    }

    /// Makes ready for so many equalities.
    #[inline]
    pub fn expect(&mut self, equalities: usize) {
        self.nodes.reserve(3 * equalities);
        reserve_large(&mut self.merges, 2 * equalities);
    }

    /// Prefetches for a long list of equalities that is being added in order. `ahead` gives the
    /// sides so many places on. Each stage reads what the one before it has fetched.
    #[inline]
    pub fn look_ahead(&self, arena: &Arena, ahead: impl Fn(usize) -> Option<[Type; 2]>) {
        let fetch = |t: Type| {
            arena.prefetch(t);
            self.node_of.prefetch(t.0);
        };
        let Some(([far, middle], near)) =
            ahead(24).zip(ahead(16)).map(<[_; 2]>::from).zip(ahead(8))
        else {
            return;
        };
        far.into_iter().for_each(fetch);
        for side in middle {
            self.nodes.prefetch(self.lookup(side));
            arena.children(side).iter().take(2).copied().for_each(fetch);
        }
        for side in near {
            self.nodes.prefetch(self.nodes[self.lookup(side)].parent);
            arena
                .children(side)
                .iter()
                .take(2)
                .for_each(|&child| self.nodes.prefetch(self.lookup(child)));
        }
    }
}
