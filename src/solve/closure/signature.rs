//! SubstFam, and the same for applications: nodes with one head and equal children are equal.

use super::node::{ONLY_USE, Use};
use super::{Closure, Env, Halt, Id, Reason, flag};
use crate::term::Arena;
use crate::util::{mix, widen};

impl Closure {
    /// Has `user` woken when the class of `id` changes, and gives that class.
    #[inline(always)]
    pub(super) fn add_use(&mut self, id: Id, user: Id) -> Id {
        let root = self.find(id);
        let uses = self.join_uses(self.nodes[root].uses, ONLY_USE | user);
        let class = &mut self.nodes[root];
        (class.uses, class.weight) = (uses, class.weight + 1);
        root
    }

    #[inline(always)]
    pub(super) fn join_uses(&mut self, a: u32, b: u32) -> u32 {
        if a == 0 || b == 0 { a | b } else { self.splice_uses(a, b) }
    }

    fn splice_uses(&mut self, a: u32, b: u32) -> u32 {
        let [a, b] = [a, b].map(|uses| match uses & ONLY_USE {
            0 => uses,
            _ => self.uses.push(Use { node: uses & !ONLY_USE, next: self.uses.next_id() }),
        });
        (self.uses[a].next, self.uses[b].next) = (self.uses[b].next, self.uses[a].next);
        a.max(b)
    }

    /// Wakes a class's uses. If the class keeps its root, only waiting calls need to know.
    pub(super) fn wake(&mut self, uses: u32, root_stays: bool) {
        let mut at = uses;
        loop {
            let Use { node, next } = if at & ONLY_USE == 0 {
                self.uses[at]
            } else {
                Use { node: at & !ONLY_USE, next: uses }
            };
            if !root_stays {
                self.mark_dirty(node);
            } else if self.nodes[node].has(flag::CALL) {
                self.retry(node);
            }
            if next == uses {
                return;
            }
            at = next;
        }
    }

    #[inline(always)]
    pub(super) fn mark_dirty(&mut self, id: Id) {
        if !self.nodes[id].has(flag::DIRTY | flag::DUPLICATE) {
            self.nodes[id].flags |= flag::DIRTY;
            self.queues.dirty.push(id);
        }
    }

    /// Keeps up congruence for a class's shape, and for everything below it.
    #[inline(always)]
    pub(super) fn watch_class(&mut self, root: Id) {
        if !self.nodes[root].has(flag::WATCHED) {
            self.nodes[root].flags |= flag::WATCHED;
            self.watch_shape(self.nodes[root].shape);
        }
    }

    #[inline(always)]
    pub(super) fn watch_shape(&mut self, shape: Id) {
        if self.nodes[shape].flags & (flag::APPLY | flag::KEYED) == flag::APPLY {
            self.nodes[shape].flags |= flag::KEYED;
            self.queues.watches.push(shape);
        }
    }

    /// Puts a node on the use lists of its children, and watches them.
    #[inline(always)]
    pub(super) fn enlist(&mut self, id: Id) {
        for i in 0..self.children(id).len() {
            let root = self.add_use(self.children(id)[i], id);
            self.watch_class(root);
        }
    }

    /// A call's family, or 0 for an application.
    #[inline(always)]
    pub(super) fn head(&self, arena: &Arena, id: Id) -> u32 {
        match &self.nodes[id] {
            node if node.flags >> flag::CHILDREN_SHIFT < 2 => node.kids[1],
            node if node.has(flag::APPLY) => 0,
            node => arena.family_of(node.term).map_or(0, |family| family.0),
        }
    }

    #[inline(always)]
    fn congruent(&self, arena: &Arena, a: Id, b: Id) -> bool {
        let mut pairs = self.children(a).iter().zip(self.children(b));
        !self.nodes[b].has(flag::DUPLICATE)
            && self.head(arena, a) == self.head(arena, b)
            && pairs.all(|(&a, &b)| self.find(a) == self.find(b))
    }

    /// Files a node under its signature. If another has that signature, merges the two and says so.
    pub(super) fn subst_fam(&mut self, env: &mut Env, id: Id) -> Result<bool, Halt> {
        let highest = self.children(id).iter().fold(0, |highest, &kid| self.find(kid).max(highest));
        let other = match self.nodes[highest].first_keyed {
            0 if highest != 0 => {
                self.nodes[highest].first_keyed = id;
                return Ok(false);
            }
            first if first != 0 && first != id && self.congruent(env.arena, id, first) => first,
            _ => self.find_or_file(env.arena, id),
        };
        if other != id {
            self.nodes[id].flags |= flag::DUPLICATE;
            self.unite(env, id, other, Reason::Congruence)?;
        }
        Ok(other != id)
    }

    fn find_or_file(&mut self, arena: &Arena, id: Id) -> Id {
        let roots = self.children(id).iter().map(|&kid| self.find(kid));
        let hash = roots.fold(self.head(arena, id).into(), mix) as u32;
        let same = |entry: &(u32, Id)| entry.0 == hash && self.congruent(arena, id, entry.1);
        if let Some(&(_, other)) = self.signatures.find(widen(hash), same) {
            return other;
        }
        self.signatures.insert_unique(widen(hash), (hash, id), |entry| widen(entry.0));
        self.signature_log.push((hash, id));
        id
    }

    #[inline]
    pub(super) fn forget_signatures(&mut self, kept: usize) {
        let dropped = self.signature_log.len() - kept;
        if dropped > kept + self.signatures.capacity() / 64 {
            self.signature_log.truncate(kept);
            self.signatures.clear();
            for &entry in &self.signature_log {
                self.signatures.insert_unique(widen(entry.0), entry, |entry| widen(entry.0));
            }
        }
        for entry in self.signature_log.drain(kept..) {
            if let Ok(found) = self.signatures.find_entry(widen(entry.0), |other| *other == entry) {
                found.remove();
            }
        }
    }
}
