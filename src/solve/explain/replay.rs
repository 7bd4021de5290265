//! Does a reduction of the machine's again, one step at a time, and proves each.
//!
//! It is a lazy evaluator over the arena's types. Each family application is evaluated once, so a
//! proof is linear in the distinct steps.
//!
//! # Note: meeting the machine's result
//! The machine's result may hold applications that it never needed, and some of those never end:
//! `If c (Loop (Id a)) b`. Their arguments may be further reduced than the replay's, as `Loop a`,
//! because the machine shared them with something that it did need. So where the replay meets two
//! applications of one family that could both take a step, it first compares their arguments.

use super::builder::{Builder, Proof};
use super::matching::{Known, Matcher, Move, Part, Place};
use crate::budget::Limit;
use crate::term::{Facts, Substitution, Type};
use crate::util::{Map, SparseMap, post_order, recycle};

/// A type that another equals, and the proof from the other to it.
type Reduct = (Type, Proof);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Way {
    /// Evaluate both sides, as far as they agree.
    Evaluate,
    /// As in the note above.
    Meet,
}

type Pair = (Type, Type, Way);

#[derive(Clone, Copy)]
enum Outcome {
    Equal(Proof),
    /// The two sides, evaluated far enough to show that they differ.
    Apart([Reduct; 2]),
    Unknown,
}

#[derive(Clone, Copy)]
enum Task {
    /// Evaluate a family application to a shape, a variable or a stuck application.
    Head(Type),
    /// The same, for an application that has been rewritten once.
    Rest(Type, Reduct),
    Compare(Pair),
}

#[derive(Default)]
pub(super) struct Replay {
    /// For each evaluated application, its place in `heads`, from 1.
    evaluated: SparseMap,
    heads: Vec<Reduct>,
    outcomes: Map<Pair, Outcome>,
    /// The applications that are known to be able to take a step.
    movable: SparseMap,
    matcher: Matcher,
    instance: Substitution<SparseMap>,
    types: Vec<Type>,
    proofs: Vec<Proof>,
}

impl Replay {
    pub fn clear(&mut self) {
        if !self.heads.is_empty() || !self.outcomes.is_empty() {
            self.evaluated.clear();
            self.movable.clear();
            self.heads = Vec::new();
            recycle(&mut self.outcomes);
        }
    }

    pub fn bytes(&self) -> usize {
        self.evaluated.bytes() + size_of_val(&self.heads[..]) + self.outcomes.allocation_size()
    }

    /// Proves a type equal to what the machine reduced it to.
    pub fn reduction(&mut self, out: &mut Builder, from: Type, to: Type) -> Result<Proof, Limit> {
        self.prove(out, (from, to, Way::Meet))
    }

    /// Proves two types equal that the machine has found to have one normal form.
    pub fn convergence(&mut self, out: &mut Builder, s: Type, t: Type) -> Result<Proof, Limit> {
        self.prove(out, (s, t, Way::Evaluate))
    }

    fn prove(&mut self, out: &mut Builder, pair: Pair) -> Result<Proof, Limit> {
        post_order(&mut Vec::new(), Task::Compare(pair), |task, needs| {
            match task {
                Task::Head(call) if self.evaluated.get(call.0) != 0 => {}
                Task::Head(call) => self.rewrite(out, call, needs)?,
                Task::Rest(call, (next, first)) => {
                    if let Some((head, rest)) = self.head(out, next, needs) {
                        self.set_head(call, (head, out.chain([first, rest])));
                    }
                }
                Task::Compare(pair) if self.outcome(out, pair).is_some() => {}
                Task::Compare(pair) => {
                    if let Some(outcome) = self.compare(out, pair, needs)? {
                        self.outcomes.insert(pair, outcome);
                    }
                }
            }
            out.tick(|| self.bytes() + size_of_val(&needs[..]))
        })?;
        // Only a trusted family that breaks its promise can take the two routes to two places.
        match self.outcome(out, pair) {
            Some(Outcome::Equal(proof)) => Ok(proof),
            _ => Err(Limit::Steps),
        }
    }

    fn set_head(&mut self, call: Type, head: Reduct) {
        self.heads.push(head);
        self.evaluated.set(call.0, self.heads.len() as u32);
    }

