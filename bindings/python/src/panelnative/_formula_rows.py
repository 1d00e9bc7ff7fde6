"""Refuses to predict with a term whose value in one row depends on the other rows, as x - x.mean() does."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import PanelError
from ._formula_functions import is_missing
from ._formula_order import ORDER_FREE, bare, is_same, take
from ._formula_uses import called_in
from ._formula_variables import Variables

REMEMBERING = {"bs", "cr", "cc", "te"}
"""patsy's own transforms that keep what they learned."""


def refuse_other_rows(code: str, compute: Callable[[Any], Any], variables: Variables, scope: Mapping[str, Any]) -> None:
    """`compute` evaluates the term on some data. It is tried again with further rows below the given ones."""
    own = {name for name in scope if not hasattr(scope[name], "__patsy_stateful_transform__")}
    if called_in(code) <= (ORDER_FREE | REMEMBERING) - own:
        return
    given, agreements = bare(compute(variables)), []
    for longer in _longer(variables, code, len(given)):
        try:
            agreements.append(_agree(given, bare(compute(longer))[: len(given)]))
        except Exception:
            # The further rows may lie outside what the term accepts.
            continue
    if not agreements or not all(agreements):
        raise PanelError(
            f"The term {code} depends on all the rows, so new rows would not get the values that were fitted. "
            "Use center(x) or scale(x), which keep the fitted rows' figures, or add a column."
        )


def _agree(first: NDArray[Any], second: NDArray[Any]) -> bool:
    """Objects can be equal and yet print differently, as pandas' intervals do beside a missing one."""
    if first.dtype.kind == "O" and first.shape == second.shape:
        return bool(np.all((first == second) | (is_missing(first) & is_missing(second))))
    return is_same(first, second)


def _longer(variables: Variables, code: str, rows: int) -> Iterator[_Longer]:
    """With two more copies of the rows, in which one column is far higher or lower, or with the first row repeated."""
    yield _Longer(variables, np.append(np.arange(rows), np.zeros(2 * rows, int)))
    for name in variables.numeric():
        if name in code:
            distance = 1 + 3 * np.abs(np.nan_to_num(np.asarray(variables[name]))).max()
            yield from (_Longer(variables, np.tile(np.arange(rows), 3), name, sign * distance) for sign in (1, -1))


class _Longer:
    def __init__(self, variables: Variables, rows: NDArray[Any], moved: str | None = None, distance: float = 0) -> None:
        self._variables, self._rows, self._moved, self._distance = variables, rows, moved, distance

    def __getitem__(self, name: str) -> Any:
        values = take(self._variables[name], self._rows)
        if name == self._moved:
            values = values.astype(np.float64)
            values[len(values) // 3:] += self._distance
        return values
