//! Bindings that outlast their query, and the levels of flexible variables.
//!
//! # Note: resolving once
//! A kept value may hold variables that are bound later, so a type is *resolved* when it is used.
//! With `?b := [?a]`, `?c := [?b]` and so on, that must not walk the whole of each value again. So a
//! type that has been found to hold no bound variable is marked *clean*, and is listed as a *user*
//! of its children. Binding a variable unmarks its users, and theirs. Each mark is made once and
//! removed once, and a value holds its own variable exactly if binding that unmarks it.

use super::arena::{Arena, Facts};
use super::view::Type;
use crate::budget::{Holder, Limit};
use crate::util::{SparseMap, Undo, UndoMark, post_order};

/// What is known of a type that holds a flexible variable.
#[derive(Clone, Copy, Default)]
struct Entry {
    /// The type itself if it is clean. Otherwise one that it equals and that is further resolved,
    /// or none.
    next: Type,
    /// While it is clean: a variable's level, or at least the highest in a compound type.
    level: u32,
    /// The head of its list in `Kept::users`, from 1.
    users: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Kept {
    places: SparseMap,
    entries: Undo<Entry>,
    /// A user, and the rest of the list.
    users: Vec<(Type, u32)>,
    /// The number of bindings.
    len: usize,
    stack: Vec<Type>,
    children: Vec<Type>,
}

#[derive(Clone, Copy)]
pub(crate) struct KeptMark {
    entries: UndoMark,
    users: usize,
    pub len: usize,
}

impl KeptMark {
    /// Of two marks that are both good, the later has at least the other's.
    pub fn age(&self) -> u32 {
        self.entries.items
    }
}

impl Kept {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Place 0 has an entry that says nothing.
    #[inline(always)]
    fn entry(&self, t: Type) -> &Entry {
        &self.entries[self.places.get(t.0)]
    }

    #[inline(always)]
    fn entry_mut(&mut self, arena: &Arena, t: Type) -> &mut Entry {
        let mut place = self.places.get(t.0);
        if place == 0 {
            let (next, level) =
                if arena.is_flexible(t) { (t, arena.level(t)) } else { (Type::NONE, 0) };
            place = self.entries.push(Entry { next, level, users: 0 });
            self.places.set(t.0, place);
        }
        &mut self.entries[place]
    }

    /// The level of a flexible variable. That of a bound one is the last that it had.
    pub fn level(&self, arena: &Arena, variable: Type) -> u32 {
        match self.places.get(variable.0) {
            0 => arena.level(variable),
            place => self.entries[place].level,
        }
    }

    /// Follows `next` as far as it goes. True if the type at the end is resolved.
    #[inline(always)]
    fn follow(&mut self, arena: &Arena, mut t: Type) -> (Type, bool) {
        let mut previous = 0;
        while arena.holds(t, Facts::FLEXIBLE) {
            let place = self.places.get(t.0);
            let next = self.entries[place].next;
            if next == t || next == Type::NONE {
                return (t, next == t || arena.is_flexible(t));
            }
            if previous != 0 {
                self.entries[previous].next = next;
            }
            (previous, t) = (place, next);
        }
        (t, true)
    }

    /// A type with the bindings applied.
    #[inline]
    pub fn resolve(&mut self, arena: &mut Arena, t: Type) -> Result<Type, Limit> {
        if self.is_empty() { Ok(t) } else { self.cleaned(arena, t) }
    }

    #[inline(always)]
    fn cleaned(&mut self, arena: &mut Arena, t: Type) -> Result<Type, Limit> {
        match self.follow(arena, t) {
            (end, true) => Ok(end),
            (end, false) => self.walk(arena, end),
        }
    }

    fn walk(&mut self, arena: &mut Arena, root: Type) -> Result<Type, Limit> {
        let (mut stack, mut images) =
            (std::mem::take(&mut self.stack), std::mem::take(&mut self.children));
        post_order(&mut stack, root, |t, needs| {
            if self.entry(t).next != Type::NONE {
                return Ok(());
            }
            images.clear();
            for &child in arena.children(t) {
                match self.follow(arena, child) {
                    (image, true) => images.push(image),
                    (end, false) => needs.push(end),
                }
            }
            if images.len() == arena.children(t).len() {
                let image =
                    if images.iter().eq(arena.children(t)) { t } else { arena.rebuild(t, &images) };
                if arena.holds(image, Facts::FLEXIBLE) && self.entry(image).next != image {
                    self.mark_clean(arena, image);
                }
                self.entry_mut(arena, t).next = image;
            }
            arena.tick_as(Holder::Kept, || self.bytes())
        })?;
        (self.stack, self.children) = (stack, images);
        Ok(self.follow(arena, root).0)
    }

