//! Turns a contradiction in the closure into a conflict: two types, and the inputs that led there.

use super::Run;
use super::closure::{Halt, Id, Reason, flag};
use crate::answer::{Conflict, Input};
use crate::budget::Limit;
use crate::query::{Equality, Implication};
use crate::reduce::Machine;
use crate::term::{Facts, Type};
use crate::theory::Unifier;
use crate::util::Set;

/// How many merges are searched for what forced one binding.
const MERGES_PER_BINDING: usize = 32;

impl Run<'_> {
    /// The conflict, and whether an assumed wanted had a part in it.
    pub(super) fn blame(
        &mut self,
        halt: Halt,
        mut within: Implication,
    ) -> Result<(Conflict, bool), Limit> {
        let cycle = matches!(halt, Halt::Cycle(_));
        let (left, right, pairs) = match halt {
            Halt::Limit(limit) => return Err(limit),
            Halt::Clash(s, t) => (self.closure.term(s), self.closure.term(t), vec![(s, t)]),
            Halt::Cycle(steps) => self.spell_cycle(steps),
        };
        let mut inputs = self.inputs_behind(pairs, usize::MAX)?;
        if inputs.iter().all(|input| matches!(input, Input::Equation(_))) {
            // The equations alone made an infinite type: a family like `Ones = Cons 1 Ones`.
            return Err(Limit::Steps);
        }
        let mut refuted = false;
        for &input in inputs.iter().filter(|input| matches!(input, Input::Wanted(_))) {
            within = within.max(self.equality(input).map_or(within, |wanted| wanted.within));
            refuted = true;
        }
        self.add_causes_of_bindings(&mut inputs);
        inputs.sort_unstable();
        inputs.dedup();
        let tag = |input: Input| match input {
            Input::Equation(equation) => self.env.theory.equation(equation).tag,
            _ => self.equality(input).map_or(0, |equality| equality.tag),
        };
        let causes = inputs.into_iter().map(|input| (input, tag(input))).collect();
        Ok((Conflict { left, right, cycle, within, causes }, refuted))
    }

    pub(super) fn equality(&self, input: Input) -> Option<Equality> {
        match input {
            Input::Given(given) => given.find(self.scoped, self.query).copied(),
            Input::Wanted(wanted) => self.query.wanteds().get(wanted.index()).copied(),
            Input::Equation(_) => None,
        }
    }

    /// A type on the cycle, the larger type that it equals, and the equalities that close it.
    fn spell_cycle(&mut self, mut steps: Vec<(Id, Id)>) -> (Type, Type, Vec<(Id, Id)>) {
        let closure = &*self.closure;
        let leaf = steps.iter().position(|&(_, half)| !closure.nodes[half].has(flag::APPLY));
        steps.rotate_left(leaf.map_or(0, |place| place + 1));
        let left = closure.term(steps[steps.len() - 1].1);
        let right = steps.iter().rev().fold(left, |inner, &(shape, half)| {
            let kids = closure.nodes[shape].kids;
            let [function, argument] =
                kids.map(|kid| if kid == half { inner } else { closure.term(kid) });
            self.env.arena.apply(function, argument)
        });
        let next_shapes = steps.iter().cycle().skip(1).map(|&(shape, _)| shape);
        (left, right, steps.iter().map(|&(_, half)| half).zip(next_shapes).collect())
    }

    /// The inputs that make these pairs equal, as far as `most` merges show.
    fn inputs_behind(
        &mut self,
        mut pairs: Vec<(Id, Id)>,
        mut most: usize,
    ) -> Result<Vec<Input>, Limit> {
        let (closure, exact) = (&*self.closure, most == usize::MAX);
        let (mut explained, mut inputs, mut reductions) =
            (Unifier::default(), Vec::new(), Vec::new());
        while let Some((a, b)) = pairs.pop().filter(|_| most > 0) {
            if explained.find(a) == explained.find(b) {
                continue;
            }
            let bridge = closure.bridge(a, b);
            pairs.extend([(a, bridge.near), (bridge.far, b)]);
            self.env.arena.tick()?;
            if !explained.join(bridge.near, bridge.far) {
                continue;
            }
            most -= 1;
            closure.premises(bridge.merge, &mut pairs);
            let merge = &closure.merges[bridge.merge as usize];
            match merge.reason {
                Reason::Given(given, _) => inputs.push(Input::Given(given)),
                Reason::Wanted(wanted) => inputs.push(Input::Wanted(wanted)),
                Reason::Top(firing) => inputs.push(Input::Equation(closure.firing(firing).0)),
                Reason::Machine(demand) if exact => {
                    reductions.push((closure.term(merge.ends[0]), demand))
                }
                _ => {}
            }
        }
        if !reductions.is_empty() {
            // Running them again is not charged to the query, though it has a budget like it.
            let steps = std::mem::take(&mut self.env.arena.meter.steps);
            let fired = Machine::equations_used(self.env.arena, self.env.theory, reductions)?;
            inputs.extend(fired.into_iter().map(Input::Equation));
            self.env.arena.meter.steps = steps;
        }
        Ok(inputs)
    }

    /// What makes a variable equal to the member that names its class.
    pub(super) fn causes_of_binding(
        &mut self,
        variable: Id,
        name: Id,
    ) -> Result<Vec<Input>, Limit> {
        self.inputs_behind(vec![(variable, name)], MERGES_PER_BINDING)
    }

    /// An inner implication sees the outer bindings applied, so add the wanteds that forced them.
    fn add_causes_of_bindings(&self, inputs: &mut Vec<Input>) {
        let (causes, arena) = (&self.scratch.bindings.causes, &*self.env.arena);
        let (mut seen, mut pending, mut next) = (Set::default(), Vec::new(), 0);
        while let Some(&input) = inputs.get(next).filter(|_| !causes.is_empty()) {
            pending.extend(self.equality(input).into_iter().flat_map(|e| [e.left, e.right]));
            while let Some(t) = pending.pop() {
                if arena.holds(t, Facts::FLEXIBLE) && seen.insert(t) {
                    pending.extend(arena.children(t));
                    inputs.extend(causes.get(&t).into_iter().flatten());
                }
            }
            next += 1;
        }
    }
}
