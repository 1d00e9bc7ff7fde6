"""Residuals as a long table, and the user's other columns in the order of its rows."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi
from ._columns import Column, is_pandas, to_column
from ._errors import PanelError
from ._source import Source, by_label, index_level


class Rows(ABC):
    """Residuals with a `unit` and a `time` for each. Other columns are given by their names in `data`, or as values."""

    unit: Column
    time: Column
    residuals: Column
    index: Any = None
    data: Any = None

    def column(self, role: Hashable, given: Any) -> Column:
        if not isinstance(given, str):
            return self.aligned(role, given)
        for key in self.unit, self.time:
            if key.name == given:
                return key
        return self.named(given)

    def named(self, name: str) -> Column:
        if self.data is None:
            raise PanelError(
                f"These residuals come without their data, so {name!r} cannot be found. Give the data as data=, or "
                "the values in place of the name.",
                columns=[name],
            )
        source = Source(self.data)
        if name not in source.names:
            raise source.unknown(name)
        if source.index is not None and name not in self.data.columns:
            return self.aligned(name, source.index.to_frame()[name])
        return self.aligned(name, self.data[name])

    @abstractmethod
    def aligned(self, name: Hashable, values: Any) -> Column:
        """The values that go with the residuals, in their order."""


class LongRows(Rows):
    def __init__(self, residuals: Any, unit: Any, time: Any, data: Any, dropped: list[int]) -> None:
        """`dropped` are the places of the user's rows that a model left out."""
        self.residuals = to_column("residual", residuals)
        self.index = residuals.index if is_pandas(residuals, "Series") else None
        self.data, self._dropped = self._indexed_alike(data), dropped
        self._given = {key.name: key for key in (unit, time) if is_pandas(key, "Series")}
        if unit is None:
            self.unit, self.time = index_level(self.index, 0), index_level(self.index, 1)
        else:
            self.unit, self.time = self._key("unit", unit), self._key("time", time)

    def named(self, name: str) -> Column:
        if name in self._given:
            return self.aligned(name, self._given[name])
        if self.index is not None and name in self.index.names:
            return to_column(name, self.index.get_level_values(name))
        return super().named(name)

    def aligned(self, name: Hashable, values: Any) -> Column:
        index, dropped = self.index, self._dropped
        whole = len(self.residuals.values) + len(dropped)
        is_whole = bool(dropped) and hasattr(values, "__len__") and len(values) == whole
        if is_pandas(values, "Series") and index is not None:
            if is_whole and values.index.delete(dropped).equals(index):
                values = values.iloc[np.delete(np.arange(len(values)), dropped)]
            return to_column(name, by_label(name, values, index, partial=False))
        column = to_column(name, values)
        if is_whole:
            return replace(column, values=np.delete(column.values, dropped))
        if len(column.values) != len(self.residuals.values):
            raise PanelError(
                f"Column {name!r} has {len(column.values):,} rows, but there are {len(self.residuals.values):,} "
                "residuals. If their fit left rows out, give the column by its name, or only for the rows used.",
                columns=[name],
            )
        return column

    def _key(self, role: str, given: Any) -> Column:
        return self.named(given) if isinstance(given, str) else self.aligned(role, given)

    def _indexed_alike(self, data: Any) -> Any:
        """Residuals indexed by (unit, time) find their rows in a frame that has those as columns."""
        if self.index is None or self.index.nlevels != 2 or not is_pandas(data, "DataFrame") or data.index.nlevels == 2:
            return data
        keys = list(self.index.names)
        return data.set_index(keys, drop=False) if all(name in data.columns for name in keys) else data


class MatrixRows(Rows):
    """The cells that are no gaps, unit by unit. Another column has a value for each unit, or for each cell."""

    def __init__(self, values: NDArray[np.float64], labelled: Any, data: Any) -> None:
        """`labelled` is the frame that the values came from, or None."""
        self._shape, self._labelled, self.data = values.shape, labelled, data
        self._units, self._periods = np.nonzero(~np.isnan(values))
        self.residuals = to_column("residual", values[self._units, self._periods])
        self.unit = self._key("unit", self._units, None if labelled is None else labelled.index)
        self.time = self._key("time", self._periods, None if labelled is None else labelled.columns)

    def aligned(self, name: Hashable, values: Any) -> Column:
        if self._labelled is not None and is_pandas(values, "Series", "DataFrame"):
            values = by_label(name, values, self._labelled.index, partial=False)
            if is_pandas(values, "DataFrame"):
                values = by_label(name, values.T, self._labelled.columns, partial=False).T
        shape = np.shape(values)
        if shape == self._shape[:1]:
            column, places = to_column(name, values), self._units
        elif shape == self._shape:
            column, places = to_column(name, np.ravel(values)), self._units * self._shape[1] + self._periods
        else:
            raise PanelError(
                f"Beside a matrix of shape {self._shape}, {name!r} needs a value for each unit or for each cell, but "
                f"it has shape {shape}.",
                columns=[name],
            )
        return replace(column, values=column.values[places])

    @staticmethod
    def _key(role: str, places: NDArray[Any], labels: Any) -> Column:
        if labels is None:
            return to_column(role, places + 1)
        return Column(str(labels.name or role), _abi.ORDERED, places.astype(np.int32), [str(label) for label in labels])
