//! Finds a keyed node by its signature: its head, and the classes of its children.

use super::graph::Graph;
use super::node::Id;
use super::state::State;
use crate::term::Arena;
use crate::util::{LoggedTable, mix};

#[derive(Clone, Default)]
pub(super) struct Signatures {
    /// Nodes with the hashes of their signatures. An entry is left in place when the classes
    /// change: it can do no harm, and is right again after a rollback.
    pub table: LoggedTable,
}

#[inline(always)]
fn congruent(graph: &Graph, arena: &Arena, a: Id, b: Id) -> bool {
    let mut pairs = graph.children(a).iter().zip(graph.children(b));
    graph.nodes[b].state() != State::Duplicate
        && graph.head(arena, a) == graph.head(arena, b)
        && pairs.all(|(&a, &b)| graph.find(a) == graph.find(b))
}

impl Signatures {
    /// The node that is filed under this node's signature. If there was none, it is now this one.
    #[inline(always)]
    pub fn find_or_file(&mut self, graph: &mut Graph, arena: &Arena, id: Id) -> Id {
        let highest = graph.children(id).iter().fold(0, |most, &kid| graph.find(kid).max(most));
        match graph.nodes[highest].first_keyed {
            0 if highest != 0 => {
                graph.nodes[highest].first_keyed = id;
                id
            }
            first if first != 0 && first != id && congruent(graph, arena, id, first) => first,
            _ => self.by_hash(graph, arena, id),
        }
    }

    fn by_hash(&mut self, graph: &Graph, arena: &Arena, id: Id) -> Id {
        let roots = graph.children(id).iter().map(|&kid| graph.find(kid));
        let hash = roots.fold(graph.head(arena, id).into(), mix) as u32;
        let same = |other| congruent(graph, arena, id, other);
        self.table.find_or_add(hash, id, same).unwrap_or(id)
    }
}
