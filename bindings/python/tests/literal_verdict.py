"""The project's own tests as docs/definitions.md has them, with dummies and n × n matrices. E has NaN for gaps.

Here they leave out the steps for shared volatility, so they serve panels that have none.
literal_volatility.py has those.
"""

import dataclasses
import itertools

import numpy as np
from scipy import linalg, special, stats

from literal import regress
from literal_tuning import tuning


def quasi_difference(E, root):
    return E if root == 0 else E[:, 1:] - root * E[:, :-1]


def centre(Z):
    return Z - np.nanmean(Z, axis=1, keepdims=True)


def unit_rows(Z):
    return centre(Z) / np.sqrt(np.nansum(centre(Z) ** 2, axis=1, keepdims=True))


def neighbour_excess(E, root):
    """0 at the whitening root."""
    rows = [row[~np.isnan(row)] for row in unit_rows(quasi_difference(E, root))]
    return np.mean([row[1:] @ row[:-1] + 1 / len(row) for row in rows])


def weighted_slopes(Z, X):
    """The rows after two precision-weighted refits, and what the last takes from the sum of correlations."""
    Z, X, seen = centre(Z), np.array([centre(x) for x in X]), ~np.isnan(Z)
    for _ in range(tuning.SlopeRounds):
        scale = 1 / np.sqrt(np.nansum(Z**2, axis=1, keepdims=True))
        weight = scale * np.sqrt(seen.sum(axis=1, keepdims=True) - 1)
        design = (X * weight)[:, seen].T
        Z = Z - np.tensordot(regress((Z * weight)[seen], design)[1], X, 1)
    totals = np.nansum(X * scale, axis=1)
    leverage = np.trace(np.linalg.solve(design.T @ design, totals @ totals.T))
    return Z, (leverage - len(X) / (seen.sum() / len(Z) - 1)) / 2


def contrasts(Z):
    """For a balanced panel: the fixed point of the precision weights, then one Householder reflection."""
    Z, share = centre(Z), np.full(len(Z), 1 / len(Z))
    for _ in range(200):
        variance = ((Z - share @ Z) ** 2).sum(axis=1) / (Z.shape[1] - 1) / (1 - share)
        share = 1 / variance / (1 / variance).sum()
    pivot = share.argmax()
    normal = np.sqrt(share) + np.eye(len(Z))[pivot]
    reflection = np.eye(len(Z)) - 2 * np.outer(normal, normal) / (normal @ normal)
    return np.delete(reflection @ (Z / np.sqrt(variance)[:, None]), pivot, axis=0)


def far(square, band=0):
    """What is left of a T × T matrix, NaN where a period is missing, as one long vector."""
    T = len(square)
    t, s = np.tril_indices(T, -band - 1)
    seen, v = ~np.isnan(square[t, s]), np.zeros(len(t))
    dummies = np.hstack([np.eye(T)[t - s], np.eye(T)[t] + np.eye(T)[s]])
    v[seen] = regress(square[t, s][seen], dummies[seen])[0]
    return v


def bartlett(U, mean_length=None):
    """The n × n factors 1 + 2Σγγ."""
    seen, lags = ~np.isnan(U), range(1, min(tuning.MostMemoryLags, int(tuning.MemoryLagShare * U.shape[1])) + 1)
    length, U = seen.sum(axis=1), np.nan_to_num(U)
    counts = np.array([(seen[:, k:] & seen[:, :-k]).sum(axis=1) for k in lags])
    sums = np.array([(U[:, k:] * U[:, :-k]).sum(axis=1) for k in lags])
    gamma = np.where(counts > 0, (sums + counts / (length * (length - 1))) * np.sqrt(length / counts.clip(1)), 0).T
    noise = 1 / (mean_length or length.mean())
    gamma = gamma.mean(axis=0) + (1 - noise / gamma.var(axis=0, ddof=1)).clip(0) * (gamma - gamma.mean(axis=0))
    return np.maximum(tuning.SmallestPairInflation, 1 + 2 * (gamma @ gamma.T - len(lags) * noise / len(U)))


@dataclasses.dataclass
class PairedSum:
    total: float
    deviation: float
    skewness: float
    offset: float

    def statistic(self, added=0.0, shift=0.0):
        return deskew((self.total + added) / self.deviation + self.offset - shift, self.skewness)


def paired_sum(V, modelled=None, term_skewness=0.0, most=256):
    """The variance and the skewness come from the first `most` units."""
    n, sample = len(V), V[:most]
    size, W, weight = len(sample), sample @ sample.T, max(0, 1 - n / tuning.ModelledUnits)
    lengths, squares, total = np.diag(W).copy(), np.vdot(V, V), V.sum(axis=0)
    np.fill_diagonal(W, 0)
    observed, model = np.vdot(W, W) / 2, modelled[np.triu_indices(n, 1)] if weight else np.zeros(1)
    variance = weight * model.sum() + (1 - weight) * observed
    own = term_skewness * ((model**1.5).sum() / model.sum() ** 1.5 if weight else np.sqrt(2 / (n * (n - 1))))
    even = np.sqrt(16 * variance / (lengths.sum() ** 2 - lengths @ lengths)) * (n - 2) / np.sqrt(n * (n - 1))
    triangles = max(0, np.vdot(W @ W, W)) / observed**1.5
    if size < n:
        variance *= size / (size - 1) * (n - 1) / n * (squares / lengths.sum()) ** 2
        triangles *= np.sqrt(size * (size - 1)) / (size - 2)
    skewness = weight * even + (1 - weight) * triangles + (3 * weight - 2) * own
    return PairedSum((total @ total - squares) / 2, np.sqrt(variance), skewness, (1 - weight) * own / 2)


