"""Every statistic, the slow way: dummies, n × n matrices and loops, as the docs define it."""

import itertools

import numpy as np
import pandas as pd
from scipy import optimize, stats

from literal_tuning import tuning


def regress(y, X):
    slopes = np.linalg.lstsq(X, y, rcond=None)[0]
    return y - X @ slopes, slopes, np.linalg.matrix_rank(X)


def design(frame, unit=False, time=False):
    effects = [pd.get_dummies(frame.iloc[:, k]).to_numpy(float) for k, wanted in enumerate([unit, time]) if wanted]
    return np.column_stack([frame.iloc[:, 3:].to_numpy(float), np.ones(len(frame)), *effects])


def residuals(frame, model):
    y = frame.iloc[:, 2].to_numpy(float)
    if model != "heterogeneous":
        return regress(y, design(frame, model != "pooled", model == "twoways"))[0]
    e = np.empty(len(frame))
    for rows in frame.groupby(frame.columns[0]).indices.values():
        e[rows] = regress(y[rows], design(frame.iloc[rows]))[0]
    return e


def correlations(E, pairs=None):
    found = []
    for i, j in itertools.combinations(range(len(E)), 2) if pairs is None else pairs:
        both = ~np.isnan(E[i] + E[j])
        a, b = E[i][both], E[j][both]
        if len(a) >= 2 and a.max() - a.min() > 1e-12 and b.max() - b.min() > 1e-12:
            a, b = a - a.sum() / len(a), b - b.sum() / len(b)
            found.append((a @ b / np.sqrt((a @ a) * (b @ b)), len(a)))
    return np.array(found).T


def pair_tests(E, pairs=None):
    rho, overlap = correlations(E, pairs)
    scaled = (overlap * rho**2 - 1).sum() / np.sqrt(2 * len(rho))
    longest = (~np.isnan(E)).sum(axis=1).max()
    return dict(
        lm=(overlap * rho**2).sum(),
        lm_scaled=scaled,
        lm_bc=scaled - len(E) / (2 * (longest - 1)),
        cd=(np.sqrt(overlap) * rho).sum() / np.sqrt(len(rho)),
        rho=rho.mean(),
        abs_rho=abs(rho).mean(),
    )


def balanced_tests(E, k):
    n, T = E.shape
    R, c, d, m, M = np.corrcoef(E), n / T, n / (T - 1), T - 1, n * (n - 1) / 2
    upper = np.triu_indices(n, 1)
    two, four, mean = np.trace(R @ R), np.trace(np.linalg.matrix_power(R, 4)), n * (1 + c) + c**2 - c
    kappa = 3 * T * (T - k + 2) / ((T + 2) * (T - k))
    rmt = (
        4 * c * (1 + 2 * c) * (c + 2)
        - 4 * (kappa - 1) * c * (1 + c) ** 2
        + (kappa - 3) * c * (c - 4) ** 2 * (c + 1) ** 2
    )
    mean4 = n * (1 + 6 * d + 6 * d**2 + d**3) - 6 * c * (1 + c) ** 2 - 2 * c**2
    variance4 = 8 * c**4 + 96 * c**3 * (1 + c) ** 2 + 16 * c**2 * (3 * c**2 + 8 * c + 3) ** 2
    S = np.cov(E)
    ranks = np.corrcoef(stats.rankdata(E, axis=1))[upper]

    def others(i, j):
        return (R[i].sum() - 1 - R[i, j]) / (n - 2)

    gamma = np.mean(
        [(R[i, j] - others(i, j)) * (R[i, j] - others(j, i)) for i, j in itertools.permutations(range(n), 2)]
    )
    return dict(
        schott=((R[upper] ** 2).sum() - M / m) / np.sqrt(2 * M * (m - 1) / (m**2 * (m + 2))),
        lm_e=(two - mean) / (2 * c),
        lm_rmt=(two - mean) / np.sqrt(rmt),
        rlm=(two - n - n**2 / m + c) / (2 * c),
        pet=(four - mean4) / np.sqrt(variance4),
        john=(T * (n * np.trace(S @ S) / np.trace(S) ** 2 - 1) - n) / 2 - 0.5 - n / (2 * m),
        friedman=m * ((n - 1) * ranks.mean() + 1),
        frees=n * ((ranks**2).mean() - 1 / m),
        cd_serial=R[upper].sum() / np.sqrt(M * gamma),
    )


