//! Does a reduction of the machine's again, one step at a time, and proves each.
//!
//! It is a lazy evaluator over the arena's types. Each family application is evaluated once, so a
//! proof is linear in the distinct steps.

mod calls;
mod compare;
mod matching;
mod outcomes;
mod rules;

use self::calls::Calls;
use self::matching::{Known, Matcher, Move};
use self::outcomes::{Outcome, Outcomes, Pair, Way};
use super::builder::{Builder, Proof, Reduct};
use super::looks::{Horizon, Looks};
use crate::budget::Limit;
use crate::term::{Arena, Type};
use crate::util::{Map, SparseMap, post_order, recycle, reserve_large};

/// A query of more steps than this has room made for its proof beforehand.
const LONG: usize = 1 << 15;

/// The givens that a reduction may have looked at.
pub(super) struct Seen<'a> {
    pub horizon: Horizon<'a>,
    pub looks: &'a mut Looks,
}

#[derive(Clone, Copy)]
enum Task {
    /// Evaluate a family application to a shape, a variable or a stuck application.
    Head(Type),
    /// The same, for the application that the newest of the `calls` began as.
    Call(Type),
    /// The same, for a variable or an application that no equation rewrites.
    Stuck(Type),
    /// The same, for a type that has been rewritten to another.
    Rest(Type, Reduct),
    /// Evaluate everything in a type.
    Deep(Type),
    Compare(Pair),
}

#[derive(Default)]
pub(super) struct Replay {
    /// For each evaluated application, its place in `heads`, from 1.
    evaluated: SparseMap,
    heads: Vec<Reduct>,
    outcomes: Outcomes,
    /// The applications that are known to be able to take a step.
    movable: SparseMap,
    normal: Map<Type, Reduct>,
    /// The stuck applications that have been looked through, by what their arguments come to, each
    /// with the proof from that form to what was seen.
    stuck_looks: Option<Map<Type, Reduct>>,
    /// Whether a variable may be something that the givens show.
    sees: bool,
    matcher: Matcher,
    calls: Calls,
    children: Vec<[Reduct; 2]>,
    row: Row,
}

impl Replay {
    pub fn clear(&mut self) {
        self.matcher.rules.clear();
        if !self.heads.is_empty() || !self.outcomes.is_empty() {
            self.evaluated.clear();
            self.movable.clear();
            self.heads = Vec::new();
            self.outcomes.clear();
            self.calls = Calls::default();
            recycle(&mut self.normal);
            self.stuck_looks = None;
        }
    }

    pub fn bytes(&self) -> usize {
        let tables = self.evaluated.bytes() + size_of_val(&self.heads[..]);
        tables + self.outcomes.bytes() + self.calls.bytes()
    }

    /// Proves a type equal to what the machine reduced it to.
    pub fn reduction(
        &mut self,
        out: &mut Builder,
        seen: Option<Seen>,
        from: Type,
        to: Type,
    ) -> Result<Proof, Limit> {
        self.prove(out, seen, (from, to, Way::Meet))
    }

    /// Proves two types equal that the machine has found to have one normal form.
    pub fn convergence(&mut self, out: &mut Builder, s: Type, t: Type) -> Result<Proof, Limit> {
        self.prove(out, None, (s, t, Way::Evaluate))
    }

    fn prove(
        &mut self,
        out: &mut Builder,
        mut seen: Option<Seen>,
        pair: Pair,
    ) -> Result<Proof, Limit> {
        self.sees = seen.is_some();
        self.calls.clear();
        let steps = out.arena.meter.steps as usize;
        if self.heads.is_empty() && steps > LONG {
            out.expect(steps);
            reserve_large(&mut self.heads, steps.min(out.arena.meter.max_memory / 64));
        }
        post_order(&mut Vec::new(), Task::Compare(pair), |task, needs| {
            match task {
                Task::Head(t) if self.evaluated.get(t.0) != 0 => {}
                Task::Head(t) => self.begin(out, &mut seen, t, needs)?,
                Task::Call(t) => self.advance(out, &mut seen, t, needs)?,
                Task::Stuck(t) => self.conclude(out, &mut seen, t, (t, None), needs)?,
                Task::Rest(t, step) => self.conclude(out, &mut seen, t, step, needs)?,
                Task::Deep(t) => self.deepen(out, t, needs)?,
                Task::Compare(pair) if self.outcomes.get(out.arena, pair).is_some() => {}
                Task::Compare(pair) => {
                    if let Some(outcome) = self.compare(out, pair, needs)? {
                        self.outcomes.insert(pair, outcome);
                    }
                }
            }
            out.tick(|| self.bytes() + size_of_val(&needs[..]))
        })?;
        // Only a trusted family that breaks its promise can take the two routes to two places.
        let sides =
            self.outcomes.get(out.arena, pair).flatten().filter(|[left, right]| left.0 == right.0);
        let [(_, there), (_, back)] = sides.ok_or(Limit::Steps)?;
        let back = out.flip_if(true, back);
        Ok(out.chain([there, back]))
    }

