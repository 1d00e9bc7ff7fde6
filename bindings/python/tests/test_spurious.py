"""The answer on a unit root in the errors, and cips on residuals."""

from collections import Counter

import numpy as np
import pytest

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
