"""Fits with weights, further effects and instruments."""

import pickle

import numpy as np
import pandas as pd
import pytest
from literal_absorbed import formula, panel, solve

import panelnative as pn
from panelnative import _cli

KEYS = {"unit": "firm", "time": "year"}
EFFECTS = [
    [],
    ["firm"],
    ["year"],
    ["firm", "year"],
    ["industry"],
    ["firm", "industry^year"],
    ["firm", "year", "state^year", "industry^year"],
    ["firm", "plant", "year"],
    ["firm[year]", "year"],
    ["firm[year, age]", "industry^year"],
    ["firm", "state[[year]]"],
    ["firm[[age]]"],
    ["plant[age]", "state"],
]


def fit(frame, text, **options):
    return pn.fit(frame, text, **KEYS, **options)


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.fixture(scope="module")
def frame():
    return panel()


@pytest.mark.parametrize("effects", EFFECTS, ids=" + ".join)
@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("d, z", [([], []), (["d"], ["z", "q"])], ids=["ols", "iv"])
def test_fits_are_those_with_every_dummy(frame, effects, weights, d, z):
    fitted = fit(frame, formula(["x", "v"], effects, d, z), weights=weights, model=None if effects else "pooled")
    expected = solve(frame, ["x", "v"], effects, weights, d, z)
    assert list(fitted.coefficients.values()) == pytest.approx(list(expected.slopes), rel=1e-8)
    assert fitted.residuals.to_numpy() == pytest.approx(expected.residuals, abs=1e-8)


def test_weights_may_be_values_and_have_any_scale(frame):
    expected = pytest.approx(fit(frame, "y ~ x", weights="w").coefficients, rel=1e-12)
    for weights in frame.w.to_numpy(), frame.w.sort_index(), list(frame.w * 1e200), frame.w * 1e-200:
        assert fit(frame, "y ~ x", weights=weights).coefficients == expected


def test_a_zero_weight_leaves_the_row_out(frame):
    zeroed = frame.assign(w=frame.w.mask(frame.x > 1.5, 0))
    fitted, rest = fit(zeroed, "y ~ x | firm + year", weights="w"), frame[frame.x <= 1.5]
    assert fitted.coefficients == pytest.approx(fit(rest, "y ~ x | firm + year", weights="w").coefficients)
    assert f"Left out {len(frame) - len(rest)} rows with a weight of 0" in fitted.warnings[0].message
    assert fitted.residuals.isna().equals(frame.x > 1.5)


@pytest.mark.parametrize("value, words", [(-1, "negative in row 3"), (np.inf, "infinite in row 3")])
def test_a_bad_weight_is_named(frame, value, words):
    weights = frame.w.to_numpy().copy()
    weights[2] = value
    with pytest.raises(pn.PanelError, match=words) as caught:
        fit(frame.assign(w=weights), "y ~ x", weights="w")
    assert (list(caught.value.rows), list(caught.value.columns)) == ([3], ["w"])


def test_singletons_go_one_after_another(frame):
    chain = pd.DataFrame({"firm": [900, 900, 901, 901], "year": [2001, 2002] * 2, "plant": [800, 801, 801, 0]})
    longer = pd.concat([frame, chain.assign(x=[1, 2, 3, 5], y=[2, 7, 1, 8])], ignore_index=True)
    fitted = fit(longer, "y ~ x | firm + plant")
    assert (codes(fitted), fitted.n_rows, fitted.n_units) == (["singletons"], len(frame), 48)
    assert fitted.coefficients["x"] == pytest.approx(solve(longer, ["x"], ["firm", "plant"]).slopes[0])
    assert fitted.residuals.isna().to_numpy().nonzero()[0].tolist() == list(range(len(frame), len(longer)))
    with pytest.raises(pn.PanelError, match="no usable rows.*alone in its group"):
        fit(frame, "y ~ x | firm^year")


