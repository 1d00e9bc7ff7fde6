"""Formulas, periods and files that have one plain meaning get it, or an error or warning that says what to write."""

import io
import pickle
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest

import panelnative as pn
from panelnative._cli import main
from panelnative._fitting import fit_in_scope
from saved import CLEAN, FILES, KEYS, PANEL, by_pandas, read, slope

LABELLED = FILES / "labelled.dta"
STUDY = PANEL.assign(treated=(PANEL.firm < "F3") * 1.0, group=np.where(PANEL.firm < "F3", "a", "b"))
STEP = 1
YEARS = [year for year in range(2001, 2009) if year != 2004]
BY_HAND = STUDY.assign(**{f"d{year}": STUDY.treated * (STUDY.year == year) for year in YEARS})


def fit(formula, data=PANEL, **options):
    return pn.fit(data, formula, **KEYS, **options)


def slopes(*arguments, **options):
    return list(fit(*arguments, **options).coefficients.values())


def codes(fitted):
    return [warning.code for warning in fitted.warnings]


@pytest.mark.parametrize(
    "terms, effects",
    [
        ("treated:C(year, Treatment(2004)) + x", "| firm + year"),
        ("x + C(year, Treatment(reference=2004)):treated", "| firm"),
        (f"treated:C(year, levels={[2004, *YEARS]}) + x", "| firm + year"),
        ("treated:C(year, Treatment(2004)) + x", "+ C(firm) | year"),
        ("I(treated > 0):C(year, Treatment(2004)) + x", "| firm + year"),
    ],
)
def test_an_event_study_is_measured_from_the_reference_that_it_names(terms, effects):
    study = fit(f"y ~ {terms} {effects}", STUDY)
    expected = fit(f"y ~ x + {' + '.join(f'd{year}' for year in YEARS)} {effects}", BY_HAND)
    own = {name.replace(".0]", "]"): value for name, value in study.coefficients.items() if "treated" in name}
    found = {year: [value for name, value in own.items() if f"[{year}]" in name] for year in [2004, *YEARS]}
    assert np.isnan(found.pop(2004)).tolist() == [True]
    assert found == {year: [pytest.approx(expected.coefficients[f"d{year}"])] for year in YEARS}
    assert np.allclose(pickle.loads(pickle.dumps(study)).predict(STUDY), expected.fitted)


def test_dummies_for_every_level_keep_their_order_unless_they_are_collinear():
    free = fit("y ~ x:C(year, Treatment(2004))", STUDY).coefficients
    assert [name[-7:-3] for name in free] == [str(year) for year in range(2001, 2009)]
    assert list(free.values()) == slopes("y ~ x:C(year)", STUDY)
    bound = fit("y ~ 0 + C(year, Treatment(2004)) | firm").coefficients
    assert list(bound.values())[:-1] == pytest.approx(slopes("y ~ C(year, Treatment(2004)) | firm"))


@pytest.mark.parametrize(
    "term, advice",
    [
        ("i(year, treated, ref=2004)", "treated:C(year, Treatment(2004))"),
        ("i(year, ref = 2004)", "C(year, Treatment(2004))"),
        ("i(group, 'b')", "C(group, Treatment('b'))"),
        ("i(year)", "C(year)"),
    ],
)
def test_fixests_i_is_answered_with_the_term_to_write(term, advice):
    with pytest.raises(pn.PanelError) as caught:
        fit(f"y ~ x + {term} | firm", STUDY)
    assert f"Write {advice}" in str(caught.value)
    assert fit(f"y ~ x + {advice} | firm", STUDY).n_rows == 48


def test_a_function_named_i_is_the_callers_own():
    i = np.exp  # noqa: F841
    assert list(pn.fit(PANEL, "y ~ i(x)", **KEYS).coefficients.values()) == slopes("y ~ exp(x)")


def test_truth_values_add_as_numbers(tmp_path, capsys):
    frame = PANEL.assign(a=PANEL.x > 0, b=PANEL.x > 1, both=(PANEL.x > 0) * 1 + (PANEL.x > 1))
    path = tmp_path / "truths.csv"
    frame.to_csv(path, index=False)
    expected = pytest.approx([1.2129016], abs=1e-7)
    for data in frame, path:
        for term in "I((x>0)+(x>1))", "I(a+b)", "I(2*a - (a-b))", "center((x>0)+(x>1))", "I(-(-(x>0)-(x>1)))":
            assert slopes(f"y ~ {term}", data) == expected, term
    assert slopes("(y>0)+(y>1) ~ x") == pytest.approx([0.5056208], abs=1e-7)
    assert slopes("y ~ b:x + I(a+b)", frame) == pytest.approx(slopes("y ~ b:x + both", frame))
    summed = fit("y ~ I((x>0)+(x>1))")
    assert np.allclose(summed.predict(PANEL), summed.fitted)
    assert len(slopes("y ~ C(region + firm)", model="pooled")) == len(set(PANEL.region + PANEL.firm))
    flags = ["--unit", "firm", "--time", "year", "--se", "classical", "--format", "csv"]
    assert main(["test", str(path), "--formula", "y ~ I((x>0)+(x>1))", *flags]) == 0
    assert ",1.2129015" in capsys.readouterr().out


