//! Walks over types as graphs: each shared part is visited once, and nothing recurses.

use super::arena::{Arena, Facts};
use super::view::Type;
use crate::budget::Limit;
use crate::util::{Map, Set, SparseMap, post_order, recycle};

/// A table from types to types: hashed for a short-lived walk, dense for one that is kept.
pub(crate) trait Memo: Default {
    fn recall(&self, t: Type) -> Option<Type>;
    fn note(&mut self, t: Type, image: Type);
    fn forget(&mut self);
}

impl Memo for Map<Type, Type> {
    fn recall(&self, t: Type) -> Option<Type> {
        self.get(&t).copied()
    }

    fn note(&mut self, t: Type, image: Type) {
        self.insert(t, image);
    }

    fn forget(&mut self) {
        recycle(self);
    }
}

impl Memo for SparseMap {
    #[inline]
    fn recall(&self, t: Type) -> Option<Type> {
        Some(Type(self.get(t.0))).filter(|&image| image != Type::NONE)
    }

    #[inline]
    fn note(&mut self, t: Type, image: Type) {
        self.set(t.0, image.0);
    }

    fn forget(&mut self) {
        self.clear();
    }
}

/// Replaces variables, and remembers its results until [`Substitution::forget`].
#[derive(Clone, Default)]
pub(crate) struct Substitution<M = Map<Type, Type>> {
    memo: M,
    stack: Vec<Type>,
    children: Vec<Type>,
}

impl<M: Memo> Substitution<M> {
    pub fn forget(&mut self) {
        self.memo.forget();
    }

    /// Starts again, to replace each of `variables` by the value at its place.
    pub fn assign(&mut self, variables: &[Type], values: impl IntoIterator<Item = Type>) {
        self.forget();
        variables.iter().zip(values).for_each(|(&variable, t)| self.memo.note(variable, t));
    }

    /// Applies what [`Substitution::assign`] set.
    pub fn instantiate(&mut self, arena: &mut Arena, t: Type) -> Result<Type, Limit> {
        self.apply(arena, t, Facts::VARIABLE, |_| None)
    }

    /// Replaces each variable of the sort `sort` by its `value`. Values are not looked into.
    #[inline]
    pub fn apply(
        &mut self,
        arena: &mut Arena,
        root: Type,
        sort: Facts,
        value: impl Fn(Type) -> Option<Type>,
    ) -> Result<Type, Limit> {
        let Substitution { memo, stack, children } = self;
        let image = |arena: &Arena, memo: &M, t: Type| match arena.holds(t, sort) {
            false => Some(t),
            true if arena.is_variable(t) => value(t).or_else(|| memo.recall(t)).or(Some(t)),
            true => memo.recall(t),
        };
        if let Some(known) = image(arena, memo, root) {
            return Ok(known);
        }
        post_order(stack, root, |t, needs| {
            if memo.recall(t).is_some() {
                return Ok(());
            }
            children.clear();
            for &child in arena.children(t) {
                match image(arena, memo, child) {
                    Some(known) => children.push(known),
                    None => needs.push(child),
                }
            }
            if children.len() == arena.children(t).len() {
                let same = children[..] == *arena.children(t);
                memo.note(t, if same { t } else { arena.rebuild(t, children) });
            }
            arena.tick()
        })?;
        Ok(memo.recall(root).unwrap_or(root))
    }
}

impl Arena {
    /// The distinct parts of `roots` for which `enter` holds, children first and left to right.
    /// The parts of a type that is not entered are left out with it.
    pub fn parts(
        &self,
        roots: impl IntoIterator<Item = Type>,
        enter: impl Fn(Type) -> bool,
    ) -> Vec<Type> {
        let (mut parts, mut done, mut stack) = (Vec::new(), Set::default(), Vec::new());
        for root in roots.into_iter().filter(|&root| enter(root)) {
            let Ok(()) = post_order::<_, std::convert::Infallible>(&mut stack, root, |t, needs| {
                let height = needs.len();
                let children = self.children(t).iter().rev();
                needs.extend(children.filter(|&&child| enter(child) && !done.contains(&child)));
                if needs.len() == height && done.insert(t) {
                    parts.push(t);
                }
                Ok(())
            });
        }
        parts
    }

    /// The distinct variables of the sort `sort` in `roots`, left to right, but for bound ones.
    pub fn variables(&self, roots: impl IntoIterator<Item = Type>, sort: Facts) -> Vec<Type> {
        let mut parts = self.parts(roots, |t| self.holds(t, sort));
        parts.retain(|&t| self.is_variable(t) && !self.holds(t, Facts::LOOSE));
        parts
    }
}
