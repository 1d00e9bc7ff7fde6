"""Models, and every kind of input."""

import datetime
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import literal
import panelnative as pn
from helpers import MODELS, codes, draw, fit, run_python, wide

KEYS = dict(unit="firm", time="year")


def cd(fitted):
    return fitted.test("cd").statistic


def test_coefficients_match_statsmodels(grunfeld):
    for model, effects in ("pooled", ""), ("within", "+ C(firm)"), ("twoways", "+ C(firm) + C(year)"):
        found, peer = (
            fit(grunfeld, model=model).coefficients,
            smf.ols("inv ~ value + capital" + effects, grunfeld).fit().params,
        )
        assert found == pytest.approx(
            {name: peer[name] for name in ["value", "capital"] + ["Intercept"] * (model == "pooled")}
        )
    own = fit(grunfeld, model="heterogeneous").coefficients
    assert {name: values[3] for name, values in own.items()} == pytest.approx(
        dict(smf.ols("inv ~ value + capital", grunfeld[grunfeld.firm == 4]).fit().params)
    )


@pytest.mark.parametrize("model", MODELS)
def test_badly_scaled_regressors(model):
    frame = draw(1, 30, 20, missing=0.1).assign(year=lambda f: f.t + 2000.0 + f.i % 3 * (f.t % 2))
    tame = frame.assign(a=frame.year - 2010, b=(frame.year - 2010) ** 2, c=(frame.year - 2010) ** 3).drop(
        columns="year"
    )
    wild = frame.assign(x0=frame.x0 * 1e12, x1=frame.x1 * 1e-6, b=frame.year**2, c=frame.year**3)
    np.testing.assert_allclose(fit(wild, model=model).residuals, fit(tame, model=model).residuals, atol=1e-7)
    np.testing.assert_allclose(
        fit(wild, model=model).coefficients["x1"], fit(tame, model=model).coefficients["x1"] * 1e6, rtol=1e-6
    )


@pytest.mark.parametrize("model", MODELS[1:])
def test_lags_never_cross_a_gap(model):
    frame = draw(2, 15, 30, missing=0.1).query("t != 12").reset_index(drop=True)
    frame.loc[40, "x0"] = np.nan
    lagged = frame.merge(frame[["i", "t", "y"]].assign(t=frame.t + 1).rename(columns={"y": "lag"}), how="left")
    fitted = fit(frame, model=model, dynamic=True)
    assert fitted.residuals.isna().equals(lagged.isna().any(axis=1)) and {"no_lag", "missing_rows"} <= set(
        codes(fitted)
    )
    lagged = lagged.dropna()
    if model == "twoways":
        # The corrected slopes are not those of least squares.
        lagged = lagged[["i", "t"]].assign(
            y=lagged.y - lagged[["lag", "x0", "x1"]] @ list(fitted.coefficients.values())
        )
    np.testing.assert_allclose(fitted.residuals.dropna(), literal.residuals(lagged, model), atol=1e-10)


@pytest.mark.parametrize("p", [0, 2])
def test_hahn_kuersteiner_correction(p):
    frame = draw(3, 25, 12, p)
    frame.insert(3, "lag", frame.groupby("i").y.shift())
    used = frame.dropna()
    swept = (used - used.groupby("i").transform("mean"))[used.columns[2:]].to_numpy()
    (e, slopes, _), Z = literal.regress(swept[:, 0], swept[:, 1:]), swept[:, 1:]
    expected = (12 * slopes + 1) / 11 if p == 0 else slopes + (e @ e) / 11 / (1 - slopes[0]) * np.linalg.inv(Z.T @ Z)[0]
    fitted = fit(frame.drop(columns="lag"), dynamic=True)
    assert list(fitted.coefficients.values()) == pytest.approx(list(expected))
    np.testing.assert_allclose(fitted.residuals.dropna(), swept[:, 0] - Z @ expected, atol=1e-10)


