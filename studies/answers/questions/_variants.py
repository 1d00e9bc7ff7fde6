"""Errors for the questions whose null allows any memory and any variances."""

import numpy as np

from .. import panels
from ..grid import Cell

VARIANTS = ("", "mild", "variance follows x")
WORDS = (
    "The errors are AR(0.5), skewed and unequal between units. The `mild` design has a root of 0.1 and nearly equal "
    "variances, which warnings often miss. The last design makes the errors' scale grow with the regressor."
)


def applies(cell: Cell) -> bool:
    """These tests fit the data themselves, with or without time effects, so two models are enough for the variants."""
    if cell.variant:
        return cell.fit in ("within", "twoways") and cell.regressor != "lagged"
    return cell.fit != "residuals"


def errors(cell: Cell, rng: panels.Random, x: panels.Array) -> panels.Array:
    if cell.variant == "mild":
        return panels.errors(cell, rng, root=0.1, spread=0.1, skewed=False)
    if cell.variant == "variance follows x":
        fitted = x[:, panels.BURN_IN:]
        scale = np.exp(0.5 * np.tanh((x - fitted.mean()) / fitted.std()))
        return np.asarray(scale * panels.errors(cell, rng))
    return panels.errors(cell, rng)
