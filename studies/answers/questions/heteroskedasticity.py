"""Whether the errors' variance differs between units or with the regressors."""

import panelnative as pn

from .. import panels
from ..grid import Cell
from ..question import Question
from . import _parts


def draw(cell: Cell, rng: panels.Random, departure: bool) -> pn.Fit:
    root = 0.9 if cell.variant == "AR(0.9)" else 0.5
    errors = panels.errors(cell, rng, root=root, spread=0.7 if departure else 0)
    if cell.variant == "common shock":
        errors += 0.5 * rng.standard_normal(panels.width(cell))
    return _parts.fit(cell, rng, errors)


QUESTION = Question(
    name="heteroskedasticity",
    title="Heteroskedasticity?",
    family="heteroskedasticity",
    draw=draw,
    design='The errors are skewed and AR(0.5). Under the null their variance is constant, so "over time" counts as a '
    'wrong "yes". In the strong departure the logs of the units\' scales have a standard deviation of 0.7. Further '
    "designs have AR(0.9) errors, a common shock, or a trend for each unit among the regressors.",
    applies=_parts.applies,
    variants=("", "AR(0.9)", "common shock", "unit trends"),
)
