"""The constants of lm_split and of its warnings, on balanced panels."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .experiment import Figures, Measure, percent, size_and_power, study
from .panels import Errors
from .twins import published, steps, sums, tuning


@dataclass(frozen=True)
class Split:
    """S/√V, the part of it that P removed, and what the bound on its leak needs."""

    ratio: float
    removed: float
    one_curve: bool
    bending: float
    T: int

    @property
    def warned(self) -> bool:
        share = tuning.SplitLeakPastOneDecay if self.one_curve else tuning.SplitLeakPastSeveralDecays
        bent = self.bending * (tuning.SplitBendingWhenLong + tuning.SplitBendingWhenShort / self.T**4)
        bound = share * self.removed + bent
        return bool(self.ratio > 1 and bound > max(2 * tuning.HarmfulShift, self.ratio / tuning.SplitStatisticOverLeak))


def split_of(E: Any) -> Split:
    """Linear in the units, with V from the first 300."""
    (n, T), plain, (cut, gap) = E.shape, steps.plain_rows(E), published.split_cut(E)
    Z = E[:, 1:] - max(tuning.LowestRoot, plain.autocorrelation) * E[:, :-1]
    halves = [sums.unit_rows(half) for half in (Z[:, : cut - 1][:, ::-1], Z[:, cut + gap - 1 :])]
    projected = [half @ np.linalg.qr(published.split_curves(half.shape[1]))[0] for half in halves]

    def total(a: Any, b: Any) -> float:
        return float((((a.T @ b) ** 2).sum() - (a * a).sum(axis=1) @ (b * b).sum(axis=1)) / 2)

    def terms(a: Any, b: Any) -> Any:
        return ((a[:300] @ a[:300].T) * (b[:300] @ b[:300].T))[np.triu_indices(min(n, 300), 1)]

    deviation = np.sqrt(np.mean((terms(*halves) - terms(*projected)) ** 2) * n * (n - 1) / 2)
    volatility = steps.checks(plain)[1]
    bending = (volatility.p < tuning.WarningLevel) * volatility.excess * plain.autocorrelation**2 * n
    one_curve = min(part.shape[1] for part in projected) == 1
    return Split((total(*halves) - total(*projected)) / deviation, total(*projected) / deviation, one_curve, bending, T)


def powered(exponent: float) -> list[tuple[int, list[float]]]:
    return [(fewest, [round(decay**exponent, 2) for decay in decays]) for fewest, decays in tuning.SplitDecays]


@study("decays", SplitDecays=(powered(2), powered(0.5)))
def decays() -> Measure:
    """The largest share of any AR(1) memory's energy, for roots up to 0.95, that a half's curves miss."""

    def missed(length: int) -> float:
        memories = sums.unit_rows(np.linspace(0, 0.95, 96)[:, None] ** np.arange(length))
        return float((1 - ((memories @ np.linalg.qr(published.split_curves(length))[0]) ** 2).sum(axis=1)).max())

    return lambda: {f"{length} periods": missed(length) for length in (5, 11, 23, 50)}


@study("split_gap", FewestPeriodsForSplitGap=(12, 30))
def gap() -> Measure:
    """S/√V on errors of unequal AR and MA: 40 draws of 2,000 units for the null, and 200 of 50 for power."""
    nulls = {f"T = {T}": Errors(2000, T, (0, 0.9), ma=0.7).draws(40) for T in (14, 22)}
    others = {f"T = {T}": Errors(50, T, (0, 0.9), ma=0.7, loadings=(-0.7, 0.7)).draws(200) for T in (14, 22)}
    return lambda: size_and_power(lambda E: split_of(E).ratio, nulls, others)


@study(
    "split",
    SplitLeakPastOneDecay=(0.05, 0.75),
    SplitLeakPastSeveralDecays=(0.005, 0.15),
    SplitBendingWhenLong=(2e-6, 2e-4),
    SplitBendingWhenShort=(5, 125),
    SplitStatisticOverLeak=(1.5, 10),
)
def leak() -> Measure:
    """How often S/√V rejects at 20,000 units, and how often unwarned, over 6 draws of two designs at T = 9, 14, 30."""

    def splits(loading: float, shocks: float) -> list[Split]:
        designs = [
            Errors(20_000, T, roots, ma, (-loading, loading), shocks)
            for T in (9, 14, 30)
            for roots, ma in (((0.6, 1), 0), ((0, 0.9), 0.7))
        ]
        return [split_of(E) for errors in designs for E in errors.each(6)]

    found = {"steady": splits(0, 0), "volatile": splits(0, 1), "volatile, with a factor": splits(0.25, 1)}

    def measure() -> Figures:
        figures: Figures = {}
        for name, results in found.items():
            figures[f"{name}: rejected"] = percent([one.ratio > 1.645 for one in results])
            figures[f"{name}: unwarned"] = percent([one.ratio > 1.645 and not one.warned for one in results])
        return figures

    return measure


@study("seasons", SeasonsLevel=(0.0005, 0.1))
def seasons() -> Measure:
    """How often the autocorrelations are jagged enough for lm_split's warning at 100 × 20, from 200 draws."""

    def pvalue(rows: Any) -> float:
        lags = range(1, rows.T)
        scores = [np.trace(rows.G + rows.H, k) / np.sqrt(rows.D[k:] @ rows.D[:-k] / rows.n) for k in lags]
        bends = np.diff(scores[1:], 2) / np.sqrt(6)
        harmful = (bends @ bends - len(bends)) / rows.mean_length > tuning.HarmfulShift
        return float(steps.pvalue(bends @ bends / 2, len(bends) / 2, rows.factor())) if harmful else 1

    designs = {
        "nothing": Errors(100, 20),
        "a factor": Errors(100, 20, loadings=(-0.8, 0.8)),
        "seasons of 0.3": Errors(100, 20, seasons=0.3),
        "seasons of 0.5": Errors(100, 20, seasons=0.5),
    }
    found = {name: np.array([pvalue(rows) for rows in errors.rows(200)]) for name, errors in designs.items()}
    return lambda: {name: percent(p < tuning.SeasonsLevel) for name, p in found.items()}
