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
    """Unless an effect has intercepts, the first coefficient is the intercept."""
    root = np.sqrt(frame[[weights]].to_numpy()) if weights else np.ones((len(frame), 1))
    left, values, _ = np.linalg.svd(root * dummies(frame, effects), full_matrices=False)
    absorbed = left[:, values > 1e-11 * values[0]] if effects else root
    if effects and all("[[" in effect for effect in effects):
        frame, x = frame.assign(one=1.0), ["one", *x]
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


def members(frame, name):
    return pd.get_dummies(frame[name]).to_numpy(float).T


def clustered(solution, clusters):
    totals = clusters @ (solution.influence * solution.scaled).T
    return totals.T @ totals


def reach(solution, probes, term):
    """The bias and the degrees of freedom of Σ(probe·e)², if the errors are white."""
    gram = probes @ solution.maker @ probes.T
    return np.trace(gram) / (solution.influence[term] ** 2).sum(), np.trace(gram) ** 2 / (gram**2).sum()


def cr2_probes(solution, clusters, term):
    probes = clusters * solution.influence[term]
    for probe, rows in zip(probes, clusters > 0):
        values, vectors = np.linalg.eigh(solution.maker[np.ix_(rows, rows)])
        probe[rows] = vectors * np.where(values > 1e-9, abs(values) ** -0.5, 0) @ vectors.T @ probe[rows]
    return probes


def variances(solution, weights):
    """Each row's 1 + κw, as docs/definitions-intervals.md has it."""
    relative = weights / weights.mean()
    binned = pd.Series(relative).groupby(np.floor(np.log2(relative))).transform("mean").to_numpy()

    def deviance(kappa):
        v = 1 + kappa * binned
        return np.log(v).sum() + len(v) * np.log((solution.scaled**2 / v).sum())

    return 1 + min([0, *2 ** (np.arange(-24, 25) / 2)], key=deviance) * relative


def corrected(solution, clusters, term, v):
    """The variance and the degrees of freedom of auto's clustered estimate, when no cluster is hidden."""
    probes = clusters * solution.influence[term]
    white, gram = (probes**2).sum(1), probes @ solution.maker @ probes.T
    wholes = probes**2 @ v
    wholes *= white.sum() / wholes.sum()
    others = np.sqrt((white.sum() - wholes) / (white.sum() - white))
    shown = gram * wholes / white**2 @ gram + (gram - gram / white @ gram) * np.outer(others, others)
    scales = np.sqrt(wholes / np.diag(shown))
    freedom = wholes.sum() ** 2 / ((shown * np.outer(scales, scales)) ** 2).sum()
    return ((scales * (probes @ solution.scaled)) ** 2).sum(), min(freedom, len(clusters) - 1)
