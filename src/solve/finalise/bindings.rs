//! The bindings of the query in hand.
//!
//! They arrive in batches, and no value holds a variable that was bound in its batch or before. So
//! until a second batch comes, and again once a region's bindings are *settled*, a value needs no
//! looking into.

use crate::budget::Limit;
use crate::term::{Arena, Facts, Memo, Type};
use crate::util::{SparseMap, post_order};

#[derive(Default)]
pub(crate) struct Bindings {
    values: SparseMap,
    /// Values that hold no bound variable, and none that a region further in may bind.
    settled: SparseMap,
    /// How many bindings, from the oldest, have a settled value.
    settled_len: usize,
    /// Whether a value may hold a variable of a later batch.
    layered: bool,
    memo: SparseMap,
    stack: Vec<Type>,
    children: Vec<Type>,
}

impl Bindings {
    #[inline]
    pub fn clear(&mut self) {
        if !self.values.is_empty() {
            self.restore(&[]);
        }
    }

    /// Every binding, oldest first, to be given to [`Bindings::restore`].
    pub fn save(&self) -> Vec<(Type, Type)> {
        self.values.keys().iter().map(|&v| (Type(v), Type(self.values.get(v)))).collect()
    }

    pub fn restore(&mut self, saved: &[(Type, Type)]) {
        self.values.clear();
        saved.iter().for_each(|&(variable, value)| self.values.note(variable, value));
        self.memo.clear();
        self.unsettle();
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The variable that was bound at this place in the order of binding.
    pub fn variable(&self, place: usize) -> Type {
        Type(self.values.keys()[place])
    }

    pub fn is_bound(&self, t: Type) -> bool {
        self.values.get(t.0) != 0
    }

    #[inline]
    pub fn is_settled(&self, t: Type) -> bool {
        self.settled.get(t.0) != 0
    }

    /// Adds a batch.
    pub fn extend(&mut self, arena: &mut Arena, batch: &[(Type, Type)]) -> Result<(), Limit> {
        self.layered |= !batch.is_empty() && self.len() > self.settled_len;
        self.memo.clear();
        batch.iter().try_for_each(|&(variable, value)| {
            self.values.note(variable, value);
            arena.tick()
        })
    }

    /// Takes note that no variable in any value so far will be bound.
    pub fn settle(&mut self, arena: &mut Arena) -> Result<(), Limit> {
        for place in self.settled_len..self.len() {
            let variable = self.variable(place);
            let value = self.apply(arena, variable)?;
            self.values.note(variable, value);
            self.settled.set(value.0, 1);
            arena.tick()?;
        }
        (self.settled_len, self.layered) = (self.len(), false);
        Ok(())
    }

    /// Takes back what [`Bindings::settle`] was told.
    pub fn unsettle(&mut self) {
        self.settled.clear();
        (self.settled_len, self.layered) = (0, !self.is_empty());
    }

    /// Each bound variable older than `before`, in order of handle, with its value.
    pub fn publish(&mut self, arena: &mut Arena, before: Type) -> Result<Vec<(Type, Type)>, Limit> {
        let mut published = Vec::with_capacity(self.len());
        for variable in self.values.sorted_keys().into_iter().map(Type).filter(|&v| v < before) {
            let value = Type(self.values.get(variable.0));
            published
                .push((variable, if self.layered { self.apply(arena, value)? } else { value }));
            arena.tick()?;
        }
        Ok(published)
    }

    /// A type with the bindings applied.
    #[inline(always)]
    pub fn apply(&mut self, arena: &mut Arena, t: Type) -> Result<Type, Limit> {
        if self.values.is_empty() { Ok(t) } else { self.substitute(arena, t) }
    }

    /// What a type becomes, if that is known without a walk.
    #[inline(always)]
    fn image(&self, arena: &Arena, t: Type) -> Option<Type> {
        if !arena.holds(t, Facts::FLEXIBLE) || self.is_settled(t) {
            return Some(t);
        }
        match arena.is_flexible(t).then(|| self.values.recall(t)) {
            Some(None) => Some(t),
            Some(value) if !self.layered => value,
            _ => self.memo.recall(t),
        }
    }

    fn substitute(&mut self, arena: &mut Arena, root: Type) -> Result<Type, Limit> {
        if let Some(known) = self.image(arena, root) {
            return Ok(known);
        }
        let (mut stack, mut images) =
            (std::mem::take(&mut self.stack), std::mem::take(&mut self.children));
        post_order(&mut stack, root, |t, needs| {
            if self.memo.recall(t).is_some() {
                return Ok(());
            }
            // A bound variable's one part is its value.
            let value = arena.is_flexible(t).then(|| [Type(self.values.get(t.0))]);
            let parts = value.as_ref().map_or(arena.children(t), |value| value);
            images.clear();
            for &part in parts {
                match self.image(arena, part) {
                    Some(known) => images.push(known),
                    None => needs.push(part),
                }
            }
            if images.len() == parts.len() {
                let image = match value {
                    Some(_) => images[0],
                    None if images[..] == *parts => t,
                    None => arena.rebuild(t, &images),
                };
                self.memo.note(t, image);
            }
            arena.tick()
        })?;
        (self.stack, self.children) = (stack, images);
        Ok(self.memo.recall(root).unwrap_or(root))
    }
}
