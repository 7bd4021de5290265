//! Hash-consed types.
//!
//! # Note: the first parent
//! Most types are built once, from a part that was itself just built. So each node remembers the
//! first type in which it is the newest child, and only later ones go in the hash table. Building
//! a fresh type then touches memory in order and hashes nothing.

use super::symbols::{SymbolMark, Symbols};
use super::view::{Constructor, Family, Type, View};
use crate::budget::{Holder, Limit, Meter};
use crate::error::Error;
use crate::util::{SparseMap, Table, ample, mix, prefetch, reserve_ample, reserve_large};

/// The last handle. It lies well below 2^30, because the limit is polled, not tested each time.
/// Unit tests have a smaller one, which they can reach.
const MAX_TYPES: usize = if cfg!(test) { 100_000 } else { 1_000_000_000 };

/// More types than are likely to be made between two polls.
const BETWEEN_POLLS: usize = 1 << 14;

/// What a type holds somewhere inside, so that a walk can skip what cannot change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Facts(u8);

impl Facts {
    pub const FAMILY: Facts = Facts(1);
    pub const RIGID: Facts = Facts(2);
    pub const FLEXIBLE: Facts = Facts(4);
    pub const VARIABLE: Facts = Facts(2 | 4);
    pub const ANY: Facts = Facts(1 | 2 | 4);
    pub const FORALL: Facts = Facts(8);
    /// A bound variable whose `forall` is outside the type. Every bound variable is also `RIGID`.
    pub const LOOSE: Facts = Facts(16);

