"""Measures the verdict on fits with weights, further effects and instruments, and writes its table in docs/verdict.md.

Arguments choose the designs whose names contain them; the others keep their stored counts. It fails if a size is off.
"""

import csv
import sys
import warnings
import zlib
from pathlib import Path

import numpy as np

import panelnative as pn
from scripts import pages

from .designs import Design, draw

COUNTS = Path(__file__).with_name("counts.csv")
FIELDS = ["design", "draws", "yes", "unsure", "dependent_draws", "dependent_yes", "dependent_unsure"]
DRAWS, DEPENDENT_DRAWS = 1000, 100
LEAST_SIZE, LARGEST_SIZE = 0.025, 0.075
TWOWAYS = "firm + year"

DESIGNS = {
    "`industry^year`, groups of 2": Design(group=2),
    "groups of 3": Design(group=3, units=99),
    "groups of 5": Design(group=5),
    "groups of 10": Design(),
    "groups of 50": Design(group=50),
    "groups of 5, 6 periods": Design(group=5, units=200, periods=6),
    "groups of 5, 10 periods": Design(group=5, units=200, periods=10),
    "groups of 5, 30 units": Design(group=5, units=30, periods=40),
    "groups of 10, 600 units": Design(units=600, periods=10),
    "groups of 3, weights by unit": Design(group=3, units=51, periods=40, weights="unit"),
    "groups of 3, very unequal weights": Design(group=3, units=51, weights="unit", spread=2.5),
    "groups of 10, very unequal weights": Design(units=50, weights="unit", spread=2.5),
    "groups of 5, weights by unit": Design(group=5, weights="unit"),
    "groups of 5, weights by unit, shrinking": Design(group=5, weights="unit", shrinking=True),
    "groups of 10, weights by row": Design(weights="row"),
    "groups of 10, weights by row, shrinking": Design(weights="row", shrinking=True),
    "groups of 10, weights by row, a lagged response": Design(weights="row", lagged=True),
    "groups of 10, a tenth of the units move": Design("firm + sector^year"),
    "`industry^year + state^year`, groups of 10": Design("firm + industry^year + state^year", periods=12),
    "`firm[year] + industry^year`": Design("firm[year] + industry^year", units=60),
    "`firm[year]`": Design("firm[year]", units=60),
    "`firm + year + industry[year]`": Design(f"{TWOWAYS} + industry[year]", group=5),
    "`firm + year + plant`, which units move between": Design(f"{TWOWAYS} + plant", group=5),
    "`firm + year + industry^era`, of four periods": Design(f"{TWOWAYS} + industry^era", group=5),
    "pooled, weights by unit": Design("", weights="unit"),
    "`year`, weights by unit": Design("year", weights="unit"),
    "`firm`, weights by row": Design("firm", weights="row"),
    "`firm`, weights by row, shrinking": Design("firm", weights="row", shrinking=True),
    "`firm + year`, weights by unit": Design(TWOWAYS, weights="unit"),
    "`firm + year`, weights by row, shrinking": Design(TWOWAYS, weights="row", shrinking=True),
    "2SLS, `firm`": Design("firm", first_stage=1),
    "2SLS, `industry^year`, weights by row": Design(weights="row", first_stage=1),
    "2SLS, `firm`, a dependent regressor": Design("firm", first_stage=1, shared=1),
    "2SLS, `firm`, a dependent regressor, a weak instrument": Design("firm", units=50, first_stage=0.2, shared=1),
    "bare residuals, described: `industry^year`, weights by row": Design(weights="row", bare="described"),
    "bare residuals, described: `firm`, weights by unit": Design("firm", weights="unit", bare="described"),
    "bare residuals, undescribed: groups of 5": Design(group=5, periods=30, bare="undescribed"),
}


def count(name: str, draws: int, dependent: bool) -> list[int]:
    """The draws, the verdicts of "dependent", and those of "cannot tell"."""
    rng = np.random.default_rng([zlib.crc32(name.encode()), dependent])
    fits = (draw(DESIGNS[name], rng, dependent) for _ in range(draws))
    found = [fit.diagnose(question="dependence").answers["dependence"].found for fit in fits]
    return [draws, found.count(True), found.count(None)]


def read() -> dict[str, list[int]]:
    with COUNTS.open(encoding="utf-8", newline="") as file:
        return {name: [int(value) for value in counts] for name, *counts in list(csv.reader(file))[1:]}


def write(counts: dict[str, list[int]]) -> None:
    with COUNTS.open("w", encoding="utf-8", newline="") as file:
        rows = [[name, *counts[name]] for name in DESIGNS if name in counts]
        csv.writer(file, lineterminator="\n").writerows([FIELDS, *rows])


def is_broken(counts: list[int]) -> bool:
    """A size may be low where "cannot tell" takes the place of the rejections."""
    draws, yes, unsure = counts[:3]
    return yes > LARGEST_SIZE * draws or yes + unsure < LEAST_SIZE * draws


def row(name: str, counts: list[int]) -> list[str]:
    draws, yes, unsure, dependent_draws, found, doubted = counts
    shape = f"{DESIGNS[name].units} × {DESIGNS[name].periods}"
    of_null = [f"{100 * yes / draws:.1f}", f"{100 * unsure / draws:.1f}"]
    return [name, shape, *of_null, f"{100 * found / dependent_draws:.0f}", f"{100 * doubted / dependent_draws:.0f}"]


def main(chosen: list[str]) -> None:
    pn.set_threads(1)
    warnings.simplefilter("ignore")
    counts = read()
    for name in DESIGNS:
        if not chosen or any(part in name for part in chosen):
            counts[name] = count(name, DRAWS, False) + count(name, DEPENDENT_DRAWS, True)
            write(counts)
    header = ["Fit", "n × T", "Size", "Cannot tell", "Power", "Cannot tell, if dependent"]
    rows = [row(name, counts[name]) for name in DESIGNS if name in counts]
    pages.replace("verdict.md", "absorbed", pages.table(header, rows))
    broken = [name for name in counts if is_broken(counts[name])]
    sys.exit("Broken:\n" + "\n".join(broken) if broken else 0)


if __name__ == "__main__":
    main(sys.argv[1:])
