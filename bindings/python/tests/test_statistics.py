"""The statistics against stored values, literal formulas and invariances, on every kernel."""

import itertools
import os

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import literal
import panelnative as pn
from helpers import MODELS, codes, draw, fit, stored_values, wide
from systems import processor_features

pytestmark = pytest.mark.kernel


def assert_statistics(fitted, expected, tolerance=1e-9, **options):
    report = fitted.diagnose(list(expected), **options)
    assert {id: report[id].statistic for id in expected} == pytest.approx(expected, rel=tolerance, abs=tolerance / 10)


def test_the_kernel_is_the_best_allowed():
    features = processor_features()
    kernels = ["portable", "avx2", "avx512"]
    best = 2 if {"AVX512F", "AVX512VL"} <= features else 1 if "AVX2" in features else 0
    assert pn.info()["kernel"] == kernels[min(best, kernels.index(os.environ.get("PANELNATIVE_KERNEL", "avx512")))]


@pytest.mark.parametrize("row", stored_values("(?!estimate|se_).*"))
def test_expected_value(panels, row):
    id, fitted = row.quantity, fit(panels[row.data], model="within" if row.model in ("any", "series") else row.model)
    if id.startswith("cips_"):
        found = fitted.test("cips", trend=id == "cips_trend", draws=99).statistic
    elif id.startswith("moment_"):
        found = getattr(fitted.moments(), "individual" if "mu" in id else "error")[int(id[-1])]
    else:
        found = (fitted.test("wu_li_time", center=True) if id.endswith("centred") else fitted.test(id)).statistic
    assert found == pytest.approx(row.value, rel=1e-5 if id.startswith("bcl") else 1e-8, abs=0)


def test_wu_and_lis_published_crime_example(panels):
    fitted = fit(panels["crime_west"])
    assert fitted.test("wu_li_individual").statistic == pytest.approx(462.66, abs=0.02)
    assert fitted.test("wu_li_individual_star").statistic == pytest.approx(20.49, abs=0.02)
    assert fitted.test("wu_li_time", center=True).pvalue == pytest.approx(0.0162, abs=0.0005)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("n, T, missing", [(7, 31, 0), (110, 12, 0), (9, 140, 0.3), (105, 16, 0.2)])
def test_residuals_and_pair_tests(model, n, T, missing):
    frame = draw(n, n, T, missing=missing).sample(frac=1, random_state=1)
    fitted, residuals = fit(frame, model=model), literal.residuals(frame, model)
    assert fitted.residuals.index.equals(frame.index)
    np.testing.assert_allclose(fitted.residuals, residuals, atol=1e-10)
    assert_statistics(fitted, literal.pair_tests(wide(frame, residuals)))


@pytest.mark.parametrize("n, T", [(5, 9), (40, 17), (30, 150), (170, 140), (140, 210)])
def test_balanced_tests(n, T):
    frame = draw(T, n, T)
    fitted = fit(frame)
    E = wide(frame, fitted.residuals)
    assert_statistics(fitted, literal.balanced_tests(E, 3))
    assert_statistics(fitted, {"cd_star": literal.cd_star(E, 2)}, factors=2)


def test_cd_star_with_many_units_and_periods(rng):
    E = rng.normal(size=(260, 220)) + 0.2 * rng.normal(size=(260, 1)) * rng.normal(size=220)
    assert_statistics(pn.from_residuals(E), {"cd_star": literal.cd_star(E, 3)}, 1e-8, factors=3)


def test_ties_share_their_rank(rng):
    E = rng.integers(0, 4, (12, 15))
    assert_statistics(pn.from_residuals(E), literal.balanced_tests(E, 1))


@pytest.mark.parametrize("n", [4, 30])
def test_ju_equals_the_fourfold_sums(rng, n):
    E = rng.chisquare(2, (n, 8))
    assert_statistics(pn.from_residuals(E), {"ju": literal.ju(E - E.mean(axis=1, keepdims=True))})


@pytest.mark.parametrize("n, T, p", [(12, 9, 0), (101, 11, 1), (55, 14, 3), (27, 16, 7)])
def test_lm_adj(n, T, p):
    frame = draw(p, n, T, p)
    assert_statistics(fit(frame), {"lm_adj": literal.lm_adj(frame)})


