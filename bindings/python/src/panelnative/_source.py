"""Finds columns by name in a frame or mapping."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from ._columns import Column, is_pandas, to_column
from ._errors import PanelError


class Source:
    def __init__(self, data: Any) -> None:
        self._data = data
        self.index = data.index if is_pandas(data, "DataFrame") else None
        if isinstance(data, Mapping):
            self._columns = list(data)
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

    def column(self, name: Hashable) -> Column:
        if not isinstance(name, Hashable):
            raise PanelError(f"A column is given by its name, not by a {type(name).__name__}.")
        if self.names.count(name) != 1:
            raise self.unknown(name) if name not in self.names else PanelError(f"Two columns are named {name!r}.")
        if name in self._columns:
            return to_column(name, self._data[name])
        return to_column(name, self._data.index.get_level_values(name))

    def keys(self, unit: Hashable | None, time: Hashable | None) -> tuple[Column, Column]:
        """Either may be left to the frame's (unit, time) index."""
        if (unit is None or time is None) and (self.index is None or self.index.nlevels != 2):
            raise PanelError("Name the unit and time columns with unit= and time=, or index the frame by (unit, time).")
        return (
            index_level(self.index, 0) if unit is None else self.column(unit),
            index_level(self.index, 1) if time is None else self.column(time),
        )

    def unknown(self, name: object) -> PanelError:
        shown = ", ".join(repr(other) for other in self.names[:40])
        return PanelError(f"Unknown column {name!r}. The data have: {shown}{', ...' if len(self.names) > 40 else ''}.")


def index_level(index: Any, level: int) -> Column:
    name = index.names[level]
    return to_column(("unit", "time")[level] if name is None else name, index.get_level_values(level))
