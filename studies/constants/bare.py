"""The thresholds at which bare residuals are taken to show what their fit removed."""

from typing import Any

import numpy as np
from scipy import special

from .experiment import Figures, Measure, percent, study
from .panels import Errors
from .twins import steps, sums, tuning


def after_period_means(E: Any) -> Any:
    """The residuals of CCE with no regressor."""
    means = np.array([np.ones(E.shape[1]), E.mean(axis=0)])
    return E - E @ np.linalg.pinv(means) @ means


def totals(E: Any) -> tuple[float, float]:
    """The squared totals of the plain rows, as a share of chance's; and the lower tail of the residuals' own."""
    plain, centred = steps.plain_rows(E), steps.centre(E)
    lags = np.array([np.trace(plain.G, k) for k in range(1, min(13, plain.T))]) / plain.n
    freedom = (plain.T - 1) / (1 + 2 * lags @ lags)
    ratio = (centred.sum(axis=0) ** 2).sum() / (centred**2).sum()
    return (plain.U.sum(axis=0) ** 2).sum() / plain.n, special.chdtr(freedom, freedom * ratio)


@study("removed_terms", SmallTotalsLevel=(1e-6, 0.01), LargestSmallTotals=(0.4, 1.2))
def small_totals() -> Measure:
    """How often the totals are too small at 30 × 30 on persistent errors, from 500 draws."""
    draws, rng = Errors(30, 30, (0.6, 1)).draws(500), np.random.default_rng(2)
    noisy = (after_period_means(E) + 0.3 * E * rng.normal(size=(30, 1)) for E in draws)
    designs = {"nothing removed": draws, "CCE": map(after_period_means, draws), "something like CCE": noisy}
    found = {name: np.array([totals(E) for E in panels]).T for name, panels in designs.items()}
    return lambda: {
        name: percent((share <= tuning.LargestSmallTotals) & (p < tuning.SmallTotalsLevel))
        for name, (share, p) in found.items()
    }


@study("removed_terms", VanishedEigenvalue=(1e-11, 1e-5), FewestUnitsToInferFit=(3, 16))
def lost_rank() -> Measure:
    """How often positive weights seem to cancel the rows, at the fewest units and T = 20, from 1,000 draws."""

    def cancels(E: Any) -> bool:
        U = sums.unit_rows(E)
        values, vectors = np.linalg.eigh(U @ U.T)
        return (values < tuning.VanishedEigenvalue).sum() == 1 and bool((vectors[:, 0] * vectors[:, 0].sum() > 0).all())

    def with_five_digits(E: Any) -> Any:
        step = 10 ** (np.floor(np.log10(abs(E))) - 4)
        return np.round(E / step) * step

    def measure() -> Figures:
        draws = Errors(tuning.FewestUnitsToInferFit, 20, (0.6, 1)).draws(1000)
        swept = [with_five_digits(E - np.average(E, axis=0, weights=1 / E.var(axis=1))) for E in draws]
        designs = {"nothing removed": draws, "weighted time effects, five digits": swept}
        return {name: percent([cancels(E) for E in panels]) for name, panels in designs.items()}

    return measure