def ju(E):
    """The paper's sums over two, three and four distinct periods."""
    n, T = E.shape
    G = E.T @ E

    def mean(order, term):
        return np.mean([term(*periods) for periods in itertools.permutations(range(T), order)])

    first = np.trace(G) / T - mean(2, lambda s, t: G[s, t])
    second = (
        mean(2, lambda s, t: G[s, t] ** 2)
        - 2 * mean(3, lambda s, t, u: G[s, t] * G[t, u])
        + mean(4, lambda s, t, u, v: G[s, t] * G[u, v])
    )
    return T / 2 * (n * second / first**2 - 1)


def time_effects(frame, names):
    """Of these columns, by period, from a regression on dummies for the periods and the units."""
    periods, units = (pd.get_dummies(frame[key], dtype=float) for key in ("t", "i"))
    effects = regress(frame[names].to_numpy(), np.hstack([periods, units]))[1]
    return pd.DataFrame(effects[: periods.shape[1]], periods.columns, names)


def cd_star(E, factors):
    n, T = E.shape
    E = E - E.mean(axis=1, keepdims=True)
    loadings = np.sqrt(n) * np.linalg.svd(E)[0][:, :factors]
    rest = E - loadings @ loadings.T @ E / n
    sigma = rest.std(axis=1)
    theta = 1 - np.mean((1 - sigma * (loadings @ (loadings / sigma[:, None]).mean(axis=0))) ** 2)
    cd = np.sqrt(2 * T / (n * (n - 1))) * np.corrcoef(rest)[np.triu_indices(n, 1)].sum()
    return (cd + theta * np.sqrt(T / 2)) / (1 - theta)


def cd_w(E, signs):
    E = E - np.nanmean(E, axis=1, keepdims=True)
    terms = np.concatenate([signs[i] * E[i] * signs[j] * E[j] for i, j in itertools.combinations(range(len(E)), 2)])
    return np.nansum(terms) / np.nanmean(E**2) / np.sqrt((~np.isnan(terms)).sum())


def lm_adj(frame):
    makers, rows = [], []
    for _, own in frame.groupby("i"):
        X = design(own)
        makers.append(np.eye(len(X)) - X @ np.linalg.pinv(X))
        rows.append(makers[-1] @ own.y.to_numpy())
    R, m, total = np.corrcoef(rows), X.shape[0] - X.shape[1], []
    for i, j in itertools.combinations(range(len(rows)), 2):
        product, w = makers[i] @ makers[j], 3 / (m + 2) ** 2
        a, b = np.trace(product), np.trace(product @ product)
        total.append((m * R[i, j] ** 2 - a / m) / np.sqrt(a**2 * (w - 1 / m**2) + 2 * b * w))
    return sum(total) / np.sqrt(len(total))


def split_rows(E, phi, X, cut, gap):
    """Each unit's two halves, quasi-differenced, refitted and standardised, with zeros in the gaps."""
    T, rows = E.shape[1], []
    for i, e in enumerate(E):
        seen = np.flatnonzero(~np.isnan(e))
        steps = np.diff(seen)
        columns = np.column_stack([e, np.ones(T), *(x[i] for x in X)])
        scale = np.sqrt([sum(phi ** (2 * k) for k in range(g)) for g in steps])
        filtered = (columns[seen[1:]] - (phi**steps)[:, None] * columns[seen[:-1]]) / scale[:, None]
        halves = []
        for start, end in (1, cut), (cut + gap, T):
            inside = (seen[1:] >= start) & (seen[1:] < end)
            if inside.sum() > 1 + len(X):
                half = np.zeros(T)
                half[seen[1:][inside]] = regress(filtered[inside, 0], filtered[inside, 1:])[0]
                halves.append(half[start:end] / np.linalg.norm(half))
        rows += [halves] if len(halves) == 2 else []
    return [np.array(side) for side in zip(*rows)]


def split_curves(length):
    """As columns, centred, from the cut outward."""
    decays = [decays for fewest, decays in tuning.SplitDecays if length >= fewest][-1]
    curves = np.array([decay ** np.arange(length, dtype=float) for decay in decays]).T
    return curves - curves.mean(axis=0)


