"""A default diagnosis still has every test that the release at 9cb4bb6 showed on the same fit."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest

import panelnative as pn

MODELS = ["pooled", "time", "within", "twoways", "random", "fd", "heterogeneous", "cce", "cce_pooled", "residuals"]
SHAPES = [(40, 3), (40, 4), (40, 5), (8, 14), (35, 14)]
CASES = list(itertools.product(MODELS, SHAPES, ["static", "dynamic", "lag column"]))
RELEASED = Path(__file__).parent / "released_keys.json"


def name(case):
    model, (n, T), lag = case
    return f"{model} {n}x{T} {lag}"


def fit(case):
    model, (n, T), lag = case
    x, e = np.random.default_rng(n * T).normal(size=(2, n, T + 1))
    y = x + e
    if model == "residuals":
        return pn.from_residuals(e[:, 1:])
    unit, time = np.indices((n, T)).reshape(2, -1)
    table = dict(unit=unit, time=time, y=y[:, 1:].ravel(), x=x[:, 1:].ravel(), lag=y[:, :-1].ravel())
    regressors = ["x", "lag"] if lag == "lag column" else ["x"]
    return pn.fit(table, y="y", x=regressors, unit="unit", time="time", model=model, dynamic=lag == "dynamic")


@pytest.mark.parametrize("model", MODELS)
def test_the_released_keys_are_in_the_report(model):
    stored = {case: keys.split() for keys, cases in json.loads(RELEASED.read_text()).items() for case in cases}
    cases = [case for case in CASES if case[0] == model and name(case) in stored]
    assert len(cases) >= 4
    lost = {}
    for case in cases:
        report = fit(case).diagnose()
        lost[name(case)] = sorted(set(stored[name(case)]) - {*report, *report.answers})
    assert {case: keys for case, keys in lost.items() if keys} == {}


def test_a_test_that_is_shown_only_for_its_key_is_warned_and_carries_no_answer():
    report = fit(("within", (35, 14), "dynamic")).diagnose()
    assert "not_measured" in {warning.code for warning in report["serial_robust"].warnings}
    assert report.answers["serial_correlation"].test == "serial_dynamic"
    assert "serial_robust" not in report.skipped
