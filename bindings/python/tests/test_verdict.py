"""Sizes, warnings and the verdict. `make sizes` measures them fully; these are quick, seeded cuts."""

import numpy as np
import pytest

import panelnative as pn
from helpers import codes, draw, fit, wide


def simulated(model="within", **settings):
    return fit(pn.simulate("custom", tests=["cd"], reps=1, **settings).panel(), model=model)


@pytest.mark.parametrize("missing", [0, 0.15])
@pytest.mark.parametrize(
    "settings",
    [
        dict(n=20, T=20),
        dict(n=40, T=40),
        dict(n=50, T=30, ar=0.9),
        dict(n=40, T=30, ar=1),
        dict(n=40, T=30, volatility=3),
        dict(n=60, T=20, ar_max=0.8),
        dict(n=60, T=30, model="twoways", ar=0.5),
        dict(n=90, T=12, slopes="heterogeneous"),
        dict(n=90, T=10, errors="chi2"),
    ],
)
def test_lm_split_and_the_verdict_keep_their_size(settings, missing):
    found = pn.simulate(
        "custom", tests=["lm_split", "verdict"], variances="chi2", missing=missing, reps=1000, **settings
    )
    assert all(0.03 <= rate <= 0.08 for rate in found.rejection_rate.values()), found


def test_power():
    clean = pn.simulate("li_yao", h=3, tests=["lm_split", "verdict"], reps=500, seed=2).rejection_rate
    serial = pn.simulate("li_yao", h=3, ar=0.5, tests=["lm_split"], reps=500, seed=2).rejection_rate
    assert clean["lm_split"] >= 0.65 and serial["lm_split"] >= 0.65 and clean["verdict"] >= 0.85


def test_clean_data_are_seldom_warned_about():
    tests = ["rlm", "cd", "john", "max", "f_individual", "wu_li_time"]
    assert max(pn.simulate("custom", tests=tests, sigma_mu=0, reps=300).warning_rate.values()) <= 0.1


@pytest.mark.parametrize(
    "code, test, settings",
    [
        ("serial_correlation", "rlm", dict(ar=0.2)),
        ("serial_correlation", "cd", dict(ar=0.9)),
        ("serial_correlation", "f_individual", dict(ar=0.3)),
        ("shared_volatility", "pet", dict(volatility=3)),
        ("time_effects", "cd", dict(model="twoways")),
        ("n_too_large", "rlm", dict(model="heterogeneous", n=1000, T=20)),
        ("n_too_large", "lm_e", dict(n=2000, T=10)),
        ("n_too_large", "lm_rmt", dict(n=2000, T=10)),
        ("n_too_large", "lm_bc", dict(n=400, T=12, missing=0.2)),
        ("n_too_small", "cd_star", dict(n=10, T=80)),
        ("heteroskedasticity", "ju", dict(variances="chi2")),
        ("heavy_tails", "john", dict(errors="t", df=6)),
        ("heavy_tails", "max", dict(errors="chi2")),
        ("other_effect", "honda_individual", dict(sigma_eta=1)),
        ("serial_correlation", "lm_split", dict(n=50000, T=9, ar=0.7, volatility=3)),
    ],
)
def test_warnings_name_the_broken_assumption(code, test, settings):
    warning = next(warning for warning in simulated(**settings).test(test).warnings if warning.code == code)
    assert warning.remedy and warning.message in warning


def test_robust_tests_are_not_warned_about():
    assert codes(simulated(ar=0.6).test("cd_serial")) == codes(simulated(ar=0.6).test("lm_split")) == []
    assert codes(simulated("twoways").test("cd_w")) == codes(simulated(errors="t", df=6).test("ju")) == []
    assert codes(simulated(dependence="factor", loading_min=1, loading_max=2).test("cd_star")) == []


def test_moving_regressor_means(grunfeld):
    assert "f_time" in next(w for w in fit(grunfeld).test("wu_li_time").warnings if w.code == "moving_means").remedy
    assert "moving_means" not in codes(fit(grunfeld).test("wu_li_time", center=True))


