"""The table of several fits, and the plot of their coefficients."""

import json
import pickle
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import panelnative as pn
from panelnative._cli import main

EVENT = "C(event, Treatment(-1))"


@pytest.fixture(scope="module")
def data():
    rows = [(county, county // 4, year) for county in range(96) for year in range(2005, 2017)]
    frame = pd.DataFrame(rows, columns=["county", "state", "year"])
    random = np.random.default_rng(0)
    frame["treated"] = frame.state % 2
    frame["event"] = np.where(frame.treated, frame.year - 2016, -1)
    frame["x"], frame["z"], frame["big"] = random.normal(size=(3, len(frame))) * [[1], [1], [1e4]]
    frame["people"] = 1 + frame.county % 7
    frame["y"] = 12 * frame.x - 0.3 * frame.z + random.normal(size=len(frame))
    return frame


@pytest.fixture(scope="module")
def made(data):
    def estimates(formula, weights=None, se="unit", **options):
        fit = pn.fit(data, formula, unit="county", time="year", groups=["state"], weights=weights)
        return fit.estimates(se, **options)

    return estimates


def rows(table):
    """Each row's cells by its label, with a term's second row under the label and a mark."""
    found, label = {}, None
    for line in table.to_markdown().replace("\\", "").splitlines():
        if line.startswith("|"):
            first, *cells = (" ".join(cell.split()) for cell in line.split("|")[1:-1])
            label = first or f"{label}'"
            found[label] = cells
    return found


def terms(table):
    return [label[:-1] for label in rows(table) if label.endswith("'") and label != "None'"]


def points(table, *keep, **settings):
    data = table._plot_data(keep=list(keep), **settings)
    return data, pd.DataFrame(data["fits"][0]["points"]).set_index("place")


def test_the_rows_say_what_each_column_is(made):
    columns = [
        made("y ~ x | county"),
        made("y ~ x | county + year", "people", "cluster", cluster=["state", "year"]),
        made("y ~ x | county[year] + state^year", se="classical"),
        made("y ~ x + C(year) | county", se="cr2", cluster="state"),
    ]
    found = rows(pn.compare(columns, drop="year"))
    assert found["county effects"] == ["Yes"] * 4 and found["year effects"] == ["No", "Yes", "No", "Yes"]
    assert found["county trends"] == found["state × year effects"] == ["No", "No", "Yes", "No"]
    assert found["Weights"] == ["None", "people", "None", "None"]
    assert found["Standard errors"] == ["clustered", "clustered", "classical", "CR2"]
    assert found["Clustered by"] == ["county", "state, year", "", "state"]
    assert found["Clusters"] == ["96", "24; 12", "", "24"] and "Terms not shown" not in found


def test_the_shares_explained_are_those_of_least_squares(data, made):
    within = data[["y", "z"]] - data.groupby("county")[["y", "z"]].transform("mean")
    squares = np.linalg.lstsq(within[["z"]], within.y, rcond=None)[1][0]
    found = rows(pn.compare([made("y ~ z | county")], digits=6))
    assert found["Within R²"] == [f"{1 - squares / (within.y ** 2).sum():.6f}"]
    assert found["Overall R²"] == [f"{1 - squares / ((data.y - data.y.mean()) ** 2).sum():.6f}"]


def test_other_models_do_not_pass_for_fixed_effects(data):
    fit = pn.fit(data, "y ~ x", unit="county", time="year")
    found = rows(pn.compare([fit.refit(model) for model in ("random", "fd", "pooled", "heterogeneous")]))
    assert found["county effects"] == ["Random", "Differenced", "No", "Yes"]
    assert found["Model"] == ["random effects", "first-difference", "pooled", "mean group"]


def test_digits_stars_and_intervals(made):
    one = made("y ~ x + z + big | county")
    (b, se), (low, high) = (one.estimate["z"], one.se["z"]), one.interval["z"]
    assert one.pvalue["z"] < 0.001 and one.pvalue["big"] > 0.1
    usual = rows(pn.compare([one]))
    assert (usual["z"], usual["z'"]) == ([f"{b:.3f}***"], [f"({se:.3f})"])
    assert float(usual["big'"][0].strip("()")) == pytest.approx(one.se["big"], rel=0.05)
    with pytest.warns(UserWarning, match="rounds to 0"):
        assert rows(pn.compare([one], digits=1, stars=False))["z"] == [f"{b:.1f}"]
        assert rows(pn.compare([one], digits=2))["big"] == ["0.00"]
    table = pn.compare([one], stars=[0.001, 0.05])
    assert rows(table)["z"] == [f"{b:.3f}**"] and "** p < 0.001, * p < 0.05." in " ".join(str(table).split())
    table = pn.compare([one], intervals=True)
    assert rows(table)["z'"][0].replace(" ", "") == f"[{low:.3f},{high:.3f}]" and "*" not in str(table)
    assert "95% (1) and 90% (2)" in str(pn.compare([one, made("y ~ z | county", level=0.1)], intervals=True))


def test_the_points_line_up_in_text_and_html(made):
    table = pn.compare([made("y ~ x + z + big | county")])
    lines = [line for line in str(table).split("\nStandard")[0].splitlines() if "." in line]
    assert len(lines) == 8 and len({line.index(".") for line in lines}) == 1
    html = table._repr_html_()
    boxes = re.findall(r'width:(\d+)ch;text-align:right">[^.<]*</span><span[^>]*width:(\d+)ch[^>]*>\.', html)
    assert len(boxes) == 8 and len(set(boxes)) == 1


def test_terms_keep_their_order_and_can_be_chosen(made):
    both = [made("y ~ z + x"), made("y ~ big + z + people + x + x:z")]
    assert terms(pn.compare([made("y ~ z + x | year"), made("y ~ big + z + people + x | year")])) == [
        "big",
        "z",
        "people",
        "x",
    ]
    assert terms(pn.compare(both, keep=["x", "z"])) == ["z", "x"]
    assert terms(pn.compare(both, keep="x*", drop="x")) == ["x × z"]
    assert rows(pn.compare(both, keep="x"))["Terms not shown"] == ["1", "3"]
    assert len(pn.compare(both, keep="x").to_frame()) == len(pn.compare(both).to_frame())
    study = made(f"y ~ x + {EVENT} + z | county + year")
    assert terms(pn.compare([study]))[::12] == ["x", "z"]
    for pattern in "event", EVENT, "C(event*", "event = *":
        assert terms(pn.compare([study], keep=pattern)) == [f"event = {k}" for k in [*range(-11, -1), 0]]


def test_labels_reach_terms_variables_and_rows(made):
    labels = {"x": "Income", "y": "Jobs", "state": "State", "people": "People", "Observations": "N", "x:z": "Both"}
    table = pn.compare([made("y ~ x * z + x:big | state", "people", "cluster", cluster="state")], labels=labels)
    assert set(terms(table)) == {"Income", "z", "Both", "Income × big"}
    assert {"State effects": ["Yes"], "Weights": ["People"], "N": ["1,152"]}.items() <= rows(table).items()
    assert str(table).startswith("Dependent variable: Jobs") and "by State" in " ".join(str(table).split())
    assert str(pickle.loads(pickle.dumps(table))) == str(table)
    assert terms(pn.compare([made("y ~ x | county"), made("y ~ z | county")], labels={"x": "A", "z": "A"})) == ["A"]
    with pytest.warns(UserWarning, match="Nothing is named 'incme'"):
        pn.compare([made("y ~ x | county")], labels={"incme": "Income"})


@pytest.mark.parametrize(
    "options, message",
    [
        ({"keep": ["x", "w"]}, "'w', which matches no term. The terms are 'x', 'z'"),
        ({"drop": "q*"}, "matches no term"),
        ({"drop": "*"}, "leaves no term"),
        ({"keep": []}, "leaves no term"),
        ({"digits": -1}, "from 0 to 12"),
        ({"stars": [5, 1]}, "between 0 and 1"),
        ({"intervals": 0.9}, "true or false"),
        ({"labels": ["x"]}, "must be a dict"),
        ({"labels": {"x": "A", "z": "A"}}, "cannot have the same label"),
    ],
)
def test_bad_options_are_refused(made, options, message):
    with pytest.raises(pn.PanelError, match=message):
        pn.compare([made("y ~ x + z | county")], **options)


def test_the_warnings_go_to_the_user_and_not_into_the_latex(made):
    table = pn.compare({"A": made("y ~ x | county"), "B": made("y ~ x | county", se="time")})
    assert "few_periods" in [note.code for note in table.warnings["B"]] and "- In 'B': With only" in str(table)
    with pytest.warns(UserWarning, match="In 'B': With only 12 periods"):
        latex = table.to_latex()
    assert not re.search("few|Warnings|only 12", latex) and latex.endswith("\\end{minipage}\\par}\n")


def test_a_comparison_stored_without_a_style_prints(made):
    stored = json.loads(pn.compare([made("y ~ x | county")]).to_json())
    del stored["style"], stored["comparison"][0]["estimates"]["cluster_counts"]
    assert rows(pn.Comparison(json.dumps(stored)))["Clusters"] == ["96"]


def test_an_event_study_is_in_numeric_order_with_its_reference(made):
    study = made(f"y ~ {EVENT} + x | county + year")
    data, drawn = points(study, "event")
    assert data["axis"] == "event" and list(drawn.index) == data["ticks"] == list(range(-11, 1))
    assert list(drawn.index[drawn.is_reference]) == [-1] and drawn.value[-1] == 0 and not data["warnings"]
    name = next(name for name in study.estimate if "[T.-10" in name)
    assert tuple(drawn.loc[-10, ["value", "lower", "upper"]]) == (study.estimate[name], *study.interval[name])
    assert points(study)[0]["axis"] is None


def test_the_reference_is_the_level_that_the_fit_left_out(made):
    crossed = made("y ~ treated * C(year, Treatment(2010)) | county")
    drawn = points(crossed, "treated:year")[1]
    assert list(drawn.index[drawn.is_reference]) == [2010] and len(drawn) == 12
    data, drawn = points(made("y ~ treated:C(year, Treatment(2010)) | county + year"))
    assert list(drawn.index[drawn.is_reference]) == [2010] and len(drawn) == 12 and not data["warnings"]
    with pytest.raises(pn.PanelError, match="has an estimate"):
        points(crossed, "treated:year", reference=2011)

    dummies = made("y ~ C(year) | county")
    assert points(dummies)[0]["labels"][0] == "first"
    assert not points(made("y ~ treated:C(year) | year"))[1].is_reference.any()
    assert points(dummies, reference=2005)[0]["labels"][0] == "2005"
    with pytest.warns(UserWarning, match="do not say which level"):
        assert not points(made("y ~ C(year, Treatment(3)) | county"))[1].is_reference.any()


def test_numbered_columns_are_no_event_study(data):
    fit = pn.fit(data.assign(x1=data.x, x2=data.z), "y ~ x1 + x2", unit="county", time="year", model="pooled")
    found = points(fit.estimates("unit"))[0]
    assert found["axis"] is None and found["labels"] == ["x1", "x2"]


def test_matplotlib_draws_what_the_library_laid_out(made):
    from matplotlib.figure import Figure

    first, second = made("y ~ x + z | county"), made("y ~ z | county")
    ax = Figure().subplots()
    pn.compare({"_a": first, "$b": second}, labels={"z": "Zed"}).plot(ax=ax).canvas.draw()
    assert [label.get_text() for label in ax.get_yticklabels()] == ["x", "Zed"]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["_a", "$b"]
    (_, above), (below,) = (bars.get_segments() for bars in ax.collections)
    assert tuple(below[:, 0]) == second.interval["z"] and 0.5 < above[0, 1] < 1 < below[0, 1] < 1.5


def test_the_shell_makes_the_same_table_and_a_picture(data, made, tmp_path, capsys):
    data.to_csv(tmp_path / "d.csv", index=False)
    start = ["test", str(tmp_path / "d.csv"), *"--unit county --time year --se time --formula y~x|county".split()]
    flags = f"--names A B --label x Income --digits 2 --keep x --intervals --format latex --plot {tmp_path / 'p.svg'}"
    assert main([*start, "--compare", "y ~ x + z | county + year", *flags.split()]) == 0
    columns = {"A": made("y ~ x | county", se="time"), "B": made("y ~ x + z | county + year", se="time")}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        latex = pn.compare(columns, labels={"x": "Income"}, digits=2, keep="x", intervals=True).to_latex()
    printed = capsys.readouterr()
    assert printed.out == latex and "warning: In 'A' and 'B': With only 12 periods" in printed.err
    assert "Income" in (tmp_path / "p.svg").read_text()
    for flags, message in ("--keep w", "--keep has 'w'"), ("--digits 2 --wald x", "--wald"), ("--names A B", "are 1"):
        assert main([*start, *flags.split()]) == 2 and message in capsys.readouterr().err
