"""The choice of effects, and the test behind its answer in a short panel."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import panelnative as pn
from helpers import draw, fit

KEEPS = {"pooled": (False, False), "individual": (True, False), "time": (False, True), "twoways": (True, True)}


def ar(rng, n, T, root):
    e = rng.standard_normal((n, T + 30))
    for t in range(1, T + 30):
        e[:, t] += root * e[:, t - 1]
    return e[:, 30:]


def fit_arrays(y, x, model="within", **options):
    unit, time = np.indices(y.shape).reshape(2, -1)
    table = dict(i=unit, t=time, y=y.ravel(), x=x.ravel())
    return pn.fit(table, y="y", x=["x"], unit="i", time="t", model=model, **options)


def effects_of(fitted):
    return json.loads(fitted.diagnose(question="effects").to_json())["effects"]


@pytest.mark.parametrize("missing", [0, 0.15])
@pytest.mark.parametrize("oil", [False, True])
def test_clustered_time_is_its_formula(missing, oil):
    frame = draw(3, 40, 5, missing=missing)
    if oil:
        frame["oil"] = np.sin(frame.t)
    columns = pd.concat([frame.iloc[:, 2:], pd.get_dummies(frame.t, dtype=float).iloc[:, 1 + oil:]], axis=1)
    centred = (columns - columns.groupby(frame.i).transform("mean")).to_numpy()
    y, x, dummies = np.split(centred, [1, 3 + oil], axis=1)
    e, rest = (part - x @ np.linalg.lstsq(x, part, rcond=None)[0] for part in (y, dummies))
    scores = pd.DataFrame(rest * e).groupby(frame.i).sum()[frame.groupby("i").size() > 1].to_numpy()
    n, q = scores.shape
    wald = n * scores.mean(0) @ np.linalg.solve(np.cov(scores.T, ddof=0), scores.mean(0))

    result = fit(frame).test("clustered_time")
    assert result.statistic == pytest.approx(wald)
    assert result.pvalue == pytest.approx(stats.f.sf(wald * (n - q) / (n * q), q, n - q))


def test_clustered_time_needs_more_units_than_periods(grunfeld):
    with pytest.raises(pn.PanelError, match="at least 3 units for each"):
        fit(grunfeld).test("clustered_time")


def test_time_effects_are_found_in_three_periods(rng):
    x = ar(rng, 200, 3, 0.5)
    found = effects_of(fit_arrays(x + ar(rng, 200, 3, 0.9) + [0, 0.5, -0.3], x))
    assert found["time"] is True


def test_the_f_tests_are_cited_where_they_hold():
    def cited(root):
        found = []
        for rng in map(np.random.default_rng, range(10)):
            x = ar(rng, 100, 12, 0.5)
            verdict = effects_of(fit_arrays(x + ar(rng, 100, 12, root) + rng.normal(size=(100, 1)), x))
            found += [verdict["individual_test"], verdict["time_test"]]
        return sum(test.startswith("f_") for test in found)

    assert cited(0) >= 16 and cited(0.6) == 0


def test_effects_in_doubt_are_kept_and_advised(grunfeld):
    report = fit(grunfeld, model="pooled").diagnose()
    verdict = json.loads(report.to_json())["effects"]
    assert report.effects == verdict["choice"] == "twoways"
    assert verdict["individual"] is None and verdict["in_doubt"]
    assert "that may be there, with the twoways model" in report.answers["effects"].advice
    assert "Individual effects?" in next(line for line in str(report).splitlines() if "cannot tell" in line)


def test_outliers_do_not_drop_strong_effects():
    """A few wild units make the root uncertain, as in hours worked."""
    for rng in map(np.random.default_rng, range(20)):
        e = ar(rng, 150, 10, 0.4) * rng.lognormal(0, 1, (150, 1))
        x = ar(rng, 150, 10, 0.5)
        assert effects_of(fit_arrays(x + e + e.std() * rng.normal(size=(150, 1)), x))["individual"] is not False


def test_a_lag_does_not_hide_strong_effects():
    for rng in map(np.random.default_rng, range(10)):
        x = ar(rng, 100, 30, 0.5)
        y = x + ar(rng, 100, 30, 0.3) + rng.normal(size=(100, 1))
        for t in range(1, 30):
            y[:, t] += 0.7 * y[:, t - 1]
        assert effects_of(fit_arrays(y[:, -7:], x[:, -7:], dynamic=True))["individual"] is not False


def test_a_factor_seldom_passes_for_effects():
    claims = 0
    for rng in map(np.random.default_rng, range(60)):
        x = ar(rng, 300, 10, 0.5)
        y = x + rng.normal(size=(300, 10)) + rng.normal(size=(300, 1)) * rng.normal(size=10)
        claims += effects_of(fit_arrays(y, x))["individual"] is True
    assert claims <= 8


def test_small_effects_that_follow_the_regressor_are_kept(rng):
    means = rng.normal(size=(300, 1))
    x = means + ar(rng, 300, 9, 0)
    e = ar(rng, 300, 9, 0)
    report = fit_arrays(x + e - 0.5 * e.mean(1, keepdims=True) + 0.15 * means, x).diagnose()
    assert report["individual_robust"].pvalue > 0.5 and report.answers["fixed_or_random"].answer == "fixed"
    assert KEEPS[report.effects][0]


@pytest.mark.parametrize("T", [2, 4, 12])
@pytest.mark.parametrize("model", ["pooled", "time", "within", "twoways"])
def test_the_choice_agrees_with_the_answers_and_the_advice(model, T):
    for rng in map(np.random.default_rng, range(6)):
        means = rng.normal(size=(40, 1))
        x = means + ar(rng, 40, T, 0.5)
        y = x + ar(rng, 40, T, rng.choice([0, 0.8])) + rng.choice([0, 0.4]) * means
        y += rng.choice([0, 1]) * rng.normal(size=T)
        report = fit_arrays(y, x, model).diagnose()
        verdict, (individual, time) = json.loads(report.to_json())["effects"], KEEPS[report.effects]
        assert (individual, time) == (verdict["individual"] is not False, verdict["time"] is not False)
        assert individual or getattr(report.answers.get("fixed_or_random"), "answer", None) != "fixed"
        has = KEEPS[model.replace("within", "individual")]
        wanted = {(True, True): "twoways", (True, False): "within", (False, True): "time"}.get(
            (individual or has[0], time or has[1]), "pooled"
        )
        advice = report.answers["effects"].advice
        assert advice is None if wanted == model else f"the {wanted} model" in advice


def test_a_doubted_but_glaring_mundlak_test_keeps_the_effects(rng):
    means, factor = rng.normal(size=(300, 1)), rng.normal(size=(300, 1)) * np.resize([1, -1], 12)
    x, e = 2 * means + ar(rng, 300, 12, 0) + factor, ar(rng, 300, 12, 0)
    y = x + e - 0.5 * e.mean(1, keepdims=True) + factor * np.repeat([1, -1, 1, -1, 1, -1], 2) * 0.5 + 0.5 * means
    report = fit_arrays(y, x, "twoways").diagnose()
    assert report["mundlak"].pvalue < 0.001 and report.answers["fixed_or_random"].answer == "cannot tell"
    assert report["individual_robust"].pvalue > 0.1 and KEEPS[report.effects][0]


def individual_answers(errors, effect, draws):
    found = []
    for rng in map(np.random.default_rng, range(draws)):
        e = errors(rng)
        x = ar(rng, *e.shape, 0.7)
        found.append(effects_of(fit_arrays(x + effect * rng.normal(size=(len(e), 1)) + e, x)).get("individual"))
    return found


@pytest.mark.parametrize("T", [3, 5])
def test_a_factor_in_few_periods_does_not_pass_for_individual_effects(T):
    def with_factor(rng):
        return ar(rng, 200, T, 0) + 0.65 * rng.normal(size=(200, 1)) * rng.normal(size=T)

    assert individual_answers(with_factor, 0, 80).count(True) <= 8
    assert individual_answers(lambda rng: ar(rng, 200, T, 0), 1, 20).count(True) >= 15


def test_a_season_does_not_pass_for_individual_effects():
    def seasonal(rng):
        shocks = rng.normal(size=(50, 44))
        return shocks[:, 4:] + 0.8 * shocks[:, :-4]

    assert individual_answers(seasonal, 0, 30).count(True) <= 3


def test_a_wild_row_or_a_few_wild_units_do_not_drop_the_effects():
    def typo(rng):
        return ar(rng, 50, 15, 0.5) + 100 * (np.arange(750).reshape(50, 15) == rng.integers(750))

    def unequal(rng):
        return ar(rng, 40, 20, 0) * np.exp(1.5 * rng.normal(size=(40, 1)))

    assert individual_answers(typo, 1, 20).count(False) <= 2
    assert individual_answers(unequal, 1, 20).count(False) <= 4


def test_a_fit_of_the_changes_is_not_sent_back_to_levels(rng):
    x = ar(rng, 40, 20, 1)
    report = fit_arrays(x + ar(rng, 40, 20, 1) + ar(rng, 1, 20, 1), x, "fd").diagnose()
    assert report.answers["dependence"].found and report.next_step.model is None
    assert "add a dummy for each period" in report.next_step.text


@pytest.mark.parametrize("model", ["twoways", "cce_pooled"])
def test_period_means_do_not_make_sparse_counts_dependent(rng, model):
    fits = (fit_arrays(1.0 * rng.poisson(0.1, (50, 30)), ar(rng, 50, 30, 0), model) for _ in range(20))
    assert sum(fitted.diagnose(question="dependence").answers["dependence"].found is True for fitted in fits) <= 3
