//! Writes a query, with all that it depends on, as a file.

use std::fmt::Write;

use super::christen::Christener;
use super::pragma;
use super::print::Printer;
use super::task::{Question, match_of};
use crate::term::{Arena, Lean, is_operator, is_promoted};
use crate::util::{Map, Set};
use crate::{
    Constructor, Context, Equality, Error, ErrorKind, Family, Implication, Query, Type, View,
};

/// A `.tyeq` file that gives the same answer as the query does now.
///
/// It has the options, the open scopes, and the constructors and families that the query
/// can reach. Kept bindings are applied to it, so dump a query before keeping its answer. A computed
/// family has an instance for each call that has had an answer, so dump a query after asking it. A
/// name that the format does not allow, or that two symbols share, is changed, and a comment gives
/// the original.
pub fn dump(cx: &Context, query: &Query, question: Question) -> Result<String, Error> {
    let mut subject = if let Question::Reduce(subject) = question { Some(subject) } else { None };
    if question == Question::Match {
        match_of(cx, query)?;
    }
    match cx.without_kept(query, &mut subject)? {
        Some((cx, query)) => write(&cx, &query, subject.map_or(question, Question::Reduce)),
        None => write(cx, query, question),
    }
}

fn write(cx: &Context, query: &Query, question: Question) -> Result<String, Error> {
    let arena = &cx.arena;
    let scoped = if question == Question::Normalise { &[] } else { cx.solver.scopes.givens() };
    crate::solve::validate(arena, query, scoped)?;
    let mut roots: Vec<Type> = scoped
        .iter()
        .chain(query.givens())
        .chain(query.wanteds())
        .flat_map(|e| [e.left, e.right])
        .collect();
    roots.extend(query.implications().flat_map(|i| query.forall(i).iter().chain(query.exists(i))));
    if let Question::Reduce(subject) = question {
        roots.push(arena.check_closed(subject)?);
    }
    let (symbols, families) = reach(cx, &mut roots);

    let mut writer =
        Writer { cx, query, printer: Printer::new(cx, roots.clone())?, out: String::new() };
    pragma::write_options(&mut writer.out, cx);
    writer.choose_names(&symbols, &families)?;
    writer.printer.names.name_binders(arena, &roots);
    for &constructor in symbols.iter().filter(|&&t| matches!(arena.view(t), View::Constructor(_))) {
        if !is_promoted(&writer.printer.names.types[&constructor]) {
            let _ = writeln!(writer.out, "data {}", writer.printer.show(constructor));
            writer.fixity(Ok(constructor));
        }
    }
    // Of two flexible variables that are made equal, the older stays free.
    let flexibles = symbols.iter().filter(|&&t| arena.is_flexible(t));
    if let names @ [_, _, ..] = &flexibles.map(|&t| writer.printer.show(t)).collect::<Vec<_>>()[..]
    {
        let _ = writeln!(writer.out, "let $oldest_first = ({})", names.join(", "));
    }
    for (name, meaning) in writer.printer.shared() {
        let _ = writeln!(writer.out, "let {name} = {meaning}");
    }
    let declared = families.into_iter().filter(|&family| arena.operation_of(family).is_none());
    declared.for_each(|family| writer.family(family));
    let ends = cx.solver.scopes.batches().into_iter().filter(|_| !scoped.is_empty());
    ends.fold(0, |start, end| {
        writer.out.push_str("push:");
        writer.list(&scoped[start..end]);
        writer.out.push('\n');
        end
    });
    writer.question(question);
    Ok(writer.out)
}

/// The sides of a family's equations or, for a computed one, of the calls that have been made.
fn equations(cx: &Context, family: Family) -> Vec<[Type; 2]> {
    let data = cx.theory.family(family);
    if data.function.is_some() {
        let calls = cx.solver.calls.equations();
        return calls.filter(|[left, _]| cx.arena.family_of(*left) == Some(family)).collect();
    }
    data.equations.iter().map(|&e| cx.theory.equation(e)).map(|e| [e.left, e.right]).collect()
}

/// Adds the sides of each equation that `roots` can reach, and gives the host's symbols and the
/// families among them all, oldest first.
fn reach(cx: &Context, roots: &mut Vec<Type>) -> (Vec<Type>, Vec<Family>) {
    let (mut seen, mut families, mut symbols) = (Set::default(), Set::default(), Vec::new());
    let mut pending = roots.clone();
    while let Some(t) = pending.pop() {
        if !seen.insert(t) {
            continue;
        }
        pending.extend(cx.arena.children(t));
        match cx.arena.view(t) {
            View::Constructor(Constructor::Declared) | View::Rigid | View::Flexible => {
                symbols.push(t)
            }
            View::Family(family, _) if families.insert(family) => {
                pending.extend(cx.arena.outcomes_of(family));
                for sides in equations(cx, family) {
                    pending.extend(sides);
                    roots.extend(sides);
                }
            }
            _ => {}
        }
    }
    let mut families: Vec<Family> = families.into_iter().collect();
    families.sort_unstable();
    symbols.sort_unstable();
    (symbols, families)
}

struct Writer<'a> {
    cx: &'a Context,
    query: &'a Query,
    printer: Printer<'a>,
    out: String,
}

