//! tyeq beside two Rust crates, each on the part of the job that it does.
#![allow(missing_docs)]

mod support;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use egg::EGraph;
use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use rustc_hash::FxHashMap;
use support::c::Host;
use support::{Random, group, load, on_forks, succeeded, workloads};
use tyeq::{Context, Equality, Query, Type, View};

egg::define_language! {
    enum Term {
        Variable(u32),
        "F" = Call(egg::Id),
    }
}

/// Both sides build their terms and then decide.
fn congruence(criterion: &mut Criterion) {
    let mut group = group(criterion, "congruence");
    for size in [10_000, 100_000] {
        let order = Random::default().shuffled((0..size).collect());
        group.bench_function(BenchmarkId::new("tyeq", size), |b| {
            b.iter(|| Host::new(size + 2).congruence(&order))
        });
        group.bench_function(BenchmarkId::new("egg", size), |b| {
            b.iter(|| {
                let mut graph = EGraph::<Term, ()>::default();
                let v: Vec<_> =
                    (0..size as u32 + 2).map(|i| graph.add(Term::Variable(i))).collect();
                for &i in &order {
                    let call = graph.add(Term::Call(v[i]));
                    graph.union(call, v[i + 2]);
                }
                graph.union(v[0], v[1]);
                graph.rebuild();
                assert_eq!(graph.find(v[size]), graph.find(v[size + 1]));
            });
        });
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Variable(u32);

/// The type that a class of variables is bound to.
#[derive(Clone, Copy, Debug)]
struct Value(Option<u32>);

impl UnifyKey for Variable {
    type Value = Value;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Variable {
        Variable(index)
    }

    fn tag() -> &'static str {
        "Variable"
    }
}

impl UnifyValue for Value {
    type Error = NoError;

    fn unify_values(a: &Value, b: &Value) -> Result<Value, NoError> {
        Ok(Value(a.0.or(b.0)))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Node {
    Constructor,
    Variable(Variable),
    Apply(u32, u32),
}

/// A unifier as compilers write one on `ena`: interned types, an occurs check at each binding
/// that visits each type once, and at the end each variable resolved to an interned type.
#[derive(Clone, Default)]
struct Unifier {
    nodes: Vec<Node>,
    applications: FxHashMap<(u32, u32), u32>,
    table: InPlaceUnificationTable<Variable>,
    /// The type of each variable.
    variables: Vec<u32>,
    /// For each type, the last occurs check that visited it.
    visits: Vec<u32>,
    checks: u32,
}

impl Unifier {
    /// A copy of a context's types, with the same handles.
    fn of(cx: &Context) -> Unifier {
        let mut unifier = Unifier { nodes: vec![Node::Constructor], ..Unifier::default() };
        for t in 1..=cx.type_count() as u32 {
            let node = match cx.view(Type::from_raw(t)).unwrap() {
                View::Flexible => {
                    unifier.variables.push(t);
                    Node::Variable(unifier.table.new_key(Value(None)))
                }
                View::Apply(f, x) => {
                    unifier.applications.insert((f.to_raw(), x.to_raw()), t);
                    Node::Apply(f.to_raw(), x.to_raw())
                }
                _ => Node::Constructor,
            };
            unifier.nodes.push(node);
        }
        unifier.visits = vec![0; unifier.nodes.len()];
        unifier
    }

    fn shallow(&mut self, t: u32) -> u32 {
        let Node::Variable(variable) = self.nodes[t as usize] else { return t };
        let root = self.table.find(variable);
        self.table.probe_value(root).0.unwrap_or(self.variables[root.0 as usize])
    }

    fn occurs(&mut self, variable: u32, t: u32) -> bool {
        let t = self.shallow(t);
        let Node::Apply(f, x) = self.nodes[t as usize] else { return t == variable };
        std::mem::replace(&mut self.visits[t as usize], self.checks) != self.checks
            && (self.occurs(variable, f) || self.occurs(variable, x))
    }

    fn unify(&mut self, s: u32, t: u32) -> bool {
        let (s, t) = (self.shallow(s), self.shallow(t));
        match (self.nodes[s as usize], self.nodes[t as usize]) {
            _ if s == t => {}
            (Node::Variable(a), Node::Variable(b)) => self.table.union(a, b),
            (Node::Variable(variable), _) => {
                self.checks += 1;
                if self.occurs(s, t) {
                    return false;
                }
                self.table.union_value(variable, Value(Some(t)));
            }
            (_, Node::Variable(_)) => return self.unify(t, s),
            (Node::Apply(f, x), Node::Apply(g, y)) => return self.unify(f, g) && self.unify(x, y),
            _ => return false,
        }
        true
    }

    fn resolve(&mut self, t: u32, resolved: &mut [u32]) -> u32 {
        let t = self.shallow(t);
        let Node::Apply(f, x) = self.nodes[t as usize] else { return t };
        if resolved[t as usize] == 0 {
            let halves = (self.resolve(f, resolved), self.resolve(x, resolved));
            resolved[t as usize] = *self.applications.entry(halves).or_insert_with(|| {
                self.nodes.push(Node::Apply(halves.0, halves.1));
                self.nodes.len() as u32 - 1
            });
        }
        resolved[t as usize]
    }
}

/// Asks one equality at a time and keeps each answer, and then resolves every variable.
fn keep_each(cx: &mut Context, wanteds: &[Equality], variables: &[u32]) -> Vec<Type> {
    let mut query = Query::new();
    for wanted in wanteds {
        query.clear();
        query.wanted(wanted.left, wanted.right, 0);
        let answer = succeeded(cx.solve(&query));
        cx.keep(&answer).unwrap();
    }
    variables.iter().map(|&variable| cx.resolve(Type::from_raw(variable)).unwrap()).collect()
}

/// Both sides start from interned types, and end with every variable's value.
fn unification(criterion: &mut Criterion) {
    let mut group = group(criterion, "unification");
    for size in [1_000, 10_000, 100_000, 1_000_000] {
        let (cx, task) = load(&workloads::unification(size));
        group.bench_function(BenchmarkId::new("tyeq", size), |b| {
            b.iter_custom(|rounds| on_forks(&cx, rounds, |cx| succeeded(task.run(cx))));
        });
        let start = Unifier::of(&cx);
        let singly = |cx: &mut Context| keep_each(cx, task.query.wanteds(), &start.variables);
        group.bench_function(BenchmarkId::new("tyeq-keeping", size), |b| {
            b.iter_custom(|rounds| on_forks(&cx, rounds, singly));
        });
        let solve = |unifier: &mut Unifier| {
            assert!(
                task.query
                    .wanteds()
                    .iter()
                    .all(|e| unifier.unify(e.left.to_raw(), e.right.to_raw()))
            );
            let mut resolved = vec![0; unifier.nodes.len()];
            start
                .variables
                .iter()
                .map(|&variable| unifier.resolve(variable, &mut resolved))
                .collect::<Vec<_>>()
        };
        group.bench_function(BenchmarkId::new("ena", size), |b| {
            b.iter_batched_ref(|| start.clone(), solve, criterion::BatchSize::PerIteration);
        });
    }
}

criterion_group!(benches, congruence, unification);
criterion_main!(benches);
