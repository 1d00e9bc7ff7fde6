"""Other packages' models are read for their effects, weights and clusters, and bare residuals can be told of them.

The stand-ins have the attributes of linearmodels 7.0 and pyfixest 0.29 that are read.
"""

import json
import pickle
from types import SimpleNamespace as Stub

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

import panelnative as pn
from helpers import codes

KEYS = dict(unit="firm", time="year")


def panel():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(dict(firm=np.repeat(range(24), 10), year=np.tile(range(2000, 2010), 24)))
    frame = frame.assign(**{name: rng.normal(size=240) for name in "xyz"}, w=rng.lognormal(size=240))
    frame = frame.assign(industry=frame.firm % 4, state=frame.firm % 6, n=rng.poisson(3, 240))
    frame.loc[3, "x"] = np.nan
    return frame.drop([15, 77]).sample(frac=1, random_state=1)


FRAME = panel()
USED = FRAME.dropna()
INDEXED = USED.set_index(["firm", "year"], drop=False)


def ours(effects, weights="w"):
    return pn.fit(USED, f"y ~ x | {effects}", weights=weights, **KEYS)


def about(fit):
    return json.loads(fit.test("cd").to_json())["fit"]


def assert_like(fit, expected, absorbed, groups=()):
    assert (about(fit)["absorbed"], about(fit)["groups"]) == (absorbed, list(groups))
    assert bool(about(fit).get("weights")) == bool(about(expected).get("weights"))
    assert fit.test("cd").statistic == pytest.approx(expected.test("cd").statistic, rel=1e-7)
    assert ("time_effects" in codes(fit.test("cd"))) == ("time_effects" in codes(expected.test("cd")))


def test_residuals_in_every_form_can_be_described():
    expected = ours("firm + industry^year")
    series = pd.Series(expected.residuals.to_numpy(), INDEXED.index)
    text, named = "firm + industry^year", ["firm", "industry^year"]
    told = dict(absorbed=text, weights="w", groups="state")
    for fit in (
        pn.from_residuals(expected.residuals, data=FRAME, **told, **KEYS),
        pn.from_residuals(series, data=FRAME, **told),
        pn.from_residuals(series.to_numpy(), data=USED.to_dict("list"), **told, **KEYS),
        pn.from_residuals(series, data=INDEXED[::-1], absorbed=named, weights=INDEXED.w[::-1], groups=["state"]),
    ):
        assert_like(pickle.loads(pickle.dumps(fit)), expected, named, ["state"])
    cells = {"cell": INDEXED.industry * 10_000 + INDEXED.year}
    assert_like(pn.from_residuals(series, absorbed=cells, weights=INDEXED.w), expected, ["cell"])

    matrix, weights, industry = series.unstack(), INDEXED.w.unstack(), pd.Series(np.arange(24) % 4)
    fit = pn.from_residuals(matrix, absorbed=text, weights=weights.iloc[::-1, ::-1], data={"industry": industry[::-1]})
    assert_like(fit, expected, named)
    assert fit.warnings == pn.from_residuals(matrix).warnings
    fit = pn.from_residuals(matrix.values, absorbed="unit + g^time", weights=weights.values, data={"g": industry})
    assert_like(fit, expected, ["unit", "g^time"])


def test_the_unit_and_the_time_alone_are_no_further_effects():
    residuals = ours("firm", None).residuals
    plain = pn.from_residuals(residuals, unit=USED.firm, time=USED.year, time_effects=True).diagnose().to_json()
    renamed = {"id": -USED.firm, "wave": USED.year.astype(str), "state": USED.state, "treated": USED.z > 0}
    for absorbed in "firm + year", "EntityEffects + TimeEffects", renamed:
        fit = pn.from_residuals(residuals, unit=USED.firm, time=USED.year, absorbed=absorbed)
        assert fit.diagnose().to_json() == plain


@pytest.mark.parametrize(
    "told, message",
    [
        (dict(absorbed="unit + industry^time"), "without their data, so 'industry'"),
        (dict(absorbed="industry", data={"sector": range(6)}), "Unknown column 'industry'"),
        (dict(absorbed="unit | d ~ z"), "only the effects"),
        (dict(weights=np.ones(5)), "for each unit or for each cell"),
        (dict(weights=-np.ones(6)), "negative"),
        (dict(data={"sector": range(6)}), "only holds the columns"),
    ],
)
def test_a_faulty_description_is_refused(rng, told, message):
    with pytest.raises(pn.PanelError, match=message):
        pn.from_residuals(rng.normal(size=(6, 5)), **told)


@pytest.mark.parametrize(
    "terms, effects, absorbed",
    [
        ("C(firm) + C(year)", "firm + year", []),
        ("C(firm, Sum) + C(year, Treatment(2003))", "firm + year", []),
        ("C(firm) + C(industry):C(year)", "firm + industry^year", ["C(firm)", "C(year)", "C(industry)^C(year)"]),
        ("C(firm) + C(firm):year", "firm[year]", ["C(firm)[year]"]),
        ("C(firm) + z + C(year):z", "firm + year[[z]]", ["C(firm)", "C(year)[[z]]"]),
    ],
)
def test_statsmodels_dummies_are_effects(terms, effects, absorbed):
    model = smf.wls(f"y ~ x + {terms}", FRAME, weights=FRAME.w)
    result = model.fit(cov_type="cluster", cov_kwds={"groups": USED.state})
    # Later versions have this record under another name.
    if "design_info" in vars(model.data):
        model.data.model_spec = vars(model.data).pop("design_info")
    assert_like(pn.from_residuals(result, **KEYS), ours(effects), absorbed, ["state"])