def judge(V, modelled=None, term_skewness=0.0, added=0.0):
    """From all pairs."""
    return paired_sum(V, modelled, term_skewness, most=len(V)).statistic(added)


def deskew(z, skewness):
    return 6 / skewness * (np.cbrt(1 + z * skewness / 2) - 1) + skewness / 6


def cd_filtered(U, added=0.0):
    V, length = np.nan_to_num(U), np.isfinite(U).sum() / len(U)
    return judge(V, V**2 @ V.T**2 * length / (length - 1) * bartlett(U), added=added)


def lm_far(U, bases=None, own=0, windows=1, seasons=()):
    """`bases` has QQ'/m for each unit with `own` regressors of its own. `seasons` are lags with a shape each."""
    squares, edges = U[:, :, None] * U[:, None, :], np.arange(windows + 1) * U.shape[1] // windows
    V = np.hstack([[far(square[a:b, a:b]) for square in squares] for a, b in zip(edges, edges[1:])])
    if bases is not None:
        seen, T = np.isfinite(U), U.shape[1]
        freedom, lags = seen.sum(axis=1) - 1 - own, abs(np.arange(T)[:, None] - np.arange(T))
        removed, weights = np.array([far(basis) for basis in bases]), seen.T @ (1 / freedom)
        projections = np.nansum(bases, axis=0) + seen.T / (freedom * seen.sum(axis=1)) @ seen
        M = np.eye(T) - projections / np.sqrt(np.outer(weights, weights))
        memories = [M @ np.where(lags, decay ** (lags - 1).clip(0), 0) @ M for decay in tuning.FarDecays]
        memories += [M @ (lags == season) @ M for season in seasons]
        directions = [removed.sum(axis=0), *(far(np.outer(weights, weights) * memory) for memory in memories)]
        basis = linalg.orth(np.transpose(directions), 1e-10)
        V = (V + removed) - (V + removed) @ basis @ basis.T
    length = np.isfinite(U).sum() / len(U) / windows
    left = 1 - 4 / length
    term_skewness = np.sqrt(8 * left / windows) * (1 - tuning.FarSkewnessLoss / length)
    return judge(V, V**2 @ V.T**2 / left * bartlett(U) ** 2, term_skewness)


def rank_tail(r, T, inflation=1):
    freedom = max(2, (T - 1 - tuning.RankCrowding * r**2) / max(1, inflation))
    return max(stats.beta.sf(r**2, 0.5, (freedom - 1) / 2), 2 / special.factorial(T))


def max_filtered(U):
    """For a balanced panel: the size of the correlation, and its p-value."""
    n, T = U.shape
    R, inflation = np.corrcoef(stats.norm.ppf((stats.rankdata(U, axis=1) - 0.375) / (T + 0.25))), bartlett(U)
    pairs = sorted(itertools.combinations(range(n), 2), key=lambda pair: -abs(R[pair]))[:5]
    tails = [rank_tail(R[at], T, inflation[at]) for at in pairs]
    return abs(R[pairs[np.argmin(tails)]]), 1 - (1 - min(tails)) ** (n * (n - 1) / 2)


def clean_statistic(statistic, n, T, pet=False):
    """What stands in for lm_far on a clean panel, from schott's statistic or pet's."""
    pairs = np.sqrt(16 / (n * (n - 1))) * max(0, 1 - tuning.SquareSkewnessLoss / (T - 1))
    skewness = pairs + 4 * (n - 2) / (n * np.sqrt(T * (T - 1)))
    return deskew(statistic * (T - 1) / T, tuning.PetSkewness * skewness) if pet else deskew(statistic, skewness)


def individual_robust(E):
    """From the residuals after time effects alone."""
    D = np.diff(E, axis=1)
    products = np.nansum(D[:, 1:] * D[:, :-1], axis=1)
    squares = np.nansum(D[:, 1:] ** 2 + D[:, :-1] ** 2, axis=1) / 2
    ratio = products.sum() / squares.sum()
    root = 1 + 2 * ratio
    root_variance = 4 * ((products - ratio * squares) ** 2).sum() / squares.sum() ** 2 * len(E) / (len(E) - 1)
    total = variance = third = slope = 0
    for row in E[:, 1:] - root * E[:, :-1]:
        z = row[~np.isnan(row)]
        m, c = len(z), z - z.mean()
        total += sum(a * b for a, b in itertools.permutations(z, 2)) / m
        own = 2 * sum((a * b) ** 2 for a, b in itertools.permutations(c, 2)) / (m * (m + 1) - 3 * (m - 1))
        variance, third = variance + own, third + own * np.sqrt(8 * own) * (m - 2) / m
        slope += c @ c / (m - 1) * 2 / m * sum((m - k) * root ** (k - 1) for k in range(1, m))
    variance += slope**2 * root_variance
    return deskew(total / np.sqrt(variance), third / variance**1.5)
