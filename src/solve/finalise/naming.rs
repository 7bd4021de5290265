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

use super::bindings::Bindings;
use crate::answer::Stuck;
use crate::budget::Limit;
use crate::query::{Extent, Implication};
use crate::solve::closure::{Graph, Id, State, flag};
use crate::term::{Arena, Facts, Type};
use crate::util::{Components, Map, SparseMap};

/// What a trial's bindings may do. The nesting of the query decides that.
pub(crate) trait Reach {
    fn may_bind(&self, variable: Type) -> bool;
    /// The implication that a variable belongs to; none for a fresh one that no binding mentions.
    fn home(&self, variable: Type) -> Option<Implication>;
    /// The implications whose variables may be bound to a type that holds this local variable.
    fn extent(&self, local: Type) -> Extent;
}

/// The ways to name a class, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    /// A member that needs no work, as it stands.
    Whole,
    Shape,
    /// A variable that cannot be bound.
    Fixed,
    Stuck,
    /// A call that has been rewritten.
    Fired,
    /// A call that the givens alone make equal to one of the class's variables.
    Known,
    /// A variable that could be bound.
    Free(Instead),
}

/// What a variable that stays free would have been bound to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Instead {
    Nothing,
    Call,
    Shape,
}

#[derive(Clone, Copy)]
pub(crate) struct Name {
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
pub(crate) struct Namer {
    /// For each class, its place in `names`, from 1.
    places: SparseMap,
    names: Vec<Name>,
    path: Vec<(Id, Tier, Id)>,
    components: Components,
    candidates: Vec<(Tier, Id)>,
    children: Vec<Type>,
    /// The variables left free although their class had more in it.
    pub(super) kept_free: Vec<(Id, Instead)>,
    /// The variables that had to pass over a name, and why.
    pub(super) escapes: Vec<(Id, Stuck)>,
    /// Whether some class has had to be named by a call that has been rewritten.
    pub unreduced: bool,
}

/// What naming reads.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub graph: &'a Graph,
    pub bindings: &'a Bindings,
    /// If the names are for a trial's bindings. Otherwise they are normal forms.
    pub reach: Option<&'a dyn Reach>,
    /// The trial's first merge. It may be 0 if the graph had nothing to bind then.
    pub since: usize,
    /// Whether no name may hold a family.
    pub infer: bool,
    /// Whether a binding may hold a `forall`.
    pub impredicative: bool,
    /// Whether to try the quick pass first.
    pub quick: bool,
}

impl Subject<'_> {
    /// Whether a variable's node is one that may be bound.
    pub(super) fn is_touchable(&self, id: Id) -> bool {
        let node = &self.graph.nodes[id];
        !node.has(flag::DEFINED) && self.reach.is_some_and(|reach| reach.may_bind(node.term))
    }

    pub(super) fn unbound_variables(&self, class: Id) -> impl Iterator<Item = Id> {
        let ring = self.graph.ring(self.graph.nodes[class].variables);
        ring.filter(|&id| !self.bindings.is_bound(self.graph.term(id)))
    }

    fn home(&self, variable: Id) -> Option<Implication> {
        self.reach.and_then(|reach| reach.home(self.graph.term(variable)))
    }

    /// Whether a variable may be bound to a name.
    pub(super) fn admits(&self, variable: Id, extent: Extent) -> bool {
        extent == Extent::ALL || self.home(variable).is_none_or(|home| extent.contains(home))
    }

    /// The touchable variable that stays free if one must: the outermost, and then the oldest.
    fn keeper(&self, class: Id) -> Option<Id> {
        let rank = |&id: &Id| (self.home(id).map_or(u32::MAX, |home| home.0), self.graph.term(id));
        self.unbound_variables(class).filter(|&id| self.is_touchable(id)).min_by_key(rank)
    }

    /// Whether a type with a family is the value of a binding from further out. A binding may use
    /// it as it stands, so values that build on each other are not named again at each level.
    #[inline]
    fn is_outer_value(&self, arena: &Arena, t: Type) -> bool {
        self.bindings.is_settled(t)
            && arena.holds(t, Facts::FAMILY)
            && self.reach.is_some()
            && !self.infer
    }

    /// Whether a type is for a binding, and has something in it that [`Namer::bar`] looks at.
    #[inline]
    fn may_be_barred(&self, arena: &Arena, t: Type) -> bool {
        self.reach.is_some() && arena.holds(t, Facts::FORALL.or(Facts::LOOSE))
    }

    /// The ways to name a class. Unless `all` are wanted, it may stop at the best.
    #[inline]
    fn candidates(&self, arena: &Arena, id: Id, all: bool, out: &mut Vec<(Tier, Id)>) {
        let (graph, class) = (self.graph, &self.graph.nodes[id]);
        out.clear();
        if class.shape != 0 {
            let shape = &graph.nodes[class.shape];
            let is_plain = shape.has(flag::PLAIN)
                && (self.reach.is_some() || !arena.holds(shape.term, Facts::ANY));
            let whole = is_plain || self.is_outer_value(arena, shape.term);
            out.push((if whole { Tier::Whole } else { Tier::Shape }, class.shape));
            if (whole && !self.may_be_barred(arena, shape.term)) || !all {
                return;
            }
        }
        if class.rigid != 0 {
            out.push((Tier::Fixed, class.rigid));
            if !self.may_be_barred(arena, graph.term(class.rigid)) {
                return;
            }
        }
        let fixed = self.unbound_variables(id).filter(|&variable| !self.is_touchable(variable));
        out.extend(fixed.map(|variable| (Tier::Fixed, variable)));
        let mut instead = Instead::Nothing;
        for call in graph.ring(class.calls) {
            let is_old = |variable: Id| !graph.is_new(variable, call, self.since);
            let tier = match graph.nodes[call].state() {
                State::Duplicate => continue,
                _ if self.since > 0 && self.unbound_variables(id).any(is_old) => Tier::Known,
                State::Fired => Tier::Fired,
                _ if out.is_empty() && self.is_outer_value(arena, graph.term(call)) => Tier::Whole,
                _ => Tier::Stuck,
            };
            instead = if tier == Tier::Stuck { Instead::Call } else { instead };
            out.extend((!self.infer).then_some((tier, call)));
        }
        let instead = if class.shape != 0 { Instead::Shape } else { instead };
        out.extend(self.keeper(id).map(|keeper| (Tier::Free(instead), keeper)));
    }

    fn children(&self, tier: Tier, node: Id) -> impl Iterator<Item = Id> {
        let children = if tier == Tier::Whole { &[] } else { self.graph.children(node) };
        children.iter().map(|&child| self.graph.find(child))
    }
}

