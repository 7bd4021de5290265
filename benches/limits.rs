//! How long a runaway takes to stop, how soon a cancel is heard, and what memory does.
//! These are single runs of seconds each, so this prints a table and does not use criterion.

mod support;

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use support::{load, workloads};
use tyeq::text::Task;
use tyeq::{Context, Limit, Query};

const GUARDS: &str = "data Yes, No
type family Same a b where
  Same a a = Yes
  Same a b = No
type family If c t e where
  If Yes t e = t
  If No t e = e
type family R a where
";

const RUNAWAYS: [(&str, &str); 8] = [
    ("spinning", "  R a = R a\nreduce: R Z"),
    ("growing", "  R a = R [a]\nreduce: R Z"),
    ("nesting", "  R a = [R [a]]\nreduce: R Z"),
    ("branching", "  R a = (R [a], R (S a))\nreduce: R Z"),
    ("comparing", "  R a = If (Same a (S a)) Z (R (S a))\nreduce: R Z"),
    ("under a stuck family", "  R a = F (R [a])\nreduce: R Z"),
    ("behind a stuck guard", "  R a = If (Same a Z) Z (R (Elem a))\nreduce: R m"),
    ("through a given", "  R (a, n) = If (F a) (R (a, S n)) Z\nreduce: F b ~ Yes |- R (b, Z)"),
];

/// Counts the bytes that are allocated, which includes those reserved and never touched.
struct Counting;

static ALLOCATED: AtomicUsize = AtomicUsize::new(0);

// SAFETY: it only passes each call on.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.fetch_add(layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.fetch_add(layout.size(), Relaxed);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        ALLOCATED.fetch_add(size.wrapping_sub(layout.size()), Relaxed);
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        ALLOCATED.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The peak of resident memory during `work`, above what was resident before, in MiB. Linux only.
fn resident_peak(work: impl FnOnce()) -> Option<usize> {
    let field = |name: &str| {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        status.split_once(name)?.1.split_whitespace().next()?.parse::<usize>().ok()
    };
    std::fs::write("/proc/self/clear_refs", "5").ok()?;
    let before = field("VmRSS:")?;
    work();
    Some(field("VmHWM:")?.saturating_sub(before) / 1024)
}

/// The time from a cancel, sent after `delay`, until the query returns, for whatever reason.
fn latency(mut cx: Context, task: &Task, delay: Duration) -> Duration {
    cx.set_max_steps(0);
    let canceller = cx.canceller();
    let stopper = std::thread::spawn(move || {
        std::thread::sleep(delay);
        canceller.cancel();
        Instant::now()
    });
    let _answer = task.run(&mut cx).unwrap();
    let returned = Instant::now();
    returned.saturating_duration_since(stopper.join().unwrap())
}

/// The median and the worst of nine cancels, at multiples of `spacing`.
fn latencies(cx: &Context, task: &Task, spacing: Duration) -> String {
    let mut all: Vec<_> = (1..=9).map(|i| latency(cx.fork(), task, spacing * i)).collect();
    all.sort();
    let [median, worst] = [4, 8].map(|place| all[place].as_secs_f64() * 1e3);
    format!("{median:.1} ms, {worst:.1} ms")
}

fn runaways() {
    println!("| Runaway | Default budgets | Cancel: median, worst | Peak under 256 MiB |");
    for (name, equations) in RUNAWAYS {
        let text = format!("{}{GUARDS}{equations}", workloads::NUMBERS);
        let ((mut cx, task), started) = (load(&text), Instant::now());
        assert_eq!(task.run(&mut cx).unwrap().limit(), Some(Limit::Steps));
        let stopped = started.elapsed().as_secs_f64();

        let cancel = latencies(&cx, &task, Duration::from_millis(37));
        cx.set_max_memory(256 << 20);
        let peak = resident_peak(|| assert!(task.run(&mut cx).unwrap().limit().is_some()));
        let peak = peak.map_or("unknown".into(), |peak| format!("{peak} MiB"));
        println!("| {name} | {stopped:.2} s | {cancel} | {peak} |");
    }
}

/// Cancels at moments spread over the time that solving takes.
fn large_queries() {
    for (name, text) in [
        ("congruence", workloads::congruence(1_000_000)),
        ("inference", workloads::inference(1_000_000)),
    ] {
        let (cx, task) = load(&text);
        let whole = support::on_forks(&cx, 1, |cx| task.run(cx));
        println!("cancelling {name} of a million: {}", latencies(&cx, &task, whole / 14));
    }
}

fn long_life() {
    let (mut cx, task) = load(&format!("{}solve: |- Elem [Int] ~ Int", workloads::NUMBERS));
    let (elem, mut query) = (task.query.wanteds()[0].left, Query::new());
    let tyeq::View::Family(elem, _) = cx.view(elem).unwrap() else { unreachable!() };
    for round in 1..=1_000_000 {
        let mark = cx.mark();
        let (a, x, n) =
            (cx.rigid("a").unwrap(), cx.flexible("x").unwrap(), cx.number(round).unwrap());
        query.clear();
        query.given(a, cx.list(n).unwrap(), 0);
        query.wanted(cx.call(elem, &[a]).unwrap(), x, 0);
        assert_eq!(cx.solve(&query).unwrap().binding(x), Some(n));
        cx.release(mark).unwrap();
        if [1_000, 1_000_000].contains(&round) {
            println!(
                "after {round} queries between mark and release: {} bytes",
                ALLOCATED.load(Relaxed)
            );
        }
    }
}

fn main() {
    // `cargo test --all-targets` runs this too, without the flag.
    if std::env::args().any(|argument| argument == "--bench") {
        long_life();
        runaways();
        large_queries();
    }
}
