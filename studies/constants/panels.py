"""Seeded errors for the twins, as matrices of units by periods. They follow the `persistent` design's parts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .twins import steps

BURN_IN = 30


def widths(rng: np.random.Generator, periods: int) -> Any:
    """The logarithm of a path of volatility."""
    return 0.4 * np.sin(np.arange(periods) / 4 + rng.uniform(0, 7)) + 0.25 * rng.normal(size=periods)


@dataclass(frozen=True)
class Errors:
    """Each unit's AR is uniform on `roots`, its MA on (0, `ma`), and its loading on one factor on `loadings`.

    `shocks` and `scale` are the strengths of a shared path of volatility in either. `skew` is the degrees of freedom
    of χ² shocks and `tails` those of t shocks. `spread` is the deviation of the units' log scales.
    """

    n: int
    T: int
    roots: tuple[float, float] = (0, 0)
    ma: float = 0
    loadings: tuple[float, float] = (0, 0)
    shocks: float = 0
    scale: float = 0
    skew: float = 0
    tails: float = 0
    seasons: float = 0
    spread: float = 0.6

    def draw(self, rng: np.random.Generator) -> Any:
        length = self.T + (BURN_IN if any(self.roots) or self.ma else 0)
        E = self.innovations(rng, (length, self.n))
        E += rng.uniform(*self.loadings, self.n) * rng.normal(size=(length, 1))
        path = widths(rng, length)[:, None]
        E *= np.exp(self.shocks * path)
        E[1:] += rng.uniform(0, self.ma, self.n) * E[:-1]
        roots = rng.uniform(*self.roots, self.n)
        for t in range(1, length):
            E[t] += roots * E[t - 1]
        E = E * np.exp(self.scale * path) + self.seasons * rng.normal(size=(4, self.n))[np.arange(length) % 4]
        return (E[-self.T :] * rng.lognormal(0, self.spread, self.n)).T

    def innovations(self, rng: np.random.Generator, shape: tuple[int, int]) -> Any:
        if self.skew:
            return (rng.chisquare(self.skew, shape) - self.skew) / np.sqrt(2 * self.skew)
        if self.tails:
            return rng.standard_t(self.tails, shape) * np.sqrt(1 - 2 / self.tails)
        return rng.normal(size=shape)

    def each(self, count: int) -> Iterator[Any]:
        rng = np.random.default_rng(1)
        return (self.draw(rng) for _ in range(count))

    def draws(self, count: int) -> list[Any]:
        return list(self.each(count))

    def rows(self, count: int) -> list[Any]:
        """The filtered rows, with our constants."""
        return [steps.filtered_rows(E) for E in self.each(count)]


def with_regressors(draws: Iterable[Any], count: int, common: float, own: bool) -> list[tuple[Any, Any]]:
    """Residuals, and their regressors: random walks that share this much of their variance."""
    rng, found = np.random.default_rng(2), []
    for E in draws:
        shocks = np.sqrt(1 - common) * rng.normal(size=(count, *E.shape))
        X = steps.centre((shocks + np.sqrt(common) * rng.normal(size=(count, 1, E.shape[1]))).cumsum(axis=2))
        if own:
            found.append((steps.plain_rows(E, X).U, X))
        else:
            slopes = np.linalg.solve(np.tensordot(X, X, ([1, 2], [1, 2])), np.tensordot(X, E, 2))
            found.append((E - np.tensordot(slopes, X, 1), X))
    return found
