//! Writes a type in the notation of the text format.

use std::fmt::Write;

use super::arena::{Arena, Facts};
use super::operation::{Fixity, Lean};
use super::view::{Constructor, Family, Type, View};
use crate::util::Set;

/// How tightly the surroundings bind, and so what needs parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Top,
    /// Beside an operator: only one of at least this precedence goes without parentheses.
    Operand(u8),
    Argument,
}

enum Piece {
    Text(&'static str),
    Type(Type, Place),
    /// So many binders are around what comes next.
    Level(u32),
}

/// What a printer may write in place of a part of a type, or of a family's name.
pub(crate) trait Aliases {
    fn of_type(&self, _: Type) -> Option<&str> {
        None
    }

    fn of_family(&self, _: Family) -> Option<&str> {
        None
    }

    /// What the names of bound variables start with, if that has been chosen. See [`stem`].
    fn stem(&self) -> Option<&str> {
        None
    }

    /// How many binders are around a loose part that is written on its own.
    fn level(&self, _: Type) -> Option<u32> {
        None
    }
}

impl Aliases for () {}

/// A bound variable is named by a stem and the number of binders outside its own: `a`, `a1`, `a2`.
/// This gives a stem from which none of the `taken` names is made.
pub(crate) fn stem<'a>(taken: impl Iterator<Item = &'a str>) -> String {
    let taken: Set<&str> =
        taken.map(|name| name.trim_end_matches(|c: char| c.is_ascii_digit())).collect();
    let stems =
        (0..).flat_map(|ticks| ('a'..='z').map(move |c| format!("{c}{}", "'".repeat(ticks))));
    { stems }.find(|stem| !taken.contains(&**stem)).unwrap_or_default()
}

fn write_bound(out: &mut String, stem: &str, level: u32) {
    out.push_str(stem);
    if level > 0 {
        out.push_str(itoa::Buffer::new().format(level));
    }
}

pub(crate) fn write_string_literal(out: &mut String, text: &str) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') => {
                let _ = write!(out, "\\u{{{:x}}}", u32::from(c));
            }
            _ => out.push(c),
        }
    }
    out.push('"');
}

