//! Interning, reduction and solving; the cost of evidence; scopes and implications; the C ABI.
#![allow(missing_docs)]

mod support;

use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use support::c::Host;
use support::{Random, group, load, on_forks, succeeded, workloads};
use tyeq::{Context, Query, Type};

const SIZES: [usize; 3] = [10_000, 100_000, 1_000_000];

type Workload = (&'static str, fn(usize) -> String);

const REDUCTIONS: [Workload; 2] =
    [("multiply", workloads::multiply), ("reverse", workloads::reverse)];
const CONSTRAINTS: [Workload; 4] = [
    ("congruence", workloads::congruence),
    ("cascade", workloads::cascade),
    ("inference", workloads::inference),
    ("doubling", workloads::doubling),
];

fn interning(criterion: &mut Criterion) {
    // Each type is a pair of the one before and a random earlier one.
    fn build(cx: &mut Context, count: usize) -> Vec<Type> {
        let (mut random, mut types) = (Random::default(), vec![cx.number(0).unwrap()]);
        for i in 0..count {
            types.push(cx.apply(types[i], types[random.below(i + 1)]).unwrap());
        }
        types
    }
    let (mut group, mut known) = (group(criterion, "interning"), Context::new());
    for size in SIZES {
        group.throughput(Throughput::Elements(size as u64));
        group.bench_function(BenchmarkId::new("new", size), |b| {
            b.iter(|| build(&mut Context::new(), size))
        });
        group.bench_function(BenchmarkId::new("known", size), |b| {
            b.iter(|| build(&mut known, size))
        });
    }
}

/// Times workloads at some sizes, and leaves reading the text out.
fn time(
    criterion: &mut Criterion,
    name: &str,
    workloads: &[Workload],
    sizes: &[usize],
    evidence: bool,
) {
    let mut group = group(criterion, name);
    for (&(name, text), &size) in
        workloads.iter().flat_map(|w| sizes.iter().map(move |size| (w, size)))
    {
        let loaded = std::cell::LazyCell::new(|| {
            let (mut cx, task) = load(&text(size));
            cx.set_evidence(evidence);
            (cx, task)
        });
        group.throughput(Throughput::Elements(size as u64));
        group.bench_function(BenchmarkId::new(name, size), |b| {
            b.iter_custom(|rounds| on_forks(&loaded.0, rounds, |cx| succeeded(loaded.1.run(cx))));
        });
    }
}

fn solving(criterion: &mut Criterion) {
    time(criterion, "reduction", &REDUCTIONS, &SIZES, false);
    time(criterion, "solving", &CONSTRAINTS, &SIZES, false);
    let implications: [Workload; 2] =
        [("nested", workloads::nested), ("siblings", workloads::siblings)];
    time(criterion, "implications", &implications, &[1_000, 10_000, 100_000], false);
}

fn evidence(criterion: &mut Criterion) {
    for workload in CONSTRAINTS[..3].iter().chain(&REDUCTIONS) {
        time(criterion, "evidence-off", &[*workload], &[100_000], false);
        time(criterion, "evidence-on", &[*workload], &[100_000], true);
    }
    let (mut cx, task) = load(&workloads::branch());
    for (name, on) in [("evidence-off", false), ("evidence-on", true)] {
        cx.set_evidence(on);
        group(criterion, name)
            .bench_function("branches", |b| b.iter(|| succeeded(task.run(&mut cx))));
    }
}

/// A small query that binds a variable and uses the outer givens, in a scope of its own.
fn outer_givens(criterion: &mut Criterion) {
    let mut group = group(criterion, "outer-givens");
    for size in [10, 100_000] {
        let (mut cx, task) = load(&workloads::cascade(size));
        cx.push();
        for given in task.query.givens() {
            cx.assume(given.left, given.right, 0).unwrap();
        }
        let (outer, mut query) = (task.query.givens()[0], Query::new());
        let (c, x, g) =
            (cx.rigid("c").unwrap(), cx.flexible("x").unwrap(), cx.family("G", 1).unwrap());
        query.wanted(cx.call(g, &[x]).unwrap(), cx.call(g, &[outer.right]).unwrap(), 0);
        query.wanted(cx.list(x).unwrap(), cx.list(c).unwrap(), 0);
        group.bench_function(BenchmarkId::from_parameter(size), |b| {
            b.iter(|| {
                cx.push();
                cx.assume(c, outer.left, 0).unwrap();
                succeeded(cx.solve(&query));
                cx.pop()
            });
        });
    }
}

fn c_abi(criterion: &mut Criterion) {
    let (mut group, mut host, mut next) = (group(criterion, "c-abi"), Host::new(187), 0..);
    group.bench_function("branches", |b| b.iter(|| host.branch(next.next().unwrap_or(0))));
    // Each thread does the same number of queries, so two at the time of one is twice the rate.
    for threads in [1, 2] {
        group.bench_function(BenchmarkId::new("branches-on-threads", threads), |b| {
            b.iter_custom(|rounds| -> Duration {
                let (forks, started) =
                    ((0..threads).map(|_| host.fork()).collect::<Vec<_>>(), Instant::now());
                std::thread::scope(|scope| {
                    for mut fork in forks {
                        scope.spawn(move || (0..rounds as usize).for_each(|i| fork.branch(i)));
                    }
                });
                started.elapsed()
            });
        });
    }
    for size in SIZES {
        let order = Random::default().shuffled((0..size).collect());
        group.throughput(Throughput::Elements(size as u64));
        group.bench_function(BenchmarkId::new("congruence", size), |b| {
            b.iter(|| Host::new(size + 2).congruence(&order))
        });
    }
}

criterion_group!(benches, interning, solving, evidence, outer_givens, c_abi);
criterion_main!(benches);