def split_products(first, second):
    """The matrix of w between the units of two groups."""

    def projection(length, reverse):
        shapes = split_curves(length)[:: -1 if reverse else 1]
        return shapes @ np.linalg.pinv(shapes)

    (a, b), (c, d) = first, second
    return (a @ c.T) * (b @ d.T) - (a @ projection(a.shape[1], True) @ c.T) * (b @ projection(b.shape[1], False) @ d.T)


def split_cut(E):
    counts, gap = (~np.isnan(E)).sum(axis=0), int(E.shape[1] >= tuning.FewestPeriodsForSplitGap)
    return int(np.clip(1 + (2 * counts[1:].cumsum() <= counts[1:].sum()).sum(), 4, E.shape[1] - 3 - gap)), gap


def lm_split(E, phi, X=()):
    rows = split_rows(E, phi, X, *split_cut(E))
    n = len(rows[0])
    w = split_products(rows, rows)[np.triu_indices(n, 1)]
    z, d = w.sum() / np.linalg.norm(w), (n / (n - 2)) ** 2 / np.mean(w**2)
    return (np.cbrt(1 + z * np.sqrt(2 / d)) - 1 + 2 / (9 * d)) / np.sqrt(2 / (9 * d))


def lm_split_twoways(E, phi):
    """For a balanced panel."""
    groups, inflation, T = [], 1, E.shape[1]
    for part in E[0::2], E[1::2]:
        n, part = len(part), part - part.mean(axis=0)
        groups.append(split_rows(part, phi, (), *split_cut(E)))
        mean = part.var(axis=1, ddof=1).mean() * n / (n - 1)
        s2 = np.maximum(part.var(axis=1, ddof=1), mean / n)
        d = ((s2 - mean / n) / (1 - 2 / n) - mean / 2) / n
        rho = (d[:, None] + d) / np.sqrt(np.outer(s2, s2)) * (T - 3) / (T - 1)
        inflation *= 1 + (rho[~np.eye(n, dtype=bool)] ** 2).sum() / n
    w = split_products(*groups)
    return w.sum() / np.sqrt((w**2).sum() * inflation)


def effect_tests(frame):
    y, N = frame.y.to_numpy(), len(frame)
    fits = {key: regress(y, design(frame, *key)) for key in itertools.product([False, True], repeat=2)}

    def f(small, large):
        (e0, _, rank0), (e1, _, rank1) = fits[small], fits[large]
        return (e0 @ e0 - e1 @ e1) / (rank1 - rank0) / (e1 @ e1 / (N - rank1))

    e = pd.Series(fits[False, False][0])
    A, A2 = ((e.groupby(frame[key]).sum() ** 2).sum() / (e @ e) - 1 for key in "it")
    a, b = ((frame[key].value_counts() ** 2).sum() for key in "it")
    one, two = N * A / np.sqrt(2 * (a - N)), N * A2 / np.sqrt(2 * (b - N))
    previous = e.groupby(frame.i).shift()
    B = (e * previous).sum() / (e[previous.notna()] ** 2).sum()
    bsy = N * (A - 2 * B) / np.sqrt(2 * (a - 3 * N + 2 * frame.i.nunique()))
    none, unit, time, both = (False, False), (True, False), (False, True), (True, True)
    return dict(
        f_individual=f(time, both),
        f_time=f(unit, both),
        f_joint=f(none, both),
        f_individual_oneway=f(none, unit),
        f_time_oneway=f(none, time),
        honda_individual=one,
        honda_time=two,
        honda_joint=(one + two) / np.sqrt(2),
        bp_individual=one**2,
        bp_time=two**2,
        bp_joint=one**2 + two**2,
        ghm=max(one, 0) ** 2 + max(two, 0) ** 2,
        king_wu=(np.sqrt(a - N) * one + np.sqrt(b - N) * two) / np.sqrt(a + b - 2 * N),
        bsy=bsy**2,
        bsy_one_sided=bsy,
    )


