//! Turns a contradiction in the closure into a conflict: two types, and the inputs that led there.

use super::builder::Builder;
use super::reductions::Reductions;
use crate::answer::{Conflict, Input};
use crate::budget::Limit;
use crate::evidence::{Evidence, Step};
use crate::query::Implication;
use crate::reduce::Machine;
use crate::solve::arith::Derivation;
use crate::solve::closure::{Graph, Halt, Id, Reason, flag};
use crate::solve::env::Env;
use crate::solve::inputs::Inputs;
use crate::term::{Arena, Type};
use crate::theory::{Equation, Unifier};
use crate::util::{Set, SparseMap};

/// The conflict, as it was found `within` an implication. A binding that played a part is not
/// among its causes.
pub(crate) fn blame(
    graph: &Graph,
    env: &mut Env,
    inputs: &Inputs,
    halt: Halt,
    within: Implication,
) -> Result<Conflict, Limit> {
    let cycle = matches!(halt, Halt::Cycle(_));
    let arithmetic = matches!(halt, Halt::Arithmetic(_) | Halt::Impossible(_));
    let mut derived = Set::default();
    let (left, right, pairs) = match halt {
        Halt::Limit(limit) => return Err(limit),
        Halt::Clash(s, t) => (graph.term(s), graph.term(t), vec![(s, t)]),
        Halt::Cycle(steps) => spell_cycle(graph, env.arena, steps),
        Halt::Impossible(pairs) => last_of(graph, pairs),
        Halt::Arithmetic(derivation) => last_of(graph, premises(graph, derivation, &mut derived)),
    };
    let mut found = inputs_behind(graph, env, pairs, derived)?;
    if found.iter().all(|input| matches!(input, Input::Equation(_))) {
        // The equations alone made an infinite type: a family like `Ones = Cons 1 Ones`.
        return Err(Limit::Steps);
    }
    found.sort_unstable();
    found.dedup();
    let tag = |input: Input| match input {
        Input::Equation(equation) => env.theory.equation(equation).tag,
        _ => inputs.equality(input).map_or(0, |equality| equality.tag),
    };
    let places = found.iter().filter_map(|&input| Some(inputs.equality(input)?.within));
    let inside = places.filter(|&place| inputs.query.extent(within).contains(place));
    let within = inside.max().unwrap_or(within);
    let causes = found.into_iter().map(|input| (input, tag(input))).collect();
    Ok(Conflict { left, right, cycle, arithmetic, within, causes })
}

/// The pairs that a derivation takes from the closure, but for those of the ones already `seen`.
fn premises(graph: &Graph, derivation: Derivation, seen: &mut Set<Derivation>) -> Vec<(Id, Id)> {
    let pairs = graph.derivations().premises(derivation, seen).into_iter();
    pairs.map(|[s, t]| (graph.lookup(s), graph.lookup(t))).collect()
}

/// The two types that were the last to merge for some pairs to be equal, and the pairs.
fn last_of(graph: &Graph, pairs: Vec<(Id, Id)>) -> (Type, Type, Vec<(Id, Id)>) {
    let merges = pairs.iter().filter(|(a, b)| a != b).map(|&(a, b)| graph.bridge(a, b).merge);
    let [left, right] = merges.max().map_or([0; 2], |merge| graph.merges[merge as usize].ends);
    (graph.term(left), graph.term(right), pairs)
}

/// A type on the cycle, the larger type that it equals, and the equalities that close it.
fn spell_cycle(
    graph: &Graph,
    arena: &mut Arena,
    mut steps: Vec<(Id, Id)>,
) -> (Type, Type, Vec<(Id, Id)>) {
    let leaf = steps.iter().position(|&(_, half)| !graph.nodes[half].has(flag::COMPOUND));
    steps.rotate_left(leaf.map_or(0, |place| place + 1));
    let left = graph.term(steps[steps.len() - 1].1);
    let right = steps.iter().rev().fold(left, |inner, &(shape, half)| {
        let image = |&kid: &Id| if kid == half { inner } else { graph.term(kid) };
        arena.rebuild(
            graph.term(shape),
            &graph.children(shape).iter().map(image).collect::<Vec<_>>(),
        )
    });
    let next_shapes = steps.iter().cycle().skip(1).map(|&(shape, _)| shape);
    (left, right, steps.iter().map(|&(_, half)| half).zip(next_shapes).collect())
}

