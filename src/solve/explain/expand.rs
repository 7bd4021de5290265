//! Turns a compact proof into one that has every step.

use super::builder::Builder;
use super::replay::Replay;
use crate::budget::Limit;
use crate::error::{Error, ErrorKind};
use crate::evidence::{Coercion, Evidence, Step};
use crate::term::Arena;
use crate::theory::Theory;
use crate::util::{Map, post_order};

/// Adds to `evidence` a coercion that proves what `root` does and has no `compute` step.
pub(crate) fn expand(
    arena: &mut Arena,
    theory: &Theory,
    evidence: &mut Evidence,
    root: Coercion,
) -> Result<Coercion, Error> {
    let (bindings, refls) = (&mut Default::default(), &mut Default::default());
    let out = &mut Builder { arena, theory, bindings, evidence, refls, compact: false };
    let (mut replay, mut expanded) = (Replay::default(), Map::<Coercion, Coercion>::default());
    post_order(&mut Vec::new(), root, |coercion, needs| {
        let (step, height) = (out.evidence.step(coercion)?, needs.len());
        needs.extend(step.premises().filter(|premise| !expanded.contains_key(premise)));
        if needs.len() > height || expanded.contains_key(&coercion) {
            return Ok(());
        }
        let new = match step {
            Step::Compute(s, t) => {
                let (s, t) = (out.arena.check(s)?, out.arena.check(t)?);
                // A replay counts no steps, and gives that limit for two sides that never meet.
                let proof = replay.convergence(out, s, t).map_err(|limit| match limit {
                    Limit::Steps => Error::new(
                        ErrorKind::Proof,
                        format!("the equations do not give step {}", coercion.0),
                    ),
                    limit => limit.into(),
                })?;
                out.or_refl(proof, s)?
            }
            _ if step.premises().all(|premise| expanded[&premise] == premise) => coercion,
            _ => out.evidence.copy(coercion, |premise| expanded[&premise]),
        };
        expanded.insert(coercion, new);
        Ok::<(), Error>(out.tick(|| expanded.allocation_size())?)
    })?;
    Ok(expanded[&root])
}
