//! Undoes the flattening: chooses a type to stand for each class.
//!
//! A class is named by one of its members with the children's classes named in turn, so the choice
//! must avoid cycles: `v ~ [F v]` cannot be named by its shape. Nearly always the best member will
//! do, and one depth-first pass names everything. Where that meets a cycle, or a name that a
//! binding may not use, the classes are named a strongly connected component at a time, best ready
//! member first. Leaving a variable free comes last, and a variable that equals a shape is the
//! last to be left free, so `?x ~ Elem ?y, ?y ~ [?x]` binds `?y`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::answer::Stuck;
use crate::budget::Limit;
use crate::query::{Extent, Implication, Query};
use crate::solve::binders::Binders;
use crate::solve::bindings::Bindings;
use crate::solve::closure::{Closure, Id, flag};
use crate::term::{Arena, Facts, Type};
use crate::util::{Components, Map, SparseMap};

/// What the names are for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// Normal forms: of residuals, and of what `reduce` is asked.
    Normal,
    /// The values of the variables that this region may touch, in a trial that began at this merge.
    /// It may be 0 if the closure had no flexible variable then.
    Bind { region: Implication, infer: bool, first_merge: usize },
}

/// The ways to name a class, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    /// A shape that needs no work, as it stands.
    Whole,
    Shape,
    /// A variable that cannot be bound.
    Fixed,
    Stuck,
    /// A call that has been rewritten.
    Fired,
    /// A call that the givens alone make equal to one of the class's variables.
    Known,
    /// A variable that could be bound, by what it would have been bound to: nothing, a call, a shape.
    Free(u8),
}

#[derive(Clone, Copy)]
pub(in crate::solve) struct Name {
    pub term: Type,
    /// The member that it comes from.
    pub node: Id,
    /// Whether it is that member's own type, not rebuilt from the names of its children.
    pub whole: bool,
    /// Where all its `forall` variables are in scope.
    pub extent: Extent,
}

/// Marks a class in `Namer::places` that the quick pass has entered and not named.
const ENTERED: u32 = u32::MAX;

#[derive(Default)]
pub(in crate::solve) struct Namer {
    /// For each class, its place in `names`, from 1.
    places: SparseMap,
    names: Vec<Name>,
    path: Vec<(Id, Tier, Id)>,
    components: Components,
    candidates: Vec<(Tier, Id)>,
    children: Vec<Type>,
    /// The variables left free although their class had more in it, with the reason.
    pub unbound: Vec<(Type, Stuck)>,
    /// Whether some class has had to be named by a call that has been rewritten.
    pub unreduced: bool,
}

/// What naming reads.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub closure: &'a Closure,
    pub query: &'a Query,
    pub binders: &'a Binders,
    pub bindings: &'a Bindings,
    pub goal: Goal,
}

