//! Keeping bindings from one query to the next, and the levels that say what may be generalised.

use super::Context;
use crate::answer::Answer;
use crate::budget::Holder;
use crate::error::{Error, ErrorKind};
use crate::term::Type;

impl Context {
    /// Keeps an answer's bindings until the innermost scope is popped, or an older mark is released.
    /// Later queries see each variable as its value, in the scopes' givens too.
    ///
    /// An answer that disagrees with what has been kept since it was given is refused whole. Check
    /// an answer's proofs before keeping a later answer.
    pub fn keep(&mut self, answer: &Answer) -> Result<(), Error> {
        self.require_own()?;
        if answer.bindings().is_empty() {
            return Ok(());
        }
        self.checked.iter_mut().for_each(|checked| checked.forget_answer());
        let mark = self.keeper.kept.mark();
        let result = answer.bindings().iter().try_for_each(|&(variable, t)| self.bind(variable, t));
        if result.is_err() {
            self.keeper.kept.rollback(mark);
        }
        let marks = self.marks.last().map(|saved| saved.kept).into_iter();
        let outer = marks.chain(self.keeper.last_push()).max_by_key(|outer| outer.age());
        self.keeper.kept.commit(mark, outer);
        self.arena.meter.hold(Holder::Kept, self.keeper.kept.bytes());
        result
    }

    #[inline]
    fn bind(&mut self, variable: Type, value: Type) -> Result<(), Error> {
        let (variable, value) =
            (self.flexible_variable(variable)?, self.arena.check_closed(value)?);
        self.arena.make_room(0)?;
        if self.keeper.bind(&mut self.arena, variable, value)? {
            return Ok(());
        }
        let (variable, value) = (self.arena.brief(variable), self.arena.brief(value));
        let message =
            format!("`{variable} := {value}` disagrees with the bindings kept since then");
        Err(Error::new(ErrorKind::Scope, message))
    }

    #[inline]
    fn flexible_variable(&self, t: Type) -> Result<Type, Error> {
        let is_flexible = self.arena.is_flexible(self.arena.check(t)?);
        is_flexible.then_some(t).ok_or_else(|| Error::handle(t.0, "a flexible variable"))
    }

    /// A type with the kept bindings applied. It reduces nothing.
    pub fn resolve(&mut self, t: Type) -> Result<Type, Error> {
        self.require_own()?;
        let t = self.arena.check(t)?;
        Ok(self.keeper.kept.resolve(&mut self.arena, t)?)
    }

    /// A new flexible variable at a level, which is usually the number of `let`s around it.
    /// [`Context::flexible`] makes one at level 0.
    pub fn flexible_at(&mut self, name: &str, level: u32) -> Result<Type, Error> {
        self.flexible(name).inspect(|&variable| self.arena.set_level(variable, level))
    }

    /// A flexible variable's level. It falls to that of any variable whose kept binding mentions it.
    pub fn level(&self, variable: Type) -> Result<u32, Error> {
        Ok(self.keeper.kept.level(&self.arena, self.flexible_variable(variable)?))
    }

    /// The flexible variables above a level that a type holds under the kept bindings, left to right.
    /// They are those that a `let` at that level may generalise.
    pub fn generalisable(&mut self, t: Type, level: u32) -> Result<Vec<Type>, Error> {
        self.require_own()?;
        let t = self.arena.check(t)?;
        Ok(self.keeper.kept.above(&mut self.arena, t, level)?)
    }
}
