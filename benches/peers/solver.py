#!/usr/bin/env python3
"""Times tyeq beside GHC's constraint solver alone, and prints a table in Markdown.

Each times itself, in process, from the moment that a query's constraints are built until they are
solved. So reading is left out of both, and with it GHC's renaming and kind checking, and the checks
of instances. Both build evidence, and each run starts with nothing cached. A time is the best of a
few runs. It needs GHC 9.0 with its `ghc` library.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean

import formats
import workloads
from workloads import Problem

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]

# Sizes at which GHC takes between a twentieth of a second and three seconds.
SIZES: dict[Callable[[int], Problem], int] = {
    workloads.multiply: 300,
    workloads.reverse: 100,
    workloads.sort: 40,
    workloads.queens: 6,
    workloads.copies: 5000,
    workloads.count: 15,
    workloads.lattice: 9,
    workloads.checksum: 18,
    workloads.mergesort: 100,
    workloads.quicksort: 100,
    workloads.sieve: 300,
    workloads.factorial: 50,
    workloads.interpreter: 12,
    workloads.instances: 2000,
    workloads.congruence: 150,
    workloads.branches: 3000,
    workloads.inference: 8000,
}
EVIDENCE = {"compact": ["--compact", "--evidence"], "full": ["--evidence"]}
UNITS = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0}


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", check=False)
    if done.returncode:
        sys.exit(f"{command[0]} failed: {(done.stderr + done.stdout)[:2000]}")
    return done


def build_solver() -> Path:
    """With a large nursery, so that GHC loses little to its garbage collector."""
    folder = ROOT / "target/peers"
    folder.mkdir(parents=True, exist_ok=True)
    flags = ["-v0", "-O", "-package", "ghc", "-with-rtsopts=-A64m", f"-outputdir={folder}"]
    run("ghc", *flags, "-o", folder / "solver", HERE / "Solver.hs")
    return folder / "solver"


def ghc_seconds(solver: Path, problem: Problem, folder: Path) -> float:
    path = folder / "Peer.hs"
    path.write_text(formats.haskell_synonyms(problem))
    libraries = run("ghc", "--print-libdir").stdout.strip()
    return min(map(float, run(solver, libraries, "3", path).stdout.split()))


def tyeq_seconds(tyeq: Path, flags: list[str], problem: Problem, folder: Path) -> float:
    path = folder / "peer.tyeq"
    path.write_text(formats.tyeq(problem))

    def once() -> float:
        done = run(tyeq, *flags, "--quiet", "--stats", "--max-steps", "0", path)
        times = re.findall(r" types, ([\d.]+)(\w+)$", done.stderr, re.MULTILINE)
        if not len(times) == done.stdout.count(": solved") == len(problem.queries):
            sys.exit(f"tyeq has not solved and timed each query: {done.stderr[:400]}")
        return sum(float(amount) * UNITS[unit] for amount, unit in times)

    return min(once() for _ in range(5))


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", metavar="WORKLOAD", help="run only these")
    parser.add_argument("--evidence", choices=EVIDENCE, help="time only this sort")
    parser.add_argument("--tyeq", type=Path, metavar="PATH", help="time this, and build none")
    arguments = parser.parse_args()
    if unknown := set(arguments.only) - {workload.__name__ for workload in SIZES}:
        parser.error(f"there is no workload {min(unknown)}")
    if not arguments.tyeq:
        run("cargo", "build", "--release", "--quiet")
    tyeq, solver = (arguments.tyeq or ROOT / "target/release/tyeq").resolve(), build_solver()

    ratios: dict[str, list[float]] = {s: [] for s in EVIDENCE if arguments.evidence in (None, s)}
    row("Workload", "Size", "GHC's solver", *(f"tyeq, {sort} evidence | Ratio" for sort in ratios))
    row("---", *["--:"] * (2 + 2 * len(ratios)))
    with tempfile.TemporaryDirectory() as folder:
        for workload, size in SIZES.items():
            if arguments.only and workload.__name__ not in arguments.only:
                continue
            problem, cells = workload(size), []
            theirs = ghc_seconds(solver, problem, Path(folder))
            for sort, column in ratios.items():
                ours = tyeq_seconds(tyeq, EVIDENCE[sort], problem, Path(folder))
                column.append(theirs / ours)
                cells += [f"{ours * 1e3:,.2f} ms", f"{theirs / ours:,.1f}"]
            row(workload.__name__, f"{size:,}", f"{theirs * 1e3:,.0f} ms", *cells)
    means = (f"| **{geometric_mean(column):,.1f}**" for column in ratios.values())
    row("**Geometric mean**", "", "", *means)


if __name__ == "__main__":
    main()
