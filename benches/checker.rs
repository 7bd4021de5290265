//! What a working type checker adds to solving: errors, and reloading.
#![allow(missing_docs)]

mod support;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use support::{group, load, on_forks, succeeded, workloads};
use tyeq::{Context, Equation, Query, Type, View};

/// A query of 100,000 wanteds, and the same with an error after every hundredth. That gives another
/// shape to a variable which has just had one.
fn recovering(criterion: &mut Criterion) {
    let mut group = group(criterion, "recovering");
    let bodies = [
        ("unification", workloads::unification(100_000)),
        ("inference", workloads::inference(100_000)),
    ];
    for (name, text) in bodies {
        let (mut cx, task) = load(&text);
        let (wanteds, mut broken) = (task.query.wanteds(), Query::new());
        let (wrong, mut shaped) = (cx.constructor("Wrong").unwrap(), wanteds[0].left);
        for (place, wanted) in (1..).zip(wanteds) {
            broken.wanted(wanted.left, wanted.right, 0);
            if let Ok(View::Apply(..)) = cx.view(wanted.right) {
                shaped = wanted.left;
            }
            if place % 100 == 0 {
                broken.wanted(shaped, wrong, 0);
            }
        }
        cx.set_recover(true);
        for (query, errors) in [(&task.query, 0), (&broken, wanteds.len() / 100)] {
            let solve =
                |cx: &mut Context| assert_eq!(cx.solve(query).unwrap().conflicts().len(), errors);
            group.bench_function(BenchmarkId::new(name, errors), |b| {
                b.iter_custom(|rounds| on_forks(&cx, rounds, solve))
            });
        }
    }
}

/// Each round replaces another 100 instances, and asks for the result of each new one.
fn reloading(criterion: &mut Criterion) {
    let mut group = group(criterion, "reloading");
    for size in [5_000, 50_000, 500_000] {
        let mut cx = Context::new();
        let (family, a) = (cx.family("Rep", 1).unwrap(), cx.rigid("a").unwrap());
        let results = [cx.list(a).unwrap(), cx.function(a, a).unwrap()];
        let mut declare = |number: usize| {
            let head = cx.constructor(&format!("T{number}")).and_then(|t| cx.apply(t, a)).unwrap();
            let left = cx.call(family, &[head]).unwrap();
            (left, cx.instance(left, results[0], 0).unwrap())
        };
        let (lefts, mut instances): (Vec<Type>, Vec<Equation>) =
            (0..size).map(&mut declare).unzip();
        succeeded(cx.reduce(lefts[0]));
        let mut round = 0;
        group.bench_function(BenchmarkId::from_parameter(size), |b| {
            b.iter(|| {
                round += 1;
                let (first, result) = (100 * (round * 7 % (size / 100)), results[round % 2]);
                cx.retract(&instances[first..first + 100]).unwrap();
                let mut query = Query::new();
                for place in first..first + 100 {
                    instances[place] = cx.instance(lefts[place], result, 0).unwrap();
                    query.wanted(lefts[place], result, 0);
                }
                succeeded(cx.solve(&query))
            })
        });
    }
}

criterion_group!(benches, recovering, reloading);
criterion_main!(benches);