TIMES = {
    "text": lambda t: (t - 1930).astype(str),
    "waves": lambda t: "wave " + (t - 1930).astype(str),
    "floats": lambda t: t / 4,
    "negative": lambda t: (t - 1950) / 4,
    "huge": lambda t: t * 10**15,
    "alphabetical categories": lambda t: (t - 1930).astype(str).astype("category"),
    "ordered categories": lambda t: pd.Categorical.from_codes(t - 1935, list("qwertyuiopasdfghjklz"), ordered=True),
    "datetimes": lambda t: pd.to_datetime(t.astype(str)),
    "zoned": lambda t: pd.to_datetime(t.astype(str)).dt.tz_localize("Europe/Paris"),
    "dates": lambda t: [datetime.date(year, 12, 31) for year in t],
    "periods": lambda t: pd.period_range("2000Q1", periods=20, freq="Q")[t - 1935],
    "quarters": lambda t: [f"Q{year % 4 + 1} {year // 4 + 1500}" for year in t],
    "nullable": lambda t: t.astype("Int16"),
}


@pytest.mark.parametrize("form", TIMES)
def test_periods_order_by_value(grunfeld, form):
    changed = grunfeld.assign(year=TIMES[form](grunfeld.year)).sample(frac=1, random_state=0)
    assert cd(fit(changed, dynamic=True)) == cd(fit(grunfeld, dynamic=True))


@pytest.mark.parametrize(
    "convert",
    [
        lambda u: u.astype(str),
        lambda u: u.astype("string"),
        lambda u: u.astype("category"),
        lambda u: u + 2**60,
        lambda u: u.astype(np.uint64) + np.uint64(2**63),
        lambda u: u / 3,
        lambda u: u.astype(object),
        lambda u: u.astype("UInt8"),
    ],
)
def test_units_of_any_type(grunfeld, convert):
    assert cd(fit(grunfeld.assign(firm=convert(grunfeld.firm)))) == pytest.approx(cd(fit(grunfeld)), rel=1e-13)


def test_containers_and_numeric_types(grunfeld):
    whole = grunfeld.round()
    expected = cd(fit(whole))
    for dtype in "int32", "int64", "float32", "Int64", "Float32", "object", ">f8":
        columns = {
            name: whole[name].astype(dtype) if dtype != ">f8" else whole[name].to_numpy().astype(dtype)
            for name in whole
        }
        assert cd(pn.fit(columns, "inv ~ value + capital", **KEYS)) == expected
    strided = {name: np.repeat(whole[name].to_numpy(), 2)[::-2] for name in whole}
    for column in strided.values():
        column.flags.writeable = False
    lists = {**whole.to_dict("list"), "inv": [Fraction(value) for value in whole.inv]}
    for data in strided, lists, whole.to_records(), whole.set_index("firm"):
        assert cd(pn.fit(data, y="inv", x=["value", "capital"], **KEYS)) == expected
    assert cd(pn.fit(whole.set_index(["firm", "year"]), "inv ~ value + capital")) == expected


def test_a_frame_that_is_not_pandas(grunfeld):
    """The part of polars' interface that is used: columns, indexing by name, and to_numpy."""

    class Series:
        def __init__(self, values):
            self.to_numpy = lambda: values

    class Frame:
        columns = list(grunfeld)

        def __getitem__(self, name):
            return Series(grunfeld[name].to_numpy())

    assert cd(pn.fit(Frame(), "inv ~ log(value)", **KEYS)) == cd(pn.fit(grunfeld, "inv ~ log(value)", **KEYS))


def test_the_package_needs_no_pandas():
    run_python(
        """
        import sys
        sys.modules["pandas"] = None
        import panelnative as pn
        fit = pn.fit(pn.datasets.grunfeld(), "log(inv) ~ value + C(year)", unit="firm", time="year")
        assert fit.n_units == 11 and len(fit.residuals) == 220 and fit.diagnose().verdict.test == "combined"
    """
    )


