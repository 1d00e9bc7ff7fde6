"""Every tuned constant has a study that varies it, and the same value in the core, the twins and the docs."""

import ast
import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SOURCE = (ROOT / "src" / "PanelNative.Core" / "Tuning.cs").read_text(encoding="utf-8")
FIELDS = re.findall(r'\[Study\("(\w+)"\)\]\s+public [^=;]*?(\w+)\s*=([^;]+);', SOURCE)


def parse(text):
    numerator, slash, denominator = text.strip().partition("/")
    return float(numerator) / float(denominator) if slash else ast.literal_eval(numerator)


STUDY_OF = {name: study for study, name, _ in FIELDS}
VALUES = {name: parse(value) for _, name, value in FIELDS}


@pytest.fixture
def constants(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return importlib.import_module("studies.constants")


def test_every_constant_names_a_study():
    declared = re.findall(r"\b(?:const|readonly)\b[^=;]*?(\w+)\s*=", SOURCE)
    assert declared == list(STUDY_OF) and len(declared) > 50


def test_each_constant_is_varied_on_both_sides_by_the_study_that_it_names(constants):
    varied = {
        constant: (name, values)
        for name, experiments in constants.STUDIES.items()
        for experiment in experiments
        for constant, values in experiment.alternatives.items()
    }
    assert {constant: name for constant, (name, _) in varied.items()} == STUDY_OF
    for constant, (_, values) in varied.items():
        assert min(values) < VALUES[constant] < max(values), constant


def test_the_twins_and_the_studies_use_the_cores_values(constants):
    assert vars(constants.twins.tuning) == VALUES
    files = [*ROOT.glob("studies/constants/*.py"), *ROOT.glob("bindings/python/tests/literal*.py")]
    used = {name for file in files for name in re.findall(r"\btuning\.([A-Z]\w+)", file.read_text(encoding="utf-8"))}
    assert used == set(VALUES)


def test_a_study_sees_the_changed_constant_and_restores_it(constants):
    (experiment,) = constants.STUDIES["decays"]
    figures = [line.split(" | ")[1:] for line in experiment.table().splitlines()[2:]]
    assert len(figures) == 3 and figures[0] not in figures[1:]
    assert vars(constants.twins.tuning) == VALUES


def test_the_docs_give_each_constants_value_and_study():
    page = (ROOT / "docs" / "definitions-constants.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(\w+)` \| (.*?) \|", page, re.MULTILINE)
    stated = {name: (study, value) for study, cell in rows for name, value in re.findall(r"`(\w+)` ([^;]+)", cell)}
    assert {name: study for name, (study, _) in stated.items()} == STUDY_OF
    for name, (_, value) in stated.items():
        ours = VALUES[name]
        if name != "SplitDecays":
            numbers = [float(number) for number in value.replace("−", "-").split(",")]
            assert numbers == pytest.approx(ours if isinstance(ours, list) else [ours], rel=0.002), name
