//! Injectivity: guesses that cannot be wrong, made while wanteds are assumed.
//!
//! They only ever fill in a flexible variable or a stuck injective call, and a guess that leads to
//! a contradiction is taken back, so injectivity neither proves nor refutes. Loopy guesses
//! (`F ?x ~ [?x]` with `F [a] = [F a]`) are cut as loopy Top steps are.

use super::{Birth, Closure, Env, Halt, Id, Reason, flag};
use crate::term::{Family, Substitution, Type, View};
use crate::theory::{Equation, Mode, Search, Shape};
use crate::util::{Map, Set};

/// Types that a call's injective arguments must equal.
struct Guess {
    call: Id,
    pairs: Vec<(Id, Type)>,
    /// It rests on a shape that the solver made.
    suspect: bool,
    depth: u32,
}

/// What earlier rounds have seen.
#[derive(Default)]
struct Rounds {
    /// A stuck call of each injective family in each class.
    firsts: Map<(Family, Id), Id>,
    /// The calls that an equation has been tried on.
    answered: Set<Id>,
}

impl Closure {
    /// Uses injectivity until it gives nothing new. The closure is saturated before and after.
    pub fn improve(&mut self, env: &mut Env) -> Result<(), Halt> {
        let mut rounds = Rounds::default();
        while !self.queues.improvable.is_empty() {
            let mut calls = std::mem::take(&mut self.queues.improvable);
            calls.sort_unstable();
            calls.dedup();
            calls.retain(|&call| !self.nodes[call].has(flag::SPENT));
            let mut guesses = Vec::new();
            for call in calls {
                self.guess_from_calls(env, &mut rounds, call, &mut guesses);
                if !rounds.answered.contains(&call) {
                    let guess = self.guess_from_equation(env, call)?;
                    rounds.answered.extend(guess.as_ref().map(|_| call));
                    guesses.extend(guess);
                }
                self.tick(env.arena)?;
            }
            self.cut_loopy_guesses(env, &mut guesses)?;
            self.try_guesses(env, &guesses)?;
        }
        Ok(())
    }

    /// From `F s ~ F t`, the injective arguments of `s` and `t`. The first call of a family to
    /// be seen in a class is compared with all the others, and each later one with that first.
    fn guess_from_calls(&self, env: &Env, rounds: &mut Rounds, call: Id, guesses: &mut Vec<Guess>) {
        let Some(family) = env.arena.family_of(self.term(call)) else { return };
        let guess = |other: Id| {
            let (ours, theirs) = (self.children(call), self.children(other));
            let injective = env.theory.family(family).injective.iter();
            let pairs = injective.map(|&i| (ours[i], self.term(theirs[i]))).collect();
            Guess { call, pairs, suspect: false, depth: self.depth(call) }
        };
        match rounds.firsts.try_insert((family, self.find(call)), call) {
            Ok(_) => {
                let is_peer =
                    |&id: &Id| id != call && env.arena.family_of(self.term(id)) == Some(family);
                guesses.extend(self.ring(self.class(call).calls).filter(is_peer).map(guess));
            }
            Err(seen) => {
                guesses.extend(Some(*seen.entry.get()).filter(|&first| first != call).map(guess))
            }
        }
    }

    /// From `F s ~ t` and the one equation that can give `t`, its injective patterns.
    fn guess_from_equation(&mut self, env: &mut Env, call: Id) -> Result<Option<Guess>, Halt> {
        let Some(family) = env.arena.family_of(self.term(call)).map(|f| env.theory.family(f))
        else {
            return Ok(None);
        };
        // In a closed family only the first equation that might give the result will do.
        let mode = if family.closed { Mode::Unify } else { Mode::Match };
        let mut search = Search::default();
        search.start(family.by_result, [call].into_iter(), mode, None);
        let next = || search.next(&env.theory.index, |id| self.shape(id));
        let mut candidates: Vec<Equation> = std::iter::from_fn(next).collect();
        candidates.sort_unstable();
        let mut blockers: Vec<Id> = search.blockers.iter().map(|&(_, id)| id).collect();
        for &equation in candidates.iter().take(if family.closed { 1 } else { usize::MAX }) {
            let data = env.theory.equation(equation);
            let Some((values, suspect)) = self.match_result(env, data.right, call, &mut blockers)
            else {
                continue;
            };
            let value =
                |v: &Type| values.get(v).map_or_else(|| env.arena.fresh(), |&id| self.term(id));
            let mut instance = <Substitution>::default();
            instance.assign(&data.variables, data.variables.iter().map(value));
            let mut pairs = Vec::new();
            for &i in &family.injective {
                let pattern = env.arena.children(data.left)[i];
                pairs.push((self.children(call)[i], instance.instantiate(env.arena, pattern)?));
            }
            return Ok(Some(Guess { call, pairs, suspect, depth: self.depth(call) }));
        }
        for blocker in blockers {
            self.add_use(blocker, call);
        }
        Ok(None)
    }