    /// A type's evaluated form, or else asks for it.
    #[inline]
    fn head(&self, out: &Builder, t: Type, needs: &mut Vec<Task>) -> Option<Reduct> {
        match out.arena.family_of(t).map(|_| self.evaluated.get(t.0)) {
            None => Some((t, None)),
            Some(0) => {
                needs.push(Task::Head(t));
                None
            }
            Some(place) => Some(self.heads[place as usize - 1]),
        }
    }

    #[inline]
    fn outcome(&self, out: &Builder, (s, t, way): Pair) -> Option<Outcome> {
        if s == t {
            Some(Outcome::Equal(None))
        } else if !out.arena.holds(s, Facts::ANY) && !out.arena.holds(t, Facts::ANY) {
            Some(Outcome::Apart([(s, None), (t, None)]))
        } else {
            self.outcomes.get(&(s, t, way)).copied()
        }
    }

    /// The outcome for a pair, or else asks for it.
    #[inline]
    fn compared(&self, out: &Builder, pair: Pair, needs: &mut Vec<Task>) -> Option<Outcome> {
        self.outcome(out, pair).or_else(|| {
            needs.push(Task::Compare(pair));
            None
        })
    }

    fn next_move(&mut self, out: &Builder, call: Type) -> Move {
        let mut matcher = std::mem::take(&mut self.matcher);
        let known = |s, t| match self.outcome(out, (s, t, Way::Evaluate)) {
            Some(Outcome::Apart([(_, None), (_, None)])) => Known::Apart,
            Some(Outcome::Unknown | Outcome::Equal(None)) => Known::Undecided,
            _ => Known::Nothing,
        };
        let found = matcher.next(out.arena, out.theory, call, known);
        self.matcher = matcher;
        found
    }

    /// Rewrites an application once: by an equation, or by evaluating a part that one needs.
    fn rewrite(
        &mut self,
        out: &mut Builder,
        call: Type,
        needs: &mut Vec<Task>,
    ) -> Result<(), Limit> {
        let found = self.next_move(out, call);
        let term = |place: Place| self.matcher.places[place as usize].term;
        let (next, proof) = match found {
            Move::Fire(equation) => {
                let data = out.theory.equation(equation);
                self.instance.assign(&data.variables, self.matcher.values.iter().copied());
                let right = self.instance.instantiate(out.arena, data.right)?;
                (right, out.axiom(equation, &mut self.matcher.values)?)
            }
            Move::Inspect(place) => {
                let Some(head) = self.head(out, term(place), needs) else { return Ok(()) };
                self.replace(out, place, head)?
            }
            Move::Compare(first, second) => {
                let pair = (term(first), term(second), Way::Evaluate);
                match self.compared(out, pair, needs) {
                    None => return Ok(()),
                    Some(Outcome::Equal(proof)) => {
                        let proof = out.flip_if(true, proof);
                        self.replace(out, second, (pair.0, proof))?
                    }
                    // One side at a time: the pair comes up again with the other still to do.
                    Some(Outcome::Apart([(_, None), right])) => self.replace(out, second, right)?,
                    Some(Outcome::Apart([left, _])) => self.replace(out, first, left)?,
                    Some(Outcome::Unknown) => (call, None),
                }
            }
            Move::Fail => (call, None),
        };
        let own = needs.len() - 1;
        if proof.is_none() {
            self.set_head(call, (call, None));
        } else if let Some((head, rest)) = self.head(out, next, needs) {
            self.set_head(call, (head, out.chain([proof, rest])));
        } else {
            needs[own] = Task::Rest(call, (next, proof));
        }
        Ok(())
    }

    /// The application that the matcher last saw, with one part replaced.
    fn replace(
        &mut self,
        out: &mut Builder,
        mut place: Place,
        mut new: Reduct,
    ) -> Result<Reduct, Limit> {
        while place != 0 && new.1.is_some() {
            let Part { parent, child, .. } = self.matcher.places[place as usize];
            new = self.with_child(
                out,
                self.matcher.places[parent as usize].term,
                child as usize,
                new,
            )?;
            place = parent;
        }
        Ok(new)
    }