@pytest.mark.parametrize("missing", [0, 0.25])
def test_extremes_and_weighted_cd(missing):
    frame = draw(5, 8, 30, missing=missing, factor=2)
    fitted = fit(frame)
    E = wide(frame, fitted.residuals)
    rho, overlap = literal.correlations(E)
    pvalues = stats.beta.sf(rho**2, 0.5, (overlap - 2) / 2)
    largest, best = fitted.test("max"), pvalues.argmin()
    assert largest.statistic == pytest.approx(abs(rho[best]))
    assert largest.pvalue == pytest.approx(-np.expm1(len(rho) * np.log1p(-pvalues.min())), rel=1e-8, abs=0)
    assert largest.details["pair"] == tuple(map(str, list(itertools.combinations(range(8), 2))[best]))

    weighted = fitted.test("cd_w", seed=3).statistic
    assert min(abs(weighted - literal.cd_w(E, (1, *signs))) for signs in itertools.product([1, -1], repeat=7)) < 1e-10
    screened = abs(rho)[abs(rho) > 2 * np.sqrt(np.log(8) / overlap)].sum()
    assert screened > 0 and fitted.test("cd_w_plus", seed=3).statistic == pytest.approx(weighted + screened)
    assert fitted.test("cd_w") == fitted.test("cd_w") != fitted.test("cd_w", seed=4)


@pytest.mark.parametrize(
    "model, n, T, missing, tolerance",
    [
        ("within", 30, 9, 0, 1e-9),
        ("within", 120, 55, 0.2, 1e-9),
        ("pooled", 20, 14, 0.2, 1e-9),
        ("heterogeneous", 40, 26, 0.15, 1e-9),
        ("twoways", 41, 22, 0, 1e-9),
        ("within", 1500, 16, 0.1, 0.02),
        ("twoways", 1400, 12, 0, 0.02),
    ],
)
def test_lm_split(model, n, T, missing, tolerance):
    """Beyond 768 units the variance comes from a sample."""
    frame = draw(n, n, T, missing=missing)
    fitted = fit(frame, model=model)
    result, E = fitted.test("lm_split"), wide(frame, fitted.residuals)
    phi = result.details["autoregression"]
    X = [wide(frame, frame[name]) for name in ("x0", "x1") if model == "heterogeneous"]
    expected = literal.lm_split_twoways(E, phi) if model == "twoways" else literal.lm_split(E, phi, X)
    assert result.statistic == pytest.approx(expected, rel=tolerance)


def test_lm_split_estimates_the_autoregression(rng):
    E = rng.normal(size=(50, 30)).cumsum(axis=1) * 0.3 + rng.normal(size=(50, 30))
    U = stats.zscore(E, axis=1)
    r = (U[:, 1:] * U[:, :-1]).mean()
    assert pn.from_residuals(E).test("lm_split").details["autoregression"] == pytest.approx(r + (1 + r) / 29)


@pytest.mark.parametrize("missing", [0, 0.3])
def test_local_tests_take_every_form_of_neighbours(rng, missing):
    frame = draw(1, 14, 12, missing=missing).assign(i=lambda f: "u" + (f.i + 10).astype(str))
    fitted, links = fit(frame), np.triu(rng.random((14, 14)) < 0.3, 1)
    names, places = fitted.units, np.argwhere(links)
    expected = literal.pair_tests(wide(frame, fitted.residuals), places)
    labelled = pd.DataFrame(links, names, names).iloc[::-1]
    for form in (
        links,
        (links + links.T + np.eye(14)) / 3,
        labelled,
        [(names[j], names[i]) for i, j in places],
        names[places],
        {names[i]: names[links[i]] for i in range(14)},
        links.tolist(),
    ):
        assert_statistics(fitted, expected, neighbours=form)


@pytest.mark.parametrize("n, T, missing", [(25, 7, 0), (6, 30, 0.3), (40, 9, 0.35)])
@pytest.mark.parametrize("model", ["within", "heterogeneous"])
def test_effect_tests_whatever_the_model(n, T, missing, model):
    frame = draw(T, n, T, missing=missing).assign(fixed=lambda f: f.i % 3, trend=lambda f: f.t**2)
    assert_statistics(fit(frame, model=model), literal.effect_tests(frame))


@pytest.mark.parametrize("n, T", [(20, 6), (4, 25)])
def test_a_panel_in_two_unconnected_parts(n, T):
    frame = pd.concat(
        [draw(1, n, T, missing=0.1), draw(2, n, T).assign(i=lambda f: f.i + n, t=lambda f: f.t + T)], ignore_index=True
    )
    fitted = fit(frame, model="twoways")
    np.testing.assert_allclose(fitted.residuals, literal.residuals(frame, "twoways"), atol=1e-10)
    assert_statistics(fitted, literal.effect_tests(frame))


def test_wu_li_tests_and_the_mixture():
    frame = draw(3, 30, 6, factor=0).assign(y=lambda f: np.random.default_rng(1).normal(size=len(f)))
    assert_statistics(fit(frame), literal.wu_li_tests(frame, 0.3), weight=0.3)
    centred = frame.assign(**{name: frame[name] - frame.groupby("t")[name].transform("mean") for name in ("x0", "x1")})
    assert_statistics(fit(frame), literal.wu_li_tests(centred, 0.5), center=True)
    for weight in 0.001, 0.3, 0.8:
        result = fit(frame).test("wu_li_weighted", weight=weight)
        tail = integrate.quad(
            lambda z: 2 * stats.norm.pdf(z) * stats.chi2.sf((result.statistic - weight * z * z) / (1 - weight), 5),
            0,
            10,
            epsabs=1e-11,
        )[0]
        assert result.pvalue == pytest.approx(tail, rel=1e-7)
    assert fit(frame).test("wu_li_weighted", weight=0).pvalue == fit(frame).test("wu_li_time").pvalue


