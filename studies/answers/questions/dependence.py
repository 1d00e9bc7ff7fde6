"""Cross-sectional dependence?"""

import numpy as np
import panelnative as pn

from .. import panels
from ..grid import LAG_COLUMN, Cell
from ..question import Question


def draw(cell: Cell, rng: np.random.Generator, departure: bool) -> pn.Fit:
    x, errors = panels.regressor(cell, rng), panels.errors(cell, rng)
    if departure:
        errors = errors + factors(cell, rng) * errors.std(axis=1, keepdims=True)
    return panels.fit(cell, rng, x + panels.effects(cell, rng) + errors, x=x)


def factors(cell: Cell, rng: np.random.Generator) -> panels.Array:
    """Common shocks of variance 1 that the fit leaves in its residuals."""
    shocks = panels.persist(rng.standard_normal((1, panels.width(cell))), 0.5)
    shocks /= shocks[:, panels.BURN_IN:].std(ddof=1)
    if not cell.kind.time_effects:
        return shocks
    # Loadings that cancel keep the shock out of the period means, which CCE would take it out with.
    signs = rng.permutation(np.resize([-1.0, 1.0], cell.units))
    return np.asarray(signs[:, None] * shocks)


def applies(cell: Cell) -> bool:
    return not cell.variant or (cell.fit == "cce_pooled" and cell.regressor == "lagged" and cell.periods >= 10)


QUESTION = Question(
    name="dependence",
    title="Cross-sectional dependence?",
    family="dependence",
    draw=draw,
    design=(
        "The errors are AR(0.5), skewed and unequal. In the departure, an AR(0.5) shock gives every pair of units a "
        "correlation of about 0.5. Where the fit removes time effects or period means, half of the units take it with "
        "the opposite sign."
    ),
    applies=applies,
    variants=("", LAG_COLUMN),
)
