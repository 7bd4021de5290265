//! Proves a node equal to what was seen in its class: by a Top step, or by naming.

use super::Proof;
use crate::budget::Limit;
use crate::evidence::Step;
use crate::solve::Run;
use crate::solve::closure::{Id, flag};
use crate::term::{Facts, Type, View};
use crate::theory::Equation;
use crate::util::{Map, post_order, recycle};

/// Each node that has been rewritten, with the type that it became and the proof.
type Views = Map<Id, (Type, Proof)>;

/// Some nodes' views, side by side.
#[derive(Default)]
struct Row {
    types: Vec<Type>,
    proofs: Vec<Proof>,
}

impl Row {
    fn clear(&mut self) {
        self.types.clear();
        self.proofs.clear();
    }

    fn push(&mut self, (t, proof): (Type, Proof)) {
        self.types.push(t);
        self.proofs.push(proof);
    }
}

#[derive(Default)]
pub(super) struct Viewer {
    pub names: Views,
    /// For a Top step: what it saw at each node, the views, and those of its arguments or values.
    step: (Map<Id, Id>, Views, Row),
    walk: (Vec<Id>, Row),
}

impl Run<'_> {
    /// The arguments become what the step saw in them, the equation applies, and the values of
    /// its variables go back to the nodes that the result was built from.
    pub(super) fn prove_top(&mut self, call: Id, firing: u32) -> Result<Proof, Limit> {
        let (mut faces, mut views, mut row) = std::mem::take(&mut self.scratch.prover.viewer.step);
        recycle(&mut faces);
        recycle(&mut views);
        let (equation, looks, _) = self.closure.firing(firing);
        faces.extend(looks.iter().copied());
        let seen = |run: &Self, id: Id| {
            faces.get(&id).map(|&face| (face, run.closure.nodes[face].has(flag::APPLY)))
        };
        row.clear();
        for i in 0..self.closure.children(call).len() {
            row.push(self.view(&mut views, self.closure.children(call)[i], seen)?);
        }
        let before = self.congruence(self.closure.term(call), &row.proofs)?;
        row.clear();
        for i in 0..self.closure.firing(firing).2.len() {
            row.push(self.view(&mut views, self.closure.firing(firing).2[i], seen)?);
        }
        let axiom = self.step(Step::Axiom(equation, &row.types));
        let after = self.lift(equation, firing, &row.proofs)?;
        let after = self.flip_if(true, after);
        self.scratch.prover.viewer.step = (faces, views, row);
        Ok(self.chain([before, axiom, after]))
    }

    /// Rewrites an equation's right side, as a step built it, by a proof for each of its values.
    fn lift(&mut self, equation: Equation, firing: u32, proofs: &[Proof]) -> Result<Proof, Limit> {
        let data = self.env.theory.equation(equation);
        if proofs.iter().all(Option::is_none) {
            return Ok(None);
        }
        let rewritten = self
            .closure
            .firing(firing)
            .2
            .iter()
            .zip(proofs)
            .map(|(&value, &proof)| (self.closure.term(value), proof));
        let mut parts: Map<Type, (Type, Proof)> =
            data.variables.iter().copied().zip(rewritten).collect();
        let arena = &*self.env.arena;
        let compound = |t: Type| arena.holds(t, Facts::RIGID) && arena.view(t) != View::Rigid;
        for part in arena.parts([data.right], compound) {
            let image = |child: &Type| parts.get(child).copied().unwrap_or((*child, None));
            let (types, proofs): (Vec<_>, Vec<_>) =
                self.env.arena.children(part).iter().map(image).unzip();
            let built = self.env.arena.rebuild(part, &types);
            parts.insert(part, (built, self.congruence(built, &proofs)?));
        }
        Ok(parts.get(&data.right).and_then(|&(_, proof)| proof))
    }

    /// Proves a node equal to the name of its class.
    pub(in crate::solve) fn prove_name(&mut self, node: Id) -> Result<Proof, Limit> {
        let mut names = std::mem::take(&mut self.scratch.prover.viewer.names);
        let named = |run: &Self, id: Id| {
            run.scratch.namer.get(run.closure.find(id)).map(|name| (name.node, !name.whole))
        };
        let (_, proof) = self.view(&mut names, node, named)?;
        self.scratch.prover.viewer.names = names;
        Ok(proof)
    }

    /// Rewrites a node to the equal one that `replace` gives and, if it says so, goes on into
    /// that one's children.
    fn view(
        &mut self,
        views: &mut Views,
        root: Id,
        replace: impl Fn(&Self, Id) -> Option<(Id, bool)>,
    ) -> Result<(Type, Proof), Limit> {
        if replace(self, root).is_none() {
            return Ok((self.apply(self.closure.term(root))?, None));
        }
        let (mut stack, mut row) = std::mem::take(&mut self.scratch.prover.viewer.walk);
        post_order(&mut stack, root, |node, needs| {
            if views.contains_key(&node) {
                return Ok(());
            }
            let (face, descend) = replace(self, node).unwrap_or((node, false));
            let children = if descend { self.closure.children(face) } else { &[] };
            row.clear();
            children.iter().map_while(|child| views.get(child)).for_each(|&view| row.push(view));
            if row.types.len() < children.len() {
                needs.extend(children);
                return Ok(());
            }
            let own = self.closure.term(face);
            let t = if children.is_empty() {
                self.apply(own)?
            } else {
                self.env.arena.rebuild(own, &row.types)
            };
            let legs = [self.link(node, face)?, self.congruence(own, &row.proofs)?];
            views.insert(node, (t, self.chain(legs)));
            self.tick_evidence()
        })?;
        self.scratch.prover.viewer.walk = (stack, row);
        Ok(views[&root])
    }
}
