"""The default paths, each at one size and at ten times the rows."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import dask.dataframe as dd

from .cases import DUMMIES, MOVERS, NESTED, Case, frame, grouped, matrix, untidy

UNITS, PERIODS = 100_000, 20


def spread(n: int, T: int) -> Any:
    return dd.from_pandas(frame(n, T, 0.15).set_index("unit"), npartitions=n // 25_000)


def sizes(title: str, make: Callable[[int, int], Any], **fields: Any) -> tuple[Case, Case]:
    small = Case(title, partial(make, UNITS, PERIODS), repeats=5, **fields)
    return small, replace(small, make=partial(make, 10 * UNITS, PERIODS), repeats=3)


LONG = Case("Balanced, 5,000 × 100 and 5,000 × 1,000", partial(frame, 5000, 100), repeats=5)
PATHS = {
    "plain": sizes("Balanced", frame),
    "long": (LONG, replace(LONG, make=partial(frame, 5000, 1000))),
    "names": sizes("Shuffled, text ids, 15% missing", untidy),
    "copied_names": sizes("The same, with a copy of its id in every row", partial(untidy, copies=True)),
    "staggered": sizes("Entry and exit", partial(frame, staggered=True)),
    "formula": sizes("`exp(x1)` and year dummies", frame, formula=DUMMIES),
    "twoways": sizes("`twoways`, 15% missing", partial(frame, missing=0.15), model="twoways"),
    **{
        model: sizes(f"`{model}`", frame, model=model)
        for model in ("pooled", "time", "fd", "random", "heterogeneous", "cce", "cce_pooled")
    },
    "residuals": sizes("A matrix of residuals", matrix),
    "estimates": sizes("`estimates()` in place of the diagnosis", frame, tests=["within", "auto"], task="estimate"),
    "nested": sizes("Clustered; weights and `industry^time`", grouped, task="cluster", formula=NESTED, weights="w"),
    "moving": sizes("Clustered; units that move among plants", grouped, task="cluster", formula=MOVERS),
    "file": sizes("From a CSV file", frame, task="file", decimals=6),
    "dask": sizes("Dask on two threads, `twoways`, 15% missing", spread, model="twoways"),
}
SCALED = {f"{name}_{size}": case for name, pair in PATHS.items() for size, case in zip(("small", "large"), pair)}
