"""What the questions on serial correlation and heteroskedasticity share."""

import numpy as np
import panelnative as pn

from .. import panels
from ..grid import Cell


def is_chosen_extended(cell: Cell) -> bool:
    """Gaps are the harder case for weights and further effects, so the balanced cells have one regressor."""
    regressors = ("persistent", "dummy", "trending") if cell.gaps else ("persistent",)
    return cell.periods > 3 and cell.regressor in (regressors if cell.periods < 60 else regressors[:1])


def applies(cell: Cell) -> bool:
    """Bare residuals do not show that their fit was dynamic. Each variant takes only the cells that it bears on."""
    if cell.fit == "residuals" and cell.regressor == "lagged":
        return False
    if cell.kind.traits:
        on_errors = cell.variant in ("AR(0.9)", "volatility") and cell.regressor == "persistent" and cell.periods == 10
        return is_chosen_extended(cell) and (not cell.variant or (on_errors and cell.gaps))
    if cell.variant == "unit trends":
        return cell.fit in ("within", "twoways") and cell.periods in (10, 20) and cell.regressor == "persistent"
    if cell.variant:
        fits = ("within", "twoways", "heterogeneous", "cce")
        return cell.fit in fits and cell.periods >= 5 and cell.regressor in ("persistent", "lagged") and not cell.gaps
    return True


def fit(cell: Cell, rng: panels.Random, errors: panels.Array) -> pn.Fit:
    """Of a response with these errors, a slope of 1, and whatever the cell's fit removes."""
    x = panels.regressor(cell, rng)
    y = x + panels.effects(cell, rng) + errors
    if cell.variant != "unit trends":
        return panels.fit(cell, rng, y, x=x)
    time = np.arange(panels.width(cell), dtype=np.float64)
    trends = {f"trend{unit}": np.outer(np.arange(cell.units) == unit, time) for unit in range(cell.units)}
    return panels.fit(cell, rng, y + rng.normal(0, 0.2, (cell.units, 1)) * time, x=x, **trends)