    /// Matches a right side, in which a family application fits anything, against a class. Also
    /// says whether that used a shape that the solver made.
    fn match_result(
        &self,
        env: &Env,
        right: Type,
        call: Id,
        blockers: &mut Vec<Id>,
    ) -> Option<(Map<Type, Id>, bool)> {
        let (mut values, mut seen, mut made) = (Map::default(), Set::default(), false);
        let mut pending = vec![(right, call)];
        while let Some((pattern, node)) = pending.pop() {
            match (env.arena.view(pattern), self.shape(node)) {
                (View::Family(..), _) => continue,
                (View::Rigid, _) => {
                    let first = *values.entry(pattern).or_insert(node);
                    if self.find(first) == self.find(node) {
                        continue;
                    }
                    blockers.extend([first, node]);
                    return None;
                }
                (View::Apply(f, x), Shape::Apply(g, y))
                    if seen.insert((pattern, self.find(node))) =>
                {
                    pending.extend([(f, g), (x, y)]);
                }
                (View::Apply(..), Shape::Apply(..)) => {}
                (_, Shape::Constructor(c)) if c == pattern => {}
                (_, shape) => {
                    blockers.extend(matches!(shape, Shape::Variable).then_some(node));
                    return None;
                }
            }
            made |= self.nodes[self.class(node).shape].has(flag::MADE);
        }
        Some((values, made))
    }

    fn cut_loopy_guesses(&mut self, env: &mut Env, guesses: &mut Vec<Guess>) -> Result<(), Halt> {
        guesses.iter_mut().for_each(|guess| guess.suspect &= !self.spend_credit(guess.depth));
        let suspects: Vec<Id> = guesses.iter().filter(|g| g.suspect).map(|g| g.call).collect();
        if !suspects.is_empty() {
            self.find_cycles(env.arena, &suspects, true)?;
        }
        let before = guesses.len();
        guesses.retain_mut(|guess| {
            let loopy = guess.suspect && self.is_on_cycle(guess.call);
            guess.depth += u32::from(loopy);
            !loopy || guess.depth <= env.options.unfold
        });
        self.counts.cuts += (before - guesses.len()) as u32;
        Ok(())
    }

    /// Assumes the guesses, all at once or else by halves, but for those that contradict.
    fn try_guesses(&mut self, env: &mut Env, guesses: &[Guess]) -> Result<(), Halt> {
        let (mut batches, mut improvable) = (vec![guesses], Vec::new());
        while let Some(batch) = batches.pop() {
            let snapshot = self.snapshot();
            let assumed = batch.iter().try_for_each(|guess| self.assume_guess(env, guess));
            match assumed.and_then(|()| self.saturate(env)) {
                Ok(()) => improvable.append(&mut self.queues.improvable),
                Err(Halt::Limit(limit)) => return Err(limit.into()),
                Err(_) => {
                    self.rollback(&snapshot);
                    if batch.len() > 1 {
                        let (first, second) = batch.split_at(batch.len() / 2);
                        batches.extend([second, first]);
                    }
                }
            }
        }
        self.queues.improvable = improvable;
        Ok(())
    }

    fn assume_guess(&mut self, env: &mut Env, guess: &Guess) -> Result<(), Halt> {
        let mut pending = Vec::new();
        for &(argument, t) in &guess.pairs {
            pending.push((
                argument,
                self.add(env.arena, t, Birth { flags: flag::MADE, depth: guess.depth })?,
            ));
        }
        // The call's own steps go on from the guess's depth.
        self.set_depth(guess.call, guess.depth);
        let mut seen = Set::default();
        while let Some((a, b)) = pending.pop() {
            if self.find(a) == self.find(b) || !seen.insert((self.find(a), self.find(b))) {
                continue;
            }
            match (self.halves(a).zip(self.halves(b)), self.class(a).shape, self.class(b).shape) {
                (Some((s, t)), ..) => pending.extend([(s[0], t[0]), (s[1], t[1])]),
                (None, s @ 1.., t @ 1..) => return Err(Halt::Clash(s, t)),
                _ if self.is_open(env, a) || self.is_open(env, b) => {
                    self.unite(env, a, b, Reason::Improvement)?;
                }
                _ => {}
            }
            self.tick(env.arena)?;
        }
        Ok(())
    }

    /// Whether the class of `id` is one that a guess may fill in.
    fn is_open(&self, env: &Env, id: Id) -> bool {
        let class = self.class(id);
        let flexible = |variable: Id| env.arena.is_flexible(self.term(variable));
        let injective = |call: Id| self.nodes[call].has(flag::INJECTIVE);
        class.shape == 0
            && class.rigid == 0
            && (self.ring(class.variables).any(flexible) || self.ring(class.calls).any(injective))
    }
}