def test_what_is_collinear_is_named(frame):
    frame = frame.assign(law=np.sin(frame.industry * frame.year), twice=2 * frame.x + frame["size"])
    frame["z2"] = frame.z - frame.x
    fitted = fit(frame, "y ~ x + law + twice | firm + industry^year | d ~ z + z2", weights="w")
    assert [warning.message.split(".")[0] for warning in fitted.warnings] == [
        "Left out 'law': absorbed by the unit and industry^year effects",
        "Left out 'twice': collinear with earlier regressors",
        "Left out the instrument 'z2': absorbed by the effects, or collinear with the regressors or earlier "
        "instruments",
    ]
    expected = solve(frame, ["x"], ["firm", "industry^year"], "w", ["d"], ["z"]).slopes
    assert [fitted.coefficients[name] for name in ("x", "d")] == pytest.approx(expected)


@pytest.mark.parametrize(
    "text, options, words",
    [
        ("y ~ x", {"weights": "w", "model": "random"}, "random model cannot take weights"),
        ("y ~ x", {"weights": "w", "model": "fd"}, "fd model cannot take weights"),
        ("y ~ x | d ~ z", {"model": "cce"}, "cce model cannot take instruments"),
        ("y ~ x | firm + plant", {"dynamic": True}, "dynamic.*further effects"),
        ("y ~ x | firm + nowhere", {}, "Unknown column 'nowhere'"),
        ("y ~ x + d | x + z", {}, "'x' holds measurements, not groups"),
        ("y ~ x | firm[state]", {}, "'state' must be numeric"),
        ("y ~ x", {"weights": "state"}, "'state' must be numeric"),
        ("y ~ x", {"weights": [1.0, 2.0]}, "'weights' has 2 rows"),
        ("y ~ x | firm | d + v ~ z", {}, "1 instrument for 2 endogenous"),
        ("y ~ x | firm | d ~ size", {}, "0 instruments.*absorb 'size'"),
        ("y ~ x | firm | d ~ x + z", {}, "'x' is both a regressor and an instrument"),
        ("y ~ x + d | firm | d ~ z", {}, "'d' is given twice"),
        ("y ~ x | firm | d ~ 1", {}, "Name a column on each side"),
    ],
)
def test_refusals_name_their_cause(frame, text, options, words):
    with pytest.raises(pn.PanelError, match=words):
        fit(frame, text, **options)


def test_a_trend_in_dates_is_one_in_their_order(frame):
    dated = frame.assign(year=pd.to_datetime(frame.year.astype(str)))
    assert fit(dated, "y ~ x | firm[year]").coefficients == pytest.approx(fit(frame, "y ~ x | firm[year]").coefficients)


def test_period_dummies_and_factors_as_instruments(frame):
    dummies = fit(frame, "y ~ x + C(year)", weights="w").coefficients
    assert dummies["x"] == pytest.approx(fit(frame, "y ~ x | firm + year", weights="w").coefficients["x"])
    marks = pd.get_dummies(frame.plant, prefix="p", drop_first=True).astype(float)
    expected = solve(frame.join(marks), ["x"], ["firm"], None, ["d"], list(marks)).slopes
    assert list(fit(frame, "y ~ x | firm | d ~ C(plant)").coefficients.values()) == pytest.approx(expected)


def test_stored_fits_and_refits_keep_everything(frame):
    fitted = pickle.loads(pickle.dumps(fit(frame, "y ~ x | firm + plant[age] | d ~ z", weights="w")))
    assert "absorbing plant[age]; with d instrumented by z; weighted by w" in " ".join(repr(fitted).split())
    expected = solve(frame, ["x"], ["firm", "year", "plant[age]"], "w", ["d"], ["z"])
    refitted = pickle.loads(pickle.dumps(fitted.refit("twoways")))
    assert refitted.residuals.to_numpy() == pytest.approx(expected.residuals, abs=1e-8)
    with pytest.raises(pn.PanelError, match="cannot take weights, further effects and instruments"):
        fitted.refit("heterogeneous")
    for effects in "firm[year]", "firm + state[[year]]":
        with pytest.raises(pn.PanelError, match="cannot be the pooled model"):
            fit(frame, f"y ~ x | {effects}").refit("pooled")


def test_nothing_else_ignores_them(frame):
    instrumented = fit(frame, "y ~ x | firm | d ~ z")
    for call in lambda: instrumented.power(["cd"], reps=10), lambda: instrumented.test("cd", resamples=19):
        with pytest.raises(pn.PanelError, match="with instruments"):
            call()
    with pytest.raises(pn.PanelError, match="needs a fit without weights"):
        fit(panel(missing=0), "y ~ x", weights="w").moments()


