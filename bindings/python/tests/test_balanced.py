"""Tests that need a balanced panel, on the largest balanced part of one that is not."""

import itertools
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import draw, fit, wide

import panelnative as pn
from panelnative import _cli

NEED_BALANCE = [id for id, entry in pn.catalogue().items() if entry.balanced_only]


def rows_of(frame, part):
    return frame[frame.i.isin(part.units) & frame.t.isin(part.periods)]


def part_of(present, test="friedman"):
    """Units and periods are numbered from 0."""
    residuals = np.where(present, np.random.default_rng(0).normal(size=present.shape), np.nan)
    units, periods = np.nonzero(present)
    part = pn.from_residuals(residuals[present], unit=units, time=periods).test(test, balanced=True).balanced_part
    assert present[np.ix_(part.units, part.periods)].all()
    return part


def best_of(present, choices, fewest_periods=2):
    """The most rows, and then the most periods, over these choices of periods."""
    sizes = [(present[:, list(chosen)].all(axis=1).sum(), len(chosen)) for chosen in choices]
    return max((n * T, T) for n, T in sizes if n >= 2 and T >= fewest_periods)


def subsets(count):
    return [chosen for size in range(1, count + 1) for chosen in itertools.combinations(range(count), size)]


def runs(count):
    return [range(first, end) for first in range(count) for end in range(first + 1, count + 1)]


def size(part):
    return len(part.units) * len(part.periods), len(part.periods)


@pytest.mark.parametrize("shape", [(12, 7), (6, 9), (70, 6)])
def test_the_part_has_the_most_rows_of_any(shape):
    rng = np.random.default_rng(shape)
    for missing in np.linspace(0.1, 0.45, 12):
        present = rng.random(shape) > missing
        present[:2, :4], present[2, :] = True, [False] + [True] * (shape[1] - 1)
        for test, fewest_periods in ("friedman", 2), ("frees", 4):
            part = part_of(present, test)
            assert part.exact and size(part) == best_of(present, subsets(shape[1]), fewest_periods)


