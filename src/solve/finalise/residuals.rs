//! Takes apart what the givens do not prove, and names what is left.

use super::naming::{Name, Namer, Subject};
use crate::budget::{Limit, effort};
use crate::query::Wanted;
use crate::solve::closure::Id;
use crate::term::{Arena, Type};
use crate::util::{Map, post_order};

/// What stands between two classes.
#[derive(Clone, Copy)]
pub(crate) enum Gap {
    /// Both are applications, and their halves are equal or have gaps of their own.
    Halves,
    /// Their names are the residual with this number, the other way round if `flipped`.
    Residual { number: usize, flipped: bool },
}

/// The way from a pair to its residuals. A pair with a gap in only one half has that half's.
#[derive(Clone, Copy)]
enum Lead {
    Residual(usize),
    Fork([usize; 2]),
}

/// The pairs of classes that one implication's wanteds come down to.
#[derive(Default)]
pub(crate) struct Gaps {
    /// Each pair of faces, after those of its halves.
    pub pairs: Vec<([Id; 2], Gap)>,
    /// Each residual, with the first wanted that needs it.
    pub residuals: Vec<(Wanted, [Name; 2])>,
    /// Each later wanted that needs a residual, with the residual's number, in order of wanted.
    pub repeats: Vec<(usize, Wanted)>,
    /// For each pair, the place in `leads` of what it comes down to.
    seen: Map<[Id; 2], usize>,
    /// Each with the last wanted that has reached it.
    leads: Vec<(Lead, Wanted)>,
    /// The place in `leads` of each residual.
    ends: Vec<usize>,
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
                if gaps.seen.contains_key(&pair) {
                    return Ok(());
                }
                let (gap, lead) =
                    if let Some((s, t)) = graph.halves(pair[0]).zip(graph.halves(pair[1])) {
                        let (halves, height) = ([1, 0].map(|i| faces([s[i], t[i]])), needs.len());
                        needs.extend(
                            halves.iter().filter(|&p| p[0] != p[1] && !gaps.seen.contains_key(p)),
                        );
                        if needs.len() > height {
                            return Ok(());
                        }
                        (Gap::Halves, gaps.fork(halves))
                    } else {
                        let [left, right] = pair.map(|id| namer.normal_name(subject, arena, id));
                        let (number, flipped) = gaps.residual(wanted, [left?, right?]);
                        (Gap::Residual { number, flipped }, gaps.ends[number])
                    };
                gaps.seen.insert(pair, lead);
                gaps.pairs.push((pair, gap));
                arena.tick()
            })?;
            gaps.follow(arena, faces(sides), wanted)?;
        }
        Ok(gaps)
    }

    fn add_lead(&mut self, lead: Lead) -> usize {
        self.leads.push((lead, Wanted(u32::MAX)));
        self.leads.len() - 1
    }

    fn fork(&mut self, halves: [[Id; 2]; 2]) -> usize {
        match halves.map(|half| self.seen.get(&half).copied()) {
            [Some(a), Some(b)] if a != b => self.add_lead(Lead::Fork([a, b])),
            [a, b] => a.or(b).unwrap_or(usize::MAX),
        }
    }

    /// Notes the residuals of a pair that an earlier wanted has needed.
    fn follow(&mut self, arena: &mut Arena, pair: [Id; 2], wanted: Wanted) -> Result<(), Limit> {
        let (mut next, mut pending) = (Some(self.seen[&pair]), Vec::new());
        while let Some(place) = next.take().or_else(|| pending.pop()) {
            let Some((lead, last)) = self.leads.get_mut(place) else { continue };
            match *lead {
                _ if std::mem::replace(last, wanted) == wanted => {}
                Lead::Fork(both) => pending.extend(both),
                Lead::Residual(number) if self.residuals[number].0 != wanted => {
                    self.repeats.push((number, wanted))
                }
                _ => {}
            }
            arena.meter.spend(effort::VISIT)?;
            arena.tick()?;
        }
        Ok(())
    }

    /// The number of the residual with these names, and whether it has them the other way round.
    fn residual(&mut self, wanted: Wanted, names: [Name; 2]) -> (usize, bool) {
        let ([left, right], next) = (names.map(|name| name.term), self.residuals.len());
        if let Some(&number) = self.numbers.get(&[right, left]) {
            return (number, true);
        }
        let number = *self.numbers.entry([left, right]).or_insert(next);
        if number == next {
            let lead = self.add_lead(Lead::Residual(number));
            self.residuals.push((wanted, names));
            self.ends.push(lead);
        }
        (number, false)
    }
}