impl Subject<'_> {
    /// Whether a variable's node is one that the goal may bind.
    pub fn is_touchable(&self, arena: &Arena, id: Id) -> bool {
        let variable = self.closure.term(id);
        let defined = self.closure.nodes[id].has(flag::DEFINED);
        matches!(self.goal, Goal::Bind { region, .. }
            if !defined && arena.is_flexible(variable) && self.binders.touchable(variable, region))
    }

    /// Whether two nodes of a class are equal only because wanteds were assumed.
    pub fn is_new(&self, a: Id, b: Id) -> bool {
        match self.goal {
            Goal::Bind { first_merge: first @ 1.., .. } => {
                a != b && self.closure.bridge(a, b).merge as usize >= first
            }
            _ => a != b,
        }
    }

    pub fn unbound_variables(&self, class: Id) -> impl Iterator<Item = Id> {
        let ring = self.closure.ring(self.closure.nodes[class].variables);
        ring.filter(|&id| !self.bindings.is_bound(self.closure.term(id)))
    }

    /// Whether a variable may be bound to a name.
    pub fn admits(&self, variable: Id, extent: Extent) -> bool {
        extent == Extent::ALL
            || self.binders.home(self.closure.term(variable)).is_none_or(|o| extent.contains(o))
    }

    /// The touchable variable that stays free if one must: the outermost, and then the oldest.
    fn keeper(&self, arena: &Arena, class: Id) -> Option<Id> {
        self.unbound_variables(class).filter(|&id| self.is_touchable(arena, id)).min_by_key(|&id| {
            let variable = self.closure.term(id);
            (self.binders.home(variable).map_or(u32::MAX, |owner| owner.0), variable)
        })
    }

    /// The ways to name a class. Unless `all` are wanted, it may stop at the best.
    #[inline]
    fn candidates(&self, arena: &Arena, id: Id, all: bool, out: &mut Vec<(Tier, Id)>) {
        let (closure, class) = (self.closure, &self.closure.nodes[id]);
        out.clear();
        if class.shape != 0 {
            let shape = &closure.nodes[class.shape];
            let may_keep_variables = self.goal != Goal::Normal && closure.locals.is_empty();
            let whole = shape.has(flag::PLAIN)
                && (may_keep_variables || !arena.holds(shape.term, Facts::ANY));
            out.push((if whole { Tier::Whole } else { Tier::Shape }, class.shape));
            if whole || !all {
                return;
            }
        }
        if class.rigid != 0 {
            return out.push((Tier::Fixed, class.rigid));
        }
        let fixed =
            self.unbound_variables(id).filter(|&variable| !self.is_touchable(arena, variable));
        out.extend(fixed.map(|variable| (Tier::Fixed, variable)));
        let mut stuck = false;
        for call in
            closure.ring(class.calls).filter(|&call| !closure.nodes[call].has(flag::DUPLICATE))
        {
            let fired = closure.nodes[call].has(flag::FIRED);
            let known = matches!(self.goal, Goal::Bind { first_merge: 1.., .. })
                && self.unbound_variables(id).any(|variable| !self.is_new(variable, call));
            stuck |= !fired && !known;
            if !matches!(self.goal, Goal::Bind { infer: true, .. }) {
                out.push((
                    if known {
                        Tier::Known
                    } else if fired {
                        Tier::Fired
                    } else {
                        Tier::Stuck
                    },
                    call,
                ));
            }
        }
        let rank = if class.shape != 0 { 2 } else { u8::from(stuck) };
        out.extend(self.keeper(arena, id).map(|keeper| (Tier::Free(rank), keeper)));
    }

    fn children(&self, tier: Tier, node: Id) -> impl Iterator<Item = Id> {
        let children = if tier == Tier::Whole { &[] } else { self.closure.children(node) };
        children.iter().map(|&child| self.closure.find(child))
    }
}

impl Namer {
    pub fn reset(&mut self) {
        self.places.clear();
        self.names.clear();
        self.components.reset();
        self.unbound.clear();
        self.unreduced = false;
    }

    /// The name that a class has been given.
    #[inline]
    pub fn get(&self, class: Id) -> Option<Name> {
        self.names.get((self.places.get(class) as usize).wrapping_sub(1)).copied()
    }

    /// Names a class. Only in infer mode can there be no name.
    pub(super) fn name(
        &mut self,
        subject: Subject,
        arena: &mut Arena,
        class: Id,
    ) -> Result<Option<Name>, Limit> {
        if self.get(class).is_none() && !self.name_quickly(subject, arena, class)? {
            self.components.add_root(class);
            let mut members = Vec::new();
            while self.next_component(subject, arena, &mut members) {
                self.name_component(subject, arena, &members)?;
            }
        }
        Ok(self.get(class))
    }

    /// Names each class by its best member; false if that goes wrong somewhere.
    fn name_quickly(
        &mut self,
        subject: Subject,
        arena: &mut Arena,
        root: Id,
    ) -> Result<bool, Limit> {
        self.path.clear();
        let mut next = Some(root);
        loop {
            if let Some(class) = next {
                subject.candidates(arena, class, false, &mut self.candidates);
                let best = self.candidates.iter().min().filter(|_| self.places.get(class) == 0);
                let Some(&(tier, node)) = best else { return Ok(false) };
                self.places.set(class, ENTERED);
                self.path.push((class, tier, node));
            }
            let Some(&(class, tier, node)) = self.path.last() else { return Ok(true) };
            next = subject.children(tier, node).find(|&child| self.get(child).is_none());
            if next.is_none() {
                if self.extent(subject, tier, node) != Extent::ALL {
                    return Ok(false);
                }
                self.assign(subject, arena, class, tier, node)?;
                self.path.pop();
            }
        }
    }

