"""Dummies that the library makes, against the same dummies as columns."""

import json
import pickle

import numpy as np
import pandas as pd
import patsy
import pytest

import panelnative as pn
from helpers import codes, draw

METHODS = ["classical", "unit", "time", "twoway", "driscoll_kraay", "cosine"]

# With time effects these leave the periods' variances to their own parts, and do not count dummies as regressors.
AS_TIME_EFFECTS = ["variance_robust", "variance_blocks", "juhl_sosa"]


def both(frame, formula, **options):
    floats = frame.assign(**frame.select_dtypes("number").astype(float))
    design = patsy.dmatrix(formula.split("~")[1], floats, return_type="dataframe").drop(columns="Intercept")
    columns = pd.concat([frame[["i", "t", "y"]], design], axis=1)
    return (
        pn.fit(frame, formula, unit="i", time="t", **options),
        pn.fit(columns, y="y", x=list(design), unit="i", time="t", **options),
    )


def assert_same_fit(found, expected, methods=METHODS):
    assert found.model == expected.model and codes(found) == codes(expected)
    assert list(found.coefficients) == list(expected.coefficients)
    np.testing.assert_allclose(list(found.coefficients.values()), list(expected.coefficients.values()), 1e-9, 1e-11)
    np.testing.assert_allclose(found.residuals, expected.residuals, atol=1e-10)
    for se in methods:
        np.testing.assert_allclose(found.estimates(se).covariance, expected.estimates(se).covariance, 1e-7, 1e-12)


@pytest.mark.kernel
@pytest.mark.parametrize("model", ["within", "pooled"])
@pytest.mark.parametrize("n, T, missing", [(60, 14, 0), (60, 14, 0.2), (9, 50, 0.1), (3000, 5, 0.1)])
def test_period_dummies_have_the_coefficients_and_covariances_of_their_columns(model, n, T, missing):
    found, expected = both(draw(1, n, T, missing=missing), "y ~ x0 + C(t) + x1", model=model)
    assert_same_fit(pickle.loads(pickle.dumps(found)), expected)
    assert len(found._block) < len(expected._block)


@pytest.mark.parametrize("model", ["within", "pooled"])
def test_every_test_is_as_with_the_columns(model):
    frame = draw(2, 50, 12)
    found, expected = both(frame, "y ~ x0 + x1 + C(t)", model=model)
    ids = [id for id in pn.catalogue() if id not in AS_TIME_EFFECTS]
    ours, theirs = found.diagnose(ids), expected.diagnose(ids)
    assert {id: ours[id].statistic for id in ours} == pytest.approx({id: theirs[id].statistic for id in theirs}, 1e-6)
    effects = pn.fit(frame, "y ~ x0 + x1", unit="i", time="t", model="twoways" if model == "within" else "time")
    assert all(found.test(id).statistic == pytest.approx(effects.test(id).statistic) for id in AS_TIME_EFFECTS)
    assert repr(found.moments()).count("\n") == repr(expected.moments()).count("\n")
    assert_same_fit(found.refit("random"), expected.refit("random"), ["unit"])


@pytest.mark.parametrize("model", ["within", "pooled", "twoways"])
@pytest.mark.parametrize(
    "change",
    [
        lambda f: f.assign(y=f.y.where(f.t != 0)),
        lambda f: f.assign(y=f.y.where(f.t != 4)),
        lambda f: f[(f.i < 20) == (f.t < 5)],
        lambda f: f.assign(t="p" + (20 - f.t).astype(str)).sample(frac=1, random_state=1),
    ],
    ids=["no base", "an empty period", "disconnected", "words"],
)
def test_the_same_dummies_are_left_out(model, change):
    found, expected = both(change(draw(3, 40, 10)), "y ~ C(t) + x0", model=model)
    assert_same_fit(found, expected, ["classical", "unit"])
    assert found.warnings == expected.warnings


@pytest.mark.parametrize(
    "formula, options",
    [
        ("y ~ C(t)", {}),
        ("y ~ C(t) + x0", {"dynamic": True}),
        ("y ~ C(t, Treatment(3)) + x0", {}),
        ("y ~ C(t, Sum) + x0", {}),
        ("y ~ C(t // 2) + x0 + C(i % 3):x1", {}),
        ("y ~ C(t) + C(i % 4) + x0", {"model": "pooled"}),
        ("y ~ C(t) * x0", {}),
        ("y ~ C(t) + x0", {"model": "fd"}),
    ],
)
def test_other_formulas_with_dummies(formula, options):
    assert_same_fit(*both(draw(4, 40, 8, missing=0.1), formula, **options), ["classical", "unit"])


def test_the_next_step_shows_the_slopes_and_not_the_dummies():
    found = pn.fit(draw(1, 200, 20, factor=0), "y ~ C(t) + x0", unit="i", time="t")
    (interval,) = json.loads(found.diagnose().to_json())["next_step"]["intervals"]
    assert interval["term"]["se"] == pytest.approx(found.estimates().se["x0"], rel=1e-10)
