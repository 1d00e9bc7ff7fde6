"""A diagnosis leads with what biases the estimates, and its words agree with its figures."""

import re

import numpy as np
import pytest

import panelnative as pn
from helpers import draw
from test_checklist import draw as checklist_draw
from test_checklist import fit as checklist_fit
from test_screen import SEEDS, diagnosis, edited, flat


def steps(text):
    return flat(re.split(r"What to do next\n(?:=+\n)?", text)[1])


def test_weak_instruments_lead_the_advice_and_reach_the_paper():
    frame = draw(1, 40, 10, p=2, factor=0).assign(z=np.random.default_rng(9).normal(size=400))
    report = pn.fit(frame, "y ~ x1 | i + t | x0 ~ z", unit="i", time="t").diagnose()
    for text in str(report), report.to_text():
        assert steps(text).startswith("- The estimates are in doubt because of instruments that may be weak. Find")
        assert "If you keep this model, report" in steps(text) and flat(text).count("Find stronger") == 1
    warnings, paper = flat(report.to_text()).split("Warnings ===")[1].split("For a paper")
    assert "effective F is" in warnings and "We caution that the instruments are weak for 'x0'" in paper


def test_a_biased_lag_leads_and_warnings_that_ask_nothing_are_no_step():
    frame = draw(2, 40, 8, p=1, factor=0)
    report = pn.fit(frame, "y ~ lag(y) + x0 | i + t", unit="i", time="t").diagnose()
    assert steps(str(report)).startswith("- The estimates are in doubt because of a lagged response")
    harmless = pn.fit(frame, "y ~ lag(x0) | i + t", unit="i", time="t")
    assert [warning.code for warning in harmless.warnings] == ["no_lag"]
    assert "Read warning" not in harmless.diagnose().to_text()


def test_a_name_cannot_pass_for_a_part_of_the_step(grunfeld):
    name = "a Caution: b Why: c"
    report = pn.fit(grunfeld.assign(**{name: grunfeld.value}), y="inv", x=[name], unit="firm", time="year").diagnose()
    assert f"few effective clusters for '{name}'" in flat(report)


def test_only_names_are_shortened_and_no_word_is_cut():
    message = "Left out rows where 'lag(x)' would reach beyond the last of the unit's periods, or of the others' dates."

    def crowd(document):
        document["fit"]["warnings"] = [{"code": f"c{k}", "message": message, "remedy": "Mend " * 60} for k in range(4)]

    assert flat(edited(diagnosis(3)[1], crowd)).count(message) == 4
    for seed in SEEDS:
        report = diagnosis(seed)[1]
        words = set(report.to_text().split())
        last = re.findall(r"(\S+) \.\.\.$", str(report), re.M)
        assert [word for word in last if "..." not in word and word not in words] == []


def test_effects_that_another_question_found_say_so():
    reports = (checklist_fit(checklist_draw(seed, n=60, ar=0.95, related=1)).diagnose() for seed in range(10))
    report = next(one for one in reports if one.answers["effects"].test.startswith("mundlak"))
    section = flat(report.to_text()).split("two-way? ===")[1].split("Null hypothesis")[0]
    assert re.search(r"there are individual effects \([^)]*Mundlak[^)]*, p [=<]", section)
    assert "comes from the test of fixed against random effects" in section


def test_the_answer_on_unit_roots_answers_its_question():
    report = checklist_fit(checklist_draw(11, T=30, ar=1)).diagnose()
    assert report.answers["unit_roots"].answer == "may be spurious"
    assert re.search(r"Unit roots\? +likely; may be spurious", str(report))


@pytest.mark.parametrize("seed", SEEDS)
def test_no_row_is_given_twice_and_the_footnote_follows_a_star(seed):
    text = diagnosis(seed)[1].to_markdown()
    figures = re.findall(r"\| \w+ +\| +(-?\d+\.\d+) \| +(\d\.\d+) \|", text.replace("\\", "").split("Pooled, one")[0])
    assert len(figures) == len(set(figures))
    before, _, after = text.partition("Unpublished: PanelNative")
    assert "Unpublished: PanelNative" not in after and (not after or re.search(r"\* +\|", before))


def test_a_heading_counts_the_dummies_that_its_table_lists():
    fitted = pn.fit(draw(3, 30, 8, p=1), "y ~ C(t) + x0", unit="i", time="t")
    heading = flat(str(fitted.estimates("unit")).split("\n\n")[0])
    assert "7 dummies of t" in heading and "x0" in heading and "[T." not in heading


def test_the_units_that_singletons_take_with_them_are_counted():
    frame = draw(4, 30, 6, p=1)
    fitted = pn.fit(frame.assign(g=frame.i.clip(lower=22)), "y ~ x0 | i + g^t", unit="i", time="t")
    (warning,) = fitted.warnings
    assert "Left out 42 rows" in warning.message and "leaves out 7 whole units" in warning.message
