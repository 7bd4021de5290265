//! The default output and `--trace`, for people.

use std::io::{self, Write};

use tyeq::text::{Printer, span};
use tyeq::{Conflict, Context, Limit, Rule, Wanted};

use crate::outcome::{Outcome, describe, reason_words};

/// The most places that are underlined for one conflict, and the most residuals that are for one
/// query. `--json` has them all.
const MOST_PLACES: usize = 20;

pub fn write(
    out: &mut impl Write,
    cx: &Context,
    outcome: &Outcome,
    checked: bool,
) -> io::Result<()> {
    let (answer, printer) = (outcome.answer, &outcome.printer(cx)?);
    let show = |t| printer.show(t);
    let tag_of = |wanted: Wanted| outcome.task.query.wanteds()[wanted.index()].tag;
    let cut = if answer.cut() { " (cut)" } else { "" };
    let checked = if checked && outcome.claims() { ", proof checked" } else { "" };
    writeln!(out, "{}: {}{cut}{checked}", outcome.label(), answer.verdict().name())?;
    if let Some(limit) = answer.limit() {
        let budget = match limit {
            Limit::Steps => "ran out of steps (see --max-steps)",
            Limit::Memory => "ran out of memory (see --max-memory)",
            _ => "cancelled",
        };
        let family = answer.limit_family().and_then(|family| cx.family_name(family).ok());
        writeln!(
            out,
            "  {budget}{}",
            family.map(|name| format!(" while reducing {name}")).unwrap_or_default()
        )?;
    }
    answer.reduced().map_or(Ok(()), |reduced| writeln!(out, "  {}", show(reduced)))?;
    for normal in answer.normal_givens().iter().chain(answer.normal_wanteds()) {
        writeln!(
            out,
            "  {:6} {} ~ {}",
            describe(normal.origin).0,
            show(normal.left),
            show(normal.right)
        )?;
    }
    for &(variable, value) in answer.bindings() {
        writeln!(out, "  {} := {}", show(variable), show(value))?;
    }
    for (place, residual) in answer.residuals().iter().enumerate() {
        writeln!(out, "  cannot prove {} ~ {}", show(residual.left), show(residual.right))?;
        let why = format!("{} {}", show(residual.culprit), reason_words(residual.reason).1);
        if place < MOST_PLACES {
            let others = answer.sites(place).iter().take(MOST_PLACES).skip(1);
            let others =
                others.map(|&wanted| (span(tag_of(wanted)), "it is needed here too".into()));
            let places: Vec<_> = [(span(residual.tag), why)].into_iter().chain(others).collect();
            write_indented(out, &outcome.source.excerpt(&places))?;
        } else {
            writeln!(out, "    line {}: {why}", outcome.position(residual.tag).0)?;
        }
    }
    let lone = answer.conflict().filter(|_| answer.conflicts().is_empty());
    lone.map_or(Ok(()), |conflict| write_conflict(out, printer, outcome, "error", conflict))?;
    for (_, conflict) in answer.conflicts() {
        write_conflict(out, printer, outcome, "error", conflict)?;
    }
    for &wanted in answer.abandoned().iter().take(MOST_PLACES) {
        write_indented(
            out,
            &outcome.source.excerpt(&[(span(tag_of(wanted)), "set aside".into())]),
        )?;
    }
    if answer.abandoned().len() > MOST_PLACES {
        writeln!(out, "  and {} more, which --json lists", answer.abandoned().len() - MOST_PLACES)?;
    }
    for conflict in answer.inaccessible() {
        write_conflict(out, printer, outcome, "warning: inaccessible implication", conflict)?;
    }
    write_evidence(out, cx, printer, outcome)?;
    printer.shared().try_for_each(|(name, meaning)| writeln!(out, "  where {name} = {meaning}"))
}

fn write_indented(out: &mut impl Write, text: &str) -> io::Result<()> {
    text.lines().try_for_each(|line| writeln!(out, "  {line}"))
}

fn write_conflict(
    out: &mut impl Write,
    printer: &Printer,
    outcome: &Outcome,
    title: &str,
    conflict: &Conflict,
) -> io::Result<()> {
    let (left, right) = (printer.show(conflict.left), printer.show(conflict.right));
    let fault = match conflict.cycle {
        true => format!("`{left}` would have to equal `{right}`, which holds it"),
        false if conflict.arithmetic && conflict.causes.len() > 1 => {
            format!("`{left}` cannot equal `{right}` if the rest holds")
        }
        false => format!("`{left}` cannot equal `{right}`"),
    };
    // The wanteds come last among the equalities, and are what a reader looks for first.
    let mut causes = conflict.causes.clone();
    causes.sort_by_key(|&(input, _)| describe(input).0 != "wanted");
    // One that has been set aside is the latest of them.
    let wanteds = causes.partition_point(|&(input, _)| describe(input).0 == "wanted");
    let is_aside = !outcome.answer.conflicts().is_empty();
    causes[..wanteds].rotate_right(usize::from(is_aside && wanteds > 0));
    let (line, column) =
        causes.first().map_or((outcome.task.line, 1), |&(_, tag)| outcome.position(tag));
    writeln!(out, "  {}:{line}:{column}: {title}: {fault}", outcome.source.name)?;
    let places = causes
        .iter()
        .take(MOST_PLACES)
        .map(|&(input, tag)| (span(tag), describe(input).0.to_owned()));
    write_indented(out, &outcome.source.excerpt(&places.collect::<Vec<_>>()))?;
    match causes.len().saturating_sub(MOST_PLACES) {
        0 => Ok(()),
        more => writeln!(out, "  and {more} more, which --json lists"),
    }
}

fn write_evidence(
    out: &mut impl Write,
    cx: &Context,
    printer: &Printer,
    outcome: &Outcome,
) -> io::Result<()> {
    let Some(conclusions) = &outcome.conclusions else { return Ok(()) };
    let width = conclusions.len().to_string().len();
    for row in outcome.rows(cx, printer) {
        writeln!(out, "  #{:<width$}  {:24}  {} ~ {}", row.id, row.text(), row.left, row.right)?;
    }
    outcome.goals().iter().try_for_each(|(goal, step)| writeln!(out, "  {goal} by #{step}"))
}

/// The derivation, one rule a line.
pub fn trace(cx: &Context, outcome: &Outcome) -> String {
    let events = outcome.answer.trace();
    let mut text = format!("{}:\n", outcome.label());
    let Ok(printer) = Printer::new(cx, events.iter().flat_map(|event| [event.left, event.right]))
    else {
        return text;
    };
    for event in events {
        let sign = if matches!(event.rule, Rule::Bind | Rule::SubstVar) { ":=" } else { "~" };
        let (rule, left, right) =
            (format!("{:?}", event.rule), printer.show(event.left), printer.show(event.right));
        text += &format!("  {rule:9}  {left} {sign} {right}\n");
    }
    text.extend(printer.shared().map(|(name, meaning)| format!("  where {name} = {meaning}\n")));
    text
}
