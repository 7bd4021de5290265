//! The first phase: from any equality to normal ones.
//!
//! Solving and the public `normalise` share its steps. `split` decomposes and drops trivial
//! equalities, and the closure finds clashes and does the occurs check. They differ in how a
//! flattening variable is written: while solving it is the family application's node, which has no
//! direction; for the host it is a fresh variable, in an equality turned the right way round.

use super::Run;
use super::closure::{Closure, Halt, Reason};
use super::prove::Proof;
use super::split::{PARTS_WHEN_SOLVING, Split};
use crate::answer::{Conflict, Input, NormalEquality, Verdict};
use crate::budget::Limit;
use crate::evidence::Step;
use crate::query::{Equality, Given, Implication, Wanted};
use crate::term::{Arena, Facts, Type, View};
use crate::util::{Map, Set, post_order};

/// Normalising for the closure.
impl Run<'_> {
    #[inline]
    pub(super) fn assume_given(&mut self, given: Given) -> Result<(), Halt> {
        let Some(&Equality { left, right, .. }) = given.find(self.scoped, self.query) else {
            return Ok(());
        };
        let first_node = self.closure.nodes.next_id();
        self.decompose(left, right, |run, s, t| {
            run.closure.assume(&mut run.env, s, t, Reason::Given(given, s == left))
        })?;
        if !self.scratch.bindings.is_empty() {
            for node in first_node..self.closure.nodes.next_id() {
                self.link_binding(self.closure.term(node))?;
            }
        }
        Ok(())
    }

    /// Tells the closure a variable's binding, if it has both. True if so.
    pub(super) fn link_binding(&mut self, variable: Type) -> Result<bool, Halt> {
        let linked = self.scratch.bindings.is_bound(variable) && self.closure.lookup(variable) != 0;
        if linked {
            let value = self.apply(variable)?;
            self.closure.assume(&mut self.env, variable, value, Reason::Binding)?;
        }
        Ok(linked)
    }

    /// Calls `visit` on each part of `left ~ right` that is not trivial once the bindings are
    /// applied and, if it has no variables, the equations have been run.
    #[inline]
    pub(super) fn for_leaves(
        &mut self,
        left: Type,
        right: Type,
        mut visit: impl FnMut(&mut Self, Type, Type) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let (left, right) = (self.apply(left)?, self.apply(right)?);
        self.decompose(left, right, |run, left, right| {
            let holds =
                |facts| run.env.arena.holds(left, facts) || run.env.arena.holds(right, facts);
            let runnable =
                !holds(Facts::VARIABLE) && holds(Facts::FAMILY) && !run.env.options.records_steps();
            if runnable && run.closure.converge(&mut run.env, left, right)? {
                Ok(())
            } else {
                visit(run, left, right)
            }
        })
    }

    /// Calls `visit` on each leaf of an equality's split.
    #[inline(always)]
    fn decompose(
        &mut self,
        mut left: Type,
        mut right: Type,
        mut visit: impl FnMut(&mut Self, Type, Type) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        // Most equalities are their own only leaf.
        let splits = self.env.arena.halves(left).and(self.env.arena.halves(right)).is_some();
        let mut leaves = usize::from(left != right);
        if splits {
            self.scratch.split.run(self.env.arena, left, right, PARTS_WHEN_SOLVING)?;
            leaves = self.scratch.split.leaves.len();
        }
        for place in 0..leaves {
            if splits {
                (left, right) = self.scratch.split.leaf(place);
            }
            visit(self, left, right)?;
        }
        Ok(())
    }

    /// Prefetches for the equalities after this one in a list, if the list is long.
    #[inline(always)]
    pub(super) fn look_ahead(&self, list: &[Equality], index: usize) {
        if list.len() > 4096 {
            self.closure.look_ahead(self.env.arena, |distance| {
                list.get(index + distance).map(|e| [e.left, e.right])
            });
        }
    }
}

#[derive(Default)]
struct Flattener {
    /// The family-free type that stands for each type that holds a family.
    flat: Map<Type, Type>,
    /// The types whose definitions the current list of equalities has.
    defined: Set<Type>,
    /// Finds clashes and cycles, one equality at a time.
    closure: Closure,
}

impl Flattener {
    fn image(&self, t: Type) -> Type {
        self.flat.get(&t).copied().unwrap_or(t)
    }

    /// `t` with flat children.
    fn shallow(&self, arena: &mut Arena, t: Type) -> Type {
        let children: Vec<Type> =
            arena.children(t).iter().map(|&child| self.image(child)).collect();
        arena.rebuild(t, &children)
    }

    /// Flattens `root`, and appends each family application that the list has yet to define.
    fn flatten(
        &mut self,
        arena: &mut Arena,
        root: Type,
        calls: &mut Vec<Type>,
    ) -> Result<(), Limit> {
        let is_new = |defined: &Set<Type>, arena: &Arena, t| {
            arena.holds(t, Facts::FAMILY) && !defined.contains(&t)
        };
        post_order(&mut Vec::new(), root, |t, needs| {
            let height = needs.len();
            if is_new(&self.defined, arena, t) {
                needs.extend(
                    arena.children(t).iter().rev().filter(|&&c| is_new(&self.defined, arena, c)),
                );
            }
            if needs.len() == height && is_new(&self.defined, arena, t) {
                self.defined.insert(t);
                let is_call = arena.family_of(t).is_some();
                calls.extend(is_call.then_some(t));
                if !self.flat.contains_key(&t) {
                    let flat = if is_call { arena.fresh() } else { self.shallow(arena, t) };
                    self.flat.insert(t, flat);
                }
            }
            arena.tick()
        })
    }
}

