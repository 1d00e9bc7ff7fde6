"""An answer rests on a published test where one holds, and clean panels get an answer."""

import json

import numpy as np
import pytest
from test_answers import answer, fit, noise, table


def panels(seed, count, n, T, errors=noise):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        x = rng.normal(size=(n, 1)) + noise(rng, n, T)
        yield table(x + errors(rng, n, T), x=x)


def unequal(rng, n, T):
    return np.exp(0.5 * rng.normal(size=(n, 1))) * noise(rng, n, T)


@pytest.mark.parametrize(
    "errors, T, expected", [(noise, 5, "f_slopes"), (noise, 15, "f_slopes"), (unequal, 15, "delta")]
)
def test_common_slopes_are_cited_from_the_test_that_holds(errors, T, expected):
    tests = [answer(frame, "slopes").test for frame in panels(1, 20, 80, T, errors)]
    assert tests.count(expected) >= 15


def test_mild_memory_does_not_pass_for_unequal_slopes():
    def mild(rng, n, T):
        return noise(rng, n, T, 0.12)

    assert [answer(frame, "slopes").found for frame in panels(2, 30, 150, 6, mild)].count(True) <= 4


def test_a_published_test_that_holds_and_rejects_plainly_decides():
    rng, decided = np.random.default_rng(8), 0
    for _ in range(20):
        x = noise(rng, 80, 15)
        y = rng.normal(1, 0.2, (80, 1)) * x + unequal(rng, 80, 15)
        report = fit(table(y, x=x)).diagnose(question="slopes")
        if "delta" in report and report["delta"].pvalue < 0.005:
            assert (report.answers["slopes"].found, report.answers["slopes"].test) == (True, "delta")
            decided += report["slopes_robust"].pvalue > 0.05
    assert decided >= 3


@pytest.mark.parametrize("n, T, root", [(30, 4, 0.9), (20, 5, 0.5)])
def test_memory_that_a_small_panel_hides_does_not_pass_for_effects(n, T, root):
    frames = panels(9, 60, n, T, lambda rng, n, T: noise(rng, n, T, root))
    verdicts = [json.loads(fit(frame).diagnose(question="effects").to_json())["effects"] for frame in frames]
    assert [verdict["individual"] for verdict in verdicts].count(True) <= 6


def test_variances_that_follow_a_regressor_are_cited_from_juhl_sosa():
    rng = np.random.default_rng(3)
    x = rng.normal(size=(100, 1)) + noise(rng, 100, 10)
    found = answer(table(x + np.exp(0.2 * x) * noise(rng, 100, 10), x=x), "heteroskedasticity")
    assert (found.found, found.test) == (True, "juhl_sosa")


@pytest.mark.parametrize("T", [3, 4])
def test_white_errors_in_few_periods_are_not_warned_as_serial(T):
    results = [fit(frame).test("juhl_sosa") for frame in panels(4, 10, 1000, T)]
    assert sum(warning.code == "serial_correlation" for result in results for warning in result.warnings) <= 1


def test_a_narrow_mundlak_rejection_needs_some_individual_effects():
    narrow = 0
    for frame in panels(5, 120, 60, 6):
        report = fit(frame).diagnose(question=["effects", "fixed_or_random"])
        individual = json.loads(report.to_json())["effects"]["individual"]
        related = report.answers["fixed_or_random"]
        assert individual is True or not related.found
        if individual is False and report["mundlak"].pvalue < 0.05:
            narrow += 1
            assert related.found is False and "Mundlak's test rejects only narrowly" in related.text
            assert report[related.test].pvalue >= 0.05
            assert "rejects only narrowly" in " ".join(report.to_text().split("For a paper")[1].split())
            assert answer(frame, "fixed_or_random") == related
    assert narrow >= 2


def test_a_rejection_of_white_errors_by_the_f_test_is_a_yes():
    def weak_effects(rng, n, T):
        return 0.17 * rng.normal(size=(n, 1)) + noise(rng, n, T)

    reports = [fit(frame).diagnose(question="effects") for frame in panels(6, 40, 60, 15, weak_effects)]
    rejected = [report for report in reports if report["f_individual"].pvalue < 0.05]
    said = [json.loads(report.to_json())["effects"]["individual"] for report in rejected]
    assert len(said) >= 15 and said.count(True) >= 0.7 * len(said)


def test_no_evidence_names_a_test_that_dissents():
    named = []
    for frame in panels(7, 150, 30, 12):
        report = fit(frame).diagnose(question="slopes")
        found, robust = report.answers["slopes"], report["slopes_robust"]
        if found.test == "f_slopes" and report["f_slopes"].pvalue >= 0.05 > robust.pvalue and not robust.warnings:
            assert "robust slope homogeneity test rejects" in found.text
            assert found.found is (None if robust.pvalue < 0.0125 else False)
            named.append(found.found)
    assert False in named
