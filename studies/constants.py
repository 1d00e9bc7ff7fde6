"""The evidence for each constant in the core that simulation set. The core names them; give names to run only those."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

import panelnative as pn

from . import leak
from .verdict import FLOORS, NULLS, SHAPES, dependence

RNG = np.random.default_rng(1)


def unit_rows(Z: Any) -> Any:
    Z = Z - Z.mean(axis=-1, keepdims=True)
    return Z / np.linalg.norm(Z, axis=-1, keepdims=True)


def filter_study() -> None:
    """SerialFilter.SmallestRoot: the root at which Bartlett's factor costs the one period that filtering does."""
    for T in 9, 20, 50:
        print(f"  T = {T}: {np.sqrt(1 / (2 * T - 3)):.2f}")


def weights() -> None:
    """FilteredResiduals.VolatilityLevel: how often each level weighs a factor's periods, and truly volatile ones."""
    designs = {"a factor": dependence("Loadings of mixed sign", 140, 9), "volatility": dict(volatility_path=1)}
    for name, settings in designs.items():
        run, pvalues = pn.simulate("persistent", n=140, T=8, k=1, ar=0, tests=["cd"], reps=1, **settings), []
        for draw in range(1000):
            squares = unit_rows(run.panel(draw).y.to_numpy().reshape(140, 8)) ** 2 - 1 / 8
            pvalues.append(stats.chi2.sf(7 * (squares.sum(axis=0) ** 2).sum() / (squares**2).sum(), 7))
        print(f"  {name}:", {level: float(np.mean(np.array(pvalues) < level)) for level in (0.05, 0.005, 0.001)})


def blend() -> None:
    """PairedSum.ModelledUnits: the size and power at 2% of a sum of squares over its own variance, and a model's."""
    for n in 5, 10, 25, 50, 100:
        found = []
        for strength in 0, 1:
            loadings = strength * RNG.uniform(-1, 1, (2000, n, 1)) * (15 / (20 * n) ** 0.5) ** 0.5
            U = unit_rows(RNG.normal(size=(2000, n, 20)) + loadings * RNG.normal(size=(2000, 1, 20)))
            w = (U @ U.transpose(0, 2, 1))[:, np.tri(n, k=-1, dtype=bool)] ** 2 - 1 / 19
            for variance in (w**2).sum(axis=1), w.shape[1] * 36 / (361 * 21):
                found.append(f"{np.mean(w.sum(axis=1) / np.sqrt(variance) > 2.054):.3f}")
        print(f"  n = {n}: size {found[0]} own, {found[1]} model; power {found[2]} own, {found[3]} model")


def contrasts() -> None:
    """FarLm.AbsorbedByContrast: the mean that the statistic has left after time effects, with that correction in it."""
    for n in 8, 15, 30:
        z = pn.simulate("persistent", n=n, T=20, model="twoways", tests=["lm_far"], reps=10000).statistics["lm_far"]
        print(f"  n = {n}: {z.mean():.3f}, of which the correction is {0.7 / n:.3f}")


def ranks() -> None:
    """FilteredMax's freedom less ρ²: normal scores' correlations' tail over the Beta law's, without and with it."""
    T = 14
    scores = unit_rows(stats.norm.ppf((np.arange(1, T + 1) - 0.375) / (T + 0.25)))
    squares = np.concatenate([(RNG.permuted(np.tile(scores, (10**6, 1)), axis=1) @ scores) ** 2 for _ in range(20)])
    for rho in 0.7, 0.8, 0.9:
        print(
            f"  ρ = {rho}:",
            [
                round(np.mean(squares > rho**2) / stats.beta.sf(rho**2, 0.5, (T - 2 - less) / 2), 2)
                for less in (0, rho**2)
            ],
        )


def shares() -> None:
    """Combined's weights: the power at 46 × 30 for each kind of dependence."""
    n, T = SHAPES[1]
    tests = ["cd_filtered", "lm_far", "max_filtered"]
    runs = [pn.simulate("persistent", n=n, T=T, tests=tests, **dependence(name, n, T)).pvalues for name in FLOORS]
    for split in (1 / 3, 1 / 3, 1 / 3), (0.44, 0.49, 0.07), (0.48, 0.5, 0.02):
        print(
            f"  {np.round(split, 2)}:",
            [np.any([run[id] < 1 - 0.95**w for id, w in zip(tests, split)], axis=0).mean() for run in runs],
        )