@pytest.mark.parametrize("text", ["y ~ x | firm + year", "y ~ x | firm[year] + state^year", "y ~ x | industry | d ~ z"])
def test_a_diagnosis_runs(frame, text):
    fitted = fit(frame, text, weights="w", groups="state")
    assert "weighted by w" in " ".join(str(fitted.diagnose()).split())


def test_files_and_the_command_line(frame, tmp_path, capsys):
    path, text = tmp_path / "firms.csv", "y ~ x | firm[year] + state^year + plant[[age]] | d ~ z + I(q * q)"
    frame.to_csv(path, index=False)
    assert fit(path, text, weights="w").coefficients == pytest.approx(fit(frame, text, weights="w").coefficients)
    flags = ["--unit", "firm", "--time", "year", "--y", "y", "--x", "x", "--weights", "w", "--tests", "cd"]
    assert _cli.main(["test", str(path), *flags]) == 0
    assert "weighted by w" in capsys.readouterr().out


@pytest.mark.parametrize(
    "usual, others",
    [
        ("year + state[year]", ["state + year + state[[year]]", "state + year + state[year]"]),
        ("firm + industry^year", ["firm + industry^year + year^industry"]),
        ("firm + year + state[calendar, square]", ["firm + year + state[[calendar, square]]"]),
    ],
)
def test_the_same_effects_give_the_same_table(frame, usual, others):
    dated = frame.assign(calendar=2000 + frame.year % 100, square=(2000 + frame.year % 100) ** 2)
    dated["state"] = dated.groupby("firm").state.transform("first")
    expected = fit(dated, f"y ~ x | {usual}", weights="w")
    for effects in others:
        fitted = fit(dated, f"y ~ x | {effects}", weights="w")
        assert fitted.coefficients["x"] == pytest.approx(expected.coefficients["x"], rel=1e-8)
        for se, options in ("classical", {}), ("unit", {"small_sample": False}), ("auto", {}):
            table = fitted.estimates(se, **options)
            assert table.se["x"] == pytest.approx(expected.estimates(se, **options).se["x"], rel=1e-7)


def test_too_few_clusters_for_the_instruments_are_named(frame):
    fitted = fit(frame.assign(half=frame.firm.rank(method="dense") % 2), "y ~ x | firm | d ~ z + q", groups="half")
    assert "untested_instruments" in codes(fitted.estimates("cluster", cluster="half"))


def test_a_csv_table_sends_its_warnings_to_standard_error(frame, tmp_path, capsys):
    frame.assign(noise=np.random.default_rng(0).normal(size=len(frame))).to_csv(tmp_path / "a.csv", index=False)
    command = ["test", str(tmp_path / "a.csv"), "--unit", "firm", "--time", "year", "--se", "auto", "--format", "csv"]
    assert _cli.main([*command, "--formula", "y ~ x | firm | d ~ noise"]) == 0
    assert "instruments are weak" in capsys.readouterr().err


def test_no_evidence_is_not_claimed_of_a_group_whose_shocks_were_absorbed(frame):
    reason = fit(frame, "y ~ x | firm + industry^year", groups="industry").estimates().reason
    assert "cannot show whether" in reason and "no evidence" not in reason


def test_an_iteration_that_does_not_converge_is_an_error():
    """Each firm moves on to the next plant, so the plants form one long chain."""
    firm, year = np.repeat(np.arange(4500), 2), np.tile([0, 1], 4500)
    x, y = np.random.default_rng(0).normal(size=(2, len(firm)))
    chain = {"firm": firm, "year": year, "plant": (firm + year) % 4500, "x": x, "y": y, "w": np.exp(4 * y)}
    with pytest.raises(pn.PanelError, match="did not converge"):
        fit(chain, "y ~ x | firm + plant", weights="w")


def test_a_few_dummies_leave_described_residuals_plain(frame):
    rows = frame.assign(kind=np.arange(len(frame)) % 3)
    described, bare = (pn.from_residuals(rows.y, data=rows, absorbed=text, **KEYS) for text in ("firm + kind", "firm"))
    assert list(described.diagnose()) == list(bare.diagnose())