impl Namer {
    pub fn reset(&mut self) {
        self.places.clear();
        self.names.clear();
        self.components.reset();
        self.kept_free.clear();
        self.escapes.clear();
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
        if self.get(class).is_none()
            && !(subject.quick && self.name_quickly(subject, arena, class)?)
        {
            self.components.add_root(class);
            let mut members = Vec::new();
            while self.next_component(subject, arena, &mut members) {
                self.name_component(subject, arena, &members)?;
            }
        }
        Ok(self.get(class))
    }

    /// Names the class of a node, where the names are normal forms.
    pub fn normal_name(
        &mut self,
        subject: Subject,
        arena: &mut Arena,
        id: Id,
    ) -> Result<Name, Limit> {
        let name = self.name(subject, arena, subject.graph.find(id))?;
        Ok(name.expect("a class holds a finite type, so it has a name"))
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
                if self.extent(subject, tier, node) != Extent::ALL
                    || self.bar(subject, arena, tier, node).is_some()
                {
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
            let keeper = subject.keeper(class);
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
                let escape = keeper.filter(|&keeper| !subject.admits(keeper, extent));
                match keeper
                    .zip(escape.map(|_| Stuck::Escape).or(self.bar(subject, arena, tier, node)))
                {
                    Some(refusal) => self.escapes.push(refusal),
                    None => ready.push(Reverse((
                        matches!(tier, Tier::Free(_)),
                        extent.first,
                        tier,
                        node,
                    ))),
                }
            }
            let Some(Reverse((.., tier, node))) = ready.pop() else { return Ok(()) };
            let class = subject.graph.find(node);
            if self.get(class).is_none() {
                self.assign(subject, arena, class, tier, node)?;
                for place in waiting.remove(&class).into_iter().flatten() {
                    pool[place].3 -= 1;
                    arrived.extend((pool[place].3 == 0).then_some(place));
                }
            }
        }
    }

    /// Why no variable may be bound to a candidate whose children are named, wherever it belongs.
    #[inline]
    fn bar(&self, subject: Subject, arena: &Arena, tier: Tier, node: Id) -> Option<Stuck> {
        subject.reach?;
        let own = subject.graph.term(node);
        let mut parts = subject
            .children(tier, node)
            .filter_map(|child| self.get(child))
            .map(|name| name.term)
            .peekable();
        let is_rebuilt = parts.peek().is_some();
        let binds = is_rebuilt && arena.body_of(own).is_some();
        let (mut is_loose, mut has_forall) = (false, binds);
        for part in
            parts.chain((!is_rebuilt).then_some(own)).filter(|&t| subject.may_be_barred(arena, t))
        {
            is_loose |= arena.reach(part) > u32::from(binds);
            has_forall |= arena.holds(part, Facts::FORALL);
        }
        is_loose
            .then_some(Stuck::Escape)
            .or((has_forall && !subject.impredicative).then_some(Stuck::Impredicative))
    }

    /// For a candidate whose children are named.
    #[inline]
    fn extent(&self, subject: Subject, tier: Tier, node: Id) -> Extent {
        let Some(reach) = subject.reach.filter(|_| !subject.graph.locals.is_empty()) else {
            return Extent::ALL;
        };
        let term = subject.graph.term(node);
        if subject.graph.locals.get(term.0) != 0 {
            return reach.extent(term);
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
        let (own, whole) = (subject.graph.term(node), children.is_empty());
        let term = if whole { own } else { arena.rebuild(own, &children) };
        self.children = children;
        self.unreduced |= tier == Tier::Fired;
        if let Tier::Free(instead @ (Instead::Call | Instead::Shape)) = tier {
            self.kept_free.push((node, instead));
        }
        self.set(class, Name { term, node, whole, extent: self.extent(subject, tier, node) });
        arena.tick()
    }

    #[inline]
    pub(super) fn set(&mut self, class: Id, name: Name) {
        self.names.push(name);
        self.places.set(class, self.names.len() as u32);
    }
}
