"""Individual effects?"""

import json

import numpy as np
import panelnative as pn

from .. import panels
from ..grid import Cell
from ..question import Question, Reading

VARIANTS = ("", "white", "AR(0.9)", "unequal roots", "factor")


def errors(cell: Cell, rng: np.random.Generator) -> panels.Array:
    if cell.variant == "white":
        return panels.errors(cell, rng, root=0, spread=0, skewed=False)
    if cell.variant == "AR(0.9)":
        return panels.errors(cell, rng, root=0.9)
    if cell.variant == "unequal roots":
        roots = 0.9 * (np.arange(10) + rng.random()) / 10
        shocks = np.array_split(panels.errors(cell, rng, root=0), len(roots))
        series = [panels.persist(part, root) / np.sqrt(1 - root**2) for part, root in zip(shocks, roots)]
        return np.asarray(np.vstack(series) / np.sqrt(np.mean(1 / (1 - roots**2))))
    if cell.variant == "factor":
        common = rng.standard_normal((cell.units, 1)) * rng.standard_normal(panels.width(cell))
        return np.asarray(np.sqrt(0.3) * common + np.sqrt(0.7) * panels.errors(cell, rng, root=0.3))
    return panels.errors(cell, rng, root=0.3)


def draw(cell: Cell, rng: np.random.Generator, departure: bool) -> pn.Fit:
    x, control = panels.regressor(cell, rng), panels.persistent(cell, rng)
    of_periods = cell.kind.time_effects * rng.standard_normal(panels.width(cell))
    y = x + control + of_periods + departure * rng.standard_normal((cell.units, 1)) + errors(cell, rng)
    return panels.fit(cell, rng, y, x=x, control=control)


def read_effect(report: pn.Report, kind: str) -> Reading:
    effects = json.loads(report.to_json()).get("effects", {})
    return effects.get(kind), effects.get(f"{kind}_test")


def applies(cell: Cell) -> bool:
    """The tests fit models of their own, whatever the user's, so only two of those are crossed with everything."""
    if cell.variant:
        return cell.fit == "within" and cell.regressor in ("dummy", "trending", "lagged")
    return cell.fit in ("within", "twoways") or (cell.fit != "residuals" and cell.regressor == "trending")


QUESTION = Question(
    name="individual_effects",
    title="Individual effects?",
    family="effects",
    draw=draw,
    design=(
        "The errors are AR(0.3), skewed and unequal, and in the departure the effects have their variance. The tests "
        "fit their own models, so fits other than `within` and `twoways` have only the trending regressor. The "
        "further designs are on the `within` fit, with a dummy, a trend or a lag: normal white errors of one "
        "variance, a root of 0.9, roots from 0 to 0.9, and a factor with 30% of the variance and loadings of either "
        "sign. The factor is left out at T = 3 and 5, where it is [a known "
        "limit](verdict.md#pooled-one-way-or-two-way)."
    ),
    read=lambda report: read_effect(report, "individual"),
    applies=lambda cell: applies(cell) and not (cell.variant == "factor" and cell.periods <= 5),
    variants=VARIANTS,
)