@pytest.mark.parametrize("seed", range(4))
def test_bcl(seed):
    frame = draw(seed, 12, 6)
    swapped = frame.rename(columns={"i": "t", "t": "i"}).sort_values(["i", "t"])
    expected = {"bcl_individual": literal.bcl_individual(frame), "bcl_time": literal.bcl_individual(swapped)}
    assert_statistics(fit(frame), expected, 1e-5)


def test_moments():
    frame = draw(8, 60, 7)
    found, (error, individual, errors) = fit(frame).moments(), literal.moments(frame)
    assert [found.error[k] for k in (2, 3, 4)] == pytest.approx(error, rel=1e-9)
    assert [found.individual[k] for k in (2, 3, 4)] == pytest.approx(individual, rel=1e-9)
    assert [found.error_se[2], found.individual_se[2]] == pytest.approx(errors, rel=1e-8)
    assert found.error["skewness"] == pytest.approx(error[1] / error[0] ** 1.5)
    assert found.individual["kurtosis"] == pytest.approx(individual[2] / individual[0] ** 2)


def test_a_negative_variance_is_reported_as_such():
    frame = draw(1, 40, 5, p=0).assign(y=lambda f: f.y - f.groupby("i").y.transform("mean"))
    found = fit(frame).moments()
    assert found.individual[2] < 0 and np.isnan(found.individual["kurtosis"]) and "negative_variance" in codes(found)


def test_pvalues_follow_their_laws_far_into_the_tail(panels):
    mpmath.mp.dps = 40
    produc = fit(panels["produc"])
    cd, lm, f = produc.test("cd"), fit(panels["grunfeld"]).test("lm"), produc.test("f_individual")
    assert 0 < cd.pvalue < 1e-200 and 0 < f.pvalue < 1e-250 and (lm.df, f.df, cd.df) == (45, (47, 748), None)
    exact = [
        mpmath.erfc(cd.statistic / mpmath.sqrt(2)),
        mpmath.gammainc(22.5, lm.statistic / 2, regularized=True),
        mpmath.betainc(374, 23.5, 0, 748 / (748 + 47 * f.statistic), regularized=True),
    ]
    assert [cd.pvalue, lm.pvalue, f.pvalue] == pytest.approx([float(p) for p in exact], rel=1e-10, abs=0)


def test_tails_and_special_laws(panels):
    fitted = fit(panels["crime_west"])
    z = fitted.test("lm_bc").statistic
    for alternative, pvalue in (
        ("greater", stats.norm.sf(z)),
        ("less", stats.norm.cdf(z)),
        ("two-sided", 2 * stats.norm.sf(z)),
    ):
        result = fitted.test("lm_bc", alternative=alternative)
        assert (result.alternative, result.pvalue) == (alternative, pytest.approx(pvalue))
    ghm, frees = fitted.test("ghm"), fitted.test("frees")
    assert ghm.pvalue == pytest.approx(
        stats.chi2.sf(ghm.statistic, 1) / 2 + stats.chi2.sf(ghm.statistic, 2) / 4, abs=0, rel=1e-9
    )
    a, b = 4 * 9 / (5 * 36 * 8), 2 * 41 / (5 * 7 * 6 * 8)
    tail = stats.chi2(6).expect(lambda x: stats.chi2.sf((frees.statistic - a * (x - 6)) / b + 14, 14))
    assert frees.pvalue == pytest.approx(tail, rel=1e-6) and fitted.test("rho").pvalue is None


@pytest.mark.parametrize("seed", range(6))
def test_no_result_depends_on_row_order_units_of_measure_or_threads(seed):
    rng = np.random.default_rng(seed)
    frame = draw(seed, int(rng.integers(10, 900)), int(rng.integers(12, 160)), missing=0.1 * (seed % 2))
    ids, model = list(pn.catalogue()), MODELS[seed % 4]
    before = pn.info()["threads"]

    def diagnose(rows):
        return fit(rows, model=model).diagnose(ids, verdict=True, draws=99)

    try:
        reports = [pn.set_threads(threads) or diagnose(frame) for threads in (1, 2, 5)]
    finally:
        pn.set_threads(before)
    assert reports[0] == reports[1] == reports[2] == diagnose(frame.sample(frac=1, random_state=seed))
    scale = [1e-200, 1e200, 3.7][seed % 3]
    rescaled = fit(frame.assign(y=(frame.y + 5) * scale, x0=frame.x0 * 1e12, x1=frame.x1 * 1e-6), model=model)
    assert_statistics(rescaled, {id: result.statistic for id, result in reports[0].items()}, 1e-7, draws=99)
