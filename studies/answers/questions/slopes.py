"""Common slopes?"""

import numpy as np
import panelnative as pn

from .. import panels
from ..grid import Cell
from ..question import Question


def draw(cell: Cell, rng: np.random.Generator, departure: bool) -> pn.Fit:
    x, control = panels.regressor(cell, rng), panels.persistent(cell, rng)
    slopes = np.ones((cell.units, 1))
    if departure:
        within = np.sqrt(x[:, panels.BURN_IN:].var(axis=1, ddof=1).mean())
        slopes += rng.standard_normal((cell.units, 1)) / within
    y = slopes * x + control + panels.effects(cell, rng) + panels.errors(cell, rng)
    return panels.fit(cell, rng, y, x=x, control=control)


QUESTION = Question(
    name="slopes",
    title="Common slopes?",
    family="slopes",
    draw=draw,
    design="The errors are AR(0.5), skewed and unequal. In the departure, unequal slopes add as much variance as the errors have.",
    applies=lambda cell: cell.fit != "residuals",
)
