//! Puts in the answer what the givens make of a wanted or a type: residuals, normal forms, proofs.

use super::regions::Regions;
use super::workspace::{Rooms, Workspace, builder};
use crate::answer::{Answer, Residual, Stuck, Verdict};
use crate::budget::Limit;
use crate::query::Implication;
use crate::solve::closure::Halt;
use crate::solve::env::Shortcut;
use crate::solve::explain::why_call_is_stuck;
use crate::solve::finalise::{Gaps, Goals, Name, Namer, Reach, Subject};
use crate::term::{Facts, Type, View};

/// What is needed to name classes by their normal forms.
fn normal_names(rooms: &mut Rooms, quick: bool) -> (&mut Namer, Subject<'_>, &Goals) {
    let Rooms { closure, bindings, namer, goals, .. } = rooms;
    (
        namer,
        Subject {
            graph: closure.graph(),
            bindings,
            reach: None,
            since: 0,
            infer: false,
            impredicative: true,
            quick,
        },
        goals,
    )
}

/// Records the residuals and the proofs of an implication's wanteds, which have been staged.
#[inline]
pub(super) fn report(
    ws: &mut Workspace,
    regions: &Regions,
    within: Implication,
    answer: &mut Answer,
) -> Result<(), Limit> {
    if ws.rooms.goals.open.is_empty() && !ws.env.options.evidence {
        return Ok(());
    }
    let (namer, subject, goals) =
        normal_names(ws.rooms, ws.env.options.takes(Shortcut::QuickNames));
    let (gaps, first_hole) =
        (Gaps::of(&goals.open, namer, subject, ws.env.arena)?, answer.residuals.len());
    for &(wanted, names) in &gaps.residuals {
        let (reason, culprit) = why_residual(ws, regions, within, names)?;
        let ([left, right], tag) = (names.map(|name| name.term), ws.inputs.wanted(wanted).tag);
        answer.residuals.push(Residual { left, right, wanted, tag, within, reason, culprit });
    }
    for &(number, wanted) in &gaps.repeats {
        let sites = answer.extras.get_or_insert_default().sites.entry(first_hole + number);
        sites.or_insert_with(|| vec![gaps.residuals[number].0]).push(wanted);
    }
    if ws.env.options.evidence {
        let (out, graph) = (builder!(ws, &mut answer.evidence), ws.rooms.closure.graph());
        ws.rooms.prover.bridge(out, graph, &ws.inputs, &ws.rooms.namer, &gaps, first_hole)?;
        for wanted in ws.inputs.wanteds_of(within) {
            let coercion = ws.rooms.prover.wanted(out, graph, &ws.inputs, wanted)?;
            answer.coercions[wanted.index()] = Some(coercion);
        }
        ws.rooms.prover.fill_looks(out, graph, &ws.inputs)?;
    }
    Ok(())
}

/// Why a residual is stuck, and the type that this speaks of.
fn why_residual(
    ws: &mut Workspace,
    regions: &Regions,
    within: Implication,
    names: [Name; 2],
) -> Result<(Stuck, Type), Limit> {
    let [first, second] = names.map(|name| why_stuck(ws, regions, within, name));
    let (rank, reason, culprit) = std::cmp::min_by_key(first?, second?, |&(rank, ..)| rank);
    let failure = ws.rooms.closure.why_unequal(names.map(|name| name.node)).filter(|_| rank > 0);
    let (Some((why, application)), arena) = (failure, &mut *ws.env.arena) else {
        return Ok((reason, culprit));
    };
    let (sides, reach) = (names.map(|name| name.term), regions.reach(ws.inputs.query, within));
    let untouchable =
        arena.variables(sides, Facts::FLEXIBLE).into_iter().find(|&v| !reach.may_bind(v));
    let application = application.or(sides.into_iter().find(|&t| arena.as_operation(t).is_some()));
    Ok(match (untouchable, application, why) {
        (Some(variable), ..) => (Stuck::Untouchable, variable),
        (_, Some(application), _) => (why, ws.rooms.bindings.apply(arena, application)?),
        (_, None, Stuck::Allowance | Stuck::Nonlinear) => (why, culprit),
        _ => (reason, culprit),
    })
}

