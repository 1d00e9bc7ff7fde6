"""The data as patsy can use them, whatever kind of frame they came from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from patsy.builtins import C

from . import _abi
from ._columns import Column, is_factor, is_pandas, to_floats
from ._formula_functions import Numbers
from ._formula_uses import Uses
from ._native import check_limit
from ._source import Source


class Categorical(type(C([]))):  # type: ignore[misc]
    """patsy's box for values and levels. Its own would pass for one object: never equal, and always true."""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        # Booleans are held as objects, and patsy would take a product of objects for categories.
        values = np.array(self.data, float if self.levels == [False, True] else None)
        return np.asarray(values, dtype)

    def __eq__(self, other: object) -> Any:
        return self.data == (other.data if isinstance(other, Categorical) else other)

    def __ne__(self, other: object) -> Any:
        return ~(self == other)


class Variables:
    """Each column is converted when patsy first asks for it."""

    def __init__(self, source: Source, uses: Uses, scope: Mapping[str, Any]) -> None:
        self._source, self._uses, self._scope = source, uses, scope
        self._made: dict[str, Any] = {}
        self.faulty: list[Column] = []
        """Those that should be numbers and are not. The library names the fault."""
        self.booleans: list[str] = []
        """Those that became categoricals."""

    def __getitem__(self, name: str) -> Any:
        if name not in self._made:
            self._made[name] = self._convert(self._column(name))
        return self._made[name]

    def numeric(self) -> list[str]:
        """The columns of numbers that have been asked for."""
        return [name for name, made in self._made.items() if isinstance(made, Numbers)]

    def check_levels(self, values: Any, count: int) -> None:
        name = next((name for name, made in self._made.items() if made is values), "C()")
        check_limit("dummies", name, count - 1)

    def _column(self, name: str) -> Column:
        if name in self._source.names:
            return self._source.column(name)
        if is_pandas(self._scope.get(name), "Series"):
            return self._source.aligned(name, self._scope[name])
        raise KeyError(name)

    def _convert(self, column: Column) -> Any:
        if column.type == _abi.DATE:
            return self._dates(column)
        if column.type < _abi.TEXT:
            return self._numbers(column)
        if column.type == _abi.TEXT:
            return self._words(column)
        return _categories(column)

    def _dates(self, column: Column) -> Any:
        if column.name not in self._uses.categorised:
            self.faulty.append(column)
            return column.values
        days, codes = np.unique(column.values, return_inverse=True)
        stamps = np.datetime_as_string(np.round(days * 86_400_000).astype("datetime64[ms]"), "auto")
        codes[np.isnan(column.values)] = -1
        return _categories(Column(column.name, _abi.CATEGORY, codes, list(stamps)))

    def _numbers(self, column: Column) -> Any:
        name, values = column.name, to_floats(column)
        if column.boolean and name in self._uses.crossed and name not in self._uses.categorised:
            # As in R, b:x gives a slope for each of the two values.
            self.booleans.append(name)
            return Categorical(np.where(np.isnan(values), np.array(None), values == 1), None, [False, True])
        if column.levels is not None and name not in self._uses.computed:
            present = set(np.unique(values))
            levels = [level for level in column.levels if level in present]
            check_limit("dummies", name, len(levels) - 1)
            return Categorical(values, None, levels)
        return values.view(Numbers)

    def _words(self, column: Column) -> NDArray[Any]:
        if column.name not in self._uses.categorised and not is_factor(column):
            self.faulty.append(column)
        elif column.name not in self._uses.matched:
            check_limit("dummies", column.name, len(column.labels) - 1)
        return _labels(column)


def _categories(column: Column) -> Any:
    """Those that some row has, in their own order."""
    rows_of_each = np.bincount(column.values + 1)[1:]
    used = [column.labels[code] for code in np.flatnonzero(rows_of_each)]
    check_limit("dummies", column.name, len(used) - 1)
    return Categorical(_labels(column), None, used)


def _labels(column: Column) -> NDArray[Any]:
    labels: NDArray[Any] = np.array([*column.labels, None], dtype=object)[column.values]
    return labels
