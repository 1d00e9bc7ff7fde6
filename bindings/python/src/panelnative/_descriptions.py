"""Tables that describe the variables and the residuals' correlations."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import PanelError, optional_module
from ._results import Document, data_frame


class Variables(Document):
    """Made by `Fit.variables`. `table["inv"]["cips"]` is one figure, or None with the reason under "note"."""

    def __getitem__(self, name: str) -> dict[str, Any]:
        return {row["name"]: dict(row) for row in self._document["variables"]}[name]

    def to_frame(self) -> Any:
        """A pandas frame with a row for each variable, the response first."""
        return data_frame(self._table(), "variable")


class Correlations(Document):
    """Made by `Fit.correlations`. It prints as its strongest pairs."""

    def __init__(self, text: str, units: NDArray[Any], cells: NDArray[np.float64]) -> None:
        super().__init__(text)
        self.units, self._cells = units, cells

    @property
    def matrix(self) -> NDArray[np.float64]:
        """In the order of `units`, with NaN for a pair that has no correlation."""
        if not self._cells.size:
            raise PanelError("These correlations were asked for with matrix=False.")
        return self._cells.reshape(len(self.units), len(self.units))

    @property
    def pairs(self) -> list[tuple[str, str, float]]:
        """Those least likely under independence, in order."""
        return [(pair["first"], pair["second"], pair["correlation"]) for pair in self._document["strongest_pairs"]]

    def to_frame(self) -> Any:
        """The matrix as a pandas frame, labelled by unit."""
        return optional_module("pandas", "to_frame").DataFrame(self.matrix, self.units, self.units)

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "units": self.units, "cells": self._cells}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.units, self._cells = state["units"], state["cells"]