def test_inputs_are_not_changed_and_a_fit_keeps_its_own_copy(grunfeld, rng):
    before, matrix = grunfeld.copy(), rng.normal(size=(9, 8))
    copy, fits = matrix.copy(), [fit(grunfeld, model=model) for model in MODELS] + [pn.from_residuals(matrix)]
    reports = [fitted.diagnose(list(pn.catalogue())) for fitted in fits]
    assert grunfeld.equals(before) and (matrix == copy).all()
    grunfeld.loc[:, "inv"], matrix[:] = 0.0, 0
    assert reports == [fitted.diagnose(list(pn.catalogue())) for fitted in fits]


def test_formulas(grunfeld):
    grunfeld["size"], power = np.where(grunfeld.value > 500, "large", "small"), 2  # noqa: F841
    grunfeld.loc[3, "size"], grunfeld.loc[7, "capital"] = None, np.nan
    formula = "np.log(inv) ~ value * size + I(capital ** power)"
    for frame in grunfeld, grunfeld.astype({"size": "category"}):
        fitted, peer = pn.fit(frame, formula, model="pooled", **KEYS), smf.ols(formula, grunfeld).fit()
        np.testing.assert_allclose(fitted.residuals, peer.resid.reindex(grunfeld.index), atol=1e-9)
        assert "2 rows" in fitted.warnings[0] and "row 4, row 8" in fitted.warnings[0]
    assert cd(pn.fit(grunfeld, "inv ~ 1", **KEYS)) == cd(pn.fit(grunfeld, y="inv", **KEYS))


@pytest.mark.parametrize("missing", [0, 0.2])
def test_residuals_in_every_form(missing):
    frame = draw(4, 12, 10, missing=missing)
    fitted = fit(frame)
    series = pd.Series(fitted.residuals.to_numpy(), pd.MultiIndex.from_frame(frame[["i", "t"]]))
    matrix = wide(frame, series)

    class LinearModelsResult:
        resids = series.iloc[::-1]

    forms = [
        matrix,
        np.asfortranarray(matrix),
        matrix.tolist(),
        np.ma.masked_invalid(matrix),
        series,
        series.unstack(),
        series.unstack().astype("Float64"),
        LinearModelsResult(),
        np.repeat(matrix, 2, axis=1)[:, ::2],
        matrix * 1e-250,
    ]
    assert [cd(pn.from_residuals(form)) for form in forms] == pytest.approx([cd(fitted)] * len(forms), rel=1e-12)
    assert cd(pn.from_residuals(series.to_numpy(), unit=frame.i, time=frame.t)) == pytest.approx(cd(fitted))


@pytest.mark.parametrize("order", "CF")
def test_a_large_matrix_is_used_where_it_lies(rng, order):
    matrix = np.array(rng.normal(size=(70_001, 31)), order=order)
    U = (matrix - matrix.mean(axis=1, keepdims=True)) / (matrix.std(axis=1, keepdims=True) * np.sqrt(31))
    n, fitted = len(U), pn.from_residuals(matrix)
    assert cd(fitted) == pytest.approx(np.sqrt(31 / (2 * n * (n - 1))) * ((U.sum(axis=0) ** 2).sum() - n))
    assert fitted.test("rlm").statistic == pytest.approx(
        (((U.T @ U) ** 2).sum() - n - n * n / 30 + n / 31) / (2 * n / 31), abs=1e-8
    )
    before, matrix[5, 5] = cd(fitted), np.nan
    assert cd(fitted) == before
    with pytest.raises(pn.PanelError, match="changed after it was fitted"):
        fitted.test("john")