    /// The type's children are clean.
    #[inline]
    fn mark_clean(&mut self, arena: &Arena, t: Type) {
        let mut level = 0;
        for &child in arena.children(t).iter().filter(|&&c| arena.holds(c, Facts::FLEXIBLE)) {
            let link = self.users.len() as u32 + 1;
            let entry = self.entry_mut(arena, child);
            level = level.max(entry.level);
            let rest = std::mem::replace(&mut entry.users, link);
            self.users.push((t, rest));
        }
        let entry = self.entry_mut(arena, t);
        (entry.next, entry.level) = (t, level);
    }

    #[inline]
    fn users(&self, mut link: u32) -> impl Iterator<Item = Type> {
        std::iter::from_fn(move || {
            let (user, rest) = *self.users.get((link as usize).wrapping_sub(1))?;
            link = rest;
            Some(user)
        })
    }

    /// Adds to some variables the resolved types that hold them; false if there are more than `most`.
    #[inline]
    pub fn add_holders(&self, found: &mut Vec<Type>, most: usize) -> bool {
        let (mut done, mut budget) = (0, most);
        while let Some(&t) = found.get(done) {
            for user in self.users(self.entry(t).users) {
                let Some(left) = budget.checked_sub(1) else { return false };
                budget = left;
                if self.entry(user).next == user && !found.contains(&user) {
                    found.push(user);
                }
            }
            done += 1;
        }
        true
    }

    /// Binds a flexible variable, unless it has this value already. False if it has another, or
    /// occurs in this one. After that, or a limit, only a rollback puts things right.
    #[inline]
    pub fn bind(&mut self, arena: &mut Arena, variable: Type, value: Type) -> Result<bool, Limit> {
        let value = self.cleaned(arena, value)?;
        let entry = self.entry_mut(arena, variable);
        if entry.next != variable || value == variable {
            return Ok(self.cleaned(arena, variable)? == value);
        }
        let Entry { level, users, .. } = *entry;
        entry.next = value;
        self.len += 1;
        self.unmark(users);
        if !arena.holds(value, Facts::FLEXIBLE) {
            return Ok(true);
        }
        self.lower(arena, value, level);
        Ok(self.entry(value).next == value)
    }

    /// Unmarks a list of users, and their users in turn.
    #[inline]
    fn unmark(&mut self, mut link: u32) {
        loop {
            while link != 0 {
                let (user, rest) = self.users[link as usize - 1];
                let place = self.places.get(user.0);
                if self.entries[place].next == user {
                    self.entries[place].next = Type::NONE;
                    self.stack.push(user);
                }
                link = rest;
            }
            let Some(user) = self.stack.pop() else { return };
            link = self.entry(user).users;
        }
    }

    /// Lowers the variables of a type to a level.
    #[inline]
    fn lower(&mut self, arena: &Arena, t: Type, level: u32) {
        if self.entry_mut(arena, t).level <= level {
            return;
        }
        self.stack.push(t);
        while let Some(t) = self.stack.pop() {
            if self.entry(t).level > level {
                self.entry_mut(arena, t).level = level;
                self.stack.extend(arena.children(t));
            }
        }
    }

    /// The flexible variables above a level that a type holds once it is resolved, left to right.
    pub fn above(&mut self, arena: &mut Arena, t: Type, level: u32) -> Result<Vec<Type>, Limit> {
        let t = self.cleaned(arena, t)?;
        let is_above = |t: Type| match arena.is_flexible(t) {
            true => self.level(arena, t) > level,
            false => self.entry(t).level > level,
        };
        let mut parts = arena.parts([t], is_above);
        parts.retain(|&part| arena.is_flexible(part));
        Ok(parts)
    }

    #[inline]
    pub fn mark(&mut self) -> KeptMark {
        KeptMark { entries: self.entries.snapshot(), users: self.users.len(), len: self.len }
    }

    /// Gives up the latest mark, so that nothing more is saved for it.
    #[inline]
    pub fn commit(&mut self, mark: KeptMark, outer: Option<KeptMark>) {
        self.entries.commit(mark.entries, outer.map_or(UndoMark::EMPTY, |outer| outer.entries));
    }

    pub fn rollback(&mut self, mark: KeptMark) {
        self.entries.rollback(mark.entries);
        self.places.truncate(mark.entries.items as usize - 1);
        self.users.truncate(mark.users);
        self.len = mark.len;
    }

    pub fn bytes(&self) -> usize {
        self.places.bytes() + self.entries.bytes() + size_of_val(&self.users[..])
    }
}
