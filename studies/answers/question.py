"""What a question gives the study."""

import importlib
import itertools
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import panelnative as pn

from . import questions
from .grid import FITS, REGRESSORS, UNITS_BY_PERIODS, Cell

Reading = tuple[bool | None, str | None]
"""Whether the departure was found (None for "cannot tell"), and the test behind that."""


@dataclass(frozen=True)
class Question:
    name: str
    """Of its module and its file of cells."""
    title: str
    family: str
    """The id under which a report has its answer."""
    draw: Callable[[Cell, np.random.Generator, bool], pn.Fit]
    """A fit under a true null, or with the strong departure if the last argument is true."""
    design: str
    """The null and the strong departure, in a sentence or two for the docs."""
    read: Callable[[pn.Report], Reading] | None = None
    """Needed only if the family's `found` and `test` are not the answer."""
    applies: Callable[[Cell], bool] = lambda cell: True
    """False where the question is not asked."""
    variants: tuple[str, ...] = ("",)
    """Further designs, each crossed with all the rest. `draw` finds the name in the cell."""
    extended: tuple[str, ...] = ()
    """The fits of grid.EXTENDED on which it is asked. They have no lagged response."""

    def cells(self) -> list[Cell]:
        crossed = itertools.product(FITS, UNITS_BY_PERIODS, (False, True), REGRESSORS, self.variants)
        return [cell for cell in itertools.starmap(Cell, crossed) if self._has_fit(cell) and self.applies(cell)]

    def _has_fit(self, cell: Cell) -> bool:
        return not cell.kind.traits or (cell.fit in self.extended and cell.regressor != "lagged")

    def answer(self, fit: pn.Fit) -> Reading:
        report = fit.diagnose(question=self.family)
        if self.read:
            return self.read(report)
        answer = report.answers.get(self.family)
        return (answer.found, answer.test) if answer else (None, None)


def names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(questions.__path__) if not module.name.startswith("_")]


def load(name: str) -> Question:
    question: Question = importlib.import_module(f"{questions.__name__}.{name}").QUESTION
    return question
