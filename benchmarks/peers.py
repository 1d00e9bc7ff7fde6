"""The same methods in NumPy. Where there are several ways to write one, the benchmark times each."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
BLOCK_UNITS = 1024


def standardise(E: Array) -> Array:
    U: Array = E - E.mean(axis=1, keepdims=True)
    U *= (np.einsum("it,it->i", U, U) ** -0.5)[:, None]
    return U


def trace_tests(gram: Array, total: Array, n: int) -> list[float]:
    """cd, rlm and pet."""
    T = len(total)
    c, d, square = n / T, n / (T - 1), gram.T @ gram
    mean = n * (1 + 6 * d + 6 * d**2 + d**3) - 6 * c * (1 + c) ** 2 - 2 * c**2
    variance = 8 * c**4 + 96 * c**3 * (1 + c) ** 2 + 16 * c**2 * (3 * c**2 + 8 * c + 3) ** 2
    return [
        math.sqrt(T / (2 * n * (n - 1))) * (float(total @ total) - n),
        (float(np.trace(square)) - n - n * d + c) / (2 * c),
        (float(np.vdot(square, square)) - mean) / math.sqrt(variance),
    ]


def whole(E: Array) -> list[float]:
    U = standardise(E)
    return trace_tests(U.T @ U, U.sum(axis=0), len(E))


def blocked(E: Array, threads: int = 1) -> list[float]:
    """Cache-sized blocks, and centring applied once to the T × T result. That loses digits if the means are large."""
    T = E.shape[1]
    ones, centring = np.ones(T), np.eye(T) - 1 / T

    def sums(part: Array) -> Array:
        found, scaled = np.zeros((T + 1, T)), np.empty((BLOCK_UNITS, T))
        for first in range(0, len(part), BLOCK_UNITS):
            block = part[first : first + BLOCK_UNITS]
            weights = 1 / np.sqrt(np.einsum("it,it->i", block, block) - (block @ ones) ** 2 / T)
            W = np.multiply(block, weights[:, None], out=scaled[: len(block)])
            found[:T] += W.T @ W
            found[T] += weights @ block
        return found

    with ThreadPoolExecutor(threads) as pool:
        found = np.sum(list(pool.map(sums, np.array_split(E, threads))), axis=0)
    return trace_tests(centring @ found[:T] @ centring, centring @ found[T], len(E))


def lm_adj(frame: Any, n: int, T: int) -> list[float]:
    """Tiles of pairs, with C = Qi'Qj from one product for each tile. It takes the rows as sorted."""
    X = frame[["x1", "x2", "x3"]].to_numpy().reshape(n, T, 3)
    Q = np.linalg.qr(X - X.mean(axis=1, keepdims=True))[0]
    y = frame["y"].to_numpy().reshape(n, T)
    U = standardise(y - np.einsum("itk,ik->it", Q, np.einsum("itk,it->ik", Q, y)))
    m, tile, total = T - 4, 100, 0.0
    w = 3 / (m + 2) ** 2
    bases = [np.ascontiguousarray(Q[k : k + tile].transpose(2, 0, 1)).reshape(-1, T) for k in range(0, n, tile)]
    for i, left in enumerate(bases):
        for j, right in enumerate(bases[: i + 1]):
            C = (left @ right.T).reshape(3, tile, 3, tile)
            a, b = np.full((2, tile, tile), T - 7.0)
            for k in range(3):
                for other in range(k + 1):
                    entry = np.einsum("imj,imj->ij", C[k], C[other])
                    if k == other:
                        a += entry
                    b += (1 if k == other else 2) * entry * entry
            rho = U[i * tile : (i + 1) * tile] @ U[j * tile : (j + 1) * tile].T
            z = (m * rho * rho - a / m) / np.sqrt(a * a * (w - 1 / m**2) + 2 * w * b)
            total += float((np.tril(z, -1) if i == j else z).sum())
    return [total / math.sqrt(n * (n - 1) / 2)]


def cd_with_gaps(frame: Any) -> list[float]:
    """Tiles of pairs, each centred on its overlap by products with the masks."""
    values = frame[["y", "x1", "x2", "x3"]]
    swept = (values - values.groupby(frame.unit).transform("mean")).to_numpy()
    residuals = swept[:, 0] - swept[:, 1:] @ np.linalg.lstsq(swept[:, 1:], swept[:, 0], rcond=None)[0]
    E, M = np.zeros((2, frame.unit.max() + 1, frame.time.max() + 1))
    E[frame.unit, frame.time], M[frame.unit, frame.time] = residuals, 1
    tiles = [(E[k : k + 200], E[k : k + 200] ** 2, M[k : k + 200]) for k in range(0, len(E), 200)]
    total = pairs = 0.0
    for i, (x, xx, m) in enumerate(tiles):
        for j, (y, yy, w) in enumerate(tiles[: i + 1]):
            count, a, b = m @ w.T, x @ w.T, m @ y.T
            used = np.tril(count > 1, -1) if i == j else count > 1
            spread = (count * (xx @ w.T) - a * a) * (count * (m @ yy.T) - b * b)
            total += float(((count * (x @ y.T) - a * b)[used] * np.sqrt(count[used] / spread[used])).sum())
            pairs += float(used.sum())
    return [total / math.sqrt(pairs)]


def li_yao(n: int, T: int, draws: int) -> list[float]:
    """The null design with one regressor. The AR(1) filter is a matrix product, so no loop runs over periods."""
    rng = np.random.Generator(np.random.SFC64(1))
    lags = np.subtract.outer(np.arange(T), np.arange(T))
    ar = np.tril(0.6 ** abs(lags).astype(float))
    ar[:, 0] /= 0.8
    centred = np.ascontiguousarray((ar - ar.mean(axis=0)).T)
    rejected = np.zeros(3)
    for _ in range(draws):
        x = rng.standard_normal((n, T)) @ centred * np.sqrt(rng.chisquare(6, (n, 1)) / 6 / 0.64)
        y = 2 * x + rng.normal(1, 1, (n, 1)) + rng.standard_normal((n, T)) * np.sqrt(rng.chisquare(2, (n, 1)) / 2)
        cd, rlm, pet = whole(y - np.vdot(x, y) / np.vdot(x, x) * x)
        rejected += [rlm + n / (2 * T * (T - 1)) > 1.645, pet > 1.645, abs(cd) > 1.96]
    return list(rejected / draws)
