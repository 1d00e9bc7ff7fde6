"""The constants of the statistics' laws under the null."""

import functools
from typing import Any

import numpy as np
from scipy import optimize, stats

import panelnative as pn

from .experiment import Figures, Measure, percent, rejections, size_and_power, study
from .far import lm_far
from .panels import Errors
from .twins import statistics, sums, tuning


@study("blend", ModelledUnits=(5, 20, 150))
def blend() -> Measure:
    """lm_far at T = 20 on t(6) errors, from 400 draws for size and 200 for power."""
    nulls = {f"n = {n}": Errors(n, 20, tails=6).rows(400) for n in (8, 30)}
    others = {f"n = {n}": Errors(n, 20, tails=6, loadings=(-size, size)).rows(200) for n, size in ((8, 1.1), (30, 0.6))}
    return lambda: size_and_power(lm_far, nulls, others)


@study("term_skewness", FarSkewnessLoss=(0, 8))
def far_skewness() -> Measure:
    """lm_far's size at 4 × 12 on white errors, from 2,000 draws."""
    draws = Errors(4, 12).rows(2000)

    def measure() -> Figures:
        scores = [lm_far(rows) for rows in draws]
        return {f"at {level:.0%}": rejections(scores, level) for level in (0.05, 0.01)}

    return measure


def clean_sizes(id: str, shapes: list[tuple[int, int]], reps: int) -> Measure:
    runs = {(n, T): pn.simulate("custom", n=n, T=T, k=1, tests=[id], reps=reps).statistics[id] for n, T in shapes}
    return lambda: {
        f"{n} × {T} at {level:.1%}": rejections(sums.clean_statistic(run, n, T, id == "pet"), level)
        for (n, T), run in runs.items()
        for level in (0.025, 0.005)
    }


@study("term_skewness", SquareSkewnessLoss=(0, 2, 8))
def square_skewness() -> Measure:
    """The size of schott as combined corrects it, from 40,000 draws."""
    return clean_sizes("schott", [(4, 10), (6, 20)], 40_000)


@study("pet", PetSkewness=(1, 2, 3, 4))
def pet() -> Measure:
    """The size of pet as combined corrects it, from 10,000 draws."""
    return clean_sizes("pet", [(40, 40), (100, 50)], 10_000)


def skewed() -> Measure:
    errors = functools.partial(Errors, 200, 20, (0.5, 0.5), shocks=1.5)
    nulls = {f"χ²({df})": errors(skew=df).rows(400) for df in (5, 1)}
    others = {"χ²(5), common shock": errors(skew=5, loadings=(0, 0.15)).rows(400)}
    return lambda: size_and_power(statistics.cd_filtered, nulls, others)


@study("skew_correction", NoticeableSkewShift=(0.02, 0.5), LargestSkewCorrection=(1, 4))
def skew_correction() -> Measure:
    """cd_filtered at 200 × 20 on skewed, volatile AR(0.5) errors, from 400 draws."""
    return skewed()


@study("skew", UncaughtSkewShare=(0, 1))
def skew() -> Measure:
    """cd_filtered at 200 × 20 on skewed, volatile AR(0.5) errors, from 400 draws."""
    return skewed()


@study("pair_memory", SmallestPairInflation=(0.1, 1), MemoryLagShare=(0.25, 0.9), MostMemoryLags=(8, 128))
def pair_memory() -> Measure:
    """cd_filtered on 6 units with seasons of their own, from 400 draws."""
    nulls = {f"T = {T}": Errors(6, T, seasons=1).rows(400) for T in (20, 100)}
    others = {"T = 20, no seasons": Errors(6, 20, loadings=(0, 0.8)).rows(400)}
    return lambda: size_and_power(statistics.cd_filtered, nulls, others)


def normal_scores(ranks: Any) -> Any:
    scores = stats.norm.ppf((np.arange(ranks.shape[-1]) + 0.625) / (ranks.shape[-1] + 0.25))
    return (scores / np.linalg.norm(scores))[ranks]


@functools.cache
def chance_correlations(T: int) -> Any:
    """Between the normal scores of two million pairs of independent series."""
    scores = normal_scores(np.random.default_rng(1).random((2, 1414, T)).argsort(axis=2))
    return abs(scores[0] @ scores[1].T)


def tail_ratios(correlations: Any, T: int) -> Figures:
    """How many times too often a pair's p-value is under a level."""
    figures: Figures = {}
    for level in 1e-3, 1e-4, 1e-5:
        reachable = sums.rank_tail(1, T) < level
        critical = optimize.brentq(lambda r: sums.rank_tail(r, T) - level, 0, 1) if reachable else np.inf
        figures[f"at {level:g}"] = percent(correlations > critical) / 100 / level
    return figures


@study("ranks", RankCrowding=(0, 2))
def ranks() -> Measure:
    """How many times too often a pair of 14 periods is significant in max_filtered."""
    return lambda: tail_ratios(chance_correlations(14), 14)


@study("short_ranks", ShortestRankOverlap=(7, 9, 16))
def shortest_overlap() -> Measure:
    """How many times too often a pair with the shortest overlap allowed is significant in max_filtered."""
    return lambda: tail_ratios(chance_correlations(tuning.ShortestRankOverlap), tuning.ShortestRankOverlap)


@study("short_ranks", LargestTiedShare=(0.1, 0.5, 0.75))
def ties() -> Measure:
    """The same for 20 periods with as many ties as are allowed, if ties take their ranks in the order of time."""

    def measure() -> Figures:
        values = np.random.default_rng(1).random((2, 1414, 20))
        tied = values.argsort(axis=2).argsort(axis=2) <= 20 * tuning.LargestTiedShare
        scores = normal_scores(np.where(tied, 0, values).argsort(axis=2, kind="stable").argsort(axis=2))
        return tail_ratios(abs(scores[0] @ scores[1].T), 20)

    return measure


@study("effects")
def effects() -> Measure:
    """For individual_robust's cautious root: the least exponent at which a mixture of roots shows no effect."""

    def exponent(low: float, high: float, T: int) -> float:
        roots, lags = np.linspace(low, high, 200), abs(np.arange(T)[:, None] - np.arange(T))
        mean_root = 1 - ((1 - roots) / (1 + roots)).sum() / (1 / (1 + roots)).sum()
        covariance = np.mean([root**lags / (1 - root**2) for root in roots], axis=0)
        for power in np.arange(1, 6, 0.1):
            F = (np.eye(T, k=1) - (1 - (1 - mean_root) ** power) * np.eye(T))[:-1]
            if np.tril(F @ covariance @ F.T, -1).sum() <= 0:
                return float(power)
        return np.inf

    mixtures = (0, 0.5), (0, 0.9), (0.3, 0.9), (0.6, 0.99)
    return lambda: {f"U{roots}, T = {T}": exponent(*roots, T) for roots in mixtures for T in (6, 10, 30)}
