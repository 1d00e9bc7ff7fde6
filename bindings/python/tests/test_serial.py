"""The answers on serial correlation and heteroskedasticity, on fits that leave their own marks in the residuals."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import literal_serial as literal
import panelnative as pn
from helpers import codes, draw

SERIAL, VARIANCE = "serial_correlation", "heteroskedasticity"


def ar(rng, n, periods, root=0.0):
    return lfilter([1], [1, -root], rng.standard_normal((n, periods + 40)))[:, 40:]


def table(y, **x):
    i, t = np.indices(y.shape)
    return pd.DataFrame({name: values.ravel() for name, values in dict(i=i, t=t, y=y, **x).items()})


def fit(frame, formula=None, **options):
    formula = formula or "y ~ " + (" + ".join(frame.columns[3:]) or "1")
    return pn.fit(frame, formula, unit="i", time="t", **options)


def answer(fitted, question=SERIAL):
    return fitted.diagnose(question=question).answers[question]


def shares(make, question=SERIAL, draws=40):
    """Of "yes" and of "no evidence"."""
    rng = np.random.default_rng(1)
    found = [answer(make(rng), question).found for _ in range(draws)]
    return found.count(True) / draws, found.count(False) / draws


def dynamic(rng, n, periods, root=0.0):
    x = ar(rng, n, periods + 30)
    y = lfilter([1], [1, -0.6], x + ar(rng, n, periods + 30, root) + rng.standard_normal((n, 1)))
    return table(y[:, 30:], x=x[:, 30:])


@pytest.mark.parametrize("missing", [0, 0.15])
def test_born_breitung_lm_is_its_formula(missing):
    frame = draw(1, 30, 7, missing=missing)
    fitted = fit(frame)
    expected = literal.born_breitung_lm(frame.assign(e=fitted.residuals))
    assert fitted.test("born_breitung_lm").statistic == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("missing", [0, 0.1])
@pytest.mark.parametrize(
    "periods, options, terms",
    [
        (5, {}, []),
        (12, {}, []),
        (14, dict(model="heterogeneous"), ["x0", "x1"]),
        (12, dict(formula="y ~ x0 + C(i):t"), ["t"]),
    ],
)
def test_serial_adjusted_is_its_formula(periods, options, terms, missing):
    # A dummy that switches in the last period fits that row exactly.
    frame = draw(2, 40, periods, missing=missing).assign(x1=lambda rows: 1.0 * (rows.t > rows.i % (periods - 1)))
    fitted = fit(frame, **options)
    expected = literal.serial_adjusted(frame.assign(e=fitted.residuals), terms)
    assert fitted.test("serial_adjusted").statistic == pytest.approx(expected, rel=1e-6)


def test_the_products_have_no_bias_whatever_the_variances():
    own = np.column_stack([np.ones(7), np.arange(7) ** 2])
    for shock in np.eye(7):
        np.testing.assert_allclose(literal.unbiased_products(shock, own), 0, atol=1e-10)


@pytest.mark.parametrize("n, periods, others, missing", [(25, 8, ["x"], 0), (25, 9, [], 0.1), (8, 20, ["x"], 0.1)])
def test_serial_dynamic_is_its_formula(n, periods, others, missing):
    rng = np.random.default_rng(3)
    frame = dynamic(rng, n, periods, 0.2).assign(past=lambda rows: rows.groupby("i").y.shift()).dropna()
    frame = frame[rng.random(len(frame)) >= missing]
    found = fit(frame, "y ~ " + " + ".join([*others, "past"])).test("serial_dynamic").statistic
    assert found == pytest.approx(literal.serial_dynamic(frame, "past", others), rel=1e-5)


@pytest.mark.parametrize("missing", [0, 0.1])
@pytest.mark.parametrize("n, model, terms", [(8, "within", []), (60, "within", []), (12, "heterogeneous", ["x0"])])
def test_variance_blocks_is_its_formula(n, model, terms, missing):
    frame = draw(4, n, 30, p=1, missing=missing)
    fitted = fit(frame, model=model)
    expected = literal.variance_blocks(frame.assign(e=fitted.residuals), terms)
    assert fitted.test("variance_blocks").details["p_units"] == pytest.approx(expected, rel=1e-7, abs=0)


def after_cce(rng, root):
    common = rng.normal(1, 1, (50, 1)) * ar(rng, 1, 30, 0.9)
    x = common + ar(rng, 50, 30)
    return fit(table(x + common + ar(rng, 50, 30, root), x=x), model="cce")


def after_unit_trends(rng, root):
    return fit(table(ar(rng, 50, 10, root), x=ar(rng, 50, 10)), "y ~ x + C(i):t", model="twoways")


def after_group_trends(rng, root):
    group = np.arange(120)[:, None] // 2
    trends = {f"g{k}": (group == k) * np.arange(10.0) for k in range(60)}
    return pn.fit(table(ar(rng, 120, 10, root), **trends), y="y", x=list(trends), unit="i", time="t")


def in_five_periods(rng, root):
    return fit(table(ar(rng, 200, 5, root), x=ar(rng, 200, 5)))


def with_a_lag(rng, root):
    return fit(dynamic(rng, 100, 10, root), dynamic=True)


@pytest.mark.parametrize("design", [after_cce, after_unit_trends, after_group_trends, in_five_periods, with_a_lag])
def test_serial_correlation_is_found_only_where_it_is(design):
    wrong, right = shares(lambda rng: design(rng, 0), draws=30)
    assert wrong <= 0.17 and right >= 0.7
    right, wrong = shares(lambda rng: design(rng, 0.6), draws=10)
    assert wrong == 0 and right >= 0.7


def test_a_random_walk_is_found_in_five_periods():
    assert shares(lambda rng: in_five_periods(rng, 1), draws=10) == (1, 0)


def test_three_periods_cannot_tell_it_from_a_changing_variance(rng):
    assert answer(fit(table(ar(rng, 2000, 3) * [1, 0.9, 1], x=ar(rng, 2000, 3)))).found is None


def test_a_tiny_panel_gets_no_all_clear():
    assert shares(lambda rng: fit(table(ar(rng, 3, 7))), draws=20)[1] <= 0.2


def test_published_tests_carry_the_answers_where_they_hold():
    rng = np.random.default_rng(5)
    x = ar(rng, 100, 20)
    assert answer(fit(table(ar(rng, 100, 20, 0.3), x=x))).test == "born_breitung_lm"
    assert answer(fit(table(ar(rng, 100, 20) + ar(rng, 1, 20), x=x))).test == "serial_robust"
    assert answer(fit(table(ar(rng, 100, 20) * np.exp(0.2 * x), x=x)), VARIANCE).test == "juhl_sosa"
    assert answer(fit(table(ar(rng, 100, 20), x=x)), VARIANCE).test == "variance_robust"


def test_a_weak_factor_among_many_units_is_not_serial_correlation():
    def weak(rng):
        return pn.from_residuals(ar(rng, 5000, 12) + 0.2 * ar(rng, 5000, 1) * ar(rng, 1, 12))

    assert shares(weak, draws=20)[0] <= 0.15


def test_the_estimates_warn_when_the_correction_does_not_hold():
    rng = np.random.default_rng(6)

    def warned(root):
        return np.mean(["dynamic_serial" in codes(with_a_lag(rng, root).estimates()) for _ in range(30)])

    assert warned(0) <= 0.17 and warned(0.4) == 1


def test_serial_dynamic_needs_one_lag(rng):
    frame = dynamic(rng, 40, 12)
    with pytest.raises(pn.PanelError, match="needs a lagged response"):
        fit(frame).test("serial_dynamic")
    with pytest.raises(pn.PanelError, match="needs a single lag"):
        fit(frame, "y ~ x + lag(y, 2)", dynamic=True).test("serial_dynamic")


DISGUISES = {
    "single precision": lambda level: (level[:, 2:], level[:, 1:-1].astype(np.float32).astype(float)),
    "one decimal": lambda level: (level[:, 2:], level[:, 1:-1].round(1)),
    "standardised": lambda level: (level[:, 2:], (level[:, 1:-1] - 3) / 7),
    "second lag": lambda level: (level[:, 2:], level[:, :-2].round(2)),
    "change": lambda level: (np.diff(level), level[:, :-1]),
    "growth in percent": lambda level: (100 * np.expm1(np.diff(level / 30)), (level[:, :-1] / 30).round(3)),
}


@pytest.mark.parametrize("n, periods, root", [(100, 11, 0.6), (6, 30, 1), (300, 5, 0.9)])
@pytest.mark.parametrize("disguise", ["single precision", "one decimal", "standardised", "change", "growth in percent"])
def test_a_lagged_response_is_recognised(disguise, n, periods, root, rng):
    y, x = DISGUISES[disguise](ar(rng, n, periods, root) + rng.normal(size=(n, 1)))
    assert "dynamic_model" in codes(fit(table(y, x=x).sample(frac=0.9, random_state=1)).estimates())


def test_a_later_lag_is_recognised(rng):
    y, x = DISGUISES["second lag"](ar(rng, 30, 12, 0.6))
    assert "dynamic_model" in codes(fit(table(y, x=x)))


def test_ordinary_regressors_are_not_taken_for_a_lag(rng):
    for n, periods in [(3, 6), (5, 8), (40, 20), (4, 200)] * 4:
        walk, time = ar(rng, n, periods, 1), np.arange(periods) * np.ones((n, 1))
        smooth, lines = walk.cumsum(1).cumsum(1), rng.normal(size=(n, 1)) * time
        giant = 1e3 * (np.arange(n)[:, None] == 0)
        for y, x in [
            (walk + 0.01 * ar(rng, n, periods), walk),
            (smooth + 0.01 * ar(rng, n, periods), smooth),
            (lines + 0.01 * ar(rng, n, periods), lines),
            (lines + 0.01 * ar(rng, n, periods), lines * time),
            (walk + giant * (time > 1), ar(rng, n, periods, 1) + giant * (time > 2)),
            (walk, 1.0 * (time > rng.integers(0, periods, (n, 1)))),
        ]:
            assert "dynamic_model" not in codes(fit(table(y, x=x)))
    assert not pn.fit(pn.datasets.grunfeld(), "inv ~ value + capital", unit="firm", time="year").warnings


@pytest.mark.parametrize("n, periods, model", [(12, 30, "within"), (100, 10, "heterogeneous"), (50, 20, "cce")])
def test_unequal_variances_are_found_only_where_they_are(n, periods, model):
    def design(rng, spread):
        errors = ar(rng, n, periods, 0.5) * rng.lognormal(0, spread, (n, 1))
        return fit(table(errors, x=np.exp(ar(rng, n, periods, 0.7))), model=model)

    wrong, right = shares(lambda rng: design(rng, 0), VARIANCE)
    assert wrong <= 0.15 and right >= 0.8
    assert shares(lambda rng: design(rng, 0.7), VARIANCE, draws=20)[0] >= 0.85


def test_a_common_shock_does_not_hide_unequal_variances():
    def design(rng):
        return fit(table(ar(rng, 200, 5) * rng.lognormal(0, 0.7, (200, 1)) + 3 * ar(rng, 1, 5)))

    assert shares(design, VARIANCE, draws=10)[0] >= 0.9


def test_no_warning_contradicts_the_answer_on_the_variances(rng):
    seen = set()
    for n, root, spread in [(11, 0.9, 0), (11, 0.5, 0.3), (40, 0.9, 0), (40, 0, 0.15), (40, 0, 0.5)] * 6:
        errors = ar(rng, n, 20, root) * rng.lognormal(0, spread, (n, 1))
        report = fit(table(errors, x=ar(rng, n, 20))).diagnose()
        warned = {code for id in report for code in codes(report[id])}
        assert "heteroskedasticity" not in warned or report.answers[VARIANCE].found is not False
        seen |= warned
    assert {"heteroskedasticity", "uneven_residuals"} <= seen
