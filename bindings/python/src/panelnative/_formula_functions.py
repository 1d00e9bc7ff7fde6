"""The functions that a formula can call."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi, _native
from ._columns import Column, LongTable
from ._errors import PanelError
from ._terms import readable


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


def unseen_levels(term: str, values: Sequence[Any]) -> list[str]:
    """A warning, if any new rows have `values` that a categorical did not have when it was fitted."""
    if not values:
        return []
    distinct = [repr(readable(value)) for value in dict.fromkeys(values)]
    rows = f"{len(values):,} row{'s' if len(values) > 1 else ''}"
    shown = ", ".join(distinct[:5]) + (", ..." if len(distinct) > 5 else "")
    return [f"unseen_groups: No prediction for {rows} whose {term!r} the fit has no estimate for: it is {shown}."]


def log(x: Any, base: float | None = None) -> Any:
    """As R's. NumPy's would write its result into a second argument."""
    return np.log(x) if base is None else np.log(x) / np.log(base)


def arithmetic() -> dict[str, Any]:
    simple = {name: getattr(np, name) for name in "log2 log10 log1p exp sqrt abs".split()}
    return {"np": np, "log": log, **simple}


class Shifts:
    """lag, lead and diff, by the panel's own periods. The library says which row is which."""

    def __init__(self, unit: Column, time: Column, lines: NDArray[np.int32] | None, settings: dict[str, Any]) -> None:
        self._table = LongTable(unit, time, time, lines=lines)
        self._settings = {name: settings[name] for name in ("dates", "periods")}
        self._rows: dict[int, NDArray[np.int32]] = {}

    def functions(self) -> dict[str, Any]:
        return {"lag": self.lag, "lead": lambda x, k=1: self.lag(x, -k), "diff": lambda x, k=1: x - self.lag(x, k)}

    def made(self) -> list[int]:
        """The numbers of periods that have been shifted by."""
        return list(self._rows)

    def lag(self, x: Any, k: int = 1) -> Any:
        if hasattr(x, "levels"):
            # patsy's box around a categorical.
            return type(x)(self.lag(x.data, k), x.contrast, x.levels)
        rows = self._earlier(k, np.shape(x)) if isinstance(k, numbers.Integral) else None
        if rows is None:
            raise PanelError("lag, lead and diff take a column and a whole number of periods, as in lag(x, 2).")
        values = np.asarray(x)
        return np.append(values, np.array([None]) if values.dtype.kind in "OU" else np.nan)[rows]

    def _earlier(self, k: int, shape: tuple[int, ...]) -> NDArray[Any] | None:
        """For each row, the one k periods earlier, or -1. None unless a column has this shape."""
        if shape != self._table.unit.values.shape:
            return None
        if k not in self._rows:
            self._rows[k] = self._ask(k).view(np.int32)
        return self._rows[k]

    def _ask(self, k: int) -> _native.Bytes:
        return _native.call("pn_lag_rows", self._table.pack(), _native.options({"lag": k, **self._settings}))[0]


class NewShifts(Shifts):
    """Among rows to predict, by the fit's periods. A column may hold several copies of the rows."""

    def __init__(self, fit: _abi.Fitted, unit: Column, time: Column, dates: str | None) -> None:
        super().__init__(unit, time, None, {"dates": dates, "periods": None})
        self._fit = fit

    def _earlier(self, k: int, shape: tuple[int, ...]) -> NDArray[Any] | None:
        count = len(self._table.unit.values)
        rows = super()._earlier(k, (count,))
        if rows is None or len(shape) != 1 or shape[0] % count:
            return None
        return np.ravel([np.where(rows < 0, -1, rows + first) for first in range(0, shape[0], count)])

    def _ask(self, k: int) -> _native.Bytes:
        options = _native.options({"lag": k, **self._settings})
        return _native.call("pn_lag_new_rows", self._fit, self._table.pack(), options)[0]