/// Which side goes on the left: the lower.
fn rank(arena: &Arena, t: Type) -> u8 {
    match arena.view(t) {
        View::Family(..) => 0,
        View::Flexible => 1,
        View::Rigid => 2,
        _ => 3,
    }
}

/// Normalising for the host.
impl Run<'_> {
    pub(super) fn normalise(&mut self) -> Result<(), Limit> {
        let (query, mut flattener) = (self.query, Flattener::default());
        self.expect_coercions();
        let mut next = 0;
        while next <= query.implications().len() as u32 {
            let (within, kept) = (Implication(next), self.answer.normal_givens.len());
            next += 1;
            let givens = self
                .givens
                .of(within)
                .map(|place| Input::Given(Given::in_query(self.givens.at(place))));
            if let Some(conflict) = self.normalise_all(&mut flattener, givens.collect())? {
                self.answer.normal_givens.truncate(kept);
                if within == Implication::ROOT {
                    self.refuse(Verdict::Inaccessible, conflict);
                    return Ok(());
                }
                self.answer.inaccessible.push(conflict);
                next = query.extent(within).end;
                continue;
            }
            let wanteds = self.wanteds_of(within).map(Input::Wanted);
            if let Some(conflict) = self.normalise_all(&mut flattener, wanteds.collect())? {
                self.refuse(Verdict::Refuted, conflict);
                return Ok(());
            }
        }
        let fresh =
            flattener.flat.into_iter().filter(|&(t, _)| self.env.arena.family_of(t).is_some());
        self.answer.bindings = fresh.map(|(call, variable)| (variable, call)).collect();
        self.answer.bindings.sort_unstable();
        self.answer.verdict = Verdict::Normal;
        Ok(())
    }

    fn normalise_all(
        &mut self,
        flattener: &mut Flattener,
        inputs: Vec<Input>,
    ) -> Result<Option<Conflict>, Limit> {
        flattener.defined = Set::default();
        let mut split = Split::default();
        for origin in inputs {
            let Some(equality) = self.equality(origin) else { continue };
            split.run(self.env.arena, equality.left, equality.right, usize::MAX)?;
            let mut proofs = Map::default();
            for &part in &split.leaves {
                match self.normalise_leaf(flattener, &split, part, origin, equality)? {
                    Ok(proof) => proofs.insert(part, proof),
                    Err(conflict) => return Ok(Some(conflict)),
                };
            }
            if let (Input::Wanted(wanted), true) = (origin, self.env.options.evidence) {
                self.conclude(wanted, &split, |_, part| Ok(proofs[&part]))?;
            }
        }
        Ok(None)
    }

    /// Adds a leaf's normal equalities to the answer. For a wanted, gives the leaf's proof.
    fn normalise_leaf(
        &mut self,
        flattener: &mut Flattener,
        split: &Split,
        part: usize,
        origin: Input,
        Equality { tag, within, .. }: Equality,
    ) -> Result<Result<Proof, Conflict>, Limit> {
        let (arena, mut calls) = (&mut *self.env.arena, Vec::new());
        let (s, t) = (split.parts[part].left, split.parts[part].right);
        let flipped = rank(arena, t) < rank(arena, s);
        let (s, t) = if flipped { (t, s) } else { (s, t) };
        for inner in arena.children(s).to_vec().into_iter().chain([t]) {
            flattener.flatten(arena, inner, &mut calls)?;
        }
        let (left, right) = (flattener.shallow(arena, s), flattener.image(t));
        if let Some(cycle) = self.rejects(&mut flattener.closure, left, right)? {
            return Ok(Err(Conflict {
                left: s,
                right: t,
                cycle,
                within,
                causes: vec![(origin, tag)],
            }));
        }
        let normal =
            |left, right, coercion| NormalEquality { left, right, origin, tag, within, coercion };
        let mut proof = None;
        if self.env.options.evidence {
            proof = Some(match origin {
                Input::Given(given) => self.given_part(given, split, part),
                _ => self.answer.evidence.push(Step::Hole(self.answer.normal_wanteds.len())),
            });
            proof = self.flip_if(flipped, proof);
        }
        let supplies = matches!(origin, Input::Given(_)) && proof.is_some();
        let mut list = vec![normal(left, right, proof.filter(|_| supplies))];
        for call in calls {
            let coercion = supplies.then(|| self.answer.evidence.push(Step::Refl(call)));
            list.push(normal(
                flattener.shallow(self.env.arena, call),
                flattener.image(call),
                coercion,
            ));
        }
        match origin {
            Input::Given(_) => self.answer.normal_givens.extend(list),
            _ => self.answer.normal_wanteds.extend(list),
        }
        Ok(Ok(proof))
    }

    /// Whether a flat equality is contradictory on its own, and if so whether by a cycle.
    fn rejects(
        &mut self,
        closure: &mut Closure,
        left: Type,
        right: Type,
    ) -> Result<Option<bool>, Limit> {
        if self.env.arena.family_of(left).is_some() {
            return Ok(None);
        }
        closure.demand(self.env.arena, left).and(closure.demand(self.env.arena, right))?;
        let snapshot = closure.snapshot();
        let assumed = closure.assume(&mut self.env, left, right, Reason::Wanted(Wanted(0)));
        let result = assumed.and_then(|()| closure.saturate(&mut self.env));
        closure.rollback(&snapshot);
        match result {
            Ok(()) => Ok(None),
            Err(Halt::Limit(limit)) => Err(limit),
            Err(halt) => Ok(Some(matches!(halt, Halt::Cycle(_)))),
        }
    }
}
