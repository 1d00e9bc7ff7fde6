"""The constants of lm_far's directions and of its warning."""

from typing import Any

from .experiment import Measure, percent, size_and_power, study
from .panels import Errors, with_regressors
from .twins import statistics, steps


def lm_far(rows: Any) -> float:
    return float(statistics.lm_far(rows).statistic)


def volatile(n: int, T: int, loading: float, count: int) -> Measure:
    nulls = {
        "ARMA, shocks": Errors(n, T, (0, 0.9), ma=0.7, shocks=1).rows(count),
        "AR(0.7), scale": Errors(n, T, (0.7, 0.7), scale=1).rows(count),
    }
    others = {"factor": Errors(n, T, (0.6, 1), shocks=1, loadings=(-loading, loading)).rows(count)}
    return lambda: size_and_power(lm_far, nulls, others)


@study("leak_allowance", ToleratedAllowance=(0.02, 0.5), DimensionsPerShape=(2, 8))
def band() -> Measure:
    """lm_far at 250 × 14 on volatile errors, from 200 draws."""
    return volatile(250, 14, 0.5, 200)


@study("leak_allowance", FewestShapes=(1, 5), PeriodVariancePrior=(0.01, 5))
def few_shapes() -> Measure:
    """lm_far at 140 × 9 on volatile errors, from 400 draws."""
    return volatile(140, 9, 0.9, 400)


@study("leak_allowance", SmallestScaleDoubt=(0.3, 3), StatisticBeyondDoubt=(1, 4))
def doubt() -> Measure:
    """How often lm_far rejects with no warning at 250 × 14, on persistent errors, from 120 draws."""
    designs = {
        "volatile scale: size": Errors(250, 14, (0.6, 1), scale=1),
        "factor, volatile shocks: power": Errors(250, 14, (0.6, 1), shocks=1, loadings=(-0.7, 0.7)),
    }
    results = {name: [statistics.lm_far(rows) for rows in errors.rows(120)] for name, errors in designs.items()}
    return lambda: {
        name: percent([far.statistic > 1.645 and not far.warned for far in found]) for name, found in results.items()
    }


@study("far_decays", FarDecays=([], [0.8], [0.5, -0.3, 0.8, 0.2, -0.8], [0.9, 0.3, 0.99, 0.7, -0.2]))
def decays() -> Measure:
    """lm_far with two trending regressors for each unit, from 60 draws of 1,500 × 14, and for power 200 of 100 × 14."""

    def rows(errors: Errors, count: int) -> list[Any]:
        return [steps.filtered_rows(E, own=X) for E, X in with_regressors(errors.each(count), 2, 0.5, own=True)]

    nulls = {
        "ARMA": rows(Errors(1500, 14, (0, 0.9), ma=0.7), 60),
        "seasons": rows(Errors(1500, 14, seasons=0.7), 60),
    }
    others = {"factor": rows(Errors(100, 14, (0.6, 1), loadings=(-0.65, 0.65)), 200)}
    return lambda: size_and_power(lm_far, nulls, others)