/// Why one side of a residual is stuck, and the type that this speaks of. Of the two sides, the
/// one with the lower rank tells the user more.
fn why_stuck(
    ws: &mut Workspace,
    regions: &Regions,
    within: Implication,
    side: Name,
) -> Result<(u8, Stuck, Type), Limit> {
    let Name { term, node, .. } = side;
    Ok(match ws.env.arena.view(term) {
        View::Flexible if regions.binders.is_frozen(term) => (0, Stuck::Cut, term),
        View::Flexible if !regions.reach(ws.inputs.query, within).may_bind(term) => {
            (2, Stuck::Untouchable, term)
        }
        View::Flexible => match ws.rooms.binder.why_unbound(term) {
            Some(Stuck::Recursive) if ws.cut || ws.graph().counts.cuts > 0 => (0, Stuck::Cut, term),
            Some(reason) => (0, reason, term),
            None => (4, Stuck::Waiting, term),
        },
        View::Family(..) => {
            let Rooms { closure, bindings, .. } = ws.rooms;
            let (reason, culprit) = why_call_is_stuck(closure, &mut ws.env, bindings, node)?;
            (1, reason, if culprit == node { term } else { closure.graph().term(culprit) })
        }
        View::Rigid => (3, Stuck::Rigid, term),
        View::Forall(_) => {
            let variables = ws.env.arena.variables([term], Facts::FLEXIBLE).into_iter();
            let mut refused = variables.filter_map(|v| Some((ws.rooms.binder.why_unbound(v)?, v)));
            refused
                .next()
                .map_or((4, Stuck::Forall, term), |(reason, variable)| (1, reason, variable))
        }
        // Two shapes are left against each other only if a cut hid their clash from the trial.
        _ => (5, Stuck::Cut, term),
    })
}

/// Answers `reduce`: the normal form of a type under the equations and the outermost givens.
pub(crate) fn reduce(ws: &mut Workspace, subject: Type) -> Result<Answer, Limit> {
    let mut answer = Answer { verdict: Verdict::Reduced, ..Answer::default() };
    ws.begin_evidence();
    match ws.enter(Implication::ROOT).and_then(|()| normal_form(ws, subject, &mut answer)) {
        Ok(normal) => answer.reduction = Some((subject, normal)),
        Err(halt) => {
            return Ok(Answer::refusal(Verdict::Inaccessible, ws.blame(halt, Implication::ROOT)?));
        }
    }
    answer.cut = ws.graph().counts.cuts > 0;
    Ok(answer)
}

fn normal_form(ws: &mut Workspace, t: Type, answer: &mut Answer) -> Result<Type, Halt> {
    let options = ws.env.options;
    if options.takes(Shortcut::Machine) && ws.graph().merges.is_empty() {
        let reduced = ws.rooms.closure.reduce(&mut ws.env, t)?;
        if !ws.env.arena.holds(reduced, Facts::FAMILY) {
            if options.evidence {
                let out = builder!(ws, &mut answer.evidence);
                let proof = ws.rooms.prover.reduction(out, t, reduced)?;
                answer.reduction_coercion = Some(out.or_refl(proof, t)?);
            }
            return Ok(reduced);
        }
    }
    let node = ws.rooms.closure.demand(ws.env.arena, t)?;
    ws.saturate()?;
    let (namer, subject, _) = normal_names(ws.rooms, options.takes(Shortcut::QuickNames));
    namer.reset();
    let normal = namer.normal_name(subject, ws.env.arena, node)?.term;
    // With no given to blame, the equations lead back to a call, which has no normal form.
    if namer.unreduced && ws.inputs.scoped.is_empty() && ws.inputs.query.givens().is_empty() {
        return Err(Limit::Steps.into());
    }
    if options.evidence {
        let (out, graph) = (builder!(ws, &mut answer.evidence), ws.rooms.closure.graph());
        let proof = ws.rooms.prover.normal_form(out, graph, &ws.inputs, &ws.rooms.namer, node)?;
        ws.rooms.prover.fill_looks(out, graph, &ws.inputs)?;
        answer.reduction_coercion = Some(out.or_refl(proof, t)?);
        ws.rooms.prover.finish(ws.env.arena, answer)?;
    }
    Ok(normal)
}
