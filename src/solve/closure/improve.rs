//! Injectivity: guesses at the arguments of stuck calls, made while wanteds are assumed.
//!
//! A guess only ever fills in a flexible variable, a built-in call on one, or a stuck injective
//! call. One that leads to a contradiction is taken back, so injectivity neither proves nor refutes.
//! Loopy guesses (`F ?x ~ [?x]` with `F [a] = [F a]`) are cut as loopy Top steps are.
//!
//! # Note: which guess comes first
//! Nothing proves `a ~ b` from the given `I a ~ I b`, so the wanted `I ?x ~ I a` could bind `?x`
//! to either. The first guess to fill a variable wins, and they are made in this order: between
//! two calls that a wanted equates; then with calls that the wanteds mention; then with other
//! calls; then from the family's equations. What the givens alone make equal suggests nothing.
//!
//! Between two guesses of one rank, the order of the equalities decides. So the loser is reported
//! as a *rival*, and if the query stays stuck it is tried again with that one first.

use super::face::Closure;
use super::graph::Graph;
use super::halt::Halt;
use super::loopy::may_unfold;
use super::node::{Birth, Id, Reason, flag};
use crate::budget::{Limit, effort};
use crate::solve::env::Env;
use crate::term::{Facts, Family, Substitution, Type, View};
use crate::theory::{Equation, Mode, Search, Shape};
use crate::util::{Map, Set};

/// In a class with more calls of one family than this, each is compared only with the first.
const ALL_PAIRS: usize = 16;
/// How many members of a class are looked at for one guess. It is only a guess, so missing some
/// does no harm.
const GLANCE: usize = 64;

/// What a guess comes from: two calls, or one call twice if it is from an equation.
pub(crate) type Source = [Type; 2];

/// Types that some nodes must equal, on account of a call.
struct Guess {
    call: Id,
    source: Source,
    pairs: Vec<(Id, Type)>,
    /// The lowest goes first. See the note above.
    rank: u8,
    /// It rests on a shape that the solver made.
    suspect: bool,
    depth: u32,
}

const BY_EQUATION: u8 = 3;

/// How an equation's right side fits a class.
#[derive(Default)]
struct Fit {
    values: Map<Type, Id>,
    /// Each application of an injective family in it, with a stuck one that it stands against.
    calls: Vec<(Id, Type)>,
    /// It used a shape that the solver made.
    made: bool,
    /// It used something that the givens alone do not show.
    new: bool,
}

/// Makes the guesses of one trial.
pub(crate) struct Improver<'a> {
    closure: &'a mut Closure,
    /// The trial's first merge.
    since: usize,
    /// Whether a guess may decide a variable; none for one that is bound already.
    may_fill: &'a dyn Fn(Type) -> Option<bool>,
    /// The parts of the wanteds that hold a family.
    mentioned: Set<Type>,
    /// The pairs of calls that have been compared.
    compared: Set<(Id, Id)>,
    /// The calls that an equation has been fitted to.
    answered: Set<Id>,
    /// The best rank among the guesses that have filled something in.
    winning: u8,
    /// Each guess that came too late, with its rank.
    losers: Vec<(u8, Source)>,
}

