"""What shared volatility and serial correlation together leave in lm_far, from exact covariances."""

from collections.abc import Iterator
from typing import Any

import numpy as np

BURN_IN = 30
DESIGNS = {
    "unequal AR and MA, volatile shocks": ((0, 0.9), (0.1, 0.35, 0.6), False),
    "persistent, volatile shocks": ((0.6, 1), (0,), False),
    "AR(0.7), volatile scale": ((0.7, 0.7), (0,), True),
    "persistent, volatile scale": ((0.6, 1), (0,), True),
}


def covariances(name: str, T: int, rng: np.random.Generator) -> Iterator[Any]:
    (low, high), averages, of_scale = DESIGNS[name]
    t = np.arange(T + BURN_IN)
    width, lag = np.exp(0.4 * np.sin(t / 4 + rng.uniform(0, 7)) + 0.25 * rng.normal(size=len(t))), t[:, None] - t
    for root in low + (high - low) * (np.arange(24) + 0.5) / 24:
        for theta in averages:
            response = np.where(lag >= 0, root ** abs(lag), 0) @ (np.eye(len(t)) + theta * np.eye(len(t), k=-1))
            response = width[:, None] * response if of_scale else response * width
            yield (response @ response.T)[-T:, -T:]


def mean_square(units: list[Any], operator: Any) -> Any:
    squares = [operator @ covariance @ operator.T for covariance in units]
    return np.mean([square / np.trace(square) for square in squares], axis=0)


def shifts(name: str, T: int, band: int, rng: np.random.Generator) -> tuple[float, float]:
    """lm_far's mean at 1,000 units: without the leak's shapes, and with them."""
    units, m = list(covariances(name, T, rng)), T - 1
    filters = [(np.eye(T, k=1) - root * np.eye(T))[:-1] for root in np.linspace(0, 1, 51)]
    F = min(filters, key=lambda F: float(abs(np.trace(mean_square(units, F - F.mean(axis=0)), 1) + 1 / m)))
    scale = np.ones(m)
    for _ in range(3):
        weights, constant = scale, scale / np.linalg.norm(scale)
        square = mean_square(units, (np.eye(m) - np.outer(constant, constant)) * weights @ F)
        scale = weights / np.sqrt(np.diag(square) / (1 - constant**2))
    t, s = np.tril_indices(m, -band - 1)
    variance, centring = weights**-2.0, np.eye(T) - 1 / T
    past, level = variance.copy(), np.diag(mean_square(units, centring))
    for k in range(1, m):
        past[k] = 0.7 * past[k - 1] + 0.3 * variance[k - 1]
    shapes = [
        shocks[s] * decay ** (t - s - band - 1) for shocks, decay in zip([variance] * 3 + [past], [0.6, 1, 0, 0.8])
    ]
    for root in 0.8, 0.95, 0.5:
        memory, sigma = root ** abs(np.arange(T)[:, None] - np.arange(T)), np.ones(T)
        for _ in range(8):
            sigma *= np.sqrt(level / np.diag(centring @ (memory * np.outer(sigma, sigma)) @ centring))
        shapes.append((F @ (memory * np.outer(sigma, sigma)) @ F.T)[t, s])

    def shift(further: list[Any]) -> float:
        design = (
            np.column_stack([np.eye(m)[t - s], np.eye(m)[t] + np.eye(m)[s], *further])
            * (weights[t] * weights[s])[:, None]
        )
        slopes, _, rank, _ = np.linalg.lstsq(design, square[t, s], rcond=1e-9)
        return float(1000 * ((square[t, s] - design @ slopes) ** 2).sum() * (m - 1) ** 2 / np.sqrt(2 * (len(t) - rank)))

    return shift([]), shift(shapes)


def study() -> None:
    rng = np.random.default_rng(1)
    for name in DESIGNS:
        for band in 1, 2, 4:
            before, after = np.mean([shifts(name, 20, band, rng) for _ in range(6)], axis=0)
            print(f"  {name}, band {band}: {before:.2f} becomes {after:.2f}; uncaught {after / (before - after):.3f}")
