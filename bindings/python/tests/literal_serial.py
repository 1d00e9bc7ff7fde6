"""The tests of serial correlation and of the variances that allow for a fit's own terms, written out slowly.

Each takes a frame with the columns i, t and y, sorted by unit and period.
"""

import numpy as np
import pandas as pd
from scipy import optimize, stats


def annihilator(columns):
    return np.eye(len(columns)) - columns @ np.linalg.pinv(columns)


def dummies(frame, *keys):
    return np.column_stack([pd.get_dummies(frame[key]).to_numpy(float) for key in keys])


def with_intercept(rows, terms):
    return np.column_stack([np.ones(len(rows)), rows[terms]])


def unbiased_products(e, own):
    """The products of what the columns `own` leave of e, less their mean under the variances that fit the squares."""
    m = annihilator(own)
    e = m @ e
    variances = np.linalg.lstsq(m * m, e * e, rcond=1e-11)[0]
    return np.outer(e, e) - m @ np.diag(variances) @ m


def born_breitung_lm(frame):
    sums = []
    for _, rows in frame.groupby("i"):
        e, linked = (rows.e - rows.e.mean()).to_numpy(), np.diff(rows.t) == 1
        if len(e) > 2 and linked.any():
            sums.append(np.sum((e[1:] * e[:-1] + e[:-1] ** 2 / (len(e) - 1))[linked]))
    return np.sum(sums) / np.sqrt(np.sum(np.square(sums)) - np.sum(sums) ** 2 / len(sums))


def serial_adjusted(frame, terms):
    by_period = frame.t.nunique() >= 6
    if not by_period and not terms:
        frame = frame.assign(e=annihilator(dummies(frame, "i", "t")) @ frame.e)
    cells = []
    for unit, rows in frame.groupby("i"):
        own, length = with_intercept(rows, terms), len(rows)
        freedom = length - np.linalg.matrix_rank(own)
        spare = freedom * (freedom + 1) / 2 - length
        if spare > 0:
            products, t = unbiased_products(rows.e.to_numpy(), own), rows.t.to_numpy()
            share = spare / (length * (length - 1) / 2)
            linked = np.flatnonzero(np.diff(t) == 1) + 1
            cells += [(t[k] if by_period else unit, products[k, k - 1], share) for k in linked]
    totals = pd.DataFrame(cells, columns=["cluster", "product", "share"]).groupby("cluster").sum()
    weights, total = totals["share"] / totals["share"].sum(), totals["product"].sum()
    return total / np.sqrt(((totals["product"] - weights * total) ** 2 / (1 - weights)).sum())


def serial_dynamic(frame, lag, others):
    effects = dummies(frame, "i", "t")
    sweep = annihilator(np.column_stack([effects, frame[others]]))
    slopes = np.linalg.lstsq(np.column_stack([frame[[lag, *others]], effects]), frame.y, rcond=None)[0]
    index = pd.Series(frame[others].to_numpy() @ slopes[1 : 1 + len(others)], frame.index)
    instrument = sweep @ index.groupby(frame.i).shift().fillna(index)
    y, w = sweep @ frame.y, sweep @ frame[lag]
    units = [rows for rows in frame.groupby("i").indices.values() if len(rows) >= 4]
    t = frame.t.to_numpy()
    keys = pd.factorize(t if frame.t.nunique() >= 15 else frame.i)[0]

    def totals(coefficient):
        e, sums = y - coefficient * w, np.zeros((keys.max() + 1, 3))
        for rows in units:
            products = unbiased_products(e[rows], np.ones((len(rows), 1)))
            lagged = [(products * (np.subtract.outer(t[rows], t[rows]) == k)).sum(1) for k in (1, 2)]
            np.add.at(sums, keys[rows], np.column_stack([*lagged, instrument[rows] * e[rows]]))
        return sums[sums.any(axis=1), : 3 if others else 2]

    def wald(coefficient):
        sums = totals(coefficient)
        centred = sums - sums.mean(0)
        return sums.sum(0) @ np.linalg.solve(centred.T @ centred, sums.sum(0))

    reach = 2 * np.linalg.norm(y - slopes[0] * w) / np.linalg.norm(w)
    grid = slopes[0] + np.linspace(-reach, reach, 41)
    best = int(np.argmin([wald(coefficient) for coefficient in grid]))
    bounds = grid[max(0, best - 1)], grid[min(40, best + 1)]
    least = optimize.minimize_scalar(wald, bounds=bounds, method="bounded", options=dict(xatol=1e-8)).fun
    clusters, moments = totals(0.0).shape
    return least * (clusters - moments + 1) / ((moments - 1) * clusters)


def blocks(changes, units, terms):
    count = max(2, min(changes // (terms + 6), 1 + 100 // units))
    length = (changes - (2 if changes >= count * (terms + 4) else 1) * (count - 1)) // count
    return [range(first, first + length) for first in np.arange(count) * (changes - length) // (count - 1)]


def changes_in_blocks(frame, terms):
    """A row for each change that is used, with its block, or -1 if it lies between two."""
    found, units = [], frame.i.nunique()
    for unit, rows in frame.groupby("i"):
        e, t = rows.e.to_numpy(), rows.t.to_numpy()
        ends = np.flatnonzero(np.diff(t) == 1) + 1
        ranges = blocks(len(ends), units, len(terms))
        if not terms:
            block_of = {k: block for block, ks in enumerate(ranges) for k in ks}
            found += [(unit, t[row], block_of.get(k, -1), e[row] - e[row - 1]) for k, row in enumerate(ends)]
            continue
        for block, ks in enumerate(ranges):
            first, end = ends[ks[0]] - 1, ends[ks[-1]] + 1
            steps = np.diff(annihilator(with_intercept(rows[first:end], terms)), axis=0)
            for row in ends[ks]:
                step = steps[row - first - 1]
                if step @ step / 2 > 0.05:
                    found.append((unit, t[row], block, step @ e[first:end] / np.sqrt(step @ step / 2)))
    return pd.DataFrame(found, columns=["i", "t", "block", "change"])


def variance_blocks(frame, terms):
    """The p-value across the units."""
    if terms:
        frame = frame.assign(e=frame.e - frame.groupby("t").e.transform("mean"))
    changes = changes_in_blocks(frame, terms)
    sizes = (changes.change - (0 if terms else changes.groupby("t").change.transform("mean"))).abs()
    sizes /= sizes + sizes.groupby(changes.t).transform("mean")
    sizes -= sizes.groupby(changes.t).transform("mean")
    grouped = sizes[changes.block >= 0].groupby([changes.i, changes.block])
    units = [own for _, own in (grouped.sum() / np.sqrt(grouped.size())).groupby("i") if len(own) > 1]
    ratio = sum(own.sum() ** 2 / len(own) for own in units) / sum(own.var() for own in units)
    n = len(units)
    return stats.f.sf(ratio, n - 1, (n - 1) * n / sum(1 / (len(own) - 1) for own in units))