    pub const fn or(self, other: Facts) -> Facts {
        Facts(self.0 | other.0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Constructor(Constructor),
    Rigid,
    Flexible,
    Bound,
    Apply,
    Family,
    Forall,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// Apply: the two halves. Family: the family, then its one argument or the place of several
    /// in `Arena::arguments`. Forall: nothing, then the body. Bound: the index. Otherwise: the
    /// symbol, and then for a flexible variable its level.
    pub words: [Type; 2],
    first_parent: Type,
    kind: Kind,
    facts: Facts,
    arity: u16,
}

impl Node {
    #[inline]
    fn children<'a>(&'a self, arguments: &'a [Type]) -> &'a [Type] {
        match (self.kind, self.arity) {
            (Kind::Apply, _) => &self.words,
            (_, 0) => &[],
            (_, 1) => &self.words[1..],
            (_, arity) => &arguments[self.words[1].0 as usize..][..arity.into()],
        }
    }
}

#[derive(Clone)]
pub(crate) struct Arena {
    /// Indexed by handle; a child is always older than its parent.
    pub(super) nodes: Vec<Node>,
    arguments: Vec<Type>,
    /// The compound types that are no node's first parent.
    table: Table,
    pub(super) symbols: Symbols,
    /// For each loose type, how many binders it needs around it.
    reaches: SparseMap,
    pub meter: Meter,
}

#[derive(Clone, Copy)]
pub(crate) struct ArenaMark {
    nodes: usize,
    arguments: usize,
    symbols: SymbolMark,
}

impl ArenaMark {
    /// The first handle made after the mark.
    pub fn next_type(&self) -> Type {
        Type(self.nodes as u32)
    }
}

fn hash(head: u32, children: &[Type]) -> u32 {
    children.iter().fold(u64::from(head), |hash, child| mix(hash, child.0)) as u32
}

impl Default for Arena {
    fn default() -> Arena {
        let mut arena = Arena {
            nodes: Vec::new(),
            arguments: Vec::new(),
            table: Table::default(),
            symbols: Symbols::default(),
            reaches: SparseMap::default(),
            meter: Meter::default(),
        };
        arena.push_atom(Kind::Constructor(Constructor::Declared), 0);
        arena
    }
}

impl Arena {
    #[inline]
    pub(super) fn node(&self, t: Type) -> &Node {
        &self.nodes[t.0 as usize]
    }

    #[inline]
    pub fn view(&self, t: Type) -> View<'_> {
        let node = self.node(t);
        match node.kind {
            Kind::Constructor(sort) => View::Constructor(sort),
            Kind::Rigid => View::Rigid,
            Kind::Flexible => View::Flexible,
            Kind::Bound => View::Bound(node.words[0].0),
            Kind::Forall => View::Forall(node.words[1]),
            Kind::Apply => View::Apply(node.words[0], node.words[1]),
            Kind::Family => View::Family(Family(node.words[0].0), self.children(t)),
        }
    }

    #[inline]
    pub fn children(&self, t: Type) -> &[Type] {
        self.node(t).children(&self.arguments)
    }

    #[inline]
    pub fn halves(&self, t: Type) -> Option<[Type; 2]> {
        let node = self.node(t);
        (node.kind == Kind::Apply).then_some(node.words)
    }

    #[inline]
    pub fn family_of(&self, t: Type) -> Option<Family> {
        let node = self.node(t);
        (node.kind == Kind::Family).then_some(Family(node.words[0].0))
    }

    #[inline]
    pub fn body_of(&self, t: Type) -> Option<Type> {
        let node = self.node(t);
        (node.kind == Kind::Forall).then_some(node.words[1])
    }

    /// A bound variable is one too.
    #[inline]
    pub fn is_variable(&self, t: Type) -> bool {
        matches!(self.node(t).kind, Kind::Rigid | Kind::Flexible | Kind::Bound)
    }

    #[inline]
    pub fn is_flexible(&self, t: Type) -> bool {
        self.node(t).kind == Kind::Flexible
    }

    /// Whether `t` holds any of these things.
    #[inline]
    pub fn holds(&self, t: Type, facts: Facts) -> bool {
        self.node(t).facts.0 & facts.0 != 0
    }

    /// The symbol of a constructor or variable.
    pub(super) fn symbol(&self, t: Type) -> Option<u32> {
        let node = self.node(t);
        matches!(node.kind, Kind::Constructor(_) | Kind::Rigid | Kind::Flexible)
            .then_some(node.words[0].0)
    }

    /// The head of `t`, with its arguments appended to `arguments`, the last one first.
    /// It stops after `most` arguments.
    pub fn spine(&self, mut t: Type, most: usize, arguments: &mut Vec<Type>) -> Type {
        for _ in 0..most {
            let Some([function, argument]) = self.halves(t) else { break };
            arguments.push(argument);
            t = function;
        }
        t
    }

    /// Refuses a handle that this arena has not given out.
    #[inline]
    pub fn check(&self, t: Type) -> Result<Type, Error> {
        if t.0 == 0 || t.0 as usize >= self.nodes.len() {
            return Err(Error::handle(t.0, "a type"));
        }
        Ok(t)
    }

    /// As [`Arena::check`], and refuses the inside of a `forall` too.
    #[inline]
    pub fn check_closed(&self, t: Type) -> Result<Type, Error> {
        if self.holds(self.check(t)?, Facts::LOOSE) {
            return Err(Error::handle(t.0, "a whole type, but of the inside of a `forall`"));
        }
        Ok(t)
    }

    #[inline]
    fn push(&mut self, kind: Kind, words: [Type; 2], facts: Facts, arity: u16) -> Type {
        self.nodes.push(Node { words, first_parent: Type::NONE, kind, facts, arity });
        let t = Type(self.nodes.len() as u32 - 1);
        if facts.0 & Facts::LOOSE.0 != 0 {
            self.note_reach(t);
        }
        t
    }

    /// How many binders a type needs around it.
    pub fn reach(&self, t: Type) -> u32 {
        self.reaches.get(t.0)
    }

    #[cold]
    fn note_reach(&mut self, t: Type) {
        let inside = self.children(t).iter().map(|&child| self.reach(child)).max().unwrap_or(0);
        match self.view(t) {
            View::Bound(index) => self.reaches.set(t.0, index + 1),
            View::Forall(_) if inside == 1 => self.nodes[t.0 as usize].facts.0 ^= Facts::LOOSE.0,
            View::Forall(_) => self.reaches.set(t.0, inside - 1),
            _ => self.reaches.set(t.0, inside),
        }
    }

    pub fn bound(&mut self, index: u32) -> Type {
        while self.symbols.bound.len() <= index as usize {
            let words = [Type(self.symbols.bound.len() as u32), Type::NONE];
            let variable = self.push(Kind::Bound, words, Facts::RIGID.or(Facts::LOOSE), 0);
            self.symbols.bound.push(variable);
        }
        self.symbols.bound[index as usize]
    }

    pub fn forall(&mut self, body: Type) -> Type {
        let same = |node: &Node, _: &[Type]| node.kind == Kind::Forall && node.words[1] == body;
        self.find_or_claim(body, || hash(0, &[body]), same).unwrap_or_else(|| {
            self.push(Kind::Forall, [Type::NONE, body], self.node(body).facts.or(Facts::FORALL), 1)
        })
    }

    pub(super) fn push_atom(&mut self, kind: Kind, symbol: u32) -> Type {
        let facts = match kind {
            Kind::Rigid => Facts::RIGID,
            Kind::Flexible => Facts::FLEXIBLE,
            _ => Facts(0),
        };
        self.push(kind, [Type(symbol), Type::NONE], facts, 0)
    }

    #[inline]
    pub fn apply(&mut self, function: Type, argument: Type) -> Type {
        let halves = [function, argument];
        let same = |node: &Node, _: &[Type]| node.words == halves && node.kind == Kind::Apply;
        self.find_or_claim(function.max(argument), || hash(0, &halves), same).unwrap_or_else(|| {
            let facts = Facts(self.node(function).facts.0 | self.node(argument).facts.0);
            self.push(Kind::Apply, halves, facts, 0)
        })
    }

    /// The caller has checked the arity.
    pub fn call(&mut self, family: Family, arguments: &[Type]) -> Type {
        let newest = arguments.iter().copied().max().unwrap_or(Type::NONE);
        let same = |node: &Node, all: &[Type]| {
            (node.kind, node.words[0].0) == (Kind::Family, family.0)
                && node.children(all).iter().eq(arguments)
        };
        self.find_or_claim(newest, || hash(family.0, arguments), same).unwrap_or_else(|| {
            let facts =
                arguments.iter().fold(Facts::FAMILY.0, |all, &t| all | self.node(t).facts.0);
            let mut place = newest;
            if arguments.len() > 1 {
                place = Type(self.arguments.len() as u32);
                self.arguments.extend_from_slice(arguments);
            }
            self.push(Kind::Family, [Type(family.0), place], Facts(facts), arguments.len() as u16)
        })
    }

    /// `t` with other children.
    #[inline]
    pub fn rebuild(&mut self, t: Type, children: &[Type]) -> Type {
        match self.view(t) {
            View::Apply(..) => self.apply(children[0], children[1]),
            View::Family(family, _) => self.call(family, children),
            View::Forall(_) => self.forall(children[0]),
            _ => t,
        }
    }

    /// Finds a compound type, or else files the next handle as that type.
    /// See the note on the first parent.
    #[inline]
    fn find_or_claim(
        &mut self,
        newest_child: Type,
        hash: impl FnOnce() -> u32,
        same: impl Fn(&Node, &[Type]) -> bool,
    ) -> Option<Type> {
        let next = Type(self.nodes.len() as u32);
        let first = self.node(newest_child).first_parent;
        if first == Type::NONE {
            self.nodes[newest_child.0 as usize].first_parent = next;
            return None;
        }
        let same = |t: u32| same(&self.nodes[t as usize], &self.arguments);
        if same(first.0) {
            return Some(first);
        }
        self.table.find_or_add(hash(), next.0, same).map(Type)
    }

    pub fn mark(&self) -> ArenaMark {
        let (nodes, arguments) = (self.nodes.len(), self.arguments.len());
        ArenaMark { nodes, arguments, symbols: self.symbols.mark() }
    }

    /// Forgets every type and symbol made since the mark.
    pub fn release(&mut self, mark: ArenaMark) {
        let kept = mark.next_type();
        if self.nodes.len() > 2 * mark.nodes + self.table.capacity() / 8 {
            // Most of the arena goes: sweep what stays.
            self.table.retain(|t| t < kept.0);
            for node in self.nodes[..mark.nodes].iter_mut().filter(|n| n.first_parent >= kept) {
                node.first_parent = Type::NONE;
            }
        } else {
            (kept.0..self.nodes.len() as u32).for_each(|t| self.unfile(Type(t)));
        }
        self.reaches.truncate(self.reaches.keys().partition_point(|&t| t < kept.0));
        self.nodes.truncate(mark.nodes);
        self.arguments.truncate(mark.arguments);
        self.symbols.release(mark.symbols, kept);
        let most = ample::<Node>(mark.nodes + BETWEEN_POLLS).max(4 * mark.nodes + (1 << 16));
        if self.nodes.capacity() > most {
            self.nodes.shrink_to_fit();
            self.arguments.shrink_to_fit();
            self.table.shrink();
        }
    }

    fn unfile(&mut self, t: Type) {
        if !matches!(self.node(t).kind, Kind::Apply | Kind::Family | Kind::Forall) {
            return;
        }
        let newest = self.children(t).iter().copied().max().unwrap_or(Type::NONE);
        if self.node(newest).first_parent == t {
            self.nodes[newest.0 as usize].first_parent = Type::NONE;
            return;
        }
        let hash = hash(self.family_of(t).map_or(0, |family| family.0), self.children(t));
        self.table.remove(hash, t.0);
    }

    /// Makes ready for about so many more types.
    pub fn expect(&mut self, types: usize) {
        if self.nodes.capacity() >= types {
            return;
        }
        reserve_large(&mut self.nodes, types.min(self.meter.max_memory / 64));
        self.symbols.expect(types.min(self.meter.max_memory / 64));
    }

    /// The number of types.
    pub fn len(&self) -> usize {
        self.nodes.len() - 1
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
            + size_of_val(&self.arguments[..])
            + self.table.bytes()
            + self.symbols.bytes()
            + self.reaches.bytes()
    }

    /// Fails if the host has cancelled, or the context is over its memory or out of handles.
    #[cold]
    pub fn poll(&mut self) -> Result<(), Limit> {
        if self.nodes.len().max(self.arguments.len()) > MAX_TYPES {
            return Err(Limit::Memory);
        }
        self.meter.poll(self.bytes())?;
        reserve_ample(&mut self.nodes, BETWEEN_POLLS);
        reserve_ample(&mut self.arguments, BETWEEN_POLLS);
        Ok(())
    }

    /// Runs some work as a query, so that its polls hear a cancel.
    #[inline(always)]
    pub fn cancellable<T>(&mut self, work: impl FnOnce(&mut Arena) -> T) -> T {
        self.meter.in_query = true;
        let result = work(self);
        self.meter.in_query = false;
        result
    }

    /// Counts a unit of work, and polls now and then. Every unbounded loop calls it.
    #[inline]
    pub fn tick(&mut self) -> Result<(), Limit> {
        if self.meter.due() { self.poll() } else { Ok(()) }
    }

    /// As [`Arena::tick`], for a caller whose own memory grows.
    #[inline]
    pub fn tick_as(&mut self, holder: Holder, bytes: impl FnOnce() -> usize) -> Result<(), Limit> {
        if !self.meter.due() {
            return Ok(());
        }
        self.meter.hold(holder, bytes());
        self.poll()
    }

    /// Fails unless the host may add a type or symbol of this size.
    #[inline]
    pub fn make_room(&mut self, bytes: usize) -> Result<(), Limit> {
        match self.meter.room.checked_sub(bytes + 64) {
            Some(room) => self.meter.room = room,
            None => self.measure_room(bytes)?,
        }
        Ok(())
    }

    #[cold]
    fn measure_room(&mut self, bytes: usize) -> Result<(), Limit> {
        let longest = self.nodes.len().max(self.arguments.len()).max(self.symbols.text_len());
        let room = self.meter.max_memory.checked_sub(self.bytes() + self.meter.held() + bytes);
        let room = room.filter(|_| longest + bytes <= MAX_TYPES).ok_or(Limit::Memory)?;
        self.meter.room = room.min(1 << 16);
        Ok(())
    }

    #[inline]
    pub fn prefetch(&self, t: Type) {
        prefetch(&self.nodes, t.0 as usize);
    }
}
