//! Writes a type in the notation of the text format.

use std::fmt::Write;

use super::arena::{Arena, Facts};
use super::notation::{CONS, NIL, is_operator, is_promoted};
use super::operation::{Fixity, Lean};
use super::view::{Constructor, Family, Type, View};
use crate::util::Set;

/// How tightly the surroundings bind, and so what needs parentheses.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Top,
    /// Beside an operator: only one of at least this precedence goes without parentheses.
    Operand(u8),
    /// On the side that an operator leans to: so does one that leans alike, at the same precedence.
    Leaning(Fixity),
    Argument,
}

enum Piece<'a> {
    Text(&'a str),
    Type(Type, Place),
    /// The rest of a promoted list that does not end in `'[]`.
    Tail(Type, Place),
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
    let own_stem = || {
        let has_binders = arena.holds(root, Facts::FORALL.or(Facts::LOOSE));
        let free = arena.variables(has_binders.then_some(root), Facts::RIGID);
        if has_binders { stem(free.iter().filter_map(|&t| arena.name(t))) } else { String::new() }
    };
    let mut writer = Writer {
        end: out.len().saturating_add(most),
        out,
        arena,
        aliases,
        defined: if define { root } else { Type::NONE },
        stem: aliases.stem().map_or_else(own_stem, str::to_owned),
        level: aliases.level(root).unwrap_or(arena.reach(root)),
        pieces: vec![Piece::Type(root, Place::Top)],
        arguments: Vec::new(),
        improper: Type::NONE,
    };
    while let Some(piece) = writer.pieces.pop() {
        match piece {
            _ if writer.out.len() > writer.end => return writer.out.push('…'),
            Piece::Text(text) => writer.out.push_str(text),
            Piece::Level(outer) => writer.level = outer,
            Piece::Type(t, place) => writer.write(t, place),
            Piece::Tail(t, place) => {
                writer.improper = t;
                writer.write(t, place);
            }
        }
    }
}

struct Writer<'a, A> {
    out: &'a mut String,
    end: usize,
    arena: &'a Arena,
    aliases: &'a A,
    /// The type whose alias is not used.
    defined: Type,
    stem: String,
    level: u32,
    /// Both stacks hold what comes last first.
    pieces: Vec<Piece<'a>>,
    arguments: Vec<Type>,
    /// A promoted list that is known not to end in `'[]`.
    improper: Type,
}

