//! Takes apart what the givens do not prove, and names what is left.

use super::naming::{Name, Namer, Subject};
use crate::budget::Limit;
use crate::query::Wanted;
use crate::solve::closure::Id;
use crate::term::{Arena, Type};
use crate::util::{Map, Set, post_order};

/// What stands between two classes.
#[derive(Clone, Copy)]
pub(crate) enum Gap {
    /// Both are applications, and their halves are equal or have gaps of their own.
    Halves,
    /// Their names are the residual with this number, the other way round if `flipped`.
    Residual { number: usize, flipped: bool },
}

/// The pairs of classes that one implication's wanteds come down to.
#[derive(Default)]
pub(crate) struct Gaps {
    /// Each pair of faces, after those of its halves.
    pub pairs: Vec<([Id; 2], Gap)>,
    /// Each residual, with the first wanted that needs it.
    pub residuals: Vec<(Wanted, [Name; 2])>,
    seen: Set<[Id; 2]>,
    /// Two classes may have one name, so it is by their names that repeats are found.
    numbers: Map<[Type; 2], usize>,
}

impl Gaps {
    pub fn of(
        open: &[(Wanted, [Id; 2])],
        namer: &mut Namer,
        subject: Subject,
        arena: &mut Arena,
    ) -> Result<Gaps, Limit> {
        let (graph, mut gaps, mut stack) = (subject.graph, Gaps::default(), Vec::new());
        let faces = |pair: [Id; 2]| pair.map(|id| graph.face(id));
        namer.reset();
        for &(wanted, sides) in open {
            post_order(&mut stack, faces(sides), |pair, needs| {
                if gaps.seen.contains(&pair) {
                    return Ok(());
                }
                let gap = if let Some((s, t)) = graph.halves(pair[0]).zip(graph.halves(pair[1])) {
                    let (halves, height) = ([1, 0].map(|i| faces([s[i], t[i]])), needs.len());
                    needs.extend(halves.iter().filter(|&p| p[0] != p[1] && !gaps.seen.contains(p)));
                    if needs.len() > height {
                        return Ok(());
                    }
                    Gap::Halves
                } else {
                    let [left, right] = pair.map(|id| namer.normal_name(subject, arena, id));
                    gaps.residual(wanted, [left?, right?])
                };
                gaps.seen.insert(pair);
                gaps.pairs.push((pair, gap));
                arena.tick()
            })?;
        }
        Ok(gaps)
    }

    fn residual(&mut self, wanted: Wanted, names: [Name; 2]) -> Gap {
        let [left, right] = names.map(|name| name.term);
        if let Some(&number) = self.numbers.get(&[right, left]) {
            return Gap::Residual { number, flipped: true };
        }
        let number = *self.numbers.entry([left, right]).or_insert_with(|| {
            self.residuals.push((wanted, names));
            self.residuals.len() - 1
        });
        Gap::Residual { number, flipped: false }
    }
}
