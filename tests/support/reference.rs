//! A plain solver for flat queries: a congruence closure that recomputes everything until nothing
//! changes. It shares only the arena and the stored equations with the real one.

use std::collections::{HashMap, HashSet};

use tyeq::{Context, Equality, Equation, Family, Type, Verdict, View};

/// It gives up after adding this many nodes by Top.
const MOST_NEW_NODES: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Head {
    Constructor(Type),
    Variable(Type),
    Apply,
    Family(Family),
}

type Pairs = [(Type, Type)];
type Values = HashMap<Type, usize>;

pub struct Closure<'a> {
    cx: &'a Context,
    nodes: Vec<(Head, Vec<usize>)>,
    class: Vec<usize>,
    fired: HashSet<usize>,
    pub contradiction: bool,
    pub gave_up: bool,
}

fn layer(cx: &Context, t: Type) -> (Head, Vec<Type>) {
    match cx.view(t).unwrap() {
        View::Constructor(_) => (Head::Constructor(t), vec![]),
        View::Apply(function, argument) => (Head::Apply, vec![function, argument]),
        View::Family(family, arguments) => (Head::Family(family), arguments.to_vec()),
        _ => (Head::Variable(t), vec![]),
    }
}

impl<'a> Closure<'a> {
    /// All that follows from `assumed`, about those types and `mentioned`.
    pub fn of(cx: &'a Context, assumed: &Pairs, mentioned: &Pairs) -> Closure<'a> {
        let (nodes, class, fired) = Default::default();
        let mut closure = Closure { cx, nodes, class, fired, contradiction: false, gave_up: false };
        for (index, &(s, t)) in assumed.iter().chain(mentioned).enumerate() {
            let (a, b) = (closure.add(s, &Values::new()), closure.add(t, &Values::new()));
            closure.merge(a, if index < assumed.len() { b } else { a });
        }
        let most = closure.nodes.len() + MOST_NEW_NODES;
        loop {
            while closure.propagate() {}
            closure.contradiction |=
                (0..closure.nodes.len()).any(|node| closure.reaches_itself(node));
            closure.gave_up = closure.nodes.len() > most;
            if closure.contradiction || closure.gave_up || !closure.top() {
                return closure;
            }
        }
    }

    fn add(&mut self, t: Type, values: &Values) -> usize {
        if let Some(&value) = values.get(&t) {
            return value;
        }
        let (head, children) = layer(self.cx, t);
        let node = (head, children.into_iter().map(|child| self.add(child, values)).collect());
        self.nodes.iter().position(|other| *other == node).unwrap_or_else(|| {
            self.nodes.push(node);
            self.class.push(self.class.len());
            self.class.len() - 1
        })
    }

    fn merge(&mut self, a: usize, b: usize) -> bool {
        let (kept, lost) = (self.class[a].min(self.class[b]), self.class[a].max(self.class[b]));
        self.class.iter_mut().filter(|class| **class == lost).for_each(|class| *class = kept);
        kept != lost
    }

    pub fn proves(&mut self, goals: &Pairs) -> bool {
        goals.iter().all(|&(s, t)| {
            let (a, b) = (self.add(s, &Values::new()), self.add(t, &Values::new()));
            self.class[a] == self.class[b]
        })
    }

    fn shape(&self, node: usize) -> Option<(Head, Vec<usize>)> {
        let members = (0..self.nodes.len()).filter(|&other| self.class[other] == self.class[node]);
        members
            .map(|other| &self.nodes[other])
            .find(|(head, _)| matches!(head, Head::Constructor(_) | Head::Apply))
            .cloned()
    }

    fn propagate(&mut self) -> bool {
        let (mut changed, mut signatures) = (false, HashMap::new());
        for (node, (head, children)) in self.nodes.clone().into_iter().enumerate() {
            let classes: Vec<usize> = children.iter().map(|&child| self.class[child]).collect();
            changed |= self.merge(node, *signatures.entry((head, classes)).or_insert(node));
            if let (Head::Constructor(_) | Head::Apply, Some((other, halves))) =
                (head, self.shape(node))
            {
                self.contradiction |= other != head;
                children.into_iter().zip(halves).for_each(|(a, b)| changed |= self.merge(a, b));
            }
        }
        changed && !self.contradiction
    }

    fn reaches_itself(&self, start: usize) -> bool {
        let (mut seen, mut pending) = (HashSet::new(), vec![start]);
        while let Some(node) = pending.pop() {
            let halves = self.shape(node).map_or(vec![], |shape| shape.1);
            pending.extend(halves.into_iter().filter(|&half| seen.insert(self.class[half])));
        }
        seen.contains(&self.class[start])
    }

    fn top(&mut self) -> bool {
        let calls = (0..self.nodes.len()).filter(|node| !self.fired.contains(node));
        let steps: Vec<_> = calls.filter_map(|node| Some((node, self.select(node)?))).collect();
        for (node, (right, values)) in &steps {
            let result = self.add(*right, values);
            self.merge(*node, result);
            self.fired.insert(*node);
        }
        !steps.is_empty()
    }

    fn select(&self, node: usize) -> Option<(Type, Values)> {
        let (Head::Family(family), arguments) = &self.nodes[node] else { return None };
        let equations = self.cx.equations(*family).unwrap();
        equations.iter().enumerate().find_map(|(place, &equation)| {
            let ((left, right, _), mut values) =
                (self.cx.equation(equation).unwrap(), Values::new());
            let mut pairs = layer(self.cx, left).1.into_iter().zip(arguments);
            // The instances of an open family are all compatible, so this is right for those too.
            let harmless = |&earlier: &Equation| {
                compatible(self.cx, earlier, equation) || self.apart(earlier, arguments)
            };
            (pairs.all(|(pattern, &argument)| self.matches(pattern, argument, &mut values))
                && equations[..place].iter().all(harmless))
            .then_some((right, values))
        })
    }

    fn matches(&self, pattern: Type, node: usize, values: &mut Values) -> bool {
        match (layer(self.cx, pattern), self.shape(node)) {
            ((Head::Variable(_), _), _) => {
                self.class[*values.entry(pattern).or_insert(node)] == self.class[node]
            }
            ((head, patterns), Some((other, halves))) => {
                head == other
                    && patterns
                        .into_iter()
                        .zip(halves)
                        .all(|(p, half)| self.matches(p, half, values))
            }
            _ => false,
        }
    }

    fn apart(&self, equation: Equation, arguments: &[usize]) -> bool {
        let patterns = Tree::of(self.cx, self.cx.equation(equation).unwrap().0, 0).children;
        unify(patterns.into_iter().zip(arguments.iter().map(|&node| self.tree(node))).collect())
            .is_none()
    }

    fn tree(&self, node: usize) -> Tree {
        match self.shape(node) {
            Some((head, halves)) => Tree {
                label: Ok(head),
                children: halves.into_iter().map(|h| self.tree(h)).collect(),
            },
            None => Tree { label: Err((1, self.class[node])), children: vec![] },
        }
    }
}

type Unknown = (u8, usize);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Tree {
    label: Result<Head, Unknown>,
    children: Vec<Tree>,
}

impl Tree {
    fn of(cx: &Context, t: Type, side: u8) -> Tree {
        let (head, children) = layer(cx, t);
        let label =
            if let Head::Variable(_) = head { Err((side, t.to_raw() as usize)) } else { Ok(head) };
        Tree {
            label,
            children: children.into_iter().map(|child| Tree::of(cx, child, side)).collect(),
        }
    }

