"""Whether the errors are serially correlated."""

import numpy as np
import panelnative as pn

from .. import panels
from ..grid import EXTENDED, Cell
from ..question import Question
from . import _parts

# With fewer periods, a factor and serial correlation give the same data.
FEWEST_PERIODS_FOR_FACTOR = 6


def applies(cell: Cell) -> bool:
    return _parts.applies(cell) and not (cell.variant == "factor" and cell.periods < FEWEST_PERIODS_FOR_FACTOR)


def draw(cell: Cell, rng: panels.Random, departure: bool) -> pn.Fit:
    shocks = panels.errors(cell, rng, root=0)
    if cell.variant == "factor":
        shocks += rng.normal(0.5, 0.5, (cell.units, 1)) * rng.standard_normal(panels.width(cell))
    if cell.variant == "volatility":
        shocks *= rng.lognormal(0, 0.4, panels.width(cell))
    errors = panels.persist(shocks, 0.5 if departure else 0)
    # The errors of the fd model are those of the changes.
    return _parts.fit(cell, rng, np.cumsum(errors, axis=1) if cell.fit == "fd" else errors)


QUESTION = Question(
    name="serial_correlation",
    title="Serial correlation?",
    family="serial_correlation",
    draw=draw,
    design="The errors are skewed, with unequal variances. They are white under the null, and AR(0.5) in the strong "
    "departure; for `fd`, their changes are. Further designs add a factor with loadings from N(0.5, 0.25), a lognormal "
    "scale for each period, or a trend for each unit among the regressors.",
    applies=applies,
    variants=("", "factor", "volatility", "unit trends"),
    extended=EXTENDED,
)
