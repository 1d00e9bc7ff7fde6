"""cd_filtered and lm_far as docs/definitions.md defines them, with every step for shared volatility.

They take the filtered rows of literal_rows.py. Beyond 256 units the sample differs from the library's.
"""

import dataclasses

import numpy as np

from literal_rows import far_part, far_regression
from literal_tuning import tuning
from literal_verdict import PairedSum, bartlett, paired_sum


def modelled(rows, V, power):
    """Σv²v² times a power of Bartlett's factor, if the model has any weight."""
    if rows.n >= tuning.ModelledUnits:
        return None
    return V**2 @ V.T**2 * bartlett(np.where(rows.seen, rows.U, np.nan), rows.mean_length) ** power


def unit_length(vector):
    return vector / np.linalg.norm(vector)


def skew_correction(rows):
    """What steps 1 to 4 of cd_filtered take from S."""
    total = rows.U.sum(axis=0)
    bias = (3 * np.diag(rows.G) * total / rows.present - (rows.U * rows.U * rows.U).sum(axis=0)) / 2
    constant = rows.w * rows.D
    bias, even = (vector - constant * (vector @ rows.w) / (constant @ rows.w) for vector in (bias, rows.D))
    if bias @ bias <= tuning.NoticeableSkewShift * rows.n * np.sqrt(2 / rows.mean_length):
        return 0.0
    corrected = total - np.clip(total @ bias / (bias @ bias), 0, tuning.LargestSkewCorrection) * bias
    if rows.weighted:
        even, size = unit_length(even - even @ bias / (bias @ bias) * bias), np.linalg.norm(bias)
        corrected -= np.clip(corrected @ even, -size, size) * even
    return (total @ total - corrected @ corrected) / 2


def cd_filtered(rows):
    model = modelled(rows, rows.U * (rows.mean_length / (rows.mean_length - 1)) ** 0.25, 1)
    overlap = (rows.present @ rows.present - rows.present.sum()) / rows.present.sum() / (len(rows.U) - 1)
    most = tuning.LargeCorrelation * overlap * rows.n * (rows.n - 1) / 2
    taken = min((1 + tuning.UncaughtSkewShare) * skew_correction(rows), most)
    return paired_sum(rows.U, model).statistic(rows.lost - taken)


def volatile_scale(decay, variances):
    """τ."""
    T = len(variances)
    memory, centring = decay ** abs(np.arange(T)[:, None] - np.arange(T)), np.eye(T) - 1 / T
    tau = np.ones(T)
    for _ in range(tuning.ScaleRounds):
        tau = tau * np.sqrt(variances / np.diag(centring @ (np.outer(tau, tau) * memory) @ centring))
    return tau


def volatility_shapes(times, w, root, band, plain_times, plain_variances):
    """The seven, in order, each as its kind and a matrix whose cell (t, s) counts for t > s."""
    distance, past = times[:, None] - times, 1 / w**2
    for t in range(1, len(w)):
        past[t] = (1 - tuning.NewestShockWeight) * past[t - 1] + tuning.NewestShockWeight / w[t - 1] ** 2

    def echo(decay, shocks):
        return "echo", float(decay) ** (distance - band - 1).clip(0) * shocks

    def scale(decay):
        tau, places = volatile_scale(decay, plain_variances), np.searchsorted(plain_times, times)
        now, before = tau[places], root * tau[places - 1]
        return "scale", decay ** (distance - 1).clip(0) * np.outer(decay * now - before, now - decay * before)

    first, *others = tuning.VolatileScaleRoots
    return [
        echo(tuning.FadingEchoDecay, 1 / w**2),
        echo(1, 1 / w**2),
        scale(first),
        echo(0, 1 / w**2),
        echo(tuning.PastEchoDecay, past),
        *map(scale, others),
    ]


def memory_shapes(rows):
    R, weights = np.eye(rows.T) - rows.H / np.sqrt(np.outer(rows.D, rows.D)), np.outer(rows.w, rows.w)
    lags = abs(np.arange(rows.T)[:, None] - np.arange(rows.T))
    memories = (np.where(lags > 0, weights * float(decay) ** (lags - 1).clip(0), 0) for decay in tuning.FarDecays)
    return [("memory", R @ K @ R / weights) for K in memories]