    /// None if the result would be deeper than any finite unifier here makes it.
    fn under(&self, unifier: &HashMap<Unknown, Tree>, depth: usize) -> Option<Tree> {
        let depth = depth.checked_sub(1)?;
        match self.label.err().and_then(|unknown| unifier.get(&unknown)) {
            Some(value) => value.under(unifier, depth),
            None => Some(Tree {
                label: self.label,
                children: self
                    .children
                    .iter()
                    .map(|child| child.under(unifier, depth))
                    .collect::<Option<_>>()?,
            }),
        }
    }
}

/// Over infinite types.
fn unify(mut pending: Vec<(Tree, Tree)>) -> Option<HashMap<Unknown, Tree>> {
    let (mut unifier, mut seen) = (HashMap::<Unknown, Tree>::new(), HashSet::new());
    while let Some((mut s, mut t)) = pending.pop() {
        for side in [&mut s, &mut t] {
            while let Some(value) = side.label.err().and_then(|unknown| unifier.get(&unknown)) {
                *side = value.clone();
            }
        }
        match (s.label, t.label) {
            _ if s == t || !seen.insert((s.clone(), t.clone())) => {}
            (Err(unknown), _) => drop(unifier.insert(unknown, t)),
            (_, Err(unknown)) => drop(unifier.insert(unknown, s)),
            (a, b) if a == b => pending.extend(s.children.into_iter().zip(t.children)),
            _ => return None,
        }
    }
    Some(unifier)
}

fn compatible(cx: &Context, first: Equation, second: Equation) -> bool {
    let [(l1, r1), (l2, r2)] = [(first, 0), (second, 1)].map(|(equation, side)| {
        let (left, right, _) = cx.equation(equation).unwrap();
        (Tree::of(cx, left, side), Tree::of(cx, right, side))
    });
    unify(vec![(l1.clone(), l2)]).is_none_or(|unifier| {
        l1.under(&unifier, 64).is_some() && r1.under(&unifier, 64) == r2.under(&unifier, 64)
    })
}

pub fn sides(equalities: &[Equality]) -> Vec<(Type, Type)> {
    equalities.iter().map(|equality| (equality.left, equality.right)).collect()
}

/// Whether the premises prove the goals; none if it gave up.
pub fn entails(cx: &Context, premises: &Pairs, goals: &Pairs) -> Option<bool> {
    let mut closure = Closure::of(cx, premises, goals);
    let proved = closure.contradiction || closure.proves(goals);
    (proved || !closure.gave_up).then_some(proved)
}

/// The verdict, if no variable were flexible; none if it gave up.
pub fn verdict(cx: &Context, givens: &Pairs, wanteds: &Pairs) -> Option<Verdict> {
    for (assumed, verdict) in
        [(givens.to_vec(), Verdict::Inaccessible), ([givens, wanteds].concat(), Verdict::Refuted)]
    {
        let closure = Closure::of(cx, &assumed, &[]);
        if closure.contradiction || closure.gave_up {
            return closure.contradiction.then_some(verdict);
        }
    }
    entails(cx, givens, wanteds).map(|proved| if proved { Verdict::Solved } else { Verdict::Stuck })
}
