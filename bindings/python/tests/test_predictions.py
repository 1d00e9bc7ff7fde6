"""Fitted values, predictions, effects and updates, beside statsmodels with every dummy written out."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import panelnative as pn

KEYS = {"unit": "firm", "time": "year"}


def panel(seed=5, share=0.9):
    rng = np.random.default_rng(seed)
    cells = [(f"f{firm:02}", firm % 3, year) for firm in range(12) for year in range(1950, 1964)]
    data = pd.DataFrame(cells, columns=["firm", "industry", "year"])
    for name in "xzv":
        data[name] = rng.normal(size=len(data))
    data["w"], data["g"] = rng.uniform(1, 9, len(data)), rng.choice(["a", "b", "c"], len(data))
    data["d"] = data.z + data.v
    data["y"] = data.x + data.d + data.groupby("firm").ngroup() / 2 + np.sin(data.year) + rng.normal(size=len(data))
    return data.sample(frac=share, random_state=seed)


DATA, NEW = panel(), panel(6, 0.3).drop(columns=["y", "w", "z"]).rename(index=lambda row: f"r{row}")


def close(found, expected):
    assert_allclose(np.asarray(found, float), np.asarray(expected, float), rtol=1e-7, atol=1e-7)


def lagged(data, name, k=1):
    values = data.set_index(["firm", "year"])[name]
    return values.reindex(list(zip(data.firm, data.year - k))).to_numpy()


@pytest.mark.parametrize(
    "ours, theirs",
    [
        ("cr(x, df=3, constraints='center') | firm", "cr(x, df=3, constraints='center') + C(firm)"),
        ("x + g | firm + year", "x + g + C(firm) + C(year)"),
        ("x + C(year) | firm", "x + C(firm) + C(year)"),
        ("x:g + scale(v) + bs(x, df=4, lower_bound=-5, upper_bound=5) | year", None),
        ("x | firm + industry^year", "x + C(firm) + C(industry):C(year)"),
        ("x | firm[year] + year + g", "x + C(firm)*I(year - 1955) + C(year) + g"),
        ("x | firm + industry[[v]]", "x + C(firm) + C(industry):v"),
        ("x | industry[[v]]", "x + C(industry):v"),
        ("I(center(x)**2) + I(scale(v) > 0) | g[x, v]", "I(center(x)**2) + I(scale(v) > 0) + g*(x + v)"),
        ("x | g[v, d] + firm[[v]] + industry", "x + g*(v + d) + C(firm):v + C(industry)"),
    ],
)
def test_values_are_those_of_least_squares_with_dummies(ours, theirs):
    # Without weights, dummies for the periods are absorbed.
    weights = None if ours.endswith("| firm") else "w"
    fit = pn.fit(DATA, f"y ~ {ours}", **KEYS, weights=weights)
    right = theirs or ours.replace("| year", "+ C(year)")
    peer = smf.wls(f"y ~ {right}", DATA, weights=DATA.w if weights else np.ones(len(DATA))).fit()
    close(fit.fitted, peer.fittedvalues)
    predicted = pickle.loads(pickle.dumps(fit)).predict(NEW)
    close(predicted, peer.predict(NEW))
    close(fit.predict(NEW[:1]), predicted[:1])
    assert predicted.index.equals(NEW.index) and fit.fitted.index.equals(DATA.index)


@pytest.mark.parametrize("dynamic", [False, True])
@pytest.mark.parametrize("model", pn.info()["models"])
def test_every_model_predicts_its_own_rows_as_it_fitted_them(model, dynamic):
    data = DATA.assign(x=1e40 * DATA.x, y=1e-35 * DATA.y)
    fit = pn.fit(data, "y ~ x", **KEYS, model=model, dynamic=dynamic and model != "cce_pooled")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        predicted = fit.predict(data[::-1])[::-1]
    close(1e35 * predicted, 1e35 * fit.fitted)
    response = data.y - lagged(data, "y") if model == "fd" else data.y
    used = response[fit.fitted.notna()]
    unexplained = ((used - fit.fitted) ** 2).sum() / ((used - used.mean()) ** 2).sum()
    assert fit.r_squared["overall"] == pytest.approx(1 - unexplained)
    assert np.isnan(fit.r_squared["within"]) == (model in ("pooled", "fd", "random"))


def test_models_with_a_units_own_coefficients_match_their_dummies():
    data = panel(share=1)
    means = data.groupby("year")[["y", "x"]].mean().add_prefix("mean_")
    for model, right in [
        ("heterogeneous", "C(firm)*x"),
        ("cce", "C(firm)*(x + mean_y + mean_x)"),
        ("cce_pooled", "x + C(firm)*(mean_y + mean_x)"),
    ]:
        fit, peer = pn.fit(data, "y ~ x", **KEYS, model=model), smf.ols(f"y ~ {right}", data.join(means, "year")).fit()
        close(fit.predict(NEW), peer.predict(NEW.join(means, "year")))
        close([fit.r_squared["adjusted_overall"], fit.sigma**2], [peer.rsquared_adj, peer.scale])
    with pytest.raises(pn.PanelError, match="mixed with the levels of the common factors"):
        fit.fixed_effects


def test_models_without_effects_need_no_keys():
    for model in ("pooled", "random"):
        fit = pn.fit(DATA, y="y", x=["x", "g"], **KEYS, model=model)
        b = fit.coefficients
        close(fit.predict({"x": [2, 1], "g": ["c", "a"]}) - b["Intercept"], [2 * b["x"] + b["g[T.c]"], b["x"]])
        with pytest.raises(pn.PanelError, match=f"the {model} model does not"):
            fit.fixed_effects


def test_instruments_predict_from_the_regressor_itself():
    fit = pn.fit(DATA, "y ~ x | firm | d ~ z", **KEYS)
    b = fit.coefficients
    effects = (DATA.y - b["x"] * DATA.x - b["d"] * DATA.d).groupby(DATA.firm).mean()
    assert fit.fixed_effects == {"firm": pytest.approx(effects.to_dict())}
    close(fit.predict(NEW), b["x"] * NEW.x + b["d"] * NEW.d + NEW.firm.map(effects))
    assert fit.r_squared["within"] == pytest.approx(
        1 - (fit.residuals**2).sum() / ((DATA.y - DATA.groupby("firm").y.transform("mean")) ** 2).sum()
    )


def test_the_effects_are_the_dummies_coefficients():
    effects = pn.fit(DATA, "y ~ x | firm + year", **KEYS, weights="w").fixed_effects
    b = smf.wls("y ~ 0 + C(firm) + C(year) + x", DATA, weights=DATA.w).fit().params
    close(list(effects["firm"].values()), b[:12])
    assert effects["year"] == pytest.approx({year: b.get(f"C(year)[T.{year}]", 0) for year in range(1950, 1964)})
    assert pn.fit(DATA, "y ~ x + C(year)", **KEYS).fixed_effects.keys() == {"firm"}

    fit = pn.fit(DATA, "y ~ x | firm[v] + year^industry", **KEYS)
    with pytest.warns(UserWarning, match="leave 2 combinations"):
        effects = fit.fixed_effects
    shared = [effects["year^industry"][cell] for cell in zip(DATA.year, DATA.industry)]
    own = DATA.firm.map(effects["firm"]) + DATA.firm.map(effects["firm[[v]]"]) * DATA.v
    close(fit.coefficients["x"] * DATA.x + own + shared, fit.fitted)
    assert [effects["year^industry"][1950, industry] for industry in range(3)] == [0, 0, 0]


@pytest.mark.parametrize(
    "formula, change, message",
    [
        ("x | firm", {"firm": "other"}, "'firm' the fit has no estimate"),
        ("x | firm + year", {"year": 1999}, "'year' the fit has no estimate"),
        ("x + C(year) | firm", {"year": 1999}, r"'C\(year\)' the fit has no estimate for: it is 1999"),
        ("x:g | firm", {"g": "other"}, "it is 'other'"),
        ("x | firm + industry^year", {"industry": 7}, "'industry' the fit has no estimate"),
        ("x | firm + industry^year", {"industry": (NEW.industry.iloc[0] + 1) % 3}, "does not determine"),
        ("x + industry | firm", {"industry": 7}, "does not determine"),
        ("x + I(2*x + (industry > 5)) + C(year) | firm", {"industry": 7}, "does not determine"),
    ],
)
def test_a_row_that_the_fit_cannot_predict_is_missing_and_warned_of(formula, change, message):
    fit, new = pn.fit(DATA, f"y ~ {formula}", **KEYS), NEW[:3].copy()
    expected = fit.predict(new)
    new.loc[new.index[0], list(change)] = list(change.values())
    with pytest.warns(UserWarning, match=f"No prediction for 1 row .*{message}") as caught:
        close(fit.predict(new), [np.nan, *expected[1:]])
    assert len(caught) == 1 and expected.notna().all()


@pytest.mark.parametrize("formula", ["y ~ x | firm + year", "y ~ x + C(year) | firm"])
def test_sets_that_no_row_connects_are_not_mixed(formula):
    data = DATA[(DATA.firm < "f06") == (DATA.year < 1957)]
    fit, inside = pn.fit(data, formula, **KEYS), ((NEW.firm < "f06") == (NEW.year < 1957))
    with pytest.warns(UserWarning, match="not_identified"):
        close(fit.predict(NEW), smf.ols("y ~ x + C(firm) + C(year)", data).fit().predict(NEW).where(inside))


def test_many_movers_are_predicted_by_iterating():
    rng = np.random.default_rng(3)
    firm, year = np.indices((2500, 4)).reshape(2, -1)
    plant = rng.integers(0, 750, firm.size) * 2 + firm % 2
    data = pd.DataFrame({"firm": firm, "year": year, "plant": plant, "x": rng.normal(size=firm.size)})
    fit = pn.fit(data.assign(y=data.x + rng.normal(size=firm.size)), "y ~ x | firm + plant", **KEYS)
    used = data[fit.fitted.notna()]
    close(fit.predict(used), fit.fitted.dropna())
    moved = used.assign(plant=np.roll(used.plant, 50))
    with pytest.warns(UserWarning, match="not_identified"):
        assert fit.predict(moved).notna().equals(moved.plant % 2 == moved.firm % 2)


def test_rows_that_were_left_out_have_no_fitted_value():
    data = DATA.assign(cell=DATA.g)
    data.iloc[0, data.columns.get_loc("cell")] = "alone"
    data.iloc[1, data.columns.get_loc("y")] = np.nan
    fit = pn.fit(data, "y ~ x | firm + cell", **KEYS)
    assert list(fit.fitted.isna()[:3]) == [True, True, False] and list(fit.fixed_effects["cell"]) == ["a", "b", "c"]
    with pytest.warns(UserWarning, match="'cell' the fit has no estimate for: row 1"):
        close(fit.predict(data)[1:], smf.ols("y ~ x + C(firm) + cell", data[2:]).fit().predict(data[1:]))


@pytest.mark.parametrize("form", [int, lambda year: f"{year}Q1", lambda year: pd.Timestamp(year, 6, 30)])
def test_lags_and_trends_in_new_rows_go_by_the_fits_periods(form):
    fit = pn.fit(DATA.assign(year=DATA.year.map(form)), "y ~ lag(x) | firm[year]", **KEYS)
    peer = smf.ols("y ~ before + C(firm)*I(year - 1955)", DATA.assign(before=lagged(DATA, "x"))).fit()
    new = pd.DataFrame({"firm": "f01", "year": [1970, 1968, 1966], "x": [1.0, 2, 3]})
    with pytest.warns(UserWarning, match=r"3 rows with no value of 'lag\(x\)'"):
        assert fit.predict(new.assign(year=new.year.map(form))).isna().all()
    new["year"] = [1967, 1965, 1966]
    with pytest.warns(UserWarning, match="no_lag"):
        close(fit.predict(new.assign(year=new.year.map(form))), peer.predict(new.assign(before=[3, np.nan, 2])))


def test_a_gap_among_named_periods_stays_one():
    names = list("abcdefghijklmn")
    data = DATA[DATA.year != 1955]
    data = data.assign(year=pd.Categorical.from_codes(data.year - 1950, names))
    fit = pn.fit(data, "y ~ lag(x)", **KEYS)
    with pytest.warns(UserWarning, match="no_lag"):
        close(fit.predict(data.assign(year=data.year.astype(str))), fit.fitted)


def test_a_term_that_depends_on_the_other_rows_is_refused():
    def demean(x):
        return x - np.mean(x)

    def cube(x):
        return x**3

    for term in ["I(x - x.mean())", "demean(x)", "I(x > np.median(x))", "pd.qcut(x, 3)"]:
        fit = pn.fit(DATA, f"y ~ {term}", **KEYS)
        for new in (NEW, NEW[:1]):
            with pytest.raises(pn.PanelError, match="depends on all the rows|cannot be used"):
                fit.predict(new)
    with pytest.raises(pn.PanelError, match="depends on all the rows"):
        pn.fit(DATA, "y ~ lag(demean(x))", **KEYS).predict(NEW)
    k = 2
    fit = pn.fit(DATA, "y ~ cube(x) + np.sin(k * v) + pd.cut(z, [-9, 0, 9])", **KEYS)
    k = 3
    close(fit.predict(DATA.assign(k=k)), fit.fitted)
    loaded = pickle.loads(pickle.dumps(fit))
    close(loaded.predict(DATA), fit.fitted)
    with pytest.raises(pn.PanelError, match="uses 'cube', which a pickled fit does not keep"):
        (lambda: loaded.predict(DATA))()


def test_new_rows_must_have_the_fits_columns():
    fit = pn.fit(DATA, "y ~ log(w) | firm + g", **KEYS)
    for name in ("w", "firm", "g"):
        with pytest.raises(pn.PanelError, match=f"column '{name}'"):
            fit.predict(DATA.drop(columns=name))
    with pytest.raises(pn.PanelError, match="'x' must be numeric"):
        pn.fit(DATA, "y ~ x + g", **KEYS).predict(NEW.assign(x="word"))
    with pytest.raises(pn.PanelError, match="twice"):
        pn.fit(DATA, "y ~ x", **KEYS, model="fd").predict(pd.concat([NEW, NEW]))
    with pytest.raises(pn.PanelError, match="is of residuals"):
        pn.from_residuals(np.random.default_rng(1).normal(size=(5, 6))).predict(NEW)
    assert len(fit.predict(DATA[:0])) == 0
    indexed = DATA.set_index(["firm", "year"])
    close(pn.fit(indexed, "y ~ x | firm + year").predict(DATA), pn.fit(DATA, "y ~ x | firm + year", **KEYS).fitted)


@pytest.mark.parametrize(
    "before, change, after",
    [
        ("y ~ x", ". ~ . + z", "y ~ x + z"),
        ("y ~ x + z | firm + year", "~ . - x", "y ~ z | firm + year"),
        ("y ~ x*z", ". ~ . - x", "y ~ z + x:z"),
        ("y ~ x + z", "abs(.) ~ .:v", "abs(y) ~ x:v + z:v"),
        ("y ~ x", ". ~ . | . + industry^year", "y ~ x | firm + industry^year"),
        ("y ~ x | firm + year", ". ~ . | . - firm", "y ~ x | year"),
        ("y ~ x | firm | d ~ z", ". ~ . + w", "y ~ x + w | firm | d ~ z"),
        ("y ~ x | firm | d ~ z", ". ~ . | . ~ . + v + w", "y ~ x | firm | d ~ z + v + w"),
        ("y ~ x | firm | d ~ z", ". ~ . + d | 0 ~ 0", "y ~ x + d | firm"),
    ],
)
def test_update_changes_the_parts_that_it_names(before, change, after):
    found, expected = pn.fit(DATA, before, **KEYS, weights="w").update(change), pn.fit(DATA, after, **KEYS, weights="w")
    assert found.coefficients == pytest.approx(expected.coefficients) and found.model == expected.model


def test_update_keeps_the_other_arguments_and_a_refits_model():
    fit = pn.fit(DATA, y="y", x="x", **KEYS, groups="industry")
    refit = fit.refit("twoways", absorb="industry^year")
    close(refit.update(". ~ . + z").fitted, pn.fit(DATA, "y ~ x + z | firm + industry^year", **KEYS).fitted)
    close(refit.predict(DATA), refit.fitted)
    assert [fit.update(". ~ . | 0").model, fit.update(model="fd").update(". ~ . + z").model] == ["pooled", "fd"]
    loaded = pickle.loads(pickle.dumps(pn.fit(DATA, "y ~ x", **KEYS, weights=DATA.w)))
    for arguments, message in [({}, "Give the data"), ({"data": DATA}, "Give weights= again")]:
        with pytest.raises(pn.PanelError, match=message):
            loaded.update(". ~ . + z", **arguments)
    assert loaded.update(data=DATA, weights=None).coefficients == fit.coefficients
    with pytest.raises(pn.PanelError, match="'g' cannot be taken out"):
        fit.update(". ~ . | . - g")


def test_update_refuses_what_it_cannot_do():
    fit = pn.fit(DATA, "y ~ x*v | firm + g | d ~ z", **KEYS)
    for change in (". ~ . - xx", ". ~ . - d", ". ~ . - x:w", ". ~ . | . ~ . - w"):
        with pytest.raises(pn.PanelError, match="cannot be taken out"):
            fit.update(change)
    assert list(fit.update(". ~ . - v:x").coefficients) == ["x", "v", "d"]
    with pytest.raises(pn.PanelError, match="random model cannot absorb 'g'"):
        fit.update(model="random")
    assert fit.update(". ~ . | 0 | 0 ~ 0", model="random").model == "random"


def test_a_new_model_takes_the_place_of_the_formulas_effects():
    fit = pn.fit(DATA, "y ~ x | firm", **KEYS)
    for model in ("random", "fd", "twoways", "pooled"):
        assert fit.update(model=model).coefficients == pn.fit(DATA, "y ~ x", **KEYS, model=model).coefficients


@pytest.mark.filterwarnings("error")
def test_update_never_puts_weights_on_other_rows_and_warns_of_changed_data():
    data = DATA.reset_index(drop=True)
    by_name, by_place, by_label = (pn.fit(data, "y ~ x", **KEYS, weights=w) for w in ("w", data.w.to_numpy(), data.w))
    expected = pytest.approx(by_name.coefficients)
    assert by_place.update().coefficients == by_place.update(data=data.copy()).coefficients == expected
    data.sort_values("year", inplace=True)
    assert by_name.update().coefficients == expected and by_label.update().coefficients == expected
    for fit, other in [(by_place, None), (by_place, data), (by_label, data.reset_index(drop=True))]:
        with pytest.raises(pn.PanelError, match="Give weights= again"):
            fit.update(data=other)
    assert by_place.update(data=data, weights="w").coefficients == expected
    data["x"] *= 2
    with pytest.warns(UserWarning, match="changed_data"):
        by_name.update(". ~ . + z")
    assert by_name.update(data=data).coefficients["x"] == pytest.approx(by_name.coefficients["x"] / 2)


def test_update_refuses_a_variable_that_has_changed():
    p = 2
    fit = pn.fit(DATA, "y ~ I(w**p)", **KEYS)
    assert len(fit.update(". ~ . + I(v**p)").coefficients) == p
    p = 3
    with pytest.raises(pn.PanelError, match="'p', which is not what it was"):
        fit.update(". ~ . + I(v**p)")
    assert list(fit.update(". ~ x").coefficients) == ["x"]


def test_predictions_keep_a_list_as_it_was():
    cut = [0.5]
    fit = pn.fit(DATA, "y ~ I(x > cut[0])", **KEYS)
    cut[0] = -1
    close(fit.predict(DATA), fit.fitted)


def test_a_fit_prints_in_a_dozen_lines_and_its_summary_has_r_squared():
    fit = pn.fit(DATA, "y ~ x + C(year)", **KEYS)
    assert len(repr(fit).splitlines()) <= 16 and "6 more terms are in fit.coefficients" in repr(fit)
    assert f"{fit.r_squared['overall']:.4f} overall, and {fit.r_squared['within']:.4f} within" in str(fit.summary())


def fits_in(stored):
    if isinstance(stored, pn.Fit):
        return [stored]
    items = stored.values() if isinstance(stored, dict) else stored if isinstance(stored, (list, tuple)) else []
    return [fit for item in items for fit in fits_in(item)]


def test_released_fits_give_what_they_can():
    stored = pickle.loads((Path(__file__).parent / "format_1_models.pickle").read_bytes())
    fits = [fit for fit in fits_in(stored) if fit.model != "residuals" and bytes(fit._block[12:13]) == b"\1"]
    assert len(fits) > 5
    for fit in fits:
        again = fit.refit(fit._summary["model"])
        close(fit.fitted, again.fitted)
        close([*fit.r_squared.values(), fit.sigma], [*again.r_squared.values(), again.sigma])
        with pytest.raises(pn.PanelError, match="stored without its formula"):
            fit.predict(NEW)
