"""Refuses a term that depends on the order of the rows, by evaluating it again with the rows shuffled."""

from __future__ import annotations

import ast
import inspect
import numbers
import pickle
import random
import types
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import patsy
from numpy.typing import NDArray

from . import _design
from ._columns import is_pandas
from ._errors import PanelError, PanelWarning
from ._formula_text import SAFE_FUNCTIONS
from ._formula_uses import called_in

ORDER_FREE = {*SAFE_FUNCTIONS, *(f"np.{name}" for name in "log log2 log10 log1p exp sqrt abs where isnan".split())}
GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
ROUNDING = 1e-6
"""As a share of a term's largest value. Sums in another order differ by far less."""


def refuse_row_order(
    values: Mapping[str, Any],
    environment: Any,
    variables: Any,
    scope: Mapping[str, Any],
    shifts: Mapping[str, Any],
    unit: str | None,
) -> None:
    """`values` has each factor's value by its code. A term that may be right for rows so sorted draws a warning."""
    for code, value in values.items():
        called, nodes = called_in(code), list(ast.walk(ast.parse(code, mode="eval")))
        if called <= ORDER_FREE and not any(isinstance(node, ast.Subscript) for node in nodes):
            continue
        given = bare(value)
        if given.ndim == 0 or any(_may_hide_rows(scope[name]) for name in called - ORDER_FREE if name in scope):
            continue
        shuffled = _Shuffled(variables, scope, len(given))
        if not shuffled.moves(nodes[0]) or shuffled.draws(nodes[0]):
            continue
        again = shuffled.evaluate(code, environment, shifts)
        if again is None or shuffled.is_partial or is_same(given[shuffled.order], bare(again)):
            continue
        words = {getattr(node, part, None) for node in nodes for part in ("id", "attr", "value")} - {None}
        if not (words & {unit, "groupby"} or shuffled.has_vectors or any(map(shuffled.makes_vector, nodes))):
            raise PanelError(
                f"The term {code} depends on the order of the rows, and does not know the units. "
                "Use lag(x), lead(x) or diff(x), or add a column."
            )
        message = f"The term {code} depends on the order of the rows."
        warnings.warn(str(PanelWarning("row_order", message, "Check that they are sorted as it needs.")), stacklevel=2)


class _Shuffled:
    """The columns, and the caller's variables that have a value for each row."""

    def __init__(self, variables: Any, scope: Mapping[str, Any], rows: int) -> None:
        self._variables, self._scope = variables, scope
        self.order = np.random.default_rng(0).permutation(rows)
        self.is_partial = False
        """Whether an object was used whose rows could not be shuffled."""
        self.has_vectors = False
        """Whether an array was used that the caller has lined up with the rows."""

    def __getitem__(self, name: str) -> Any:
        try:
            return take(self._variables[name], self.order)
        except KeyError:
            value = self._scope[name]
        has_rows = self._has_rows(value)
        self.has_vectors |= _is_sequence(value) and not (has_rows and is_pandas(value, "DataFrame"))
        self.is_partial |= not _is_sequence(value) and _may_hide_rows(value)
        return take(value, self.order) if has_rows else value

    def moves(self, node: ast.AST) -> bool:
        """Whether it uses anything that is shuffled. If not, it is a vector like any that the caller passes."""
        return any(self._is_column(name) or self._has_rows(self._scope.get(name)) for name in _free_names(node))

    def makes_vector(self, node: ast.AST) -> bool:
        """As np.tile([1, 2], 24) does."""
        return isinstance(node, ast.Call) and ast.unparse(node.func) not in ORDER_FREE and not self.moves(node)

    def draws(self, node: ast.AST) -> bool:
        """A second draw would differ, and use up the caller's random numbers."""
        used = [self._scope.get(name) for name in _free_names(node)]
        return any(value is random or isinstance(value, GENERATORS) for value in used)

    def evaluate(self, code: str, environment: Any, shifts: Mapping[str, Any]) -> Any:
        """None if the term fails, or draws from NumPy's global generator. Neither says anything against it."""
        moved_shifts = {name: self.shift(function) for name, function in shifts.items()}
        before: Any = np.random.get_state(legacy=False)
        try:
            again = _design.evaluate(code, patsy.EvalEnvironment([moved_shifts, environment.namespace]), self)
        except Exception:
            again = None
        has_drawn = pickle.dumps(np.random.get_state(legacy=False)) != pickle.dumps(before)
        if has_drawn:
            np.random.set_state(before)
        return None if has_drawn else again

    def _is_column(self, name: str) -> bool:
        try:
            self._variables[name]
        except KeyError:
            return False
        return True

    def _has_rows(self, value: Any) -> bool:
        return _is_sequence(value) and len(value) == len(self.order)

    def shift(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """lag, lead or diff, for the shuffled rows."""

        def shifted(x: Any, *arguments: Any, **options: Any) -> Any:
            return take(function(take(x, np.argsort(self.order)), *arguments, **options), self.order)

        return shifted


def _free_names(node: ast.AST) -> set[str]:
    """Without those that a lambda or a comprehension binds, and with those in Q()."""
    used, bound = set[str](), set[str]()
    for part in ast.walk(node):
        match part:
            case ast.Name(id=name, ctx=ast.Store()) | ast.arg(arg=name):
                bound.add(name)
            case ast.Name(id=name) | ast.Call(func=ast.Name(id="Q"), args=[ast.Constant(value=str(name))]):
                used.add(name)
    return used - bound


def _is_sequence(value: Any) -> bool:
    is_array = isinstance(value, np.ndarray) and value.ndim > 0
    return is_array or isinstance(value, (list, tuple)) or is_pandas(value, "DataFrame")


def _may_hide_rows(value: Any) -> bool:
    """A fitted model has rows of its own, and so may a caller's function that reads other variables."""
    harmless = (numbers.Number, str, type, types.ModuleType, types.BuiltinFunctionType, np.ufunc)
    if isinstance(value, harmless) or str(getattr(value, "__module__", "")).startswith("numpy"):
        return False
    if not isinstance(value, types.FunctionType):
        return True
    read = inspect.getclosurevars(value)
    return not all(isinstance(other, harmless) for other in [*read.globals.values(), *read.nonlocals.values()])


def take(values: Any, rows: NDArray[Any]) -> Any:
    if hasattr(values, "contrast"):
        return type(values)(take(values.data, rows), values.contrast, values.levels)
    if is_pandas(values, "Series", "DataFrame"):
        return values.iloc[rows]
    return values[rows] if isinstance(values, np.ndarray) else [values[row] for row in rows]


def bare(value: Any) -> NDArray[Any]:
    return np.asarray(value.data if hasattr(value, "contrast") else value)


def is_same(first: NDArray[Any], second: NDArray[Any]) -> bool:
    if first.shape != second.shape:
        return False
    if first.dtype.kind not in "fiub" or second.dtype.kind not in "fiub":
        return bool(np.array_equal(first.astype(str), second.astype(str)))
    first, second = first.astype(np.float64), second.astype(np.float64)
    largest = np.abs(first[np.isfinite(first)]).max(initial=0)
    return bool(np.allclose(first, second, rtol=0, atol=ROUNDING * largest, equal_nan=True))
