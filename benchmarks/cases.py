"""What is timed: each case's data, and the Python contenders on it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import panelnative as pn

from . import peers

VALUES = ["y", "x1", "x2", "x3"]
Contender = Callable[[Any], Sequence[float]]


@dataclass(frozen=True)
class Case:
    title: str
    make: Callable[[], Any]
    tests: Sequence[str] = ()
    """Empty for the default diagnosis."""
    peers: dict[str, Contender] = field(default_factory=dict)
    r_peers: Sequence[str] = ()
    task: str = "test"
    formula: str = "y ~ x1 + x2 + x3"
    model: str = "within"
    weights: str | None = None
    decimals: int | None = None
    """Of the numbers in a file; all their digits by default."""
    tidy: str | None = None
    """The case that does the same on tidy data, or with a plain model."""
    repeats: int = 7
    agreement: float = 1e-7
    """How far a peer's numbers may lie from ours."""

    def ours(self, data: Any) -> list[float]:
        if self.task == "read":
            return [float(pn.read_csv(data)["y"].sum())]
        if self.task == "simulate":
            return list(pn.simulate("li_yao", n=100, T=100, tests=self.tests).rejection_rate.values())
        if self.task == "estimate":
            model, se = self.tests
            fitted = pn.fit(data, "y ~ x1 + x2 + x3", unit="unit", time="time", model=model)
            return list(fitted.estimates(se, small_sample=False).se.values())
        if self.task == "cluster":
            table = pn.fit(data, self.formula, unit="unit", time="time", weights=self.weights).estimates("cluster")
            return [*table.estimate.values(), *table.se.values()]
        if isinstance(data, np.ndarray):
            fit = pn.from_residuals(data)
        else:
            fit = pn.fit(data, self.formula, unit="unit", time="time", model=self.model)
        return [result.statistic for result in fit.diagnose(self.tests or None).values()]


