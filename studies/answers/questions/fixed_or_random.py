"""Fixed or random effects?"""

import panelnative as pn

from .. import panels
from ..grid import Cell
from ..question import Question
from . import _variants


def draw(cell: Cell, rng: panels.Random, departure: bool) -> pn.Fit:
    x, control = _variants.regressor(cell, rng), panels.persistent(cell, rng)
    rest = panels.effects(cell, rng) + _variants.errors(cell, rng, x)
    if not cell.kind.unit_effects:
        rest += rng.standard_normal((cell.units, 1))
    if departure:
        means = x[:, panels.BURN_IN:].mean(axis=1, keepdims=True)
        rest += 2 * rest[:, panels.BURN_IN:].mean(axis=1).std() * means / means.std()
    return panels.fit(cell, rng, x + control + rest, control=control, x=x)


QUESTION = Question(
    name="fixed_or_random",
    title="Fixed or random effects?",
    family="fixed_or_random",
    draw=draw,
    design=f"In the departure, the effects' correlation with one regressor's means is 0.9. {_variants.WORDS}",
    applies=_variants.applies,
    variants=_variants.VARIANTS,
)
