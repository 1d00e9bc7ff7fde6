"""The cells that every question is crossed with."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class FitKind:
    """One way to fit a panel, and the effects that it removes."""

    model: str
    unit_effects: bool
    time_effects: bool
    weights: str = ""
    """Whether they differ by "unit" or by "row"."""
    absorbs: str = ""
    """A further effect, as a formula has it."""
    instrumented: bool = False

    @property
    def traits(self) -> frozenset[str]:
        """As the catalogue names them."""
        has = {"weights": self.weights, "further_effects": self.absorbs, "instruments": self.instrumented}
        return frozenset(trait for trait in has if has[trait])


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
    "unit weights": FitKind("within", True, False, weights="unit"),
    "row weights": FitKind("twoways", True, True, weights="row"),
    "industry^year": FitKind("within", True, True, absorbs="industry^time"),
    "firm[year]": FitKind("within", True, False, absorbs="unit[time]"),
    "weighted industry^year": FitKind("within", True, True, weights="row", absorbs="industry^time"),
    "2sls": FitKind("within", True, False, instrumented=True),
    "weighted 2sls": FitKind("twoways", True, True, weights="unit", instrumented=True),
    "2sls with all": FitKind("within", True, True, weights="unit", absorbs="industry^time", instrumented=True),
}
EXTENDED = tuple(name for name, kind in FITS.items() if kind.traits)
"""The fits with weights, further effects or instruments. A question has only those that it lists."""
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
