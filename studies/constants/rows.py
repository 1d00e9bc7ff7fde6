"""The constants of the steps that make the filtered rows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .experiment import Figures, Measure, percent, rejections, size_and_power, study
from .panels import Errors, with_regressors
from .twins import changed, statistics, steps, tuning


def lm_far(E: Any, **options: Any) -> float:
    return float(statistics.lm_far(steps.filtered_rows(E, **options)).statistic)


def cd_filtered(fit: tuple[Any, Any]) -> float:
    return float(statistics.cd_filtered(steps.filtered_rows(fit[0], common=fit[1])))


def distance_from(limit: dict[str, float], statistic: Callable[[Any], float], draws: list[Any]) -> Measure:
    """How far the statistic is from what it would be with the constants at their `limit`, and its size."""
    with changed(**limit):
        settled = np.array([statistic(draw) for draw in draws])

    def measure() -> Figures:
        scores = np.array([statistic(draw) for draw in draws])
        return {"root mean square distance": np.sqrt(np.mean((scores - settled) ** 2)), "size": rejections(scores)}

    return measure


@study("filter", SmallestFilteredRoot=(0.05, 0.3, 0.5))
def smallest_root() -> Measure:
    """lm_far at 50 × 12 under small roots, from 800 draws."""

    def both_ways(E: Any) -> tuple[float, float, float]:
        with changed(SmallestFilteredRoot=0):
            filtered = lm_far(E)
        with changed(SmallestFilteredRoot=2):
            return abs(steps.plain_rows(E).autocorrelation), filtered, lm_far(E)

    def draws(root: float, loading: float) -> list[tuple[float, float, float]]:
        return [both_ways(E) for E in Errors(50, 12, (root, root), loadings=(-loading, loading)).each(800)]

    def chosen(draw: tuple[float, float, float]) -> float:
        autocorrelation, filtered, unfiltered = draw
        return filtered if autocorrelation >= tuning.SmallestFilteredRoot else unfiltered

    nulls, others = {"AR(0.4)": draws(0.4, 0)}, {f"AR({root})": draws(root, 0.7) for root in (0.1, 0.25, 0.4)}
    return lambda: size_and_power(chosen, nulls, others)


@study("root_search", LowestRoot=(-0.99, -0.8), RootSteps=(2, 8), FlattestRootSlope=(-0.5, -0.1))
def newton() -> Measure:
    """The mean size of the correlation that the root leaves between neighbours, at 100 × 8, from 40 draws."""
    designs = {root: Errors(100, 8, (root, root)).draws(40) for root in (-0.9, 0.5, 0.9, 1)}

    def left(E: Any) -> float:
        return float(abs(steps.neighbours(E)(steps.whitening_root(E, steps.plain_rows(E).autocorrelation))))

    return lambda: {f"AR({root})": float(np.mean([left(E) for E in draws])) for root, draws in designs.items()}


@study("root_search", SmallestRootUpdate=(0.005, 0.3))
def root_update() -> Measure:
    """lm_far at 100 × 14 with AR(0.8) errors and two trending regressors for each unit, from 200 draws."""
    null, factor = (
        with_regressors(Errors(100, 14, (0.8, 0.8), loadings=(-size, size)).each(200), 2, 0.5, own=True)
        for size in (0, 0.6)
    )
    return lambda: size_and_power(lambda fit: lm_far(fit[0], own=fit[1]), {"null": null}, {"factor": factor})


@study("rounds", SettledTimeEffects=(0.0002, 0.02), MostContrastRounds=(3, 100))
def contrast_rounds() -> Measure:
    """lm_far at 8 × 20 after time effects, against weights that have settled, from 200 draws."""
    draws = [E - E.mean(axis=0) for E in Errors(8, 20).each(200)]
    limit = dict(SettledTimeEffects=1e-8, MostContrastRounds=300)
    return distance_from(limit, lambda E: lm_far(E, time_effects=True), draws)


@study("rounds", SlopeRounds=(1, 4))
def slope_rounds() -> Measure:
    """cd_filtered at 50 × 17 with three regressors that trend together, against 12 refits, from 150 draws."""
    fits = with_regressors(Errors(50, 17, (0.7, 0.7), spread=1).each(150), 3, 0.7, own=False)
    return distance_from(dict(SlopeRounds=12), cd_filtered, fits)


@study("rounds", MostWeightings=(1, 6), ScaleRounds=(2, 24))
def volatility_rounds() -> Measure:
    """lm_far at 200 × 12 under a very volatile scale on AR(0.7), against 10 weightings and 50 rounds: 150 draws."""
    draws = Errors(200, 12, (0.7, 0.7), scale=2).draws(150)
    return distance_from(dict(MostWeightings=10, ScaleRounds=50), lm_far, draws)


@study("contrast_offset", AbsorbedByContrast=(0, 0.35, 1.05, 1.4))
def contrast_offset() -> Measure:
    """n times lm_far's mean after time effects, at T = 20, from 2,500 draws. Its standard error is n/50."""
    results = {
        n: [
            statistics.lm_far(steps.filtered_rows(E - E.mean(axis=0), time_effects=True))
            for E in Errors(n, 20).each(2500)
        ]
        for n in (6, 12)
    }

    def measure() -> Figures:
        figures: Figures = {}
        for n, found in results.items():
            scores = [result.statistic for result in found]
            figures |= {f"n = {n}: n × mean": n * float(np.mean(scores)), f"n = {n}: size": rejections(scores)}
        return figures

    return measure


@study("common_slopes", SmallestCommonRegressorShare=(0.001, 0.05))
def common_slopes() -> Measure:
    """How far cd_filtered at 2,100 × 10 is from its value with the slopes refitted, by the regressor's common share."""
    distances = {
        share: distance_from(
            dict(SmallestCommonRegressorShare=0),
            cd_filtered,
            with_regressors(Errors(2100, 10, spread=1).each(15), 1, share, own=False),
        )
        for share in (0.003, 0.03)
    }
    return lambda: {f"share {share}": measure()["root mean square distance"] for share, measure in distances.items()}


def weighting(null: Errors, factor: Errors, count: int) -> Measure:
    designs = {"volatile": null.draws(count), "factor": factor.draws(count)}

    def measure() -> Figures:
        figures: Figures = {}
        for name, draws in designs.items():
            found = [steps.filtered_rows(E) for E in draws]
            scores = [statistics.lm_far(rows).statistic for rows in found]
            figures[f"{name}: weighted"] = percent([rows.weighted for rows in found])
            figures[f"{name}: mean"] = float(np.mean(scores))
            figures[f"{name}: rejected"] = rejections(scores)
        return figures

    return measure


@study("weights", VolatilityLevel=(0.0001, 0.05, 0.5))
def volatility_level() -> Measure:
    """lm_far at 100 × 9 on persistent errors, under mild volatility and under a factor, from 500 draws."""
    return weighting(Errors(100, 9, (0.6, 1), shocks=0.6), Errors(100, 9, (0.6, 1), loadings=(-0.8, 0.8)), 500)


@study("factor_noise", VolatilityLevelBeyondFactor=(0.05, 1), FactorNoiseLevel=(1e-6, 0.5))
def factor_noise() -> Measure:
    """lm_far at 140 × 9 on persistent errors, under a volatile scale and under a factor, from 500 draws."""
    return weighting(Errors(140, 9, (0.6, 1), scale=0.6), Errors(140, 9, (0.6, 1), loadings=(-0.9, 0.9)), 500)