def test_time_effects_are_noticed_in_bare_residuals():
    frame = draw(1, 40, 20)
    fitted = fit(frame, model="twoways")
    bare = pn.from_residuals(wide(frame, fitted.residuals).astype(np.float32))
    assert "time_effects" in codes(bare.test("cd"))
    assert bare.test("lm_split").statistic == pytest.approx(fitted.test("lm_split").statistic, rel=1e-5)


@pytest.mark.parametrize(
    "expected, reason, settings",
    [
        ("pet", "most power", {}),
        ("schott", "few units or periods", dict(n=12)),
        ("lm_split", "serially correlated", dict(ar=0.4)),
        ("lm_split", "time effects", dict(model="twoways")),
        ("lm_split", "unbalanced", dict(missing=0.1)),
        ("lm", "far outnumber", dict(n=4, T=200, missing=0.1)),
        ("cd_serial", "serially correlated", dict(n=500, T=6, ar=0.8)),
        (None, "needs at least 8 units", dict(n=5, T=60, ar=0.8)),
    ],
)
def test_the_verdict_chooses_by_the_panel(expected, reason, settings):
    report = simulated(**settings).diagnose()
    assert (report.verdict.test, report.verdict.reliable) == (
        expected,
        expected is not None,
    ) and reason in report.verdict.reason
    assert str(report).startswith("Verdict")
    assert report.verdict.pvalue == report[expected].pvalue if expected else "No test" in report.verdict.text


def test_the_verdict_measures_the_dependence(rng):
    matrix = rng.normal(size=(30, 40))
    matrix[7] = 0.3 * matrix[7] - matrix[21]
    verdict, R = pn.from_residuals(matrix).diagnose().verdict, np.corrcoef(matrix)[np.triu_indices(30, 1)]
    assert verdict.top_pairs[0] == ("7", "21", pytest.approx(R.min())) and "'7' and '21'" in verdict.text
    assert (verdict.mean_correlation, verdict.mean_abs_correlation) == pytest.approx((R.mean(), abs(R).mean()))
    assert verdict.chance_mean_abs_correlation == pytest.approx(
        abs(np.corrcoef(rng.normal(size=(3000, 40)))[np.triu_indices(3000, 1)]).mean(), rel=0.002
    )


def test_the_default_diagnosis_does_not_visit_every_pair_of_a_large_panel():
    report = simulated(n=40_000, T=17, missing=0.2).diagnose()
    assert report.verdict.sampled_units == 2000 and "sample of 2,000" in report.verdict.text
    assert "by name" in report.skipped["cd"] and report.verdict.test == "lm_split"


@pytest.mark.parametrize("choice, mu, eta", [("pooled", 0, 0), ("individual", 1, 0), ("time", 0, 1), ("twoways", 1, 1)])
def test_pooled_one_way_or_two_way(choice, mu, eta):
    assert simulated(sigma_mu=mu, sigma_eta=eta).diagnose(level=0.01).effects == choice


@pytest.mark.parametrize(
    "test, scheme, settings",
    [
        ("lm", "permutation", dict(n=25, T=6)),
        ("lm", "permutation", dict(n=8, T=30, model="twoways")),
        ("max", "permutation", dict(n=12, T=8, errors="chi2", missing=0.1)),
        ("rlm", "wild", dict(n=15, T=20, volatility=4)),
        ("rlm", "shift", dict(n=10, T=40, ar=0.6)),
        ("lm_adj", "permutation", dict(n=15, T=8, roots="stationary")),
    ],
)
def test_resampling_restores_the_size(test, scheme, settings):
    found = pn.simulate("custom", tests=[test], resamples=59, scheme=scheme, reps=500, **settings)
    assert 0.025 <= found.rejection_rate[test] <= 0.085


def test_resampled_results_are_seeded_and_say_what_they_assume(panels):
    fitted = fit(panels["crime_west"])
    result = fitted.test("lm", resamples=199)
    assert result == fitted.test("lm", resamples=199) != fitted.test("lm", resamples=199, seed=9)
    assert (
        result.statistic == fitted.test("lm").statistic
        and "assumes" in result.note
        and "n_too_large" not in codes(result)
    )
    assert "time_effects" in codes(fit(panels["produc"], model="twoways").test("cd", resamples=19))
    assert fit(panels["produc"]).test("lm", resamples=99).pvalue == 0.01
