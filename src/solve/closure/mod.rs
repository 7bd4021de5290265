//! The second phase: SubstVar, SubstFam and Top, as a congruence closure.
//!
//! Each type is a node, so a family application is its own flattening variable. Nothing is ever
//! substituted: SubstVar is a union that wakes the nodes on the smaller class's use list, and
//! SubstFam is a hit in the table of signatures.
//!
//! Invariants, once the queues are empty:
//! - **One shape.** All constructors and applications in a class agree with its `shape`.
//! - **Watched.** The arguments of a keyed call are watched, and so are the halves of a watched
//!   class's shape. Two watched classes with equal shapes are one class. Elsewhere nothing needs
//!   to know, so family-free unification never touches the signature table.
//! - **Demand.** A call is tried only if its class is demanded, so a dropped argument is never
//!   reduced.

mod explain;
mod flatten;
mod improve;
mod loopy;
mod node;
mod occurs;
mod propagate;
mod select;
mod signature;
mod top;
mod undo;

pub(crate) use explain::Bridge;
pub(crate) use node::{Birth, Id, Reason, flag};

use hashbrown::HashTable;
use node::{Firing, Merge, Node, ONLY_USE, Use};
use undo::{Undo, UndoMark};

use super::Env;
use crate::answer::Event;
use crate::budget::{Holder, Limit};
use crate::term::{Arena, Family, Type};
use crate::util::{Map, SparseMap, widen};

/// Why the closure stopped. Only a rollback makes it usable again.
pub(crate) enum Halt {
    Limit(Limit),
    /// Two shapes that cannot be equal are in one class.
    Clash(Id, Id),
    /// Each entry is a shape and one of its halves, whose class has the next entry's shape.
    Cycle(Vec<(Id, Id)>),
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Halt {
        Halt::Limit(limit)
    }
}

/// Work still to do, most urgent first.
#[derive(Clone, Default)]
struct Queues {
    merges: Vec<(Id, Id, Reason)>,
    /// Applications that have just come to be watched.
    watches: Vec<Id>,
    /// Nodes whose signature may have changed.
    dirty: Vec<Id>,
    /// Classes to demand in full.
    demands: Vec<Id>,
    /// Calls to try Top on, the newest first, so that an argument goes before what waits for it.
    active: Vec<Id>,
    /// Calls that may be loopy.
    parked: Vec<Id>,
    /// Stuck calls whose arguments will be needed whatever happens.
    stalled: Vec<Id>,
    /// Stuck calls that may yet fire and drop an argument.
    wary: Vec<Id>,
    /// Classes that may be on a cycle.
    unchecked: Vec<Id>,
    /// Injective calls whose class or arguments have changed.
    improvable: Vec<Id>,
}