impl<'a> Improver<'a> {
    pub fn new(
        closure: &'a mut Closure,
        since: usize,
        may_fill: &'a dyn Fn(Type) -> Option<bool>,
    ) -> Improver<'a> {
        let (mentioned, compared, answered, losers) = Default::default();
        Improver {
            closure,
            since,
            may_fill,
            mentioned,
            compared,
            answered,
            winning: u8::MAX,
            losers,
        }
    }

    /// Uses injectivity until it gives nothing new, and returns the rivals. `wanteds` are the pairs
    /// that the trial has assumed. The closure is saturated before and after.
    pub fn run(
        mut self,
        env: &mut Env,
        wanteds: &[[Id; 2]],
        favourite: Option<Source>,
    ) -> Result<Vec<Source>, Limit> {
        let sides = wanteds.iter().flatten().map(|&side| self.closure.graph().term(side));
        self.mentioned.extend(env.arena.parts(sides, |t| env.arena.holds(t, Facts::FAMILY)));
        let (graph, mut guesses) = (self.closure.graph(), Vec::new());
        let favourite = favourite.map(|source| source.map(|call| graph.lookup(call)));
        let favourite = favourite.filter(|&[a, b]| a != 0 && graph.find(a) == graph.find(b));
        if let Some([call, _]) = favourite.filter(|[a, b]| a == b) {
            guesses.extend(self.by_equation(env, Family(graph.head(env.arena, call)), call)?);
        }
        for &[a, b] in favourite.iter().chain(wanteds) {
            guesses.extend(self.between(env, a, b, 0));
        }
        self.try_guesses(env, &guesses)?;
        while self.closure.is_improvable() {
            let guesses = self.next_guesses(env)?;
            let guesses = self.cut_loopy(env, guesses)?;
            self.try_guesses(env, &guesses)?;
        }
        Ok(self
            .losers
            .iter()
            .filter(|loser| loser.0 == self.winning)
            .map(|loser| loser.1)
            .collect())
    }

    fn next_guesses(&mut self, env: &mut Env) -> Result<Vec<Guess>, Limit> {
        let mut calls = std::mem::take(&mut self.closure.classes.queues.improvable);
        calls.sort_unstable();
        calls.dedup();
        let (mut guesses, mut classes) = (Vec::new(), Set::default());
        for call in calls {
            let graph = self.closure.graph();
            let family = Family(graph.head(env.arena, call));
            let waiting = graph.nodes[call].state().may_fire();
            if classes.insert((family, graph.find(call))) {
                self.among_peers(env, family, call, &mut guesses)?;
            }
            if waiting && !self.answered.contains(&call) {
                guesses.extend(self.by_equation(env, family, call)?);
            }
            self.closure.classes.tick(env.arena)?;
        }
        guesses.sort_by_key(|guess| guess.rank);
        Ok(guesses)
    }

    /// Compares the calls of a family in one class. One that has been rewritten counts only if a
    /// wanted mentions it, as the machine leaves no trace of the others.
    fn among_peers(
        &mut self,
        env: &mut Env,
        family: Family,
        call: Id,
        guesses: &mut Vec<Guess>,
    ) -> Result<(), Limit> {
        let (graph, mut peers) = (self.closure.graph(), Vec::new());
        for peer in graph.ring(graph.class(call).calls) {
            let mentioned = self.mentioned.contains(&graph.term(peer));
            let counts = mentioned || graph.nodes[peer].state().is_stuck();
            if counts && graph.head(env.arena, peer) == family.0 {
                peers.push((u8::from(!mentioned), peer));
            }
            env.arena.meter.spend(effort::VISIT)?;
        }
        peers.sort_unstable();
        let anchors = if peers.len() <= ALL_PAIRS { peers.len() } else { 1 };
        for (place, &(first_rank, first)) in peers.iter().enumerate().take(anchors) {
            for &(rank, peer) in &peers[place + 1..] {
                guesses.extend(self.between(env, first, peer, first_rank + rank));
            }
        }
        Ok(())
    }

    /// From `F s ~ F t`, the injective arguments of `s` and `t`.
    fn between(&mut self, env: &Env, a: Id, b: Id, rank: u8) -> Option<Guess> {
        let graph = self.closure.graph();
        let pairs = injective_arguments(graph, env, a, b).map(|(s, t)| (s, graph.term(t)));
        let pairs: Vec<_> = pairs.collect();
        let useful = !pairs.is_empty() && graph.is_new(a, b, self.since);
        let source = [a, b].map(|call| graph.term(call));
        let guess = Guess { call: a, source, pairs, rank, suspect: false, depth: graph.depth(a) };
        (useful && self.compared.insert((a.min(b), a.max(b)))).then_some(guess)
    }

    /// From `F s ~ t` and the one equation that can give `t`, its injective patterns.
    fn by_equation(
        &mut self,
        env: &mut Env,
        family: Family,
        call: Id,
    ) -> Result<Option<Guess>, Limit> {
        let (graph, family) = (self.closure.graph(), env.theory.family(family));
        // In a closed family only the first equation that might give the result will do.
        let (mode, most) = if family.closed { (Mode::Unify, 1) } else { (Mode::Match, usize::MAX) };
        let mut search = Search::default();
        search.start(family.by_result, [call].into_iter(), mode, None);
        let next = || search.next(&env.theory.index, |id| graph.shape(id));
        let mut candidates: Vec<Equation> = std::iter::from_fn(next).collect();
        candidates.sort_unstable();
        let mut blockers: Vec<Id> = search.blockers.iter().map(|&(_, id)| id).collect();
        let mut fits = candidates.iter().take(most).filter_map(|&equation| {
            let data = env.theory.equation(equation);
            self.fit(env, data.right, call, &mut blockers).map(|fit| (data, fit))
        });
        // The checks make all the equations that fit agree, but a trusted family has had none.
        let found =
            fits.next().filter(|(_, fit)| fit.new && !(family.trusted && fits.next().is_some()));
        let Some((data, Fit { values, calls, made, .. })) = found else {
            blockers.into_iter().for_each(|id| _ = self.closure.classes.graph.add_use(id, call));
            return Ok(None);
        };
        let value =
            |v: &Type| values.get(v).map_or_else(|| env.arena.fresh(), |&id| graph.term(id));
        let mut instance = <Substitution>::default();
        instance.assign(&data.variables, data.variables.iter().map(value));
        let (arguments, patterns) = (graph.children(call), env.arena.children(data.left));
        let injective = family.injective.iter().map(|&i| (arguments[i], patterns[i]));
        let mut pairs: Vec<(Id, Type)> = injective.chain(calls).collect();
        for (_, pattern) in &mut pairs {
            *pattern = instance.instantiate(env.arena, *pattern)?;
        }
        self.answered.insert(call);
        let (source, depth) = ([graph.term(call); 2], graph.depth(call));
        Ok(Some(Guess { call, source, pairs, rank: BY_EQUATION, suspect: made, depth }))
    }

    /// Matches a right side, in which a family application fits anything, against a class.
    fn fit(&self, env: &Env, right: Type, call: Id, blockers: &mut Vec<Id>) -> Option<Fit> {
        let (graph, mut fit, mut seen) = (self.closure.graph(), Fit::default(), Set::default());
        // A right side with no shape tests nothing, so any news of the call's class will do.
        let mut members =
            graph.ring(graph.class(call).calls).take(GLANCE).chain([graph.face(call)]);
        fit.new =
            env.arena.is_variable(right) && members.any(|id| graph.is_new(call, id, self.since));
        let mut pending = vec![(right, call)];
        while let Some((pattern, node)) = pending.pop() {
            match (env.arena.view(pattern), graph.shape(node)) {
                (View::Family(family, _), _) => {
                    let is_peer = |&id: &Id| {
                        id != call
                            && graph.head(env.arena, id) == family.0
                            && graph.nodes[id].state().is_stuck()
                    };
                    let injective = !env.theory.family(family).injective.is_empty();
                    let peer = graph
                        .ring(graph.class(node).calls)
                        .take(GLANCE)
                        .filter(is_peer)
                        .min()
                        .filter(|_| injective);
                    fit.calls.extend(peer.map(|peer| (peer, pattern)));
                    continue;
                }
                (View::Rigid, _) => {
                    let first = *fit.values.entry(pattern).or_insert(node);
                    if graph.find(first) != graph.find(node) {
                        blockers.extend([first, node]);
                        return None;
                    }
                    fit.new |= graph.is_new(first, node, self.since);
                    continue;
                }
                (View::Apply(f, x), Shape::Apply(g, y)) => {
                    if seen.insert((pattern, graph.find(node))) {
                        pending.extend([(f, g), (x, y)]);
                    }
                }
                (_, Shape::Constructor(c)) if c == pattern => {}
                (_, shape) => {
                    blockers.extend(matches!(shape, Shape::Variable).then_some(node));
                    return None;
                }
            }
            fit.made |= graph.nodes[graph.face(node)].has(flag::MADE);
            fit.new |= graph.is_new(node, graph.face(node), self.since);
        }
        Some(fit)
    }

    fn cut_loopy(&mut self, env: &mut Env, mut guesses: Vec<Guess>) -> Result<Vec<Guess>, Limit> {
        let Closure { classes, loops, .. } = self.closure;
        guesses.iter_mut().for_each(|g| g.suspect = g.suspect && !loops.spend_credit(g.depth));
        let suspects: Vec<Id> = guesses.iter().filter(|g| g.suspect).map(|g| g.call).collect();
        if !suspects.is_empty() {
            loops.find_cycles(&classes.graph, env.arena, &suspects, true)?;
        }
        guesses.retain_mut(|guess| {
            if !guess.suspect || !loops.is_on_cycle(&classes.graph, guess.call) {
                return true;
            }
            guess.depth += 1;
            may_unfold(&mut classes.graph, guess.depth - 1, env.options.unfold)
        });
        Ok(guesses)
    }

    /// Assumes the guesses, all at once or else by halves, but for those that contradict.
    fn try_guesses(&mut self, env: &mut Env, guesses: &[Guess]) -> Result<(), Limit> {
        let mut improvable = std::mem::take(&mut self.closure.classes.queues.improvable);
        let mut batches = vec![guesses];
        while let Some(batch) = batches.pop() {
            let snapshot = self.closure.snapshot();
            let assumed = batch.iter().try_for_each(|guess| self.assume(env, guess));
            if Halt::catch(assumed.and_then(|()| self.closure.saturate(env)))?.is_some() {
                improvable.append(&mut self.closure.classes.queues.improvable);
                continue;
            }
            self.closure.rollback(&snapshot);
            self.closure.begin_trial();
            if batch.len() > 1 {
                let (first, second) = batch.split_at(batch.len() / 2);
                batches.extend([second, first]);
            } else {
                batch.iter().for_each(|guess| self.lose(env, guess));
            }
        }
        self.closure.classes.queues.improvable = improvable;
        Ok(())
    }

    fn assume(&mut self, env: &mut Env, guess: &Guess) -> Result<(), Halt> {
        let (graph, mut pending) = (&mut self.closure.classes.graph, Vec::new());
        for &(node, t) in guess.pairs.iter().rev() {
            pending
                .push((node, graph.add(env.arena, t, Birth { made: true, depth: guess.depth })?));
        }
        // The call's own steps go on from the guess's depth.
        graph.set_depth(guess.call, guess.depth);
        let mut seen = Set::default();
        while let Some((a, b)) = pending.pop() {
            let graph = self.closure.graph();
            if graph.find(a) == graph.find(b) || !seen.insert((graph.find(a), graph.find(b))) {
                continue;
            }
            pending.extend(injective_arguments(graph, env, a, b));
            match (graph.halves(a).zip(graph.halves(b)), graph.class(a).shape, graph.class(b).shape)
            {
                (Some((s, t)), ..) => pending.extend([(s[0], t[0]), (s[1], t[1])]),
                (None, s, t) if graph.are_alike(a, b) => {
                    pending.push((graph.children(s)[0], graph.children(t)[0]))
                }
                (None, s @ 1.., t @ 1..) => return Err(Halt::Clash(s, t)),
                _ if self.is_open(env, a) || self.is_open(env, b) => {
                    self.closure.classes.unite(env, a, b, Reason::Improvement)?;
                    self.winning = self.winning.min(guess.rank);
                }
                _ => self.lose(env, guess),
            }
            self.closure.classes.tick(env.arena)?;
        }
        Ok(())
    }

    /// Notes that a guess could not be made in full, if another may have been in its way.
    fn lose(&mut self, env: &Env, guess: &Guess) {
        if guess.source.iter().any(|&call| env.arena.holds(call, Facts::FLEXIBLE)) {
            self.losers.push((guess.rank, guess.source));
        }
    }

    /// Whether the class of `id` is one that a guess may fill in.
    fn is_open(&self, env: &Env, id: Id) -> bool {
        let (graph, class) = (self.closure.graph(), self.closure.graph().class(id));
        let mut variables = graph
            .ring(class.variables)
            .take(GLANCE)
            .filter_map(|v| (self.may_fill)(graph.term(v)))
            .peekable();
        let injective =
            |call: Id| !env.theory.family(Family(graph.head(env.arena, call))).injective.is_empty();
        // A built-in family's result may decide its variables, as in `?x + 1 ~ 3`.
        let solvable = |call: Id| {
            let term = graph.term(call);
            env.arena.as_operation(term).is_some() && {
                let held = env.arena.variables([term], Facts::FLEXIBLE);
                held.into_iter().filter_map(self.may_fill).reduce(|a, b| a && b) == Some(true)
            }
        };
        class.shape == 0
            && class.rigid == 0
            && (variables.peek().is_some()
                || graph.stuck_calls(id).any(injective)
                || graph.stuck_calls(id).take(GLANCE).any(solvable))
            && variables.all(|may_fill| may_fill)
    }
}

/// If two nodes are calls of one family, the pairs of their injective arguments.
fn injective_arguments(graph: &Graph, env: &Env, a: Id, b: Id) -> impl Iterator<Item = (Id, Id)> {
    let [f, g] = [a, b].map(|id| env.arena.family_of(graph.term(id)));
    let places = f.filter(|_| f == g).map_or(&[][..], |f| &env.theory.family(f).injective);
    places.iter().map(move |&i| (graph.children(a)[i], graph.children(b)[i]))
}