    fn with_child(
        &mut self,
        out: &mut Builder,
        t: Type,
        child: usize,
        new: Reduct,
    ) -> Result<Reduct, Limit> {
        self.types.clear();
        self.types.extend(out.arena.children(t));
        self.proofs.clear();
        self.proofs.resize(self.types.len(), None);
        (self.types[child], self.proofs[child]) = new;
        Ok((out.arena.rebuild(t, &self.types), out.congruence(t, &self.proofs)?))
    }

    /// Whether an application could take a step. Nothing is evaluated to find out.
    fn is_movable(&mut self, out: &Builder, call: Type) -> bool {
        let (mut chain, mut at) = (Vec::new(), call);
        let movable = loop {
            if self.movable.get(at.0) != 0 {
                break true;
            }
            chain.push(at);
            match self.next_move(out, at) {
                Move::Inspect(place) => at = self.matcher.places[place as usize].term,
                found => break matches!(found, Move::Fire(_)),
            }
            if let Some(place) = self.evaluated.get(at.0).checked_sub(1) {
                break self.heads[place as usize].1.is_some();
            }
        };
        chain.into_iter().filter(|_| movable).for_each(|t| self.movable.set(t.0, 1));
        movable
    }

    /// None if it has asked for something first.
    fn compare(
        &mut self,
        out: &mut Builder,
        pair: Pair,
        needs: &mut Vec<Task>,
    ) -> Result<Option<Outcome>, Limit> {
        let (s, t, way) = pair;
        let same_family = |out: &Builder, s, t| {
            out.arena.family_of(s).is_some_and(|f| out.arena.family_of(t) == Some(f))
        };
        if way == Way::Meet
            && same_family(out, s, t)
            && self.is_movable(out, s)
            && self.is_movable(out, t)
        {
            match self.compare_children(out, pair, needs)? {
                Some(Outcome::Apart(_) | Outcome::Unknown) => {}
                equal_or_waiting => return Ok(equal_or_waiting),
            }
        }
        let Some((left, there)) = self.head(out, s, needs) else { return Ok(None) };
        let Some((right, back)) = self.head(out, t, needs) else { return Ok(None) };
        let is_known = |t: Type| !out.arena.is_variable(t) && out.arena.family_of(t).is_none();
        let outcome = if left == right {
            Some(Outcome::Equal(None))
        } else if out.arena.halves(left).and(out.arena.halves(right)).is_some() {
            self.compare_children(out, (left, right, way), needs)?
        } else if same_family(out, left, right) {
            let outcome = self.compare_children(out, (left, right, Way::Meet), needs)?;
            outcome.map(|o| if let Outcome::Apart(_) = o { Outcome::Unknown } else { o })
        } else if is_known(left) && is_known(right) {
            Some(Outcome::Apart([(left, None), (right, None)]))
        } else {
            Some(Outcome::Unknown)
        };
        Ok(outcome.map(|outcome| match outcome {
            Outcome::Equal(middle) => {
                let back = out.flip_if(true, back);
                Outcome::Equal(out.chain([there, middle, back]))
            }
            Outcome::Apart([(s, c), (t, d)]) => {
                Outcome::Apart([(s, out.chain([there, c])), (t, out.chain([back, d]))])
            }
            Outcome::Unknown => Outcome::Unknown,
        }))
    }

    /// Compares two types with one head, child by child, up to the first that is not equal.
    fn compare_children(
        &mut self,
        out: &mut Builder,
        (s, t, way): Pair,
        needs: &mut Vec<Task>,
    ) -> Result<Option<Outcome>, Limit> {
        self.proofs.clear();
        for child in 0..out.arena.children(s).len() {
            let pair = (out.arena.children(s)[child], out.arena.children(t)[child], way);
            match self.compared(out, pair, needs) {
                Some(Outcome::Equal(proof)) => self.proofs.push(proof),
                Some(Outcome::Apart([left, right])) => {
                    let left = self.with_child(out, s, child, left)?;
                    return Ok(Some(Outcome::Apart([
                        left,
                        self.with_child(out, t, child, right)?,
                    ])));
                }
                unknown_or_waiting => return Ok(unknown_or_waiting),
            }
        }
        out.congruence(s, &self.proofs).map(|proof| Some(Outcome::Equal(proof)))
    }
}
