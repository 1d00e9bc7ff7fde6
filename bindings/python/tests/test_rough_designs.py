"""The answers on dummies and counts as responses, on few treated units, and at strict levels."""

import numpy as np
import pytest
from scipy import stats
from test_answers import answer, fit, noise, table

import panelnative as pn

SLOPES, VARIANCE, RANDOM = "slopes", "heteroskedasticity", "fixed_or_random"


def answers(draw, question, count, model="within"):
    rng = np.random.default_rng(1)
    return [answer(draw(rng), question, model).found for _ in range(count)]


def treated(n, T, count):
    return np.outer(np.arange(n) < count, np.arange(T) >= T // 2) * 1.0


def regressor(rng, n, T):
    return rng.normal(size=(n, 1)) + noise(rng, n, T, 0.5)


def test_one_effect_on_a_probability_is_a_common_slope():
    def draw(rng):
        d = 1.0 * (np.arange(8) >= rng.integers(2, 12, (600, 1)))
        return table(1.0 * (rng.random(d.shape) < 0.05 + 0.3 * d), d=d)

    found = answers(draw, SLOPES, 40, "twoways")
    assert found.count(True) <= 6 and found.count(False) >= 28


def test_rare_events_do_not_clear_unequal_variances():
    def draw(rng):
        return table(rng.lognormal(0, 0.7, (30, 1)) * rng.poisson(0.1, (30, 20)), x=regressor(rng, 30, 20))

    assert False not in answers(draw, VARIANCE, 10)


@pytest.mark.parametrize("extra, expected", [(3, True), (0, False)])
def test_the_variance_of_a_few_treated_units_is_seen(extra, expected):
    def draw(rng):
        d = treated(50, 20, 4)
        return table(noise(rng, 50, 20) * (1 + extra * d), d=d, x=regressor(rng, 50, 20))

    assert answers(draw, VARIANCE, 15, "twoways").count(expected) >= 13


def test_the_pooled_test_of_a_rare_dummy_follows_its_formula():
    def squashed(values):
        return values / (np.abs(values) + np.abs(values).mean(0))

    def products(values, lag):
        return (values[:, lag:] * values[:, : values.shape[1] - lag]).sum()

    rng, d = np.random.default_rng(2), treated(50, 20, 3)
    fitted = fit(table(noise(rng, 50, 20) * (1 + 2 * d), d=d), "twoways")
    sizes = np.abs(squashed(np.diff(fitted.residuals.to_numpy().reshape(50, 20))))
    level = (d[:, 1:] + d[:, :-1])[:, 9:]
    level = np.hstack([np.zeros((50, 9)), squashed(level - level.mean(0))])
    sizes, level = sizes - sizes.mean(0), level - level.mean(0)
    terms = [products(level, lag) * products(sizes, lag) / (50 * (19 - lag)) for lag in range(5)]
    z = (level * sizes).sum() / np.sqrt(terms[0] + 2 * np.maximum(0, terms[1:]).sum())
    assert fitted.test("variance_robust").details["p_regressors"] == pytest.approx(20 * stats.norm.sf(z), rel=1e-6)


@pytest.mark.parametrize("T", [2, 4])
def test_time_effects_that_are_left_out_do_not_pass_for_related_effects(T):
    def draw(rng):
        trend = np.linspace(0, 1, T)
        return table(rng.normal(size=(200, 1)) + trend + noise(rng, 200, T), x=regressor(rng, 200, T) + trend)

    assert answers(draw, RANDOM, 20).count(False) >= 16


@pytest.mark.parametrize("count", [1, 2])
def test_noisy_treated_units_do_not_pass_for_related_effects(count):
    def draw(rng):
        d = treated(50, 20, count)
        errors = noise(rng, 50, 20) * (1 + 2 * d.max(1, keepdims=True))
        return table(rng.normal(size=(50, 1)) + errors, d=d, x=regressor(rng, 50, 20))

    assert answers(draw, RANDOM, 30, "twoways").count(True) <= 2


def test_the_robust_slope_test_doubts_itself_on_many_short_persistent_units():
    rng = np.random.default_rng(3)
    x = regressor(rng, 1000, 6)
    result = fit(table(rng.normal(1, 1, (1000, 1)) * x + noise(rng, 1000, 6, 0.5), x=x)).test("slopes_robust")
    assert result.pvalue < 0.05 and "serial_correlation" in [warning.code for warning in result.warnings]


def test_a_strict_level_withholds_no_evidence_from_a_small_panel():
    rng = np.random.default_rng(4)
    fits = [fit(table(rng.lognormal(0, 0.7, (20, 1)) * noise(rng, 20, 6), x=regressor(rng, 20, 6))) for _ in range(20)]
    found = [fitted.diagnose(question=VARIANCE, level=0.001).answers[VARIANCE].found for fitted in fits]
    assert found.count(False) <= 2


@pytest.mark.parametrize("shock, expected", [(1, "by state"), (0, "no evidence against unit")])
def test_a_weighted_fit_is_told_where_to_cluster(shock, expected):
    rng = np.random.default_rng(5)
    state = np.arange(200) // 10
    errors = noise(rng, 200, 10) + shock * noise(rng, 20, 10, 0.5)[state]
    frame = table(errors, x=regressor(rng, 200, 10), w=rng.lognormal(size=(200, 1)), state=state[:, None])
    fitted = pn.fit(frame, "y ~ x | unit + time", unit="unit", time="time", weights="w", groups=["state"])
    assert fitted.diagnose().answers["clustering"].answer == expected
    assert ("state" in fitted.estimates().cluster) == bool(shock)
