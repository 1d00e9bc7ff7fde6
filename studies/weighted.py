"""How often 5% tests reject a true null after weights, further effects and instruments. Rewrites docs/absorbing.md."""

import argparse
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import panelnative as pn
from scripts import pages

Array = NDArray[np.float64]
PERIODS, ROOT, MISSING = 16, 0.7, 0.1
ERRORS = {"Equal errors": 0.0, "Half shrink with the weight": 0.5, "All shrink": 1.0}


@dataclass(frozen=True)
class Design:
    title: str
    effects: str = "unit + time"
    states: int = 50
    units: int = 1
    """In each state."""
    regions: int = 10
    treated: int | None = None
    """States that adopt a law, at any dates. Otherwise the regressor is persistent noise."""
    state_shocks: bool = False
    """In the errors and the regressor."""
    instrumented: bool = False


DESIGNS = [
    Design("50 states"),
    Design("50 states, 25 treated", treated=25),
    Design("50 states, 5 treated", treated=5),
    Design("50 states, 2 treated", treated=2),
    Design("50 states, 1 treated", treated=1),
    Design("Trends, 25 treated", "unit[time] + time", treated=25),
    Design("Trends, 2 treated", "unit[time] + time", treated=2),
    Design("10 regions by year, 25 treated", "unit + region^time", treated=25),
    Design("10 regions by year, 1 treated", "unit + region^time", treated=1),
    Design("25 pairs by year", "unit + region^time", regions=25),
    Design("600 counties, 30 states by year", "unit + state^time", states=30, units=20),
    Design("300 counties, shocks by state, 15 treated", states=30, units=10, treated=15, state_shocks=True),
    Design("The same, with 5 regions by year", "unit + region^time", 30, 10, 5, treated=15, state_shocks=True),
    Design("Two stages", instrumented=True),
]


def persistent(rng: np.random.Generator, count: int) -> Array:
    series = rng.standard_normal((count, PERIODS))
    for t in range(1, PERIODS):
        series[:, t] = ROOT * series[:, t - 1] + np.sqrt(1 - ROOT**2) * series[:, t]
    return series


def draw(design: Design, shrinking: float, rng: np.random.Generator) -> dict[str, Any]:
    """The weights are lognormal with a deviation of 1, as the American states' populations about are."""
    n = design.states * design.units
    state, weight = np.arange(n) // design.units, rng.lognormal(size=(n, 1))

    def noise() -> Array:
        own = persistent(rng, n)
        return np.asarray(own + 0.5 * persistent(rng, design.states)[state]) if design.state_shocks else own

    errors = noise() * np.sqrt(1 - shrinking + shrinking / weight)
    columns = {"x": noise(), "z": noise(), "q": noise(), "y": errors, "w": weight}
    if design.treated is not None:
        dates = np.where(rng.permutation(design.states) < design.treated, rng.integers(4, 12, design.states), PERIODS)
        columns["x"] = 1.0 * (np.arange(PERIODS) >= dates[state, None])
    if design.instrumented:
        columns["x"] = columns["x"] + columns["z"] + columns["q"] + 0.5 * errors
    keys = {"unit": np.arange(n), "state": state, "region": state % design.regions}
    columns.update({name: key[:, None] for name, key in keys.items()}, time=np.arange(PERIODS)[None, :])
    kept = rng.random((n, PERIODS)) >= MISSING
    return {name: np.broadcast_to(values, kept.shape)[kept] for name, values in columns.items()}


def rejections(design: Design, shrinking: float, draws: int) -> dict[str, str]:
    """In % of the draws, by auto and then by plain clustering by state."""
    rng, found = np.random.default_rng(1), dict[str, list[list[float]]]()
    formula = f"y ~ 1 | {design.effects} | x ~ z + q" if design.instrumented else f"y ~ x | {design.effects}"
    for _ in range(draws):
        data = draw(design, shrinking, rng)
        fit = pn.fit(data, formula, unit="unit", time="time", weights="w", groups="state" if design.units > 1 else None)
        tables = fit.estimates(), fit.estimates("cluster", cluster="state" if design.units > 1 else "unit")
        found.setdefault(design.title, []).append([table.pvalue["x"] for table in tables])
        if design.instrumented:
            tests = [(table.overidentification or {})["pvalue"] for table in tables]
            found.setdefault("Their overidentification", []).append(tests)
    return {title: "{:.1f} ({:.0f})".format(*100 * np.mean(np.less(p, 0.05), axis=0)) for title, p in found.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=1000)
    parser.add_argument("--design", type=int, nargs="+", help="by place; these are only printed")
    options = parser.parse_args()
    pn.set_threads(1)
    rows = []
    for design in [DESIGNS[place] for place in options.design] if options.design else DESIGNS:
        cells = [rejections(design, shrinking, options.draws) for shrinking in ERRORS.values()]
        for title in cells[0]:
            rows.append([title, *(cell[title] for cell in cells)])
            print(*rows[-1], sep=" | ", flush=True)
    if not options.design:
        pages.replace("absorbing.md", "sizes", pages.table([f"Design; {options.draws:,} draws each", *ERRORS], rows))


if __name__ == "__main__":
    main()
