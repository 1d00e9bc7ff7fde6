"""Time effects?"""

import numpy as np
import panelnative as pn

from .. import panels
from ..grid import EXTENDED, FITS, LAG_COLUMN, WITH_TRENDS, Cell
from ..question import Question
from .individual_effects import applies, errors, read_effect


def draw(cell: Cell, rng: np.random.Generator, departure: bool) -> pn.Fit:
    x, control = panels.regressor(cell, rng), panels.persistent(cell, rng)
    of_units = cell.kind.unit_effects * rng.standard_normal((cell.units, 1))
    y = x + control + of_units + departure * rng.standard_normal(panels.width(cell)) + errors(cell, rng)
    return panels.fit(cell, rng, y, x=x, control=control)


QUESTION = Question(
    name="time_effects",
    title="Time effects?",
    family="effects",
    draw=draw,
    design=(
        "The errors are those of the question on individual effects. In the departure, the time effects have their "
        "variance. `industry^year` includes the time effects, which leaves no test."
    ),
    read=lambda report: read_effect(report, "time"),
    applies=applies,
    variants=("", "white", "AR(0.9)", "factor", "precise", WITH_TRENDS, LAG_COLUMN),
    extended=tuple(fit for fit in EXTENDED if FITS[fit].absorbs != "industry^time"),
)
