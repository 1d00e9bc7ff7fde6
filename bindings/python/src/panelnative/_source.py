"""Finds columns by name in a frame or mapping."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from . import _abi
from ._columns import Column, is_pandas, to_column
from ._errors import PanelError
from ._labelled import Label


class Source:
    def __init__(self, data: Any) -> None:
        self._data = data
        self._bare: Hashable = None
        self._moved: Hashable = None
        self.index = data.index if is_pandas(data, "DataFrame") else None
        self._order = self.index
        self.unit_name: str | None = None
        if hasattr(type(data), "collect"):
            raise PanelError(
                f"This {type(data).__name__} is a query that has not been run. Pass its rows: data.collect() in "
                "polars, or data.toPandas() in Spark."
            )
        if isinstance(data, Mapping):
            self._columns = list(data)
        elif hasattr(data, "column_names"):
            self._columns = list(data.column_names)
        elif isinstance(data, np.ndarray) and data.dtype.names:
            self._columns = list(data.dtype.names)
        elif hasattr(data, "columns"):
            self._columns = list(data.columns)
        else:
            raise PanelError(
                f"The data must be a data frame, a mapping of columns or a CSV file's path, not {type(data).__name__}. "
                "For a matrix of residuals, use from_residuals."
            )
        levels = [] if self.index is None else self.index.names
        self.names = self._columns + [name for name in levels if name is not None and name not in self._columns]

    def column(self, name: Hashable, as_id: bool = False) -> Column:
        if not isinstance(name, Hashable):
            raise PanelError(f"A column is given by its name, not by a {type(name).__name__}.")
        if name not in self.names:
            raise self.unknown(name)
        if self.names.count(name) > 1:
            raise PanelError(f"Two columns are named {name!r}.", columns=[name])
        if name in self._columns:
            return self.aligned(name, self._data[name], as_id)
        return _column(name, self._data.index.get_level_values(name), as_id)

    def aligned(self, name: Hashable, values: Any, as_id: bool = False) -> Column:
        """A Series goes by its labels, in the order of the frame or else of the first Series used."""
        if not is_pandas(values, "Series"):
            self._bare = name
        elif self._order is None:
            self._order = values.index
        elif not values.index.equals(self._order):
            values, self._moved = by_label(name, values, self._order, partial=True), name
        if self.index is None and self._bare is not None and self._moved is not None:
            raise PanelError(
                f"{self._moved!r} has its rows in another order, and {self._bare!r} has no labels to go by.",
                columns=[self._moved, self._bare],
            )
        return _column(name, values, as_id)

    def rows(self, places: list[int]) -> dict[Any, Any]:
        """Some rows of every column that is as long as it should be."""
        columns = {name: np.asarray(self._data[name]) for name in self._columns}
        return {
            name: values[places]
            for name, values in columns.items()
            if values.ndim == 1 and len(values) > max(places)
        }

    def keys(self, unit: Hashable | None, time: Hashable | None) -> tuple[Column, Column]:
        """Either may be left to the frame's (unit, time) index."""
        if (unit is None or time is None) and (self.index is None or self.index.nlevels != 2):
            raise PanelError("Name the unit and time columns with unit= and time=, or index the frame by (unit, time).")
        units = index_level(self.index, 0) if unit is None else self.column(unit, as_id=True)
        self.unit_name = units.name
        return units, index_level(self.index, 1) if time is None else self.column(time)

    def unknown(self, name: object) -> PanelError:
        shown = ", ".join(repr(other) for other in self.names[:40])
        more = ", ..." if len(self.names) > 40 else ""
        return PanelError(f"Unknown column {name!r}. The data have: {shown}{more}.", columns=[name])


def by_label(name: Hashable, series: Any, index: Any, partial: bool) -> Any:
    """In the order of `index`. If `partial`, a label that it lacks is a missing value, and it may have no others."""
    if series.index.equals(index):
        return series
    fits = series.index.isin(index).all() if partial else index.isin(series.index).all()
    if not series.index.is_unique or not fits:
        raise PanelError(
            f"The index of {name!r} does not match the other rows' labels. Put the columns in one frame, or pass "
            "its values alone to go by position.",
            columns=[name],
        )
    return series.reindex(index)


def index_level(index: Any, level: int) -> Column:
    name = index.names[level]
    return _column(("unit", "time")[level] if name is None else name, index.get_level_values(level), as_id=True)


def _column(name: Hashable, values: Any, as_id: bool) -> Column:
    """A Stata file's labelled units are their labels in the order of the codes as ids, and otherwise the codes."""
    column = to_column(name, values)
    if column.type != _abi.TEXT or not column.labels or str(getattr(values, "dtype", "")) != "object":
        return column
    items = np.asarray(values)
    if not isinstance(items[np.argmax(column.values >= 0)], Label):
        return column
    places, first_rows = np.unique(column.values, return_index=True)
    labels = items[first_rows[places >= 0]]
    if len(labels) != len(column.labels) or not all(isinstance(label, Label) for label in labels):
        return column
    codes = np.array([label.code for label in labels], np.float64)
    if not as_id:
        return Column(column.name, _abi.FLOAT64, np.append(codes, np.nan)[column.values])
    order = np.argsort(codes, kind="stable")
    ranks = np.append(np.argsort(order), -1).astype(np.int32)
    return Column(column.name, _abi.LABELLED, ranks[column.values], list(labels[order]))
