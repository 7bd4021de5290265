#!/usr/bin/env python3
"""Times tyeq beside GHC, Maude and Z3 on the same inputs, and prints a table in Markdown.

Each time is that of a whole process, the best of a few runs. A peer's time on an empty input is
taken off, and tyeq's is not. It needs `ghc`, `maude` and `z3`, and for --plot, matplotlib.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import formats
import workloads
from workloads import Problem

ROOT = Path(__file__).resolve().parents[2]


@dataclass
class Tool:
    command: list[str]
    suffix: str
    write: Callable[[Problem], str]
    # What it prints for each query or wanted that holds, and for any query or wanted.
    success: str = ""
    answer: str = ""


GHC_FLAGS = [
    "-fno-code",
    "-fforce-recomp",
    "-v0",
    "-freduction-depth=0",
    "-fconstraint-solver-iterations=0",
]
TOOLS = {
    "tyeq": Tool(
        [str(ROOT / "target/release/tyeq"), "--quiet", "--max-steps", "0"], ".tyeq", formats.tyeq
    ),
    "GHC": Tool(["ghc", *GHC_FLAGS], ".hs", formats.haskell),
    "Maude": Tool(
        ["maude", "-no-banner", "-no-advise"], ".maude", formats.maude, "Bool: true", "rewrites:"
    ),
    "Z3": Tool(["z3"], ".smt2", formats.smt, "unsat\n", "\n"),
}

# For each workload, the sizes at which each peer is run. tyeq is run at all of them.
RACES: list[tuple[Callable[[int], Problem], dict[str, list[int]]]] = [
    (workloads.multiply, {"GHC": [100, 200, 300], "Maude": [300, 800, 2000]}),
    (workloads.reverse, {"GHC": [25, 50, 100], "Maude": [500, 1500, 5000]}),
    (workloads.sort, {"GHC": [10, 20, 40], "Maude": [100, 200, 400]}),
    (workloads.queens, {"GHC": [5, 6], "Maude": [7, 8, 9]}),
    (workloads.copies, {"GHC": [100, 300, 1000], "Maude": [30_000, 100_000, 1_000_000]}),
    (workloads.count, {"GHC": [11, 13, 15], "Maude": [19, 21, 23]}),
    (workloads.lattice, {"GHC": [8, 9, 10], "Maude": [10, 11, 12]}),
    (workloads.checksum, {"GHC": [6, 12, 18], "Maude": [10_000, 30_000, 100_000]}),
    (workloads.mergesort, {"GHC": [25, 50, 100], "Maude": [3000, 10_000, 30_000]}),
    (workloads.quicksort, {"GHC": [25, 50, 100], "Maude": [3000, 10_000, 30_000]}),
    (workloads.sieve, {"GHC": [300, 500, 800], "Maude": [2000, 5000, 10_000]}),
    (workloads.factorial, {"GHC": [40, 50, 70], "Maude": [150, 300, 500]}),
    (workloads.interpreter, {"GHC": [4, 8, 12], "Maude": [100, 200, 400]}),
    (workloads.instances, {"GHC": [100, 300, 1000], "Maude": [1000, 3000, 10_000]}),
    (workloads.congruence, {"GHC": [40, 80, 150], "Z3": [1000, 10_000, 100_000]}),
    (workloads.branches, {"GHC": [100, 300, 1000], "Z3": [1000, 10_000, 30_000]}),
    (workloads.inference, {"GHC": [100, 300, 1000]}),
]

# For each workload and tool, the seconds at each size.
Results = dict[str, dict[str, dict[int, float]]]


def seconds(name: str, problem: Problem, folder: Path) -> float:
    tool = TOOLS[name]
    path = folder / f"Peer{tool.suffix}"
    path.write_text(tool.write(problem))

    def once() -> float:
        started = time.perf_counter()
        done = subprocess.run(
            [*tool.command, str(path)], capture_output=True, text=True, check=False
        )
        elapsed = time.perf_counter() - started
        if (
            done.returncode
            or done.stderr
            or done.stdout.count(tool.success) != done.stdout.count(tool.answer)
        ):
            sys.exit(f"{name} failed: {(done.stderr + done.stdout)[:400]}")
        return elapsed

    return min(once() for _ in range(5 if name == "tyeq" else 2))


def measure(only: list[str], folder: Path) -> Results:
    start_up = {name: seconds(name, Problem({}, []), folder) for name in TOOLS if name != "tyeq"}
    results: Results = {}
    print(
        "| Workload | Size | tyeq | Peer | Its time | Ratio |\n| --- | --: | --: | --- | --: | --: |"
    )
    for workload, peers in RACES:
        if only and workload.__name__ not in only:
            continue
        times = results[workload.__name__] = {name: {} for name in ("tyeq", *peers)}
        for peer, sizes in peers.items():
            for size in sizes:
                problem = workload(size)
                ours = times["tyeq"][size] = seconds("tyeq", problem, folder)
                theirs = times[peer][size] = seconds(peer, problem, folder) - start_up[peer]
            row = [
                workload.__name__,
                f"{size:,}",
                f"{ours * 1e3:.1f} ms",
                peer,
                f"{theirs * 1e3:,.0f} ms",
            ]
            print(f"| {' | '.join(row)} | {theirs / ours:,.1f} |", flush=True)
    return results


def plot(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullFormatter

    colours = {"tyeq": "black", "GHC": "tab:purple", "Maude": "tab:orange", "Z3": "tab:blue"}
    rows = (len(results) + 2) // 3
    figure = Figure(figsize=(10, 2.7 * rows), layout="constrained")
    for index, (workload, tools) in enumerate(results.items(), 1):
        axes = figure.add_subplot(rows, 3, index, title=workload, xlabel="size", ylabel="seconds")
        for name, times in tools.items():
            points = sorted(point for point in times.items() if point[1] > 0)
            axes.loglog(*zip(*points, strict=True), marker="o", color=colours[name], label=name)
        axes.yaxis.set_minor_formatter(NullFormatter())
        if max(tools["tyeq"]) < 10:
            axes.xaxis.set_minor_formatter("{x:g}")
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    figure.savefig(path, dpi=90, metadata={"Software": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", metavar="WORKLOAD", help="run only these")
    parser.add_argument("--plot", type=Path, metavar="PNG", help="also draw time against size")
    arguments = parser.parse_args()
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    # The peers recurse on the depth of a term.
    most = resource.getrlimit(resource.RLIMIT_STACK)[1]
    resource.setrlimit(resource.RLIMIT_STACK, (most, most))
    with tempfile.TemporaryDirectory() as folder:
        results = measure(arguments.only, Path(folder))
    if arguments.plot:
        plot(results, arguments.plot)


if __name__ == "__main__":
    main()
