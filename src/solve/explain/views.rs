//! Proves a node equal to what was seen in its class: by a Top step, or by naming.

use super::builder::{Builder, Proof};
use crate::budget::Limit;
use crate::solve::closure::{Graph, Id, flag};
use crate::solve::finalise::Namer;
use crate::term::{Facts, Type, View};
use crate::theory::{Equation, Name};
use crate::util::{Map, post_order, recycle};

/// Proves two nodes of one class equal.
pub(super) trait Link: FnMut(&mut Builder, Id, Id) -> Result<Proof, Limit> {}
impl<F: FnMut(&mut Builder, Id, Id) -> Result<Proof, Limit>> Link for F {}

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

/// Each node that has been rewritten, with the type that it became and the proof.
#[derive(Default)]
pub(super) struct Views {
    known: Map<Id, (Type, Proof)>,
    stack: Vec<Id>,
    row: Row,
}

impl Views {
    pub fn clear(&mut self) {
        recycle(&mut self.known);
    }

    /// Proves a node equal to the name of its class.
    pub fn name(
        &mut self,
        out: &mut Builder,
        graph: &Graph,
        namer: &Namer,
        node: Id,
        link: impl Link,
    ) -> Result<Proof, Limit> {
        let named = |id: Id| namer.get(graph.find(id)).map(|name| (name.node, !name.whole));
        self.view(out, graph, node, named, link).map(|(_, proof)| proof)
    }

    /// Rewrites a node to the equal one that `replace` gives and, if it says so, goes on into
    /// that one's children.
    fn view(
        &mut self,
        out: &mut Builder,
        graph: &Graph,
        root: Id,
        replace: impl Fn(Id) -> Option<(Id, bool)>,
        mut link: impl Link,
    ) -> Result<(Type, Proof), Limit> {
        if replace(root).is_none() {
            return Ok((graph.term(root), None));
        }
        let Views { known, stack, row } = self;
        post_order(stack, root, |node, needs| {
            if known.contains_key(&node) {
                return Ok(());
            }
            let (face, descend) = replace(node).unwrap_or((node, false));
            let children = if descend { graph.children(face) } else { &[] };
            row.clear();
            children.iter().map_while(|child| known.get(child)).for_each(|&view| row.push(view));
            if row.types.len() < children.len() {
                needs.extend(children);
                return Ok(());
            }
            let own = graph.term(face);
            let t = if children.is_empty() { own } else { out.arena.rebuild(own, &row.types) };
            let legs = [link(out, node, face)?, out.congruence(own, &row.proofs)?];
            known.insert(node, (t, out.chain(legs)));
            out.arena.tick()
        })?;
        Ok(known[&root])
    }
}

/// Proves the Top steps that the closure took.
#[derive(Default)]
pub(super) struct Steps {
    /// What the step saw at each node.
    faces: Map<Id, Id>,
    views: Views,
    row: Row,
}

impl Steps {
    /// The arguments become what the step saw in them, the equation applies, and the values of
    /// its variables go back to the nodes that the result was built from.
    pub fn prove(
        &mut self,
        out: &mut Builder,
        graph: &Graph,
        [call, result]: [Id; 2],
        firing: u32,
        mut link: impl Link,
    ) -> Result<Proof, Limit> {
        let Steps { faces, views, row } = self;
        let (equation, looks, values) = graph.firing(firing);
        views.clear();
        recycle(faces);
        faces.extend(looks.iter().copied());
        let seen = |id: Id| faces.get(&id).map(|&face| (face, graph.nodes[face].has(flag::APPLY)));
        let mut view_all = |out: &mut Builder, nodes: &[Id], row: &mut Row| {
            row.clear();
            nodes.iter().try_for_each(|&id| {
                views.view(out, graph, id, seen, &mut link).map(|view| row.push(view))
            })
        };
        view_all(out, graph.children(call), row)?;
        let before = out.congruence(graph.term(call), &row.proofs)?;
        if equation.0 == 0 {
            let seen = out.arena.rebuild(graph.term(call), &row.types);
            let step = out.evaluate(seen, graph.term(result))?;
            return Ok(out.chain([before, step]));
        }
        view_all(out, values, row)?;
        let axiom = out.axiom(equation, &mut row.types)?;
        let after =
            lift(out, equation, values.iter().map(|&value| graph.term(value)), &row.proofs)?;
        let after = out.flip_if(true, after);
        Ok(out.chain([before, axiom, after]))
    }

    /// Proves an argument of a call on strings equal to what the call's result makes it.
    pub fn invert(
        &mut self,
        out: &mut Builder,
        graph: &Graph,
        ends: [Id; 2],
        firing: u32,
        mut link: impl Link,
    ) -> Result<Proof, Limit> {
        let (looks, mut proofs) = (graph.firing(firing).1, [None; 3]);
        for (proof, &(node, face)) in proofs.iter_mut().zip(looks) {
            *proof = link(out, node, face)?;
        }
        let call = graph.term(looks[2].0);
        let seen = out.congruence(call, &proofs[..2])?;
        let legs = [out.flip_if(true, seen), proofs[2]];
        let whole = out.chain(legs);
        let whole = out.or_refl(whole, call)?;
        out.line(Name::Invert, &[whole], &mut ends.map(|id| graph.term(id))).map(Some)
    }
}

/// Rewrites an equation's right side, as a step built it, by a proof for each of its values.
fn lift(
    out: &mut Builder,
    equation: Equation,
    values: impl Iterator<Item = Type>,
    proofs: &[Proof],
) -> Result<Proof, Limit> {
    if proofs.iter().all(Option::is_none) {
        return Ok(None);
    }
    let (data, arena) = (out.theory.equation(equation), &*out.arena);
    let rewritten = values.zip(proofs.iter().copied());
    let mut parts: Map<Type, (Type, Proof)> =
        data.variables.iter().copied().zip(rewritten).collect();
    let compound = |t: Type| arena.holds(t, Facts::RIGID) && arena.view(t) != View::Rigid;
    for part in arena.parts([data.right], compound) {
        let image = |child: &Type| parts.get(child).copied().unwrap_or((*child, None));
        let (types, proofs): (Vec<_>, Vec<_>) = out.arena.children(part).iter().map(image).unzip();
        let built = out.arena.rebuild(part, &types);
        parts.insert(part, (built, out.congruence(built, &proofs)?));
    }
    Ok(parts.get(&data.right).and_then(|&(_, proof)| proof))
}