    fn set_head(&mut self, call: Type, head: Reduct) {
        self.heads.push(head);
        self.evaluated.set(call.0, self.heads.len() as u32);
    }

    /// A type's evaluated form, or else asks for it.
    #[inline]
    fn head(&self, out: &Builder, t: Type, needs: &mut Vec<Task>) -> Option<Reduct> {
        let may_change =
            out.arena.family_of(t).is_some() || (self.sees && out.arena.is_variable(t));
        match may_change.then(|| self.evaluated.get(t.0)) {
            None => Some((t, None)),
            Some(0) => {
                needs.push(Task::Head(t));
                None
            }
            Some(place) => Some(self.heads[place as usize - 1]),
        }
    }

    /// The outcome for a pair, or else asks for it.
    #[inline]
    fn compared(&self, out: &Builder, pair: Pair, needs: &mut Vec<Task>) -> Option<Outcome> {
        self.outcomes.get(out.arena, pair).or_else(|| {
            needs.push(Task::Compare(pair));
            None
        })
    }

    fn begin(
        &mut self,
        out: &mut Builder,
        seen: &mut Option<Seen>,
        t: Type,
        needs: &mut Vec<Task>,
    ) -> Result<(), Limit> {
        let Some(family) = out.arena.family_of(t) else {
            return self.conclude(out, seen, t, (t, None), needs);
        };
        self.calls.begin(family, out.arena.children(t), None);
        needs.pop();
        needs.push(Task::Call(t));
        self.advance(out, seen, t, needs)
    }

    /// Goes on with the newest call, which began as `t`.
    #[inline]
    fn advance(
        &mut self,
        out: &mut Builder,
        seen: &mut Option<Seen>,
        t: Type,
        needs: &mut Vec<Task>,
    ) -> Result<(), Limit> {
        match self.rewrite(out, t, needs)? {
            Some(step) => self.conclude(out, seen, t, step, needs),
            None => Ok(()),
        }
    }

    /// Notes the evaluated form of a type that has been rewritten, or has failed to be.
    #[inline]
    fn conclude(
        &mut self,
        out: &mut Builder,
        seen: &mut Option<Seen>,
        t: Type,
        mut step: Reduct,
        needs: &mut Vec<Task>,
    ) -> Result<(), Limit> {
        let own = needs.len() - 1;
        if let (None, Some(seen)) = (step.1, seen) {
            needs[own] = Task::Stuck(t);
            let Some(found) = self.look(out, seen, t, needs)? else { return Ok(()) };
            step = found;
        }
        let rest = if step.1.is_none() { Some((t, None)) } else { self.head(out, step.0, needs) };
        match rest {
            Some((head, rest)) => self.set_head(t, (head, out.then(step.1, rest))),
            None => needs[own] = Task::Rest(t, step),
        }
        Ok(())
    }

    /// Rewrites a variable or a stuck application to what the machine saw in it, if anything.
    fn look(
        &mut self,
        out: &mut Builder,
        seen: &mut Seen,
        t: Type,
        needs: &mut Vec<Task>,
    ) -> Result<Option<Reduct>, Limit> {
        let Seen { horizon, looks } = seen;
        if let Some(place) = horizon.find(t) {
            return Ok(Some(looks.follow(out, horizon.graph, place)));
        }
        let family = out.arena.family_of(t).filter(|&f| out.theory.family(f).dropping == 0);
        if family.is_none() || !horizon.has_calls() {
            return Ok(Some((t, None)));
        }
        // The machine may have had the arguments in another form.
        let Some((key, there)) = self.deep_children(out, t, needs)? else { return Ok(None) };
        if self.stuck_looks.is_none() {
            self.stuck_looks = Some(looks.of_calls(out, *horizon)?);
        }
        let found = self.stuck_looks.as_ref().and_then(|table| table.get(&key));
        Ok(Some(found.map_or((t, None), |&(shape, look)| (shape, out.chain([there, look])))))
    }

