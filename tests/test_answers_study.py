"""What the tests say of the fits that they were measured on agrees with the study's stored cells."""

import panelnative as pn
import pytest

from studies.answers import clean, grid, question, sampling, store

QUESTIONS = [question.load(name) for name in question.names()]
LAG = frozenset({"lagged_response"})
each_question = pytest.mark.parametrize("asked", QUESTIONS, ids=lambda asked: asked.name)


def kind_of(cell):
    return "residuals" if cell.fit == "residuals" else cell.kind.model, cell.traits


def claimed(test):
    return {(model, frozenset(fits["traits"])) for fits in pn.catalogue()[test].measured_on for model in fits["models"]}


def is_within(kind, kinds):
    return any(kind[0] == model and kind[1] <= traits for model, traits in kinds)


@each_question
def test_every_cell_is_stored_and_keeps_its_promises(asked):
    results = store.read(asked)
    assert [str(cell) for cell in asked.cells() if cell not in results] == []
    assert [str(cell) for cell, result in results.items() if result.fails(cell)] == []


def kinds_by_test(results):
    """The kinds of fit on which answers rested on each of the catalogue's tests."""
    known, used = set(pn.catalogue()), {}
    for cell, result in results.items():
        for test in known.intersection(result.null.tests):
            used.setdefault(test, set()).add(kind_of(cell))
    return used


@each_question
def test_a_test_claims_the_fits_on_which_answers_rested_on_it(asked):
    for test, kinds in kinds_by_test(store.read(asked)).items():
        assert [kind for kind in kinds if not is_within(kind, claimed(test))] == [], test


def has_cells(kind, studied):
    """The models that take weights and the like differ only in their effects, so they share such cells."""
    model, traits = kind
    extensions = traits - LAG
    shared = not extensions or any(extensions <= others for _, others in studied)
    return shared and all((model, lag) in studied for lag in (frozenset(), traits & LAG))


@each_question
def test_a_test_claims_only_fits_that_have_cells(asked):
    results = store.read(asked)
    studied = {kind_of(cell) for cell, result in results.items() if result.is_drawn}
    for test in kinds_by_test(results):
        # The verdict's weights, further effects and instruments are measured in studies/absorbed.
        kinds = [kind for kind in claimed(test) if asked.name != "dependence" or kind[1] <= LAG]
        assert [kind for kind in kinds if not has_cells(kind, studied)] == [], test


@each_question
def test_a_wrong_answer_would_break_a_promise(asked):
    """The study of a question whose answers are turned round must fail."""

    class Contrary(question.Question):
        def answer(self, fit):
            found, test = super().answer(fit)
            return (None if found is None else not found), test

    cell, _ = max(store.read(asked).items(), key=lambda item: item[1].null.tests.total() / max(1, item[1].null.draws))
    assert sampling.measure(Contrary(**vars(asked)), cell, draws=4).is_broken


def test_a_model_that_is_refused_without_cause_fails():
    def refuse(cell, rng, departure):
        raise pn.PanelError("refused")

    refusing = question.Question(**{**vars(QUESTIONS[0]), "draw": refuse})
    ordinary, too_short = grid.Cell("within", 10, False, "dummy"), grid.Cell("cce", 3, False, "dummy")
    assert sampling.measure(refusing, ordinary).fails(ordinary)
    assert not sampling.measure(refusing, too_short).fails(too_short)


def test_cannot_tell_has_not_risen_without_cause_on_the_clean_designs():
    assert [key for key, one in clean.compare(clean.stored("untold")).items() if one.is_broken] == []


def test_answers_that_are_all_cannot_tell_would_fail_on_the_clean_designs():
    compared = clean.compare({key: 1.0 for key in clean.stored("untold")})
    assert {name for (_, name), one in compared.items() if one.is_broken} == set(clean.QUESTIONS)
