"""The sweep's panels. Each series varies one thing over orders of magnitude."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import panelnative as pn


@dataclass(frozen=True)
class Shape:
    n: int
    T: int
    regressors: int = 3
    """With none, the panel is a matrix of residuals."""
    groups: int = 0
    missing: float = 0
    model: str = "within"
    factor: bool = False

    def __str__(self) -> str:
        traits = {
            f"{self.regressors:,} regressors": self.regressors > 3,
            "residuals": not self.regressors,
            f"{self.groups:,} groups": self.groups,
            f"{self.missing:.0%} missing": self.missing,
            f"`{self.model}`": self.model != "within",
            "a factor": self.factor,
        }
        return ", ".join([f"{self.n:,} × {self.T:,}", *(text for text, has in traits.items() if has)])

    @property
    def cells(self) -> float:
        return self.n * self.T * (1 - self.missing) * (self.regressors + 1)

    def draw(self) -> Any:
        rng = np.random.default_rng(0)
        errors = rng.standard_normal((self.n, self.T))
        if self.factor:
            errors += np.outer(rng.normal(1, 1, self.n), rng.standard_normal(self.T))
        kept = rng.random(errors.shape) >= self.missing
        if not self.regressors:
            return np.where(kept, errors, np.nan)
        unit, time = np.nonzero(kept)
        x = rng.standard_normal((self.regressors, len(unit)))
        y = x.sum(axis=0) + rng.standard_normal(self.n)[unit] + errors[kept]
        named = {f"x{k}": column for k, column in enumerate(x)}
        return pd.DataFrame({"unit": unit, "time": time, "group": unit % max(1, self.groups), "y": y, **named})

    def fit(self, data: Any) -> pn.Fit:
        if not self.regressors:
            return pn.from_residuals(data)
        x = [f"x{k}" for k in range(self.regressors)]
        groups = "group" if self.groups else None
        return pn.fit(data, y="y", x=x, unit="unit", time="time", model=self.model, groups=groups)


SERIES = {
    "units": [Shape(n, 10) for n in (100, 1000, 10_000, 100_000)],
    "periods": [Shape(10, T) for T in (100, 1000, 10_000, 100_000)],
    "both": [Shape(size, size, factor=True) for size in (30, 100, 300, 1000)],
    "matrices": [Shape(size, size, 0) for size in (30, 200, 2000)],
    "regressors": [Shape(300, 10, count) for count in (4, 40, 100, 400, 2000)],
    "means": [Shape(3000, 4, count) for count in (4, 40, 400)],
    "slopes": [Shape(100, 300, count, model="heterogeneous") for count in (4, 20, 100)],
    "groups": [Shape(10_000, 10, groups=count, factor=True) for count in (5, 50, 500, 5000)],
    "gaps": [Shape(2000, 100, missing=share) for share in (0.01, 0.1, 0.5, 0.9)],
    "long_gaps": [Shape(200, T, missing=0.2, model="twoways") for T in (30, 300, 3000)],
}
