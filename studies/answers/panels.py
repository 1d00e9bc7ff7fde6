"""Parts from which a question builds its panels. Each array has a row for each unit and width(cell) columns."""

import zlib

import numpy as np
import panelnative as pn
from numpy.typing import NDArray
from scipy.signal import lfilter

from .grid import LAG_COLUMN, Cell, Columns

Array = NDArray[np.float64]
Random = np.random.Generator

BURN_IN = 12
"""Leading columns that are never fitted, in which a lagged response forgets its start."""
LAG_SLOPE = 0.5
INDUSTRY_SIZES = (2, 3, 5, 10, 20, 10, 50)


def width(cell: Cell) -> int:
    return BURN_IN + cell.periods


def persist(shocks: Array, root: float) -> Array:
    """An AR(1) series with the shocks' variance, or a random walk if the root is 1."""
    if root == 1:
        return np.cumsum(shocks, axis=1)
    scaled = shocks.copy()
    scaled[:, 1:] *= np.sqrt(1 - root**2)
    return np.asarray(lfilter([1], [1, -root], scaled, axis=1))


def errors(cell: Cell, rng: Random, *, root: float = 0.5, spread: float = 0.5, skewed: bool = True) -> Array:
    """Errors of mean variance 1. `spread` is the standard deviation of the log of a unit's scale."""
    shape = cell.units, width(cell)
    shocks = (rng.standard_gamma(2, shape) - 2) / np.sqrt(2) if skewed else rng.standard_normal(shape)
    scales = rng.lognormal(-spread**2, spread, (cell.units, 1))
    return np.asarray(scales * persist(shocks, root))


def persistent(cell: Cell, rng: Random) -> Array:
    """AR(0.7) about a mean of the unit's own."""
    return rng.standard_normal((cell.units, 1)) + persist(rng.standard_normal((cell.units, width(cell))), 0.7)


def regressor(cell: Cell, rng: Random) -> Array:
    """Of the cell's kind. A lagged response comes with a persistent regressor."""
    time = np.arange(width(cell)) - BURN_IN
    if cell.regressor == "dummy":
        # About half of the units never switch.
        return np.asarray(time >= rng.integers(1, 2 * cell.periods, (cell.units, 1)), dtype=np.float64)
    if cell.regressor == "skewed":
        return np.asarray(np.exp(0.8 * persistent(cell, rng)))
    if cell.regressor == "trending":
        trend = rng.normal(3, 1, (cell.units, 1)) * time / cell.periods
        return np.asarray(trend + rng.standard_normal((cell.units, 1)) + 0.3 * persistent(cell, rng))
    return persistent(cell, rng)


def effects(cell: Cell, rng: Random) -> Array:
    """The unit and time effects that the cell's fit removes."""
    of_units = cell.kind.unit_effects * rng.standard_normal((cell.units, 1))
    return of_units + cell.kind.time_effects * rng.standard_normal((1, width(cell)))


def observed(cell: Cell, rng: Random) -> NDArray[np.bool_]:
    """With gaps, a tenth of the rows are missing at random, and a third of the units enter late."""
    time = np.arange(width(cell)) - BURN_IN
    first = -1 if cell.regressor == "lagged" else 0
    present = np.broadcast_to(time >= first, (cell.units, width(cell)))
    if not cell.gaps:
        return present
    late = rng.random((cell.units, 1)) < 1 / 3
    entry = np.where(late, rng.integers(0, cell.periods // 3 + 1, (cell.units, 1)), first)
    return np.asarray((time >= entry) & (rng.random(present.shape) > 0.1))


def weights(cell: Cell) -> Array:
    """Lognormal, and the same in every draw, so that a question can scale its errors by them. 1 if there are none."""
    shape = cell.units, width(cell)
    if not cell.kind.weights:
        return np.ones(shape)
    rng = np.random.default_rng(zlib.crc32(str(cell).encode()))
    by_row = rng.lognormal(0, 0.5, shape) if cell.kind.weights == "row" else np.ones(shape)
    return np.asarray(rng.lognormal(0, 1, (cell.units, 1)) * by_row)


def industries(cell: Cell) -> NDArray[np.int64]:
    """Each unit's, in groups of 2 to 50."""
    sizes = np.resize(INDUSTRY_SIZES, cell.units)
    return np.repeat(np.arange(cell.units), sizes)[:cell.units]


def fit(cell: Cell, rng: Random, y: Array, **x: Array) -> pn.Fit:
    """Fits y on the named regressors. In a lagged cell, y is first fed through its own lag."""
    if cell.kind.traits:
        return _fit_extended(cell, rng, y, x)
    lagged = cell.regressor == "lagged"
    if lagged:
        y = lfilter([1], [1, -LAG_SLOPE], y, axis=1)
    if cell.variant == LAG_COLUMN:
        x, lagged = {"lag": np.roll(y, 1, axis=1), **x}, False
    present = observed(cell, rng)
    table = _table(present, y=y, **x)
    fitted = pn.fit(table, y="y", x=list(x), unit="unit", time="time", model=cell.kind.model, dynamic=lagged)
    if cell.fit != "residuals":
        return fitted
    residuals = np.full(present.shape, np.nan)
    residuals[present] = fitted.residuals
    return pn.from_residuals(residuals[:, BURN_IN:])


def _table(present: NDArray[np.bool_], **columns: Array) -> Columns:
    unit, time = np.nonzero(present)
    return {"unit": unit, "time": time, **{name: values[present] for name, values in columns.items()}}


def _fit_extended(cell: Cell, rng: Random, y: Array, x: dict[str, Array]) -> pn.Fit:
    """Adds to y whatever the fit takes out: the further effect, and a regressor that moves with the errors."""
    kind, parts, columns = cell.kind, [f"y ~ {' + '.join(x)}"], dict(x)
    if kind.instrumented:
        rest = y - sum(x.values())
        spread = np.sqrt(rest[:, BURN_IN:].var(axis=1).mean())
        columns["z"] = persistent(cell, rng)
        columns["d"] = columns["z"] + 0.5 * rest / spread + 0.5 * rng.standard_normal(y.shape)
        y = y + columns["d"]
    if cell.absorbs == "industry^time":
        y = y + rng.standard_normal(y.shape)[industries(cell)]
    if cell.absorbs == "unit[time]":
        y = y + rng.normal(0, 0.2, (cell.units, 1)) * np.arange(width(cell))
    effects = ["unit", "time" if kind.model == "twoways" else "", cell.absorbs]
    parts.append(" + ".join(filter(None, effects)))
    if kind.instrumented:
        parts.append("d ~ z")
    table = _table(observed(cell, rng), y=y, weight=weights(cell), **columns)
    table["industry"] = industries(cell)[table["unit"]]
    return pn.fit(table, " | ".join(parts), unit="unit", time="time", weights="weight" if kind.weights else None)
