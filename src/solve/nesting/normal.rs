//! Answers `normalise`: the first phase alone, for one equality at a time.

use super::workspace::{Workspace, builder};
use crate::answer::{Answer, Conflict, Input, NormalEquality, Verdict};
use crate::budget::Limit;
use crate::evidence::Step;
use crate::query::{Equality, Implication, Wanted};
use crate::solve::closure::{Closure, Halt, Reason};
use crate::solve::explain::Proof;
use crate::solve::normalise::{Flattener, Split, is_backwards};
use crate::term::{Facts, Type};
use crate::util::Map;

struct Normaliser<'a, 'w> {
    ws: &'a mut Workspace<'w>,
    flattener: Flattener,
    /// Finds clashes and cycles. It holds no assumption between two equalities.
    closure: Closure,
    answer: Answer,
}

pub(crate) fn normalise(ws: &mut Workspace) -> Result<Answer, Limit> {
    let (query, mut answer) =
        (ws.inputs.query, Answer { verdict: Verdict::Normal, ..Answer::default() });
    ws.begin_evidence();
    if ws.env.options.evidence {
        answer.coercions.resize(query.wanteds().len(), None);
    }
    let mut this =
        Normaliser { ws, flattener: Flattener::default(), closure: Closure::default(), answer };
    let mut next = 0;
    while next <= query.implications().len() as u32 {
        let (within, kept) = (Implication(next), this.answer.normal_givens.len());
        next += 1;
        let givens = this.ws.inputs.givens_of(within).map(Input::Given).collect();
        let wanteds = this.ws.inputs.wanteds_of(within).map(Input::Wanted).collect();
        if let Some(conflict) = this.list(givens)? {
            if within == Implication::ROOT {
                return Ok(Answer::refusal(Verdict::Inaccessible, conflict));
            }
            this.answer.normal_givens.truncate(kept);
            this.answer.inaccessible.push(conflict);
            next = query.extent(within).end;
        } else if let Some(conflict) = this.list(wanteds)? {
            return Ok(Answer::refusal(Verdict::Refuted, conflict));
        }
    }
    this.answer.bindings = this.flattener.fresh_variables(this.ws.env.arena);
    Ok(this.answer)
}

impl Normaliser<'_, '_> {
    /// Normalises an implication's givens or its wanteds, up to the first that is contradictory.
    fn list(&mut self, inputs: Vec<Input>) -> Result<Option<Conflict>, Limit> {
        self.flattener.begin_list();
        let mut split = Split::default();
        for origin in inputs {
            let Some(equality) = self.ws.inputs.equality(origin) else { continue };
            split.run(self.ws.env.arena, equality.left, equality.right, usize::MAX)?;
            let mut proofs = Map::default();
            for &part in &split.leaves {
                match self.leaf(&split, part, origin, equality)? {
                    Ok(proof) => proofs.insert(part, proof),
                    Err(conflict) => return Ok(Some(conflict)),
                };
            }
            if let (Input::Wanted(wanted), true) = (origin, self.ws.env.options.evidence) {
                let out = builder!(self.ws, &mut self.answer.evidence);
                let coercion =
                    self.ws.rooms.prover.assemble(out, &split, |_, _, part| Ok(proofs[&part]))?;
                self.answer.coercions[wanted.index()] = Some(coercion);
            }
        }
        Ok(None)
    }

    /// Adds a leaf's normal equalities to the answer. For a wanted, gives the leaf's proof.
    fn leaf(
        &mut self,
        split: &Split,
        part: usize,
        origin: Input,
        &Equality { tag, within, .. }: &Equality,
    ) -> Result<Result<Proof, Conflict>, Limit> {
        let (s, t) = (split.parts[part].left, split.parts[part].right);
        let flipped = is_backwards(self.ws.env.arena, s, t);
        let (left, right) = if flipped { (t, s) } else { (s, t) };
        let (flat, calls) = self.flattener.flatten(self.ws.env.arena, left, right)?;
        if let Some(cycle) = self.rejects(flat)? {
            let causes = vec![(origin, tag)];
            return Ok(Err(Conflict { left, right, cycle, arithmetic: false, within, causes }));
        }
        let mut proof = None;
        if self.ws.env.options.evidence {
            let out = builder!(self.ws, &mut self.answer.evidence);
            let unflipped = match origin {
                Input::Given(given) => self.ws.rooms.prover.given_part(out, given, split, part),
                _ => out.step(Step::Hole(self.answer.normal_wanteds.len())),
            };
            proof = out.flip_if(flipped, unflipped);
        }
        let (Answer { normal_givens, normal_wanteds, evidence, .. }, is_given) =
            (&mut self.answer, matches!(origin, Input::Given(_)));
        let (list, supplies) =
            (if is_given { normal_givens } else { normal_wanteds }, is_given && proof.is_some());
        let normal = |[left, right]: [Type; 2], coercion| NormalEquality {
            left,
            right,
            origin,
            tag,
            within,
            coercion,
        };
        list.push(normal(flat, proof.filter(|_| supplies)));
        for call in calls {
            let coercion = supplies.then(|| evidence.push(Step::Refl(call)));
            list.push(normal(self.flattener.definition(self.ws.env.arena, call), coercion));
        }
        Ok(Ok(proof))
    }

    /// Whether a flat equality is contradictory on its own, and if so whether by a cycle.
    fn rejects(&mut self, [left, right]: [Type; 2]) -> Result<Option<bool>, Limit> {
        let (closure, env) = (&mut self.closure, &mut self.ws.env);
        if env.arena.family_of(left).is_some() {
            return Ok(None);
        }
        if [left, right].iter().any(|&side| env.arena.holds(side, Facts::FAMILY)) {
            // A family is left only under a `forall`, and the closure would reduce it.
            let is_open = env.arena.is_variable(left);
            let are_alike = env.arena.body_of(left).and(env.arena.body_of(right)).is_some();
            return Ok((!is_open && !are_alike).then_some(false));
        }
        closure.demand(env.arena, left).and(closure.demand(env.arena, right))?;
        let snapshot = closure.snapshot();
        closure.begin_trial();
        let assumed = closure.assume(env, left, right, Reason::Wanted(Wanted(0)));
        let result = assumed.and_then(|_| closure.saturate(env));
        closure.rollback(&snapshot);
        match result {
            Ok(()) => Ok(None),
            Err(Halt::Limit(limit)) => Err(limit),
            Err(halt) => Ok(Some(matches!(halt, Halt::Cycle(_)))),
        }
    }
}
