//! The types that brackets stand for: lists and tuples, plain and promoted.

use crate::term::{CONS, NIL, promoted_tuple};
use crate::util::Map;
use crate::{Context, Error, Type};

/// The promoted constructors that the file has used, by name.
#[derive(Default)]
pub(super) struct Promoted(Map<String, Type>);

impl Promoted {
    pub fn named(&mut self, cx: &mut Context, name: &str) -> Result<Type, Error> {
        if let Some(&known) = self.0.get(name) {
            return Ok(known);
        }
        cx.constructor(name).inspect(|&new| _ = self.0.insert(name.into(), new))
    }

    /// `[a]` is a list type. With a tick, or with more elements, it is a promoted list.
    #[inline]
    pub fn list(
        &mut self,
        cx: &mut Context,
        is_ticked: bool,
        parts: &[Type],
    ) -> Result<Type, Error> {
        if let (false, &[element]) = (is_ticked, parts) {
            return cx.list(element);
        }
        let (nil, cons) = (self.named(cx, NIL)?, self.named(cx, CONS)?);
        parts.iter().try_rfold(nil, |tail, &element| cx.apply_all(cons, &[element, tail]))
    }

    #[inline]
    pub fn tuple(
        &mut self,
        cx: &mut Context,
        is_ticked: bool,
        parts: &[Type],
    ) -> Result<Type, Error> {
        if !is_ticked || parts.len() == 1 {
            return cx.tuple(parts);
        }
        self.named(cx, &promoted_tuple(parts.len())).and_then(|head| cx.apply_all(head, parts))
    }
}
