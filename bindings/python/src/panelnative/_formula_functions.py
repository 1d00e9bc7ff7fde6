"""The functions that a formula can call."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._columns import Column, LongTable
from ._errors import PanelError


class Numbers(np.ndarray):  # type: ignore[type-arg]
    """A column whose summaries skip missing values, as a pandas Series' do."""

    def mean(self, *arguments: Any, **options: Any) -> Any:
        return np.nanmean(np.asarray(self), *arguments, **options)

    def std(self, *arguments: Any, **options: Any) -> Any:
        return np.nanstd(np.asarray(self), *arguments, **options)

    def min(self, *arguments: Any, **options: Any) -> Any:
        return np.nanmin(np.asarray(self), *arguments, **options)

    def max(self, *arguments: Any, **options: Any) -> Any:
        return np.nanmax(np.asarray(self), *arguments, **options)


def is_missing(values: Any) -> Any:
    array = np.asarray(values.data if hasattr(values, "levels") else values)
    return (array != array) | np.equal(array, np.array(None)) if array.dtype.kind in "fO" else False


def center(x: Any) -> Any:
    return x - np.nanmean(x, axis=0)


def standardize(x: Any, center: bool = True, rescale: bool = True, ddof: int = 0) -> Any:
    """As patsy's, but a missing value costs only its own row."""
    return (x - center * np.nanmean(x, axis=0)) / (np.nanstd(x, axis=0, ddof=ddof) if rescale else 1)


def log(x: Any, base: float | None = None) -> Any:
    """As R's. NumPy's would write its result into a second argument."""
    return np.log(x) if base is None else np.log(x) / np.log(base)


def arithmetic() -> dict[str, Any]:
    simple = {name: getattr(np, name) for name in "log2 log10 log1p exp sqrt abs".split()}
    return {"np": np, "log": log, "center": center, "standardize": standardize, "scale": standardize, **simple}


class Shifts:
    """lag, lead and diff, by the panel's own periods. The library says which row is which."""

    def __init__(self, unit: Column, time: Column, lines: NDArray[np.int32] | None, settings: dict[str, Any]) -> None:
        self._table = LongTable(unit, time, time, lines=lines)
        self._settings = {name: settings[name] for name in ("dates", "periods")}
        self._rows: dict[int, NDArray[np.int32]] = {}

    def functions(self) -> dict[str, Any]:
        return {"lag": self.lag, "lead": lambda x, k=1: self.lag(x, -k), "diff": lambda x, k=1: x - self.lag(x, k)}

    def lag(self, x: Any, k: int = 1) -> Any:
        if hasattr(x, "levels"):
            # patsy's box around a categorical.
            return type(x)(self.lag(x.data, k), x.contrast, x.levels)
        if not isinstance(k, numbers.Integral) or np.shape(x) != self._table.unit.values.shape:
            raise PanelError("lag, lead and diff take a column and a whole number of periods, as in lag(x, 2).")
        if k not in self._rows:
            options = _native.options({"lag": k, **self._settings})
            self._rows[k] = _native.call("pn_lag_rows", self._table.pack(), options)[0].view(np.int32)
        values = np.asarray(x)
        return np.append(values, np.array([None]) if values.dtype.kind in "OU" else np.nan)[self._rows[k]]