def pet() -> None:
    """Combined's PetSkewness: pet's skewness over that of a sum of squared correlations."""
    for n, T in (40, 40), (100, 50), (100, 100), (400, 40):
        skewness = stats.skew(pn.simulate("custom", n=n, T=T, k=1, tests=["pet"], reps=10000).statistics["pet"])
        print(f"  {n} × {T}: {skewness / (4 / n * (1 - 4.5 / (T - 1)) + 4 / T):.2f}")


def skew() -> None:
    """FilteredCd.UncaughtShare: the statistic's mean and size as skewness grows, under volatility and AR(0.5)."""
    for df in 20, 5, 1:
        run = pn.simulate(
            "custom", n=1000, T=20, errors="chi2", df=df, ar=0.5, volatility=3, tests=["cd_filtered"], reps=500
        )
        print(
            f"  χ²({df}): mean {run.statistics['cd_filtered'].mean():.2f}, size {run.rejection_rate['cd_filtered']:.3f}"
        )


def effects() -> None:
    """QuasiDifferencedEffects.MixtureExponent: the least power at which a mixture of roots shows no effect."""
    for low, high in (0, 0.5), (0, 0.9), (0.3, 0.9), (0.6, 0.99):
        roots, needed = np.linspace(low, high, 200), []
        mean_root = 1 - ((1 - roots) / (1 + roots)).sum() / (1 / (1 + roots)).sum()
        for T in 6, 10, 30:
            lags = abs(np.arange(T)[:, None] - np.arange(T))
            covariance = np.mean([root**lags / (1 - root**2) for root in roots], axis=0)

            def products(power: float) -> float:
                F = (np.eye(T, k=1) - (1 - (1 - mean_root) ** power) * np.eye(T))[:-1]
                return float(np.tril(F @ covariance @ F.T, -1).sum())

            needed.append(next((round(power, 1) for power in np.arange(1, 6, 0.1) if products(power) <= 0), np.inf))
        print(f"  roots from U({low}, {high}), T = 6, 10, 30: {needed}")


def split() -> None:
    """SplitLm's bound on its leak: how often it rejects a true null at 100,000 units, and with no warning."""
    for T in 9, 14, 30:
        for name in "persistent", "unequal AR and MA, volatile", "persistent, volatile":
            run = pn.simulate("persistent", n=100_000, T=T, k=1, tests=["cd"], reps=1, **NULLS[name])
            results = [pn.fit(run.panel(k), y="y", unit="unit", time="time").test("lm_split") for k in range(10)]
            rejected = [result for result in results if (result.pvalue or 0) < 0.05]
            print(
                f"  T = {T}, {name}: {len(rejected)} of 10, {sum(not result.warnings for result in rejected)} unwarned"
            )


def decays() -> None:
    """SplitHalves.Decays: the largest share of any AR(1) memory's energy that the curves for a half's length miss."""
    for length, rates in (5, [0.5]), (11, [0.25, 0.75]), (23, [0.1, 0.55, 0.85]), (50, [0, 0.4, 0.75, 0.93]):
        t = np.arange(length)
        basis = np.linalg.qr(np.array([rate**t for rate in [1, *rates]], float).T)[0]
        memories = unit_rows(np.array([root**t for root in np.linspace(0, 0.95, 96)]))
        print(f"  {length} periods: {(1 - ((memories @ basis) ** 2).sum(axis=1)).max():.3f}")


STUDIES: dict[str, Callable[[], None]] = {
    "filter": filter_study,
    "leak": leak.study,
    **{
        study.__name__: study for study in (weights, blend, contrasts, ranks, shares, pet, skew, effects, split, decays)
    },
}

if __name__ == "__main__":
    for chosen in sys.argv[1:] or STUDIES:
        print(f"{chosen}. {STUDIES[chosen].__doc__ or leak.__doc__}", flush=True)
        STUDIES[chosen]()
