"""Errors for the questions whose null allows any memory and any variances."""

import numpy as np

from .. import panels
from ..grid import Cell
from . import _parts

VARIANTS = ("", "mild", "variance follows x", "shared shocks")
WORDS = (
    "The errors are AR(0.5), skewed and unequal between units. The `mild` design has a root of 0.1 and nearly equal "
    "variances, which warnings often miss. The next makes the errors' scale grow with the regressor, and the last adds "
    "time effects that the fit leaves out to the regressor and the errors."
)


def applies(cell: Cell) -> bool:
    """These tests fit the data themselves, with or without time effects, so two models are enough for the variants."""
    if cell.kind.traits:
        return not cell.variant and _parts.is_chosen_extended(cell)
    if cell.variant == "shared shocks":
        return cell.fit == "within" and cell.periods >= 5 and cell.regressor in ("persistent", "trending")
    if cell.variant:
        return cell.fit in ("within", "twoways") and cell.regressor != "lagged"
    return cell.fit != "residuals"


def shock(cell: Cell, rng: panels.Random) -> panels.Array:
    return 0.5 * panels.persist(rng.standard_normal((1, panels.width(cell))), 0.5)


def regressor(cell: Cell, rng: panels.Random) -> panels.Array:
    x = panels.regressor(cell, rng)
    return x + shock(cell, rng) if cell.variant == "shared shocks" else x


def errors(cell: Cell, rng: panels.Random, x: panels.Array) -> panels.Array:
    if cell.variant == "mild":
        return panels.errors(cell, rng, root=0.1, spread=0.1, skewed=False)
    if cell.variant == "variance follows x":
        fitted = x[:, panels.BURN_IN:]
        scale = np.exp(0.5 * np.tanh((x - fitted.mean()) / fitted.std()))
        return np.asarray(scale * panels.errors(cell, rng))
    if cell.variant == "shared shocks":
        return panels.errors(cell, rng) + shock(cell, rng)
    return panels.errors(cell, rng)