impl Writer<'_> {
    fn choose_names(&mut self, symbols: &[Type], families: &[Family]) -> Result<(), Error> {
        let (arena, mut christener): (&Arena, _) = (&self.cx.arena, Christener::default());
        let names = &mut self.printer.names;
        // The built-in families and their outcomes go first, as they are known by their names.
        let mut outcomes = Map::default();
        for (family, operation) in
            families.iter().filter_map(|&f| Some((f, arena.operation_of(f)?)))
        {
            christener.taken.insert(operation.name().into(), 0);
            for (outcome, &t) in operation.outcomes().iter().zip(arena.outcomes_of(family)) {
                let known = names.types.entry(t).or_insert_with(|| outcome.name().into());
                if *outcomes.entry(outcome).or_insert(t) != t || known != outcome.name() {
                    let message = "the text format cannot have comparisons with different outcomes";
                    return Err(Error::new(ErrorKind::Syntax, message));
                }
                christener.taken.insert(outcome.name().into(), 0);
            }
        }
        for &symbol in symbols {
            let (original, view) = (arena.name(symbol).unwrap_or_default(), arena.view(symbol));
            names
                .types
                .entry(symbol)
                .or_insert_with(|| christener.name(original, Some(view), &mut self.out));
        }
        for &family in families.iter().filter(|&&family| arena.operation_of(family).is_none()) {
            let name = christener.name(arena.family_name(family), None, &mut self.out);
            names.families.insert(family, name);
        }
        Ok(())
    }

    fn fixity(&mut self, head: Result<Type, Family>) {
        let names = &self.printer.names;
        let name = head.map_or_else(|family| &names.families[&family], |t| &names.types[&t]);
        if let Some(fixity) = self.cx.arena.fixity(head).filter(|_| is_operator(name)) {
            let side = match fixity.leans {
                Lean::Left => "l",
                Lean::Right => "r",
                Lean::Neither => "",
            };
            let _ = writeln!(self.out, "infix{side} {} {name}", fixity.precedence);
        }
    }

    fn family(&mut self, family: Family) {
        self.fixity(Err(family));
        let (data, out) = (self.cx.theory.family(family), &mut self.out);
        let parameters = |places: &mut dyn Iterator<Item = usize>| {
            places.map(|i| format!(" p{i}")).collect::<String>()
        };
        let all = parameters(&mut (0..self.cx.arena.arity(family)));
        let name = &self.printer.names.families[&family];
        let name = &if is_operator(name) { format!("({name})") } else { name.clone() };
        if data.trusted || data.function.is_some() {
            pragma::write_trusted(out, name);
        }
        let _ = write!(out, "type family {name}{all}");
        if !data.injective.is_empty() {
            let _ = write!(out, " = r | r ->{}", parameters(&mut data.injective.iter().copied()));
        }
        out.push_str(if data.closed { " where\n" } else { "\n" });
        for [left, right] in equations(self.cx, family) {
            let (left, right) = (self.printer.write(left, true), self.printer.show(right));
            let _ = writeln!(
                out,
                "{} {left} = {right}",
                if data.closed { " " } else { "type instance" }
            );
        }
    }

    fn question(&mut self, question: Question) {
        let mut givens = Map::<Implication, Vec<Equality>>::default();
        self.query
            .givens()
            .iter()
            .for_each(|given| givens.entry(given.within).or_default().push(*given));
        self.out.push_str(match question {
            Question::Solve => "solve:",
            Question::Normalise => "normalise:",
            Question::Reduce(_) => "reduce:",
            Question::Keep => "keep:",
            Question::Match => "match:",
        });
        self.givens(&mut givens, Implication::ROOT);
        if let Question::Reduce(subject) = question {
            let _ = writeln!(self.out, " {}", self.printer.show(subject));
            return;
        }
        let (query, mut open) = (self.query, vec![Implication::ROOT]);
        let mut unopened = query.implications().peekable();
        for wanted in query.wanteds().iter().map(Some).chain([None]) {
            // An implication is opened for a wanted inside it, or before the one around it closes.
            while let Some(&inner) = open.last() {
                let here = wanted.is_some_and(|wanted| wanted.within == inner);
                match unopened.next_if(|&next| !here && query.parent(next) == Some(inner)) {
                    Some(next) => {
                        self.begin(&mut givens, next);
                        open.push(next);
                    }
                    None if here || inner == Implication::ROOT => break,
                    None => self.out.extend(open.pop().map(|_| " }")),
                }
            }
            if let Some(wanted) = wanted {
                self.separate();
                self.equality(wanted);
            }
        }
        self.out.push('\n');
    }

    fn begin(&mut self, givens: &mut Map<Implication, Vec<Equality>>, implication: Implication) {
        self.separate();
        self.out.push('{');
        for (word, binders) in
            [("forall", self.query.forall(implication)), ("exists", self.query.exists(implication))]
        {
            if !binders.is_empty() {
                let names: Vec<String> =
                    binders.iter().map(|&binder| self.printer.show(binder)).collect();
                let _ = write!(self.out, " {word} {}.", names.join(" "));
            }
        }
        self.givens(givens, implication);
    }

    fn givens(&mut self, givens: &mut Map<Implication, Vec<Equality>>, within: Implication) {
        self.list(&givens.remove(&within).unwrap_or_default());
        self.out.push_str(" |-");
    }

    fn list(&mut self, givens: &[Equality]) {
        for (place, given) in givens.iter().enumerate() {
            self.out.push_str(if place == 0 { " " } else { ",\n  " });
            self.equality(given);
        }
    }

    /// Starts the next wanted.
    fn separate(&mut self) {
        self.out.push_str(if self.out.ends_with("|-") { "\n  " } else { ",\n  " });
    }

    fn equality(&mut self, equality: &Equality) {
        let _ = write!(
            self.out,
            "{} ~ {}",
            self.printer.show(equality.left),
            self.printer.show(equality.right)
        );
    }
}
