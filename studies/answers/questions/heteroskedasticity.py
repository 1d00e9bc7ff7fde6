"""Whether the errors' variance differs between units or with the regressors."""

import numpy as np
import panelnative as pn

from .. import panels
from ..grid import EXTENDED, Cell
from ..question import Question
from . import _parts

LAST_REGRESSOR = "last regressor"
CONTROLS = 7


def applies(cell: Cell) -> bool:
    if cell.variant == LAST_REGRESSOR:
        return cell.fit in ("within", "twoways") and cell.periods >= 5 and cell.regressor == "persistent"
    return _parts.applies(cell)


def draw(cell: Cell, rng: panels.Random, departure: bool) -> pn.Fit:
    if cell.variant == LAST_REGRESSOR:
        return with_controls(cell, rng, departure)
    root = 0.9 if cell.variant == "AR(0.9)" else 0.5
    errors = panels.errors(cell, rng, root=root, spread=0.7 if departure else 0)
    if cell.variant == "common shock":
        errors += 0.5 * rng.standard_normal(panels.width(cell))
    return _parts.fit(cell, rng, errors / np.sqrt(panels.weights(cell)))


def with_controls(cell: Cell, rng: panels.Random, departure: bool) -> pn.Fit:
    """The last regressor's mean is the same in every unit, so only its own test can see the departure."""
    controls = {f"control{k}": panels.persistent(cell, rng) for k in range(CONTROLS)}
    x = rng.standard_normal((cell.units, panels.width(cell)))
    errors = panels.errors(cell, rng, spread=0) * np.exp(0.7 * departure * x)
    return panels.fit(cell, rng, x + panels.effects(cell, rng) + errors, **controls, x=x)


QUESTION = Question(
    name="heteroskedasticity",
    title="Heteroskedasticity?",
    family="heteroskedasticity",
    draw=draw,
    design='The errors are skewed and AR(0.5). Under the null their variance is constant, so "over time" counts as a '
    'wrong "yes". In the strong departure the logs of the units\' scales have a standard deviation of 0.7. Further '
    "designs have AR(0.9) errors, a common shock, or a trend for each unit among the regressors. In the last, the "
    "departure is a scale that follows the last of eight regressors. With weights, all this is of the weighted errors.",
    applies=applies,
    variants=("", "AR(0.9)", "common shock", "unit trends", LAST_REGRESSOR),
    extended=EXTENDED,
)
