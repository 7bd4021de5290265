//! The givens that the machine has looked at, as steps of a proof.
//!
//! A look is proved by the closure's record, which may rest on other reductions, and those on other
//! looks. So that this does not recurse, a look is first a placeholder. The prover fills those in
//! afterwards, and the evidence is then put in order again. The premises of a certificate are
//! placeholders too, for the same reason.

use super::builder::{Builder, Reduct};
use crate::budget::Limit;
use crate::evidence::{Coercion, Step};
use crate::solve::closure::{Graph, Id};
use crate::term::{Facts, Type};
use crate::util::{Map, post_order, recycle};

/// The first `len` of the graph's sights.
#[derive(Clone, Copy)]
pub(super) struct Horizon<'a> {
    pub graph: &'a Graph,
    pub len: usize,
}

impl<'a> Horizon<'a> {
    /// All that the machine could have seen when it made a merge.
    pub fn before(graph: &'a Graph, merge: u32) -> Horizon<'a> {
        Horizon { graph, len: graph.sights.partition_point(|sight| sight.newest < merge) }
    }

    #[inline]
    pub fn find(self, t: Type) -> Option<usize> {
        self.graph.sight_of(t).filter(|&place| place < self.len)
    }

    /// Whether any is of a stuck application.
    pub fn has_calls(self) -> bool {
        self.graph.sights[..self.len].last().is_some_and(|last| last.calls)
    }
}

#[derive(Default)]
pub(super) struct Looks {
    /// By the place of the sight.
    placeholders: Map<usize, Coercion>,
    /// The placeholders still to be filled in, each with the two nodes that it must prove equal.
    pub unproved: Vec<(Coercion, [Id; 2])>,
    views: Map<Type, Reduct>,
}

impl Looks {
    /// The graph's sights may be others from now on.
    pub fn forget(&mut self) {
        recycle(&mut self.placeholders);
        self.forget_views();
    }

    /// The horizon is another from now on.
    pub fn forget_views(&mut self) {
        recycle(&mut self.views);
    }

    /// What a sight showed.
    pub fn follow(&mut self, out: &mut Builder, graph: &Graph, place: usize) -> Reduct {
        let sight = graph.sights[place];
        let known = self.placeholders.get(&place).copied();
        let placeholder = known.unwrap_or_else(|| self.link(out, [sight.from, sight.to]));
        self.placeholders.insert(place, placeholder);
        (graph.term(sight.to), Some(placeholder))
    }

    /// A placeholder for the proof that two nodes of one class are equal.
    pub fn link(&mut self, out: &mut Builder, pair: [Id; 2]) -> Coercion {
        let placeholder = out.evidence.push(Step::Hole(usize::MAX));
        self.unproved.push((placeholder, pair));
        placeholder
    }

    /// What the sights of stuck applications showed, by the [view](Looks::view) of each.
    pub fn of_calls(
        &mut self,
        out: &mut Builder,
        horizon: Horizon,
    ) -> Result<Map<Type, Reduct>, Limit> {
        let mut table = Map::default();
        for place in 0..horizon.len {
            let call = horizon.graph.term(horizon.graph.sights[place].from);
            if out.arena.family_of(call).is_some() {
                let (key, forth) = self.view(out, horizon, call)?;
                let (back, (shape, look)) =
                    (out.flip_if(true, forth), self.follow(out, horizon.graph, place));
                table.insert(key, (shape, out.chain([back, look])));
            }
        }
        Ok(table)
    }

    /// A type with each variable that has been looked through replaced, all the way down.
    pub fn view(
        &mut self,
        out: &mut Builder,
        horizon: Horizon,
        root: Type,
    ) -> Result<Reduct, Limit> {
        let known =
            |looks: &Looks, out: &Builder, t: Type| match out.arena.holds(t, Facts::VARIABLE) {
                true => looks.views.get(&t).copied(),
                false => Some((t, None)),
            };
        post_order(&mut Vec::new(), root, |t, needs| {
            if known(self, out, t).is_some() {
                return Ok(());
            }
            let sight = horizon.find(t).filter(|_| out.arena.is_variable(t));
            let seen = sight.map(|place| self.follow(out, horizon.graph, place));
            let parts = seen.map_or_else(|| out.arena.children(t).to_vec(), |seen| vec![seen.0]);
            let height = needs.len();
            needs.extend(parts.iter().filter(|&&part| known(self, out, part).is_none()));
            if needs.len() == height {
                let (types, proofs): (Vec<_>, Vec<_>) =
                    parts.iter().filter_map(|&part| known(self, out, part)).unzip();
                let view = match seen {
                    Some((_, look)) => (types[0], out.chain([look, proofs[0]])),
                    None => (out.arena.rebuild(t, &types), out.congruence(t, &proofs)?),
                };
                self.views.insert(t, view);
            }
            out.tick(|| self.views.allocation_size())
        })?;
        Ok(known(self, out, root).unwrap_or((root, None)))
    }
}
