"""What the tests say of the fits that they were measured on agrees with the study's stored cells."""

import panelnative as pn
import pytest

from studies.answers import question, sampling, store

QUESTIONS = [question.load(name) for name in question.names()]
LAG_NOT_STUDIED = {
    "dependence": "a lagged response is claimed for cce_pooled, which has no such cell",
    "individual_effects": "a lagged response is claimed for every model, and has cells for within and twoways",
    "time_effects": "a lagged response is claimed for every model, and has cells for within and twoways",
}
pytestmark = pytest.mark.parametrize("asked", QUESTIONS, ids=lambda asked: asked.name)


def kind_of(cell):
    model = "residuals" if cell.fit == "residuals" else cell.kind.model
    # Bare residuals do not show that they came from a fit with a lag.
    lagged = cell.regressor == "lagged" and model != "residuals"
    return model, cell.kind.traits | ({"lagged_response"} if lagged else set())


def claimed(test):
    return {(model, frozenset(fits["traits"])) for fits in pn.catalogue()[test].measured_on for model in fits["models"]}


def is_within(kind, kinds):
    return any(kind[0] == model and kind[1] <= traits for model, traits in kinds)


def test_every_cell_is_stored_and_keeps_its_promises(asked):
    results = store.read(asked)
    assert [str(cell) for cell in asked.cells() if cell not in results] == []
    assert [str(cell) for cell, result in results.items() if result.is_broken] == []


def kinds_by_test(results):
    """The kinds of fit on which answers rested on each of the catalogue's tests."""
    known, used = set(pn.catalogue()), {}
    for cell, result in results.items():
        for test in known.intersection(result.null.tests):
            used.setdefault(test, set()).add(kind_of(cell))
    return used


def test_a_test_claims_the_fits_on_which_answers_rested_on_it(asked):
    for test, kinds in kinds_by_test(store.read(asked)).items():
        assert [kind for kind in kinds if not is_within(kind, claimed(test))] == [], test


def has_cells(kind, studied):
    """The models that take weights and the like differ only in their effects, so they share such cells."""
    model, traits = kind
    extensions = traits - {"lagged_response"}
    lags = [frozenset(), traits - extensions]
    shared = not extensions or any(extensions <= others for _, others in studied)
    return shared and all((model, lag) in studied for lag in lags)


def test_a_test_claims_only_fits_that_have_cells(asked, request):
    if asked.name in LAG_NOT_STUDIED:
        request.applymarker(pytest.mark.xfail(strict=True, reason=LAG_NOT_STUDIED[asked.name]))
    results = store.read(asked)
    studied = {kind_of(cell) for cell, result in results.items() if result.null.draws}
    for test in kinds_by_test(results):
        assert [kind for kind in claimed(test) if not has_cells(kind, studied)] == [], test


def test_a_wrong_answer_would_break_a_promise(asked):
    """The study of a question whose answers are turned round must fail."""

    class Contrary(question.Question):
        def answer(self, fit):
            found, test = super().answer(fit)
            return (None if found is None else not found), test

    cell, _ = max(store.read(asked).items(), key=lambda item: item[1].null.tests.total() / max(1, item[1].null.draws))
    assert sampling.measure(Contrary(**vars(asked)), cell, draws=4).is_broken
