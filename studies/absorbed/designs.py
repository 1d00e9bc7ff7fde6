"""The fits that the study draws. The errors are persistent, unequal and skewed, and a tenth of the rows are missing."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

import panelnative as pn

Array = NDArray[np.float64]
Random = np.random.Generator
BURN_IN = 15
BY_INDUSTRY = "firm + industry^year"


@dataclass(frozen=True)
class Design:
    effects: str = BY_INDUSTRY
    group: int = 10
    """The units in an industry."""
    units: int = 100
    periods: int = 20
    weights: str = ""
    """By "unit" or by "row", where they wander about the unit's level and grow in all units."""
    spread: float = 1
    """The log deviation of the units' weights."""
    shrinking: bool = False
    """The errors' variance is then in inverse proportion to the weight."""
    first_stage: float = 0
    """The instrument's coefficient, if there is an endogenous regressor."""
    shared: float = 0
    """The size of a shock in that regressor that is common to the units."""
    lagged: bool = False
    bare: str = ""
    """Only the residuals are kept: "described" with their weights and effects, or "undescribed"."""

    @property
    def removes_periods(self) -> bool:
        return any(term.split("^")[-1] == "year" for term in self.effects.split(" + "))


def persist(shocks: Array, root: float) -> Array:
    return np.asarray(lfilter([np.sqrt(1 - root**2)], [1, -root], shocks)[:, BURN_IN:])


def series(rng: Random, rows: int, periods: int, root: float = 0.7) -> Array:
    return persist(rng.standard_normal((rows, BURN_IN + periods)), root)


def errors(design: Design, rng: Random, dependent: bool) -> Array:
    """Half of the units have a root of 0.5, and half 0.8. Dependence gives pairs a correlation of 0.2, or ±0.2."""
    n, periods = design.units, design.periods
    shocks = (rng.standard_gamma(4, (n, BURN_IN + periods)) - 4) / 2
    if dependent:
        signs = rng.choice([-1, 1], (n, 1)) if design.removes_periods else np.ones((n, 1))
        shocks = shocks + 0.5 * signs * rng.standard_normal(BURN_IN + periods)
    own = np.where(rng.random((n, 1)) < 0.5, persist(shocks, 0.5), persist(shocks, 0.8))
    return np.asarray(own * rng.lognormal(0, 0.5, (n, 1)))


def groupings(design: Design, rng: Random) -> dict[str, Any]:
    """Industries and states cross. A tenth of the units change their sector once, and all move among plants."""
    n, periods = design.units, design.periods
    year, count = np.arange(periods), n // design.group
    industry = rng.permutation(n)[:, None] // design.group
    has_moved = (rng.random((n, 1)) < 0.1) & (year >= rng.integers(1, periods, (n, 1)))
    spell = np.cumsum(rng.random((n, periods)) < 0.15, axis=1).astype(np.int64)
    return {
        "firm": np.arange(n)[:, None],
        "year": year,
        "industry": industry,
        "state": rng.permutation(n)[:, None] // design.group,
        "sector": np.where(has_moved, rng.integers(0, count, (n, 1)), industry),
        "plant": np.take_along_axis(rng.integers(0, count, (n, periods + 1)), spell, axis=1),
        "era": year // 4,
    }


def table(design: Design, rng: Random, dependent: bool) -> dict[str, Any]:
    n, periods = design.units, design.periods
    columns, e = groupings(design, rng), errors(design, rng, dependent)
    weights = rng.lognormal(0, design.spread, (n, 1))
    if design.weights == "row":
        weights = weights * np.exp(0.5 * series(rng, n, periods) + 0.02 * np.arange(periods))
    if design.shrinking:
        e = e / np.sqrt(weights)
    x = series(rng, n, periods) + series(rng, 1, periods)
    y = x + e + rng.standard_normal((n, 1))
    if design.first_stage:
        z = series(rng, n, periods)
        shared = design.shared * rng.normal(1, 1, (n, 1)) * series(rng, 1, periods)
        d = design.first_stage * z + shared + 0.5 * e + series(rng, n, periods)
        columns |= {"z": z, "d": d}
        y = y + d
    present = rng.random((n, periods)) > 0.1
    if design.lagged:
        y = lfilter([1], [1, -0.5], y)
        columns["before"] = np.roll(y, 1, axis=1)
        present[:, 0] = False
    columns |= {"x": x, "y": y, "w": weights, "age": series(rng, n, periods)}
    return {name: np.broadcast_to(values, present.shape)[present] for name, values in columns.items()}


def draw(design: Design, rng: Random, dependent: bool) -> pn.Fit:
    data = table(design, rng, dependent)
    parts = ["y ~ x + before" if design.lagged else "y ~ x", design.effects, "d ~ z" if design.first_stage else ""]
    weights = "w" if design.weights else None
    model = None if design.effects else "pooled"
    fit = pn.fit(data, " | ".join(filter(None, parts)), unit="firm", time="year", weights=weights, model=model)
    if not design.bare:
        return fit
    if design.bare == "undescribed":
        return pn.from_residuals(np.asarray(fit.residuals), unit=data["firm"], time=data["year"])
    residuals = np.asarray(fit.residuals)
    return pn.from_residuals(residuals, data=data, unit="firm", time="year", absorbed=design.effects, weights=weights)
