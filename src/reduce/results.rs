//! What the machine has found by the equations alone, kept from one query to the next.

use crate::term::{Arena, Facts, Family, Memo, Type};
use crate::util::{Map, Set, SparseMap, recycle};

#[derive(Default)]
pub(super) struct Results {
    /// The normal form of each application that was asked for in full, if it holds no family. No
    /// new instance can change these.
    values: SparseMap,
    /// The same, where it holds a stuck application.
    partial: SparseMap,
    /// Whether each pair of types that took long to compare is equal.
    pub compared: Map<(Type, Type), bool>,
    /// The families that have had a stuck application, here or on the heap.
    pub stuck: Set<Family>,
    /// Tells one machine's marks from an earlier one's.
    generation: u64,
}

/// The default is older than anything in any machine.
#[derive(Clone, Copy, Default)]
pub(crate) struct ResultsMark {
    generation: u64,
    values: usize,
}

impl Results {
    /// Only this may stand for a part of a type. A partial result can hold its own application.
    #[inline]
    pub fn value(&self, t: Type) -> Option<Type> {
        self.values.recall(t)
    }

    #[inline]
    pub fn normal(&self, t: Type) -> Option<Type> {
        self.value(t).or_else(|| self.partial.recall(t))
    }

    pub fn note_normal(&mut self, arena: &Arena, t: Type, normal: Type) {
        if arena.holds(normal, Facts::FAMILY) { &mut self.partial } else { &mut self.values }
            .note(t, normal);
    }

    /// Forgets all that rests on an application being stuck.
    pub fn forget_stuck(&mut self) {
        self.partial.clear();
        recycle(&mut self.compared);
        self.stuck = Set::default();
    }

    pub fn forget(&mut self) {
        self.forget_stuck();
        self.values.clear();
        self.generation += 1;
    }

    /// An empty table that takes this one's marks for old.
    pub fn successor(&self) -> Results {
        Results { generation: self.generation + 1, ..Results::default() }
    }

    pub fn mark(&self) -> ResultsMark {
        ResultsMark { generation: self.generation, values: self.values.len() }
    }

    /// Forgets whatever mentions `first` or a later type.
    pub fn release(&mut self, mark: ResultsMark, first: Type) {
        let mark = if mark.generation == self.generation { mark.values } else { 0 };
        let newer = self.values.keys().iter().skip(mark).map(|&t| (t, self.values.get(t)));
        let kept: Vec<_> = newer.filter(|&(t, normal)| t.max(normal) < first.0).collect();
        self.values.truncate(mark);
        kept.into_iter().for_each(|(t, normal)| self.values.set(t, normal));
        self.partial.clear();
        recycle(&mut self.compared);
    }

    pub fn shrink(&mut self) {
        self.values.shrink();
        self.partial.shrink();
    }

    pub fn bytes(&self) -> usize {
        self.values.bytes() + self.partial.bytes() + self.compared.allocation_size()
    }
}
