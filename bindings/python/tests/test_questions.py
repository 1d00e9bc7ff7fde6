"""What the four questions must not miss, and what they say of weights, further effects and instruments."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from test_answers import answer, fit, noise, table

import panelnative as pn

SERIAL, VARIANCE, SLOPES, RANDOM = "serial_correlation", "heteroskedasticity", "slopes", "fixed_or_random"


def units(rng, n):
    return rng.normal(size=(n, 1))


def fit_formula(frame, formula, weights=None):
    return pn.fit(frame, formula, unit="unit", time="time", weights=weights)


def ask(fitted, question):
    return fitted.diagnose(question=question).answers[question]


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("n, T, regressors", [(100, 10, 7), (20, 30, 3), (7, 60, 1)])
def test_a_variance_that_follows_the_last_regressor_is_found_in_any_order(n, T, regressors):
    rng = np.random.default_rng(1)
    x = {f"x{k}": noise(rng, n, T) for k in range(regressors)}
    y = noise(rng, n, T) * np.exp(0.8 * x[f"x{regressors - 1}"])
    forward, backward = table(y, **x), table(y, **dict(reversed(x.items())))
    assert answer(forward, VARIANCE).answer == answer(backward, VARIANCE).answer == "yes"
    one, other = (fit(frame).test("variance_blocks").details["p_regressors"] for frame in (forward, backward))
    assert one == pytest.approx(other, rel=1e-6) and one < 1e-4


def test_bare_residuals_say_nothing_of_regressors():
    found = ask(pn.from_residuals(noise(np.random.default_rng(2), 100, 10)), VARIANCE)
    assert found.found is False and "regressors" not in found.text


@pytest.mark.parametrize("missing", [0, 0.1])
def test_variance_pairs_follows_its_formula(missing):
    rng = np.random.default_rng(3)
    frame = table(noise(rng, 25, 7) * np.exp(0.3 * units(rng, 25)), x=noise(rng, 25, 7))
    frame = frame[rng.random(len(frame)) >= missing]
    fitted = fit(frame)
    e = frame.assign(e=fitted.residuals).pivot(index="unit", columns="time", values="e").dropna(thresh=4)
    differences = pd.DataFrame({(t, s): e[t] - e[s] for s, t in itertools.combinations(e, 2)})
    sizes = abs(differences - differences.mean())
    scores = sizes / (sizes + sizes.mean())
    totals = np.zeros(5)
    for _, row in (scores - scores.mean()).iterrows():
        row = row.dropna()
        dummies = np.array([[t in pair for t in e] for pair in row.index], dtype=float)
        m = np.linalg.matrix_rank(dummies)
        explained = dummies @ np.linalg.lstsq(dummies, row, rcond=None)[0]
        freedoms = m - 1, m * (m - 3) / 2
        periods, rest = ((explained - row.mean()) ** 2).sum(), ((row - explained) ** 2).sum()
        totals += len(row) * row.mean() ** 2, 2 * periods / (m - 2), m * rest / freedoms[1] / (m - 2), *freedoms
    between, a, b, freedom_a, freedom_b = totals
    freedom = (1 - 1 / len(e)) * (a - b) ** 2 / (a**2 / freedom_a + b**2 / freedom_b)
    expected = stats.f.sf(between / (a - b), len(e) - 1, freedom)
    assert fitted.test("variance_pairs").details["p_units"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("n, T", [(100, 4), (60, 5), (30, 8), (20, 12)])
def test_small_clean_panels_get_an_answer_on_their_variances(n, T):
    rng = np.random.default_rng(4)

    def answers(spread):
        frames = (table(noise(rng, n, T) * np.exp(spread * units(rng, n)), x=noise(rng, n, T)) for _ in range(20))
        return [answer(frame, VARIANCE).found for frame in frames]

    assert answers(0).count(False) >= 16
    assert answers(0.7).count(True) >= 16


def test_variance_pairs_doubts_its_rejection_of_persistent_errors():
    rng = np.random.default_rng(5)
    result = fit(table(noise(rng, 200, 12, 0.9), x=noise(rng, 200, 12))).test("variance_pairs")
    assert result.pvalue < 0.05 and "serial_correlation" in codes(result)


def test_a_close_result_is_close_to_the_level_that_was_asked_for():
    rng = np.random.default_rng(6)
    fits = (fit(table(noise(rng, 200, 4, 0.9), x=noise(rng, 200, 4))) for _ in range(500))
    fitted = next(one for one in fits if 0.05 < one.test("variance_robust").pvalue < 0.1)
    for level in 0.05, 0.1:
        result = fitted.diagnose(["variance_robust"], level=level)["variance_robust"]
        assert ("serial_correlation" in codes(result)) == (level == 0.1)


@pytest.mark.parametrize("growth, expected", [(0, "no evidence"), (0.1, "over time")])
def test_a_drift_in_the_variance_is_seen_through_short_spells(growth, expected):
    rng = np.random.default_rng(7)
    found = []
    for _ in range(10):
        frame = table(noise(rng, 200, 20) * np.exp(growth * np.arange(20)), x=noise(rng, 200, 20))
        since = frame.time - rng.integers(0, 15, 200)[frame.unit]
        found.append(answer(frame[since.between(0, 7)], VARIANCE, "twoways").answer)
    assert found.count(expected) >= 8


@pytest.mark.parametrize("question", [SERIAL, RANDOM])
def test_one_bad_cell_does_not_turn_a_departure_into_no_evidence(question):
    rng = np.random.default_rng(8)
    found = []
    for _ in range(10):
        means = units(rng, 50)
        y = 0.9 * means + 0.44 * units(rng, 50) + noise(rng, 50, 15, 0.5)
        y[3, 7] += 300
        found.append(answer(table(y, x=means + noise(rng, 50, 15)), question).found)
    assert found.count(False) <= 1 and None in found


def test_the_biased_coefficient_of_short_regressions_is_not_quoted():
    rng = np.random.default_rng(9)
    frame = table(noise(rng, 300, 10, 0.4), x=noise(rng, 300, 10, 0.7))
    own, common = (answer(frame, SERIAL, model) for model in ("heterogeneous", "within"))
    assert own.found and "coefficient" not in own.text and "coefficient" in common.text


@pytest.mark.parametrize("model, untested", [("within", False), ("heterogeneous", True), ("cce", True)])
def test_a_dynamic_fit_says_if_its_errors_were_not_tested(model, untested):
    rng = np.random.default_rng(10)
    frame = table(noise(rng, 40, 40, 0.6), x=noise(rng, 40, 40))
    fitted = pn.fit(frame, "y ~ x", unit="unit", time="time", model=model, dynamic=True)
    assert ("serial_untested" in codes(fitted.estimates())) == untested


def test_trimming_the_treated_units_does_not_clear_random_effects():
    rng = np.random.default_rng(11)
    treated, y = np.zeros((50, 12)), units(rng, 50) + noise(rng, 50, 12)
    treated[0, 8:] = treated[1, 2:] = 1
    y[:2] += [[8], [15]]
    frame = table(y, x=units(rng, 50) + noise(rng, 50, 12), d=treated)
    assert fit(frame).test("mundlak_trimmed").details["units_left_out"] == 2
    assert answer(frame, RANDOM).found is not False


def test_the_answer_names_a_unit_that_was_left_out():
    rng = np.random.default_rng(12)
    x = units(rng, 60) + noise(rng, 60, 10)
    x[17] += 60
    found = answer(table(units(rng, 60) + noise(rng, 60, 10), x=x), RANDOM)
    assert found.found is False and "leaving out 17" in found.text.replace("'", "")


def test_the_check_of_power_reaches_the_last_regressor():
    rng = np.random.default_rng(13)
    controls = {f"x{k}": noise(rng, 150, 20) for k in range(12)}
    d = np.outer(np.arange(150) < 3, np.arange(20) > 9) * 1.0
    y = noise(rng, 150, 20, 0.4) + d * np.resize([8, -8, 0], (150, 1))
    assert answer(table(y, **controls), SLOPES).found is False
    assert answer(table(y, **controls, d=d), SLOPES).found is answer(table(y, d=d, **controls), SLOPES).found is None


@pytest.mark.parametrize("departure", [False, True])
@pytest.mark.parametrize(
    "question, added, plain", [(SLOPES, "slopes_twoways", "slopes_paired"), (RANDOM, "mundlak_twoways", "mundlak")]
)
def test_time_effects_are_added_where_shocks_are_shared(question, added, plain, departure):
    rng = np.random.default_rng(14)
    means, shock = units(rng, 100), noise(rng, 1, 12)
    x = means + shock + noise(rng, 100, 12)
    y = units(rng, 100) + shock + noise(rng, 100, 12, 0.4)
    frame = table(y + departure * (units(rng, 100) * x if question == SLOPES else 2 * means), x=x)
    found = answer(frame, question)
    assert (found.found, found.test) == (departure, added)
    assert fit(frame).test(added).pvalue == pytest.approx(fit(frame, "twoways").test(plain).pvalue)


def weighted_industries(rng, root, spread, slopes=0.0, n=240, T=12):
    """The weighted errors have this spread of scales. A tenth of the rows are missing."""
    industry = np.repeat(np.arange(n), np.resize([2, 3, 15, 40], n))[:n]
    w, x = np.exp(units(rng, n) + 0.1 * noise(rng, n, T)), noise(rng, n, T)
    errors = noise(rng, n, T, root) * np.exp(spread * units(rng, n)) / np.sqrt(w)
    y = (1 + slopes * units(rng, n)) * x + units(rng, n) + 3 * noise(rng, n, T)[industry] + errors
    frame = table(y, x=x, w=w, industry=industry[:, None])
    return frame[rng.random(len(frame)) > 0.1]


@pytest.mark.parametrize("departure", [False, True])
@pytest.mark.parametrize("question", [SERIAL, VARIANCE, SLOPES])
def test_weights_and_industry_effects_get_answers(question, departure):
    rng = np.random.default_rng(15)
    sizes = [departure * size * (question == one) for one, size in {SERIAL: 0.5, VARIANCE: 0.7, SLOPES: 1.5}.items()]
    frames = (weighted_industries(rng, *sizes) for _ in range(10))
    found = [ask(fit_formula(frame, "y ~ x | unit + industry^time", "w"), question).found for frame in frames]
    assert found.count(departure) >= 8


def test_the_question_on_variances_is_of_the_weighted_errors():
    frame = weighted_industries(np.random.default_rng(16), 0, 0)
    formula = "y ~ x | unit + industry^time"
    weighted = ask(fit_formula(frame, formula, "w"), VARIANCE)
    assert weighted.found is False and "weighted errors" in weighted.text
    assert ask(fit_formula(frame, formula), VARIANCE).found


@pytest.mark.parametrize("id", ["serial_robust", "born_breitung_lm", "variance_blocks"])
def test_residuals_made_elsewhere_are_tested_as_their_fit_is(id):
    frame = weighted_industries(np.random.default_rng(17), 0, 0)
    fitted = fit_formula(frame, "y ~ x | unit + industry^time", "w")
    frame = frame.assign(e=fitted.residuals).dropna()
    told = dict(absorbed="unit + industry^time", weights="w")
    bare = pn.from_residuals(frame.e, data=frame, unit="unit", time="time", **told)
    given, own = bare.test(id), fitted.test(id)
    assert "not_measured" not in codes(given)
    assert given.details.get("p_units", given.pvalue) == pytest.approx(own.details.get("p_units", own.pvalue))


@pytest.mark.parametrize("id", ["serial_robust", "serial_adjusted", "slopes_robust", "slopes_paired"])
def test_equal_weights_change_no_test(id):
    rng = np.random.default_rng(18)
    frame = table(noise(rng, 40, 10), x=noise(rng, 40, 10), w=3.0)
    frame = frame[rng.random(len(frame)) > 0.1]
    weighted, plain = (fit_formula(frame, "y ~ x | unit + time", w).test(id).statistic for w in ("w", None))
    assert weighted == pytest.approx(plain, rel=1e-6)


def test_absorbed_trends_are_each_units_own_terms():
    rng = np.random.default_rng(19)
    frame = table(noise(rng, 200, 10) + units(rng, 200) * np.arange(10), t=np.arange(10.0))
    absorbed = fit_formula(frame, "y ~ 1 | unit[t]")
    expected = fit(frame, "heterogeneous").test("serial_adjusted").statistic
    assert absorbed.test("serial_adjusted").statistic == pytest.approx(expected)
    assert "own_regressors" in codes(absorbed.test("born_breitung"))
    assert ask(absorbed, SERIAL).found is False


@pytest.mark.parametrize("question", [SERIAL, VARIANCE, SLOPES])
def test_effects_that_cut_each_unit_are_named_as_the_reason(question):
    rng = np.random.default_rng(20)
    frame = table(noise(rng, 100, 12), x=noise(rng, 100, 12), spell=np.arange(12) // 4)
    found = ask(fit_formula(frame, "y ~ x | unit^spell"), question)
    assert found.found is None and "unit^spell" in found.text


def test_published_tests_warn_of_small_groups():
    rng = np.random.default_rng(21)
    frame = table(noise(rng, 100, 12), x=noise(rng, 100, 12), pair=np.arange(100)[:, None] // 2)
    fitted = fit_formula(frame, "y ~ x | unit + pair^time")
    for id in "born_breitung_lm", "portmanteau", "wald_groupwise":
        assert "further_effects" in codes(fitted.test(id))
    assert "further_effects" not in codes(fitted.test("serial_robust"))


def test_jumping_weights_do_not_pass_persistence_off_as_unequal_variances():
    rng = np.random.default_rng(22)
    w = np.exp(0.5 * noise(rng, 1000, 10))
    fitted = fit_formula(table(noise(rng, 1000, 10, 0.97) / np.sqrt(w), w=w), "y ~ 1 | unit", "w")
    assert fitted.test("variance_blocks").pvalue < 0.05 and ask(fitted, VARIANCE).found is None


@pytest.mark.parametrize("strength, expected", [(0.03, None), (1, False)])
def test_instruments_must_be_strong_for_an_answer(strength, expected):
    rng = np.random.default_rng(23)
    e, z = noise(rng, 100, 10), noise(rng, 100, 10)
    d = strength * z + e + noise(rng, 100, 10, 0.9)
    fitted = fit_formula(table(d + e, d=d, z=z), "y ~ 1 | unit | d ~ z")
    assert [ask(fitted, question).found for question in (SERIAL, VARIANCE)] == [expected, expected]
    assert "endogenous" in ask(fitted, SLOPES).text
    assert "random model cannot take instruments" in ask(fitted, RANDOM).text


def test_a_dominant_weight_does_not_pass_for_serial_correlation_or_slopes():
    rng = np.random.default_rng(24)
    w = np.where(np.arange(100) == 0, 1e5, 1.0)[:, None]
    frames = (table(noise(rng, 100, 10), x=noise(rng, 100, 10, 0.9), w=w) for _ in range(20))
    fits = [fit_formula(frame, "y ~ x | unit", "w") for frame in frames]
    assert sum(fitted.test("serial_robust").pvalue < 0.05 for fitted in fits) >= 5
    for question in SERIAL, SLOPES:
        assert [ask(fitted, question).found for fitted in fits].count(True) <= 2


@pytest.mark.parametrize("question, n, T", [(SERIAL, 200, 3), (RANDOM, 10, 20)])
def test_the_shortest_and_narrowest_clean_panels_get_an_answer(question, n, T):
    rng = np.random.default_rng(25)
    frames = (table(noise(rng, n, T), x=units(rng, n) + noise(rng, n, T)) for _ in range(20))
    assert [answer(frame, question).found for frame in frames].count(False) >= 15