@pytest.mark.parametrize(
    "term, label, code",
    [
        ("I(x*(firm!='F0'))", "'F0'", "0"),
        ("I(x*('west' == region))", "'west'", "2"),
        ("C(region, Treatment('west'))", "'west'", "2"),
    ],
)
def test_a_label_in_a_formula_is_answered_with_its_code(term, label, code):
    with pytest.raises(pn.PanelError, match=f"Write {code} in place of {label}"):
        fit(f"y ~ {term}", LABELLED)
    assert slopes(f"y ~ {term.replace(label, code)}", LABELLED) == pytest.approx(slopes(f"y ~ {term}"))


@pytest.mark.parametrize("term", ["I(x*(firm!='F0'))", "I(lag(region) == place)", "np.isin(region, ['west'])"])
def test_numbers_are_not_compared_with_words(term):
    place = "west"  # noqa: F841
    with pytest.raises(pn.PanelError, match="compares the numbers in .* holds its codes"):
        pn.fit(read(LABELLED.read_bytes(), **KEYS)[0], f"y ~ {term}", **KEYS)


def test_neighbours_may_be_named_by_a_stata_files_codes():
    fitted = pickle.loads(pickle.dumps(fit("y ~ x", LABELLED)))
    expected = fitted.test("cd", neighbours=[("F0", "F1"), ("F2", "F5")]).statistic
    for neighbours in [(0, 1), (2, 5)], {0: [1], 2.0: [5]}:
        assert fitted.test("cd", neighbours=neighbours).statistic == expected
    with pytest.raises(pn.PanelError, match="such as 'F0'"):
        fitted.test("cd", neighbours=[(0, 9)])


def test_encoded_years_that_hide_gaps_are_warned_of():
    def encoded(years):
        frame = PANEL.assign(year=pd.Categorical([str(years[year - 2001]) for year in PANEL.year]))
        return by_pandas("to_stata", frame, write_index=False)

    holes = encoded([1990, 1991, 1992, 1995, 1996, 1997, 2000, 2001])
    assert "no gap between '1992' and '1995'" in read(holes, **KEYS)[1]["labelled_periods"]
    assert slopes("y ~ lag(x)", pd.read_stata(io.BytesIO(holes))) == pytest.approx([-0.1647241], abs=1e-7)
    assert not read(encoded(range(1960, 2000, 5)), **KEYS)[1]


@pytest.mark.parametrize("periods", ["calendar", "observed"])
def test_years_of_two_digits_across_a_century(periods):
    short = (PANEL.year - 5) % 100
    fiscal = fit("y ~ lag(x)", PANEL.assign(year=[f"FY{year:02}" for year in short]), periods=periods)
    assert fiscal.coefficients == fit("y ~ lag(x)").coefficients and codes(fiscal) == ["no_lag"]
    assert codes(fit("y ~ lag(x)", PANEL.assign(year=short), periods=periods)) == ["no_lag", "period_order"]
    days = np.array([0, 1, 3, 7, 14, 30, 60, 90])[PANEL.year - 2001]
    assert "period_order" not in codes(fit("y ~ x", PANEL.assign(year=days), periods=periods))


def test_interleaved_periods_are_named_with_the_lag_that_works():
    frame = PANEL.assign(year=2 * PANEL.year + (PANEL.firm < "F3"))
    for formula, dynamic in ("y ~ lag(x)", False), ("y ~ x", True):
        with pytest.raises(pn.PanelError, match=r"interleave.*Write lag\(x, 2\)"):
            fit(formula, frame, dynamic=dynamic)
    assert slopes("y ~ lag(x, 2)", frame) == pytest.approx(slopes("y ~ lag(x)"))


@pytest.mark.parametrize(
    "term", ["I(100 * lag(x))", "I(lag(x) - 5)", "lag(x, k=1)", "lag(x, STEP)", "lag(np.round(x, 3))"]
)
def test_only_a_shifts_own_periods_explain_lost_rows(term):
    frame = PANEL.assign(x=PANEL.x.mask((PANEL.year < 2003) | (PANEL.year > 2006)))
    counts = {warning.code: warning.message.split()[2] for warning in fit(f"y ~ {term}", frame).warnings}
    assert counts == {"missing_rows": "18", "no_lag": "6"}


