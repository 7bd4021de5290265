//! Groups the operands of infix operators, by their fixities.

use std::ops::Range;

use super::message::fault;
use super::names::Meaning;
use super::synonyms::Synonyms;
use crate::term::{Fixity, Lean};
use crate::{Context, Error, Family, Type};

/// An operator whose right operand is still being read.
pub(super) struct Pending {
    pub left: Type,
    pub meaning: Meaning,
    pub fixity: Fixity,
    pub span: Range<usize>,
}

impl Pending {
    fn apply(&self, cx: &mut Context, synonyms: &Synonyms, right: Type) -> Result<Type, Error> {
        let operands = [self.left, right];
        let applied = match self.meaning.get() {
            Ok(head) => cx.apply_all(head, &operands),
            Err(family) => match operands.split_at_checked(cx.arena.arity(family)) {
                Some((own, rest)) => {
                    synonyms.call(cx, family, own).and_then(|call| cx.apply_all(call, rest))
                }
                None => cx.call(family, &operands),
            },
        };
        applied.map_err(|error| error.with_span(self.span.clone()))
    }
}

/// The operators of all the open brackets, outermost first.
#[derive(Default)]
pub(super) struct Operators(Vec<Pending>);

impl Operators {
    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Adds an operator above `base`, after applying those before it that bind more tightly.
    pub fn push(
        &mut self,
        (cx, synonyms): (&mut Context, &Synonyms),
        text: &str,
        base: usize,
        mut next: Pending,
    ) -> Result<(), Error> {
        while let Some(last) =
            self.0[base..].last().filter(|last| last.fixity.precedence >= next.fixity.precedence)
        {
            if last.fixity.precedence == next.fixity.precedence {
                match (last.fixity.leans, next.fixity.leans) {
                    (Lean::Left, Lean::Left) => {}
                    (Lean::Right, Lean::Right) => break,
                    _ => {
                        let [first, second] =
                            [last, &next].map(|operator| &text[operator.span.clone()]);
                        let message =
                            format!("`{first}` and `{second}` do not group; add parentheses");
                        return Err(fault(message, next.span).with_span(last.span.clone()));
                    }
                }
            }
            next.left = last.apply(cx, synonyms, next.left)?;
            self.0.pop();
        }
        self.0.push(next);
        Ok(())
    }

    /// Takes the operator at `base`, which is applied last.
    pub fn take(&mut self, base: usize) -> Pending {
        self.0.remove(base)
    }

    pub fn family_at(&self, base: usize) -> Option<Family> {
        self.0.get(base)?.meaning.get().err()
    }

    /// Applies the operators above `base`, given the last operand.
    pub fn finish(
        &mut self,
        cx: &mut Context,
        synonyms: &Synonyms,
        base: usize,
        last: Type,
    ) -> Result<Type, Error> {
        self.0
            .drain(base..)
            .rev()
            .try_fold(last, |right, operator| operator.apply(cx, synonyms, right))
    }
}
