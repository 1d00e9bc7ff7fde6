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
    found = pn.simulate("custom", tests=["lm_split", "verdict"], variances="chi2", missing=missing, **settings)
    assert all(0.03 <= rate <= 0.08 for rate in found.rejection_rate.values()), found


def test_power():
    clean = pn.simulate("li_yao", h=3, tests=["lm_split", "verdict"], reps=500, seed=2).rejection_rate
    serial = pn.simulate("li_yao", h=3, ar=0.5, tests=["lm_split"], reps=500, seed=2).rejection_rate
    assert clean["lm_split"] >= 0.65 and serial["lm_split"] >= 0.65 and clean["verdict"] >= 0.9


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


@pytest.mark.parametrize("model", ["within", "twoways"])
@pytest.mark.parametrize(
    "settings",
    [
        dict(n=10, T=20, trends=0.3),
        dict(n=46, T=16, ar=0, seasonal=0.7, missing=0.15),
        dict(n=140, T=9, ar_max=0.9, ma_max=0.7, volatility_path=1),
        dict(n=100, T=17, covariates="trending", k=4, staggered=0.7, missing=0.08),
    ],
)
def test_the_verdict_keeps_its_size_on_errors_as_real_panels_have_them(settings, model):
    assert (
        0.025
        <= pn.simulate("persistent", tests=["verdict"], model=model, reps=800, **settings).rejection_rate["verdict"]
        <= 0.075
    )


def test_a_large_panel_with_volatility_and_persistence_keeps_its_size():
    found = pn.simulate("persistent", n=5000, T=14, k=1, volatility_path=1, tests=["lm_far"], reps=100)
    assert found.rejection_rate["lm_far"] <= 0.11 and abs(found.statistics["lm_far"].mean()) < 0.35


@pytest.mark.parametrize("name", ["grunfeld", "produc", "empluk"])
def test_the_textbook_panels_are_dependent(panels, name):
    verdict = fit(panels[name]).diagnose().verdict
    assert (verdict.test, verdict.dependence, verdict.reliable, verdict.kind) == (
        "combined",
        True,
        True,
        "common_shock",
    )


@pytest.mark.parametrize(
    "kind, settings",
    [
        ("common_shock", dict(dependence="factor", loading_min=0, loading_max=1)),
        ("common_shock", dict(n=500, T=5, missing=0.05, dependence="factor", loading_min=0.5, loading_max=1.5)),
        ("many_correlations", dict(h=15)),
        ("many_correlations", dict(dependence="chain", delta=0.6)),
        ("few_pairs", dict(dependence="pair", delta=0.95)),
        ("few_pairs", dict(n=8, T=200, dependence="pair", delta=0.9)),
    ],
)
def test_the_verdict_names_the_kind(kind, settings):
    verdict = simulated(ar=0.5, **settings).diagnose().verdict
    assert verdict.kind == kind and [pair[:2] for pair in verdict.pairs] == [("1", "2")] * (kind == "few_pairs")
    assert kind != "few_pairs" or "a few pairs, '1' and '2'" in verdict.text


@pytest.mark.parametrize("n, T, time_effects", [(10, 20, False), (60, 10, False), (46, 30, True), (200, 10, True)])
def test_the_detectable_correlation_is_found_four_times_in_five(rng, n, T, time_effects):
    def verdict(rho):
        signs = rng.choice([-1, 1] if time_effects else [1], (n, 1))
        E = np.sqrt(1 - rho) * rng.normal(size=(n, T)) + np.sqrt(rho) * signs * rng.normal(size=T)
        return pn.from_residuals(E, time_effects=time_effects).diagnose(["combined"], verdict=True).verdict

    rho = np.median([verdict(0).detectable_correlation for _ in range(20)])
    assert 0.7 <= np.mean([verdict(rho).dependence is True for _ in range(300)]) <= 0.9


def test_a_small_panel_cannot_tell():
    small, large = (simulated("twoways", n=n, T=8, ar=0.5).diagnose().verdict for n in (12, 1000))
    assert (small.dependence, small.reliable, large.dependence, large.reliable) == (None, False, False, True)
    assert small.text.startswith("Cannot tell") and "80% of the time" in large.text
    short = simulated("twoways", n=50, T=4).diagnose()
    assert (short.verdict.test, short.verdict.dependence) == (None, None) and "at least 5 periods" in short.verdict.text
    assert "No test here" in next(w.remedy for w in short["cd"].warnings if w.code == "time_effects")


def test_no_evidence_does_not_stand_beside_a_strong_rejection(rng):
    E = rng.normal(size=(200, 30))
    E[1::2] += 0.15 * E[::2]
    report = pn.from_residuals(E).diagnose(["cd"], verdict=True, neighbours=[(k, k + 1) for k in range(0, 200, 2)])
    assert report["combined"].pvalue > 0.05 and report["cd"].pvalue < 0.001 and not report["cd"].warnings
    assert (
        report.verdict.dependence is None
        and "The tests disagree" in report.verdict.text
        and "Pesaran CD test, among neighbours (p" in report.verdict.text
    )


def test_a_factor_is_not_taken_for_serial_correlation_or_volatility():
    for shape in dict(n=17, T=24), dict(n=500, T=5, missing=0.05), dict(n=30, T=200):
        found = pn.simulate(
            "custom", dependence="factor", loading_min=0.5, loading_max=1.5, tests=["cd"], reps=300, **shape
        )
        assert found.warning_rate["cd"] <= 0.12, shape


def test_lm_split_is_warned_about_seasons():
    assert pn.simulate("persistent", ar=0, seasonal=0.7, tests=["lm_split"], reps=100).warning_rate["lm_split"] >= 0.9


def test_effects_under_serial_correlation():
    rates = pn.simulate(
        "custom", n=100, T=10, sigma_mu=0, ar=0.3, tests=["individual_robust", "time_robust"]
    ).rejection_rate
    assert all(0.03 <= rate <= 0.07 for rate in rates.values())
    assert simulated(n=100, T=10, sigma_mu=0, ar=0.3).diagnose().effects == "pooled"
    mixed = simulated(n=200, T=15, sigma_mu=0, ar_max=0.9).diagnose()
    assert mixed.effects == "individual" and "too persistent" in mixed.answers["effects"].text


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
    assert "by name" in report.skipped["cd"] and report.verdict.test == "combined"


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
