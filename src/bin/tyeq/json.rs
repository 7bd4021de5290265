//! `--json`: one object a line.

use std::io::{self, Write};

use serde_json::{Map, Value, json};
use tyeq::text::{Printer, Question};
use tyeq::{Coercion, Conflict, Context, NormalEquality, Residual, Verdict, Wanted};

use crate::outcome::{Detail, Outcome, Row, describe, limit_name, reason_words};

pub fn write(out: &mut impl Write, cx: &Context, outcome: &Outcome) -> io::Result<()> {
    let (task, answer, printer) = (outcome.task, outcome.answer, &outcome.printer(cx)?);
    let query = match task.question {
        Question::Normalise => "normalise",
        Question::Reduce(_) => "reduce",
        Question::Keep => "keep",
        Question::Match => "match",
        _ => "solve",
    };
    let mut object = json!({"name": task.name, "line": task.line, "query": query, "verdict": answer.verdict().name()});
    let bindings = answer
        .bindings()
        .iter()
        .map(|&(variable, t)| (printer.show(variable), printer.show(t).into()));
    let bindings = Value::Object(bindings.collect());
    if let Some(reduced) = answer.reduced() {
        object["type"] = printer.show(reduced).into();
        if answer.cut() {
            object["cut"] = true.into();
        }
        if answer.verdict() == Verdict::Matched {
            object["bindings"] = bindings;
        }
    } else if matches!(task.question, Question::Solve | Question::Keep) {
        object["cut"] = answer.cut().into();
        object["bindings"] = bindings;
        object["residual"] = answer
            .residuals()
            .iter()
            .enumerate()
            .map(|(place, r)| residual(printer, r, answer.sites(place)))
            .collect();
    } else if outcome.claims() {
        object["givens"] = answer.normal_givens().iter().map(|n| normal(printer, n)).collect();
        object["fresh"] = bindings;
        object["wanteds"] = answer.normal_wanteds().iter().map(|n| normal(printer, n)).collect();
    }
    if let Some(limit) = answer.limit() {
        object["limit"] = limit_name(limit).into();
        object["family"] =
            answer.limit_family().and_then(|family| cx.family_name(family).ok()).into();
    }
    if let Some(found) = answer.conflict() {
        object["conflict"] = conflict(printer, outcome, found);
    }
    if !answer.conflicts().is_empty() {
        let aside = answer.conflicts().iter().map(|(wanted, found)| {
            let mut entry = conflict(printer, outcome, found);
            entry["wanted"] = wanted.index().into();
            entry
        });
        object["conflicts"] = aside.collect();
    }
    if !answer.abandoned().is_empty() {
        object["abandoned"] = indexes(answer.abandoned());
    }
    if !answer.inaccessible().is_empty() {
        object["inaccessible"] =
            answer.inaccessible().iter().map(|c| conflict(printer, outcome, c)).collect();
    }
    if outcome.conclusions.is_some() {
        object["evidence"] = evidence(cx, printer, outcome);
    }
    let shared: Map<String, Value> =
        printer.shared().map(|(name, meaning)| (name.into(), meaning.into())).collect();
    if !shared.is_empty() {
        object["shared"] = shared.into();
    }
    serde_json::to_writer(&mut *out, &object)?;
    writeln!(out)
}

fn indexes(wanteds: &[Wanted]) -> Value {
    wanteds.iter().map(|wanted| wanted.index()).collect()
}

fn residual(printer: &Printer, residual: &Residual, sites: &[Wanted]) -> Value {
    json!({
        "left": printer.show(residual.left),
        "right": printer.show(residual.right),
        "wanted": residual.wanted.index(),
        "sites": indexes(sites),
        "implication": residual.within.index(),
        "reason": reason_words(residual.reason).0,
        "culprit": printer.show(residual.culprit),
    })
}

fn normal(printer: &Printer, equality: &NormalEquality) -> Value {
    let (sort, index) = describe(equality.origin);
    json!({
        "left": printer.show(equality.left),
        "right": printer.show(equality.right),
        sort: index,
        "implication": equality.within.index(),
    })
}

fn conflict(printer: &Printer, outcome: &Outcome, conflict: &Conflict) -> Value {
    let causes = conflict.causes.iter().map(|&(input, tag)| {
        let ((kind, index), (line, column)) = (describe(input), outcome.position(tag));
        json!({"kind": kind, "index": index, "line": line, "column": column})
    });
    let kind = match conflict {
        Conflict { cycle: true, .. } => "cycle",
        Conflict { arithmetic: true, .. } => "arithmetic",
        _ => "clash",
    };
    json!({
        "kind": kind,
        "left": printer.show(conflict.left),
        "right": printer.show(conflict.right),
        "implication": conflict.within.index(),
        "causes": causes.collect::<Value>(),
    })
}

fn evidence(cx: &Context, printer: &Printer, outcome: &Outcome) -> Value {
    let answer = outcome.answer;
    let mut evidence = json!({"steps": outcome.rows(cx, printer).map(step).collect::<Value>()});
    match answer.reduction_coercion() {
        Some(coercion) => evidence["reduction"] = coercion.to_raw().into(),
        None => evidence["wanteds"] = outcome.wanted_proofs().collect(),
    }
    if outcome.task.question == Question::Normalise {
        evidence["givens"] =
            answer.normal_givens().iter().map(|n| n.coercion.map(Coercion::to_raw)).collect();
    }
    evidence
}

fn step(row: Row) -> Value {
    let mut step = json!({"id": row.id, "rule": row.rule, "premises": row.premises});
    match row.detail {
        Detail::None => {}
        Detail::Index(index) => step["index"] = index.into(),
        Detail::Scoped(index) => step["scoped"] = index.into(),
        Detail::Types(types) => step["types"] = types.into(),
        Detail::Family(name) => step["family"] = name.into(),
        Detail::Law(name, types) => (step["law"], step["types"]) = (name.into(), types.into()),
        Detail::Axiom(line, values) => {
            step["line"] = line.into();
            step["types"] = values.into_iter().map(|(_, value)| value).collect();
        }
    }
    (step["left"], step["right"]) = (row.left.into(), row.right.into());
    step
}
