"""The answer on a unit root in the errors, and cips on residuals."""

from collections import Counter

import numpy as np
import pytest
from scipy.signal import lfilter

import panelnative as pn
from test_effects_answer import ar, fit_arrays


def answers(n, T, root, model="within", draws=30):
    found = Counter()
    for rng in map(np.random.default_rng, range(draws)):
        x = ar(rng, n, T, 1)
        report = fit_arrays(x + ar(rng, n, T, root), x, model).diagnose(question="unit_roots")
        found[getattr(report.answers.get("unit_roots"), "answer", None)] += 1
    return found


@pytest.mark.parametrize("n, T, root", [(30, 15, 0.7), (100, 20, 0.9), (500, 6, 0)])
def test_stationary_errors_raise_no_question(n, T, root):
    found = answers(n, T, root, draws=15)
    assert found[None] >= 13 and not found["may be spurious"]


@pytest.mark.parametrize("n, T, model", [(500, 6, "within"), (100, 15, "pooled"), (50, 30, "twoways")])
def test_random_walks_are_named(n, T, model):
    found = answers(n, T, 1, model)
    assert found["may be spurious"] >= 20 and found[None] <= 3


@pytest.mark.parametrize("model", ["heterogeneous", "cce"])
def test_a_fit_that_takes_the_persistence_does_not_clear_random_walks(model):
    assert answers(50, 15, 1, model)[None] <= 3


def test_two_periods_cannot_tell():
    assert answers(50, 2, 1, draws=1) == {"cannot tell": 1}


def test_cips_on_residuals_allows_for_the_fit():
    def pvalues(rng):
        fitted = fit_arrays(ar(rng, 20, 25, 1), ar(rng, 20, 25, 1), "cce")
        bare = pn.from_residuals(np.reshape(fitted.residuals, (20, 25)))
        results = fitted.test("cips", variable="residuals", draws=99), bare.test("cips", draws=99)
        assert results[0].statistic == pytest.approx(results[1].statistic)
        return [result.pvalue for result in results]

    through_fit, ignoring_it = np.mean([pvalues(rng) for rng in map(np.random.default_rng, range(20))], axis=0)
    assert 0.3 < through_fit < 0.7 and ignoring_it < 0.1


@pytest.mark.parametrize("n, T, model", [(230, 20, "fd"), (4, 230, "heterogeneous")])
def test_cips_on_the_residuals_of_a_large_fit_finds_stationary_errors(rng, n, T, model):
    fitted = fit_arrays(ar(rng, n, T, 0), ar(rng, n, T, 1), model)
    assert fitted.test("cips", variable="residuals", draws=99).pvalue <= 0.01


def answers_of(errors, draws=12, **options):
    fits = (fit_arrays(errors(rng), ar(rng, 50, 20, 1), **options) for rng in map(np.random.default_rng, range(draws)))
    reports = (fitted.diagnose(question="unit_roots") for fitted in fits)
    return Counter(getattr(report.answers.get("unit_roots"), "answer", None) for report in reports)


def test_noise_does_not_clear_a_random_walk():
    assert answers_of(lambda rng: ar(rng, 50, 20, 1) + ar(rng, 50, 20, 0))[None] <= 2


@pytest.mark.parametrize("moving, recursive", [([1], [1, -1.2, 0.35]), ([1, 0.5], [1, -0.85])])
def test_momentum_does_not_pass_for_a_unit_root(moving, recursive):
    found = answers_of(lambda rng: lfilter(moving, recursive, rng.normal(size=(50, 80)))[:, 60:])
    assert found["may be spurious"] <= 1


def test_a_lagged_response_does_not_clear_unrelated_walks():
    assert answers_of(lambda rng: ar(rng, 50, 20, 1), dynamic=True)["cannot tell"] >= 10
    assert answers_of(lambda rng: ar(rng, 50, 20, 0.5), dynamic=True)[None] >= 11


def test_the_paragraph_names_what_is_in_doubt(rng):
    text = fit_arrays(ar(rng, 50, 2, 1), ar(rng, 50, 2, 1)).diagnose().to_markdown()
    assert "a unit root in the errors" in text and "some are stationary" not in text
