"""Common slopes?"""

import numpy as np
import panelnative as pn

from .. import panels
from ..grid import EXTENDED, FITS, Cell
from ..question import Question
from . import _variants


def draw(cell: Cell, rng: panels.Random, departure: bool) -> pn.Fit:
    x = _variants.regressor(cell, rng)
    # Three periods leave no room for a second slope.
    controls = {"control": panels.persistent(cell, rng)} if cell.periods > 3 else {}
    slopes = np.ones((cell.units, 1))
    if departure:
        within = np.sqrt(x[:, panels.BURN_IN:].var(axis=1, ddof=1).mean())
        slopes += rng.standard_normal((cell.units, 1)) / within
    y = slopes * x + sum(controls.values()) + panels.effects(cell, rng) + _variants.errors(cell, rng, x)
    return panels.fit(cell, rng, y, **controls, x=x)


QUESTION = Question(
    name="slopes",
    title="Common slopes?",
    family="slopes",
    draw=draw,
    design=f"In the departure, one regressor's slopes add as much variance as the errors have. {_variants.WORDS}",
    applies=_variants.applies,
    variants=_variants.VARIANTS,
    extended=tuple(fit for fit in EXTENDED if not FITS[fit].instrumented),
)
