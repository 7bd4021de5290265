//! Flattening and orientation, written out for the host.

use crate::budget::Limit;
use crate::term::{Arena, Facts, Type, View};
use crate::util::{Map, Set, post_order};

/// Whether the sides of an equality must change places to be in a normal form.
pub(crate) fn is_backwards(arena: &Arena, left: Type, right: Type) -> bool {
    let rank = |t: Type| match arena.view(t) {
        View::Family(..) => 0,
        View::Flexible => 1,
        View::Rigid => 2,
        _ => 3,
    };
    rank(right) < rank(left)
}

#[derive(Default)]
pub(crate) struct Flattener {
    /// The family-free type that stands for each type that holds a family.
    flat: Map<Type, Type>,
    /// The types whose definitions the current list of equalities has.
    defined: Set<Type>,
}

impl Flattener {
    /// Starts a list of equalities, which must define each fresh variable that it uses.
    pub fn begin_list(&mut self) {
        self.defined = Set::default();
    }

    /// The flat form of an oriented equality, and the family applications inside it that the list
    /// has yet to define.
    pub fn flatten(
        &mut self,
        arena: &mut Arena,
        left: Type,
        right: Type,
    ) -> Result<([Type; 2], Vec<Type>), Limit> {
        let mut calls = Vec::new();
        for inner in arena.children(left).to_vec().into_iter().chain([right]) {
            self.name_calls(arena, inner, &mut calls)?;
        }
        Ok(([self.shallow(arena, left), self.image(right)], calls))
    }

    /// The flat equality that defines a family application's fresh variable.
    pub fn definition(&self, arena: &mut Arena, call: Type) -> [Type; 2] {
        [self.shallow(arena, call), self.image(call)]
    }

    /// Each fresh variable, in order, with the family application that it stands for.
    pub fn fresh_variables(&self, arena: &Arena) -> Vec<(Type, Type)> {
        let calls =
            self.flat.iter().filter(|&(&t, _)| arena.family_of(t).is_some() && arena.reach(t) == 0);
        let mut fresh: Vec<_> = calls.map(|(&call, &variable)| (variable, call)).collect();
        fresh.sort_unstable();
        fresh
    }

    fn image(&self, t: Type) -> Type {
        self.flat.get(&t).copied().unwrap_or(t)
    }

    /// `t` with flat children.
    fn shallow(&self, arena: &mut Arena, t: Type) -> Type {
        let children: Vec<Type> =
            arena.children(t).iter().map(|&child| self.image(child)).collect();
        arena.rebuild(t, &children)
    }

    fn name_calls(
        &mut self,
        arena: &mut Arena,
        root: Type,
        calls: &mut Vec<Type>,
    ) -> Result<(), Limit> {
        let is_new = |defined: &Set<Type>, arena: &Arena, t| {
            arena.holds(t, Facts::FAMILY) && !defined.contains(&t)
        };
        post_order(&mut Vec::new(), root, |t, needs| {
            if !is_new(&self.defined, arena, t) {
                return Ok(());
            }
            let (height, children) = (needs.len(), arena.children(t).iter().rev());
            needs.extend(children.filter(|&&child| is_new(&self.defined, arena, child)));
            if needs.len() == height {
                self.defined.insert(t);
                // No variable can stand for an application that mentions a bound one.
                let is_call = arena.family_of(t).is_some() && arena.reach(t) == 0;
                calls.extend(is_call.then_some(t));
                if !self.flat.contains_key(&t) {
                    let flat = if is_call { arena.fresh() } else { self.shallow(arena, t) };
                    self.flat.insert(t, flat);
                }
            }
            arena.tick()
        })
    }
}
