"""A table's labels and note, and a plot's marks, say what is true of each term."""

import json

import numpy as np
import pytest

import panelnative as pn
from helpers import draw
from test_tables import points, rows, terms


def flat(text):
    return " ".join(str(text).split())


@pytest.fixture(scope="module")
def data():
    frame = draw(5, 40, 24, p=3, factor=0).rename(columns={"x0": "x"})
    return frame.assign(unit=frame.i % 6, event=np.where(frame.i % 2, (frame.t - 12).clip(-3, 2), -1), t2=frame.t**2)


@pytest.fixture(scope="module")
def shocked(data):
    """A common shock moves both x and the errors, and leaves the other regressors alone."""
    first, second = np.random.default_rng(2).normal(size=(2, 24))
    return fitted(data.assign(x=data.x + 2 * first[data.t], y=data.y + 2 * second[data.t]), "y ~ x + x1 + x2 | i")


def fitted(frame, formula):
    return pn.fit(frame, formula, unit="i", time="t", groups=["unit"])


def test_a_label_or_pattern_leaves_numbered_columns_alone(data):
    one = fitted(data, "y ~ x + x1 + x2 | i").estimates("unit")
    assert terms(pn.compare([one], labels={"x": "Size"})) == ["Size", "x1", "x2"]
    crossed = fitted(data, "y ~ x1 + x:x2 | i").estimates("unit")
    assert terms(pn.compare([crossed], keep="x")) == ["x × x2"]


def test_a_squared_trend_is_no_time_effect(data):
    columns = [fitted(data, formula).estimates("unit") for formula in ("y ~ x + t + t2 | i", "y ~ x | i + t")]
    assert rows(pn.compare(columns))["t effects"] == ["No", "Yes"]


@pytest.mark.parametrize("se, more", [("cluster", "; t(5)"), ("cr2", ", bias-reduced (CR2)")])
def test_the_note_names_a_group_that_is_called_unit(data, se, more):
    fit = fitted(data, "y ~ x | i")
    assert f"clustered by unit{more}" in flat(pn.compare([fit.estimates(se, cluster="unit")], labels={"i": "Firm"}))
    assert "clustered by Firm" in flat(pn.compare([fit.estimates(se, cluster="i")], labels={"i": "Firm"}))


def test_a_gap_is_not_passed_over_for_a_reference_below_the_rest(data):
    named = fitted(data, "y ~ C(event, Treatment(-1)) | i + t").estimates("unit")
    study = pn.Estimates(named.to_json().replace(", Treatment(-1)", ""))
    with pytest.warns(UserWarning, match="do not say which level"):
        plot, drawn = points(study)
    assert "first" not in plot["labels"] and not drawn.is_reference.any()
    assert points(study, reference=-1)[1].is_reference[-1]


def test_the_cells_and_bars_of_the_other_estimator_are_marked(shocked):
    from matplotlib.figure import Figure

    one = shocked.estimates(cluster="i")
    stored = json.loads(one.to_json())["estimates"]["terms"]
    widened = [term["se"] != term["clustered"]["se"] for term in stored]
    assert widened == [True, False, False]
    for intervals in False, True:
        found = rows(pn.compare([one], intervals=intervals))
        assert [found[f"{name}'"][0].endswith("†") for name in one.se] == widened
    assert str(pn.compare([one])).isascii() and "marked #" in flat(pn.compare([one]))
    assert "EWC" not in flat(pn.compare([one], drop="x")).split("Warnings")[0]

    plot, drawn = points(one)
    assert list(drawn.is_dashed) == widened and "Dashed bars are instead from the equal" in plot["caption"]
    ax = Figure().subplots()
    one.plot(ax=ax)
    assert [dashes is not None for _, dashes in ax.collections[0].get_linestyles()] == widened


def test_the_note_says_each_thing_once(shocked):
    columns = [shocked.estimates(cluster=name) for name in ("i", "unit", "i")]
    note = flat(pn.compare([*columns, shocked.estimates("cosine"), shocked.estimates("cr2")])).split("Warnings")[0]
    assert note.count("Lazarus") == note.count("own degrees of freedom") == 1


def test_digits_that_hide_a_standard_error_are_warned_of(data):
    one = fitted(data.assign(x=100 * data.x), "y ~ x + x1 | i").estimates("unit")
    with pytest.warns(UserWarning, match="the standard error of 'x' rounds to 0"):
        pn.compare([one], digits=2)
    assert json.loads(pn.compare([one], digits=2, drop="x").to_json())["style"]["warnings"] == []
