"""A printed diagnosis fits one screen, and the complete one says each thing once, in plain words."""

import collections
import functools
import json
import pickle
import re

import numpy as np
import pytest

import panelnative as pn
from helpers import draw, fit
from panelnative._cli import main

MODELS = ["within", "twoways", "pooled", "time", "random", "fd", "heterogeneous", "cce", "cce_pooled"]
SEEDS = range(18)
JARGON = r"(?i)cosines of|period totals|least p|as a z|\blaw\b|over unit|\bscores\b|hotelling|sphericity|largest of M"


@functools.lru_cache(None)
def diagnosis(seed):
    """Six regressors, in a panel with several things wrong. The second nine have weights, effects or instruments."""
    rng = np.random.default_rng(seed)
    n, T = [(24, 22), (36, 20), (12, 26)][seed % 3]
    frame = draw(seed, n, T, p=6, factor=rng.choice([0, 1.5]))
    frame["y"] += rng.normal(size=(n, T)).cumsum(axis=1).ravel() * rng.choice([0, 1])
    frame["y"] += frame.x1 * rng.normal(size=n)[frame.i] * rng.choice([0, 1])
    frame["x5"] = 1.0 * (frame.t >= rng.integers(3, T + 4, n)[frame.i // 2])
    frame = frame.assign(g=frame.i % 4, w=rng.lognormal(size=n)[frame.i], z=0.05 * frame.x0 + rng.normal(size=n * T))
    if rng.random() < 0.6:
        frame.loc[rng.random(n * T) < 0.04, "x2"] = np.nan
    prefix = "a_very_long_name_" * rng.choice([0, 5])
    frame = frame.add_prefix(prefix)
    options = {"model": MODELS[seed % 9], "dynamic": seed in (0, 1, 2), "groups": [prefix + "g"] * (seed % 2)}
    formula = "y ~ x0 + x1 + x2 + x3 + x4 + x5"
    if seed >= 9:
        options = {"groups": options["groups"], "weights": prefix + "w" if seed % 3 else None}
        effects = rng.choice(["i", "i + t", "i + g^t"])
        formula = f"{formula} | {effects}" if seed % 4 else f"y ~ x1 + x2 + x3 + x4 + x5 | {effects} | x0 ~ z"
    formula = re.sub(r"\b(?=\w)", prefix, formula)
    fitted = pn.fit(frame, formula, unit=prefix + "i", time=prefix + "t", **options)
    return fitted, fitted.diagnose()


def flat(text):
    return " ".join(str(text).split())


def sentences(report):
    """Of the prose before the references, from the format that does not wrap it."""
    lines = report.to_markdown().split("## References")[0].splitlines()
    prose = [re.sub(r"^(-|\d+\.) ", "", line) for line in lines if line and line[0] not in "|#`"]
    return [sentence for line in prose for sentence in re.split(r"(?<=\.) ", line)]


def edited(report, change):
    document = json.loads(report.to_json())
    change(document)
    return pn.Report(json.dumps(document))


@pytest.mark.parametrize("seed", SEEDS)
def test_it_prints_on_one_screen(seed):
    fitted, report = diagnosis(seed)
    for language in "python", "r", "shell":
        lines = report._render("table", full=False, language=language).splitlines()
        assert len(lines) <= 50
        assert max(len(line) for line in lines if not line.startswith("    ")) <= 88
    lines = str(report).splitlines()
    assert lines[-1].endswith("print(fit.diagnose().to_text())") and "What to do next" in lines
    assert report.next_step.call is None or f"    {report.next_step.call}" in lines
    assert sum("?  " in line for line in lines) == len(report.answers) + ("effects" in report.answers)
    warnings = str(report).partition("\nWarnings\n")[2]
    assert warnings.count("\n- ") + warnings.startswith("- ") >= len(fitted.warnings)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_screen_has_the_intervals_of_the_estimates(seed):
    fitted, report = diagnosis(seed)
    if report.next_step.se is None:
        assert "Cannot tell which model" in flat(report) and "Estimate" not in str(report)
        return
    table = fitted.estimates()
    rows = str(report).split("Upper 95%\n")[1].splitlines()
    for (term, interval), row in zip(table.interval.items(), rows):
        assert row.startswith(term[:8]) and row.split()[0].endswith(term[-2:])
        if np.isfinite(interval[0]):
            ends = [float(cell) for cell in row.split()[-2:]]
            assert ends == pytest.approx(interval, abs=0.02 * (interval[1] - interval[0]))


@pytest.mark.parametrize("count", [1, 3, 6, 12, 20])
def test_any_number_of_warnings_fits_and_none_is_lost(count):
    """Each part is at its longest, as no one panel would have them."""

    def overload(document):
        long = "It goes on about 'a name' " + "and on " * 30 + "to the end."
        document["fit"]["warnings"] = [
            {"code": f"strange_cell_{k}_x", "message": f"Found strange cell {k} x. {long}", "remedy": long}
            for k in range(count)
        ]
        document["fit"].update(dict.fromkeys(["absorbed", "endogenous", "instruments"], ["n" * 200] * 7))
        caution = {"code": "gap", "message": f"Mind the gap. {long}", "remedy": long}
        document["next_step"]["parts"] = {"action": long, "reason": None, "cautions": [caution] * 7}
        for answer in document["conclusions"][:5]:
            answer["advice"] = long

    printed = str(edited(diagnosis(2)[1], overload))
    assert len(printed.splitlines()) <= 50
    assert printed.count("- Mind the gap") == 7 or "7 cautions about the intervals" in flat(printed)
    assert all(f"trange cell {k} x" in flat(printed) for k in range(count))


def test_the_warnings_are_whole_where_there_is_room(grunfeld):
    fitted = fit(grunfeld.assign(value=grunfeld.value.where(grunfeld.index != 3)))
    few = next(warning for warning in fitted.estimates().warnings if warning.code == "few_clusters")
    (missing,) = fitted.warnings
    assert all(words in flat(fitted.diagnose()) for words in (missing.message, missing.remedy, few.message))


def test_many_terms_are_counted_and_not_all_shown():
    printed = str(fit(draw(1, 60, 8, p=30)).diagnose())
    assert len(printed.splitlines()) <= 50 and re.search(r"\nx15 .*\n\.\.\. and 14 more terms", printed)


def test_the_rest_is_one_call_away_and_named_tests_keep_their_tables(grunfeld, tmp_path, capsys):
    fitted = fit(grunfeld)
    report = fitted.diagnose()
    assert str(pickle.loads(pickle.dumps(report))) == repr(report) and "lm_bc" not in str(report)
    for text in report.to_text(), report.to_markdown(), report._repr_html_(), report.to_json():
        assert "lm_bc" in text
    for named in fitted.diagnose(["lm_bc"], verdict=True), fitted.diagnose([*report], verdict=False):
        assert str(named) + "\n" == named.to_text() and "lm_bc" in str(named)
    bare = pn.from_residuals(np.random.default_rng(1).normal(size=(30, 20))).diagnose()
    assert bare.next_step is None and len(str(bare).splitlines()) < 15

    grunfeld.to_csv(tmp_path / "data.csv", index=False)
    command = ["test", str(tmp_path / "data.csv"), *"--unit firm --time year --y inv --x value capital".split()]
    assert main(command) == 0 and capsys.readouterr().out.endswith("add --full\n")
    assert main([*command, "--full"]) == 0 and "For a paper" in capsys.readouterr().out
    assert main([*command, "--full", "--se", "unit"]) == 0 and "--full has no effect" in capsys.readouterr().err


@pytest.mark.parametrize("seed", SEEDS)
def test_no_sentence_repeats_and_one_pair_is_named(seed):
    report = diagnosis(seed)[1]
    counts = collections.Counter(sentences(report))
    assert len(counts) > 15 and [sentence for sentence, count in counts.items() if count > 1] == []
    assert report.to_markdown().count("most correlated pair") <= 1 and "correlated pairs" not in report.to_markdown()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_prose_has_no_jargon_ids_or_codes(seed):
    fitted, report = diagnosis(seed)
    estimates = fitted.estimates().to_markdown()
    text = report.to_markdown().split("## References")[0] + estimates + str(report)
    assert re.findall(JARGON, text.replace("a state's law", "")) == []
    labels = {*pn.catalogue(), *(warning.code for test in report.values() for warning in test.warnings)}
    prose = re.sub(r"\((ids?|Code): [^)]*\)", "", " ".join(sentences(report)))
    assert {label for label in labels if "_" in label} & set(re.findall(r"\w+", prose)) == set()
    assert re.findall(r"(?:[Uu]se|on|although) (?:combined|mundlak|cd|rlm|ju)\b", prose) == []


def test_the_one_pair_is_the_verdicts(grunfeld):
    report = fit(grunfeld).diagnose()
    first, second, _ = report.verdict.top_pairs[0]
    assert report["max_filtered"].details["pair"] != (first, second)
    assert re.findall("pair is '(.*?)' and '(.*?)'", flat(report.to_text())) == [(first, second)]


def test_an_answer_from_a_test_outside_the_report_has_its_p_value():
    frame = draw(3, 90, 5, factor=0)
    frame["y"] -= 0.9 * frame.groupby("t").y.transform("mean")
    fitted = pn.fit(frame.assign(w=1 + frame.i % 3), "y ~ x0 + x1 | i", unit="i", time="t", weights="w")
    report, expected = fitted.diagnose(), fitted.test("clustered_time").pvalue
    shown = re.search(r"Time effects\?.* (\S+)  ours", str(report))[1]
    assert "clustered_time" not in report and shown == ("<0.0001" if expected < 1e-4 else f"{expected:.4f}")


def residuals(loadings=0.0, ar=0.0):
    rng = np.random.default_rng(4)
    errors = rng.normal(size=(40, 60)) + np.reshape(loadings, (-1, 1)) * rng.normal(size=60)
    for t in range(1, 60):
        errors[:, t] += ar * errors[:, t - 1]
    return pn.from_residuals(errors).diagnose()


def cited(report):
    """The tests that the answer names in its support. The paragraph for a paper must cite the same."""
    text = report.to_markdown()
    answer, paper = re.search("The same answer comes from.*", text), re.search(r"On cross-sectional.*agrees?\.", text)
    ids = [id for id in report if answer and report[id].name.lower() in answer[0].lower()]
    assert bool(paper) == bool(ids)
    assert all(re.sub("[()]", "", pn.catalogue()[id].reference) in paper[0] for id in ids)
    return ids


@pytest.mark.parametrize(
    "loadings, ar, answer, ids",
    [
        (0.0, 0, "no evidence", ["pet", "rlm", "lm_bc", "cd"]),
        (0.3, 0, "yes: common shock", ["cd"]),
        ([0.35, -0.35] * 20, 0, "yes: many correlations", ["pet", "rlm", "lm_bc"]),
        (0.3, 0.7, "yes: common shock", []),
    ],
)
def test_published_tests_that_hold_and_agree_are_cited(loadings, ar, answer, ids):
    report = residuals(loadings, ar)
    assert (report.answers["dependence"].answer, cited(report)) == (answer, ids)


@pytest.mark.parametrize("change", [{"pvalue": 0.04}, {"warnings": [{"code": "a", "message": "B.", "remedy": "C."}]}])
def test_no_evidence_is_not_borne_out_if_one_kind_dissents_or_is_doubted(change):
    def alter(document):
        next(test for test in document["tests"] if test["id"] == "cd").update(change)

    assert cited(edited(residuals(), alter)) == []
