//! What a host asks: givens, wanteds, and the implications that they stand in.

use crate::error::{Error, ErrorKind};
use crate::term::{Arena, Type, handle};
use crate::util::{Stamp, mix};

handle! {
    /// An equality that is assumed, in a scope or in a query. It supplies evidence.
    Given
}

/// Set in the handle of a given that belongs to a query, not to a scope.
const IN_QUERY: u32 = 1 << 31;

impl Given {
    pub(crate) fn in_scope(index: usize) -> Given {
        Given(index as u32 + 1)
    }

    pub(crate) fn in_query(index: usize) -> Given {
        Given((index as u32 + 1) | IN_QUERY)
    }

    /// Its place among the query's givens, from 0; none if it belongs to a scope.
    pub fn query_index(self) -> Option<usize> {
        (self.0 > IN_QUERY).then(|| (self.0 - IN_QUERY) as usize - 1)
    }

    /// Finds the equality among the scopes' givens or the query's.
    pub(crate) fn find<'a>(self, scoped: &'a [Equality], query: &'a Query) -> Option<&'a Equality> {
        match self.query_index() {
            Some(index) => query.givens.get(index),
            None => scoped.get((self.0 as usize).wrapping_sub(1)),
        }
    }
}

/// Defines a public position in a query.
macro_rules! position {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(transparent)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// Its number within the query.
            pub const fn index(self) -> usize {
                self.0 as usize
            }

            /// The one with this number.
            pub const fn from_index(index: u32) -> Self {
                Self(index)
            }
        }
    };
}

position! {
    /// An equality that a query asks for. It receives evidence. Wanteds count from 0.
    Wanted
}

position! {
    /// A part of a query with givens and variables of its own. Implications count from 1.
    Implication
}

impl Implication {
    /// The query itself, which is number 0.
    pub const ROOT: Implication = Implication(0);
}

/// A given or a wanted, as the host stated it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Equality {
    /// The left side.
    pub left: Type,
    /// The right side.
    pub right: Type,
    /// The host's tag.
    pub tag: u64,
    /// The innermost implication that it stands in.
    pub within: Implication,
}

#[derive(Clone, Debug)]
struct Nested {
    parent: Implication,
    /// The first implication after this one's own; `u32::MAX` while it is open.
    end: u32,
    forall: Vec<Type>,
    exists: Vec<Type>,
    tag: u64,
}

/// The implications in which something may be used: one, with all those inside it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Extent {
    pub first: u32,
    pub end: u32,
}

impl Extent {
    pub const ALL: Extent = Extent { first: 0, end: u32::MAX };

    pub fn contains(self, implication: Implication) -> bool {
        (self.first..self.end).contains(&implication.0)
    }

    pub fn meet(self, other: Extent) -> Extent {
        Extent { first: self.first.max(other.first), end: self.end.min(other.end) }
    }
}

/// Two queries with equal assumptions have the same givens, and the same extents of implications.
#[derive(PartialEq)]
pub(crate) enum Assumptions {
    Copied(Vec<Equality>, Vec<u32>),
    Stamped(Stamp),
}

/// What an answer knows of the query that it is for: the length and a hash of each list.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Digest {
    givens: u32,
    nested: u32,
    wanteds: u32,
    of_assumptions: u32,
    of_wanteds: u32,
}

fn hash(start: u64, list: &[Equality]) -> u32 {
    list.iter().fold(start, |hash, e| mix(mix(hash, e.left.0) ^ u64::from(e.within.0), e.right.0))
        as u32
}

/// The most givens and implications that are copied. A small query does not pay for a stamp.
const MOST_COPIED: usize = 32;

/// Givens, wanteds and nested implications, in the order they are added.
///
/// A query only holds handles. The context checks them when it is asked, and a query may be asked
/// any number of times.
#[derive(Clone, Debug, Default)]
pub struct Query {
    givens: Vec<Equality>,
    wanteds: Vec<Equality>,
    nested: Vec<Nested>,
    open: Implication,
    /// Stands for the givens and implications, if they are many.
    stamp: Option<Stamp>,
}

impl Query {
    /// A query with nothing in it.
    pub const fn new() -> Query {
        Query {
            givens: Vec::new(),
            wanteds: Vec::new(),
            nested: Vec::new(),
            open: Implication::ROOT,
            stamp: None,
        }
    }

