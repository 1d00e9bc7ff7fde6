"""Draws one cell until its promises are settled."""

import math
import zlib
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import panelnative as pn

from .grid import Cell
from .question import Question

MOST_DRAWS = 1000
ODDS = 20
FITS_TRIED = 5
"""A cell whose first fits are all refused has no draws."""


@dataclass
class Tally:
    draws: int = 0
    wrong: int = 0
    untold: int = 0
    tests: Counter[str] = field(default_factory=Counter)
    """How many answers rested on each test."""

    def share(self, count: int) -> float:
        return count / max(1, self.draws)


@dataclass(frozen=True)
class Promise:
    """At most `limit` of the answers are wrong. Drawing stops once the odds favour a `good` share over a `bad` one."""

    limit: float
    good: float
    bad: float

    def is_broken(self, tally: Tally) -> bool:
        return tally.wrong > self.limit * tally.draws

    def is_settled(self, tally: Tally) -> bool:
        if tally.draws >= MOST_DRAWS:
            return True
        if self.is_broken(tally):
            error = math.sqrt(tally.draws * self.limit * (1 - self.limit))
            return tally.draws >= 30 and tally.wrong - self.limit * tally.draws > 4 * error
        for_good = (tally.draws - tally.wrong) * math.log((1 - self.good) / (1 - self.bad))
        return for_good - tally.wrong * math.log(self.bad / self.good) > math.log(ODDS)


WRONG_YES = Promise(limit=0.1, good=0.05, bad=0.15)
WRONG_NO = Promise(limit=0.2, good=0.05, bad=0.3)


@dataclass
class Result:
    null: Tally
    strong: Tally

    @property
    def is_drawn(self) -> bool:
        return self.null.draws > 0 and self.strong.draws > 0

    def fails(self, cell: Cell) -> bool:
        """A cell without draws keeps no promise, so it passes only where the model may refuse the panel."""
        return self.is_broken or not (self.is_drawn or cell.may_be_refused)

    @property
    def is_broken(self) -> bool:
        return WRONG_YES.is_broken(self.null) or WRONG_NO.is_broken(self.strong)


def measure(question: Question, cell: Cell, draws: int | None = None) -> Result:
    return Result(_tally(question, cell, False, draws), _tally(question, cell, True, draws))


def _tally(question: Question, cell: Cell, departure: bool, draws: int | None) -> Tally:
    rng = np.random.default_rng(zlib.crc32(f"{question.name} {cell} {departure}".encode()))
    promise = WRONG_NO if departure else WRONG_YES
    tally = Tally()
    refused = 0
    while not (tally.draws >= draws if draws else promise.is_settled(tally)):
        try:
            fit = question.draw(cell, rng, departure)
        except pn.PanelError:
            refused += 1
            if refused >= FITS_TRIED + tally.draws:
                break
            continue
        found, test = question.answer(fit)
        tally.draws += 1
        if found is None:
            tally.untold += 1
        else:
            tally.wrong += found != departure
            tally.tests[test or "none"] += 1
    return tally
