"""The thresholds of the warnings on published tests: needless warnings against wrong answers that go unwarned."""

from typing import Any

import numpy as np
from scipy import stats

import panelnative as pn

from .choices import correlations, schott
from .experiment import Figures, Measure, percent, study
from .panels import Errors
from .twins import steps, tuning


@study("warning_thresholds", WarningLevel=(0.002, 0.1), HarmfulShift=(0.1, 0.6), HarmfulWidening=(0.05, 0.5))
def serial_correlation() -> Measure:
    """At 30 × 20, from 400 draws: warnings on white errors, and the most unwarned rejections up to AR(0.6)."""
    designs = {
        root: [
            (steps.checks(plain)[0], schott(plain), np.sqrt(20 / 435) * correlations(plain).sum())
            for plain in map(steps.plain_rows, Errors(30, 20, (root, root)).each(400))
        ]
        for root in (0, 0.1, 0.15, 0.2, 0.3, 0.45, 0.6)
    }

    def rates(draws: list[Any]) -> Any:
        """schott's and cd's warnings, and then their unwarned rejections."""
        excess, p, squares, cd = np.array([(check.excess, check.p, *scores) for check, *scores in draws]).T
        harmful = np.array([excess * np.sqrt(435 / 2) > tuning.HarmfulShift, excess > tuning.HarmfulWidening])
        warned = harmful & (p < tuning.WarningLevel)
        return 100 * np.vstack([warned, ~warned & [squares > 1.645, abs(cd) > 1.96]]).mean(axis=1)

    def measure() -> Figures:
        white, *others = map(rates, designs.values())
        worst = np.max(others, axis=0)
        return {"schott: warned": white[0], "cd: warned": white[1], "schott: wrong": worst[2], "cd: wrong": worst[3]}

    return measure


@study("warning_thresholds", SignificantScore=(2, 3.3))
def significant_score() -> Measure:
    """How often Honda's score shows unit effects at 100 × 10, by their deviation, from 3,000 draws."""
    id = "honda_individual"
    runs = {size: pn.simulate("wu_li", sigma_mu=size, tests=[id], reps=3000).statistics[id] for size in (0, 0.2, 0.3)}
    return lambda: {f"σ = {size}": percent(abs(run) > tuning.SignificantScore) for size, run in runs.items()}


def unwarned_sizes(sizes: Any, warned: Any) -> Figures:
    kept = np.array(sizes)[~np.array(warned)]
    return {f"warned, of {len(sizes)}": len(sizes) - len(kept), "least other size": kept.min(), "largest": kept.max()}


@study("warning_thresholds", LargestToleratedSize=(0.06, 0.2), SmallestToleratedSize=(0.002, 0.04))
def predicted_size() -> Measure:
    """The sizes of lm_e and lm_rmt on the shapes of panel that are not warned about, from 1,000 draws."""
    predicted, sizes = [], []
    for n, T in (20, 20), (50, 20), (100, 20), (200, 20), (400, 20), (100, 50), (200, 50), (20, 10), (50, 10):
        tests = ["lm_e", "lm_rmt"] if n <= 5 * T else ["lm_e"]
        run = pn.simulate("custom", n=n, T=T, tests=tests, reps=1000)
        for id in run.statistics:
            # The two differ only in their divisor, and lm_e's is the right one.
            spread = run.statistics[id][0] / run.statistics["lm_e"][0]
            predicted.append(stats.norm.sf(1.645 / spread - n / (2 * T * (T - 1))))
            sizes.append(100 * run.rejection_rate[id])
    return lambda: unwarned_sizes(
        sizes, [not tuning.SmallestToleratedSize <= size <= tuning.LargestToleratedSize for size in predicted]
    )


@study("heavy_tails", SmallestHeavyKurtosis=(0.03, 0.5), HeavyKurtosisScore=(1.5, 4))
def heavy_tails() -> Measure:
    """How often max is warned about, and how often it rejects a true null unwarned, from 200 draws."""

    def kurtosis_and_rejection(E: Any) -> tuple[float, bool]:
        plain = steps.plain_rows(E)
        r, T = correlations(plain), plain.T
        p = 1 - stats.beta.cdf(max(r**2), 0.5, (T - 2) / 2) ** len(r)
        return 3 * (plain.fourth_powers / (plain.n * 3 * (T - 1) / (T * (T + 1))) - 1), p < 0.05

    designs = [(30, 20, 0), (30, 20, 10), (30, 20, 4), (150, 120, 20)]
    found = {d: np.array([kurtosis_and_rejection(E) for E in Errors(*d[:2], tails=d[2]).each(200)]).T for d in designs}

    def measure() -> Figures:
        figures: Figures = {}
        for (n, T, df), (kurtosis, rejected) in found.items():
            warned = kurtosis > max(tuning.SmallestHeavyKurtosis, tuning.HeavyKurtosisScore * np.sqrt(24 / (n * T)))
            name = f"{n} × {T}, {f't({df})' if df else 'normal'}"
            figures |= {f"{name}: warned": percent(warned), f"{name}: wrong": percent(rejected * ~warned)}
        return figures

    return measure


@study("cd_star_shapes", CdStarShapeBound=(1.2, 6))
def cd_star_shapes() -> Measure:
    """cd_star's sizes under one factor, on the shapes of panel that are not warned about, from 500 draws."""
    shapes = [(30, 20), (30, 45), (30, 90), (15, 80), (10, 100), (100, 10), (150, 10), (400, 10), (1000, 10)]
    settings: dict[str, Any] = dict(dependence="factor", loadings="normal", tests=["cd_star"], reps=500)
    sizes = [100 * pn.simulate("custom", n=n, T=T, **settings).rejection_rate["cd_star"] for n, T in shapes]
    return lambda: unwarned_sizes(
        sizes, [n > tuning.CdStarShapeBound * T * T or T >= tuning.CdStarShapeBound * n for n, T in shapes]
    )