def test_a_spline_is_no_factor():
    result = smf.ols("y ~ x + C(firm) + bs(year, df=4) + C(industry):bs(z, df=3)", FRAME).fit()
    fit = pn.from_residuals(result, **KEYS)
    assert [effect.split("[")[0] for effect in about(fit)["absorbed"]] == ["C(firm)", "C(industry)"]
    assert "time_effects" not in codes(fit.test("cd"))


def test_a_glm_gives_its_prior_weights():
    result = smf.glm("n ~ x + C(firm) + C(year)", FRAME, family=sm.families.Poisson(), var_weights=FRAME.w).fit()
    told = pn.from_residuals(result.resid_response, data=FRAME, absorbed="firm + year", weights="w", **KEYS)
    assert_like(pn.from_residuals(result, **KEYS), told, [])


class Clustered:
    def __init__(self, clusters):
        self._entity_ids, self._time_ids = (codes[:, None] for codes in INDEXED.index.codes)
        self._clusters = np.asarray(clusters)

    def deferred_cov(self):
        """The result keeps only this method."""


def linearmodels(fit, clusters, **model):
    model = Stub(entity_effects=True, weights=Stub(dataframe=INDEXED[["w"]]), **model)
    resids = pd.Series(fit.residuals.to_numpy(), INDEXED.index)
    return Stub(resids=resids, model=model, _deferred_cov=Clustered(clusters).deferred_cov)


def test_linearmodels_panel_models():
    expected = ours("firm + industry^year")
    cells = Stub(dataframe=(INDEXED.industry * 10_000.0 + INDEXED.year).to_frame("cell"))
    result = linearmodels(expected, USED.state, _other_effect_cats=cells)
    assert_like(pn.from_residuals(result), expected, ["firm", "cell"], ["cluster"])

    expected, firms = ours("firm + year"), INDEXED.index.codes[0]
    years = pd.get_dummies(INDEXED.year, drop_first=True, dtype=float)
    from_formula = years.rename(columns="C(year)[T.{}]".format)
    categorical = INDEXED[["year"]].astype("category")
    for model in (
        dict(time_effects=True),
        dict(_other_effect_cats=Stub(dataframe=INDEXED[["year"]])),
        dict(exog=Stub(dataframe=from_formula, _original=from_formula)),
        dict(exog=Stub(dataframe=years.add_prefix("year."), _original=categorical)),
    ):
        assert_like(pn.from_residuals(linearmodels(expected, firms, **model)), expected, [])


def test_linearmodels_absorbing_least_squares():
    expected = ours("firm + industry[[z]]")
    model = Stub(
        _drop_locs=FRAME.x.isna().to_numpy(),
        _absorb_inter=Stub(cat=USED[["firm"]].astype("category")),
        _interaction_list=[Stub(cat=USED[["industry"]].astype("category"), cont=USED[["z"]])],
        weights=Stub(pandas=USED[["w"]]),
    )
    result = Stub(resids=expected.residuals, model=model, cov_config={"clusters": USED.state.to_numpy()})
    fit = pn.from_residuals(result, unit=FRAME.firm.to_numpy(), time=FRAME.year.to_numpy())
    assert_like(fit, expected, ["firm", "industry[[z]]"], ["cluster"])


def pyfixest(fit, effects, names=()):
    frame = FRAME.reset_index(drop=True)
    return Stub(
        resid=fit.residuals.to_numpy,
        _fixef=effects,
        _data=frame.dropna(),
        _na_index=np.flatnonzero(frame.x.isna()),
        _weights_df=frame.dropna()[["w"]],
        _coefnames=["x", *names],
        _is_clustered=True,
        _clustervar=["state"],
    )


@pytest.mark.parametrize("keys", [KEYS, dict(unit=FRAME.firm, time=FRAME.year)])
def test_pyfixest_models_that_dropped_rows(keys):
    expected = ours("firm + industry^year")
    fit = pn.from_residuals(pyfixest(expected, "firm+industry^year"), **keys)
    assert_like(fit, expected, ["firm", "industry^year"], ["state"])
    expected = ours("firm + year")
    for pattern in "C(year)[T.{}]", "year::{}":
        result = pyfixest(expected, "firm", map(pattern.format, range(2001, 2010)))
        assert_like(pn.from_residuals(result, **keys), expected, [], ["state"])


def test_what_has_no_residuals_to_test_says_so():
    between = Stub(resids=USED.groupby("firm").y.mean(), model=type("BetweenOLS", (), {})())
    for result, message in [
        (between, "one residual for each unit"),
        (Stub(all_fitted_models={}), "several pyfixest models"),
        (Stub(_fixef="firm", _lean=True), "lean=True"),
        (smf.ols("y ~ x", FRAME), "not fitted yet"),
    ]:
        with pytest.raises(pn.PanelError, match=message):
            pn.from_residuals(result)
    with pytest.raises(pn.PanelError, match="238 rows, but there are 237 residuals"):
        pn.from_residuals(USED.y.to_numpy(), unit=FRAME.firm, time=FRAME.year)
