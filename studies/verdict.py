"""Measures the verdict's tables in docs/verdict.md, and fails if a promise there is broken."""

import itertools
import json
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import panelnative as pn
from scripts import pages

from .sizes import DESIGNS, percent

Settings = dict[str, Any]
SHAPES, LARGE, MODELS = [(10, 20), (46, 30), (140, 9)], (1000, 20), ["within", "twoways"]
NULLS: dict[str, Settings] = {
    "independent over time": dict(ar=0),
    "persistent": {},
    "unequal AR and MA, volatile": dict(ar_max=0.9, ma_max=0.7, volatility_path=1),
    "persistent, unit trends": dict(trends=0.3),
    "persistent, volatile": dict(volatility_path=1),
    "unit seasons": dict(ar=0, seasonal=0.7),
}
FURTHER: dict[str, Settings] = {
    "entry and exit, 8% missing, AR(0.5)": dict(n=18201, T=17, staggered=0.7, missing=0.08, ar=0.5),
    "regressors that trend together": dict(n=50, T=17, covariates="trending", k=4, ar=0.7, variances="lognormal"),
    "dynamic": dict(n=100, T=10, xi=0.6),
    "three units": dict(n=3, T=60, ar=0.7),
}
LIMITS: dict[str, Settings] = {
    "a volatile scale on AR(0.7) errors": dict(ar=0.7, volatility_path=1, volatile="scale"),
    "a volatile scale on persistent errors": dict(volatility_path=1, volatile="scale"),
    "χ²(1) errors, AR(0.5), 2 periods in 10 three times as wide": dict(errors="chi2", ar=0.5, volatility=3),
}
# The power to reach in each shape, within and then two-way: the better of lm_split's and a dense prototype's.
FLOORS: dict[str, list[Any]] = {
    "A common shock": [34, None, 38, None, 36, None],
    "Loadings of mixed sign": [49, 41, 89, 88, 55, 51],
    "Spatial": [34, 14, 64, 54, 20, 13],
    "One pair": [43, 30, 54, 44, 6, 5],
}


def dependence(name: str, n: int, T: int) -> Settings:
    designs: list[Settings] = [
        dict(dependence="factor", loading_min=0, loading_max=(12 / n / T**0.5) ** 0.5),
        dict(h=5 * (n / T) ** 0.5),
        dict(dependence="chain", delta=0.35),
        dict(dependence="pair", delta=0.85),
    ]
    return designs[list(FLOORS).index(name)]


def verdicts(design: str, settings: Settings) -> list[tuple[float, float]]:
    """The shares found dependent and "cannot tell", without regressors and with."""
    reps = 500 if settings["n"] >= 1000 else 2000
    runs = (
        pn.simulate(design, tests=["verdict"], reps=reps, **{**settings, "k": k}) for k in (1, settings.get("k", 2))
    )
    return [(run.rejection_rate["verdict"], run.warning_rate["verdict"]) for run in runs]


def size_cell(name: str, shares: list[tuple[float, float]], broken: list[str]) -> str:
    broken += [f"size of {name}: {rate:.1%}" for rate, _ in shares if not 0.025 <= rate <= 0.07]
    return " / ".join(percent(rate) for rate, _ in shares) + f" ({max(unsure for _, unsure in shares):.0%})"


def columns(shapes: list[tuple[int, int]]) -> tuple[list[str], list[Settings]]:
    cells = list(itertools.product(shapes, MODELS))
    return [f"{n} × {T}" if model == "within" else "two-way" for (n, T), model in cells], [
        dict(n=n, T=T, model=model) for (n, T), model in cells
    ]


def sizes(broken: list[str]) -> None:
    header, shapes = columns([*SHAPES, LARGE])
    rows = [
        [f"{name}{', 15% missing' * bool(missing)}"]
        + [
            size_cell(
                f"{name}, {shape}, {missing}", verdicts("persistent", {**shape, **errors, "missing": missing}), broken
            )
            for shape in shapes
        ]
        for missing in (0, 0.15)
        for name, errors in NULLS.items()
    ]
    pages.replace("verdict.md", "sizes", pages.table(["Errors", *header], rows))


def other_sizes(broken: list[str]) -> None:
    rows = []
    variants: list[Settings] = [{}, dict(missing=0.15), dict(n=1000, T=20), dict(n=1000, T=20, missing=0.15)]
    for name, settings in {**DESIGNS, **FURTHER}.items():
        cells = [
            size_cell(f"{name}, {variant}", verdicts("custom", {"variances": "chi2", **settings, **variant}), broken)
            for variant in (variants if name in DESIGNS else variants[:1])
        ]
        rows.append([f"{name} ({settings['n']:,}, {settings['T']})", *cells, *[""] * (4 - len(cells))])
    for name, make in FOREIGN.items():
        rng = np.random.default_rng(1)
        answers = [answer(make(rng)) for _ in range(2000)]
        rows.append(
            [name, size_cell(name, [(answers.count(True) / 2000, answers.count(None) / 2000)], broken), "", "", ""]
        )
    pages.replace(
        "verdict.md",
        "other sizes",
        pages.table(["Design (n, T)", "As given", "15% missing", "1,000 × 20", "Both"], rows),
    )


def answer(residuals: Any, **options: Any) -> bool | None:
    return verdict_of(residuals, **options).dependence