def directions(shapes, times, w, D, band):
    if not shapes:
        return []
    parts, d = far_part(np.outer(w * D, w * D) * np.array([shape for _, shape in shapes]), times, w, band)
    count = max(0, min(d - 2, max(tuning.FewestShapes, d // tuning.DimensionsPerShape)))
    return [(kind, part) for (kind, _), part in zip(shapes[:count], parts)]


def orthonormal(listed):
    """Each direction made orthogonal to those before it; one that they span is passed over."""
    found = []
    for kind, direction in listed:
        rest = direction
        for _, earlier in found:
            rest = rest - (rest @ earlier) * earlier
        if rest @ rest > 1e-20 + 1e-10 * (direction @ direction):
            found.append((kind, unit_length(rest)))
    return found


def far_parts(matrices, seen, times, w, band):
    """Each unit's, over its own periods, in the cells of the whole window."""
    if seen.all():
        return far_part(matrices, times, w, band)[0]
    parts = np.zeros_like(matrices)
    for part, matrix, own in zip(parts, matrices, map(np.flatnonzero, seen)):
        if len(own) >= 4:
            t, s, _ = far_regression(tuple(times[own]), tuple(w[own]), band)
            part[own[t], own[s]] = far_part(matrix[np.ix_(own, own)], times[own], w[own], band)[0]
    t, s, _ = far_regression(tuple(times), tuple(w), band)
    return parts[:, t, s]


def window_vectors(rows, window, band, lists, caught):
    """The v of one window. Adds to `caught` what each kind of direction catches."""
    U, seen, times, w = rows.U[:, window], rows.seen[:, window], rows.times[window], rows.w[window]
    V, listed = far_parts(U[:, :, None] * U[:, None, :], seen, times, w, band), []
    if rows.q:
        Q = rows.Q[:, window]
        bases = far_parts(Q @ Q.transpose(0, 2, 1) / rows.m[:, None, None], seen, times, w, band)
        V, listed = V + bases, [("memory", bases.sum(axis=0))]
    for shapes in lists:
        inside = [(kind, shape[window, window]) for kind, shape in shapes]
        listed += directions(inside, times, w, rows.D[window] / rows.n, band)
    for kind, direction in orthonormal(listed):
        along = V @ direction
        caught[kind] += (along.sum() ** 2 - along @ along) / 2
        V = V - np.outer(along, direction)
    return V


@dataclasses.dataclass
class FarLm:
    sum: PairedSum
    band: int
    caught: dict
    pivot_share: float

    @property
    def allowance(self):
        return tuning.UncaughtLeakShare * max(0, self.caught["echo"] + self.caught["scale"]) / self.sum.deviation

    @property
    def shift(self):
        return self.allowance - tuning.AbsorbedByContrast * self.pivot_share

    @property
    def statistic(self):
        return self.sum.statistic(shift=self.shift)

    @property
    def warned(self):
        doubt = tuning.UncaughtScaleShare * self.caught["scale"] / self.sum.deviation
        without = self.sum.statistic(shift=self.shift + doubt)
        return self.statistic > 1 and doubt > tuning.SmallestScaleDoubt and without < tuning.StatisticBeyondDoubt


def lm_far_at(rows, band, windows):
    lists, plain = [memory_shapes(rows)] if rows.q and rows.T <= 128 else [], rows.plain
    if rows.weighted:
        variances = (np.diag(plain.G) + tuning.PeriodVariancePrior) / (plain.C + tuning.PeriodVariancePrior)
        lists.append(volatility_shapes(rows.times, rows.w, rows.root, band, plain.times, variances))
    edges, caught = np.arange(windows + 1) * rows.T // windows, dict(memory=0, echo=0, scale=0)
    V = np.hstack([window_vectors(rows, slice(a, b), band, lists, caught) for a, b in zip(edges, edges[1:])])

    length = rows.mean_length / windows
    lags = max(2, length - 1 - band)
    cells = lags * (lags + 1) / 2
    left = max(1, cells - lags - length + 1) / cells
    term_skewness = np.sqrt(8 * left / windows) * max(0, 1 - tuning.FarSkewnessLoss / length)
    model = modelled(rows, V / left**0.25, 2)
    return FarLm(paired_sum(V, model, term_skewness), band, caught, rows.fitted / rows.N)


def lm_far(rows):
    windows = -(-rows.T // 128)
    widest = (min(rows.lengths.max(), rows.T // windows) - 5) // 2
    found = lm_far_at(rows, min(widest, 1) if rows.root and rows.weighted else 0, windows)
    while found.allowance > tuning.ToleratedAllowance and found.band < widest:
        found = lm_far_at(rows, min(widest, max(1, 2 * found.band)), windows)
    return found
