//! Prints types in space linear in their graph.

use crate::term::{Aliases, Arena, Facts, stem, write_type};
use crate::util::Map;
use crate::{Context, Error, Family, Type};

/// A part that is used twice gets a name if, written out, it has more atoms than this.
const LARGEST_REPEATED: usize = 12;

/// Prints a set of types. A large part that occurs more than once among them is written once, as
/// an abbreviation: `$1`, `$2` and so on.
pub struct Printer<'a> {
    arena: &'a Arena,
    pub(super) names: Names,
    /// The abbreviated parts, each after those it holds.
    shared: Vec<Type>,
    /// How often each compound part is used, and its size as it is written.
    counts: Map<Type, (usize, usize)>,
}

#[derive(Default)]
pub(super) struct Names {
    pub types: Map<Type, String>,
    pub families: Map<Family, String>,
    stem: String,
    /// How many binders are around each loose part; none if that is not the same everywhere.
    levels: Map<Type, Option<u32>>,
}

impl Aliases for Names {
    fn of_type(&self, t: Type) -> Option<&str> {
        self.types.get(&t).map(String::as_str)
    }

    fn of_family(&self, family: Family) -> Option<&str> {
        self.families.get(&family).map(String::as_str)
    }

    fn stem(&self) -> Option<&str> {
        Some(&self.stem)
    }

    fn level(&self, t: Type) -> Option<u32> {
        self.levels.get(&t).copied().flatten()
    }
}

impl Names {
    /// Chooses the names of bound variables, to differ from those of the free ones in some types.
    pub fn name_binders(&mut self, arena: &Arena, roots: &[Type]) {
        if roots.iter().any(|&root| arena.holds(root, Facts::FORALL.or(Facts::LOOSE))) {
            let free = arena.variables(roots.iter().copied(), Facts::RIGID);
            self.stem = stem(free.iter().filter_map(|&t| self.of_type(t).or(arena.name(t))));
        }
    }

    /// `parts` are those of `roots`, children first.
    fn find_levels(&mut self, arena: &Arena, roots: &[Type], parts: &[Type]) {
        let note = |levels: &mut Map<_, _>, t: Type, level: Option<u32>| {
            if arena.reach(t) > 0 {
                let known: &mut Option<u32> = levels.entry(t).or_insert(level);
                *known = known.filter(|_| *known == level);
            }
        };
        roots.iter().for_each(|&root| note(&mut self.levels, root, Some(arena.reach(root))));
        for &part in parts.iter().rev().filter(|&&t| arena.holds(t, Facts::FORALL.or(Facts::LOOSE)))
        {
            let own = self.levels.get(&part).copied().unwrap_or(Some(0));
            let inner = own.map(|level| level + u32::from(arena.body_of(part).is_some()));
            arena.children(part).iter().for_each(|&child| note(&mut self.levels, child, inner));
        }
    }
}

impl<'a> Printer<'a> {
    /// A printer for these types, each listed as often as it will be shown.
    pub fn new(
        cx: &'a Context,
        types: impl IntoIterator<Item = Type>,
    ) -> Result<Printer<'a>, Error> {
        let arena = &cx.arena;
        let roots = types.into_iter().map(|t| arena.check(t)).collect::<Result<Vec<_>, _>>()?;
        let parts = arena.parts(roots.iter().copied(), |t| arena.name(t).is_none());
        let mut counts: Map<Type, (usize, usize)> =
            parts.iter().map(|&part| (part, (0, 0))).collect();
        for used in parts.iter().flat_map(|&part| arena.children(part)).chain(&roots) {
            counts.entry(*used).and_modify(|(uses, _)| *uses += 1);
        }
        let (mut names, mut shared) = (Names::default(), Vec::new());
        names.name_binders(arena, &roots);
        names.find_levels(arena, &roots, &parts);
        for part in parts {
            let sizes = arena
                .children(part)
                .iter()
                .map(|child| counts.get(child).map_or(1, |count| count.1));
            let mut size = sizes.sum::<usize>() + usize::from(arena.halves(part).is_none());
            if size > LARGEST_REPEATED
                && counts[&part].0 > 1
                && names.levels.get(&part) != Some(&None)
            {
                shared.push(part);
                names.types.insert(part, format!("${}", shared.len()));
                size = 1;
            }
            counts.entry(part).and_modify(|count| count.1 = size);
        }
        Ok(Printer { arena, names, shared, counts })
    }

    /// One of the printer's types, or a part of one. Any other is cut short if it is long, and a
    /// bad handle is shown as such.
    pub fn show(&self, t: Type) -> String {
        self.write(t, false)
    }

    /// Each abbreviation's name and meaning, after those that it uses.
    pub fn shared(&self) -> impl ExactSizeIterator<Item = (&str, String)> {
        self.shared.iter().map(|part| (&self.names.types[part][..], self.write(*part, true)))
    }

    /// With `define`, `t` is written out even if it has a name.
    pub(super) fn write(&self, t: Type, define: bool) -> String {
        if self.arena.check(t).is_err() {
            return "<bad handle>".into();
        }
        if self.arena.name(t).is_none() && !self.counts.contains_key(&t) {
            return self.arena.brief(t);
        }
        let mut out = String::new();
        write_type(&mut out, self.arena, t, &self.names, define, usize::MAX);
        out
    }
}

/// A type in the text format, with names as the host gave them. If it has large repeated parts,
/// they follow it: `($1, $1) where $1 = ..; $2 = ..`.
pub fn show(cx: &Context, t: Type) -> Result<String, Error> {
    let printer = Printer::new(cx, [t])?;
    let mut out = printer.show(t);
    for (place, (name, meaning)) in printer.shared().enumerate() {
        out.extend([if place == 0 { " where " } else { "; " }, name, " = ", &meaning]);
    }
    Ok(out)
}
