"""An experiment measures the same draws with our constants, and then with each one changed in turn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from scripts import pages

from .twins import changed, tuning

Figures = dict[str, float]
Measure = Callable[[], Figures]
Prepare = Callable[[], Measure]


@dataclass(frozen=True)
class Experiment:
    """`prepare` does the work that no constant affects. `alternatives` has the other values to try, by constant."""

    prepare: Prepare
    alternatives: dict[str, Sequence[Any]]

    def table(self) -> str:
        measure = self.prepare()
        found = {"Ours": measure()}
        for name, values in self.alternatives.items():
            for value in values:
                label = f"{name} = {value}, for {getattr(tuning, name)}"
                with changed(**{name: value}):
                    found[label] = measure()
        rows = [[label, *(f"{figure:.3g}" for figure in figures.values())] for label, figures in found.items()]
        return pages.table(["", *found["Ours"]], rows)


STUDIES: dict[str, list[Experiment]] = {}


def study(name: str, **alternatives: Sequence[Any]) -> Callable[[Prepare], Prepare]:
    def register(prepare: Prepare) -> Prepare:
        STUDIES.setdefault(name, []).append(Experiment(prepare, alternatives))
        return prepare

    return register


def percent(events: Any) -> float:
    return 100 * float(np.mean(events))


def rejections(scores: Any, level: float = 0.05) -> float:
    """In %, of normal scores in the upper tail."""
    return percent(np.asarray(scores) > stats.norm.isf(level))


def size_and_power(statistic: Callable[[Any], float], nulls: dict[str, Any], others: dict[str, Any]) -> Figures:
    """Each null's mean statistic, which few draws already show, and each design's rejections at 5%."""
    figures: Figures = {}
    for name, draws in nulls.items():
        scores = [statistic(draw) for draw in draws]
        figures |= {f"{name}: mean": float(np.mean(scores)), f"{name}: size": rejections(scores)}
    return figures | {f"{name}: power": rejections([statistic(d) for d in draws]) for name, draws in others.items()}
