"""Measures the tables of docs/intervals.md, and fails on a broken promise.

python -m studies.intervals [DRAWS] [TABLE...]; with other than the usual draws it only prints.
"""

import sys
import zlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

import panelnative as pn
from scripts import pages

from . import designs
from .designs import Array, Design

DRAWS, LEVEL = 2000, 0.05


class Study:
    def __init__(self, draws: int) -> None:
        self.draws = draws
        self.broken: list[str] = []

    def both(self, name: str, design: Design, measure: Callable[[pn.Fit], Sequence[Any]]) -> list[Array]:
        """A row of figures for each draw, balanced and then with gaps."""
        rng = np.random.default_rng(zlib.crc32(name.encode()))
        return [np.array([measure(design(rng).fit(rng, gaps)) for _ in range(self.draws)]) for gaps in (False, True)]

    def share(self, name: str, runs: list[Array], column: int, least: float = 0, most: float = 100) -> str:
        shares = [100 * np.mean(run[:, column]) for run in runs]
        if not all(least <= share <= most for share in shares):
            self.broken.append(f"{name}: {shares}")
        return " / ".join(f"{share:.1f}" for share in shares)

    def write(self, section: str, header: list[str], rows: list[list[object]]) -> None:
        if self.draws == DRAWS:
            pages.replace("intervals.md", section, pages.table(header, rows))
        else:
            print(pages.table(header, rows), end="\n\n", flush=True)

    def sizes(self) -> None:
        rows: list[list[object]] = []
        for name, (design, most) in designs.SIZES.items():
            runs = self.both(name, design, against_plain)
            rows.append([name, self.share(name, runs, 0, most=most), self.share(name, runs, 1), median(runs, 2)])
        self.write("sizes", ["Design", "`auto`", "`unit`", "Width over `unit`"], rows)

    def laws(self) -> None:
        def cell(name: str, design: Design, most: int) -> str:
            return self.share(name, self.both(name, design, lambda fit: [rejects(fit.estimates())]), 0, most=most)

        rows: list[list[object]] = [
            [name, *(cell(f"{name}, {panel}", partial(design, name=panel), most) for panel in designs.OUTCOMES)]
            for name, (design, most) in designs.LAWS.items()
        ]
        self.write("laws", ["Regressor", *designs.OUTCOMES], rows)

    def powers(self) -> None:
        rows: list[list[object]] = []
        for name, (design, effect) in designs.POWERS.items():
            runs = self.both(name, lambda rng: design(rng).with_effect(effect), partial(against_plain, se="cr2"))
            self.share(f"power lost, {name}", [run[:, 1:2] - run[:, :1] for run in runs], 0, -100, 5)
            rows.append([name, self.share(name, runs, 0), self.share(name, runs, 1), mean(runs, 2)])
        self.write("powers", ["Design", "`auto`", "`cr2`", "Mean width over `cr2`"], rows)

    def strengths(self) -> None:
        rows: list[list[object]] = []
        for strength in designs.STRENGTHS:
            rows.append([strength])
            for root in 0.7, 0:
                name = f"strength {strength}, own root {root}"
                runs = self.both(name, partial(designs.factor, strength=strength, own_root=root), against_plain)
                rows[-1] += [self.share(name, runs, 0, most=10), self.share(name, runs, 1), median(runs, 2)]
        columns = ["`auto`", "`unit`", "Width"]
        self.write("strengths", ["Strength", *columns, *(f"{name}, white" for name in columns)], rows)

    def levels(self) -> None:
        """Effects by region and year push residuals apart, so those designs have no least size."""

        def found(fit: pn.Fit) -> list[bool]:
            return [fit.diagnose(["cluster_level"])["cluster_level"].pvalue < LEVEL]  # type: ignore[operator]

        rows: list[list[object]] = [
            [
                name,
                self.share(name, self.both(name, design, found), 0, 0 if "by-year" in name else 3, 7),
                self.share(name, self.both(name, partial(design, shock=0.3), found), 0),
            ]
            for name, design in designs.GROUPS.items()
        ]
        self.write("levels", ["Design", "Size", "Power"], rows)

    def walds(self) -> None:
        def tests(fit: pn.Fit) -> list[bool]:
            return [fit.estimates(se).wald([f"x{k}" for k in range(5)]).pvalue < LEVEL for se in ("auto", "unit")]

        rows: list[list[object]] = []
        for name, design in designs.EVENTS.items():
            runs = self.both(name, design, tests)
            found = self.both(name, lambda rng: design(rng).with_effect(1.5), tests)
            size, plain = self.share(name, runs, 0, most=8), self.share(name, runs, 1)
            rows.append([name, size, plain, self.share(name, found, 0)])
        self.write("walds", ["Design", "Size, `auto`", "Size, `unit`", "Power, `auto`"], rows)


def rejects(table: pn.Estimates) -> bool:
    """A missing interval counts against the method."""
    return not table.pvalue["x0"] >= LEVEL


def against_plain(fit: pn.Fit, se: str = "unit") -> list[float]:
    """Whether auto and another kind reject, and the ratio of their widths."""
    auto, other = fit.estimates(), fit.estimates(se)
    return [rejects(auto), rejects(other), np.ptp(auto.interval["x0"]) / np.ptp(other.interval["x0"])]


def median(runs: list[Array], column: int) -> str:
    return " / ".join(f"{np.nanmedian(run[:, column]):.2f}" for run in runs)


def mean(runs: list[Array], column: int) -> str:
    return " / ".join(f"{np.mean(run[:, column]):.2f}" for run in runs)


if __name__ == "__main__":
    pn.set_threads(1)
    study = Study(int(sys.argv[1]) if sys.argv[1:] else DRAWS)
    for table in sys.argv[2:] or ["sizes", "laws", "powers", "strengths", "levels", "walds"]:
        getattr(study, table)()
    sys.exit("Broken:\n" + "\n".join(study.broken) if study.broken else 0)
