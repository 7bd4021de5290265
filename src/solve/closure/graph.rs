//! The classes of equal types, and the record of how they came to be.

use super::node::{Firing, Id, Merge, Node, ONLY_USE, Use, flag};
use crate::budget::{Holder, Limit};
use crate::solve::arith::Arithmetic;
use crate::term::{Arena, Type};
use crate::theory::{Equation, Shape};
use crate::util::{Map, SparseMap, Undo, UndoMark};

/// Counts that a rollback restores.
#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    pub flexibles: u32,
    /// Loopy steps and guesses that were not taken.
    pub cuts: u32,
    /// Loopy steps that were, and how many of those began a loop.
    pub unfoldings: u32,
    pub loops: u32,
}

/// Two equal nodes, of which the machine has seen the second in place of the first.
#[derive(Clone, Copy)]
pub(crate) struct Sight {
    pub from: Id,
    pub to: Id,
    /// The newest merge that this or an earlier sight rests on.
    pub newest: u32,
    /// Whether this or an earlier sight is of a call.
    pub calls: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Graph {
    pub nodes: Undo<Node>,
    pub(super) node_of: SparseMap,
    pub(super) uses: Undo<Use>,
    pub(super) arguments: Vec<Id>,
    /// Valid for the calls that are flagged so.
    pub(super) depths: Map<Id, u32>,
    pub merges: Vec<Merge>,
    pub(super) firings: Vec<Firing>,
    /// Each node that a Top step looked at, with the shape or root that it saw there.
    pub(super) looks: Vec<(Id, Id)>,
    /// What each Top step set its equation's variables to.
    pub(super) values: Vec<Id>,
    /// Each stays for as long as the merges that it rests on, so those of a scope's givens serve
    /// many queries.
    pub sights: Vec<Sight>,
    pub(super) sight_of: SparseMap,
    /// Counts the times that sights have been dropped.
    pub(super) epoch: u64,
    /// Its derivations are a part of the record. `trade` rolls it back.
    pub(super) arithmetic: Option<Box<Arithmetic>>,
    pub counts: Counts,
    /// The `forall` variables that not every binding may mention. One is listed here before it
    /// has a node, and is then kept with its class's variables.
    pub locals: SparseMap,
    pub(super) adding: Vec<Type>,
    /// What the rest of the closure holds, to be reported with the graph's own memory.
    pub(super) other_bytes: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct GraphMark {
    nodes: UndoMark,
    uses: UndoMark,
    arguments: u32,
    pub merges: u32,
    firings: u32,
    looks: u32,
    values: u32,
    counts: Counts,
}

impl GraphMark {
    pub const EMPTY: GraphMark = GraphMark {
        nodes: UndoMark::EMPTY,
        uses: UndoMark::EMPTY,
        arguments: 0,
        merges: 0,
        firings: 0,
        looks: 0,
        values: 0,
        counts: Counts { flexibles: 0, cuts: 0, unfoldings: 0, loops: 0 },
    };
}

impl Graph {
    #[inline]
    pub fn find(&self, mut id: Id) -> Id {
        loop {
            let parent = self.nodes[id].parent;
            if parent == id {
                return id;
            }
            id = parent;
        }
    }

    #[inline]
    pub fn class(&self, id: Id) -> &Node {
        &self.nodes[self.find(id)]
    }

    /// The node for a type, or 0.
    #[inline]
    pub fn lookup(&self, t: Type) -> Id {
        self.node_of.get(t.0)
    }

    /// The place among the sights of the one for a type.
    #[inline]
    pub fn sight_of(&self, t: Type) -> Option<usize> {
        (self.sight_of.get(t.0) as usize).checked_sub(1)
    }

    #[inline]
    pub fn term(&self, id: Id) -> Type {
        self.nodes[id].term
    }

    #[inline(always)]
    pub fn children(&self, id: Id) -> &[Id] {
        let node = &self.nodes[id];
        match node.flags >> flag::CHILDREN_SHIFT {
            3 => &self.arguments[node.kids[0] as usize..][..node.kids[1] as usize],
            count => &node.kids[..count as usize],
        }
    }

    /// A call's family, or 0 for an application.
    #[inline(always)]
    pub(super) fn head(&self, arena: &Arena, id: Id) -> u32 {
        match &self.nodes[id] {
            node if node.flags >> flag::CHILDREN_SHIFT < 2 => node.kids[1],
            node if node.has(flag::APPLY) => 0,
            node => arena.family_of(node.term).map_or(0, |family| family.0),
        }
    }

    /// The halves of the application in a node's class.
    #[inline]
    pub fn halves(&self, id: Id) -> Option<[Id; 2]> {
        let shape = &self.nodes[self.class(id).shape];
        shape.has(flag::APPLY).then_some(shape.kids)
    }

    /// Whether two nodes' classes both have applications, or both `forall` types.
    #[inline]
    pub fn are_alike(&self, a: Id, b: Id) -> bool {
        let [s, t] = [a, b].map(|id| self.nodes[self.class(id).shape].flags);
        s & t & flag::COMPOUND != 0
    }

    /// The shape of a node's class.
    #[inline]
    pub(super) fn shape(&self, id: Id) -> Shape<Id> {
        match self.class(id).shape {
            0 => Shape::Variable,
            shape => match &self.nodes[shape] {
                node if node.has(flag::APPLY) => Shape::Apply(node.kids[0], node.kids[1]),
                node if node.has(flag::FORALL) => Shape::FORALL,
                node => Shape::Constructor(node.term),
            },
        }
    }

    /// The node that stands for a class in a proof: its shape, or else its root.
    #[inline]
    pub fn face(&self, id: Id) -> Id {
        let class = self.find(id);
        Some(self.nodes[class].shape).filter(|&shape| shape != 0).unwrap_or(class)
    }

    /// How many loopy unfoldings lie behind a call.
    #[inline]
    pub fn depth(&self, call: Id) -> u32 {
        if self.nodes[call].has(flag::UNFOLDED) { self.depths[&call] } else { 0 }
    }

    pub(super) fn set_depth(&mut self, call: Id, depth: u32) {
        if depth > 0 {
            self.nodes[call].flags |= flag::UNFOLDED;
            self.depths.insert(call, depth);
        }
    }

    /// The members of a ring of calls or variables.
    pub fn ring(&self, head: Id) -> impl Iterator<Item = Id> {
        let next = move |&id: &Id| Some(self.nodes[id].next).filter(|&next| next != head);
        std::iter::successors((head != 0).then_some(head), next)
    }

    /// The calls in a node's class that stand for themselves.
    pub fn stuck_calls(&self, id: Id) -> impl Iterator<Item = Id> {
        self.ring(self.class(id).calls).filter(|&call| self.nodes[call].state().is_stuck())
    }

    #[inline(always)]
    pub(super) fn join_rings(&mut self, a: Id, b: Id) -> Id {
        if a != 0 && b != 0 {
            (self.nodes[a].next, self.nodes[b].next) = (self.nodes[b].next, self.nodes[a].next);
        }
        a.max(b)
    }

    /// The nodes that a class wakes.
    pub(super) fn users(&self, uses: u32) -> impl Iterator<Item = Id> {
        let only = (uses & ONLY_USE != 0).then_some(uses & !ONLY_USE);
        let next = move |&at: &u32| Some(self.uses[at].next).filter(|&next| next != uses);
        let ring = std::iter::successors((uses != 0 && only.is_none()).then_some(uses), next);
        ring.map(|at| self.uses[at].node).chain(only)
    }

    /// Has `user` woken when the class of `id` changes, and gives that class.
    #[inline(always)]
    pub(super) fn add_use(&mut self, id: Id, user: Id) -> Id {
        let root = self.find(id);
        let uses = self.join_uses(self.nodes[root].uses, ONLY_USE | user);
        let class = &mut self.nodes[root];
        (class.uses, class.weight) = (uses, class.weight + 1);
        root
    }

    #[inline(always)]
    pub(super) fn join_uses(&mut self, a: u32, b: u32) -> u32 {
        if a == 0 || b == 0 { a | b } else { self.splice_uses(a, b) }
    }

    fn splice_uses(&mut self, a: u32, b: u32) -> u32 {
        let [a, b] = [a, b].map(|uses| match uses & ONLY_USE {
            0 => uses,
            _ => self.uses.push(Use { node: uses & !ONLY_USE, next: self.uses.next_id() }),
        });
        (self.uses[a].next, self.uses[b].next) = (self.uses[b].next, self.uses[a].next);
        a.max(b)
    }

    /// Records a Top step, and gives its number.
    pub(super) fn record(&mut self, equation: Equation, looks: &[(Id, Id)], values: &[Id]) -> u32 {
        let (first_look, first_value) = (self.looks.len() as u32, self.values.len() as u32);
        self.firings.push(Firing { equation, looks: first_look, values: first_value });
        self.looks.extend(looks);
        self.values.extend(values);
        self.firings.len() as u32 - 1
    }

    #[inline]
    pub(super) fn mark(&mut self) -> GraphMark {
        GraphMark {
            nodes: self.nodes.snapshot(),
            uses: self.uses.snapshot(),
            arguments: self.arguments.len() as u32,
            merges: self.merges.len() as u32,
            firings: self.firings.len() as u32,
            looks: self.looks.len() as u32,
            values: self.values.len() as u32,
            counts: self.counts,
        }
    }

    #[inline]
    pub(super) fn rollback(&mut self, mark: &GraphMark) {
        self.nodes.rollback(mark.nodes);
        self.uses.rollback(mark.uses);
        self.node_of.truncate(mark.nodes.items as usize - 1);
        self.arguments.truncate(mark.arguments as usize);
        self.merges.truncate(mark.merges as usize);
        self.firings.truncate(mark.firings as usize);
        self.looks.truncate(mark.looks as usize);
        self.values.truncate(mark.values as usize);
        self.counts = mark.counts;
        if self.sights.last().is_some_and(|last| last.newest >= mark.merges) {
            self.sights.truncate(self.sights.partition_point(|sight| sight.newest < mark.merges));
            self.sight_of.truncate(self.sights.len());
            self.epoch += 1;
        }
    }

    pub(super) fn shrink(&mut self) {
        self.nodes.shrink();
        self.uses.shrink();
        self.node_of.shrink();
        self.depths.retain(|&call, _| call < self.nodes.next_id());
        self.depths.shrink_to_fit();
        self.arguments.shrink_to_fit();
        self.merges.shrink_to_fit();
        self.firings.shrink_to_fit();
        self.looks.shrink_to_fit();
        self.values.shrink_to_fit();
        self.sights.shrink_to_fit();
        self.sight_of.shrink();
        self.adding = Vec::new();
    }

    /// The memory of the whole closure.
    pub(super) fn bytes(&self) -> usize {
        self.nodes.bytes()
            + self.uses.bytes()
            + self.node_of.bytes()
            + self.depths.allocation_size()
            + size_of_val(&self.merges[..])
            + size_of_val(&self.firings[..])
            + size_of_val(&self.looks[..])
            + 4 * (self.arguments.len() + self.values.len())
            + size_of_val(&self.sights[..])
            + self.sight_of.bytes()
            + self.other_bytes
    }

    #[inline(always)]
    pub(super) fn tick(&self, arena: &mut Arena) -> Result<(), Limit> {
        if arena.meter.due() { self.poll(arena) } else { Ok(()) }
    }

    #[cold]
    pub(super) fn poll(&self, arena: &mut Arena) -> Result<(), Limit> {
        // Every table's places must fit in 31 bits, whatever the budget is.
        if self.looks.len().max(self.arguments.len()).max(self.uses.next_id() as usize) > 1 << 30 {
            return Err(Limit::Memory);
        }
        arena.meter.hold(Holder::Closure, self.bytes());
        arena.poll()
    }
}