    /// Empties the query, and keeps its memory for the next.
    pub fn clear(&mut self) {
        self.givens.clear();
        self.wanteds.clear();
        self.nested.clear();
        (self.open, self.stamp) = (Implication::ROOT, None);
    }

    /// Assumes `left ~ right` throughout the open implication, or else the whole query.
    #[inline]
    pub fn given(&mut self, left: Type, right: Type, tag: u64) -> Given {
        self.givens.push(Equality { left, right, tag, within: self.open });
        self.restamp();
        Given::in_query(self.givens.len() - 1)
    }

    /// Asks for `left ~ right` in the open implication, or else at the top of the query.
    #[inline]
    pub fn wanted(&mut self, left: Type, right: Type, tag: u64) -> Wanted {
        self.wanteds.push(Equality { left, right, tag, within: self.open });
        Wanted(self.wanteds.len() as u32 - 1)
    }

    /// Opens an implication inside the open one. It binds the rigid variables `forall` and the
    /// flexible variables `exists`, which the query must not use outside it.
    pub fn begin(&mut self, forall: &[Type], exists: &[Type], tag: u64) -> Implication {
        let (forall, exists) = (forall.to_vec(), exists.to_vec());
        self.nested.push(Nested { parent: self.open, end: u32::MAX, forall, exists, tag });
        self.open = Implication(self.nested.len() as u32);
        self.restamp();
        self.open
    }

    /// Adds a rigid variable to those that the open implication binds. The top of the query needs
    /// no binders, so there this does nothing.
    pub fn add_forall(&mut self, variable: Type) {
        self.innermost().into_iter().for_each(|nested| nested.forall.push(variable));
    }

    /// The same for a flexible variable. A type checker calls it for each one that it makes, as
    /// it cannot know on entering a branch which it will need.
    pub fn add_exists(&mut self, variable: Type) {
        self.innermost().into_iter().for_each(|nested| nested.exists.push(variable));
    }

    fn innermost(&mut self) -> Option<&mut Nested> {
        self.nested.get_mut(self.open.index().wrapping_sub(1))
    }

    /// Closes the open implication. Any that are left open end with the query.
    pub fn end(&mut self) -> Result<(), Error> {
        let end = self.nested.len() as u32 + 1;
        let Some(nested) = self.innermost() else {
            return Err(Error::new(ErrorKind::Scope, "no implication is open"));
        };
        nested.end = end;
        self.open = nested.parent;
        self.restamp();
        Ok(())
    }

    #[inline]
    fn restamp(&mut self) {
        let large = self.givens.len() + self.nested.len() > MOST_COPIED;
        if large && self.stamp.as_ref().is_none_or(Stamp::has_clones) {
            self.stamp = Some(Stamp::default());
        }
    }

    pub(crate) fn assumptions(&self) -> Assumptions {
        let ends = || self.nested.iter().map(|nested| nested.end).collect();
        let copy = || Assumptions::Copied(self.givens.clone(), ends());
        self.stamp.clone().map_or_else(copy, Assumptions::Stamped)
    }

    /// The givens of the query and all its implications.
    pub fn givens(&self) -> &[Equality] {
        &self.givens
    }

    /// The wanteds of the query and all its implications.
    pub fn wanteds(&self) -> &[Equality] {
        &self.wanteds
    }

    /// The implications, each before those inside it. The root is not among them.
    pub fn implications(&self) -> impl ExactSizeIterator<Item = Implication> + use<> {
        (0..self.nested.len() as u32).map(|index| Implication(index + 1))
    }

    fn nested(&self, implication: Implication) -> Option<&Nested> {
        self.nested.get(implication.index().wrapping_sub(1))
    }

    /// The implication around this one; none for the root.
    pub fn parent(&self, implication: Implication) -> Option<Implication> {
        self.nested(implication).map(|nested| nested.parent)
    }

    /// The rigid variables that an implication binds.
    pub fn forall(&self, implication: Implication) -> &[Type] {
        self.nested(implication).map_or(&[], |nested| &nested.forall)
    }

    /// The flexible variables that an implication binds.
    pub fn exists(&self, implication: Implication) -> &[Type] {
        self.nested(implication).map_or(&[], |nested| &nested.exists)
    }

    /// An implication's tag; 0 for the root.
    pub fn tag(&self, implication: Implication) -> u64 {
        self.nested(implication).map_or(0, |nested| nested.tag)
    }

