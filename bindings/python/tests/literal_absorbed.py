"""Weights, effects and instruments with every dummy written out, as the textbooks have them."""

from typing import NamedTuple

import numpy as np
import pandas as pd


def panel(n=48, T=9, missing=0.15, seed=0):
    """Firms in industries and states. They move between plants, and d is endogenous."""
    rng = np.random.default_rng(seed)
    firm, year = np.repeat(np.arange(n), T), np.tile(np.arange(2001, 2001 + T), n)
    frame = pd.DataFrame({"firm": firm, "year": year, "industry": firm % 4, "state": [f"s{i // 6}" for i in firm]})
    moves = np.cumsum(rng.random(n * T) < 0.3)
    frame["plant"] = rng.integers(0, max(4, n // 5), n * T + n)[moves + firm]
    frame["size"] = rng.lognormal(size=n)[firm]
    frame["w"] = frame["size"] * rng.uniform(0.5, 2, n * T)
    for name in "x", "v", "z", "q", "age", "shock":
        frame[name] = rng.normal(size=n * T) + rng.normal(size=n)[firm]
    frame["d"] = frame.z + 0.5 * frame.q + 0.3 * frame.x + frame.shock + rng.normal(size=n * T)
    frame["y"] = 1 + frame.x - 0.5 * frame.d + frame.shock + rng.normal(size=T)[year - 2001] + rng.normal(size=n * T)
    return frame[rng.random(n * T) >= missing].sample(frac=1, random_state=seed)


def dummies(frame, effects):
    """An intercept if there are no effects."""
    columns = [] if effects else [np.ones((len(frame), 1))]
    for effect in effects:
        factors, _, slopes = effect.partition("[")
        groups = frame.groupby(factors.split("^")).ngroup().to_numpy()
        marks = np.eye(groups.max() + 1)[groups]
        columns += [] if slopes.startswith("[") else [marks]
        columns += [marks * frame[[name.strip()]].to_numpy() for name in slopes.strip("[]").split(",") if name]
    return np.hstack(columns)


class Solution(NamedTuple):
    """All but the residuals are on rows times the roots of their weights."""

    slopes: np.ndarray
    residuals: np.ndarray
    scaled: np.ndarray
    influence: np.ndarray
    """A row for each coefficient: its error is this times the errors."""
    maker: np.ndarray
    freedom: int


def solve(frame, x, effects=(), weights=None, d=(), z=(), y="y"):
    """With no effects, the first coefficient is the intercept."""
    root = np.sqrt(frame[[weights]].to_numpy()) if weights else np.ones((len(frame), 1))
    left, values, _ = np.linalg.svd(root * dummies(frame, effects), full_matrices=False)
    absorbed = left[:, values > 1e-11 * values[0]] if effects else root
    X = np.hstack([absorbed, root * frame[[*x, *d]].to_numpy()])
    Z = np.hstack([absorbed, root * frame[[*x, *z]].to_numpy()])
    fitted = Z @ np.linalg.pinv(Z, 1e-12) @ X
    influence = np.linalg.pinv(fitted)
    response = root[:, 0] * frame[y].to_numpy()
    scaled = response - X @ (influence @ response)
    shown = influence[absorbed.shape[1] if effects else 0 :]
    maker = np.eye(len(frame)) - fitted @ influence
    return Solution(shown @ response, scaled / root[:, 0], scaled, shown, maker, len(frame) - X.shape[1])


def formula(x, effects=(), d=(), z=()):
    parts = [" + ".join(x) or "1", " + ".join(effects), f"{' + '.join(d)} ~ {' + '.join(z)}" if d else ""]
    return "y ~ " + " | ".join(filter(None, parts))
