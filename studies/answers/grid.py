"""The cells that every question is crossed with."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class FitKind:
    """One way to fit a panel, and the effects that it removes."""

    model: str
    unit_effects: bool
    time_effects: bool
    options: dict[str, Any] = field(default_factory=dict)
    """Further arguments of pn.fit."""
    prepare: Callable[[Columns, np.random.Generator], None] | None = None
    """Adds to the table, or changes it, before it is fitted."""


FITS = {
    "pooled": FitKind("pooled", False, False),
    "time": FitKind("time", False, True),
    "within": FitKind("within", True, False),
    "twoways": FitKind("twoways", True, True),
    "random": FitKind("random", True, False),
    "fd": FitKind("fd", True, False),
    "heterogeneous": FitKind("heterogeneous", True, False),
    "cce": FitKind("cce", True, True),
    "cce_pooled": FitKind("cce_pooled", True, True),
    # The within model's residuals, handed over without their data.
    "residuals": FitKind("within", True, False),
}
# Short panels are wide, and long ones narrow.
UNITS_BY_PERIODS = {3: 200, 5: 200, 10: 100, 20: 50, 60: 30}
REGRESSORS = ("persistent", "dummy", "skewed", "trending", "lagged")


@dataclass(frozen=True)
class Cell:
    fit: str
    periods: int
    gaps: bool
    regressor: str
    variant: str = ""

    @property
    def kind(self) -> FitKind:
        return FITS[self.fit]

    @property
    def units(self) -> int:
        return UNITS_BY_PERIODS[self.periods]

    def __str__(self) -> str:
        shape = "gaps" if self.gaps else "balanced"
        return f"{self.fit} T={self.periods} {shape} {self.regressor} {self.variant}".rstrip()