    /// Refuses a side that is not a whole type of this arena.
    #[inline]
    pub(crate) fn check(&self, arena: &Arena) -> Result<(), Error> {
        self.givens.iter().chain(&self.wanteds).try_for_each(
            |&Equality { left, right, tag, .. }| {
                arena
                    .check_closed(left)
                    .and(arena.check_closed(right))
                    .map(drop)
                    .map_err(|error| error.with_tag(tag))
            },
        )
    }

    /// With `wanteds` false, it is for a question that ignores them.
    #[inline]
    pub(crate) fn digest(&self, wanteds: bool) -> Digest {
        let wanteds = if wanteds { &self.wanteds[..] } else { &[] };
        Digest {
            givens: self.givens.len() as u32,
            nested: self.nested.len() as u32,
            wanteds: wanteds.len() as u32,
            of_assumptions: self.hash_assumptions(self.givens.len(), self.nested.len()),
            of_wanteds: hash(0, wanteds),
        }
    }

    #[inline]
    fn hash_assumptions(&self, givens: usize, nested: usize) -> u32 {
        hash(
            self.nested[..nested]
                .iter()
                .fold(0, |hash, nested| mix(hash + 1, nested.parent.0) >> 1),
            &self.givens[..givens],
        )
    }

    /// Whether this has the givens and implications of the query that was asked. More may have been added.
    pub(crate) fn has_assumptions(&self, asked: Digest) -> bool {
        let (givens, nested) = (asked.givens as usize, asked.nested as usize);
        givens <= self.givens.len()
            && nested <= self.nested.len()
            && self.hash_assumptions(givens, nested) == asked.of_assumptions
    }

    /// The same for the wanteds. Unless `thorough`, only their number is looked at.
    pub(crate) fn has_wanteds(&self, asked: Digest, thorough: bool) -> bool {
        let wanteds = self.wanteds.get(..asked.wanteds as usize);
        wanteds.is_some_and(|wanteds| !thorough || hash(0, wanteds) == asked.of_wanteds)
    }

    /// Makes `copy` this query with the `image` of each side. False, and no copy, if no side changes.
    #[inline]
    pub(crate) fn rewrite<E>(
        &self,
        copy: &mut Query,
        mut image: impl FnMut(Type) -> Result<Type, E>,
    ) -> Result<bool, E> {
        let mut is_copied = false;
        for (place, &old) in self.givens.iter().chain(&self.wanteds).enumerate() {
            let new = Equality { left: image(old.left)?, right: image(old.right)?, ..old };
            if new == old {
                continue;
            }
            if !std::mem::replace(&mut is_copied, true) {
                copy.givens.clone_from(&self.givens);
                copy.wanteds.clone_from(&self.wanteds);
                copy.nested.clone_from(&self.nested);
            }
            match place.checked_sub(self.givens.len()) {
                Some(place) => copy.wanteds[place] = new,
                None => copy.givens[place] = new,
            }
        }
        Ok(is_copied)
    }

    /// The same query, in which some wanteds ask nothing and so keep their numbers.
    pub(crate) fn without(&self, wanteds: impl Iterator<Item = Wanted>) -> Query {
        let mut query = self.clone();
        wanteds.for_each(|wanted| {
            query.wanteds[wanted.index()].right = self.wanteds[wanted.index()].left
        });
        query
    }

    /// The number of equalities and implications.
    pub(crate) fn size(&self) -> usize {
        self.givens.len() + self.wanteds.len() + self.nested.len()
    }

    pub(crate) fn is_flat(&self) -> bool {
        self.nested.is_empty()
    }

    pub(crate) fn extent(&self, implication: Implication) -> Extent {
        let end = self.nested(implication).map_or(u32::MAX, |nested| nested.end);
        Extent { first: implication.0, end }
    }

    #[inline]
    pub(crate) fn has_children(&self, parent: Implication) -> bool {
        self.nested.get(parent.index()).is_some_and(|next| next.parent == parent)
    }

    /// The implications directly inside this one.
    pub(crate) fn children(&self, parent: Implication) -> impl Iterator<Item = Implication> {
        let end = self.extent(parent).end.min(self.nested.len() as u32 + 1);
        let within = move |index: u32| (index < end).then_some(Implication(index));
        std::iter::successors(within(parent.0 + 1), move |&child| within(self.extent(child).end))
    }
}