/// Appends `root`, cut off with `…` after about `most` bytes. With `define`, the root is written
/// out even though it has an alias.
pub(crate) fn write_type(
    out: &mut String,
    arena: &Arena,
    root: Type,
    aliases: &impl Aliases,
    define: bool,
    most: usize,
) {
    let end = out.len().saturating_add(most);
    let alias = |t: Type| aliases.of_type(t).filter(|_| !define || t != root);
    let own_stem = || {
        let has_binders = arena.holds(root, Facts::FORALL.or(Facts::LOOSE));
        let free = arena.variables(has_binders.then_some(root), Facts::RIGID);
        if has_binders { stem(free.iter().filter_map(|&t| arena.name(t))) } else { String::new() }
    };
    let stem = aliases.stem().map_or_else(own_stem, str::to_owned);
    let mut level = aliases.level(root).unwrap_or(arena.reach(root));
    // Both stacks hold what comes last first.
    let (mut pieces, mut arguments) = (vec![Piece::Type(root, Place::Top)], Vec::new());
    while let Some(piece) = pieces.pop() {
        let (mut head, place) = match piece {
            _ if out.len() > end => return out.push('…'),
            Piece::Text(text) => {
                out.push_str(text);
                continue;
            }
            Piece::Level(outer) => {
                level = outer;
                continue;
            }
            Piece::Type(t, place) => (t, place),
        };
        arguments.clear();
        while let Some([function, argument]) = arena.halves(head).filter(|_| alias(head).is_none())
        {
            arguments.push(argument);
            head = function;
        }
        if let Some(form) = special_form(arena, head, arguments.len(), place) {
            out.push_str(form.open);
            pieces.push(Piece::Text(form.close));
            for (i, &argument) in arguments.iter().enumerate() {
                let first = i + 1 == arguments.len();
                pieces.push(Piece::Type(argument, if first { form.first } else { Place::Top }));
                pieces.push(Piece::Text(if first { "" } else { form.between }));
            }
            continue;
        }
        let (infix, body) = (operator(arena, head), arena.body_of(head));
        if alias(head).is_none() && (infix.is_some() || body.is_some()) && !arguments.is_empty() {
            if place == Place::Argument {
                out.push('(');
                pieces.push(Piece::Text(")"));
            }
            for &argument in &arguments {
                pieces.extend([Piece::Type(argument, Place::Argument), Piece::Text(" ")]);
            }
            pieces.push(Piece::Type(head, Place::Argument));
            continue;
        }
        if body.is_some() && alias(head).is_none() {
            pieces.extend([Piece::Level(level), Piece::Text(")")]);
            // A closed type is written alike wherever it stands.
            level = if arena.reach(head) == 0 { 0 } else { level };
            out.push_str("(forall");
            while let Some(body) = arena.body_of(head).filter(|_| out.len() <= end) {
                out.push(' ');
                write_bound(out, &stem, level);
                (head, level) = (body, level + 1);
                if alias(head).is_some() || arena.reach(head) == 0 {
                    break;
                }
            }
            out.push_str(". ");
            pieces.push(Piece::Type(head, Place::Top));
            continue;
        }
        if let Some((name, fixity)) = infix.filter(|_| alias(head).is_none()) {
            if place > Place::Operand(fixity.precedence) {
                out.push('(');
                pieces.push(Piece::Text(")"));
            }
            let side = |place: usize, lean| {
                let least = fixity.precedence + u8::from(fixity.leans != lean);
                Piece::Type(arena.children(head)[place], Place::Operand(least))
            };
            pieces.push(side(1, Lean::Right));
            pieces.extend([" ", name, " "].map(Piece::Text));
            pieces.push(side(0, Lean::Left));
            continue;
        }
        if alias(head).is_none() {
            arguments.extend(arena.children(head).iter().rev());
        }
        if place == Place::Argument && !arguments.is_empty() {
            out.push('(');
            pieces.push(Piece::Text(")"));
        }
        match (alias(head), arena.view(head)) {
            (Some(name), _) => out.push_str(name),
            (None, View::Bound(index)) => write_bound(out, &stem, level.saturating_sub(index + 1)),
            _ => write_head(out, arena, head, aliases),
        }
        for &argument in &arguments {
            pieces.extend([Piece::Type(argument, Place::Argument), Piece::Text(" ")]);
        }
    }
}

/// The name and fixity of a built-in family that is written between its arguments.
fn operator(arena: &Arena, t: Type) -> Option<(&'static str, Fixity)> {
    let (operation, _) = arena.as_operation(t)?;
    let name = operation.name();
    (!name.starts_with(char::is_alphabetic)).then(|| (name, operation.fixity()))
}

/// The notation of a saturated list, tuple or function type.
struct Form {
    open: &'static str,
    between: &'static str,
    close: &'static str,
    first: Place,
}

fn special_form(arena: &Arena, head: Type, arguments: usize, place: Place) -> Option<Form> {
    if arena.view(head) != View::Constructor(Constructor::BuiltIn) {
        return None;
    }
    let (open, between, close, first) = match (arena.name(head)?, arguments) {
        ("[]", 1) => ("[", "", "]", Place::Top),
        ("(->)", 2) if place == Place::Top => ("", " -> ", "", Place::Operand(0)),
        ("(->)", 2) => ("(", " -> ", ")", Place::Operand(0)),
        (name, n) if name.starts_with("(,") && n + 1 == name.len() => ("(", ", ", ")", Place::Top),
        _ => return None,
    };
    Some(Form { open, between, close, first })
}

fn write_head(out: &mut String, arena: &Arena, head: Type, aliases: &impl Aliases) {
    let name = arena.name(head).unwrap_or_default();
    match arena.view(head) {
        View::Family(family, _) => {
            out.push_str(aliases.of_family(family).unwrap_or_else(|| arena.family_name(family)));
        }
        View::Constructor(Constructor::String) => write_string_literal(out, name),
        View::Flexible => out.extend(["?", name]),
        _ => out.push_str(name),
    }
}

impl Arena {
    /// A type for a message: short, however large the type is.
    pub fn brief(&self, t: Type) -> String {
        let mut out = String::new();
        write_type(&mut out, self, t, &(), false, 160);
        out
    }
}
