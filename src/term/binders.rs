//! Going under `forall`, and coming out again.
//!
//! # Note: nothing is shifted
//! A bound variable is a de Bruijn index, so types that differ only in bound names are one type. No
//! equation holds a binder and no binding holds a loose index, so nothing that the solver does moves
//! an index under a binder or out of one. It treats an index as a rigid variable of which nothing is
//! given.

use super::arena::{Arena, Facts};
use super::view::{Type, View};
use crate::budget::Limit;
use crate::util::{Map, post_order};

impl Arena {
    /// Rebuilds a type. `leaf` gives the image of a part under so many binders, or else none, and
    /// then the part's children are looked at.
    fn rebind(
        &mut self,
        root: Type,
        mut leaf: impl FnMut(&mut Arena, Type, u32) -> Option<Type>,
    ) -> Result<Type, Limit> {
        let (mut images, mut children) = (Map::<(Type, u32), Type>::default(), Vec::new());
        post_order(&mut Vec::new(), (root, 0), |(t, depth), needs| {
            if images.contains_key(&(t, depth)) {
                return Ok(());
            }
            self.make_room(0)?;
            if let Some(image) = leaf(self, t, depth) {
                images.insert((t, depth), image);
                return Ok(());
            }
            let (inner, height) = (depth + u32::from(self.body_of(t).is_some()), needs.len());
            children.clear();
            for &child in self.children(t) {
                match images.get(&(child, inner)) {
                    Some(&image) => children.push(image),
                    None => needs.push((child, inner)),
                }
            }
            if needs.len() == height {
                images.insert((t, depth), self.rebuild(t, &children));
            }
            self.tick()
        })?;
        Ok(images[&(root, 0)])
    }

    /// A closed type, as it stands under some binders. `index` tells which of them, from the
    /// innermost, binds a rigid variable. None of those is older than `oldest`.
    pub fn close(
        &mut self,
        t: Type,
        oldest: Type,
        index: impl Fn(Type) -> Option<u32>,
    ) -> Result<Type, Limit> {
        self.rebind(t, |arena, part, depth| match arena.view(part) {
            _ if part < oldest || !arena.holds(part, Facts::RIGID) => Some(part),
            View::Rigid => Some(index(part).map_or(part, |index| arena.bound(depth + index))),
            _ => None,
        })
    }

    /// A closed type with values in place of some of its rigid variables. The values may be loose, as
    /// they are while a `forall` type is being read, and this alone moves them under binders.
    pub fn fill(&mut self, t: Type, values: &Map<Type, Type>) -> Result<Type, Limit> {
        let mut failure = None;
        let filled = self.rebind(t, |arena, part, depth| match values.get(&part) {
            Some(&value) => {
                arena.shift(value, depth).inspect_err(|&limit| failure = Some(limit)).ok()
            }
            None => (!arena.holds(part, Facts::RIGID)).then_some(part),
        });
        failure.map_or(filled, Err)
    }

    fn shift(&mut self, t: Type, by: u32) -> Result<Type, Limit> {
        if by == 0 || self.reach(t) == 0 {
            return Ok(t);
        }
        self.rebind(t, |arena, part, depth| match arena.view(part) {
            _ if arena.reach(part) <= depth => Some(part),
            View::Bound(index) => Some(arena.bound(index + by)),
            _ => None,
        })
    }

    /// The body of a closed `forall` type, with a closed type for its variable.
    pub fn open(&mut self, body: Type, value: Type) -> Result<Type, Limit> {
        self.rebind(body, |arena, part, depth| match arena.view(part) {
            _ if arena.reach(part) <= depth => Some(part),
            View::Bound(_) => Some(value),
            _ => None,
        })
    }
}
