import re
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import panelnative as pn

MODELS = ["within", "twoways", "pooled", "heterogeneous"]


def stored_values(*quantities):
    """The stored values whose quantity matches one of these patterns, as pytest's parameters; see expected/write.py."""
    tables = {
        source: pd.read_csv(Path(__file__).with_name("expected") / f"{source}.csv").fillna("")
        for source in ("plm", "formula")
    }
    return [
        pytest.param(row, id=f"{source}-{row.data}-{row.model}-{row.quantity}-{row.term}")
        for source, table in tables.items()
        for row in table.itertuples()
        if any(re.fullmatch(pattern, row.quantity) for pattern in quantities)
    ]


def fit(frame, **options):
    """For a frame of the unit, the time, the response and then the regressors."""
    unit, time, y, *x = frame.columns
    return pn.fit(frame, y=y, x=x, unit=unit, time=time, **options)


def draw(seed, n, T, p=2, missing=0.0, factor=0.4):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(p, n, T)).cumsum(axis=2) * 0.5 + rng.normal(size=(p, n, 1))
    errors = rng.normal(size=(n, T)) * rng.uniform(0.5, 2, (n, 1)) + factor * rng.normal(size=(n, 1)) * rng.normal(
        size=T
    )
    y = x.sum(axis=0) + rng.normal(size=(n, 1)) + 0.5 * rng.normal(size=T) + errors
    frame = pd.DataFrame({"i": np.repeat(np.arange(n), T), "t": np.tile(np.arange(T), n), "y": y.ravel()})
    for k in range(p):
        frame[f"x{k}"] = x[k].ravel()
    return frame[rng.random(n * T) >= missing].reset_index(drop=True)


def wide(frame, values):
    """A matrix of units by periods, with NaN for gaps."""
    return pd.Series(np.asarray(values), [frame.iloc[:, 0], frame.iloc[:, 1]]).unstack().to_numpy(copy=True)


def codes(result):
    return [warning.code for warning in result.warnings]


def run_python(script, **options):
    """In a process of its own, which can import this folder's modules."""
    options = {"cwd": Path(__file__).parent, "timeout": 200, **options}
    done = subprocess.run([sys.executable, "-c", textwrap.dedent(script)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done
