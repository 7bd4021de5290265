//! Which implication each variable belongs to.

use crate::error::{Error, ErrorKind};
use crate::query::{Equality, Extent, Implication, Query};
use crate::term::{Arena, Facts, Type, View};
use crate::util::{Map, post_order};

#[derive(Default)]
pub(super) struct Binders {
    /// A variable that is not here belongs to the root.
    owners: Map<Type, Implication>,
    /// The first type made while solving. A variable from there on was brought in by injectivity.
    pub first_fresh: u32,
    /// For each implication that has been reached, the outermost one that no given parts it from.
    regions: Map<Implication, Implication>,
    /// The flexible variables whose owner has been set by solving.
    pub moved: Vec<Type>,
}

fn misuse(arena: &Arena, variable: Type, fault: &str, tag: u64) -> Error {
    Error::new(ErrorKind::Scope, format!("`{}` {fault}", arena.brief(variable))).with_tag(tag)
}

const USED_OUTSIDE: &str = "is used outside the implication that binds it";

impl Binders {
    /// Checks the query's handles, and that each binder is a variable of the right sort, bound
    /// once and used only inside.
    pub fn of(arena: &Arena, query: &Query) -> Result<Binders, Error> {
        for &Equality { left, right, tag, .. } in query.givens().iter().chain(query.wanteds()) {
            arena.check(left).and(arena.check(right)).map_err(|error| error.with_tag(tag))?;
        }
        let mut binders = Binders { first_fresh: arena.mark().next_type().0, ..Binders::default() };
        for implication in query.implications() {
            let lists = [
                (query.forall(implication), View::Rigid),
                (query.exists(implication), View::Flexible),
            ];
            for (variable, sort) in
                lists.into_iter().flat_map(|(list, sort)| list.iter().map(move |&v| (v, sort)))
            {
                let fault = match arena.view(arena.check(variable)?) {
                    View::Rigid | View::Flexible if binders.owners.contains_key(&variable) => {
                        "is bound twice"
                    }
                    view if view == sort => {
                        binders.owners.insert(variable, implication);
                        continue;
                    }
                    _ if sort == View::Rigid => {
                        "is not a rigid variable, so `forall` cannot bind it"
                    }
                    _ => "is not a flexible variable, so `exists` cannot bind it",
                };
                return Err(misuse(arena, variable, fault, query.tag(implication)));
            }
        }
        binders.check_extents(arena, query)?;
        Ok(binders)
    }

    fn check_extents(&self, arena: &Arena, query: &Query) -> Result<(), Error> {
        let Some(&oldest) = self.owners.keys().min() else { return Ok(()) };
        let matters = |t: Type| t >= oldest && arena.holds(t, Facts::VARIABLE);
        let (mut extents, mut stack) = (Map::<Type, Extent>::default(), Vec::new());
        for equality in query.givens().iter().chain(query.wanteds()) {
            for side in [equality.left, equality.right].into_iter().filter(|&side| matters(side)) {
                post_order(&mut stack, side, |t, needs| {
                    let (mut extent, height) = (query.extent(self.owner(t)), needs.len());
                    for &child in arena.children(t).iter().filter(|&&child| matters(child)) {
                        match extents.get(&child) {
                            Some(&known) => extent = extent.meet(known),
                            None => needs.push(child),
                        }
                    }
                    if needs.len() == height {
                        extents.insert(t, extent);
                    }
                    Ok::<(), Error>(())
                })?;
                if !extents[&side].contains(equality.within) {
                    let outside =
                        |&v: &Type| !query.extent(self.owner(v)).contains(equality.within);
                    let stray = arena.variables([side], Facts::VARIABLE).into_iter().find(outside);
                    return Err(misuse(arena, stray.unwrap_or(side), USED_OUTSIDE, equality.tag));
                }
            }
        }
        Ok(())
    }

    /// Refuses a binder that the scopes' givens mention.
    pub fn check_unused(
        &self,
        arena: &Arena,
        query: &Query,
        mentioned: impl Fn(Type) -> bool,
    ) -> Result<(), Error> {
        match self.owners.iter().filter(|&(&variable, _)| mentioned(variable)).min() {
            Some((&variable, &owner)) => {
                Err(misuse(arena, variable, USED_OUTSIDE, query.tag(owner)))
            }
            None => Ok(()),
        }
    }

    #[inline]
    pub fn owner(&self, variable: Type) -> Implication {
        self.home(variable).unwrap_or(Implication::ROOT)
    }

    /// As `owner`, but none for a variable from injectivity that no binding mentions yet.
    #[inline]
    pub fn home(&self, variable: Type) -> Option<Implication> {
        let bound = if self.owners.is_empty() { None } else { self.owners.get(&variable).copied() };
        bound.or((variable.0 < self.first_fresh).then_some(Implication::ROOT))
    }

    pub fn move_to(&mut self, variable: Type, owner: Implication) {
        self.owners.insert(variable, owner);
        self.moved.push(variable);
    }

    pub fn join(&mut self, implication: Implication, region: Implication) {
        self.regions.insert(implication, region);
    }

    #[inline]
    pub fn region(&self, implication: Implication) -> Implication {
        if self.regions.is_empty() {
            implication
        } else {
            self.regions.get(&implication).copied().unwrap_or(implication)
        }
    }

    /// Whether the wanteds of a region may bind a flexible variable.
    #[inline]
    pub fn touchable(&self, variable: Type, region: Implication) -> bool {
        self.home(variable).is_none_or(|owner| self.region(owner) == region)
    }
}
