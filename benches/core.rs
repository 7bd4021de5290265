//! Interning, reduction and solving; the cost of evidence and of checking it; declaring; scopes
//! and implications; the C ABI.
#![allow(missing_docs)]

mod support;

use std::cell::LazyCell;
use std::time::{Duration, Instant};

use criterion::{BatchSize, BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use support::c::Host;
use support::{Random, group, load, on_forks, succeeded, workloads};
use tyeq::text::{Script, Task};
use tyeq::{Answer, Context, Query, Type, Wanted};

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

#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    Off,
    Compact,
    Full,
}

impl Evidence {
    fn load(self, text: &str) -> (Context, Task) {
        let (mut cx, task) = load(text);
        cx.set_evidence(self != Evidence::Off);
        cx.set_compact(self == Evidence::Compact);
        (cx, task)
    }
}

/// Times workloads at some sizes, and leaves reading the text out.
fn time(
    criterion: &mut Criterion,
    name: &str,
    workloads: &[Workload],
    sizes: &[usize],
    evidence: Evidence,
) {
    let mut group = group(criterion, name);
    for (&(name, text), &size) in
        workloads.iter().flat_map(|w| sizes.iter().map(move |size| (w, size)))
    {
        let loaded = LazyCell::new(|| evidence.load(&text(size)));
        group.throughput(Throughput::Elements(size as u64));
        group.bench_function(BenchmarkId::new(name, size), |b| {
            b.iter_custom(|rounds| on_forks(&loaded.0, rounds, |cx| succeeded(loaded.1.run(cx))));
        });
    }
}

fn solving(criterion: &mut Criterion) {
    time(criterion, "reduction", &REDUCTIONS, &SIZES, Evidence::Off);
    time(criterion, "solving", &CONSTRAINTS, &SIZES, Evidence::Off);
    let implications: [Workload; 2] =
        [("nested", workloads::nested), ("siblings", workloads::siblings)];
    time(criterion, "implications", &implications, &[1_000, 10_000, 100_000], Evidence::Off);
    let towering: Workload = ("towering", workloads::towering);
    time(criterion, "implications", &[towering], &[300, 3_000], Evidence::Off);
    let rows: [Workload; 2] = [("effects", workloads::effects), ("matched", workloads::matched)];
    time(criterion, "rows", &rows, &[300, 3_000], Evidence::Off);
    time(criterion, "arithmetic", &[("lengths", workloads::lengths)], &SIZES[..2], Evidence::Off);
    time(criterion, "arithmetic", &[("collatz", workloads::collatz)], &[10_000], Evidence::Off);
    let (mut cx, task) = load(&workloads::vector());
    group(criterion, "arithmetic")
        .bench_function("vector", |b| b.iter(|| succeeded(task.run(&mut cx))));
    let checksum: Workload = ("checksum", workloads::checksum);
    time(criterion, "reduction", &[checksum], &[1_000, 10_000], Evidence::Off);
}

/// Times a file's declarations and queries in turn, and leaves reading the text out.
fn declaring(criterion: &mut Criterion) {
    let mut group = group(criterion, "declaring");
    let files: [(Workload, [usize; 2]); 3] = [
        (("prelude", workloads::prelude), [500, 5_000]),
        (("modules", workloads::modules), [500, 5_000]),
        (("crossed", workloads::crossed), [10_000, 100_000]),
    ];
    for ((name, text), size) in files.into_iter().flat_map(|(w, sizes)| sizes.map(|n| (w, n))) {
        let text = LazyCell::new(|| text(size));
        let read = || {
            let mut cx = Context::new();
            (Script::read(&mut cx, &text).unwrap(), cx)
        };
        let run = |(script, cx): &mut (Script, Context)| {
            while let Some(task) = script.next(cx).unwrap() {
                succeeded(task.run(cx));
            }
        };
        group.throughput(Throughput::Elements(size as u64));
        group.bench_function(BenchmarkId::new(name, size), |b| {
            b.iter_batched_ref(read, run, BatchSize::PerIteration)
        });
    }
}

/// Times the checker alone.
fn checking(criterion: &mut Criterion) {
    type Check = fn(&mut Context, &Query, &Answer);
    let whole: Check = |cx, query, answer| cx.checker(query, answer).check().unwrap();
    let singly: Check = |cx, query, answer| {
        for wanted in (0..query.wanteds().len() as u32).map(Wanted::from_index) {
            cx.checker(query, answer).conclusion(answer.coercion(wanted).unwrap()).unwrap();
        }
    };
    let mut time =
        |name, (workload, text): Workload, size: usize, evidence: Evidence, check: Check| {
            let solved = LazyCell::new(|| {
                let (mut cx, task) = evidence.load(&text(size));
                (succeeded(task.run(&mut cx)), task.query, cx)
            });
            let mut group = group(criterion, name);
            group.throughput(Throughput::Elements(size as u64));
            group.bench_function(BenchmarkId::new(workload, size), |b| {
                let (answer, query, cx) = &*solved;
                b.iter_custom(|rounds| on_forks(cx, rounds, |cx| check(cx, query, answer)));
            });
        };
    for reduction in REDUCTIONS {
        time("checking-full", reduction, 100_000, Evidence::Full, whole);
        time("checking-compact", reduction, 100_000, Evidence::Compact, whole);
    }
    for size in [1_000, 10_000] {
        time("checking-full", ("table", workloads::table), size, Evidence::Full, whole);
        time("checking-full", ("elements", workloads::elements), size, Evidence::Full, whole);
        time("checking-singly", ("elements", workloads::elements), size, Evidence::Full, singly);
    }
}

fn evidence(criterion: &mut Criterion) {
    for workload in CONSTRAINTS[..3].iter().chain(&REDUCTIONS) {
        time(criterion, "evidence-off", &[*workload], &[100_000], Evidence::Off);
        time(criterion, "evidence-on", &[*workload], &[100_000], Evidence::Full);
    }
    time(criterion, "evidence-compact", &REDUCTIONS, &[100_000], Evidence::Compact);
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

criterion_group!(benches, interning, solving, declaring, evidence, checking, outer_givens, c_abi);
criterion_main!(benches);