impl<'a, A: Aliases> Writer<'a, A> {
    fn alias(&self, t: Type) -> Option<&'a str> {
        self.aliases.of_type(t).filter(|_| t != self.defined)
    }

    fn halves(&self, t: Type) -> Option<[Type; 2]> {
        self.arena.halves(t).filter(|_| self.alias(t).is_none())
    }

    /// The name of a type that is no application, and whether it is a constructor's or a family's.
    fn name(&self, head: Type) -> (&'a str, bool) {
        let own = || self.arena.name(head).unwrap_or_default();
        match (self.alias(head), self.arena.view(head)) {
            (alias, View::Constructor(Constructor::Declared | Constructor::BuiltIn)) => {
                (alias.unwrap_or_else(own), true)
            }
            (None, View::Family(family, _)) => (
                self.aliases.of_family(family).unwrap_or_else(|| self.arena.family_name(family)),
                true,
            ),
            (alias, _) => (alias.unwrap_or_else(own), false),
        }
    }

    fn parenthesise(&mut self, is_needed: bool) {
        if is_needed {
            self.out.push('(');
            self.pieces.push(Piece::Text(")"));
        }
    }

    fn write(&mut self, t: Type, place: Place) {
        let mut head = t;
        self.arguments.clear();
        while let Some([function, argument]) = self.halves(head) {
            self.arguments.push(argument);
            head = function;
        }
        let (is_plain, (name, is_symbol)) = (self.alias(head).is_none(), self.name(head));
        let family = self.arena.family_of(head).filter(|_| is_plain);
        self.arguments.extend(family.iter().flat_map(|_| self.arena.children(head).iter().rev()));
        let is_infix = is_symbol && is_operator(name);
        if is_symbol && family.is_none() && self.bracketed(t, head, name, place) {
            return;
        }
        let fixity = is_infix.then(|| self.arena.fixity(family.map_or(Ok(head), Err))).flatten();
        let operands =
            self.arguments.last_chunk().filter(|_| is_infix).map(|&[right, left]| [left, right]);
        self.arguments.truncate(self.arguments.len() - operands.map_or(0, |both| both.len()));
        if let (Some(operands), []) = (operands, &self.arguments[..]) {
            return self.infix(operands, name, fixity, place);
        }
        self.parenthesise(place == Place::Argument && !self.arguments.is_empty());
        for &argument in &self.arguments {
            self.pieces.extend([Piece::Type(argument, Place::Argument), Piece::Text(" ")]);
        }
        if let Some(operands) = operands {
            return self.infix(operands, name, fixity, Place::Argument);
        }
        match self.arena.view(head) {
            _ if is_infix && name == CONS => self.out.push_str("'(:)"),
            _ if is_infix => self.out.extend(["(", name, ")"]),
            View::Forall(_) if is_plain => self.forall(head),
            View::Bound(index) if is_plain => {
                write_bound(self.out, &self.stem, self.level.saturating_sub(index + 1))
            }
            View::Constructor(Constructor::String) if is_plain => {
                write_string_literal(self.out, name)
            }
            View::Flexible if is_plain => self.out.extend(["?", name]),
            _ => self.out.push_str(name),
        }
    }

    /// Writes a saturated list, tuple or function type in its own notation; false for anything else.
    fn bracketed(&mut self, t: Type, head: Type, name: &str, place: Place) -> bool {
        let (count, is_built_in) = (
            self.arguments.len(),
            self.arena.view(head) == View::Constructor(Constructor::BuiltIn),
        );
        let (open, between, close) = match (name, count) {
            ("[]", 1) if is_built_in => ("[", "", "]"),
            ("(->)", 2) if is_built_in && place == Place::Top => ("", " -> ", ""),
            ("(->)", 2) if is_built_in => ("(", " -> ", ")"),
            (CONS, 2) if t != self.improper && self.take_elements(t) => ("'[", ", ", "]"),
            (_, 2..) if is_built_in && name.starts_with("(,") && count + 1 == name.len() => {
                ("(", ", ", ")")
            }
            (_, 2..) if name.starts_with("'(,") && count + 2 == name.len() && is_promoted(name) => {
                ("'(", ", ", ")")
            }
            _ => return false,
        };
        self.out.push_str(open);
        self.pieces.push(Piece::Text(close));
        let (&first, rest) = self.arguments.split_last().unwrap_or((&t, &[]));
        rest.iter().for_each(|&part| {
            self.pieces.extend([Piece::Type(part, Place::Top), Piece::Text(between)])
        });
        self.pieces
            .push(Piece::Type(first, if name == "(->)" { Place::Operand(0) } else { Place::Top }));
        true
    }

    /// Puts the elements of a promoted list in place of the arguments, if it ends in `'[]`.
    fn take_elements(&mut self, mut list: Type) -> bool {
        let mut elements = Vec::new();
        while let Some([function, tail]) = self.halves(list)
            && let Some([cons, element]) = self.halves(function)
            && self.name(cons) == (CONS, true)
            && elements.len() <= self.end
        {
            elements.push(element);
            list = tail;
        }
        let is_whole = self.name(list) == (NIL, true);
        if is_whole {
            self.arguments = elements.into_iter().rev().collect();
        }
        is_whole
    }

    /// An operator whose fixity is not known has parentheses wherever it meets another.
    fn infix(
        &mut self,
        [left, right]: [Type; 2],
        name: &'a str,
        fixity: Option<Fixity>,
        place: Place,
    ) {
        let precedence = fixity.map_or(0, |fixity| fixity.precedence);
        self.parenthesise(match place {
            Place::Top => false,
            Place::Operand(least) => precedence < least,
            Place::Leaning(outer) => precedence <= outer.precedence && fixity != Some(outer),
            Place::Argument => true,
        });
        let side = |lean| match fixity {
            Some(fixity) if fixity.leans == lean => Place::Leaning(fixity),
            _ => Place::Operand(fixity.map_or(10, |_| precedence + 1)),
        };
        let piece = if name == CONS { Piece::Tail } else { Piece::Type };
        self.pieces.push(piece(right, side(Lean::Right)));
        self.pieces.extend([" ", name, " "].map(Piece::Text));
        self.pieces.push(Piece::Type(left, side(Lean::Left)));
    }

    fn forall(&mut self, mut t: Type) {
        self.pieces.extend([Piece::Level(self.level), Piece::Text(")")]);
        // A closed type is written alike wherever it stands.
        self.level = if self.arena.reach(t) == 0 { 0 } else { self.level };
        self.out.push_str("(forall");
        while let Some(body) = self.arena.body_of(t).filter(|_| self.out.len() <= self.end) {
            self.out.push(' ');
            write_bound(self.out, &self.stem, self.level);
            (t, self.level) = (body, self.level + 1);
            if self.alias(t).is_some() || self.arena.reach(t) == 0 {
                break;
            }
        }
        self.out.push_str(". ");
        self.pieces.push(Piece::Type(t, Place::Top));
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
