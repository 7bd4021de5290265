//! The occurs check: once for a batch of merges, and only where they could have closed a cycle.
//!
//! # Note: the order of classes
//! No class has a lower `order` than a half of its shape. A new application takes the next node's
//! number, a class with no parent has the highest order there is, and a merge takes the lesser.
//! So a shapeless class can be reached from the shape that it gains only if its order is no
//! higher, and a search from it can stop at every class of a lower order. The search lowers what
//! it visits, which restores the rule. This keeps a small solve from walking large outer givens.

use super::graph::Graph;
use super::halt::Halt;
use super::node::Id;
use crate::term::Arena;
use crate::util::{SparseMap, sort_in_pieces};

const ON_PATH: u32 = 1;
const DONE: u32 = 2;

#[derive(Clone, Default)]
pub(super) struct Occurs {
    marks: SparseMap,
    /// The classes to start from, each below its order.
    starts: Vec<u64>,
    /// Each class on the path, with how many of its halves have been entered.
    path: Vec<(Id, usize)>,
}

impl Occurs {
    /// Looks for a cycle through any of the `unchecked` classes, and empties that list.
    pub fn check(
        &mut self,
        graph: &mut Graph,
        arena: &mut Arena,
        unchecked: &mut Vec<Id>,
    ) -> Result<(), Halt> {
        self.marks.clear();
        self.starts.clear();
        for id in unchecked.drain(..) {
            let class = graph.find(id);
            self.starts.push(u64::from(graph.nodes[class].order) << 32 | u64::from(class));
            arena.tick()?;
        }
        // Lowest order first, so that no class need be lowered twice.
        sort_in_pieces(&mut self.starts, || arena.poll())?;
        (0..self.starts.len()).try_for_each(|i| self.search(graph, arena, self.starts[i] as Id))
    }

    fn search(&mut self, graph: &mut Graph, arena: &mut Arena, start: Id) -> Result<(), Halt> {
        let Occurs { marks, path, .. } = self;
        if marks.get(start) != 0 {
            return Ok(arena.tick()?);
        }
        let order = graph.nodes[start].order;
        path.clear();
        path.push((start, 0));
        marks.set(start, ON_PATH);
        while let Some((class, entered)) = path.last_mut() {
            let Some(&half) = graph.children(graph.nodes[*class].shape).get(*entered) else {
                marks.set(*class, DONE);
                path.pop();
                arena.tick()?;
                continue;
            };
            *entered += 1;
            let next = graph.find(half);
            if graph.nodes[next].order < order {
                continue;
            }
            match marks.get(next) {
                ON_PATH => return Err(cycle(graph, path, next)),
                DONE => {}
                _ => {
                    if graph.nodes[next].order > order {
                        graph.nodes[next].order = order;
                    }
                    marks.set(next, ON_PATH);
                    path.push((next, 0));
                    arena.tick()?;
                }
            }
        }
        Ok(())
    }
}

fn cycle(graph: &Graph, path: &[(Id, usize)], first: Id) -> Halt {
    let steps = path.iter().skip_while(|&&(class, _)| class != first).map(|&(class, entered)| {
        let shape = graph.nodes[class].shape;
        (shape, graph.nodes[shape].kids[entered - 1])
    });
    Halt::Cycle(steps.collect())
}
