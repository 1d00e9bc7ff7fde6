"""On random panels, the answers of a diagnosis agree with one another, with the warnings and with the advice."""

import functools

import numpy as np
import pytest

import panelnative as pn

MODELS = ["pooled", "time", "within", "twoways", "random", "fd", "heterogeneous", "cce", "cce_pooled"]
QUESTIONS = ["serial_correlation", "heteroskedasticity", "fixed_or_random", "slopes"]
HARMLESS = {
    "pairs_left_out",
    "rows_not_filtered",
    "units_not_split",
    "units_not_filtered",
    "dominant_units",
    "absorbed_regressors",
    "collinear_regressors",
}
pytestmark = pytest.mark.parametrize("seed", range(135))


@functools.lru_cache(maxsize=None)
def diagnosis(seed):
    rng = np.random.default_rng(seed)
    n, T = rng.choice([20, 50, 120]), rng.choice([4, 6, 12, 30])

    def sometimes(*sizes):
        return rng.choice([0, *sizes])

    x, e = rng.normal(size=(2, n, T))
    root = sometimes(0, 0.2, 0.6, 1)
    for t in range(1, T):
        x[:, t] += 0.5 * x[:, t - 1]
        e[:, t] += root * e[:, t - 1]
    effect = sometimes(0.3, 2) * rng.normal(size=(n, 1))
    x += rng.normal(size=(n, 1)) + sometimes(0, 1) * effect
    e *= np.exp(sometimes(0, 0.15, 0.6) * rng.normal(size=(n, 1)))
    y = (1 + sometimes(0, 0.5) * rng.normal(size=(n, 1))) * x + effect + sometimes(0, 1) * rng.normal(size=T) + e
    treated = 1.0 * (np.arange(T) >= rng.integers(1, 2 * T, (n, 1)))
    present = rng.random((n, T)) >= sometimes(0.1)
    unit, time = np.nonzero(present)
    table = dict(unit=unit, time=time, y=(y + treated)[present], x=x[present], d=treated[present])
    model = MODELS[seed % len(MODELS)]

    # Terms of each unit's own need periods to spare.
    roomy = T >= 12 or model in MODELS[:6]
    model = model if roomy else MODELS[2 + seed % 2]
    dynamic = T > 4 and model != "cce_pooled" and (T > 12 or model != "cce") and bool(sometimes(0, 0, 1))
    fitted = pn.fit(table, y="y", x=["x", "d"], unit="unit", time="time", model=model, dynamic=dynamic)
    return model, fitted.diagnose(), {warning.code for warning in fitted.warnings}


def found(report, question):
    return report.answers[question].found if question in report.answers else None


def test_an_answer_follows_its_own_test(seed):
    _, report, of_fit = diagnosis(seed)
    for question in QUESTIONS:
        answer = report.answers.get(question)
        if answer and answer.found is not None and answer.answer != "over time":
            result = report[answer.test]
            assert answer.found == (result.pvalue < 0.05)
            assert {warning.code for warning in result.warnings} <= HARMLESS | of_fit


def test_advice_needs_a_finding_and_names_another_model(seed):
    model, report, _ = diagnosis(seed)
    for question, answer in report.answers.items():
        if answer.advice:
            assert answer.found is not False or question == "effects"
            assert f"the {model} model" not in answer.advice
    assert report.next_step.model != model


def test_the_effects_are_kept_where_they_are_related_to_the_regressors(seed):
    _, report, _ = diagnosis(seed)
    assert report.effects is not None
    if found(report, "fixed_or_random"):
        assert report.effects in ("individual", "twoways")


@pytest.mark.parametrize("question", ["serial_correlation", "heteroskedasticity"])
def test_no_warning_asserts_what_an_answer_denies(seed, question):
    """Warnings are about the fixed effects residuals, so only those fits' answers speak of the same errors."""
    model, report, _ = diagnosis(seed)
    if model in ("within", "twoways") and found(report, question) is False:
        messages = [w.message for id in report for w in report[id].warnings if w.code == question]
        assert [message for message in messages if "some sign" not in message] == []
