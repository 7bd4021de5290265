//! Lets the machine see the givens, and keeps a record of what it has seen.
//!
//! # Note: what the machine may see
//! It sees only shapes that hold no family, in classes that have passed the occurs check. So what it
//! sees is finite, and a loopy equality is still unfolded by the closure, which counts the steps.

use super::graph::{Graph, Sight};
use super::node::{Id, flag};
use crate::reduce::Givens;
use crate::term::{Arena, Facts, Type};

pub(super) struct Window<'a> {
    pub graph: &'a mut Graph,
    /// How many merges have passed the occurs check.
    pub checked: u32,
}

impl Window<'_> {
    fn show(&mut self, from: Id, to: Id) -> Option<Type> {
        let graph = &mut *self.graph;
        let merge = Some(graph.bridge(from, to).merge).filter(|&merge| merge < self.checked)?;
        let newest = graph.sights.last().map_or(merge, |last| last.newest.max(merge));
        let calls =
            graph.nodes[from].has(flag::CALL) || graph.sights.last().is_some_and(|last| last.calls);
        graph.sights.push(Sight { from, to, newest, calls });
        graph.sight_of.set(graph.term(from).0, graph.sights.len() as u32);
        Some(graph.term(to))
    }
}

impl Givens for Window<'_> {
    fn epoch(&self) -> u64 {
        self.graph.epoch
    }

    fn shape(&mut self, arena: &Arena, t: Type) -> Option<Type> {
        let graph = &*self.graph;
        if let Some(place) = graph.sight_of(t) {
            return Some(graph.term(graph.sights[place].to));
        }
        let from = Some(graph.lookup(t)).filter(|&node| node != 0)?;
        let to = graph.class(from).shape;
        (to != 0 && !arena.holds(graph.term(to), Facts::FAMILY)).then(|| self.show(from, to))?
    }

    fn towards(&mut self, _: &Arena, t: Type, other: Type) -> Option<Type> {
        let (graph, [from, to]) = (&*self.graph, [t, other].map(|side| self.graph.lookup(side)));
        let equal = from != to && from != 0 && graph.find(from) == graph.find(to);
        (equal && graph.sight_of(other).is_none()).then(|| self.show(from, to))?
    }
}
