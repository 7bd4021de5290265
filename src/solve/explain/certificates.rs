//! Writes the arithmetic's derivations as the lines of certificates. Each is written once, however
//! many proofs rest on it.

use super::builder::{Builder, Proof};
use super::looks::Looks;
use crate::budget::Limit;
use crate::evidence::Coercion;
use crate::solve::arith::{Derivation, Operand, Rule};
use crate::solve::closure::Graph;
use crate::term::Type;
use crate::theory::Name;
use crate::util::{SparseMap, post_order};

#[derive(Default)]
pub(super) struct Certificates {
    lines: SparseMap,
    /// For each line, in the order of writing, the newest derivation so far.
    newest: Vec<Derivation>,
    premises: Vec<Coercion>,
    types: Vec<Type>,
}

impl Certificates {
    pub fn clear(&mut self) {
        self.lines.clear();
        self.newest.clear();
    }

    /// Forgets the derivations that the graph no longer has, and any that were written after them.
    #[inline]
    pub fn rollback(&mut self, graph: &Graph) {
        if !self.lines.is_empty() {
            let kept = self
                .newest
                .partition_point(|&newest| (newest as usize) < graph.derivations().len());
            self.lines.truncate(kept);
            self.newest.truncate(kept);
        }
    }

    /// Proves two types equal, whose difference a derivation has found to be 0.
    pub fn conclude(
        &mut self,
        out: &mut Builder,
        (graph, looks): (&Graph, &mut Looks),
        root: Derivation,
        mut sides: [Type; 2],
    ) -> Result<Proof, Limit> {
        post_order(&mut Vec::new(), root, |derivation, needs| {
            let ((rule, operands), height) = (graph.derivations().get(derivation), needs.len());
            if self.lines.get(derivation) == 0 {
                needs.extend(operands.iter().map(|o| o.1).filter(|&o| self.lines.get(o) == 0));
                if needs.len() == height {
                    let line = self.line(out, (graph, looks), rule, operands)?;
                    self.lines.set(derivation, line.0);
                    self.newest
                        .push(self.newest.last().map_or(derivation, |&last| last.max(derivation)));
                }
            }
            out.tick(|| self.lines.bytes())
        })?;
        let compares = out.arena.as_operation(sides[0]).is_some_and(|f| f.0.compares_numbers());
        let name = if compares { Name::Decide } else { Name::Conclude };
        out.line(name, &[Coercion(self.lines.get(root))], &mut sides).map(Some)
    }

    fn line(
        &mut self,
        out: &mut Builder,
        (graph, looks): (&Graph, &mut Looks),
        rule: Rule,
        operands: &[Operand],
    ) -> Result<Coercion, Limit> {
        let premises =
            || operands.iter().map(|o| Coercion(self.lines.get(o.1))).collect::<Vec<_>>();
        match rule {
            Rule::Premise(atom, other) => {
                let link = looks.link(out, [atom.term(), other].map(|t| graph.lookup(t)));
                out.line(
                    if atom.is_code() { Name::Outcome } else { Name::Premise },
                    &[link],
                    &mut [],
                )
            }
            Rule::Axiom(name, mut types) => {
                let count = types.iter().take_while(|&&t| t != Type::NONE).count();
                out.line(name, &premises(), &mut types[..count])
            }
            Rule::Sum => self.sum(out, operands.iter(), true),
            Rule::Assume => {
                let side = |sign: bool| operands.iter().filter(move |o| o.0.is_negative() == sign);
                let sides = [self.sum(out, side(false), false)?, self.sum(out, side(true), false)?];
                out.line(Name::Assume, &sides, &mut [])
            }
            Rule::Round => {
                let divisor = out.arena.number(&operands[0].0.magnitude())?;
                out.line(Name::Round, &premises(), &mut [divisor])
            }
            Rule::Product => out.line(Name::Product, &premises(), &mut []),
            Rule::Both => out.line(Name::Both, &premises(), &mut []),
            Rule::Refute => out.line(Name::Refute, &premises(), &mut []),
        }
    }

    /// Unless it is `signed`, each number counts as positive.
    fn sum<'a>(
        &mut self,
        out: &mut Builder,
        operands: impl Iterator<Item = &'a Operand> + Clone,
        signed: bool,
    ) -> Result<Coercion, Limit> {
        self.premises.clear();
        self.types.clear();
        let mut is_plain = true;
        for (factor, operand) in operands {
            let mut line = Coercion(self.lines.get(*operand));
            if signed && factor.is_negative() {
                line = out.line(Name::Negate, &[line], &mut [])?;
            }
            is_plain &= factor.is_unit();
            self.premises.push(line);
            self.types.push(out.arena.number(&factor.magnitude())?);
        }
        match self.premises[..] {
            [only] if is_plain => Ok(only),
            _ => out.line(Name::Sum, &self.premises, &mut self.types),
        }
    }
}