@pytest.mark.parametrize("shape", [(90, 30), (25, 70), (150, 140)])
def test_a_search_finds_no_less_than_the_best_run_and_leaves_nothing_to_add(shape):
    rng = np.random.default_rng(shape)
    time = np.arange(shape[1])
    entry, exit = rng.integers(-shape[1], shape[1] // 2, (2, shape[0], 1))
    present = (time >= entry) & (time < shape[1] - exit) & (rng.random(shape) > 0.01)
    part = part_of(present)
    assert not part.exact and size(part) >= best_of(present, runs(shape[1]))
    assert present[list(part.units)].all(axis=0).sum() == len(part.periods)
    assert present[:, list(part.periods)].all(axis=1).sum() == len(part.units)


def test_a_search_steps_over_a_thin_period_and_a_thin_unit():
    present = np.ones((40, 30), bool)
    present[3:, 14], present[7, ::2] = False, False
    part = part_of(present)
    assert (len(part.units), len(part.periods)) == (39, 29)


@pytest.mark.parametrize("options", [{"model": "fd"}, {"dynamic": True}])
def test_models_with_lags_take_the_best_run_of_periods(options):
    frame = draw(0, 40, 12, missing=0.06)
    fitted = fit(frame, **options)
    result = fitted.test("pet", balanced=True)
    part = result.balanced_part
    present = ~np.isnan(wide(frame, fitted.residuals if "dynamic" in options else frame.y))
    assert size(part) == best_of(present, runs(12)) and "successive periods" in result.note
    if "model" in options:
        assert result.statistic == pytest.approx(fit(rows_of(frame, part), **options).test("pet").statistic)


def test_a_gap_that_all_units_share_ends_a_run():
    frame = draw(0, 30, 12)
    frame = frame.assign(t=frame.t - frame.t.min() + 1).query("t != 5").iloc[1:]
    for options, first in ({"model": "fd"}, 6), ({"dynamic": True}, 7):
        assert list(fit(frame, **options).test("john", balanced=True).balanced_part.periods) == list(range(first, 13))
    assert "(1 to 4, 6 to 12)" in fit(frame).test("john", balanced=True).note


@pytest.mark.parametrize(
    "formula, options",
    [
        *(("y ~ x0 + x1", {"model": model}) for model in ("within", "twoways", "random", "heterogeneous", "cce")),
        ("y ~ x0 + C(t)", {}),
        ("y ~ x0 | i + g^t", {"weights": "w"}),
    ],
)
def test_every_result_is_that_of_fitting_the_part_alone(formula, options):
    frame = draw(1, 40, 14, missing=0.03).assign(g=lambda f: f.i % 2, w=lambda f: 1 + f.i % 3)

    def diagnose(rows, **more):
        return pn.fit(rows, formula, unit="i", time="t", **options).diagnose(NEED_BALANCE, **more)

    report = diagnose(frame, balanced=True)
    part = report["john"].balanced_part
    alone = diagnose(rows_of(frame, part))
    assert len(part.units) < 40 and len(report) > 5 and list(report) == list(alone)
    for id in report:
        assert (report[id].statistic, report[id].pvalue) == pytest.approx((alone[id].statistic, alone[id].pvalue))
    assert [one["tests"] for one in json.loads(report.to_json())["balanced_parts"]] == [list(report)]


@pytest.mark.parametrize("model", ["within", "twoways"])
def test_given_residuals_lose_their_effects_again(model):
    frame = draw(2, 40, 12, p=0, missing=0.04)
    fitted = fit(frame, model=model)
    given = pn.from_residuals(wide(frame, fitted.residuals))
    for id in "pet", "john", "ju":
        assert given.test(id, balanced=True).statistic == pytest.approx(fitted.test(id, balanced=True).statistic)


def test_the_result_says_which_part_and_the_refusal_names_the_option(tmp_path, capsys):
    frame = draw(3, 10, 8)
    frame = frame[(frame.t != 4) | (frame.i == 0)].query("i != 6 or t > 2").assign(i=lambda f: "u" + f.i.astype(str))
    fitted = fit(frame.assign(t=frame.t + 2000))
    with pytest.raises(pn.PanelError, match="With the option balanced, it runs on the largest balanced part"):
        fitted.test("john")
    report = pickle.loads(pickle.dumps(fitted.diagnose(balanced=True)))
    words = "9 of 10 units (all but 'u6') and 7 of 8 periods (2000 to 2003, 2005 to 2007), with 63 of 68 rows"
    assert all(words in " ".join(text.split()) for text in (report.to_text(), str(report["ju"]), report.to_csv()))
    assert report["ju"].balanced_part.periods == (2000, 2001, 2002, 2003, 2005, 2006, 2007)
    assert report["cd"].balanced_part is None
    assert report["cd"].statistic == pytest.approx(fitted.test("cd").statistic)
    assert "balanced_parts" not in report["cd"].to_json()

    frame.to_csv(tmp_path / "panel.csv", index=False)
    command = ["test", str(tmp_path / "panel.csv"), *"--unit i --time t --y y --x x0 x1 --tests ju".split()]
    assert _cli.main(command) == 2 and "With --balanced" in capsys.readouterr().err
    assert _cli.main([*command, "--balanced", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["balanced_parts"][0]["units"] == list(report["ju"].balanced_part.units)


def test_a_balanced_panel_is_tested_whole_and_a_hopeless_one_is_refused():
    whole = fit(draw(4, 10, 8))
    assert whole.test("pet", balanced=True) == whole.test("pet")
    with pytest.raises(pn.PanelError, match="Unknown option 'balanced' for cd"):
        whole.test("cd", balanced=True)
    steps = pd.DataFrame({"i": np.repeat(np.arange(8), 3), "t": (np.arange(8)[:, None] + np.arange(3)).ravel()})
    with pytest.raises(pn.PanelError, match="needs a balanced part with at least 2 units and 3 periods"):
        fit(steps.assign(y=np.random.default_rng(0).normal(size=24))).test("pet", balanced=True)
