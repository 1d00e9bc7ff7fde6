"""Measures the coverage table in docs/estimates.md and the verdict's size on each model; fails on a broken promise."""

import sys
from typing import Any

import numpy as np

import panelnative as pn
from scripts import pages

from .verdict import size_cell, verdicts

DESIGNS = [
    (50, 20, 0, False),
    (50, 20, 0.7, False),
    (50, 20, 0, True),
    (50, 20, 0.7, True),
    (50, 20, 0.9, True),
    (50, 60, 0.7, True),
    (500, 10, 0.7, False),
    (500, 10, 0.7, True),
]
METHODS, DRAWS, SLOPE = ["classical", "unit", "driscoll_kraay", "cosine", "auto"], 2000, 2


def coverage(broken: list[str]) -> None:
    rows = []
    for n, T, root, factor in DESIGNS:
        shared: dict[str, Any] = dict(dependence="factor", loadings="normal") if factor else {}
        run = pn.simulate("custom", n=n, T=T, ar=root, covariates="factor", tests=["cd"], reps=1, **shared)
        fits = (pn.fit(run.panel(k), "y ~ x1", unit="unit", time="time", model="twoways") for k in range(DRAWS))
        ends = np.array([[fit.estimates(se).interval["x1"] for se in METHODS] for fit in fits])
        covered, widths = (
            100 * ((ends[..., 0] < SLOPE) & (SLOPE < ends[..., 1])).mean(axis=0),
            np.diff(ends).mean(axis=0)[:, 0],
        )
        name, wider = f"{n} × {T}", widths[-1] / widths[1]
        broken += [f"coverage at {name}, r = {root}"] * bool(not (87 if root == 0.9 else 90) <= covered[-1] <= 97)
        broken += [f"width at {name}, r = {root}"] * bool(not factor and wider > 1.25)
        rows.append([name, root, "yes" if factor else "no", *(f"{share:.1f}" for share in covered), f"{wider:.2f}"])
    header = ["n × T", "r", "Factor", *(f"`{se}`" for se in METHODS), "Width of `auto` over `unit`"]
    pages.replace("estimates.md", "coverage", pages.table(header, rows))


def models(broken: list[str]) -> None:
    designs: dict[str, dict[str, Any]] = {
        "Independent over time": dict(ar=0),
        "Persistent": {},
        "Persistent, 15% missing": dict(missing=0.15),
        "Persistent, 200 × 20": dict(n=200, T=20),
    }
    rows = [
        [
            f"`{model}`",
            *(
                size_cell(
                    f"{model}, {name}", verdicts("persistent", {"n": 46, "T": 30, "model": model, **design})[1:], broken
                )
                for name, design in designs.items()
            ),
        ]
        for model in ("time", "fd", "random", "cce", "cce_pooled")
    ]
    pages.replace("estimates.md", "models", pages.table(["Model", *designs], rows))


if __name__ == "__main__":
    promises: list[str] = []
    for study in coverage, models:
        study(promises)
    sys.exit("Broken:\n" + "\n".join(promises) if promises else 0)
