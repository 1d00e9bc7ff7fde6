"""Panels on which the first regressor's coefficient is known, simulated or with a made-up law on a real outcome."""

import io
import subprocess
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import NDArray

import panelnative as pn

Array = NDArray[Any]
MISSING = 0.15

# Ayres and Donohue (2003), Baltagi and Levin (1992), and Feenstra, Inklaar and Timmer (2015), from these R packages.
OUTCOMES = {
    "Guns": 'with(get(data("Guns", package = "AER")), data.frame(state, year, log(violent)))',
    "Cigar": 'with(get(data("Cigar", package = "plm")), data.frame(state, year, log(sales)))',
    "PWT": "with(subset(pwt9::pwt9.1, year >= 1980), data.frame(isocode, year, log(rgdpna)))",
}


@dataclass(frozen=True)
class Panel:
    """Each array has a unit to a row. No regressor has any effect, unless one is added."""

    y: Array
    x: list[Array]
    model: str = "twoways"
    groups: dict[str, Array] = field(default_factory=dict)
    others: dict[str, Array] = field(default_factory=dict)
    """Columns for the weights, named w, and for the formula."""
    formula: str | None = None

    def with_effect(self, effect: float) -> "Panel":
        return replace(self, y=self.y + effect * self.x[0])

    def fit(self, rng: Generator, gaps: bool) -> pn.Fit:
        n, periods = self.y.shape
        regressors = {f"x{k}": np.broadcast_to(x, self.y.shape).ravel() * 1.0 for k, x in enumerate(self.x)}
        columns = dict(i=np.arange(n).repeat(periods), t=np.tile(np.arange(periods), n), y=self.y.ravel(), **regressors)
        columns.update({name: codes.repeat(periods) for name, codes in self.groups.items()})
        columns.update({name: np.broadcast_to(values, self.y.shape).ravel() for name, values in self.others.items()})
        kept = rng.random(n * periods) >= MISSING * gaps
        rows = {name: values[kept] for name, values in columns.items()}
        weights = "w" if "w" in rows else None
        shared: dict[str, Any] = dict(unit="i", time="t", groups=list(self.groups), weights=weights)
        if self.formula:
            return pn.fit(rows, self.formula, **shared)
        return pn.fit(rows, y="y", x=list(regressors), model=self.model, **shared)


Design = Callable[[Generator], Panel]


def ar(rng: Generator, n: int, periods: int, root: float) -> Array:
    """Of variance 1, or a random walk."""
    series = rng.standard_normal((n, periods))
    for t in range(1, periods):
        series[:, t] = root * series[:, t - 1] + (np.sqrt(1 - root**2) or 1) * series[:, t]
    return series


