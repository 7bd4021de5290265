//! The equalities that a query may use, found by handle or by the implication that they stand in.

use crate::answer::Input;
use crate::query::{Equality, Given, Implication, Query, Wanted};

/// The places in a list of equalities, grouped by implication.
struct Groups {
    order: Vec<u32>,
    /// Where each implication's run of `order` starts.
    starts: Vec<u32>,
}

impl Groups {
    fn new(query: &Query, list: &[Equality]) -> Groups {
        let mut order: Vec<u32> = (0..list.len() as u32).collect();
        order.sort_by_key(|&index| list[index as usize].within);
        let mut starts = vec![0; query.implications().len() + 2];
        list.iter().for_each(|equality| starts[equality.within.index() + 1] += 1);
        (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        Groups { order, starts }
    }
}

/// The places of one implication's equalities. A flat query has no groups, and all `len` are its.
#[inline]
fn places(
    groups: Option<&Groups>,
    len: usize,
    within: Implication,
) -> impl ExactSizeIterator<Item = u32> + Clone {
    let run = |groups: &Groups| groups.starts[within.index()]..groups.starts[within.index() + 1];
    let run = groups.map_or(0..len as u32, run);
    run.map(move |place| groups.map_or(place, |groups| groups.order[place as usize]))
}

pub(super) struct Inputs<'a> {
    /// The givens of the open scopes.
    pub scoped: &'a [Equality],
    pub query: &'a Query,
    /// The givens and the wanteds.
    groups: Option<Box<[Groups; 2]>>,
}

impl<'a> Inputs<'a> {
    #[inline]
    pub fn new(scoped: &'a [Equality], query: &'a Query) -> Inputs<'a> {
        let group = || Box::new([query.givens(), query.wanteds()].map(|l| Groups::new(query, l)));
        Inputs { scoped, query, groups: (!query.is_flat()).then(group) }
    }

    #[inline]
    pub fn givens_of(&self, within: Implication) -> impl ExactSizeIterator<Item = Given> + Clone {
        let groups = self.groups.as_ref().map(|groups| &groups[0]);
        places(groups, self.query.givens().len(), within).map(|i| Given::in_query(i as usize))
    }

    #[inline]
    pub fn wanteds_of(&self, within: Implication) -> impl ExactSizeIterator<Item = Wanted> + Clone {
        let groups = self.groups.as_ref().map(|groups| &groups[1]);
        places(groups, self.query.wanteds().len(), within).map(Wanted)
    }

    #[inline]
    pub fn given(&self, given: Given) -> &'a Equality {
        given.find(self.scoped, self.query).expect("the solver names only givens that it has")
    }

    #[inline]
    pub fn wanted(&self, wanted: Wanted) -> &'a Equality {
        &self.query.wanteds()[wanted.index()]
    }

    /// None for an equation.
    pub fn equality(&self, input: Input) -> Option<&'a Equality> {
        match input {
            Input::Given(given) => Some(self.given(given)),
            Input::Wanted(wanted) => Some(self.wanted(wanted)),
            Input::Equation(_) => None,
        }
    }
}
