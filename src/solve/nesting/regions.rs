//! Which flexible variables an implication's wanteds may bind.
//!
//! # Note: regions
//! An implication's givens put a *wall* round it, unless they say nothing about anything outside.
//! A *region* is an implication with all those inside it that no wall parts it from. A flexible
//! variable is touchable exactly in its owner's region, so a region's wanteds share one trial.
//!
//! Bindings only ever take walls down: in `{ ?x ~ Int |- ?y ~ Int }, ?x ~ Int`, binding `?x` lets
//! the implication join the query's region.

use std::collections::BTreeMap;

use super::binders::Binders;
use crate::answer::Conflict;
use crate::query::{Extent, Implication, Query};
use crate::solve::finalise::Reach;
use crate::term::Type;

#[derive(Clone)]
pub(super) struct Regions {
    pub binders: Binders,
    /// The root of each implication's region, by its number less 1. One that has not been looked
    /// at is its own.
    roots: Vec<Implication>,
    /// The implications whose givens are contradictory, each with its conflict.
    pub dead: BTreeMap<Implication, Conflict>,
}

impl Regions {
    #[inline]
    pub fn new(query: &Query, binders: Binders) -> Regions {
        Regions { binders, roots: query.implications().collect(), dead: BTreeMap::new() }
    }

    #[inline]
    pub fn root(&self, implication: Implication) -> Implication {
        self.roots.get(implication.index().wrapping_sub(1)).copied().unwrap_or(Implication::ROOT)
    }

    #[inline]
    pub fn is_root(&self, implication: Implication) -> bool {
        self.root(implication) == implication
    }

    pub fn join(&mut self, implication: Implication, root: Implication) {
        self.roots[implication.index() - 1] = root;
    }

    #[inline]
    pub fn is_dead(&self, implication: Implication) -> bool {
        self.dead.contains_key(&implication)
    }

    /// Takes note that the givens of the conflict's implication are contradictory.
    pub fn kill(&mut self, conflict: Conflict) {
        self.join(conflict.within, conflict.within);
        self.dead.insert(conflict.within, conflict);
    }

    /// What the wanteds of an implication may bind.
    #[inline]
    pub fn reach<'a>(&'a self, query: &'a Query, within: Implication) -> Touchable<'a> {
        Touchable { regions: self, query, root: self.root(within) }
    }
}

pub(super) struct Touchable<'a> {
    regions: &'a Regions,
    query: &'a Query,
    root: Implication,
}

impl Reach for Touchable<'_> {
    fn may_bind(&self, variable: Type) -> bool {
        let binders = &self.regions.binders;
        !binders.is_forall(variable)
            && !binders.is_frozen(variable)
            && self.home(variable).is_none_or(|home| self.regions.root(home) == self.root)
    }

    fn home(&self, variable: Type) -> Option<Implication> {
        self.regions.binders.home(variable)
    }

    fn extent(&self, local: Type) -> Extent {
        let extent = self.query.extent(self.regions.binders.owner(local));
        if extent.contains(self.root) { Extent::ALL } else { extent }
    }
}
