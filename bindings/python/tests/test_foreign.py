"""Residuals of fits made elsewhere."""

import pickle
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import panelnative as pn
from helpers import codes, draw, fit


def weighted_two_way(rng, n, T):
    E, weights = rng.normal(size=(n, T)), rng.lognormal(size=n)
    E -= weights @ E / weights.sum()
    return E - E.mean(axis=1, keepdims=True)


def cce(rng, n, T):
    X = rng.normal(size=(n, T))
    Y = X + rng.normal(size=(n, T)) * rng.uniform(0.5, 1.5, (n, 1))
    bases = np.linalg.qr(np.stack(np.broadcast_arrays(1.0, X, Y.mean(0), X.mean(0)), axis=2))[0]
    return Y - np.einsum("itk,ik->it", bases, np.einsum("itk,it->ik", bases, Y))


@pytest.mark.parametrize(
    "make, n, T, stated",
    [
        (weighted_two_way, 30, 40, None),
        (weighted_two_way, 60, 15, True),
        (cce, 30, 30, None),
        (cce, 80, 20, None),
        (cce, 15, 40, None),
    ],
)
def test_what_was_removed_is_noticed(rng, make, n, T, stated):
    reports = [
        pn.from_residuals(make(rng, n, T), time_effects=stated).diagnose(["cd"], verdict=True) for _ in range(300)
    ]
    assert np.mean(["time_effects" in codes(report["cd"]) for report in reports]) >= 0.95
    assert 0.015 <= np.mean([report.verdict.dependence is True for report in reports]) <= 0.09


def test_plain_residuals_are_left_alone(rng):
    fits = [pn.from_residuals(rng.normal(size=(n, 20)).cumsum(axis=1)) for n in (10, 18, 19, 20, 50) for _ in range(40)]
    assert not any("time_effects" in codes(fitted.test("cd")) for fitted in fits)


def test_the_argument_overrules_and_is_stored(rng):
    E = rng.normal(size=(20, 10))
    assert "time_effects" in codes(pickle.loads(pickle.dumps(pn.from_residuals(E, time_effects=True))).test("cd"))
    assert "time_effects" not in codes(pn.from_residuals(E - E.mean(axis=0), time_effects=False).test("cd"))
    with pytest.raises(pn.PanelError, match="true or false"):
        pn.from_residuals(E, time_effects="maybe")


def test_the_model_says_so(rng):
    frame = draw(1, 40, 8)
    weights = rng.lognormal(size=40)[frame.i]
    for formula, expected in ("y ~ x0 + C(i) + C(t)", True), ("y ~ x0 + C(i) + t", False):
        result = smf.wls(formula, frame, weights=weights).fit()
        assert ("time_effects" in codes(pn.from_residuals(result, unit="i", time="t").test("cd"))) == expected
    resids = pd.Series(fit(frame).residuals.to_numpy(), pd.MultiIndex.from_frame(frame[["i", "t"]]))
    like_linearmodels = SimpleNamespace(resids=resids, model=SimpleNamespace(time_effects=True))
    assert "time_effects" in codes(pn.from_residuals(like_linearmodels).test("cd"))