def test_a_statsmodels_model_that_dropped_rows(grunfeld):
    grunfeld.loc[5, "value"] = np.nan
    expected, formula = cd(fit(grunfeld, model="pooled")), "inv ~ value + capital"
    model = smf.ols(formula, grunfeld).fit()
    assert cd(pn.from_residuals(model, **KEYS)) == pytest.approx(expected)
    assert cd(pn.from_residuals(model, unit=grunfeld.firm, time=grunfeld.year)) == pytest.approx(expected)
    assert cd(pn.from_residuals(smf.ols(formula, grunfeld.set_index(["firm", "year"])).fit())) == pytest.approx(
        expected
    )


def test_what_is_left_out_is_named(grunfeld):
    extra = pd.DataFrame(
        {
            "firm": [11] * 20 + [12] * 2 + [13],
            "year": [*range(1935, 1955), 1935, 1936, 1935],
            "inv": [0.1] * 20 + [1, 2, np.nan],
            "value": [3.0] * 20 + [1, 5, 1],
            "capital": 7.0,
        }
    )
    frame = pd.concat([grunfeld, extra], ignore_index=True).assign(
        twice=lambda f: 2 * f.value - f.capital, fixed=lambda f: f.firm * 0.1
    )
    within = {warning.code: warning for warning in fit(frame).test("cd").warnings}
    assert "'twice'" in within["collinear_regressors"] and "'fixed'" in within["absorbed_regressors"]
    assert (
        ": 11." in within["constant_units"] and ": 13." in within["empty_units"] and "row 223" in within["missing_rows"]
    )
    assert np.isnan(fit(frame).coefficients["twice"])
    own = fit(frame, model="heterogeneous")
    assert ": 12." in next(warning for warning in own.warnings if warning.code == "short_units")
    assert own.test("pet").statistic == pytest.approx(fit(grunfeld, model="heterogeneous").test("pet").statistic)


def test_pairs_and_periods_in_doubt_are_flagged():
    apart = np.array([[1, 2, 4, np.nan, np.nan], [np.nan, np.nan, 1, 3, 2], [1, 5, 2, 4, 3]])
    assert "1 of 3 pairs" in pn.from_residuals(apart).test("cd").warnings[0]
    seasons = draw(1, 5, 3).assign(t=lambda f: np.array(["spring", "summer", "autumn"])[f.t])
    assert codes(fit(seasons)) == ["period_order"]


@pytest.mark.parametrize("other", ["CAFÉ", "Café.", "Cafe\u0301", "Ｃafé"])
def test_one_unit_spelled_two_ways_is_flagged(other):
    frame = (
        draw(1, 4, 6)
        .assign(i=lambda f: np.array(["Café", "1-12", "11-2", "IBM"], object)[f.i])
        .drop([6, 7, 8, 15, 16, 17])
    )
    assert codes(fit(frame)) == []
    frame.loc[:1, "i"] = other
    assert codes(fit(frame)) == ["similar_units"] and other in fit(frame).warnings[0]


def test_long_names_fit_in_every_warning():
    frame = draw(1, 60, 6).assign(i=lambda f: f.i.astype(str) + "語" * 80).rename(columns={"x0": "語" * 500})
    frame.iloc[:60, 2], frame.iloc[60:120, 2:], frame.iloc[120:240:2, 0] = np.nan, 1.0, frame.i[120:240:2] + "."
    assert len(codes(fit(frame, model="heterogeneous"))) == 6


