"""The constants with which combined weighs and chooses its tests, and the verdict chooses its words."""

from typing import Any

import numpy as np

import panelnative as pn

from ..verdict import FLOORS, dependence, verdict_of
from .experiment import Figures, Measure, percent, rejections, size_and_power, study
from .far import lm_far
from .panels import Errors
from .twins import steps, sums, tuning


def correlations(plain: Any) -> Any:
    return (plain.U @ plain.U.T)[np.triu_indices(plain.n, 1)]


def schott(plain: Any) -> float:
    r, m = correlations(plain), plain.T - 1
    return float((r @ r - len(r) / m) / np.sqrt(2 * len(r) * (m - 1) / (m * m * (m + 2))))


@study("shares", CommonShockWeight=(0.2, 0.9), ManyCorrelationsWeight=(0.2, 0.9), FewPairsWeight=(0.02, 0.45))
def shares() -> Measure:
    """combined at 46 × 30 on persistent errors, from 1,000 draws. The weights are rescaled to sum to 1."""
    tests = ["cd_filtered", "lm_far", "max_filtered"]
    designs: dict[str, dict[str, Any]] = {"None": {}}
    designs |= {name: dependence(name, 46, 30) for name in FLOORS}
    runs = {name: pn.simulate("persistent", tests=tests, reps=1000, **how).pvalues for name, how in designs.items()}

    def measure() -> Figures:
        weights = np.array([tuning.CommonShockWeight, tuning.ManyCorrelationsWeight, tuning.FewPairsWeight])
        levels = dict(zip(tests, 1 - 0.95 ** (weights / weights.sum())))
        return {name: percent(np.any([run[id] < levels[id] for id in tests], axis=0)) for name, run in runs.items()}

    return measure


@study("clean_panel", CleanPanelLevel=(0.005, 0.2), CleanPanelShift=(0.03, 0.5))
def clean_panel() -> Measure:
    """schott or lm_far, as the checks choose, at 30 × 20, from 400 draws."""

    def both_ways(errors: Errors) -> list[tuple[Any, float, float]]:
        return [
            (steps.checks(rows.plain), sums.clean_statistic(schott(rows.plain), 30, 20), lm_far(rows))
            for rows in errors.rows(400)
        ]

    def chosen(draw: tuple[Any, float, float]) -> float:
        checks, published, own = draw
        return published if steps.is_clean(*checks, 30) else own

    nulls = {f"AR({root})": both_ways(Errors(30, 20, (root, root))) for root in (0.1, 0.17)}
    others = {"factor": both_ways(Errors(30, 20, loadings=(-0.6, 0.6)))}
    return lambda: size_and_power(chosen, nulls, others)


@study("clean_panel", FewestForPet=(15, 80))
def fewest_for_pet() -> Measure:
    """pet or schott, as the panel's size chooses, on white errors at n = T, from 3,000 draws."""
    runs = {
        (n, h): pn.simulate("li_yao", n=n, T=n, h=h, tests=["pet", "schott"], reps=3000).statistics
        for n in (20, 50)
        for h in (0, 2)
    }

    def rate(n: int, h: int) -> float:
        pet = n >= tuning.FewestForPet
        return rejections(sums.clean_statistic(runs[n, h]["pet" if pet else "schott"], n, n, pet))

    return lambda: {f"n = {n}: {'power' if h else 'size'}": rate(n, h) for n, h in runs}


def one_factor(rng: np.random.Generator, n: int, T: int, correlation: float) -> Any:
    loadings = np.sqrt(correlation) * rng.choice([-1, 1], (n, 1))
    return np.sqrt(1 - correlation) * rng.normal(size=(n, T)) + loadings * rng.normal(size=T)


@study("verdict_rules", LargeCorrelation=(0.15, 0.5))
def large_correlation() -> Measure:
    """How often the answer is "no evidence", over five small panels after time effects, from 60 draws of each."""
    rng, shapes = np.random.default_rng(1), [(6, 20), (10, 12), (10, 30), (20, 12), (20, 20)]
    verdicts = {
        size: [verdict_of(one_factor(rng, *shape, size), time_effects=True) for shape in shapes for _ in range(60)]
        for size in (0, 0.3)
    }
    return lambda: {
        f"correlations of ±{size}": percent(
            [not v.dependence and (v.detectable_correlation or 1) < tuning.LargeCorrelation for v in found]
        )
        for size, found in verdicts.items()
    }


@study("verdict_rules", NotableDissent=(0.05, 1), StrongDissent=(0.002, 0.2))
def dissent() -> Measure:
    """How often an unwarned test is named, or withholds the answer, where combined accepts: 30 × 20, 1,000 draws."""
    ids = ["combined", "cd_filtered", "lm_far", "max_filtered", "lm_split", "pet", "rlm", "lm_bc", "cd", "cd_w"]

    def least_pvalues(errors: Errors) -> Any:
        found = []
        for E in errors.each(1000):
            report = pn.from_residuals(E, time_effects=False).diagnose(ids)
            if (report["combined"].pvalue or 0) >= 0.05:
                found.append(min(test.pvalue for test in report.values() if test.pvalue and not test.warnings))
        return np.array(found)

    least = {"null": least_pvalues(Errors(30, 20)), "factor": least_pvalues(Errors(30, 20, loadings=(-0.6, 0.6)))}
    return lambda: {
        f"{name}: {outcome}": percent(p < 0.05 * share)
        for name, p in least.items()
        for outcome, share in (("named", tuning.NotableDissent), ("withheld", tuning.StrongDissent))
    }


@study("verdict_rules", CommonShockShare=(0.05, 0.5))
def common_shock() -> Measure:
    """How often a factor is called a common shock on a clean 46 × 30 panel, by its loadings, from 200 draws."""

    def explained(E: Any) -> float:
        r = correlations(steps.plain_rows(E))
        return float(r.mean() ** 2 / ((np.mean(r**2) - 1 / 29) / (1 - 1 / 29)))

    ranges = (0, 1), (-0.3, 1), (-0.6, 1), (-1, 1)
    found = {ends: np.array([explained(E) for E in Errors(46, 30, loadings=ends).each(200)]) for ends in ranges}
    return lambda: {f"U{ends}": percent(shares >= tuning.CommonShockShare) for ends, shares in found.items()}


@study("sensitivity", LostToWeights=(1, 1.4))
def sensitivity() -> Measure:
    """How often the detectable correlation of either sign is found, from 500 draws. The verdict promises 80%."""
    rng, ours = np.random.default_rng(1), tuning.LostToWeights

    def reported(n: int, T: int) -> float:
        verdicts = [verdict_of(rng.normal(size=(n, T)), time_effects=True) for _ in range(20)]
        return float(np.median([verdict.detectable_correlation or 1 for verdict in verdicts]))

    def found(shape: tuple[int, int], correlation: float) -> float:
        same = np.random.default_rng(2)
        draws = (one_factor(same, *shape, correlation) for _ in range(500))
        return percent([verdict_of(E, time_effects=True).dependence is True for E in draws])

    sizes = {shape: reported(*shape) / ours for shape in ((10, 20), (46, 30), (140, 9))}
    return lambda: {f"{n} × {T}": found((n, T), size * tuning.LostToWeights) for (n, T), size in sizes.items()}
