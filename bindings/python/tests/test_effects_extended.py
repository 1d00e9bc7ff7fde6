"""The answers on effects and unit roots for fits with weights, further effects and instruments."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import panelnative as pn
from test_effects_answer import KEEPS, ar, effects_of


def panel(seed, n=60, T=12, root=0.3, unit=0.0, time=0.0, strength=1.0, group=5, missing=0.0):
    """The endogenous regressor d has large unit and time effects, which a poor slope leaves in the residuals."""
    rng = np.random.default_rng(seed)
    x, z, e = ar(rng, n, T, 0.5), ar(rng, n, T, 0.5), ar(rng, n, T, root)
    d = strength * z + 0.5 * e + 2 * rng.normal(size=(n, 1)) + 2 * rng.normal(size=T) + rng.normal(size=(n, T))
    y = x + e + unit * rng.normal(size=(n, 1)) + time * rng.normal(size=T)
    w = rng.lognormal(0, 0.7, (n, 1)) * rng.lognormal(0, 0.3, (n, T))
    i, t = np.indices((n, T)).reshape(2, -1)
    columns = {name: values.ravel() for name, values in dict(y=y, x=x, z=z, d=d, w=w).items()}
    return pd.DataFrame({"i": i, "t": t, "g": i // group, **columns})[rng.random(n * T) >= missing]


def fit(frame, formula, weights=None):
    return pn.fit(frame, formula, unit="i", time="t", weights=weights)


@pytest.mark.parametrize("instrumented", [False, True])
@pytest.mark.parametrize("trends", [False, True])
def test_clustered_time_is_its_formula(instrumented, trends):
    frame = panel(1, missing=0.1)
    root, units = np.sqrt(frame[["w"]].to_numpy()), pd.get_dummies(frame.i).to_numpy(float)
    effects = np.column_stack([units, units * frame[["t"]].to_numpy()]) if trends else units
    X, Z = (root * np.column_stack([frame.x, frame[last], effects]) for last in ("d", "z" if instrumented else "d"))
    fitted_X, y = Z @ np.linalg.lstsq(Z, X, rcond=None)[0], root[:, 0] * frame.y.to_numpy()
    e = y - X @ np.linalg.lstsq(fitted_X, y, rcond=None)[0]
    D = root * pd.get_dummies(frame.t * 8 // 12).to_numpy(float)[:, 1:]
    D /= frame.groupby("i").w.transform("mean").to_numpy()[:, None]
    scores = units.T @ ((D - fitted_X @ np.linalg.solve(fitted_X.T @ fitted_X, X.T @ D)) * e[:, None])
    n, q = scores.shape
    wald = n * scores.mean(0) @ np.linalg.solve(np.cov(scores.T, ddof=0), scores.mean(0))

    absorbed = "i + i[t]" if trends else "i"
    formula = f"y ~ x | {absorbed} | d ~ z" if instrumented else f"y ~ x + d | {absorbed}"
    result = fit(frame, formula, "w").test("clustered_time")
    assert result.statistic == pytest.approx(wald, rel=1e-7)
    assert result.pvalue == pytest.approx(stats.f.sf(wald * (n - q) / (n * q), q, n - q), rel=1e-6)


def test_equal_weights_give_nearly_the_plain_individual_test():
    frame = panel(2, n=400, unit=0.3).assign(w=3.0)
    plain, weighted = (fit(frame, "y ~ x | i", w).test("individual_robust") for w in (None, "w"))
    assert weighted.details["autoregression"] == pytest.approx(plain.details["autoregression"])
    assert weighted.statistic == pytest.approx(plain.statistic, rel=0.005) and plain.statistic > 2


@pytest.mark.parametrize(
    "formula, weights, design",
    [
        ("y ~ x | i + g^t", None, {"group": 2, "root": 0}),
        ("y ~ x | i + g^t", "w", {"group": 3, "root": 0}),
        ("y ~ x | i | d ~ z", None, {"strength": 0.1}),
    ],
)
def test_small_groups_and_weak_instruments_do_not_pass_for_effects(formula, weights, design):
    found = [effects_of(fit(panel(seed, **design), formula, weights)) for seed in range(40)]
    assert sum(one.get("individual") is True for one in found) <= 4
    assert sum(one.get("time") is True for one in found) <= 4


@pytest.mark.parametrize("formula", ["y ~ x | i", "y ~ x", "y ~ x | i + t | d ~ z"])
@pytest.mark.parametrize("choice", KEEPS)
def test_the_choice_follows_the_effects(formula, choice):
    unit, time = KEEPS[choice]
    answer = effects_of(fit(panel(5, n=150, T=20, unit=2 * unit, time=time, strength=3), formula, "w"))
    assert (answer["choice"], answer["in_doubt"]) == (choice, False)
    assert "weights" not in answer["text"] and "further effects" not in answer["text"]


@pytest.mark.parametrize(
    "formula, kind, choice, reason",
    [
        ("y ~ x | i + g^t", "time", "time", "'g^t' includes them"),
        ("y ~ x + C(t) | i", "time", "time", "other terms include them"),
        ("y ~ x | i + i[t]", "individual", "individual", "'i[t]' includes them"),
        ("y ~ x | g + t", "individual", "individual", "'g' takes up part of them"),
        ("y ~ x | i[t] + g^t", "time", "twoways", "'g^t' includes them"),
    ],
)
def test_effects_that_cannot_be_tested_are_kept_with_the_reason(formula, kind, choice, reason):
    answer = effects_of(fit(panel(5, n=150, T=20), formula, "w"))
    assert answer.get(kind) is None and answer["choice"] == choice and reason in answer["text"]


@pytest.mark.parametrize("formula", ["y ~ x | i", "y ~ x | i + g^t", "y ~ x | i | d ~ z"])
def test_a_unit_root_is_named_with_advice_that_keeps_the_fit(formula):
    walks, stationary = (fit(panel(5, n=100, T=25, root=root), formula, "w") for root in (1, 0.5))
    answer = walks.diagnose(question="unit_roots").answers["unit_roots"]
    assert answer.answer == "may be spurious" and "keeps the weights" in answer.advice
    assert "unit_roots" not in stationary.diagnose(question="unit_roots").answers


def test_a_sample_of_many_small_groups_still_shows_a_unit_root():
    fitted = fit(panel(6, n=3000, T=20, root=1, group=2), "y ~ x | i + g^t")
    assert "for a root of 1" in fitted.diagnose(question="unit_roots").answers["unit_roots"].text
