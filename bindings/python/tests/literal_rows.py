"""The plain and the filtered rows of docs/definitions.md, and their measures, under that page's names.

E has a row for each unit, with NaN for gaps. X is a sequence of such matrices, one for each regressor.
"""

import dataclasses
import functools

import numpy as np
from scipy import special

from literal_tuning import tuning


@functools.lru_cache(maxsize=64)
def far_regression(times, weights, band):
    """The cells beyond the band, and an orthonormal basis of their dummies."""
    times, weights = np.array(times), np.array(weights)
    t, s = np.nonzero(times[:, None] - times > band)
    lags, periods = np.minimum(times[t] - times[s], 255), np.eye(len(times))
    dummies = np.hstack([lags[:, None] == np.unique(lags), periods[t] + periods[s]])
    design = (weights[t] * weights[s])[:, None] * dummies
    if not len(t):
        return t, s, design
    squares, directions = np.linalg.eigh(design.T @ design)
    spanned = squares > 1e-11 * squares[-1]
    return t, s, design @ (directions[:, spanned] / np.sqrt(squares[spanned]))


def far_part(matrices, times, weights, band):
    """Of one matrix or a stack of them: the residuals in the cells beyond the band, and their dimension."""
    t, s, basis = far_regression(tuple(times), tuple(weights), band)
    cells = matrices[..., t, s]
    return cells - cells @ basis @ basis.T, len(t) - basis.shape[1]


def centre(Z):
    seen = ~np.isnan(Z)
    return Z - np.where(seen, Z, 0).sum(axis=-1, keepdims=True) / seen.sum(axis=-1, keepdims=True)


def filled(Z):
    return np.where(np.isnan(Z), 0, Z)


def variances(Z):
    return (filled(Z) ** 2).sum(axis=1) / ((~np.isnan(Z)).sum(axis=1) - 1)