/// Counts that a rollback restores.
#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    pub cuts: u32,
    pub flexibles: u32,
    /// Merges made by the machine, for which there is no proof.
    pub unproved: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Closure {
    pub nodes: Undo<Node>,
    node_of: SparseMap,
    uses: Undo<Use>,
    arguments: Vec<Id>,
    /// Valid for the calls that are flagged so.
    depths: Map<Id, u32>,
    pub merges: Vec<Merge>,
    /// Keyed nodes, by the hash of their head and their children's classes. An entry is left in
    /// place when those classes change: it can do no harm, and is right again after a rollback.
    signatures: HashTable<(u32, Id)>,
    signature_log: Vec<(u32, Id)>,
    firings: Vec<Firing>,
    /// Each node that a Top step looked at, with the shape or root that it saw there.
    looks: Vec<(Id, Id)>,
    /// What each Top step set its equation's variables to.
    values: Vec<Id>,
    pub counts: Counts,
    /// The `forall` variables that not every binding may mention.
    pub locals: SparseMap,
    /// Whether wanteds are being assumed.
    pub in_trial: bool,
    /// The family of the last call that Top was tried on.
    pub current: Option<Family>,
    pub trace: Vec<Event>,
    queues: Queues,
    selector: Option<Box<select::Selector>>,
    occurs: occurs::Scratch,
    loops: loopy::Loops,
    adding: Vec<Type>,
    /// Steps that the machine took only to see whether it would end.
    guard_steps: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Snapshot {
    nodes: UndoMark,
    uses: UndoMark,
    arguments: u32,
    pub merges: u32,
    signatures: u32,
    firings: u32,
    looks: u32,
    values: u32,
    counts: Counts,
}

impl Snapshot {
    /// A closure with nothing in it.
    pub const EMPTY: Snapshot = Snapshot {
        nodes: UndoMark::EMPTY,
        uses: UndoMark::EMPTY,
        arguments: 0,
        merges: 0,
        signatures: 0,
        firings: 0,
        looks: 0,
        values: 0,
        counts: Counts { cuts: 0, flexibles: 0, unproved: 0 },
    };
}

impl Closure {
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

    /// How many loopy unfoldings lie behind a call.
    #[inline]
    pub fn depth(&self, call: Id) -> u32 {
        if self.nodes[call].has(flag::UNFOLDED) { self.depths[&call] } else { 0 }
    }

    fn set_depth(&mut self, call: Id, depth: u32) {
        if depth > 0 {
            self.nodes[call].flags |= flag::UNFOLDED;
            self.depths.insert(call, depth);
        }
    }

    /// The halves of the application in a node's class.
    #[inline]
    pub fn halves(&self, id: Id) -> Option<[Id; 2]> {
        let shape = &self.nodes[self.class(id).shape];
        shape.has(flag::APPLY).then_some(shape.kids)
    }

    /// The members of a ring of calls or variables.
    pub fn ring(&self, head: Id) -> impl Iterator<Item = Id> {
        let next = move |&id: &Id| Some(self.nodes[id].next).filter(|&next| next != head);
        std::iter::successors((head != 0).then_some(head), next)
    }

    /// The nodes that a class wakes.
    fn users(&self, uses: u32) -> impl Iterator<Item = Id> {
        let only = (uses & ONLY_USE != 0).then_some(uses & !ONLY_USE);
        let next = move |&at: &u32| Some(self.uses[at].next).filter(|&next| next != uses);
        let ring = std::iter::successors((uses != 0 && only.is_none()).then_some(uses), next);
        ring.map(|at| self.uses[at].node).chain(only)
    }

    /// Asks that congruence be kept up for a node, so that its class can be compared with others.
    pub fn watch(&mut self, id: Id) {
        self.watch_class(self.find(id));
    }

    /// Watches the nodes from `first` on, because many solves will run on top of them and would
    /// otherwise each do it again. For a closure this small, that would cost next to nothing.
    #[inline]
    pub fn watch_lasting(&mut self, first: Id) {
        if self.nodes.next_id() > 64 {
            (first..self.nodes.next_id()).for_each(|id| self.watch(id));
        }
    }

    /// Starts a query.
    pub fn begin(&mut self) {
        (self.guard_steps, self.current, self.in_trial) = (0, None, false);
        self.loops.begin();
        self.locals.clear();
        self.trace.clear();
    }

    /// The queues must be empty.
    pub fn snapshot(&mut self) -> Snapshot {
        Snapshot {
            nodes: self.nodes.snapshot(),
            uses: self.uses.snapshot(),
            arguments: self.arguments.len() as u32,
            merges: self.merges.len() as u32,
            signatures: self.signature_log.len() as u32,
            firings: self.firings.len() as u32,
            looks: self.looks.len() as u32,
            values: self.values.len() as u32,
            counts: self.counts,
        }
    }

    pub fn rollback(&mut self, snapshot: &Snapshot) {
        self.nodes.rollback(snapshot.nodes);
        self.uses.rollback(snapshot.uses);
        self.node_of.truncate(snapshot.nodes.items as usize - 1);
        self.arguments.truncate(snapshot.arguments as usize);
        self.merges.truncate(snapshot.merges as usize);
        self.firings.truncate(snapshot.firings as usize);
        self.looks.truncate(snapshot.looks as usize);
        self.values.truncate(snapshot.values as usize);
        self.counts = snapshot.counts;
        self.forget_signatures(snapshot.signatures as usize);
        let Queues {
            merges,
            watches,
            dirty,
            demands,
            active,
            parked,
            stalled,
            wary,
            unchecked,
            improvable,
        } = &mut self.queues;
        merges.clear();
        for queue in [watches, dirty, demands, active, parked, stalled, wary, unchecked, improvable]
        {
            queue.clear();
        }
    }

    /// Gives back the memory that a large query left unused; true if there was any.
    pub fn trim(&mut self, arena: &mut Arena) -> bool {
        let slack = (arena.meter.max_memory / 64).min(64 << 20);
        let large = self.nodes.spare_bytes() > 3 * self.nodes.bytes() + slack;
        if large {
            self.nodes.shrink();
            self.uses.shrink();
            self.node_of.shrink();
            self.depths.retain(|&call, _| call < self.nodes.next_id());
            self.depths.shrink_to_fit();
            self.signatures.shrink_to_fit(|entry| widen(entry.0));
            self.signature_log.shrink_to_fit();
            self.arguments.shrink_to_fit();
            self.merges.shrink_to_fit();
            self.firings.shrink_to_fit();
            self.looks.shrink_to_fit();
            self.values.shrink_to_fit();
            (self.queues, self.occurs, self.loops, self.adding, self.selector) = Default::default();
        }
        arena.meter.hold(Holder::Closure, self.bytes());
        large
    }

    fn bytes(&self) -> usize {
        self.nodes.bytes()
            + self.uses.bytes()
            + self.node_of.bytes()
            + self.signatures.allocation_size()
            + self.depths.allocation_size()
            + size_of_val(&self.signature_log[..])
            + size_of_val(&self.merges[..])
            + size_of_val(&self.firings[..])
            + size_of_val(&self.looks[..])
            + size_of_val(&self.trace[..])
            + 4 * (self.arguments.len() + self.values.len())
    }

    #[inline(always)]
    pub fn tick(&self, arena: &mut Arena) -> Result<(), Limit> {
        if arena.meter.due() { self.poll(arena) } else { Ok(()) }
    }

    #[cold]
    fn poll(&self, arena: &mut Arena) -> Result<(), Limit> {
        // Every table's places must fit in 31 bits, whatever the budget is.
        let longest = self.looks.len().max(self.arguments.len()).max(self.signature_log.len());
        if longest.max(self.uses.next_id() as usize) > 1 << 30 {
            return Err(Limit::Memory);
        }
        arena.meter.hold(Holder::Closure, self.bytes());
        arena.poll()
    }
}
