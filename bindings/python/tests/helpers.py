import subprocess
import sys
import textwrap

import numpy as np
import pandas as pd

import panelnative as pn

MODELS = ["within", "twoways", "pooled", "heterogeneous"]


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
    return pd.Series(np.asarray(values), [frame.iloc[:, 0], frame.iloc[:, 1]]).unstack().to_numpy()


def codes(result):
    return [warning.code for warning in result.warnings]


def run_python(script, **options):
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(script)], capture_output=True, text=True, timeout=200, **options
    )
    assert done.returncode == 0, done.stderr
    return done
