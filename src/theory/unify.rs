//! Unification over infinite types, on any graph that can show its shapes.

use std::hash::Hash;

use crate::term::{Arena, Type, View};
use crate::util::{Map, recycle};

/// What the unifier sees at a vertex.
#[derive(Clone, Copy)]
pub(crate) enum Shape<K> {
    Constructor(Type),
    Apply(K, K),
    /// May stand for anything.
    Variable,
    /// Neither bound nor taken apart: a pair with such a side is left to the caller.
    Opaque,
}

impl<K> Shape<K> {
    /// Any `forall` type. It fits no pattern but a variable, and is never looked into: one index may
    /// mean different variables inside it and outside.
    pub const FORALL: Shape<K> = Shape::Constructor(Type::NONE);

    /// The shape of a type, in which variables may be bound and families are opaque.
    #[inline]
    pub fn of(arena: &Arena, t: Type, key: impl Fn(Type) -> K) -> Shape<K> {
        match arena.view(t) {
            View::Constructor(_) => Shape::Constructor(t),
            View::Apply(function, argument) => Shape::Apply(key(function), key(argument)),
            View::Family(..) => Shape::Opaque,
            View::Forall(_) => Shape::FORALL,
            View::Rigid | View::Flexible | View::Bound(_) => Shape::Variable,
        }
    }
}

/// Applications are joined before their halves are compared, so cycles and sharing cost nothing.
#[derive(Clone)]
pub(crate) struct Unifier<K> {
    links: Map<K, K>,
    /// The pairs to unify.
    pub pending: Vec<(K, K)>,
    /// The pairs with an opaque side.
    pub left_over: Vec<(K, K)>,
    /// Each variable that was bound, with its value.
    pub bound: Vec<(K, K)>,
}

impl<K> Default for Unifier<K> {
    fn default() -> Self {
        let links = Map::default();
        Unifier { links, pending: Vec::new(), left_over: Vec::new(), bound: Vec::new() }
    }
}

impl<K: Copy + Eq + Hash> Unifier<K> {
    pub fn start(&mut self, pairs: impl IntoIterator<Item = (K, K)>) {
        recycle(&mut self.links);
        self.left_over.clear();
        self.bound.clear();
        self.pending.clear();
        self.pending.extend(pairs);
        self.pending.reverse();
    }

    pub fn find(&mut self, mut key: K) -> K {
        while let Some(&parent) = self.links.get(&key) {
            let Some(&above) = self.links.get(&parent) else { return parent };
            self.links.insert(key, above);
            key = above;
        }
        key
    }

    /// Declares two vertices equal; false if they were already.
    pub fn join(&mut self, a: K, b: K) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        a != b && self.links.insert(a, b).is_none()
    }

    /// Unifies the pending pairs; false on a clash. Of two variables, the left is bound.
    pub fn run(&mut self, mut shape: impl FnMut(K) -> Shape<K>) -> bool {
        while let Some((a, b)) = self.pending.pop() {
            let (a, b) = (self.find(a), self.find(b));
            if a == b {
                continue;
            }
            match (shape(a), shape(b)) {
                (Shape::Variable, _) => self.bind(a, b),
                (_, Shape::Variable) => self.bind(b, a),
                (Shape::Opaque, _) | (_, Shape::Opaque) => self.left_over.push((a, b)),
                (Shape::Constructor(c), Shape::Constructor(d)) if c == d => {}
                (Shape::Apply(f, x), Shape::Apply(g, y)) => {
                    self.links.insert(a, b);
                    self.pending.extend([(x, y), (f, g)]);
                }
                _ => return false,
            }
        }
        true
    }

    fn bind(&mut self, variable: K, value: K) {
        self.links.insert(variable, value);
        self.bound.push((variable, value));
    }

    /// Whether no bound variable occurs in its own value, looking into all `children`.
    pub fn is_finite(&self, mut children: impl FnMut(K, &mut Vec<K>)) -> bool {
        let values: Map<K, K> = self.bound.iter().copied().collect();
        // A vertex is false while it is on the path, and true once it is finished.
        let (mut finished, mut next) = (Map::<K, bool>::default(), Vec::new());
        let mut tasks: Vec<_> = self.bound.iter().map(|&(variable, _)| (variable, false)).collect();
        while let Some((key, leaving)) = tasks.pop() {
            match finished.get(&key) {
                Some(false) if !leaving => return false,
                Some(true) => continue,
                _ => finished.insert(key, leaving),
            };
            if !leaving {
                tasks.push((key, true));
                next.extend(values.get(&key));
                children(key, &mut next);
                tasks.extend(next.drain(..).map(|child| (child, false)));
            }
        }
        true
    }
}
