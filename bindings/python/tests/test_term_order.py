"""Programs get patsy's order and names, as released. People see the formula's order, and 1950 for 1950.0."""

import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest

import panelnative as pn

KEYS = {"unit": "firm", "time": "year"}
DATA = pd.DataFrame(pn.datasets.grunfeld())
FIRM = pd.factorize(DATA.firm)[0]
DATA = DATA.assign(ind=np.array(list("abc"))[FIRM % 3], tariff=np.array([0.1, 0.5, 0.2])[FIRM % 3])
DATA = DATA.assign(macro=np.sin(DATA.year), era=(DATA.year - 1935) // 7 + 1950)
LONG, SHORT = "C(era)[T.1951.0]", "C(era)[T.1951]"


@pytest.fixture(scope="module")
def fit():
    return pn.fit(DATA, "inv ~ value + C(era) + capital", **KEYS)


@pytest.mark.parametrize(
    "term, dummies, model",
    [("tariff", "C(ind)", "pooled"), *(("macro", "C(year)", model) for model in ("within", "fd", "random"))],
)
def test_a_regressor_that_dummies_absorb_gets_no_number(term, dummies, model):
    found = pn.fit(DATA, f"inv ~ {term} + value + {dummies}", **KEYS, model=model).coefficients
    assert np.isnan(found[term]) and np.isfinite(found["value"])


def test_programs_get_the_released_order_and_names(fit):
    names, table = [LONG, "C(era)[T.1952.0]", "value", "capital"], fit.estimates("unit")
    assert list(fit.coefficients) == list(table.se) == list(table.to_frame().index) == names
    assert list(pn.compare([table]).to_frame().index.get_level_values("term")) == names
    assert [term["name"] for term in json.loads(table.to_json())["estimates"]["terms"]] == names
    assert np.diag(table.covariance) == pytest.approx([table.se[name] ** 2 for name in names])
    assert pickle.loads(pickle.dumps(fit.coefficients))[LONG] == pd.Series(fit.coefficients)[LONG]


def test_people_see_the_formulas_order_and_whole_numbers(fit):
    table, report = fit.estimates("unit"), fit.diagnose()
    texts = [repr(fit), repr(pickle.loads(pickle.dumps(fit.refit("pooled")))), fit._repr_html_(), repr(report)]
    for result in (table, pn.compare([table])):
        texts += [result.to_text(), result.to_markdown(), result.to_csv(), result._repr_html_()]
    texts += [table.to_latex(), report.to_text(), str(table._plot_data()["labels"])]
    texts += [str([part["title"] for part in fit._pictures("intervals", None)])]
    for text in texts:
        assert "value 1951 1952 capital" in " ".join(re.findall(r"(?<!-)\bvalue|capital|\b195[12]\b", text)), text
        assert "1951.0" not in text
    rows = [line.split(",") for line in table.to_csv().splitlines()[1:]]
    assert [row[0] for row in rows] == ["value", SHORT, "C(era)[T.1952]", "capital"]
    assert [float(row[2]) for row in rows] == [table.se[row[0]] for row in rows]


def test_dummies_of_the_periods_are_shown_in_their_place():
    table = pn.fit(DATA[DATA.year < 1938], "inv ~ value + C(year)", **KEYS).estimates("classical")
    terms = [line.split(",")[0] for line in table.to_csv().splitlines()[1:]]
    assert terms == ["value", "C(year)[T.1936]", "C(year)[T.1937]"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [LONG, SHORT])
def test_either_name_finds_the_term(fit, name):
    table = fit.estimates("classical")
    assert name in table.interval and fit.coefficients.get(name) == table.estimate[LONG]
    assert table.wald([name]).pvalue == pytest.approx(table.pvalue[LONG])
    kept = pn.compare([table], keep=[name], labels={name: "Middle"}).to_text()
    assert "Middle" in kept and "1952" not in kept
    assert "1951" not in pn.compare([table], drop=[name]).to_text()
    assert table._plot_data(keep=[name, "value"], rename=[name], label=["Middle"])["labels"] == ["value", "Middle"]


def test_words_that_differ_only_in_their_decimals_stay_apart():
    words = pd.Categorical(np.array(["0", "1", "1.0"])[DATA.year % 3])
    text = pn.fit(DATA.assign(g=words), "inv ~ value + g", **KEYS).estimates("classical").to_csv()
    assert "g[T.1]" in text and "g[T.1.0]" in text
