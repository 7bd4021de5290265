//! Brings in all the names of a file at once: its heads, and then the bodies of its synonyms.

use super::cursor::Cursor;
use super::heads::Unread;
use super::lex::Kind;
use super::message::fault;
use super::synonyms;
use super::types::TypeReader;
use crate::Error;
use crate::term::Facts;
use crate::util::Set;

impl TypeReader<'_> {
    /// Declares all the file's names and reads its synonyms, unless that has been done.
    #[inline]
    pub fn hoist(&mut self) -> Result<(), Error> {
        if self.heads.is_hoisted() { Ok(()) } else { self.hoist_now() }
    }

    #[cold]
    fn hoist_now(&mut self) -> Result<(), Error> {
        let unread = self.heads.hoist(&mut self.cursor)?;
        let ordered = synonyms::in_order(&mut self.cursor, &unread)?;
        self.aside(|types| {
            ordered
                .into_iter()
                .try_for_each(|next| Cursor::visit(types, next.equals, |types| types.synonym(next)))
        })
    }

    fn synonym(&mut self, Unread { family, head, .. }: &Unread) -> Result<(), Error> {
        let parameters = head.parameters.iter().map(|&name| self.cursor.variable(name));
        let (parameters, start) =
            (parameters.collect::<Result<Vec<_>, _>>()?, self.cursor.token.start());
        let body = self.read().map_err(|error| match error.spans() {
            [] => error.with_span(head.name.span()),
            _ => error,
        })?;
        self.cursor.skip_kind()?;
        if self.cursor.token.kind != Kind::End {
            return Err(self.stray("the end of the statement"));
        }
        let (arena, own) = (&self.cursor.cx.arena, parameters.iter().copied().collect::<Set<_>>());
        if own.len() < parameters.len() {
            return Err(fault("this synonym has two parameters of one name", head.name.span()));
        }
        if let Some(&free) =
            arena.variables([body], Facts::VARIABLE).iter().find(|v| !own.contains(*v))
        {
            let message = match &*arena.brief(free) {
                "forall" => "a visible `forall a ->` is not read; write `forall a.`".into(),
                name => format!("`{name}` is not a parameter of the synonym"),
            };
            return Err(fault(message, start..self.cursor.previous_end));
        }
        self.synonyms.define(arena, *family, parameters, body);
        Ok(())
    }
}
