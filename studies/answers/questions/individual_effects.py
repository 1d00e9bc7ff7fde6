"""Individual effects?"""

import json

import numpy as np
import panelnative as pn

from .. import panels
from ..grid import EXTENDED, FEW_UNITS, LAG_COLUMN, WITH_TRENDS, Cell
from ..question import Question, Reading

VARIANTS = ("", "white", "AR(0.9)", "unequal roots", "factor", "seasonal", "precise", FEW_UNITS, LAG_COLUMN)


def errors(cell: Cell, rng: np.random.Generator) -> panels.Array:
    if cell.variant == "white":
        return panels.errors(cell, rng, root=0, spread=0, skewed=False)
    if cell.variant == FEW_UNITS:
        return panels.errors(cell, rng, root=0.6, spread=0, skewed=False)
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
    if cell.variant == "seasonal":
        white = panels.errors(cell, rng, root=0)
        return np.asarray((white + 0.8 * np.roll(white, 4, axis=1)) / np.hypot(1, 0.8))
    if cell.variant == "precise":
        return np.asarray(panels.errors(cell, rng, root=0.3) / np.sqrt(panels.weights(cell)))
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
    if cell.kind.traits:
        return applies_to_extended(cell)
    if cell.variant == LAG_COLUMN:
        return cell.fit == "cce_pooled" and cell.regressor == "lagged" and cell.periods == 20
    if cell.variant == "seasonal":
        return cell.fit == "within" and cell.regressor == "dummy" and cell.periods >= 10
    if cell.variant:
        plain = cell.variant not in ("precise", WITH_TRENDS)
        return plain and cell.fit == "within" and cell.regressor in ("dummy", "trending", "lagged")
    if cell.fit in ("within", "twoways"):
        return True
    if cell.regressor == "lagged":
        return cell.periods == 20 and cell.fit not in ("residuals", "cce_pooled")
    return cell.fit != "residuals" and cell.regressor == "trending"


def applies_to_extended(cell: Cell) -> bool:
    """Gaps and a trend are the harder case, so only that is crossed with the further designs."""
    if not cell.variant:
        return cell.regressor == ("trending" if cell.gaps else "dummy")
    if not (cell.gaps and cell.regressor == "trending" and cell.periods in (5, 20)):
        return False
    if cell.variant in ("precise", WITH_TRENDS):
        return bool(cell.kind.weights)
    return cell.variant in ("white", "AR(0.9)")


QUESTION = Question(
    name="individual_effects",
    title="Individual effects?",
    family="effects",
    draw=draw,
    design=(
        "The errors are AR(0.3), skewed and unequal, and in the departure the effects have their variance. The tests "
        "fit their own models, so fits other than `within` and `twoways` have fewer kinds of regressor. Further "
        "designs have normal white errors of one variance; a root of 0.9; roots from 0 to 0.9; a factor with 30% of "
        "the variance and loadings of either sign; an MA term of 0.8 at lag 4 (seasonal); or variances in inverse "
        "proportion to the weights (precise). That with 20 units has normal AR(0.6) errors of one variance. "
        "`firm[year]` includes the individual effects, which leaves no test."
    ),
    read=lambda report: read_effect(report, "individual"),
    applies=applies,
    variants=VARIANTS,
    extended=tuple(fit for fit in EXTENDED if fit != "firm[year]"),
)