def setting(frame, row, column, value):
    frame = frame.astype({column: object}) if isinstance(value, str) else frame.astype({column: float})
    frame.loc[row, column] = value
    return frame


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda g: fit(setting(g, 113, "year", 1947)), r"firm 6 has two rows for year 1947 \(rows 113 and 114\)"),
        (lambda g: pn.fit(g, "inv ~ valeu", **KEYS), "Unknown column 'valeu'.*'capital'"),
        (lambda g: pn.fit(g, "inv ~ log(valeu)", **KEYS), "Unknown column 'valeu'"),
        (lambda g: pn.fit(g, "inv ~ value", unit="frim", time="year"), "Unknown column 'frim'"),
        (lambda g: pn.fit(g, "inv ~ value +", **KEYS), "cannot be used"),
        (lambda g: pn.fit(g, "inv ~ value - 1", model="pooled", **KEYS), "always has an intercept"),
        (lambda g: pn.fit(g, "inv", **KEYS), "A formula looks like"),
        (lambda g: pn.fit(g, "inv ~ value"), "Name the unit and time"),
        (lambda g: pn.fit(g, **KEYS), "either a formula"),
        (lambda g: pn.fit(g, y="inv", x=["inv"], **KEYS), "both the response and a regressor"),
        (lambda g: pn.fit(g.to_numpy(), y=0), "from_residuals"),
        (lambda g: pn.fit({**g, "inv": [1.0]}, y="inv", **KEYS), "has 1 rows"),
        (lambda g: fit(g, model="fixed"), "Unknown model 'fixed'.*within, twoways, pooled, heterogeneous"),
        (lambda g: fit(g, modle="pooled"), "Unknown argument 'modle'"),
        (lambda g: fit(setting(g, 4, "value", "oops")), "'value' must be numeric.*'oops' in row 5"),
        (lambda g: pn.fit(setting(g, 4, "value", "oops"), "inv ~ value", **KEYS), "'oops' in row 5"),
        (lambda g: pn.fit(setting(g, 4, "value", "oops"), "inv ~ log(value)", **KEYS), "'oops' in row 5"),
        (lambda g: fit(setting(g, 4, "year", "l939")), "not a period like the others"),
        (lambda g: fit(setting(g, 4, "inv", -np.inf)), "'inv' is infinite in row 5"),
        (lambda g: fit(setting(g, 4, "year", np.inf)), "'year' is infinite in row 5"),
        (lambda g: fit(g.assign(inv=g.inv + 1j)), "complex"),
        (lambda g: fit(g[g.firm == 1]), "Too few units"),
        (lambda g: fit(g[g.year == 1935]), "Too few periods"),
        (lambda g: fit(g[:0]), "no usable rows"),
        (lambda g: fit(g.assign(inv=np.nan)), "no usable rows.*200 rows"),
        (lambda g: fit(g.assign(inv=g.value * 0.3 + g.firm)), "no variation"),
        (lambda g: fit(g[g.year < 1938], model="heterogeneous"), "too short"),
        (lambda g: fit(g).test("cdd"), "Unknown test 'cdd'.*lm_bc"),
        (lambda g: fit(g).diagnose(["cd", "cdd"]), "Unknown test"),
        (lambda g: fit(g[1:]).test("pet"), "needs a balanced panel.*do apply: combined, .*lm_split, lm, .*cd"),
        (lambda g: fit(g[g.year < 1938]).test("ju"), "at least 4 periods"),
        (lambda g: fit(g[1:]).moments(), "needs a balanced panel"),
        (lambda g: fit(g).test("cd", weight=0.5), "option of wu_li_weighted"),
        (lambda g: fit(g).test("wu_li_weighted", weight=2), "from 0 to 1"),
        (lambda g: fit(g).test("cd", alternative="up"), "Unknown alternative"),
        (lambda g: fit(g).test("pet", neighbours=[(1, 2)]), "Unknown option 'neighbours'"),
        (lambda g: fit(g).test("cd", neighbours=[(1, 99)]), "unit '99'"),
        (lambda g: fit(g).test("cd", neighbours=np.eye(10)), "no pair"),
        (lambda g: fit(g).test("cd", neighbours=np.ones((3, 3))), "10 by 10"),
        (lambda g: pn.from_residuals(wide(g, g.inv)).test("f_time"), "needs the data"),
        (lambda g: pn.from_residuals(wide(g, g.inv)).test("lm_adj"), "needs the data"),
        (lambda g: pn.from_residuals(wide(g, g.inv)).moments(), "needs the data"),
        (lambda g: pn.from_residuals(g.inv), "matrix of units by periods"),
        (lambda g: pn.from_residuals([[1, 2], [3, np.inf]]), "unit 1 in period 1 is infinite"),
        (lambda g: pn.from_residuals([["a", "b"], ["c", "d"]]), "must be numeric"),
        (lambda g: pn.from_residuals(np.ones((4, 5))), "no variation"),
        (lambda g: pn.from_residuals(np.empty((0, 5))), "Too few"),
        (lambda g: pn.from_residuals(np.broadcast_to(1.0, (10**8, 100))), "the limit is"),
        (lambda g: pn.set_threads(0), "from 1 to"),
    ],
)
def test_bad_input_names_its_cause(grunfeld, call, message):
    with pytest.raises(pn.PanelError, match=message):
        call(grunfeld)