def wu_li_tests(frame, weight):
    y, n, T, p = frame.y.to_numpy(), frame.i.nunique(), frame.t.nunique(), frame.shape[1] - 3

    def rss(*effects):
        return (regress(y, design(frame, *effects))[0] ** 2).sum()

    r = (y - frame.iloc[:, 3:].to_numpy() @ regress(y, design(frame, True, True))[1][:p]).reshape(n, T)
    s2, h = rss(True, True) / ((n - 1) * (T - 1)), np.sqrt(n * T * (T - 1) / 2)
    individual = h * (((r - r.mean(axis=0)) ** 2).sum() / (T * (n - 1) * s2) - 1)
    time = n * ((r.mean(axis=0) - r.mean()) ** 2).sum() / s2
    return dict(
        wu_li_individual=individual,
        wu_li_individual_star=h * (rss(False, True) / (T * (n - 1) * s2) - 1),
        wu_li_time=time,
        wu_li_time_star=(rss(True, False) - rss(True, True)) / s2,
        wu_li_joint=h * (r.var() / s2 - 1),
        wu_li_joint_star=h * (rss() / (n * T * s2) - 1),
        wu_li_weighted=weight * individual**2 + (1 - weight) * time,
        wu_li_bonferroni=min(stats.norm.sf(individual), stats.chi2.sf(time, T - 1)),
    )


def bcl_individual(frame):
    y, X, n, T = frame.y.to_numpy(), design(frame), frame.i.nunique(), frame.t.nunique()
    same_period = np.equal.outer(frame.t.to_numpy(), frame.t.to_numpy())

    def at(log_ratio):
        root = np.linalg.inv(np.linalg.cholesky(np.eye(n * T) + np.exp(log_ratio) * same_period))
        e, slopes, _ = regress(root @ y, root @ X)
        return n * T * np.log(e @ e) - 2 * np.log(np.diag(root)).sum(), (y - X @ slopes).reshape(n, T)

    start = min(np.arange(-25.0, 8), key=lambda value: at(value)[0])
    u = at(
        optimize.minimize_scalar(
            lambda value: at(value)[0], bounds=(start - 1, start + 1), method="bounded", options={"xatol": 1e-9}
        ).x
    )[1]
    v, w = ((u - u.mean(axis=0)) ** 2).sum() / (T * (n - 1)), n * (u.mean(axis=0) ** 2).sum() / T
    v, w = (v, w) if w > v else ((u**2).mean(),) * 2
    D = T / 2 * ((n * T * u.mean() ** 2 / w - 1) / w + (T * n * u.mean(axis=1).var() / ((n - 1) * v) - 1) * (n - 1) / v)
    return np.sqrt(2) * w * v * D / np.sqrt(T * (T - 1) * (v**2 + (n - 1) * w**2))


def moments(frame):
    """The error's three moments and the effect's, with an explicit Helmert matrix; and the variances' errors."""
    y, n, T, p = frame.y.to_numpy(), frame.i.nunique(), frame.t.nunique(), frame.shape[1] - 3
    r = (y - frame.iloc[:, 3:].to_numpy() @ regress(y, design(frame, True, True))[1][:p]).reshape(n, T)
    r = r - r.mean(axis=0)
    Q = np.array([np.r_[-np.ones(k), k, np.zeros(T - k - 1)] / np.sqrt(k * (k + 1)) for k in range(1, T)]).T
    c, total, q = r @ Q, r.sum(axis=1), n**2 - 3 * n + 3
    a1, a2 = (Q**3).sum() * (n**2 - 3 * n + 2) / n**2, (Q**4).sum() * (n - 1) * q / n**3
    each_u2 = (c**2).sum(axis=1) * n / ((n - 1) * (T - 1))
    each_m2 = total**2 * n / (T**2 * (n - 1)) - each_u2 / T
    u2, m2, u3 = each_u2.mean(), each_m2.mean(), (c**3).sum() / n / a1
    u4 = (c**4).sum() / n / a2 - (3 / a2 * (n - 1) ** 2 * (T - 1) / n**2 - 3) * u2**2
    m3 = (total**3).mean() / (T**3 * (n**2 - 3 * n + 2) / n**2) - u3 / T**2
    m4 = (
        (total**4).mean() / (T**4 * (n - 1) * q / n**3)
        - u4 / T**3
        - 6 / T * n * (n - 1) / q * u2 * m2
        - (3 * (2 * n - 3) + 3 * n * (n - 1) * (T - 1)) / (T**3 * q) * u2**2
        - 3 * (2 * n - 3) / q * m2**2
    )
    return [u2, u3, u4], [m2, m3, m4], [stats.sem(each_u2), stats.sem(each_m2)]