def frame(n: int, T: int, missing: float = 0, staggered: bool = False) -> Any:
    rng = np.random.default_rng(1)
    unit, time = np.repeat(np.arange(n), T), np.tile(np.arange(T), n)
    kept = rng.random(n * T) >= missing
    if staggered:
        kept &= (time >= rng.integers(0, T // 2, n)[unit]) & (time <= rng.integers(T // 2 + 1, T, n)[unit])
    values = {name: rng.standard_normal(kept.sum()) for name in VALUES}
    return pd.DataFrame({"unit": unit[kept], "time": time[kept], **values})


def untidy(n: int, T: int, copies: bool = False) -> Any:
    """pandas holds a name once for all its rows after a merge, and may hold `copies` after astype(str)."""
    data = frame(n, T, 0.15)
    names = np.array([f"firm{unit:07}" for unit in (data.unit if copies else range(n))], object)
    named = data.assign(unit=names if copies else names[data.unit])
    return named.sample(frac=1, random_state=1).reset_index(drop=True)


def grouped(n: int, T: int) -> Any:
    """With 15% missing, weights and 50 industries. Each period one unit in ten moves, among a tenth as many plants."""
    data, rng = frame(n, T, 0.15), np.random.default_rng(2)
    spell = np.cumsum((rng.random(len(data)) < 0.1) | (data.unit.diff() != 0))
    return data.assign(
        industry=rng.integers(0, 50, n)[data.unit],
        plant=rng.integers(0, n // 10, len(data) + 1)[spell],
        w=rng.lognormal(size=len(data)),
    )


def matrix(n: int, T: int) -> Any:
    return np.random.default_rng(1).standard_normal((n, T))


def grunfeld() -> Any:
    data = pd.DataFrame(pn.datasets.grunfeld()).set_axis(["unit", "time", "y", "x1", "x2"], axis=1)
    return data.assign(unit=data.unit.factorize()[0], x3=np.log(data.x1))


def demean(data: Any) -> list[float]:
    _ = data[VALUES] - data.groupby("unit")[VALUES].transform("mean")
    return []


def read_once(E: Any) -> list[float]:
    _ = E @ np.ones(E.shape[1])
    return []


def read_with_pandas(path: Path) -> list[float]:
    return [float(pd.read_csv(path)["y"].sum())]


DUMMIES = "y ~ np.exp(x1) + x2 + x3 + C(time)"
NESTED, MOVERS = "y ~ x1 + x2 + x3 | unit + industry^time", "y ~ x1 + x2 + x3 | unit + plant + time"
FITTERS = ["collapse, fit only", "plm, fit only"]
TRACES, PAIRS = ["cd", "rlm", "pet"], ["cd", "lm_bc"]
NUMPY: dict[str, Contender] = {
    "NumPy, whole arrays": peers.whole,
    "NumPy, in blocks": peers.blocked,
    "NumPy, in blocks on two Python threads": partial(peers.blocked, threads=2),
}

CASES = {
    "balanced": Case(
        "`fit`, `cd`, `lm_bc`; 5,000 × 50", partial(frame, 5000, 50), PAIRS, r_peers=["plm", FITTERS[0]], repeats=101
    ),
    "gaps": Case(
        "`fit`, `cd`, `lm_bc`; 20% missing, 5,000 × 50", partial(frame, 5000, 50, 0.2), PAIRS, r_peers=["plm"]
    ),
    "tall": Case(
        "`cd`, `rlm`, `pet`; 1,000,000 × 50 residuals",
        partial(matrix, 10**6, 50),
        TRACES,
        {**NUMPY, "One read, `e @ ones`": read_once},
        repeats=21,
    ),
    "five": Case(
        "The same with `john` and `ju`; the peer does the first three",
        partial(matrix, 10**6, 50),
        [*TRACES, "john", "ju"],
        NUMPY,
    ),
    "square": Case(
        "`cd`, `rlm`, `pet`; 2,000 × 2,000 residuals",
        partial(matrix, 2000, 2000),
        TRACES,
        {"NumPy": peers.whole},
        repeats=15,
    ),
    "lm_adj": Case(
        "`fit`, `lm_adj`; 2,000 × 50",
        partial(frame, 2000, 50),
        ["lm_adj"],
        {"NumPy": partial(peers.lm_adj, n=2000, T=50)},
        repeats=15,
    ),
    "tidy": Case("`fit`, `diagnose()`; 100,000 × 20", partial(frame, 10**5, 20), r_peers=FITTERS, repeats=21),
    "untidy": Case(
        "The same, shuffled, with text ids and 15% missing",
        partial(untidy, 10**5, 20),
        r_peers=FITTERS,
        repeats=11,
        tidy="tidy",
    ),
    "copies": Case(
        "The same, with a copy of its id in every row",
        partial(untidy, 10**5, 20, copies=True),
        repeats=11,
        tidy="tidy",
    ),
    "dummies": Case(
        "Tidy, with `exp(x1)` and year dummies",
        partial(frame, 10**5, 20),
        r_peers=FITTERS,
        formula=DUMMIES,
        repeats=11,
        tidy="tidy",
    ),
    "diagnose": Case(
        "`fit`, `diagnose()`; 1,000,000 × 20 (960 MB)",
        partial(frame, 10**6, 20),
        (),
        {"pandas, demeaning only": demean},
        FITTERS[:1],
        repeats=5,
    ),
    "entry": Case(
        "`fit`, `cd`, `lm_bc`; entry and exit, 1,000,000 × 17",
        partial(frame, 10**6, 17, staggered=True),
        PAIRS,
        r_peers=FITTERS[:1],
    ),
    "cd_gaps": Case(
        "`fit`, `cd`; 15% missing, 30,000 × 17", partial(frame, 30_000, 17, 0.15), ["cd"], {"NumPy": peers.cd_with_gaps}
    ),
    "memory": Case("`fit`, `cd`, `lm_bc`; 20% missing, 20,000 × 17", partial(frame, 20000, 17, 0.2), PAIRS),
    "effects": Case(
        "`fit`, `f_individual_oneway`, `honda_individual`; 100,000 × 10",
        partial(frame, 10**5, 10),
        ["f_individual_oneway", "honda_individual"],
        r_peers=["plm"],
        repeats=15,
    ),
    "driscoll_kraay": Case(
        "`fit`, `driscoll_kraay`; 5,000 × 20",
        partial(frame, 5000, 20),
        ["within", "driscoll_kraay"],
        r_peers=["plm"],
        task="estimate",
        repeats=31,
    ),
    "clustered": Case(
        "`unit + time`, clustered; 15% missing, 100,000 × 20",
        partial(grouped, 10**5, 20),
        r_peers=["fixest"],
        task="cluster",
        formula="y ~ x1 + x2 + x3 | unit + time",
        repeats=21,
    ),
    "absorbed": Case(
        "Weights and `unit + industry^time`, clustered; the same rows",
        partial(grouped, 10**5, 20),
        r_peers=["fixest"],
        task="cluster",
        formula=NESTED,
        weights="w",
        tidy="clustered",
        repeats=21,
    ),
    "movers": Case(
        "`unit + plant + time`, clustered; the units move among 10,000 plants",
        partial(grouped, 10**5, 20),
        r_peers=["fixest"],
        task="cluster",
        formula=MOVERS,
        agreement=1e-6,
    ),
    "cce": Case(
        "`cce` and its estimates; 5,000 × 20",
        partial(frame, 5000, 20),
        ["cce", "mean_group"],
        r_peers=["plm"],
        task="estimate",
        repeats=31,
    ),
    **{
        id: Case(f"`fit`, `{id}`; 5,000 × 20", partial(frame, 5000, 20), [id], r_peers=["plm"], repeats=31)
        for id in ("wooldridge_serial", "bsy_serial", "durbin_watson", "wooldridge_effects", "hausman", "f_slopes")
    },
    "cips": Case("`fit`, `cips`; 5,000 × 20, where plm stops with an error", partial(frame, 5000, 20), ["cips"]),
    "grunfeld": Case("`fit`, `cd`; Grunfeld, 11 × 20", grunfeld, ["cd"], r_peers=["plm"], repeats=501),
    "read": Case(
        "Reading 2,000,000 rows of 6 columns, 6 decimals",
        partial(frame, 10**5, 20),
        (),
        {"pandas": read_with_pandas},
        ["fread"],
        task="read",
        decimals=6,
        repeats=21,
    ),
    "read_digits": Case(
        "The same with 17 digits", partial(frame, 10**5, 20), (), {"pandas": read_with_pandas}, ["fread"], task="read"
    ),
    "simulate": Case(
        "2,000 draws of `li_yao`; 100 × 100",
        partial(matrix, 1, 1),
        ["lm_e", "pet", "cd"],
        {"NumPy": lambda _: peers.li_yao(100, 100, 2000)},
        task="simulate",
        repeats=5,
        agreement=0.02,
    ),
}