def test_tiny_and_degenerate_panels_end_in_results_or_clear_errors(rng):
    ids, results = list(pn.catalogue()), 0
    for k in range(400):
        frame = draw(
            k, int(rng.integers(2, 9)), int(rng.integers(2, 11)), int(rng.integers(0, 3)), rng.choice([0, 0.4])
        )
        frame.iloc[:, 2:] = frame.iloc[:, 2:].round(int(rng.choice([0, 0, 5])))
        try:
            fitted = fit(frame, model=MODELS[k % 4], dynamic=k % 7 == 0)
        except pn.PanelError as error:
            assert str(error).startswith("Too few")
            continue
        report = fitted.diagnose(ids, verdict=True)
        assert set(report) | set(report.skipped) == set(ids)
        assert all(test["pvalue"] is None or 0 <= test["pvalue"] <= 1 for test in report._document["tests"])
        results += len(report)
    assert results > 5000


@pytest.mark.parametrize("model", ["within", "twoways"])
def test_the_lags_bias_is_corrected_and_what_remains_is_said(model):
    def fitted(n, T):
        run = pn.simulate("custom", n=n, T=T, k=1, xi=0.5, sigma_eta=float(model == "twoways"), tests=["cd"], reps=1)
        return fit(run.panel(), model=model, dynamic=True)

    short, warning = fitted(2000, 8), "too low by about 0.0[4-8]"
    assert short.coefficients["lag(y)"] == pytest.approx(0.44, abs=0.025)
    assert [bool(re.search(warning, w.message)) for w in short.warnings if w.code == "dynamic_bias"] == [True]
    assert "dynamic_bias" not in codes(fitted(30, 60))


@pytest.mark.parametrize(
    "model, sigma_mu, warned", [("pooled", 1, True), ("pooled", 0, False), ("heterogeneous", 1, True)]
)
def test_other_dynamic_fits_warn_of_their_bias(model, sigma_mu, warned):
    panel = pn.simulate("custom", n=500, T=10, xi=0.5, sigma_mu=sigma_mu, tests=["cd"], reps=1).panel()
    assert ("dynamic_bias" in codes(fit(panel, model=model, dynamic=True))) == warned


def test_the_effects_check_does_not_lag_across_gaps():
    """Only periods two apart are correlated, and all but two are that far from the row before."""
    frame = pn.simulate("custom", n=400, T=12, ar=0.9, tests=["cd"], reps=1).panel()
    noise = np.random.default_rng(1).normal(size=len(frame))
    frame = frame.assign(time=frame.time * 2)
    lone = pd.DataFrame({"unit": 999, "time": [2, 3, 4], "y": noise[:3], "x1": noise[3:6]})
    assert "serial_correlation" not in codes(fit(pd.concat([frame, lone])).test("f_individual"))
    assert "serial_correlation" in codes(fit(frame).test("f_individual"))


def test_a_keyword_counts_inside_brackets_that_only_group(grunfeld):
    fitted = pn.fit(grunfeld, "inv ~ (value + TimeEffects + capital)", unit="firm", time="year")
    assert fitted.model == "time" and list(fitted.coefficients) == ["value", "capital"]
