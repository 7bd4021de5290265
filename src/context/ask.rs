//! The questions that a host asks, and what stands between them and the solver.

use super::Context;
use super::keeper::Keeper;
use crate::answer::{Answer, Verdict};
use crate::budget::Limit;
use crate::error::Error;
use crate::query::Query;
use crate::solve::{Request, Scopes, recover};
use crate::term::{Arena, Type};
use crate::theory::{Fit, Pattern};

/// The size up to which the room for a resolved query stays for the next.
const SMALL_QUERY: usize = 1024;

impl Context {
    /// Decides the query, under the givens of the open scopes and the kept bindings.
    ///
    /// Only a bad handle, a misused binder or a computed family's failure is an error. Running out
    /// of a budget is a verdict.
    pub fn solve(&mut self, query: &Query) -> Result<Answer, Error> {
        self.ask(query, Request::Solve)
    }

    /// Puts each of the query's equalities in normal form, on its own and with no equation.
    pub fn normalise(&mut self, query: &Query) -> Result<Answer, Error> {
        self.ask(query, Request::Normalise)
    }

    /// Finds a type's normal form under the equations, the givens of the open scopes and the kept
    /// bindings.
    pub fn reduce(&mut self, subject: Type) -> Result<Answer, Error> {
        self.reduce_under(&Query::new(), subject)
    }

    /// As [`Context::reduce`], with the query's outermost givens too. Its wanteds are ignored.
    pub fn reduce_under(&mut self, query: &Query, subject: Type) -> Result<Answer, Error> {
        let request = Request::Reduce(self.arena.check_closed(subject)?);
        self.ask(query, request)
    }

    /// Compares a type's normal form, as [`Context::reduce_under`] finds it, with the head of a
    /// class instance. The pattern holds only constructors and rigid variables, which are its own.
    ///
    /// The verdict is [`Verdict::Matched`], with a binding for each of the pattern's variables;
    /// [`Verdict::Apart`], if no binding or instance to come could make it match; or else
    /// [`Verdict::Stuck`]. No flexible variable is bound.
    pub fn match_pattern(
        &mut self,
        query: &Query,
        pattern: Type,
        subject: Type,
    ) -> Result<Answer, Error> {
        self.require_own()?;
        let pattern = Pattern::new(&self.arena, pattern)?;
        let mut answer = self.reduce_under(query, subject)?;
        let Some(normal) = answer.reduced() else { return Ok(answer) };
        answer.extras.get_or_insert_default().pattern = pattern.head();
        (answer.verdict, answer.bindings) =
            match pattern.fit(&self.arena, &mut self.comparer, normal) {
                Fit::Matches(values) => (Verdict::Matched, values),
                Fit::Apart => (Verdict::Apart, Vec::new()),
                Fit::Neither => (Verdict::Stuck, Vec::new()),
            };
        Ok(answer)
    }

    #[inline]
    fn ask(&mut self, query: &Query, request: Request) -> Result<Answer, Error> {
        let mut result = self.resolve_and_ask(query, request);
        if let Ok(answer) = &mut result {
            answer.asked = query.digest(!matches!(request, Request::Reduce(_)));
        }
        result
    }

    #[inline(always)]
    fn resolve_and_ask(&mut self, query: &Query, request: Request) -> Result<Answer, Error> {
        self.require_own()?;
        self.checked.iter_mut().for_each(|checked| checked.rest(&self.arena));
        query.check(&self.arena)?;
        let Context { arena, theory, solver, keeper, resolved, .. } = self;
        let (mut query, mut request, mut large) = (query, request, Query::new());
        if !keeper.kept.is_empty() {
            let copy = if query.size() > SMALL_QUERY { &mut large } else { resolved };
            let is_copied = arena.cancellable(|arena| {
                resolve_all(arena, (keeper, &mut solver.scopes), (query, &mut request), copy)
            });
            match is_copied {
                Ok(true) => query = copy,
                Ok(false) => {}
                Err(limit) => return Ok(Answer::limited(limit, None)),
            }
        }
        let known = (&**theory, &keeper.kept);
        if matches!(request, Request::Solve) && solver.options.recover {
            return recover(query, &mut |query, request| solver.ask(arena, known, query, request));
        }
        solver.ask(arena, known, query, request)
    }

    /// The same context and query with the kept bindings applied for good; none if there are none.
    pub(crate) fn without_kept(
        &self,
        query: &Query,
        subject: &mut Option<Type>,
    ) -> Result<Option<(Context, Query)>, Error> {
        if self.keeper.kept.is_empty() {
            return Ok(None);
        }
        query.check(&self.arena)?;
        let (mut cx, mut copy) = (self.fork(), query.clone());
        resolve_all(
            &mut cx.arena,
            (&mut cx.keeper, &mut cx.solver.scopes),
            (query, &mut Request::Solve),
            &mut copy,
        )?;
        *subject = subject.map(|t| cx.resolve(t)).transpose()?;
        Ok(Some((cx, copy)))
    }
}

/// Resolves the scopes' givens, the request and the query. True if that is now in `copy`.
#[inline]
fn resolve_all(
    arena: &mut Arena,
    (keeper, scopes): (&mut Keeper, &mut Scopes),
    (query, request): (&Query, &mut Request),
    copy: &mut Query,
) -> Result<bool, Limit> {
    keeper.refresh(arena, scopes)?;
    if let Request::Reduce(subject) = request {
        *subject = keeper.kept.resolve(arena, *subject)?;
    }
    query.rewrite(copy, |t| keeper.kept.resolve(arena, t))
}
