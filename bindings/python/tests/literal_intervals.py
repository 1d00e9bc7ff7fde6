"""The covariances of docs/estimates.md, with every dummy written out and the residual maker as a matrix."""

import numpy as np
import pandas as pd


class Regression:
    """Least squares of y on these terms and on dummies for these effects, or else an intercept, which is first."""

    def __init__(self, frame, terms, effects):
        self.frame = frame
        dummies = [pd.get_dummies(frame[name]).to_numpy(float) for name in effects]
        columns = np.column_stack([*([] if effects else [np.ones(len(frame))]), frame[terms], *dummies])
        inverse = np.linalg.pinv(columns, 1e-10)
        self.weights = inverse[: len(terms) + (not effects)]
        self.M = np.eye(len(frame)) - columns @ inverse
        self.e = self.M @ frame.y.to_numpy()

    def members(self, name):
        return pd.get_dummies(self.frame[name]).to_numpy(float).T

    def reach(self, probes, term, kernel=None):
        """The bias and the degrees of freedom of h'Wh, with h = probes·e, if the errors are white."""
        gram = probes @ self.M @ probes.T
        gram = gram if kernel is None else kernel @ gram
        return np.trace(gram) / (self.weights[term] ** 2).sum(), np.trace(gram) ** 2 / (gram * gram.T).sum()

    def clustered(self, name, term):
        return self.members(name) * self.weights[term]

    def corrected(self, name, term):
        probes = self.clustered(name, term)
        return probes * np.sqrt((probes**2).sum(1) / (probes @ self.M * probes).sum(1))[:, None]

    def cr2(self, name, term):
        probes = self.clustered(name, term)
        for probe, rows in zip(probes, self.members(name) > 0):
            values, vectors = np.linalg.eigh(self.M[np.ix_(rows, rows)])
            probe[rows] = vectors * np.where(values > 1e-9, values, np.inf) ** -0.5 @ vectors.T @ probe[rows]
        return probes

    def cosines(self, term, count):
        periods = self.frame.t.nunique()
        waves = np.cos(np.pi * np.outer(np.arange(1, count + 1), np.arange(periods) + 0.5) / periods)
        return np.sqrt(2 / count) * waves @ self.clustered("t", term)

    def borrowed(self, term):
        """The variance and its degrees of freedom when unit 0 is hidden, in a model with unit effects."""
        own, *others = self.members("i")
        by_period = self.members("t")
        profile = by_period @ (own * self.weights[term])
        totals, shown, noise, roughness = [], [], [], []
        for rows in others:
            probe = rows * (profile @ by_period)
            probe -= rows * probe.sum() / rows.sum()
            overlap = (probe**2).sum() / (profile**2).sum()
            if overlap >= 0.5:
                totals.append(probe @ self.e / overlap)
                shown.append(probe @ self.M @ probe / (probe**2).sum())
                noise.append((rows @ self.e**2 - (probe @ self.e) ** 2 / (probe @ probe)) / rows.sum())
                roughness.append(np.mean(np.diff(self.e[rows > 0]) ** 2))
        e = self.e[own > 0]
        noisier = max(1, np.mean(e**2) / np.mean(noise), np.mean(np.diff(e) ** 2) / np.mean(roughness))
        variance = noisier * np.square(totals).sum() / min(sum(shown), len(totals) - 1)
        visible, hidden = self.corrected("i", term)[1:], (profile**2).sum()
        gram = visible @ self.M @ visible.T
        freedom = (np.trace(gram) + hidden) ** 2 / (np.linalg.norm(gram) + hidden / np.sqrt(len(totals) - 1)) ** 2
        return variance + ((visible @ self.e) ** 2).sum(), min(freedom, len(others))

    def dependence_products(self, term, name="i"):
        """The products of the clusters' vectors in the test of dependence, for at most 64 periods and 128 clusters."""
        i, t = self.frame.i.to_numpy(), np.unique(self.frame.t, return_inverse=True)[1]
        e = self.e - pd.Series(self.e).groupby(i).transform("mean").to_numpy()
        a, periods, later = self.weights[term], t.max() + 1, np.r_[False, i[1:] == i[:-1]]
        root = max(0, (e * np.roll(e, 1))[later].sum() / (e @ e))

        def spread(values, places, count):
            matrix = np.zeros((i.max() + 1, count))
            np.add.at(matrix, (i, places), values)
            return matrix

        def whitened(values):
            values = values - pd.Series(values).groupby(i).transform("mean").to_numpy()
            filtered = np.where(later, values - root * np.roll(values, 1), values * np.sqrt(1 - root**2))
            return spread(filtered, t, periods)

        stretches = spread(a, t * min(8, periods) // periods, 8)
        scores, moved = spread(a * self.e, 0 * t, 1), stretches.T @ whitened(a) / (a @ a)
        vectors = np.einsum("is,it->ist", stretches, whitened(e)) - scores[:, :, None] * moved
        clusters = self.frame.groupby("i")[name].first() if name != "i" else np.arange(len(vectors))
        vectors = pd.DataFrame(vectors.reshape(len(vectors), -1)).groupby(np.asarray(clusters)).sum().to_numpy()
        return vectors @ vectors.T


def pair_weights(members):
    centred = members - members.mean(1, keepdims=True)
    return centred.T @ centred


def excess_of(values, members):
    weights, n = pair_weights(members), len(values)
    return values @ weights @ values - n / (n - 1) * np.diag(weights) @ values**2


def within_groups(lengths, members, overlaps, excess):
    """The normal score of a sum over pairs, from each unit's length and each group's overlap."""
    weights, pairs = pair_weights(members), np.outer(lengths, lengths) * (1 - np.eye(len(lengths)))
    same, overlap = members.T @ members, members.T * overlaps @ members
    within = 2 * (weights**2 * overlap * pairs).sum()
    variance = within + 2 * (weights**2 * (1 - same) * pairs).sum() * (overlap * pairs).sum() / (same * pairs).sum()
    links = weights * same * np.sqrt(pairs) * overlap ** (2 / 3)
    skewness = 8 * np.trace(links @ links @ links) * np.sqrt(variance) / within**2
    return 6 / skewness * (np.cbrt(1 + skewness * excess / np.sqrt(variance) / 2) - 1) + skewness / 6


def level_scores(scores, group):
    members = pd.get_dummies(group).to_numpy(float).T
    return within_groups(scores**2, members, np.ones(len(members)), excess_of(scores, members))


def level_errors(residuals, group):
    """For a matrix of residuals without time effects, with NaN for gaps, and groups of at most 9 units."""
    series = [row[~np.isnan(row)] for row in residuals]
    root = max(0, sum(e[1:] @ e[:-1] for e in series) / sum(e @ e for e in series))
    present, v = ~np.isnan(residuals), np.zeros(residuals.shape)
    for unit, e in enumerate(series):
        v[unit, present[unit]] = np.r_[e[0] * np.sqrt(1 - root**2), e[1:] - root * e[:-1]]
    members = pd.get_dummies(group).to_numpy(float).T
    excess = sum(excess_of(own[there], members[:, there]) for own, there in zip(v.T, present.T))
    groups = [(v[rows > 0] ** 2).sum(1) for rows in members]
    overlaps = [
        (np.triu(v[rows > 0] @ v[rows > 0].T, 1) ** 2).sum() / np.triu(np.outer(L, L), 1).sum()
        for rows, L in zip(members, groups)
    ]
    return within_groups((v**2).sum(1), members, np.array(overlaps), excess)
