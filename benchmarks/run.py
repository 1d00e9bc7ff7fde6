"""Runs every contender on the cases named, or on all. A run of all of them rewrites docs/performance.md.

With --against COMMIT, that commit's packages take turns with the checkout's, and the tables are only printed.
"""

import argparse
import math
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

import panelnative as pn
from scripts import pages

from .cases import CASES, Case
from .commits import Build, built
from .scaling import PATHS

HERE = Path(__file__).parent
ROUNDS, LONGEST_REPEATED = 3, 5
SIZES = ("small", "large")
SLOWER = 1.1
"""The checkout is marked as slower than another commit from this ratio of their times."""


@dataclass(frozen=True)
class Timing:
    seconds: float
    extra_bytes: float
    numbers: list[float]

    def __str__(self) -> str:
        if math.isnan(self.seconds):
            return "cannot run this"
        time = f"{self.seconds:.3g} s" if self.seconds >= 0.9995 else f"{1000 * self.seconds:.3g} ms"
        return f"{time}, {self.extra_bytes / 1e6:,.0f} MB"


def output(*command: object, **variables: str) -> str:
    return subprocess.run(
        list(map(str, command)), env={**os.environ, **variables}, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


@cache
def is_installed(peer: str) -> bool:
    """Debian has every peer but fixest."""
    script = 'cat(requireNamespace("fixest", quietly = TRUE))'
    return peer != "fixest" or output("Rscript", "-e", script) == "TRUE"


def share(case: Case, folder: Path) -> None:
    """Writes the data where R can read the very same numbers."""
    data = case.make()
    if case.task in ("read", "file"):
        data.to_csv(folder / "data.csv", index=False, float_format=case.decimals and f"%.{case.decimals}f")
        return
    kind = "matrix" if isinstance(data, np.ndarray) else "named" if data.unit.dtype == object else "frame"
    data = data.assign(unit=data.unit.str.removeprefix("firm")) if kind == "named" else data
    (folder / "shape").write_text(f"{kind} {data.shape[0]} {data.shape[1]}\n")
    np.ascontiguousarray(np.asarray(data, float).T).tofile(folder / "values")


def time_one(name: str, case: Case, contender: str, folder: str, build: Build | None = None) -> Timing:
    variables = build.variables if build else {}
    if contender in ("R", *case.r_peers):
        formula = case.formula.replace("np.", "").replace("C(", "factor(")
        tests = [case.weights] if case.weights else case.tests
        script = HERE / "measure.R"
        printed = output("Rscript", script, contender, folder, case.task, case.repeats, formula, *tests, **variables)
    else:
        variables["OPENBLAS_NUM_THREADS"] = "1" if "Python threads" in contender else "2"
        printed = output(sys.executable, "-m", "benchmarks.measure", name, contender, folder, **variables)
    seconds, extra, *numbers = map(float, printed.split())
    timing = Timing(seconds, extra, numbers)
    print(f"{name:20} {f'{contender} at {build.commit}' if build else contender:40} {timing}", flush=True)
    return timing


def time_earlier(name: str, case: Case, side: str, folder: str, build: Build) -> Timing:
    """Another commit may lack what a case asks for. Its error has then been printed."""
    try:
        return time_one(name, case, side, folder, build)
    except subprocess.CalledProcessError:
        return Timing(math.nan, math.nan, [])


def with_earlier(name: str, case: Case, side: str, folder: str, build: Build | None) -> dict[str, Callable[[], Timing]]:
    """Python or R, and straight after it the same at another commit."""
    earlier = {f"{side} earlier": partial(time_earlier, name, case, side, folder, build)} if build else {}
    return {side: partial(time_one, name, case, side, folder), **earlier}


def split_earlier(name: str, timings: dict[str, Timing]) -> list[Sequence[object]]:
    """Takes the other commit's timings out, and gives a row for each beside the checkout's."""
    found: list[Sequence[object]] = []
    for side in [side for side in ("Python", "R") if f"{side} earlier" in timings]:
        now, earlier = timings[side], timings.pop(f"{side} earlier")
        times = now.seconds / earlier.seconds
        mark = "SLOWER" if times > SLOWER else ""
        found.append([name, side, earlier, now, "" if math.isnan(times) else f"{times:.2f}", mark])
    return found


def in_turns(contenders: Mapping[str, Callable[[], Timing]]) -> dict[str, Timing]:
    """Each one's middle round. A shared machine has slow spells, which a single process may fall into whole."""
    rounds = {name: [run()] for name, run in contenders.items()}
    for name in (ROUNDS - 1) * [name for name, (first,) in rounds.items() if first.seconds < LONGEST_REPEATED]:
        rounds[name].append(contenders[name]())
    return {name: sorted(found, key=lambda one: one.seconds)[len(found) // 2] for name, found in rounds.items()}


def measure(name: str, case: Case, build: Build | None, changes: list[Sequence[object]]) -> dict[str, Timing]:
    """The rows beside another commit are added to `changes`. Its numbers may differ, since results get corrected."""
    with tempfile.TemporaryDirectory() as folder:
        share(case, Path(folder))
        peers = [*case.peers, *filter(is_installed, case.r_peers)]
        timings = in_turns(
            {
                **with_earlier(name, case, "Python", folder, build),
                **with_earlier(name, case, "R", folder, build),
                **{peer: partial(time_one, name, case, peer, folder) for peer in peers},
            }
        )
    changes += split_earlier(name, timings)
    for timing in timings.values():
        ours = timings["Python"].numbers[: len(timing.numbers)]
        np.testing.assert_allclose(timing.numbers, ours, case.agreement, case.agreement)
    return timings


def ratio(slower: float, faster: float) -> str:
    times = slower / faster
    return f"{times:,.0f}" if times >= 20 else f"{times:.1f}" if times >= 1 else f"{times:.2f}"


def rows(case: Case, timings: dict[str, Timing]) -> list[Sequence[object]]:
    """The fastest peer comes first."""
    python, r, *_ = timings.values()
    compared = [
        [f"{name}: {peer}", f"{ratio(peer.seconds, python.seconds)} / {ratio(peer.seconds, r.seconds)}"]
        for name, peer in sorted(list(timings.items())[2:], key=lambda pair: pair[1].seconds)
    ]
    compared += [[f"{name}: not installed, so not timed", ""] for name in case.r_peers if name not in timings]
    first, *others = compared or [["", ""]]
    return [[case.title, python, r, *first], *(["", "", "", *other] for other in others)]


def untidiness(timings: dict[str, dict[str, Timing]]) -> str:
    found = [
        [
            case.title,
            *(ratio(timings[name][side].seconds, timings[case.tidy][side].seconds) for side in ("Python", "R")),
        ]
        for name, case in CASES.items()
        if case.tidy in timings and name in timings and case.tidy
    ]
    return pages.table(["Times the tidy time", "From Python", "From R"], found)


def growth(name: str, build: Build | None, changes: list[Sequence[object]]) -> Sequence[object]:
    with tempfile.TemporaryDirectory() as folder:
        turns: dict[str, Callable[[], Timing]] = {}
        for size, case in zip(SIZES, PATHS[name]):
            Path(folder, size).mkdir()
            if case.task == "file":
                share(case, Path(folder, size))
            sides = with_earlier(f"{name}_{size}", case, "Python", f"{folder}/{size}", build)
            turns |= {f"{size} {side}": run for side, run in sides.items()}
        timings = in_turns(turns)
    for size in SIZES:
        own = {turn.removeprefix(f"{size} "): timing for turn, timing in timings.items() if turn.startswith(size)}
        changes += split_earlier(f"{name}_{size}", own)
    small, large = (timings[f"{size} Python"] for size in SIZES)
    return [case.title, small, large, ratio(large.seconds, small.seconds), ratio(large.extra_bytes, small.extra_bytes)]


def machine(timings: dict[str, dict[str, Timing]]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "limits")
        output(
            "cc", "-O2", "-march=native", "-Wall", "-Wextra", "-Werror", "-pthread", HERE / "limits.c", "-o", program
        )
        flops, bandwidth = map(float, output(program).split())
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    script = (
        'cat(format(getRversion()), "with", toString(paste(p <- commandArgs(TRUE), sapply(p, getNamespaceVersion))))'
    )
    packages = filter(is_installed, ["plm", "collapse", "data.table", "fixest"])
    versions = "R " + output("Rscript", "-e", script, *packages)

    # Only the multiply-adds that the method needs are counted, and the input once.
    work = {
        "square": (2 * 2000**2 * 2001, 8 * 2000**2),
        "tall": (10**6 * 50 * 51, 8 * 10**6 * 50),
        "gaps": (6 * 50 * 5000 * 4999, 48 * 200_000),
        "diagnose": (0, 48 * 20 * 10**6),
    }
    shares = []
    for name, (operations, size) in work.items():
        giga = 1e9 * timings[name]["Python"].seconds
        arithmetic = f"{operations / giga:.0f} GFLOP/s, {operations / giga / flops:.0%}" if operations else ""
        shares.append([CASES[name].title, arithmetic, f"{size / giga:.1f} GB/s, {size / giga / bandwidth:.0%}"])
    return (
        f"Two threads of an {processor}, on the {pn.info()['kernel']} kernel; NumPy {np.__version__} on OpenBLAS, "
        f"pandas {pd.__version__}, {versions}.\nOn two threads this machine peaks at {flops:.0f} GFLOP/s and reads "
        f"{bandwidth:.0f} GB/s. The shares below are of the whole call from Python.\n\n"
        + pages.table(["Work", "Arithmetic", "Input consumed"], shares)
    )


def main(names: list[str], against: str | None) -> None:
    if set(names) - {*CASES, *PATHS}:
        sys.exit(f"Choose cases from: {' '.join([*CASES, *PATHS])}.")
    build = built(against, pn.info()["kernel"]) if against else None
    changes: list[Sequence[object]] = []
    timings = {name: measure(name, case, build, changes) for name, case in CASES.items() if name in (names or CASES)}
    tables = {
        "timings": pages.table(
            ["Work", "From Python", "From R", "Peers, fastest first", "Times faster: Python / R"],
            [row for name, timed in timings.items() for row in rows(CASES[name], timed)],
        ),
        "untidy": untidiness(timings),
        "scaling": pages.table(
            ["`fit` and `diagnose()`", "100,000 × 20", "Ten times the rows", "Times the time", "Times the memory"],
            [growth(name, build, changes) for name in PATHS if name in (names or PATHS)],
        ),
    }
    if build:
        tables["changes"] = pages.table(["Case", "From", build.commit, "The checkout", "Times the time", ""], changes)
    if names or build:
        print(*tables.values(), sep="\n\n")
        return
    for name, table in {**tables, "machine": machine(timings)}.items():
        pages.replace("performance.md", name, table)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--against", metavar="COMMIT")
    asked = parser.parse_args()
    main(asked.cases, asked.against)