class Rows:
    """Step 4's rows for given weights. `plain` is None for the plain rows themselves."""

    def __init__(self, Z, own, times, w, pivots=(), plain=None, root=0.0, lost=0.0, fitted=None):
        self.times, self.w, self.pivots, self.plain, self.root, self.lost = times, w, pivots, plain, root, lost
        self.fitted = len(pivots) if fitted is None else fitted
        present = ~np.isnan(Z)
        self.N, self.T, self.q = len(Z), len(times), len(own)
        self.present, self.mean_length = present.sum(axis=0), present.sum() / len(Z)
        used = present.sum(axis=1) - 1 - self.q >= 2
        used[list(pivots)] = False

        self.seen, self.n = present[used], used.sum()
        self.lengths = self.seen.sum(axis=1)
        self.m = self.lengths - 1 - self.q
        columns = np.stack([self.seen * w, *(filled(x[used]) * w for x in own)], axis=2)
        self.Q = np.linalg.qr(columns)[0] if self.q else columns / np.linalg.norm(columns, axis=1, keepdims=True)
        weighted = filled(Z[used]) * w
        residuals = weighted - np.einsum("itk,ik->it", self.Q, np.einsum("itk,it->ik", self.Q, weighted))
        self.U = self.seen * residuals / np.linalg.norm(residuals, axis=1, keepdims=True)

        self.G, self.H = self.U.T @ self.U, self.removed(slice(None))
        self.D = self.seen.T @ (1 / self.m)
        self.C = self.D - np.diag(self.H)
        self.freedom = max(1, self.mean_length - 1 - self.q)

    @property
    def weighted(self):
        return bool((self.w != 1).any())

    def removed(self, columns):
        """ΣQQ'/m over some of the basis."""
        Q = self.Q[:, :, columns] / np.sqrt(self.m)[:, None, None]
        return np.tensordot(Q, Q, ([0, 2], [0, 2]))

    @functools.cached_property
    def fourth_powers(self):
        return ((self.U * self.U) ** 2).sum()

    @property
    def nu(self):
        even = (1 / self.lengths).sum() if self.plain else self.freedom / self.mean_length * (1 / self.m).sum()
        return (self.fourth_powers - even) / self.n

    @property
    def X(self):
        return ((np.diag(self.G) - self.C) ** 2 / self.C).sum() / self.nu

    @property
    def dispersion(self):
        return self.nu * (self.X - self.T + 1) / self.C.sum()

    def A(self, lag):
        return ((self.seen[:, lag:] & self.seen[:, :-lag]).sum(axis=1) / (self.m * self.lengths)).sum()

    @property
    def autocorrelation(self):
        links = self.freedom * self.A(1)
        raw = np.trace(self.G, 1) / links
        return float(np.clip(raw + (1 + raw) * np.trace(self.H, 1) / links, -1, 1))

    def factor(self):
        """Λ and d, or None if no factor is allowed for."""
        if self.plain and self.T > 128:
            return None
        width = min(self.T, 128)
        middle = slice((self.T - width) // 2, (self.T - width) // 2 + width)
        part, d = far_part((self.G + self.H)[middle, middle], self.times[middle], np.ones(width), 0)
        fourths = self.n * self.nu + self.n / self.mean_length if self.plain else self.fourth_powers
        cell = (self.n - fourths) / (self.T * (self.T - 1)) * self.mean_length / max(1, self.mean_length - 2)
        energy = part @ part / cell
        return (energy / d, d) if d > 0 and special.chdtrc(d, energy) < tuning.FactorNoiseLevel else None

    def volatility_pvalue(self, factor):
        divisor = 1 + 6 * (1 - 1 / factor[0]) ** 2 if factor else 1
        return pvalue(self.X / divisor, (self.T - 1) / divisor, factor)


def pvalue(statistic, freedom, factor):
    if factor is None:
        return special.chdtrc(freedom, statistic)
    return special.fdtrc(freedom, factor[1], statistic / factor[0] / freedom)


def plain_rows(E, own=()):
    times = np.flatnonzero((~np.isnan(E)).any(axis=0))
    own = [np.where(np.isnan(E), np.nan, x)[:, times] for x in own]
    return Rows(E[:, times], own, times, np.ones(len(times)))


def neighbours(E):
    """The function of the root that the filter sets to 0."""
    changes = E[:, 1:] - E[:, :-1]
    order = np.argsort(np.isnan(changes), axis=1, kind="stable")
    seen = np.take_along_axis(~np.isnan(changes), order, 1)
    now, before = (
        filled(centre(np.where(seen, np.take_along_axis(part, order, 1), np.nan))) for part in (E[:, 1:], E[:, :-1])
    )

    def excess(root):
        z = now - root * before
        return np.mean((z[:, 1:] * z[:, :-1]).sum(axis=1) / (z * z).sum(axis=1) + 1 / seen.sum(axis=1))

    return excess


def whitening_root(E, root):
    excess = neighbours(E)
    for _ in range(tuning.RootSteps):
        here = excess(root)
        slope = min((excess(root + 0.01) - here) / 0.01, tuning.FlattestRootSlope)
        root = min(1, max(tuning.LowestRoot, root - here / slope))
    return root


def refit_slopes(Z, X):
    """Step 2: the rows, and `lost`."""
    X, large, length = filled(np.array(X)), len(Z) > 2000, (~np.isnan(Z)).sum() / len(Z)
    if large:
        means = (X / np.linalg.norm(X, axis=2, keepdims=True)).mean(axis=1)
        if (means**2).sum(axis=1).max() <= tuning.SmallestCommonRegressorShare:
            return Z, 0.0
    for _ in range(1 if large else tuning.SlopeRounds):
        weighted = X / variances(Z)[:, None]
        totals = (X / np.linalg.norm(filled(Z), axis=1, keepdims=True)).sum(axis=1)
        products = np.tensordot(weighted, X, ([1, 2], [1, 2]))
        Z = Z - np.tensordot(np.linalg.solve(products, np.tensordot(weighted, filled(Z), 2)), X, 1)
    return Z, (np.trace(np.linalg.solve(products, totals @ totals.T)) - len(X) / (length - 1)) / 2


def reflection(Y, a):
    """Householder's, column by column."""
    leaders = abs(a).argmax(axis=0), np.arange(a.shape[1])
    length = np.linalg.norm(a, axis=0)
    shift = ((a * Y).sum(axis=0) + np.sign(a[leaders]) * length * Y[leaders]) / (length**2 + length * abs(a[leaders]))
    return Y - a * shift


def reflect(Y, a):
    """The rows without the direction a, and its pivot."""
    seen, pivot = ~np.isnan(Y), abs(a).argmax()
    reflected = centre(np.where(seen, reflection(filled(Y), seen * a), np.nan))
    reflected[abs(seen * a).argmax(axis=0), np.arange(Y.shape[1])] = 0
    reflected[pivot] = Y[pivot]
    return centre(reflected), pivot


def without_means(Z):
    """The rows without their precision-weighted period means, and each one's σ."""
    seen, variance = ~np.isnan(Z), variances(Z)
    for _ in range(tuning.MostContrastRounds):
        totals = seen.T @ (1 / variance)
        means, share = filled(Z).T @ (1 / variance) / totals, 1 / variance / totals.max()
        Z = centre(Z - means)
        kept = variances(Z)
        variance = np.where(share < 0.5, kept / (1 - share.clip(max=0.5)), kept + 1 / totals.max())
        if np.mean(means**2 * totals) < tuning.SettledTimeEffects:
            break
    return Z, np.sqrt(variance)[:, None]


def contrasts(Z, on_means):
    """Step 3: the rows, and the pivots. `on_means` is for residuals that may come from a regression on period means."""
    Z, sigma = without_means(Z)
    Y, pivot = reflect(Z / sigma, 1 / sigma)
    if not on_means:
        return Y, [pivot]
    second = reflection(sigma, 1 / sigma)
    second[pivot] = 0
    Y, other = reflect(Y, second)
    return Y, [pivot, other]


def group_contrasts(Z, groupings):
    """The rows, the pivots, and the groups of three or more. Each grouping has a label for each row."""
    Z, pivots, fitted = Z.copy(), [], 0
    for labels in groupings:
        free = ~np.isin(np.arange(len(Z)), pivots)
        for label in np.unique(labels[free]):
            members = np.flatnonzero(free & (labels == label))
            cells, pivot = np.ix_(members, np.flatnonzero(~np.isnan(Z[members]).all(axis=0))), 0
            if len(members) > 1:
                rows, sigma = without_means(Z[cells])
                Y, pivot = reflect(rows / sigma, 1 / sigma)
                Z[cells] = Y * sigma
            pivots.append(members[pivot])
            fitted += len(members) > 2
    return Z, pivots, fitted


def filtered_rows(E, common=(), own=(), time_effects=False, on_means=False, root=None, groupings=()):
    """`common` are regressors with common slopes, and `own` those that each unit was fitted on."""
    plain = plain_rows(E, own)
    start = plain.autocorrelation if root is None else root
    lagged = ~np.isnan(E[:, 1:] - E[:, :-1])
    units = lagged.sum(axis=1) >= 3
    filters = abs(start) >= tuning.SmallestFilteredRoot and 2 * lagged[units].sum() > plain.seen.sum()
    if filters:
        rho = whitening_root(E[units], start) if root is None else root
        times = 1 + np.flatnonzero(lagged[units].any(axis=0))
    else:
        rho, units, times = 0.0, (~np.isnan(E)).sum(axis=1) >= 3, plain.times

    def step_1(x):
        x = np.where(np.isnan(E), np.nan, x)[units]
        return centre(x[:, times] - rho * x[:, times - 1] if filters else x[:, times])

    Z, pivots, lost = step_1(E), [], 0.0
    fitted = None
    if groupings:
        Z, pivots, fitted = group_contrasts(Z, [labels[units] for labels in groupings])
    elif time_effects:
        Z, pivots = contrasts(Z, on_means)
    elif len(common):
        Z, lost = refit_slopes(Z, [step_1(x) for x in common])

    rows_for = functools.partial(
        Rows, Z, [step_1(x) for x in own], times, pivots=pivots, plain=plain, root=rho, lost=lost, fitted=fitted
    )
    rows = rows_for(np.ones(len(times)))
    for update in range(tuning.MostWeightings):
        if rows.volatility_pvalue(None) >= tuning.VolatilityLevel:
            break
        if update == 0 and rows.volatility_pvalue(rows.factor()) >= tuning.VolatilityLevelBeyondFactor:
            break
        prior = rows.nu / rows.dispersion
        rows = rows_for(rows.w * np.sqrt((rows.C + prior) / (np.diag(rows.G) + prior)))

    if root is None and filters and rows.q:
        hidden = np.trace(rows.G + rows.H, 1) / rows.n * rows.mean_length / (rows.mean_length - 2 - rows.q)
        if tuning.SmallestRootUpdate < hidden < 1:
            return filtered_rows(E, common, own, time_effects, on_means, min(1, rho + hidden), groupings)
    return rows


@dataclasses.dataclass
class Check:
    excess: float
    p: float


def checks(plain):
    """For serial correlation and for shared volatility."""
    lags = [k for k in range(1, min(13, plain.T)) if plain.A(k) > 0]
    squares = np.array([np.trace(plain.G + plain.H, k) ** 2 / plain.A(k) for k in lags])

    def serial(factor):
        return min(1, 2 * min(pvalue(squares[0], 1, factor), pvalue(squares.sum(), len(lags), factor)))

    def judged(p):
        return p(None) if p(None) > 0.1 else p(plain.factor())

    excess = 2 * max(squares.sum() - len(lags), squares[0] - 1) / (plain.n * plain.freedom)
    return Check(excess, judged(serial)), Check(plain.dispersion, judged(plain.volatility_pvalue))


def is_clean(serial, volatility, n):
    """For a balanced panel with common slopes and no time effects."""
    levels = (serial, tuning.CleanPanelLevel), (volatility, tuning.CleanPanelLevel / 2)
    return not any(
        check.p < level and check.excess * np.sqrt(n * (n - 1) / 4) > tuning.CleanPanelShift for check, level in levels
    )
