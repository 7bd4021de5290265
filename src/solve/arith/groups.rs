//! The unknowns that facts connect, and what a search has to look at among them.
//!
//! Facts in one group say nothing of another, so a search costs what its own group does.

use super::form::Unknown;
use super::trail::Rewind;
use crate::util::Undo;

#[derive(Clone, Copy, Default)]
pub(super) enum Item {
    #[default]
    Nothing,
    /// An unknown that more than its own bounds constrain.
    Unknown(Unknown),
    /// A variable of the simplex, for a form of several unknowns.
    Form(u32),
    /// A place among the lemmas.
    Lemma(u32),
    /// An atom whose equalities the closure wants to hear of.
    Shared(Unknown),
}

#[derive(Clone, Copy, Default)]
struct Member {
    /// 0 at a root, where the other fields describe the group.
    parent: Unknown,
    size: u32,
    /// A place in the ring of its items.
    ring: u32,
    /// Whether it has an item that is not `Shared`.
    is_constrained: bool,
}

#[derive(Clone, Default)]
pub(super) struct Groups {
    members: Undo<Member>,
    /// Each with the next in its ring.
    items: Undo<(Item, u32)>,
}

impl Groups {
    pub fn tables(&mut self) -> [&mut dyn Rewind; 2] {
        [&mut self.members, &mut self.items]
    }

    pub fn add_unknown(&mut self) {
        self.members.push(Member { size: 1, ..Member::default() });
    }

    pub fn find(&self, mut unknown: Unknown) -> Unknown {
        while self.members[unknown].parent != 0 {
            unknown = self.members[unknown].parent;
        }
        unknown
    }

    pub fn join(&mut self, a: Unknown, b: Unknown) {
        let mut roots = [a, b].map(|unknown| self.find(unknown));
        if roots[0] == roots[1] {
            return;
        }
        roots.sort_by_key(|&root| self.members[root].size);
        let small = self.members[roots[0]];
        self.members[roots[0]].parent = roots[1];
        self.members[roots[1]].size += small.size;
        self.splice(roots[1], small.ring, small.is_constrained);
    }

    pub fn add_item(&mut self, unknown: Unknown, item: Item) {
        let ring = self.items.push((item, self.items.next_id()));
        self.splice(self.find(unknown), ring, !matches!(item, Item::Shared(_)));
    }

    /// Puts a ring after a group's own. A ring is entered at its last item.
    fn splice(&mut self, root: Unknown, ring: u32, is_constrained: bool) {
        if ring == 0 {
            return;
        }
        let group = &mut self.members[root];
        let own = std::mem::replace(&mut group.ring, ring);
        group.is_constrained |= is_constrained;
        if own != 0 {
            (self.items[own].1, self.items[ring].1) = (self.items[ring].1, self.items[own].1);
        }
    }

    pub fn is_constrained(&self, unknown: Unknown) -> bool {
        self.members[self.find(unknown)].is_constrained
    }

    pub fn items(&self, unknown: Unknown) -> impl Iterator<Item = Item> {
        let last = self.members[self.find(unknown)].ring;
        let next = move |&place: &u32| (place != last).then(|| self.items[place].1);
        let first = (last != 0).then(|| self.items[last].1);
        std::iter::successors(first, next).map(|place| self.items[place].0)
    }
}
