"""Runs every contender on the cases named, or on all. A run of all of them rewrites docs/performance.md."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import panelnative as pn
from scripts import pages

from .cases import CASES, Case

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Timing:
    seconds: float
    extra_bytes: float
    numbers: list[float]

    def __str__(self) -> str:
        time = f"{self.seconds:.3g} s" if self.seconds >= 0.9995 else f"{1000 * self.seconds:.3g} ms"
        return f"{time}, {self.extra_bytes / 1e6:,.0f} MB"


def output(*command: object, **variables: str) -> str:
    return subprocess.run(
        list(map(str, command)), env={**os.environ, **variables}, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def share(case: Case, folder: Path) -> None:
    """Writes the data where R can read the very same numbers."""
    data = case.make()
    if case.task == "read":
        data.to_csv(folder / "data.csv", index=False)
    else:
        (folder / "shape").write_text(
            f"{'matrix' if isinstance(data, np.ndarray) else 'frame'} {data.shape[0]} {data.shape[1]}\n"
        )
        np.ascontiguousarray(np.asarray(data, float).T).tofile(folder / "values")


def measure(name: str, case: Case) -> dict[str, Timing]:
    timings = {}
    with tempfile.TemporaryDirectory() as folder:
        share(case, Path(folder))
        for contender in ["Python", "R", *case.peers, *["plm"] * case.plm]:
            blas_threads = "1" if "Python threads" in contender else "2"
            repeats = case.repeats if contender != "plm" or case.repeats > 100 else 3
            seconds, extra, *numbers = map(
                float,
                (
                    output("Rscript", HERE / "measure.R", contender, folder, case.task, repeats, *case.tests)
                    if contender in ("R", "plm")
                    else output(
                        sys.executable,
                        "-m",
                        "benchmarks.measure",
                        name,
                        contender,
                        folder,
                        OPENBLAS_NUM_THREADS=blas_threads,
                    )
                ).split(),
            )
            timings[contender] = Timing(seconds, extra, numbers)
            print(f"{name:10} {contender:40} {timings[contender]}", flush=True)
            np.testing.assert_allclose(
                numbers, timings["Python"].numbers[: len(numbers)], case.agreement, case.agreement
            )
    return timings


def rows(case: Case, timings: dict[str, Timing]) -> list[Sequence[object]]:
    python, r, *_ = timings.values()

    def ratio(peer: Timing, ours: Timing) -> str:
        times = peer.seconds / ours.seconds
        return f"{times:,.0f}" if times >= 20 else f"{times:.1f}"

    compared = [
        [f"{name}: {peer}", f"{ratio(peer, python)} / {ratio(peer, r)}"] for name, peer in list(timings.items())[2:]
    ]
    first, *others = compared or [["", ""]]
    return [[case.title, python, r, *first, case.target], *(["", "", "", *other, ""] for other in others)]


def machine(timings: dict[str, dict[str, Timing]]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "limits")
        output(
            "cc", "-O2", "-march=native", "-Wall", "-Wextra", "-Werror", "-pthread", HERE / "limits.c", "-o", program
        )
        flops, bandwidth = map(float, output(program).split())
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    versions = output("Rscript", "-e", 'cat("R", format(getRversion()), "with plm", format(packageVersion("plm")))')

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


def main(names: list[str]) -> None:
    timings = {name: measure(name, CASES[name]) for name in names or CASES}
    table = pages.table(
        ["Work", "From Python", "From R", "Peer", "Times faster: Python / R", "Target"],
        [row for name, timed in timings.items() for row in rows(CASES[name], timed)],
    )
    if names:
        print(table)
    else:
        pages.replace("performance.md", "timings", table)
        pages.replace("performance.md", "machine", machine(timings))


if __name__ == "__main__":
    main(sys.argv[1:])
