"""Where the reader has to guess, a file that has a plain meaning keeps it, and nothing changes without a word."""

import numpy as np
import pytest

import panelnative as pn
from saved import CLEAN, KEYS, PANEL, ROWS, changed, csv, read, slope, xlsx

DATA = ROWS[1:]
FIRMS = PANEL.assign(firm=PANEL.firm.replace("F5", "Total"))
DOSED = PANEL.assign(dose=np.random.default_rng(1).choice([0, 10, 50], 48))
both = pytest.mark.parametrize("save", [csv, xlsx])


@both
def test_numbers_split_at_a_decimal_comma_are_warned_of(save):
    rows = [["firm", "year", "y", "x"], *([*row[:2], row[4], *f"{row[2]:.3f}".split(".")] for row in DATA)]
    assert "column5" in read(save(rows), **KEYS, numeric="y", regressors="x")[1]["unnamed_columns"]


@both
def test_a_row_that_slipped_is_refused_or_warned_of(save):
    rows = [[*row[:3], row[4], row[3]] for row in ROWS]
    with pytest.raises(pn.PanelError, match="Line 6, column 'region'.*slipped"):
        slope(save([*rows[:5], [*rows[5][:2], 1, 250, *rows[5][3:]], *rows[6:]]))
    assert slope(save(changed(5, 5, "east", rows)), ["skipped_cells"]) == CLEAN
    assert slope(save(changed(5, 6, "checked", rows))) == CLEAN


def test_an_empty_column_with_no_name_is_kept_except_from_a_formula():
    content = csv([[*row[:2], None, *row[2:]] for row in ROWS])
    assert read(content)[0].column3.isna().all()
    assert list(read(content, terms="y ~ .")[0]) == list(PANEL)


@pytest.mark.parametrize("name", ["Total", "ALL"])
@pytest.mark.parametrize(
    "column",
    [
        FIRMS.firm.isin(["F4", "Total"]) * (FIRMS.year > 2004) * 1,
        np.repeat([1, 2, 4, 5, 8, 4], 8),
        FIRMS.year - np.repeat([1900, 1910, 1930, 1940, 1970, 1930], 8),
    ],
    ids=["dummy", "trait", "age"],
)
def test_one_column_that_adds_up_by_chance_drops_no_firm(name, column):
    content = FIRMS.replace("Total", name).assign(z=column).to_csv(index=False)
    for options in dict(numeric="y", regressors="z"), dict(optional=["y", "z"], terms="log(y) ~ z"), {}:
        table, notes = read(content, **KEYS, **options)
        assert len(table) == 48 and "skipped_totals" not in notes


def test_a_total_is_known_by_the_response_or_by_most_columns():
    rows = [*ROWS, *(["Total", t, 1.5, None, part.y.sum()] for t, part in PANEL.groupby("year"))]
    assert slope(csv(rows), ["skipped_totals"]) == CLEAN
    assert list(read(csv(rows), **KEYS)[1]) == ["totals_kept"]
    assert list(read(csv(rows), **KEYS, columns=["y"])[1]) == ["skipped_totals"]


@pytest.mark.parametrize("nothing", ["0%", "none"])
def test_a_few_percentages_are_categories(tmp_path, nothing):
    written = DOSED.assign(dose=DOSED.dose.map({0: nothing, 10: "10%", 50: "50%"}))
    written.to_csv(tmp_path / "a.csv", index=False)
    expected = pn.fit(DOSED, "y ~ x + C(dose)", **KEYS).coefficients["x"]
    for formula in "y ~ x + dose", "y ~ I(x) + dose":
        with pytest.warns(UserWarning, match=r"percent_categories.*I\(dose\)"):
            found = pn.fit(tmp_path / "a.csv", formula, **KEYS).coefficients
        assert len(found) == 3 and found[formula.split()[2]] == pytest.approx(expected)
    assert list(read(written.to_csv())[0].dose) == list(written.dose)


def test_percentages_as_amounts_are_reported():
    content = DOSED.assign(dose=DOSED.dose.map("{}%".format)).to_csv(index=False)
    for options in dict(numeric="dose"), dict(optional="dose", terms="y ~ I(dose)"):
        table, notes = read(content, **options)
        assert list(table.dose) == list(DOSED.dose / 100) and list(notes) == ["percent_read"]


def test_percentages_are_judged_by_the_whole_column():
    content = "i,v\n" + "1,5%\n" * 2500
    assert set(read(content, regressors="v")[0].v) == {"5%"}
    assert read(content + "".join(f"1,{k}%\n" for k in range(20)), regressors="v")[0].v[0] == 0.05


def test_a_bound_is_written_as_the_percentages_are():
    content = "i,v\n" + "".join(f"{k},{k}%\n" for k in range(1, 10))
    assert list(read(content, where="v<5%")[0].i) == [1, 2, 3, 4]
    assert len(read(content, where="v>0")[0]) == 9
    for where, advice in ("v<5", "with a percent sign"), ("i<5%", "without a percent sign"):
        with pytest.raises(pn.PanelError, match=advice):
            read(content, where=where)


def test_a_blank_between_spaces_is_refused_with_advice_that_works():
    frame = PANEL[["firm", "year", "x", "y"]].assign(x=PANEL.x.mask(PANEL.index == 3), z=1.5)
    for short_rows in "error", "missing":
        with pytest.raises(pn.PanelError, match="Line 5 .*Write NA"):
            slope(frame.to_string(index=False, na_rep=""), short_rows=short_rows)
    assert slope(frame.to_string(index=False, na_rep="NA")) == (47, pytest.approx(0.8387959817, abs=1e-10))


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_line_of_spaced_text_has_the_same_limit(ending):
    lines = ["i v", *["1 2.5"] * 4000]
    assert len(read(ending.join(lines))[0]) == 4000
    with pytest.raises(pn.PanelError, match="Line 4002 is longer than the limit"):
        read(ending.join([*lines, "1" + " " * 2**21 + "2"]))


@both
def test_a_row_of_units_with_a_note_is_no_header(save):
    rows = [ROWS[0], [None, None, "USD", "code", "EUR", None, "checked"], *DATA]
    table, notes = read(save(rows), **KEYS)
    assert table.equals(PANEL) and list(notes) == ["skipped_lines"]


@both
def test_joining_two_rows_of_names_is_reported_where_it_is_a_guess(save):
    content = save([["firm", "year", "Figures"], [None, None, "x", "region", "y"], *DATA])
    assert list(read(content, **KEYS)[1]) == ["header_joined"]
    assert slope(content) == CLEAN


def test_a_formulas_names_choose_between_two_rows_of_names():
    rows = [["firm", "year", "Input", "Place", "Output"], [None, None, "x", "region", "y"], *DATA]
    content = xlsx(rows, lambda sheet: [sheet.merge_cells(cells) for cells in ("A1:A2", "B1:B2")])
    assert read(content, **KEYS, optional=["y", "I", "x"])[0].equals(PANEL.drop(columns="region"))
