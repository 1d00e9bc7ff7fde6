"""Measures the verdict's size on each model, for docs/estimates.md; fails on a broken promise."""

import sys
from typing import Any

from scripts import pages

from .verdict import size_cell, verdicts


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
    models(promises)
    sys.exit("Broken:\n" + "\n".join(promises) if promises else 0)
