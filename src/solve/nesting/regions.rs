//! Which flexible variables an implication's wanteds may bind.
//!
//! # Note: regions
//! An implication's givens put a [`Wall`] round it, or none. A *region* is an implication with all
//! those inside it that no wall parts it from. The givens of those say nothing about anything
//! outside them, so a region's wanteds can share one trial. A *domain* is a region with all those
//! inside it that no solid wall parts it from. A flexible variable is touchable exactly in its
//! owner's domain.
//!
//! Bindings only ever take walls down: in `{ ?x ~ Int |- ?y ~ Int }, ?x ~ Int`, binding `?x` lets
//! the implication join the query's region.

use std::collections::BTreeMap;

use super::binders::Binders;
use crate::answer::Conflict;
use crate::query::{Extent, Implication, Query};
use crate::solve::finalise::Reach;
use crate::term::Type;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wall {
    /// Each given holds already, or only defines one of the implication's `forall` variables.
    None,
    /// The other givens are about those variables alone, as in `forall b. F b ~ Int`. They leave
    /// outer variables touchable. But two such implications could disagree about `F Int` without
    /// either being at fault, so each has a trial of its own.
    Local,
    Solid,
}

#[derive(Clone, Copy)]
struct Place {
    wall: Wall,
    region: Implication,
    domain: Implication,
}

#[derive(Clone)]
pub(super) struct Regions {
    pub binders: Binders,
    /// Indexed by implication, less 1. One that has not been looked at has a solid wall.
    places: Vec<Place>,
    /// The implications whose givens are contradictory, each with its conflict.
    pub dead: BTreeMap<Implication, Conflict>,
}

impl Regions {
    #[inline]
    pub fn new(query: &Query, binders: Binders) -> Regions {
        let alone = |own| Place { wall: Wall::Solid, region: own, domain: own };
        Regions {
            binders,
            places: query.implications().map(alone).collect(),
            dead: BTreeMap::new(),
        }
    }

    #[inline]
    fn place(&self, implication: Implication) -> Place {
        let root =
            Place { wall: Wall::Solid, region: Implication::ROOT, domain: Implication::ROOT };
        self.places.get(implication.index().wrapping_sub(1)).copied().unwrap_or(root)
    }

    pub fn wall(&self, implication: Implication) -> Wall {
        self.place(implication).wall
    }

    #[inline]
    pub fn region(&self, implication: Implication) -> Implication {
        self.place(implication).region
    }

    /// Sets the wall of an implication that stands directly in the region of `outer`.
    pub fn set_wall(&mut self, implication: Implication, outer: Implication, wall: Wall) {
        let outer = self.place(outer);
        self.places[implication.index() - 1] = Place {
            wall,
            region: if wall == Wall::None { outer.region } else { implication },
            domain: if wall == Wall::Solid { implication } else { outer.domain },
        };
    }

    #[inline]
    pub fn is_dead(&self, implication: Implication) -> bool {
        self.dead.contains_key(&implication)
    }

    /// Takes note that the givens of the conflict's implication are contradictory.
    pub fn kill(&mut self, conflict: Conflict) {
        self.set_wall(conflict.within, Implication::ROOT, Wall::Solid);
        self.dead.insert(conflict.within, conflict);
    }

    /// What the wanteds of an implication may bind.
    #[inline]
    pub fn reach<'a>(&'a self, query: &'a Query, within: Implication) -> Touchable<'a> {
        Touchable { regions: self, query, domain: self.place(within).domain }
    }
}

pub(super) struct Touchable<'a> {
    regions: &'a Regions,
    query: &'a Query,
    domain: Implication,
}

impl Reach for Touchable<'_> {
    fn may_bind(&self, variable: Type) -> bool {
        let in_domain = |home| self.regions.place(home).domain == self.domain;
        let binders = &self.regions.binders;
        !binders.is_forall(variable)
            && !binders.is_frozen(variable)
            && self.home(variable).is_none_or(in_domain)
    }

    fn home(&self, variable: Type) -> Option<Implication> {
        self.regions.binders.home(variable)
    }

    fn extent(&self, local: Type) -> Extent {
        let extent = self.query.extent(self.regions.binders.owner(local));
        if extent.contains(self.domain) { Extent::ALL } else { extent }
    }
}
