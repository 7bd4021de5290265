//! The closure's nodes, and the reasons for which their classes merge.

use super::state::State;
use crate::query::{Given, Wanted};
use crate::reduce::Demand;
use crate::solve::arith::Derivation;
use crate::term::Type;
use crate::theory::Equation;

/// A node, or the class that it is the root of. 0 is none.
pub(crate) type Id = u32;

pub(super) const ONLY_USE: u32 = 1 << 31;

/// What holds of a node. The lowest bits are its [`State`].
pub(crate) mod flag {
    pub const APPLY: u32 = 1 << 3;
    /// A family application.
    pub const CALL: u32 = 1 << 4;
    /// Holds no family, no flexible variable and no local one.
    pub const PLAIN: u32 = 1 << 5;
    /// Brought in by an equation or by injectivity, not by the host.
    pub const MADE: u32 = 1 << 6;
    /// A keyed call of an injective family.
    pub const INJECTIVE: u32 = 1 << 7;
    /// A call with an entry in `Graph::depths`.
    pub const UNFOLDED: u32 = 1 << 8;
    /// A flexible variable that the givens make equal to a shape or a rigid variable.
    pub const DEFINED: u32 = 1 << 9;

    /// On the queue `dirty`.
    pub const DIRTY: u32 = 1 << 10;
    /// On the queue `active`.
    pub const QUEUED: u32 = 1 << 11;
    /// Is or has been on the queue `stalled` or `wary`.
    pub const STALLED: u32 = 1 << 12;

    /// Congruence is kept up for the class's shape and everything below.
    pub const WATCHED: u32 = 1 << 13;
    /// The class's [`Demand`](crate::reduce::Demand). `FULL` comes with `HEAD`.
    pub const HEAD: u32 = 1 << 14;
    pub const FULL: u32 = 1 << 15;
    /// The class rests on an assumption, not on the equations alone.
    pub const ASSUMED: u32 = 1 << 16;
    /// The class holds a type that the arithmetic knows, or may need to.
    pub const NUMERIC: u32 = 1 << 18;
    /// Those that are read at a class's root, and merge by union.
    pub const CLASS: u32 = WATCHED | HEAD | FULL | ASSUMED | NUMERIC;

    /// A call that the machine has rewritten.
    pub const RUN: u32 = 1 << 17;

    pub const FORALL: u32 = 1 << 19;
    /// A shape that has children.
    pub const COMPOUND: u32 = APPLY | FORALL;

    /// On the queue `active`, below the argument that it has demanded.
    pub const PATIENT: u32 = 1 << 20;

    /// The top two bits count the children, up to 3.
    pub const CHILDREN_SHIFT: u32 = 30;
}

/// One type. The fields from `shape` on describe the class, and are read at its root.
#[derive(Clone, Copy, Default)]
pub(crate) struct Node {
    /// Towards the root, which is its own parent. Paths are never compressed: they record when
    /// classes merged, which is what explanations are read from.
    pub parent: Id,
    pub flags: u32,
    /// At a root, the class's nodes and uses, counted. Elsewhere, the merge that made it no root.
    pub weight: u32,
    pub term: Type,
    /// Up to two children. A call with fewer has its family second, and a `forall` what no family
    /// is. One with more has the start and length of its run of `Graph::arguments`.
    pub kids: [Id; 2],
    /// The next in its class's ring of calls or of variables.
    pub next: Id,
    /// A constructor or application. All others in the class have been decomposed against it.
    pub shape: Id,
    /// A rigid variable that is not local: see `Graph::locals`.
    pub rigid: Id,
    /// The ring of calls.
    pub calls: Id,
    /// The ring of the other variables.
    pub variables: Id,
    /// The nodes to wake when the class changes: a ring in `Graph::uses`, or `ONLY_USE` with
    /// the one node.
    pub uses: u32,
    /// The first keyed node for which this was the highest of its children's classes. Only later
    /// ones go in the table of signatures, so most lookups hash nothing and touch nothing new.
    pub first_keyed: Id,
    /// Never less than that of a half of `shape`. See the note in `occurs`.
    pub order: u32,
}

impl Node {
    #[inline]
    pub fn has(&self, flags: u32) -> bool {
        self.flags & flags != 0
    }

    #[inline(always)]
    pub fn state(&self) -> State {
        State::from_bits(self.flags)
    }

    #[inline(always)]
    pub fn move_to(&mut self, state: State) {
        debug_assert!(self.state() <= state);
        self.flags = self.flags & !State::BITS | state as u32;
    }

    #[inline]
    pub fn demand(&self) -> Demand {
        match self.flags & (flag::HEAD | flag::FULL) {
            0 => Demand::None,
            flag::HEAD => Demand::Head,
            _ => Demand::Full,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Use {
    pub node: Id,
    pub next: u32,
}

/// How new nodes came to be.
#[derive(Clone, Copy, Default)]
pub(crate) struct Birth {
    /// Whether the solver made them, and not the host.
    pub made: bool,
    /// How many loopy unfoldings lie behind them.
    pub depth: u32,
}

/// Why two nodes are equal.
#[derive(Clone, Copy)]
pub(crate) enum Reason {
    /// They are this given or, with false, a part of it.
    Given(Given, bool),
    Wanted(Wanted),
    /// A bound variable and its value, which are one type once the bindings are applied.
    Binding,
    /// Their children are equal.
    Congruence,
    /// They are the left halves of these two equal applications.
    Left(Id, Id),
    Right(Id, Id),
    /// The first is a call that this entry of `Graph::firings` rewrote to the second.
    Top(u32),
    /// The same, by a built-in family's or a host's function.
    Evaluated(u32),
    /// The first is an argument of a call on strings, whose result makes it the second. The call is
    /// the last thing that this entry of `Graph::firings` looked at.
    Inverted(u32),
    Arithmetic(Derivation),
    /// The machine reduced the first to the second. Unless `pure`, it may have used any of the
    /// graph's sights that are older than the merge.
    Machine {
        demand: Demand,
        pure: bool,
    },
    /// Injectivity suggested it, or it names a variable that the arithmetic has solved for. Such a
    /// merge is never part of a proof or a refusal.
    Improvement,
}

#[derive(Clone, Copy)]
pub(crate) struct Merge {
    pub ends: [Id; 2],
    pub reason: Reason,
    /// The root that stopped being one, doubled, and 1 more if it was that of the second end.
    pub loss: u32,
}

impl Merge {
    #[inline]
    pub fn loser(&self) -> Id {
        self.loss / 2
    }
}

/// A Top step. Its runs of `Graph::looks` and `Graph::values` end where the next step's begin.
#[derive(Clone, Copy)]
pub(crate) struct Firing {
    /// 0 if the family has no equations.
    pub equation: Equation,
    pub looks: u32,
    pub values: u32,
}
