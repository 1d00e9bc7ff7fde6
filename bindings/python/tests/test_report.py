"""What the complete diagnosis says, and the numbers behind its pictures."""

import json
import re

import matplotlib
import numpy as np
import pytest

import panelnative as pn
from helpers import draw, fit, wide

matplotlib.use("Agg")


def flat(report):
    return " ".join(report.to_text().split())


def section(report, title):
    return " ".join(re.search(rf"(?s){title}\n=+\n(.*?)(\n[^\n]+\n===|$)", report.to_text())[1].split())


@pytest.fixture(params=["grunfeld", "produc", "empluk"])
def report(request, panels):
    return fit(panels[request.param]).diagnose(seed=7)


def test_it_opens_with_one_screen_of_answers(report):
    screen = report.to_text().split("Cross-sectional dependence\n===")[0].splitlines()
    assert len(screen) <= 32 and max(map(len, screen)) <= 88
    for answer in report.answers.values():
        if answer.test in report and answer.found:
            words = answer.answer, report[answer.test].name.split()[0]
            assert any(all(word in line for word in words) for line in screen)
        assert answer.advice is None or report.next_step.model or answer.advice in " ".join(" ".join(screen).split())
    assert f"    {report.next_step.call}" in screen


def test_each_warning_appears_once_and_the_tables_point_to_it(report):
    listed = re.findall(r"(?m)^\d+\. .*\(Code: (\w+)\)$", report.to_markdown())
    assert sorted(listed) == sorted({warning.code for test in report.values() for warning in test.warnings})
    assert all(
        flat(report).count(warning.message) <= 1
        for test in report.values()
        for warning in test.warnings
        if warning.code != "few_units"
    )
    row = next(line for line in report.to_text().splitlines() if " lm_bc " in line)
    assert {listed[int(k) - 1] for k in re.split(r"\s{2,}", row)[-1].split(", ")} == {
        w.code for w in report["lm_bc"].warnings
    }


def test_tests_have_names_and_nulls_and_the_own_ones_a_mark(report):
    markdown, catalogue = report.to_markdown(), pn.catalogue()
    for id, test in report.items():
        mark = r"\*" * catalogue[id].reference.startswith("PanelNative")
        before = markdown[: re.search(rf"\| {re.escape(test.name + mark)} +\| {id} ", markdown).start()]
        assert re.findall(r"Null hypothesis: (.*)\.", before)[-1] == catalogue[id].null_hypothesis


def test_it_ends_with_a_paragraph_references_version_and_seed(report):
    paragraph = section(report, "For a paper")
    assert paragraph.startswith("We test the fixed effects model") and "unpublished" in paragraph
    assert [id for id in report if "_" in id and id in paragraph] == []
    assert ("evidence of cross-sectional dependence" in paragraph) == (report.verdict.dependence is not None)
    assert "Pesaran, M. H. (2004). General diagnostic" in section(report, "References")
    assert report.to_text().endswith(f"PanelNative {pn.__version__}, seed 7.\n")


def test_every_published_test_has_its_full_reference(grunfeld):
    fitted, known = fit(grunfeld), json.loads(pn.catalogue().to_json())["references"]
    for id, test in fitted.diagnose(list(pn.catalogue()), draws=99).items():
        cited = pn.catalogue()[id].reference
        own, printed = cited.startswith("PanelNative"), flat(test)
        assert ("Unpublished" in printed) == own
        assert sum(reference in printed for reference in known) == (0 if own else cited.count(";") + 1), id


def test_a_paragraph_doubts_what_is_warned_and_claims_nothing_that_is_open(grunfeld):
    assert "Pesaran CD test: 4.661 (p < 0.001; Pesaran 2004), but its assumptions are in doubt" in flat(
        fit(grunfeld).diagnose(["cd"])
    )
    paragraph = section(fit(draw(1, 6, 5, factor=0), model="twoways").diagnose(), "For a paper")
    assert re.search("inconclusive about[^.]*cross-sectional dependence", paragraph)


def test_the_advice_follows_the_model():
    frame = draw(1, 100, 12, factor=0)
    assert (
        "individual effects, with the twoways model" in fit(frame, model="pooled").diagnose().answers["effects"].advice
    )
    assert fit(frame, model="twoways").diagnose().answers["effects"].advice is None
    assert pn.fit(frame, "y ~ x0 + x1 + C(t)", unit="i", time="t").diagnose().answers["effects"].advice is None


def test_period_means_and_autocorrelations_are_the_residuals():
    frame = draw(1, 80, 15, missing=0.1)
    fitted = fit(frame)
    E = wide(frame, fitted.residuals)
    (means,) = fitted._pictures("period_means", None)
    np.testing.assert_allclose(fitted.plot("period_means").axes[0].lines[1].get_ydata(), np.nanmean(E, axis=0))
    np.testing.assert_allclose(
        means["upper"], 1.959964 * np.sqrt(np.nansum(E**2, axis=0)) / np.isfinite(E).sum(axis=0), 1e-6
    )
    balanced = draw(1, 80, 15)
    E = wide(balanced, fit(balanced).residuals)
    expected = [((E[:, k:] * E[:, :-k]).mean(axis=1) / (E**2).mean(axis=1)).mean() for k in range(1, 13)]
    np.testing.assert_allclose(fit(balanced).plot("autocorrelations").axes[0].lines[1].get_ydata(), expected)


@pytest.mark.parametrize("kind", ["period_means", "autocorrelations"])
def test_the_bands_hold_95_percent_under_the_null(kind):
    inside = []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        errors = rng.normal(size=(60, 16)) * rng.uniform(0.5, 2, (60, 1))
        (data,) = pn.from_residuals(np.where(rng.random(errors.shape) < 0.1, np.nan, errors))._pictures(kind, None)
        inside += [low <= value <= high for low, value, high in zip(data["lower"], data["values"], data["upper"])]
    assert 0.935 < np.mean(inside) < 0.975


def test_intervals_are_those_of_the_estimates(grunfeld):
    fitted = fit(grunfeld)
    for term, ax in zip(["value", "capital"], fitted.plot("intervals").axes):
        labels = [label.get_text() for label in ax.get_yticklabels()]
        assert len(labels) == 7 and labels[-1] == "auto"
        expected = [fitted.estimates(label.split()[0]).interval[term] for label in labels]
        np.testing.assert_allclose([segment[:, 0] for segment in ax.collections[0].get_segments()], expected)
