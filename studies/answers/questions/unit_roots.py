"""Unit roots?"""

import numpy as np
import panelnative as pn

from .. import panels
from ..grid import EXTENDED, LAG_COLUMN, Cell
from ..question import Question, Reading


def draw(cell: Cell, rng: np.random.Generator, departure: bool) -> pn.Fit:
    x, control = panels.regressor(cell, rng), panels.persistent(cell, rng)
    stationary = 0.9 if cell.variant == "AR(0.9)" else 0.7
    if cell.regressor == "lagged":
        stationary = 0
    shocks = panels.errors(cell, rng, root=0)
    if cell.variant == "factor":
        shocks += rng.normal(0.5, 0.5, (cell.units, 1)) * rng.standard_normal(panels.width(cell))
    if cell.variant == "momentum":
        shocks = panels.persist(shocks, 0.5)
    errors = panels.persist(shocks, 1 if departure else stationary)
    if cell.variant == "noise":
        errors += panels.errors(cell, rng, root=0)
    if cell.fit == "fd":
        # This model's errors are the changes.
        errors = errors.cumsum(axis=1)
    return panels.fit(cell, rng, x + control + panels.effects(cell, rng) + errors, x=x, control=control)


def read(report: pn.Report) -> Reading:
    """A report that says nothing has rejected a unit root."""
    answer = report.answers.get("unit_roots")
    if answer and answer.answer == "cannot tell":
        return None, None
    return answer is not None, "the test of the root"


def applies(cell: Cell) -> bool:
    if cell.variant == LAG_COLUMN:
        return cell.fit == "cce_pooled" and cell.regressor == "lagged" and cell.periods == 20
    if cell.variant:
        return cell.fit in ("within", "cce_pooled") and cell.regressor == "trending"
    if cell.regressor == "lagged":
        return cell.fit == "within" or (cell.periods == 20 and cell.fit not in ("residuals", "cce_pooled"))
    if cell.kind.traits:
        return cell.periods > 3 and cell.gaps and cell.regressor == "trending"
    # The draws go through the same regressors, so their kind matters least where the slopes are common.
    crossed = cell.fit in ("within", "heterogeneous", "cce")
    return crossed or cell.regressor == ("trending" if cell.gaps else "persistent")


QUESTION = Question(
    name="unit_roots",
    title="Unit roots?",
    family="unit_roots",
    draw=draw,
    design=(
        'The errors are AR(0.7), skewed and unequal, and in the departure they are random walks. "Yes" is "may be '
        'spurious", and "no evidence" is a report that does not raise the question. Beside a lagged response the '
        "errors are white under the null. The further designs have a trending regressor and the `within` or "
        "`cce_pooled` fit: a root of 0.9, a factor in the shocks, AR(0.5) shocks (momentum), and white noise as large "
        "as the walk's steps."
    ),
    read=read,
    applies=applies,
    variants=("", "AR(0.9)", "factor", "momentum", "noise", LAG_COLUMN),
    extended=EXTENDED,
)
