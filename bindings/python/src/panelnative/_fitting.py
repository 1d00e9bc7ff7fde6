"""The way from data to a Fit."""

from __future__ import annotations

import sys
from collections import ChainMap
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from ._assembly import assemble
from ._fit import Fit


def fit(
    data: Any,
    formula: str | None = None,
    *,
    y: Hashable | None = None,
    x: Sequence[Hashable] | str | None = None,
    unit: Hashable | None = None,
    time: Hashable | None = None,
    model: str | None = None,
    dynamic: bool = False,
    dates: str | None = None,
    groups: Sequence[Hashable] | Hashable | None = None,
    weights: Any = None,
    periods: str | None = None,
    **csv_options: Any,
) -> Fit:
    """Fits a panel regression, ready for testing.

    `data` is a pandas, polars or Dask frame, an Arrow table, a mapping of columns, or a file's path, with rows in any
    order. A formula may use `lag`, `lead` and `diff`, and name its effects after a bar: "y ~ lag(x) | firm + year".
    Further effects and instruments are written as in "y ~ x | firm + industry^year + firm[year] | d ~ z".
    Give a `formula`, or name the response `y` and any regressors `x`. `unit` and `time` name the key
    columns, unless a frame is indexed by them. `model` is "within" (the default), "twoways", "pooled", "heterogeneous",
    "time", "fd", "random", "cce" or "cce_pooled", and `dynamic` adds the lagged response. `dates` is "dmy" or "mdy"
    for periods like 01/02/2024. `groups` names one or more columns, such as states, to keep with the fit as groupings.
    `weights` is a column's name, or a value for each row. With `periods="observed"`, each period in the data follows
    the one before, as trading days and survey waves do; by the default, "calendar", a longer step than the shortest is
    a gap. With a path, other keywords go to `read_csv`.
    """
    caller = sys._getframe(1)
    scope = ChainMap(caller.f_locals, caller.f_globals)
    settings = {"model": model, "dynamic": dynamic, "dates": dates, "periods": periods}
    return fit_in_scope(data, formula, y, x, unit, time, groups, weights, settings, csv_options, scope)


def fit_in_scope(
    data: Any,
    formula: str | None,
    y: Any,
    x: Any,
    unit: Any,
    time: Any,
    groups: Any,
    weights: Any,
    settings: dict[str, Any],
    csv_options: dict[str, Any],
    scope: Mapping[str, Any] | None,
) -> Fit:
    """A formula with no `scope` is not trusted."""
    arguments = {"formula": formula, "y": y, "x": x, "unit": unit, "time": time, "groups": groups, "weights": weights}
    block, index, recipe = assemble(data, {**arguments, **settings, "reading": csv_options}, scope)
    return Fit._fresh(block, index=index, recipe=recipe)