def test_categories_that_are_partly_periods_are_told_to_be_ordered():
    waves = ["baseline", *(f"{months} months" for months in (3, 6, 12, 18, 24, 36)), "endline"]
    frame = PANEL.assign(year=pd.Categorical.from_codes(PANEL.year - 2001, waves))
    with pytest.raises(pn.PanelError, match="as_ordered"):
        fit("y ~ lag(x)", frame)
    assert slopes("y ~ lag(x)", frame.assign(year=frame.year.cat.as_ordered())) == slopes("y ~ lag(x)")


@pytest.mark.parametrize("quoting", [0, 2])
def test_spaces_with_decimal_commas(quoting):
    assert slope(PANEL.to_csv(sep=" ", decimal=",", index=False, quoting=quoting)) == CLEAN


@pytest.mark.parametrize("method", ["to_csv", "to_excel"])
def test_pandas_headers_of_several_rows(method):
    grouped = PANEL.groupby(["firm", "year"])
    assert slope(by_pandas(method, grouped.agg({"y": ["mean"], "x": ["mean"]}))) == CLEAN
    table = read(by_pandas(method, grouped.agg({"y": ["mean", "size"], "x": ["mean"]})), **KEYS)[0]
    assert list(table) == ["firm", "year", "y mean", "y size", "x mean"]
    assert list(table["x mean"]) == list(PANEL.x)
    pivot = PANEL.pivot_table(index="firm", columns="year", values=["x", "y"], margins=True)
    assert slope(by_pandas(method, pivot), ["skipped_totals"], wide=True) == CLEAN


def test_a_summary_beside_the_data_is_passed_over_and_a_second_panel_is_not():
    def beside(table, **options):
        content = io.BytesIO()
        with pd.ExcelWriter(content, engine="openpyxl") as writer:
            PANEL.to_excel(writer, index=False)
            table.to_excel(writer, startcol=7, **options)
        return content.getvalue()

    assert slope(beside(PANEL.describe())) == CLEAN
    with pytest.raises(pn.PanelError, match="fits columns"):
        slope(beside(PANEL[:16], index=False))


def test_a_zip_file_that_was_appended_to_says_so():
    content = io.BytesIO()
    with warnings.catch_warnings(), zipfile.ZipFile(content, "w") as archive:
        warnings.simplefilter("ignore")
        for part in PANEL[:24], PANEL[24:]:
            archive.writestr("a", part.to_csv())
    for options in {}, {"member": "a"}:
        with pytest.raises(pn.PanelError, match="2 files named 'a'.*in one piece"):
            read(content.getvalue(), **options)


def test_an_argument_with_no_effect_draws_a_warning_and_changes_nothing():
    fitted, quick = fit("y ~ x"), dict(tests=["cd"], reps=5)
    made = fitted.estimates("classical")
    calls = [
        ("columns", lambda **more: fit("y ~ x", FILES / "clean.csv", **more).coefficients, ["region"]),
        ("design", lambda **more: fitted.power(**quick, **more).statistics["cd"].tolist(), "li_yao"),
        ("h", lambda **more: fitted.power_curve("h", [0, 9], **quick, **more).rejection_rate, 3),
        ("se", lambda **more: str(pn.compare([made, made], **more)), "unit"),
        ("se", lambda **more: pn.compare([made, fitted], **more).to_frame().se.iloc[0], "unit"),
    ]
    for name, call, value in calls:
        with pytest.warns(UserWarning, match=f"{name}.* no effect") as caught:
            result = call(**{name: value})
        assert result == call() and caught[0].filename == __file__


def test_a_fit_leaves_its_settings_as_they_were():
    settings = {"model": None, "dynamic": False, "dates": None, "periods": None}
    given = dict(settings)
    fitted = fit_in_scope(PANEL, "y ~ x | firm + year", None, None, "firm", "year", None, None, given, {}, None)
    assert fitted.model == "twoways" and given == settings


def test_a_seed_that_draws_nothing_is_warned_of():
    fitted = fit("y ~ x")
    assert "unused_option" in codes(fitted.test("cd", seed=2))
    for test, options in [("cd", {}), ("cd", dict(seed=2, resamples=19)), ("cd_w", dict(seed=2))]:
        assert "unused_option" not in codes(fitted.test(test, **options))


def test_moments_name_a_way_to_a_balanced_panel():
    fitted = fit("y ~ x", PANEL[3:])
    with pytest.raises(pn.PanelError, match="largest balanced part.*john"):
        fitted.moments()
    part = fitted.test("john", balanced=True).balanced_part
    assert fit("y ~ x", PANEL[PANEL.firm.isin(part.units) & PANEL.year.isin(part.periods)]).moments().error[2] > 0
