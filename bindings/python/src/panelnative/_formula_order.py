"""Refuses a term that depends on the order of the rows, by evaluating it again with the rows shuffled."""

from __future__ import annotations

import ast
import inspect
import numbers
import types
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import patsy
from numpy.typing import NDArray

from . import _design
from ._columns import is_pandas
from ._errors import PanelError
from ._formula_text import SAFE_FUNCTIONS
from ._formula_uses import called_in

ORDER_FREE = {*SAFE_FUNCTIONS, *(f"np.{name}" for name in "log log2 log10 log1p exp sqrt abs where isnan".split())}
ROUNDING = 1e-6
"""As a share of a term's largest value. Sums in another order differ by far less."""


def refuse_row_order(
    values: Mapping[str, Any], environment: Any, variables: Any, scope: Mapping[str, Any], shifts: Mapping[str, Any]
) -> None:
    """`values` has each factor's value by its code."""
    for code, value in values.items():
        called, nodes = called_in(code), ast.walk(ast.parse(code, mode="eval"))
        if called <= ORDER_FREE and not any(isinstance(node, ast.Subscript) for node in nodes):
            continue
        given = _bare(value)
        if given.ndim == 0 or any(_may_hide_rows(scope[name]) for name in called - ORDER_FREE if name in scope):
            continue
        shuffled = _Shuffled(variables, scope, len(given))
        moved_shifts = {name: shuffled.shift(function) for name, function in shifts.items()}
        try:
            again = _design.evaluate(code, patsy.EvalEnvironment([moved_shifts, environment.namespace]), shuffled)
        except Exception:
            # The term worked on the rows as they came, and this says nothing against it.
            continue
        if not shuffled.is_partial and not _is_same(given[shuffled.order], _bare(again)):
            raise PanelError(
                f"The term {code} depends on the order of the rows, and does not know the units. "
                "Use lag(x), lead(x) or diff(x), or add a column."
            )


class _Shuffled:
    """The columns, and the caller's variables that have a value for each row."""

    def __init__(self, variables: Any, scope: Mapping[str, Any], rows: int) -> None:
        self._variables, self._scope = variables, scope
        self.order = np.random.default_rng(0).permutation(rows)
        self.is_partial = False
        """Whether an object was used whose rows could not be shuffled."""

    def __getitem__(self, name: str) -> Any:
        try:
            return _take(self._variables[name], self.order)
        except KeyError:
            value = self._scope[name]
        is_sequence = isinstance(value, (np.ndarray, list, tuple)) or is_pandas(value, "DataFrame")
        if is_sequence and getattr(value, "shape", None) != () and len(value) == len(self.order):
            return _take(value, self.order)
        self.is_partial |= not is_sequence and _may_hide_rows(value)
        return value

    def shift(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """lag, lead or diff, for the shuffled rows."""

        def shifted(x: Any, *arguments: Any, **options: Any) -> Any:
            return _take(function(_take(x, np.argsort(self.order)), *arguments, **options), self.order)

        return shifted


def _may_hide_rows(value: Any) -> bool:
    """A fitted model has rows of its own, and so may a caller's function that reads other variables."""
    harmless = (numbers.Number, str, type, types.ModuleType, types.BuiltinFunctionType, np.ufunc)
    if isinstance(value, harmless) or str(getattr(value, "__module__", "")).startswith("numpy"):
        return False
    if not isinstance(value, types.FunctionType):
        return True
    read = inspect.getclosurevars(value)
    return not all(isinstance(other, harmless) for other in [*read.globals.values(), *read.nonlocals.values()])


def _take(values: Any, rows: NDArray[Any]) -> Any:
    if hasattr(values, "contrast"):
        return type(values)(_take(values.data, rows), values.contrast, values.levels)
    if is_pandas(values, "Series", "DataFrame"):
        return values.iloc[rows]
    return values[rows] if isinstance(values, np.ndarray) else [values[row] for row in rows]


def _bare(value: Any) -> NDArray[Any]:
    return np.asarray(value.data if hasattr(value, "contrast") else value)


def _is_same(first: NDArray[Any], second: NDArray[Any]) -> bool:
    if first.shape != second.shape:
        return False
    if first.dtype.kind not in "fiub" or second.dtype.kind not in "fiub":
        return bool(np.array_equal(first.astype(str), second.astype(str)))
    first, second = first.astype(np.float64), second.astype(np.float64)
    largest = np.abs(first[np.isfinite(first)]).max(initial=0)
    return bool(np.allclose(first, second, rtol=0, atol=ROUNDING * largest, equal_nan=True))