    fn deepen(&mut self, out: &mut Builder, t: Type, needs: &mut Vec<Task>) -> Result<(), Limit> {
        if !self.normal.contains_key(&t)
            && let Some((head, first)) = self.head(out, t, needs)
            && let Some((normal, rest)) = self.deep_children(out, head, needs)?
        {
            self.normal.insert(t, (normal, out.chain([first, rest])));
        }
        Ok(())
    }

    /// A type with everything in its children evaluated, or else asks for that.
    fn deep_children(
        &mut self,
        out: &mut Builder,
        t: Type,
        needs: &mut Vec<Task>,
    ) -> Result<Option<Reduct>, Limit> {
        let (children, height) = (out.arena.children(t).to_vec(), needs.len());
        needs.extend(
            children
                .iter()
                .filter(|&child| !self.normal.contains_key(child))
                .map(|&c| Task::Deep(c)),
        );
        let normals = children.iter().map(|child| self.normal[child]).enumerate();
        (needs.len() == height).then(|| self.row.rewrite(out, t, normals)).transpose()
    }

    /// Rewrites the newest call, which began as `t`, until it is a type that is worth a note of its
    /// own, and ends it. None if it has asked for something first.
    #[inline]
    fn rewrite(
        &mut self,
        out: &mut Builder,
        t: Type,
        needs: &mut Vec<Task>,
    ) -> Result<Option<Reduct>, Limit> {
        let (call, arguments) = self.calls.newest();
        if let Some(place) = call.awaited.take() {
            let head = self.heads[self.evaluated.get(arguments[place as usize].0.0) as usize - 1];
            self.calls.replace_argument(out, place, head);
        }
        loop {
            let (call, arguments) = self.calls.newest();
            let (arguments, known) =
                (arguments.iter().map(|argument| argument.0), known(&self.outcomes, out.arena));
            let found = self.matcher.next(
                (out.arena, out.theory),
                call.family,
                arguments,
                &mut call.tried,
                known,
            );
            let part = |place| self.matcher.parts[place as usize];
            let (place, new) = match found {
                Move::Fire(rule)
                    if !self.matcher.rule(rule).branches || self.calls.intern(out) == t =>
                {
                    if let Some(result) = self.calls.fire(out, &mut self.matcher, rule)? {
                        return Ok(Some(result));
                    }
                    out.tick(|| self.bytes() + size_of_val(&needs[..]))?;
                    continue;
                }
                Move::Operate => return self.calls.operate(out).map(Some),
                Move::Fire(_) | Move::Fail => break,
                Move::Inspect(place) => match self.head(out, part(place), needs) {
                    None => {
                        self.calls.newest().0.awaited =
                            self.matcher.whole(place).is_none().then_some(place);
                        return Ok(None);
                    }
                    Some((_, None)) => break,
                    Some(head) => (place, head),
                },
                Move::Compare(first, second) => {
                    match self.compared(out, (part(first), part(second), Way::Evaluate), needs) {
                        None => return Ok(None),
                        Some(None) => break,
                        // One side at a time: the pair comes up again with the other still to do.
                        Some(Some([(_, None), right])) => (second, right),
                        Some(Some([left, _])) => (first, left),
                    }
                }
            };
            self.calls.replace(out, &self.matcher, place, new)?;
        }
        Ok(Some((self.calls.intern(out), self.calls.end(out)?)))
    }
}

/// What the comparisons so far say of two types.
fn known<'a>(outcomes: &'a Outcomes, arena: &'a Arena) -> impl Fn(Type, Type) -> Known + 'a {
    |s, t| match outcomes.get(arena, (s, t, Way::Evaluate)) {
        Some(Some([(_, None), (_, None)])) => Known::Apart,
        Some(None) => Known::Undecided,
        _ => Known::Nothing,
    }
}

/// Scratch space for the children of a type.
#[derive(Default)]
struct Row {
    types: Vec<Type>,
    proofs: Vec<Proof>,
}

impl Row {
    /// `t` with some of its children rewritten.
    #[inline]
    fn rewrite(
        &mut self,
        out: &mut Builder,
        t: Type,
        new: impl Iterator<Item = (usize, Reduct)>,
    ) -> Result<Reduct, Limit> {
        self.types.clear();
        self.types.extend(out.arena.children(t));
        self.proofs.clear();
        self.proofs.resize(self.types.len(), None);
        new.for_each(|(child, reduct)| (self.types[child], self.proofs[child]) = reduct);
        let proof = out.congruence(t, &self.proofs)?;
        Ok((if proof.is_some() { out.arena.rebuild(t, &self.types) } else { t }, proof))
    }
}