    fn next_component(&mut self, subject: Subject, arena: &Arena, members: &mut Vec<Id>) -> bool {
        let Namer { components, places, candidates, .. } = self;
        components.next(members, |class, out| {
            if matches!(places.get(class), 0 | ENTERED) {
                subject.candidates(arena, class, true, candidates);
                out.extend(
                    candidates.iter().flat_map(|&(tier, node)| subject.children(tier, node)),
                );
            }
        })
    }

    fn name_component(
        &mut self,
        subject: Subject,
        arena: &mut Arena,
        members: &[Id],
    ) -> Result<(), Limit> {
        // Each candidate, with its class's keeper and how many of its children lack a name.
        let mut pool: Vec<(Tier, Id, Option<Id>, usize)> = Vec::new();
        let mut waiting = Map::<Id, Vec<usize>>::default();
        for &class in members {
            if self.get(class).is_some() {
                continue;
            }
            subject.candidates(arena, class, true, &mut self.candidates);
            let keeper = subject.keeper(arena, class);
            for &(tier, node) in &self.candidates {
                let missing =
                    subject.children(tier, node).filter(|&child| self.get(child).is_none());
                let count =
                    missing.map(|child| waiting.entry(child).or_default().push(pool.len())).count();
                pool.push((tier, node, keeper, count));
            }
        }
        let (mut ready, mut arrived) = (BinaryHeap::new(), Vec::new());
        arrived.extend((0..pool.len()).filter(|&place| pool[place].3 == 0));
        loop {
            for place in arrived.drain(..) {
                let (tier, node, keeper, _) = pool[place];
                let extent = self.extent(subject, tier, node);
                if keeper.is_none_or(|keeper| subject.admits(keeper, extent)) {
                    ready.push(Reverse((matches!(tier, Tier::Free(_)), extent.first, tier, node)));
                } else if let Some(keeper) = keeper {
                    self.unbound.push((subject.closure.term(keeper), Stuck::Escape));
                }
            }
            let Some(Reverse((.., tier, node))) = ready.pop() else { return Ok(()) };
            let class = subject.closure.find(node);
            if self.get(class).is_none() {
                self.assign(subject, arena, class, tier, node)?;
                for place in waiting.remove(&class).into_iter().flatten() {
                    pool[place].3 -= 1;
                    arrived.extend((pool[place].3 == 0).then_some(place));
                }
            }
        }
    }

    /// For a candidate whose children are named.
    #[inline]
    fn extent(&self, subject: Subject, tier: Tier, node: Id) -> Extent {
        if subject.closure.locals.is_empty() {
            return Extent::ALL;
        }
        let term = subject.closure.term(node);
        if subject.closure.locals.get(term.0) != 0 {
            return subject.query.extent(subject.binders.owner(term));
        }
        let names = subject.children(tier, node).filter_map(|child| self.get(child));
        names.fold(Extent::ALL, |extent, name| extent.meet(name.extent))
    }

    #[inline]
    fn assign(
        &mut self,
        subject: Subject,
        arena: &mut Arena,
        class: Id,
        tier: Tier,
        node: Id,
    ) -> Result<(), Limit> {
        let mut children = std::mem::take(&mut self.children);
        children.clear();
        children.extend(
            subject.children(tier, node).filter_map(|child| self.get(child)).map(|name| name.term),
        );
        let (own, whole) = (subject.closure.term(node), children.is_empty());
        let term = if whole { own } else { arena.rebuild(own, &children) };
        self.children = children;
        self.unreduced |= tier == Tier::Fired;
        if let Tier::Free(1..) = tier {
            let infer = matches!(subject.goal, Goal::Bind { infer: true, .. });
            self.unbound.push((term, if infer { Stuck::Infer } else { Stuck::Recursive }));
        }
        self.names.push(Name { term, node, whole, extent: self.extent(subject, tier, node) });
        self.places.set(class, self.names.len() as u32);
        arena.tick()
    }
}
