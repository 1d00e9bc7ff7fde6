"""CCE, and the dependence tests that remove factors or time effects."""

import numpy as np
import pytest

import literal
import panelnative as pn
from helpers import codes, draw, fit


def verdict_figures(fitted):
    return {**fitted.test("combined").details, "cd": fitted.test("cd").statistic}


@pytest.mark.parametrize("model, dynamic", [("cce", False), ("cce_pooled", False), ("cce", True)])
@pytest.mark.parametrize("n, T", [(40, 30), (15, 40)])
def test_cce_with_gaps_does_not_depend_on_the_unit_effects(rng, model, dynamic, n, T):
    frame = draw(1, n, T, p=1, missing=0.1)
    moved = frame.assign(**{name: frame[name] + rng.normal(0, 100, n)[frame.i] for name in ("y", "x0")})
    first, second = (fit(rows, model=model, dynamic=dynamic) for rows in (frame, moved))
    np.testing.assert_allclose(first.residuals, second.residuals, atol=1e-8)
    assert first.estimates().interval["x0"] == pytest.approx(second.estimates().interval["x0"])
    assert verdict_figures(first) == pytest.approx(verdict_figures(second), rel=1e-5)


@pytest.mark.parametrize("model", ["cce", "cce_pooled"])
@pytest.mark.parametrize("n, T, missing", [(12, 30, 0), (12, 30, 0.1), (40, 30, 0.1), (60, 18, 0.2)])
def test_the_verdict_after_cce_does_not_depend_on_the_order_of_the_regressors(model, n, T, missing):
    frame = draw(2, n, T, p=3, missing=missing)
    frame["y"] = frame.groupby("i").y.cumsum()
    first, second = (fit(frame[["i", "t", "y", *x]], model=model) for x in (["x0", "x1", "x2"], ["x2", "x0", "x1"]))
    assert verdict_figures(first) == pytest.approx(verdict_figures(second), rel=1e-6)


def test_a_regressor_with_no_time_effects_costs_cce_nothing(rng):
    frame = draw(3, 20, 20, p=1, missing=0.1)
    with_constant = frame.assign(z=rng.normal(5, 1, 20)[frame.i])
    np.testing.assert_allclose(*(fit(rows, model="cce").residuals for rows in (frame, with_constant)), atol=1e-10)


def one_factor(rng, spread, n=50, T=50):
    common = rng.normal(1, 0.5, (n, 1)) * rng.normal(size=T)
    return rng.lognormal(0, spread, (n, 1)) * (common + rng.normal(size=(n, T)))


@pytest.mark.parametrize("n, T", [(50, 30), (30, 50)])
def test_cd_star_can_standardise_first(rng, n, T):
    E = one_factor(rng, 1, n, T)
    plain, standardised = (pn.from_residuals(E).test("cd_star", standardise=flag) for flag in (False, True))
    assert plain.statistic == pytest.approx(literal.cd_star(E, 1))
    assert standardised.statistic == pytest.approx(literal.cd_star(E / E.std(axis=1, keepdims=True), 1))
    assert (codes(plain), codes(standardised)) == (["heteroskedasticity"], [])


def test_cd_star_warns_of_unequal_variances_and_not_of_unequal_loadings(rng):
    def warned(E):
        return "heteroskedasticity" in codes(pn.from_residuals(E).test("cd_star"))

    assert all(warned(one_factor(rng, 0.5)) for _ in range(20))
    assert not any(warned(one_factor(rng, 0)) for _ in range(20))

    # The first component is this unit's own error, so little of its variance is left.
    assert warned(one_factor(rng, 0) * np.where(np.arange(50) == 7, 100, 1)[:, None])


def test_lm_adj_warns_where_it_drops_the_fits_time_effects():
    frame = draw(4, 30, 30)
    for model in "twoways", "time", "cce", "cce_pooled":
        assert "time_effects" in codes(fit(frame, model=model).test("lm_adj"))
    for model in "within", "heterogeneous":
        assert "time_effects" not in codes(fit(frame, model=model).test("lm_adj"))


@pytest.mark.parametrize("n, T, weighted", [(30, 12, False), (12, 30, False), (12, 30, True)])
def test_stating_time_effects_that_the_residuals_show_changes_nothing(rng, n, T, weighted):
    E = rng.normal(size=(n, T)) * rng.uniform(0.5, 2, (n, 1))
    E -= np.average(E, axis=0, weights=rng.uniform(0.5, 2, n) if weighted else None)
    tests = ["combined", "lm_split"]
    found, stated = (pn.from_residuals(E, time_effects=flag).diagnose(tests) for flag in (None, True))
    assert found["combined"] == stated["combined"] and found["lm_split"] == stated["lm_split"]
