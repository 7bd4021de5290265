//! Which implication each variable belongs to.

use crate::budget::Limit;
use crate::error::{Error, ErrorKind};
use crate::query::{Extent, Implication, Query};
use crate::solve::finalise::Bindings;
use crate::term::{Arena, Facts, Type, View};
use crate::util::{Map, Set, post_order};

#[derive(Clone, Default)]
pub(crate) struct Binders {
    /// A variable that is not here belongs to the root.
    owners: Map<Type, Implication>,
    /// The variables that a `forall` binds.
    rigid: Set<Type>,
    /// The first type made while solving. A variable from there on is fresh.
    pub first_fresh: Type,
    /// For a fresh variable, how many trials lie behind it, each binding a variable of the last.
    generations: Map<Type, u32>,
    /// The flexible variables whose owner has been set by solving.
    moved: Vec<Type>,
}

fn misuse(arena: &Arena, variable: Type, fault: &str, tag: u64) -> Error {
    Error::new(ErrorKind::Scope, format!("`{}` {fault}", arena.brief(variable))).with_tag(tag)
}

/// The generation of a fresh variable that may not be bound.
const FROZEN: u32 = u32::MAX;

const USED_OUTSIDE: &str = "is used outside the implication that binds it";

impl Binders {
    /// Checks that each binder is a variable of the right sort, bound
    /// once and used only inside.
    pub fn of(arena: &Arena, query: &Query) -> Result<Binders, Error> {
        let mut binders = Binders { first_fresh: arena.mark().next_type(), ..Binders::default() };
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
                        binders.rigid.extend((sort == View::Rigid).then_some(variable));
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
    pub fn is_forall(&self, variable: Type) -> bool {
        !self.rigid.is_empty() && self.rigid.contains(&variable)
    }

    #[inline]
    pub fn owner(&self, variable: Type) -> Implication {
        self.home(variable).unwrap_or(Implication::ROOT)
    }

    /// As `owner`, but none for a fresh variable that no binding mentions yet.
    #[inline]
    pub fn home(&self, variable: Type) -> Option<Implication> {
        let bound = if self.owners.is_empty() { None } else { self.owners.get(&variable).copied() };
        bound.or((variable < self.first_fresh).then_some(Implication::ROOT))
    }

    #[inline]
    pub fn is_frozen(&self, variable: Type) -> bool {
        variable >= self.first_fresh && self.generations.get(&variable) == Some(&FROZEN)
    }

    /// Takes note of the fresh variables, from `first` on, in a trial's bindings. Beyond `most`
    /// generations they are frozen, and then this gives true: each later trial might otherwise go
    /// on with a loop where the last was cut.
    pub fn descend(&mut self, arena: &Arena, new: &[(Type, Type)], first: Type, most: u32) -> bool {
        let parents = new.iter().filter_map(|(variable, _)| self.generations.get(variable));
        let generation =
            Some(parents.max().map_or(1, |last| last + 1)).filter(|&next| next <= most);
        let mut fresh = arena.parts(new.iter().map(|b| b.1), |t| t >= first);
        fresh.retain(|&t| arena.is_flexible(t));
        self.generations
            .extend(fresh.iter().map(|&variable| (variable, generation.unwrap_or(FROZEN))));
        generation.is_none() && !fresh.is_empty()
    }

    /// Moves the free variables in each new value out to where the variable bound to it belongs.
    pub fn promote(
        &mut self,
        arena: &mut Arena,
        query: &Query,
        bindings: &Bindings,
        new: &[(Type, Type)],
    ) -> Result<(), Limit> {
        let homed = new.iter().filter_map(|&(variable, value)| Some((self.home(variable)?, value)));
        let mut homed: Vec<(Implication, Type)> = homed.collect();
        homed.sort_by_key(|&(home, _)| home);
        let (mut reached, mut pending) = (Map::<Type, Implication>::default(), Vec::new());
        for (target, value) in homed {
            pending.push(value);
            while let Some(t) = pending.pop() {
                let home =
                    if arena.is_flexible(t) { self.home(t) } else { reached.get(&t).copied() };
                let is_outside = home.is_some_and(|home| query.extent(home).contains(target));
                if !arena.holds(t, Facts::FLEXIBLE) || bindings.is_settled(t) || is_outside {
                    continue;
                }
                let common = std::iter::successors(Some(target), |&inner| query.parent(inner))
                    .find(|&outer| home.is_none_or(|home| query.extent(outer).contains(home)))
                    .unwrap_or(Implication::ROOT);
                if arena.is_flexible(t) {
                    self.owners.insert(t, common);
                    self.moved.push(t);
                } else {
                    reached.insert(t, common);
                    pending.extend(arena.children(t));
                }
                arena.tick()?;
            }
        }
        Ok(())
    }

    /// The unbound variables that have been moved, in order, with their new owners.
    pub fn promoted(&mut self, bindings: &Bindings) -> Vec<(Type, Implication)> {
        self.moved.retain(|&variable| !bindings.is_bound(variable));
        self.moved.sort_unstable();
        self.moved.dedup();
        self.moved.iter().map(|&variable| (variable, self.owner(variable))).collect()
    }
}
