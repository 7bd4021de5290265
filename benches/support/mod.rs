//! What the benchmarks share: the workloads, built through the API with no text.
#![allow(dead_code)]

pub mod c;
pub mod workloads;

use std::time::{Duration, Instant};

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode};
use tyeq::text::{Script, Task};
use tyeq::{Answer, Context, Verdict};

/// A group that suits runs of up to seconds.
pub fn group<'a>(criterion: &'a mut Criterion, name: &str) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_millis(1200));
    group
}

/// A context that has read a file, and the file's last query.
pub fn load(text: &str) -> (Context, Task) {
    let mut cx = Context::new();
    let mut script = Script::read(&mut cx, text).expect("the workload is well formed");
    let task = std::iter::from_fn(|| script.next(&mut cx).expect("its instances agree")).last();
    (cx, task.expect("it has a query"))
}

pub fn succeeded(answer: Result<Answer, tyeq::Error>) -> Answer {
    let answer = answer.expect("the query is well formed");
    assert!(matches!(answer.verdict(), Verdict::Solved | Verdict::Reduced));
    answer
}

/// The time of `rounds` runs of `work`, each on a fork that has cached nothing.
pub fn on_forks<T>(cx: &Context, rounds: u64, work: impl Fn(&mut Context) -> T) -> Duration {
    let round = |_| {
        let mut fork = cx.fork();
        let started = Instant::now();
        let _kept = std::hint::black_box(work(&mut fork));
        started.elapsed()
    };
    (0..rounds).map(round).sum()
}

/// A seeded generator, so that every run has the same input.
pub struct Random(u64);

impl Default for Random {
    fn default() -> Random {
        Random(1)
    }
}

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    pub fn shuffled<T>(&mut self, mut items: Vec<T>) -> Vec<T> {
        (1..items.len()).for_each(|place| items.swap(place, self.below(place + 1)));
        items
    }
}