def verdict_of(residuals: Any, **options: Any) -> pn.Verdict:
    verdict = pn.from_residuals(residuals, **options).diagnose(["combined"], verdict=True).verdict
    assert verdict is not None
    return verdict


def weighted_residuals(rng: np.random.Generator) -> Any:
    errors, weights = rng.normal(size=(30, 40)), rng.lognormal(size=30)
    return errors - weights @ errors / weights.sum()


def cce_residuals(rng: np.random.Generator) -> Any:
    X = rng.normal(size=(30, 30))
    Y = X + rng.normal(size=X.shape)
    designs = [np.column_stack([np.ones(30), x, Y.mean(axis=0), X.mean(axis=0)]) for x in X]
    return np.array([y - design @ np.linalg.lstsq(design, y, rcond=None)[0] for y, design in zip(Y, designs)])


FOREIGN: dict[str, Callable[[np.random.Generator], Any]] = {
    "bare residuals of a weighted two-way fit (30, 40)": weighted_residuals,
    "bare residuals of CCE (30, 30)": cce_residuals,
}


def powers(broken: list[str]) -> None:
    header, shapes = columns(SHAPES)

    def cells(name: str) -> Iterator[str]:
        for shape, floor in zip(shapes, FLOORS[name]):
            if floor is None:
                yield ""
                continue
            settings = {**shape, **dependence(name, shape["n"], shape["T"])}
            rates = [rate for rate, _ in verdicts("persistent", settings)]
            white: dict[str, Any] = {**settings, "model": "within", "k": 1, "ar": 0}
            ideal = max(pn.simulate("persistent", tests=["schott", "cd", "max"], **white).rejection_rate.values())
            broken.extend(f"power for {name}, {shape}: {rate:.1%}" for rate in rates if 100 * rate < floor - 3)
            yield f"{' / '.join(map(percent, rates))} ({percent(ideal)})"

    pages.replace(
        "verdict.md", "powers", pages.table(["Dependence", *header], [[name, *cells(name)] for name in FLOORS])
    )


def limits(_: list[str]) -> None:
    shapes = [*SHAPES, LARGE]
    rows = [
        [name, *(size_cell(name, verdicts("persistent", dict(n=n, T=T, **errors))[1:], []) for n, T in shapes)]
        for name, errors in LIMITS.items()
    ]
    pages.replace("verdict.md", "limits", pages.table(["Errors", *(f"{n:,} × {T}" for n, T in shapes)], rows))


def effects(broken: list[str]) -> None:
    designs: dict[str, Settings] = {
        "independent over time": {},
        "AR(0.3)": dict(ar=0.3),
        "AR(0.8), lognormal scales": dict(ar=0.8, variances="lognormal"),
        "each unit's AR from U(0, 0.9)": dict(ar_max=0.9),
        "AR(0.3), with both effects": dict(ar=0.3, sigma_mu=1, sigma_eta=0.3),
    }
    rows = []
    for name, errors in designs.items():
        settings: Settings = {"n": 100, "T": 10, "sigma_mu": 0, **errors}
        run = pn.simulate("custom", tests=["f_individual", "individual_robust", "time_robust"], **settings)
        fits = (pn.fit(run.panel(k), "y ~ x1", unit="unit", time="time") for k in range(1000))
        found = [json.loads(fit.diagnose(question="effects").to_json())["effects"]["individual"] for fit in fits]
        claimed = found.count(True) / len(found)
        broken += [f"individual effects claimed on {name}"] * bool(claimed > 0.07 and not settings["sigma_mu"])
        rows.append([name, *map(percent, [*run.rejection_rate.values(), claimed, found.count(None) / len(found)])])
    header = [
        "Errors",
        "`f_individual`",
        "`individual_robust`",
        "`time_robust`",
        "Answer has individual effects",
        "Cannot tell",
    ]
    pages.replace("verdict.md", "effects", pages.table(header, rows))


def sensitivity(broken: list[str]) -> None:
    rng, rows = np.random.default_rng(1), []
    for n, T in [*SHAPES, (300, 20)]:
        row = [f"{n} × {T}"]
        for mixed in False, True:

            def draw(rho: float) -> Any:
                loadings = np.sqrt(rho) * rng.choice([-1, 1] if mixed else [1], (n, 1))
                return np.sqrt(1 - rho) * rng.normal(size=(n, T)) + loadings * rng.normal(size=T)

            rho = float(
                np.median([verdict_of(draw(0), time_effects=mixed).detectable_correlation or 1 for _ in range(50)])
            )
            found = np.mean([answer(draw(rho), time_effects=mixed) is True for _ in range(1000)])
            broken += [f"sensitivity at {n} × {T}"] * bool(not 0.7 <= found <= 0.9)
            row.append(f"{rho:.2g}, found in {found:.0%}")
        rows.append(row)
    pages.replace(
        "verdict.md", "sensitivity", pages.table(["Panel", "Mean correlation", "Either sign, after time effects"], rows)
    )


if __name__ == "__main__":
    promises: list[str] = []
    for study in sizes, other_sizes, powers, limits, effects, sensitivity:
        if study.__name__ in (sys.argv[1:] or [study.__name__]):
            study(promises)
    sys.exit("Broken:\n" + "\n".join(promises) if promises else 0)