def law(n: int, periods: int, treated: int) -> Array:
    return np.outer(np.arange(n) < treated, np.arange(periods) >= periods // 2)


def few_treated(rng: Generator, treated: int, periods: int = 20, root: float = 0.5) -> Panel:
    return Panel(ar(rng, 50, periods, root), [law(50, periods, treated)])


def growing_effect(rng: Generator) -> Panel:
    panel = few_treated(rng, 25)
    return replace(panel, y=panel.y + 0.1 * panel.x[0].cumsum(1))


def one_noisy_with_controls(rng: Generator) -> Panel:
    errors = ar(rng, 50, 20, 1) * rng.lognormal(0, 0.5, (50, 1))
    errors[0] *= 2
    return Panel(errors, [law(50, 20, 1), *rng.standard_normal((4, 50, 20))])


def unequal_sizes(rng: Generator) -> Panel:
    size = rng.lognormal(0, 1.5, (50, 1))
    return Panel(size * ar(rng, 50, 10, 0.5), [size * ar(rng, 50, 10, 0.5)], "within")


def event_study(rng: Generator, treated: int = 30, staggered: bool = False) -> Panel:
    start = rng.integers(3, 7, (60, 1)) if staggered else np.full((60, 1), 5)
    age = np.where(np.arange(60)[:, None] < treated, (np.arange(10) - start).clip(-5, 4), -1)
    errors = ar(rng, 60, 10, 0.5) + np.outer(rng.normal(size=60), ar(rng, 1, 10, 0.5))
    return Panel(errors, [age == lead for lead in (0, 1, 2, 3, 4, -2, -3, -4, -5)])


def pooled_trait(rng: Generator) -> Panel:
    errors = ar(rng, 100, 30, 0) + rng.normal(size=(100, 1)) + 0.5 * ar(rng, 1, 30, 0)
    return Panel(errors, [rng.normal(size=(100, 1)), ar(rng, 100, 30, 0) + ar(rng, 1, 30, 0)], "pooled")


def counties(
    rng: Generator, shock: float = 0.5, treated: int = 10, unequal: bool = False, states: int = 20, periods: int = 10
) -> Panel:
    sizes = 2 + rng.lognormal(1.7, 0.9, states).astype(int) if unequal else np.full(states, 10)
    state = np.arange(states).repeat(sizes)
    errors = ar(rng, len(state), periods, 0) + shock * ar(rng, states, periods, 0.8)[state]
    return Panel(errors, [law(states, periods, treated)[state]], groups={"state": state})


def factor(rng: Generator, strength: float = 1, root: float = 0.7, own_root: float = 0.7) -> Panel:
    loadings = strength * rng.normal(1, 1, (50, 1))
    errors, x = (ar(rng, 50, 20, own_root) + loadings * ar(rng, 1, 20, root) for _ in range(2))
    return Panel(errors, [x])


def independent(rng: Generator, shared: bool) -> Panel:
    x = rng.normal(size=(50, 1)) * ar(rng, 1, 20, 0.7) if shared else ar(rng, 50, 20, 0.7)
    return Panel(ar(rng, 50, 20, 0.7), [x])


def grouped(rng: Generator, sizes: list[int], periods: int, model: str, shock: float = 0) -> Panel:
    """Persistent, skewed errors whose size differs between groups and within them, with time effects."""
    group = np.arange(len(sizes)).repeat(sizes)
    n, half = len(group), len(sizes) // 2
    errors = ar(rng, n, periods, 0.7) + shock * ar(rng, len(sizes), periods, 0.7)[group]
    scales = rng.lognormal(0, 0.5, (n, 1)) * rng.lognormal(0, 0.5, (len(sizes), 1))[group]
    x = [law(len(sizes), periods, half)[group], ar(rng, n, periods, 0.7)]
    y = scales * (errors + 0.25 * errors**2) + ar(rng, 1, periods, 0.5) + rng.normal(size=(n, 1))
    return Panel(y, x, model, {"group": group})


def extended(rng: Generator, weights: str = "", after_bar: str = "i + t", shock: float = 0) -> Panel:
    """Twenty groups of ten. A region is five groups, and z is an instrument for d."""
    panel = grouped(rng, [10] * 20, 10, "twoways", shock)
    shape, y = panel.y.shape, panel.y
    z = ar(rng, shape[0], shape[1], 0.7)
    others = {"region": panel.groups["group"][:, None] // 5, "z": z}
    others["d"] = z + 0.5 * (y - y.mean(axis=1, keepdims=True)) / y.std() + ar(rng, shape[0], shape[1], 0)
    if weights:
        others["w"] = rng.lognormal(0, 1, (shape[0], 1)) * rng.lognormal(0, 0.5 * (weights == "row"), shape)
    if weights == "precision":
        y = (y - y.mean(axis=0)) / np.sqrt(others["w"])
    return replace(panel, y=y, others=others, formula=f"y ~ x0 + x1 | {after_bar}")


@cache
def outcome(name: str) -> Array:
    """Of the units that have every period."""
    script = f"write.csv({OUTCOMES[name]}, row.names = FALSE)"
    text = subprocess.run(["Rscript", "-"], input=script, capture_output=True, text=True, check=True).stdout
    frame = pd.read_csv(io.StringIO(text))
    return np.asarray(frame.set_index(list(frame.columns[:2])).unstack().dropna())


def made_up_law(rng: Generator, name: str, treated: int | None) -> Panel:
    """In so many units, or half of them, from dates in the middle half of the panel."""
    y = outcome(name)
    n, periods = y.shape
    chosen = rng.permutation(n)[:, None] < (treated or n // 2)
    return Panel(y, [chosen & (np.arange(periods) >= rng.integers(periods // 4, 3 * periods // 4, (n, 1)))])


def exposure(rng: Generator, name: str) -> Panel:
    y = outcome(name)
    return Panel(y, [y[:, :1] * ar(rng, 1, y.shape[1], 0.7)])


# Each with the largest size promised, in %.
SIZES: dict[str, tuple[Design, int]] = {
    **{f"{treated} of 50 treated": (partial(few_treated, treated=treated), 8) for treated in (1, 2, 5)},
    "Half treated": (partial(few_treated, treated=25, periods=10), 8),
    "1 noisy unit treated, random walks, 4 controls": (one_noisy_with_controls, 8),
    "Unequal sizes": (unequal_sizes, 8),
    "Event study": (event_study, 8),
    "A trait of the unit, pooled, with a year shock": (pooled_trait, 8),
    "Counties in 20 states, half treated": (counties, 8),
    "Counties in 20 unequal states, 1 treated": (partial(counties, treated=1, unequal=True), 8),
    "Counties in 20 states, weak shocks": (partial(counties, shock=0.15), 8),
    "Counties in 6 states, T = 4": (partial(counties, shock=0.3, treated=3, states=6, periods=4), 8),
    "A persistent factor": (factor, 10),
}
LAWS: dict[str, tuple[Callable[..., Panel], int]] = {
    "Half treated": (partial(made_up_law, treated=None), 8),
    **{f"{treated} treated": (partial(made_up_law, treated=treated), 8) for treated in (5, 2, 1)},
    "Exposure times a shock": (exposure, 10),
}

# Independent units, each with an effect that cr2 finds about four times in five.
POWERS: dict[str, tuple[Design, float]] = {
    "Half treated": (partial(few_treated, treated=25, periods=10), 0.7),
    "Half treated, random walks": (partial(few_treated, treated=25, root=1), 2.1),
    "5 of 50 treated": (partial(few_treated, treated=5), 1.2),
    "Half treated, with an effect that grows": (growing_effect, 0),
    "A persistent regressor": (partial(independent, shared=False), 0.14),
    "Exposure times a shock": (partial(independent, shared=True), 0.17),
    "Counties with no state shocks": (partial(counties, shock=0), 0.25),
}
STRENGTHS = [0.2, 0.3, 0.4, 0.6]
GROUPS: dict[str, Callable[..., Panel]] = {
    "20 groups of 10, T = 10": partial(grouped, sizes=[10] * 20, periods=10, model="twoways"),
    "The same, without time effects in the fit": partial(grouped, sizes=[10] * 20, periods=10, model="within"),
    "The same, pooled": partial(grouped, sizes=[10] * 20, periods=10, model="pooled"),
    "The same, with lognormal weights": partial(extended, weights="unit"),
    "Weights that vary by row": partial(extended, weights="row"),
    "Weights that follow the errors' precision": partial(extended, weights="precision"),
    "Region-by-year effects": partial(extended, after_bar="i + region^t"),
    "A trend for each unit": partial(extended, after_bar="i + t + i[t]"),
    "An instrument": partial(extended, after_bar="i + t | d ~ z"),
    "Weights, region-by-year, instrument": partial(extended, weights="unit", after_bar="i + region^t | d ~ z"),
    "6 groups of 3 to 50, T = 30": partial(grouped, sizes=[3, 5, 8, 12, 22, 50], periods=30, model="twoways"),
    "100 groups of 2, T = 4": partial(grouped, sizes=[2] * 100, periods=4, model="twoways"),
}
EVENTS: dict[str, Design] = {
    "30 of 60 treated at once": event_study,
    "10 of 60 treated at once": partial(event_study, treated=10),
    "30 of 60 treated at four dates": partial(event_study, staggered=True),
}