/// The inputs that make these pairs equal.
fn inputs_behind(
    graph: &Graph,
    env: &mut Env,
    mut pairs: Vec<(Id, Id)>,
    mut derived: Set<Derivation>,
) -> Result<Vec<Input>, Limit> {
    let (mut explained, mut inputs, mut rerun) = (Unifier::default(), Vec::new(), None);
    // Doing a reduction again is not charged to the query, though it has a budget like it.
    let steps = std::mem::take(&mut env.arena.meter.steps);
    while let Some((a, b)) = pairs.pop() {
        if explained.find(a) == explained.find(b) {
            continue;
        }
        let bridge = graph.bridge(a, b);
        pairs.extend([(a, bridge.near), (bridge.far, b)]);
        env.arena.tick()?;
        if !explained.join(bridge.near, bridge.far) {
            continue;
        }
        graph.premises(bridge.merge, &mut pairs);
        match graph.merges[bridge.merge as usize].reason {
            Reason::Given(given, _) => inputs.push(Input::Given(given)),
            Reason::Wanted(wanted) => inputs.push(Input::Wanted(wanted)),
            Reason::Top(firing) => inputs.push(Input::Equation(graph.firing(firing).0)),
            Reason::Arithmetic(derivation) => {
                pairs.extend(premises(graph, derivation, &mut derived))
            }
            Reason::Machine { .. } => {
                rerun.get_or_insert_with(Rerun::new).merge(graph, env, bridge.merge, &mut pairs)?;
            }
            _ => {}
        }
    }
    env.arena.meter.steps = steps;
    inputs.extend(rerun.iter().flat_map(Rerun::equations).map(Input::Equation));
    Ok(inputs)
}

/// Finds what the machine's reductions have used, by doing them again.
struct Rerun {
    machine: Machine,
    reductions: Reductions,
    evidence: Evidence,
    refls: SparseMap,
}

impl Rerun {
    fn new() -> Rerun {
        let (reductions, evidence, refls) = Default::default();
        Rerun { machine: Machine::logging(), reductions, evidence, refls }
    }

    /// Appends the pairs that the reduction behind a merge has looked at.
    fn merge(
        &mut self,
        graph: &Graph,
        env: &mut Env,
        merge: u32,
        pairs: &mut Vec<(Id, Id)>,
    ) -> Result<(), Limit> {
        let record = &graph.merges[merge as usize];
        let [from, to] = record.ends.map(|end| graph.term(end));
        // A machine is far faster than a replay, but with other results remembered it may stop at
        // another point.
        if let Reason::Machine { demand, pure: true } = record.reason
            && self.machine.reduce(env.arena, env.theory, None, from, demand)? == to
        {
            return Ok(());
        }
        let (evidence, refls, bindings) =
            (&mut self.evidence, &mut self.refls, &mut Default::default());
        let out = &mut Builder {
            arena: env.arena,
            theory: env.theory,
            bindings,
            evidence,
            refls,
            compact: false,
        };
        self.reductions.merge(out, graph, merge)?;
        pairs.extend(self.reductions.looks.unproved.drain(..).map(|(_, [a, b])| (a, b)));
        Ok(())
    }

    fn equations(&self) -> Set<Equation> {
        let axioms =
            self.evidence.coercions().filter_map(|coercion| match self.evidence.step(coercion) {
                Ok(Step::Axiom(equation, _)) => Some(equation),
                _ => None,
            });
        axioms.chain(self.machine.fired().iter().copied()).collect()
    }
}
