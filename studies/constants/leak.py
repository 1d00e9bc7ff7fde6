"""What shared volatility and serial correlation together leave in lm_far, from exact covariances."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .experiment import Figures, Measure, study
from .panels import BURN_IN, widths
from .twins import statistics, steps, tuning

UNITS, PERIODS, PATHS = 1000, 20, 20
DESIGNS = {
    "ARMA, shocks": ((0, 0.9), (0.1, 0.35, 0.6), False),
    "persistent, shocks": ((0.6, 1), (0,), False),
    "AR(0.7), scale": ((0.7, 0.7), (0,), True),
    "persistent, scale": ((0.6, 1), (0,), True),
}


def covariances(name: str, rng: np.random.Generator) -> Iterator[Any]:
    (low, high), averages, of_scale = DESIGNS[name]
    t = np.arange(PERIODS + BURN_IN)
    width, lag = np.exp(widths(rng, len(t))), t[:, None] - t
    for root in low + (high - low) * (np.arange(12) + 0.5) / 12:
        for theta in averages:
            response = np.where(lag >= 0, root ** abs(lag), 0) @ (np.eye(len(t)) + theta * np.eye(len(t), k=-1))
            response = width[:, None] * response if of_scale else response * width
            yield (response @ response.T)[-PERIODS:, -PERIODS:]


class Population:
    """The mean of uu' over many units that share one path of volatility, with the root and weights that suit it."""

    def __init__(self, name: str, rng: np.random.Generator) -> None:
        self.units, T = np.array(list(covariances(name, rng))), PERIODS - 1
        filters = {root: (np.eye(PERIODS, k=1) - root * np.eye(PERIODS))[:-1] for root in np.linspace(0, 1, 51)}
        centred = {root: self.mean_square(F - F.mean(axis=0)) for root, F in filters.items()}
        self.root = min(centred, key=lambda root: float(abs(np.trace(centred[root], 1) + 1 / T)))
        self.plain_variances = PERIODS * np.diag(self.mean_square(np.eye(PERIODS) - 1 / PERIODS))
        following = np.ones(T)
        for _ in range(1 + tuning.MostWeightings):
            self.w, constant = following, following / np.linalg.norm(following)
            self.square = self.mean_square((np.eye(T) - np.outer(constant, constant)) * self.w @ filters[self.root])
            following = self.w / np.sqrt((T - 1) * np.diag(self.square) / (1 - constant**2))

    def mean_square(self, operator: Any) -> Any:
        squares = operator @ self.units @ operator.T
        return np.mean(squares / np.trace(squares, axis1=1, axis2=2)[:, None, None], axis=0)

    def shifts(self, band: int) -> Figures:
        """In standard deviations: what each kind of shape catches, and what is left."""
        times = np.arange(1, PERIODS)
        part, d = steps.far_part(self.square, times, self.w, band)
        part = part * np.sqrt(UNITS * (PERIODS - 2) ** 2 / np.sqrt(2 * d))
        shapes = statistics.volatility_shapes(times, self.w, self.root, band, np.arange(PERIODS), self.plain_variances)
        caught = dict(echo=0.0, scale=0.0)
        for kind, direction in statistics.orthonormal(statistics.directions(shapes, times, self.w, 1, band)):
            caught[kind] += (part @ direction) ** 2
        return caught | dict(left=part @ part - sum(caught.values()))

    def means(self) -> tuple[float, float]:
        """lm_far's mean at the band that it would choose, and the same less the doubt."""
        for band in 1, 2, 4, (PERIODS - 6) // 2:
            found = self.shifts(band)
            allowance = tuning.UncaughtLeakShare * (found["echo"] + found["scale"])
            if allowance <= tuning.ToleratedAllowance:
                break
        return found["left"] - allowance, found["left"] - allowance - tuning.UncaughtScaleShare * found["scale"]


def populations() -> dict[str, list[Population]]:
    rng = np.random.default_rng(1)
    return {name: [Population(name, rng) for _ in range(PATHS)] for name in DESIGNS}


@study(
    "leak_shapes",
    FadingEchoDecay=(0.3, 0.85),
    PastEchoDecay=(0.5, 0.95),
    NewestShockWeight=(0.1, 0.6),
    VolatileScaleRoots=([0.6, 0.8, 0.3], [0.9, 0.99, 0.7]),
)
def shapes() -> Measure:
    """The standard deviations of leak that get past the shapes at 1,000 × 20 with a band of 1, over 20 paths."""
    designs = populations()
    return lambda: {name: float(np.mean([one.shifts(1)["left"] for one in paths])) for name, paths in designs.items()}


@study("leak", UncaughtLeakShare=(0, 0.02, 0.15), UncaughtScaleShare=(0.2, 1))
def shares() -> Measure:
    """lm_far's mean at 1,000 × 20 over 20 paths; and for a volatile scale, its mean less the doubt."""
    designs = populations()

    def measure() -> Figures:
        figures: Figures = {}
        for name, paths in designs.items():
            figures[name], doubted = np.mean([one.means() for one in paths], axis=0)
            if name.endswith("scale"):
                figures[f"{name}, less the doubt"] = doubted
        return figures

    return measure
