"""Reruns the five papers' tables, whose figures are in published.csv, and writes docs/reproduction.md."""

import csv
import itertools
import math
import statistics
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import panelnative as pn
from scripts import pages

DRAWS = 2000
PAPERS = {
    "li_yao": ("Li and Yao", 2000),
    "huang_li_yao": ("Huang, Li and Yao", 2000),
    "baltagi_feng_kao": ("Baltagi, Feng and Kao", 2000),
    "baltagi_kao_peng": ("Baltagi, Kao and Peng", 1000),
    "wu_li": ("Wu and Li", 1000),
}


@dataclass(frozen=True)
class Cell:
    design: str
    table: str
    kind: str
    settings: str
    test: str
    theirs: float
    ours: float

    @property
    def source(self) -> str:
        return f"{PAPERS[self.design][0]}, {self.table}"

    @property
    def agrees(self) -> bool:
        """Within three standard errors of the difference."""
        variance = self.ours * (1 - self.ours) / DRAWS + self.theirs * (1 - self.theirs) / PAPERS[self.design][1]
        return abs(self.ours - self.theirs) <= 3 * math.sqrt(variance)


def pairs(text: str) -> dict[str, Any]:
    return dict(pair.split("=") for pair in text.split())


def run() -> list[Cell]:
    with Path(__file__).with_name("published.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    cells = []
    for seed, row in enumerate(rows, 1):
        published = pairs(row["percent"])
        found = pn.simulate(row["design"], tests=published, reps=DRAWS, seed=seed, **pairs(row["settings"]))
        rates = found.size_adjusted_power if row["kind"] == "adjusted" else found.rejection_rate
        cells += [
            Cell(row["design"], row["table"], row["kind"], row["settings"], test, float(percent) / 100, rates[test])
            for test, percent in published.items()
        ]
        print(f"{seed} of {len(rows)} designs", end="\r", file=sys.stderr, flush=True)
    return cells


def grouped(cells: Iterable[Cell], key: Callable[[Cell], tuple[str, ...]]) -> list[tuple[tuple[str, ...], list[Cell]]]:
    return [(name, list(group)) for name, group in itertools.groupby(sorted(cells, key=key), key)]


def means(cells: list[Cell]) -> str:
    return (
        f"{100 * statistics.fmean(c.ours for c in cells):.1f} / {100 * statistics.fmean(c.theirs for c in cells):.1f}"
    )


def summary(cells: list[Cell]) -> str:
    rows = [
        [
            source,
            f"{sum(cell.agrees for cell in group)} of {len(group)}",
            "<br>".join(f"`{test}` {means(same)}" for (test,), same in grouped(group, lambda cell: (cell.test,))),
        ]
        for (source,), group in grouped(cells, lambda cell: (cell.source,))
    ]
    return pages.table(["Paper, table", "Cells that agree", "Mean rejection in %: ours / theirs"], rows)


def likely_reason(cell: Cell) -> str:
    if cell.design == "huang_li_yao" and cell.table in ("6", "8") and cell.test == "lm_adj":
        return "the printed roots explode, and ours are stationary"
    if cell.design == "baltagi_kao_peng" and "normal" != pairs(cell.settings)["errors"]:
        return f"the paper does not give the shape of its {pairs(cell.settings)['errors']} errors"
    if cell.test == "bsy_one_sided":
        return "the paper seems to use another one-sided form; ours equals plm's, and the two-sided cells agree"
    if cell.design == "li_yao" and cell.test == "lm_adj":
        return (
            "the paper reports this undersize itself, and may use within residuals; Huang, Li and Yao's do not show it"
        )
    return "chance, or one draw of the regressors and variances kept across the paper's replications"


def misses(cells: list[Cell]) -> str:
    return "\n".join(
        f"- **{source}, `{test}`:** {reason}.\n"
        + "\n".join(f"    - {cell.settings}: {means([cell])}" for cell in group)
        for (source, test, reason), group in grouped(
            (c for c in cells if not c.agrees), lambda c: (c.source, c.test, likely_reason(c))
        )
    )


def patterns(cells: list[Cell]) -> list[tuple[str, int, int, int]]:
    """Each claim, the cells where it holds for us and for them, and the cells in all."""
    by_design = [{cell.test: cell for cell in group} for _, group in grouped(cells, lambda c: (c.source, c.settings))]

    def count(
        claim: str, chosen: Callable[[Cell], bool], holds: Callable[[dict[str, float]], bool]
    ) -> tuple[str, int, int, int]:
        designs = [tests for tests in by_design if chosen(next(iter(tests.values())))]
        ours, theirs = (
            sum(holds({id: getattr(c, side) for id, c in tests.items()}) for tests in designs)
            for side in ("ours", "theirs")
        )
        return claim, ours, theirs, len(designs)

    def dense(cell: Cell) -> bool:
        return "h" in pairs(cell.settings)

    return [
        count(
            "`pet` is at or above `lm_e` or `rlm` under dense loadings",
            dense,
            lambda r: r["pet"] >= r.get("lm_e", r.get("rlm", 1)),
        ),
        count("`cd` rejects under 12% when the loadings average zero", dense, lambda r: r["cd"] < 0.12),
        count(
            "under skewed errors `john` rejects over 12% and `ju` does not",
            lambda c: c.design == "baltagi_kao_peng" and c.kind == "size" and pairs(c.settings)["errors"] != "normal",
            lambda r: r["john"] > 0.12 > r["ju"],
        ),
    ]


def main() -> int:
    cells = run()
    sizes, claims = [cell for cell in cells if cell.kind == "size"], patterns(cells)
    agreeing = sum(cell.agrees for cell in sizes)
    pages.replace(
        "reproduction.md",
        "sizes",
        (
            f"{agreeing:,} of {len(sizes):,} size cells ({agreeing / len(sizes):.1%}) lie within three "
            f"standard errors of the difference.\n\n{summary(sizes)}"
        ),
    )
    pages.replace(
        "reproduction.md",
        "powers",
        summary([cell for cell in cells if cell.kind != "size"])
        + "\n\n"
        + pages.table(
            ["Pattern", "Ours", "Theirs"],
            [[claim, f"{ours} of {total}", f"{theirs} of {total}"] for claim, ours, theirs, total in claims],
        ),
    )
    pages.replace("reproduction.md", "misses", misses(sizes))
    return int(agreeing < 0.9 * len(sizes) or any(ours < 0.9 * total for _, ours, _, total in claims))


if __name__ == "__main__":
    sys.exit(main())
