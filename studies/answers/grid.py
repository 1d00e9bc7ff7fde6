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
LAG_COLUMN = "lag as a column"
"""A variant in which the user makes the lag, as cce_pooled needs: it refuses the option dynamic."""
FEW_UNITS = "20 units"
"""A variant in which the checks behind the warnings have little power."""
WITH_TRENDS = "with unit trends"
"""A variant that adds firm[year] to a fit with weights or instruments."""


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
        return 20 if self.variant == FEW_UNITS else UNITS_BY_PERIODS[self.periods]

    @property
    def absorbs(self) -> str:
        return "unit[time]" if self.variant == WITH_TRENDS else self.kind.absorbs

    @property
    def traits(self) -> frozenset[str]:
        """Bare residuals do not show that they came from a fit with a lag."""
        lagged = self.regressor == "lagged" and self.fit != "residuals"
        has = {"lagged_response": lagged, "further_effects": self.absorbs}
        return self.kind.traits | {trait for trait in has if has[trait]}

    @property
    def may_be_refused(self) -> bool:
        """The model cannot be fitted, or its terms for each unit can use up the unit's periods."""
        lagged = self.regressor == "lagged"
        if self.fit == "cce_pooled" and lagged and self.variant != LAG_COLUMN:
            return True
        too_short = {"heterogeneous": 3, "cce_pooled": 3, "cce": 10 if lagged else 5}
        return self.periods <= too_short.get(self.fit, 0)

    def __str__(self) -> str:
        shape = "gaps" if self.gaps else "balanced"
        return f"{self.fit} T={self.periods} {shape} {self.regressor} {self.variant}".rstrip()
