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
    target: str
    make: Callable[[], Any]
    tests: Sequence[str] = ()
    """Empty for the default diagnosis."""
    peers: dict[str, Contender] = field(default_factory=dict)
    plm: bool = False
    task: str = "test"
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
        is_matrix = isinstance(data, np.ndarray)
        fit = pn.from_residuals(data) if is_matrix else pn.fit(data, "y ~ x1 + x2 + x3", unit="unit", time="time")
        return [result.statistic for result in fit.diagnose(self.tests or None).values()]


def frame(n: int, T: int, missing: float = 0, staggered: bool = False) -> Any:
    rng = np.random.default_rng(1)
    unit, time = np.repeat(np.arange(n), T), np.tile(np.arange(T), n)
    kept = rng.random(n * T) >= missing
    if staggered:
        kept &= (time >= rng.integers(0, T // 2, n)[unit]) & (time <= rng.integers(T // 2 + 1, T, n)[unit])
    values = {name: rng.standard_normal(kept.sum()) for name in VALUES}
    return pd.DataFrame({"unit": unit[kept], "time": time[kept], **values})


def matrix(n: int, T: int) -> Any:
    return np.random.default_rng(1).standard_normal((n, T))


def grunfeld() -> Any:
    data = pd.DataFrame(pn.datasets.grunfeld()).set_axis(["unit", "time", "y", "x1", "x2"], axis=1)
    return data.assign(unit=data.unit.factorize()[0], x3=np.log(data.x1))


def demean(data: Any) -> list[float]:
    _ = data[VALUES] - data.groupby("unit")[VALUES].transform("mean")
    return []


def read_with_pandas(path: Path) -> list[float]:
    return [float(pd.read_csv(path)["y"].sum())]


TRACES, PAIRS = ["cd", "rlm", "pet"], ["cd", "lm_bc"]
NUMPY: dict[str, Contender] = {
    "NumPy, whole arrays": peers.whole,
    "NumPy, in blocks": peers.blocked,
    "NumPy, in blocks on two Python threads": partial(peers.blocked, threads=2),
}

CASES = {
    "balanced": Case(
        "`fit`, `cd`, `lm_bc`; 5,000 × 50", "1,000 times", partial(frame, 5000, 50), PAIRS, plm=True, repeats=31
    ),
    "gaps": Case(
        "`fit`, `cd`, `lm_bc`; 20% missing, 5,000 × 50", "100 times", partial(frame, 5000, 50, 0.2), PAIRS, plm=True
    ),
    "tall": Case(
        "`cd`, `rlm`, `pet`; 1,000,000 × 50 residuals",
        "3 times, under 50 MB",
        partial(matrix, 10**6, 50),
        TRACES,
        NUMPY,
    ),
    "five": Case(
        "The same with `john` and `ju`; the peer does the first three",
        "level",
        partial(matrix, 10**6, 50),
        [*TRACES, "john", "ju"],
        NUMPY,
    ),
    "square": Case(
        "`cd`, `rlm`, `pet`; 2,000 × 2,000 residuals",
        "level",
        partial(matrix, 2000, 2000),
        TRACES,
        {"NumPy": peers.whole},
        repeats=15,
    ),
    "lm_adj": Case(
        "`fit`, `lm_adj`; 2,000 × 50",
        "2 times",
        partial(frame, 2000, 50),
        ["lm_adj"],
        {"NumPy": partial(peers.lm_adj, n=2000, T=50)},
        repeats=15,
    ),
    "diagnose": Case(
        "`fit`, `diagnose()`; 1,000,000 × 20 (960 MB)",
        "0.5 times, under twice the data",
        partial(frame, 10**6, 20),
        (),
        {"pandas, demeaning only": demean},
        repeats=5,
    ),
    "entry": Case(
        "`fit`, `cd`, `lm_bc`; entry and exit, 100,000 × 17",
        "",
        partial(frame, 10**5, 17, staggered=True),
        PAIRS,
        repeats=15,
    ),
    "entry10": Case(
        "The same, 1,000,000 × 17", "12 times the row above at most", partial(frame, 10**6, 17, staggered=True), PAIRS
    ),
    "memory": Case(
        "`fit`, `cd`, `lm_bc`; 20% missing, 20,000 × 17", "under 200 MB", partial(frame, 20000, 17, 0.2), PAIRS
    ),
    "effects": Case(
        "`fit`, `f_individual_oneway`, `honda_individual`; 100,000 × 10",
        "30 times",
        partial(frame, 10**5, 10),
        ["f_individual_oneway", "honda_individual"],
        plm=True,
        repeats=15,
    ),
    "driscoll_kraay": Case(
        "`fit`, `driscoll_kraay`; 5,000 × 20",
        "500 times",
        partial(frame, 5000, 20),
        ["within", "driscoll_kraay"],
        plm=True,
        task="estimate",
        repeats=31,
    ),
    "cce": Case(
        "`cce` and its estimates; 5,000 × 20",
        "100 times",
        partial(frame, 5000, 20),
        ["cce", "mean_group"],
        plm=True,
        task="estimate",
        repeats=31,
    ),
    **{
        id: Case(f"`fit`, `{id}`; 5,000 × 20", "100 times", partial(frame, 5000, 20), [id], plm=True, repeats=31)
        for id in ("wooldridge_serial", "bsy_serial", "durbin_watson", "wooldridge_effects", "hausman", "f_slopes")
    },
    "cips": Case("`fit`, `cips`; 5,000 × 20, where plm stops with an error", "", partial(frame, 5000, 20), ["cips"]),
    "grunfeld": Case("`fit`, `cd`; Grunfeld, 11 × 20", "", grunfeld, ["cd"], plm=True, repeats=501),
    "read": Case(
        "Reading 5,000,000 rows of 6 columns",
        "0.5 times",
        partial(frame, 250_000, 20),
        (),
        {"pandas": read_with_pandas},
        task="read",
        repeats=3,
    ),
    "simulate": Case(
        "2,000 draws of `li_yao`; 100 × 100",
        "4 times",
        partial(matrix, 1, 1),
        ["lm_e", "pet", "cd"],
        {"NumPy": lambda _: peers.li_yao(100, 100, 2000)},
        task="simulate",
        repeats=5,
        agreement=0.02,
    ),
}
