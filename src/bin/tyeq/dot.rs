//! `--dot`: each query's proof as a Graphviz picture.

use std::io::{self, Write};

use tyeq::Context;

use crate::outcome::Outcome;

/// Graphviz refuses a longer run of characters in a string.
const LONGEST_RUN: usize = 2000;

/// A label that shows exactly this text.
fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for (place, c) in text.chars().enumerate() {
        if place % LONGEST_RUN == LONGEST_RUN - 1 {
            quoted.push_str("\" + \"");
        }
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '&' => quoted.push_str("&amp;"),
            '\n' => quoted.push_str("\\n"),
            _ if c.is_control() => quoted.push('\u{FFFD}'),
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

pub fn write(out: &mut impl Write, cx: &Context, outcome: &Outcome) -> io::Result<()> {
    let printer = &outcome.printer(cx)?;
    let mut caption = format!("{}: {}", outcome.label(), outcome.answer.verdict().name());
    caption.extend(
        outcome
            .answer
            .conflict()
            .map(|c| format!("\n{} ~ {}", printer.show(c.left), printer.show(c.right))),
    );
    caption.extend(printer.shared().map(|(name, meaning)| format!("\n{name} = {meaning}")));
    writeln!(out, "digraph proof {{\n  label={};\n  node [shape=box];", quote(&caption))?;
    for row in outcome.rows(cx, printer) {
        let label = quote(&format!("#{} {}\n{} ~ {}", row.id, row.text(), row.left, row.right));
        let style = match row.rule {
            "given" | "axiom" => ", style=filled, fillcolor=lightblue",
            "hole" => ", style=dashed",
            _ => "",
        };
        writeln!(out, "  s{} [label={label}{style}];", row.id)?;
        row.premises
            .iter()
            .try_for_each(|premise| writeln!(out, "  s{premise} -> s{};", row.id))?;
    }
    for (place, (goal, step)) in outcome.goals().iter().enumerate() {
        writeln!(
            out,
            "  g{place} [label={}, shape=ellipse];\n  s{step} -> g{place};",
            quote(goal)
        )?;
    }
    writeln!(out, "}}")
}
