//! Finds the few wanteds that the clashes in a family-free query can rest on.
//!
//! Plain unification is several times as fast as the closure, but cannot say why two types are equal.
//! It can say which earlier wanteds' links each wanted has followed. The closure then needs only the
//! wanteds that clash and what lies behind them. This sees no given and no cycle, so it may miss errors.

use crate::budget::Limit;
use crate::query::Query;
use crate::term::{Arena, Facts, Type};
use crate::util::SparseMap;

/// How many links may be followed in all, and how many more for each wanted. A clash takes back its
/// shortening, so each of many clashes may go the whole of one long way.
const FOLLOWED: usize = 1 << 20;
const FOLLOWED_EACH: usize = 64;

#[derive(Default)]
struct Links {
    /// For each type that has been linked, its place in `links`, from 1.
    places: SparseMap,
    /// An equal type, and the wanted that has found it so.
    links: Vec<(Type, u32)>,
    /// The wanteds whose links each wanted has followed, in runs.
    followed: Vec<u32>,
    /// Where each wanted's run starts.
    starts: Vec<usize>,
    /// The links that the wanted at hand has shortened, as they were.
    shortened: Vec<(usize, (Type, u32))>,
    pending: Vec<(Type, Type)>,
}

/// Whether each wanted is among them; none if the query is not of this sort, or takes too much.
pub(super) fn narrow(arena: &mut Arena, query: &Query) -> Result<Option<Vec<bool>>, Limit> {
    let mut sides = query.wanteds().iter().flat_map(|wanted| [wanted.left, wanted.right]);
    if !query.is_flat() || sides.any(|side| arena.holds(side, Facts::FAMILY.or(Facts::FORALL))) {
        return Ok(None);
    }
    let (mut links, mut reached) = (Links::default(), Vec::new());
    for (number, wanted) in (0..).zip(query.wanteds()) {
        if let Some(ahead) = query.wanteds().get(number as usize + 8) {
            for side in [ahead.left, ahead.right] {
                arena.prefetch(side);
                links.places.prefetch(side.0);
            }
        }
        reached.push(!links.unify(arena, (wanted.left, wanted.right), number)?);
        if links.followed.len() > FOLLOWED + FOLLOWED_EACH * query.size() {
            return Ok(None);
        }
    }
    // A wanted follows only its own links and earlier ones.
    for (number, &start) in links.starts.iter().enumerate().rev() {
        if reached[number] {
            links.followed[start..].iter().for_each(|&earlier| reached[earlier as usize] = true);
        }
        links.followed.truncate(start);
    }
    Ok(Some(reached))
}

impl Links {
    /// False on a clash, and then nothing is linked.
    fn unify(
        &mut self,
        arena: &mut Arena,
        sides: (Type, Type),
        wanted: u32,
    ) -> Result<bool, Limit> {
        let known = self.links.len();
        self.starts.push(self.followed.len());
        self.shortened.clear();
        self.pending.clear();
        self.pending.push(sides);
        while let Some((s, t)) = self.pending.pop() {
            arena.tick()?;
            let (s, t) = (self.find(s, wanted), self.find(t, wanted));
            let (old, new) = (s.min(t), s.max(t));
            let (from, to) = match arena.halves(new).zip(arena.halves(old)) {
                _ if s == t => continue,
                _ if arena.is_variable(new) => (new, old),
                _ if arena.is_variable(old) => (old, new),
                Some(([f, x], [g, y])) => {
                    self.pending.extend([(x, y), (f, g)]);
                    (new, old)
                }
                None => {
                    self.shortened
                        .drain(..)
                        .rev()
                        .for_each(|(place, link)| self.links[place] = link);
                    self.links.truncate(known);
                    self.places.truncate(known);
                    return Ok(false);
                }
            };
            self.links.push((to, wanted));
            self.places.set(from.0, self.links.len() as u32);
        }
        Ok(true)
    }

    /// The end of a type's links. Shortens the path on the way.
    #[inline]
    fn find(&mut self, mut t: Type, wanted: u32) -> Type {
        let mut previous = None;
        while let Some(place) = (self.places.get(t.0) as usize).checked_sub(1) {
            let (next, finder) = self.links[place];
            self.followed.push(finder);
            if let Some(before) = previous.replace(place) {
                self.shortened
                    .push((before, std::mem::replace(&mut self.links[before], (next, wanted))));
            }
            t = next;
        }
        t
    }
}
