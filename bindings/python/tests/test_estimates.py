"""The further models, the standard errors, and the advice that ends a diagnosis."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import literal
import panelnative as pn
from helpers import codes, draw, fit, stored_values
from panelnative._cli import main

pytestmark = pytest.mark.kernel


@pytest.mark.parametrize("row", stored_values("estimate", "se_.*"))
def test_expected_value(panels, row):
    se = row.quantity[3:] if row.quantity != "estimate" else "auto"
    table = fit(panels[row.data], model=row.model).estimates(se, small_sample=False)
    found = (table.estimate if se == "auto" else table.se)[row.term]
    assert found == pytest.approx(row.value, rel=1e-5 if "cce" in row.model else 1e-7, abs=0)


def project(frame, columns, terms):
    """Each unit's residuals of some columns on a constant and these terms."""
    rest = frame[columns].astype(float)
    for _, own in frame.groupby("i"):
        rest.loc[own.index] = literal.regress(own[columns].to_numpy(), own[terms].assign(one=1.0).to_numpy())[0]
    return rest


def transformed(frame, model):
    """The rows, the design and the response that a model regresses."""
    names = ["x0", "x1", "y"]
    values, one = frame[names], pd.Series(1.0, frame.index)
    if model == "fd":
        values = values.diff()[(frame.i.diff() == 0) & (frame.t.diff() == 1)]
    elif model == "random":
        within, means = literal.residuals(frame, "within"), values.groupby(frame.i).transform("mean")
        Z, lengths = np.column_stack([one, means[["x0", "x1"]]]), frame.groupby("i").t.transform("size").to_numpy()
        n, s2 = frame.i.nunique(), within @ within / (len(frame) - frame.i.nunique() - 2)
        q, trace = (literal.regress(means.y, Z)[0] ** 2).sum(), np.trace(np.linalg.solve(Z.T @ Z, Z.T * lengths @ Z))
        theta = 1 - np.sqrt(s2 / (s2 + lengths * (q - (n - 3) * s2) / (len(frame) - trace)))
        values, one = values - means.mul(theta, axis=0), one - theta
    elif model == "cce_pooled":
        means = literal.time_effects(frame, names).loc[frame.t].set_axis(frame.index).add_prefix("mean_")
        values = project(frame.join(means), names, list(means))
    elif model != "pooled":
        dummies = literal.design(frame.iloc[:, :3], model != "time", model != "within")
        values = pd.DataFrame(literal.regress(values.to_numpy(), dummies)[0], columns=names)
    X = values[["x0", "x1"]].to_numpy()
    X = np.column_stack([one[values.index], X]) if model in ("pooled", "fd", "random") else X
    return frame.loc[values.index], X, values.y.to_numpy()


@pytest.mark.parametrize("missing", [0, 0.15])
@pytest.mark.parametrize("model", ["within", "twoways", "pooled", "time", "fd", "random", "cce_pooled"])
def test_every_sandwich_against_its_formula(model, missing):
    frame = draw(1, 70, 24, missing=missing).query("t != 9 or @missing == 0").reset_index(drop=True)
    rows, X, y = transformed(frame, model)
    (e, slopes, _), A, fitted = literal.regress(y, X), np.linalg.inv(X.T @ X), fit(frame, model=model)
    s = pd.DataFrame(X * e[:, None], rows.index)
    S, h, t = s.groupby(rows.i).sum().to_numpy(), s.groupby(rows.t).sum().to_numpy(), np.unique(rows.t)
    waves = np.sqrt(2) * np.cos(np.pi * np.outer([1, 2, 3], np.arange(len(t)) + 0.5) / len(t)) @ h
    meats = dict(
        unit=S.T @ S,
        time=h.T @ h,
        twoway=S.T @ S + h.T @ h - s.T.to_numpy() @ s.to_numpy(),
        driscoll_kraay=h.T @ (1 - abs(t[:, None] - t) / 3).clip(0) @ h,
        cosine=waves.T @ waves / 3,
    )
    for se, meat in meats.items():
        table = fitted.estimates(se, small_sample=False)
        assert list(table.estimate.values()) == pytest.approx(slopes, rel=1e-9)
        np.testing.assert_allclose(table.covariance, A @ meat @ A, rtol=1e-7, err_msg=se)
    classical = fitted.estimates("classical")
    np.testing.assert_allclose(classical.covariance, A * (e @ e) / classical.df, rtol=1e-8)
    np.testing.assert_allclose(fitted.residuals.dropna(), e, atol=1e-9)
    assert fitted.residuals.dropna().index.equals(rows.index) and fitted.n_rows == len(rows)


@pytest.mark.parametrize("dynamic", [False, True])
def test_cce_on_an_unbalanced_panel(dynamic):
    frame = draw(2, 12, 45, p=1, missing=0.05)
    fitted, own = fit(frame, model="cce", dynamic=dynamic), ["lag", "x0"][not dynamic :]
    rows = frame.merge(frame[["i", "t", "y"]].assign(t=frame.t + 1).rename(columns={"y": "lag"}), how="left")
    rows = rows.dropna() if dynamic else rows.drop(columns="lag")
    means = literal.time_effects(rows, ["y", "x0"])
    means = pd.concat([means.shift(lag).add_suffix(f"_{lag}") for lag in range(4 if dynamic else 1)], axis=1)
    rows = rows.join(means, on="t").dropna()
    fits = [literal.regress(g.y, g[[*own, *means]].assign(one=1.0).to_numpy()) for _, g in rows.groupby("i")]
    slopes, table = np.array([one[1][: len(own)] for one in fits]), fitted.estimates()
    np.testing.assert_allclose(np.transpose(list(fitted.coefficients.values())), slopes, rtol=1e-7)
    np.testing.assert_allclose(table.covariance, np.atleast_2d(np.cov(slopes.T)) / 12, rtol=1e-7)
    np.testing.assert_allclose(fitted.residuals.dropna(), np.concatenate([one[0] for one in fits]), atol=1e-8)
    assert table.method == "mean_group" and pickle.loads(pickle.dumps(fitted)).estimates() == table


def test_small_sample_factors_and_intervals_are_those_of_statsmodels():
    frame = draw(3, 25, 8, missing=0.1)
    peer = smf.ols("y ~ x0 + x1", frame).fit(cov_type="cluster", cov_kwds={"groups": frame.i}, use_t=True)
    table = fit(frame, model="pooled").estimates("unit", level=0.1)
    np.testing.assert_allclose(list(table.interval.values()), peer.conf_int(0.1), rtol=1e-9)
    np.testing.assert_allclose(
        table.to_frame()[["se", "t", "pvalue"]].T, [peer.bse, peer.tvalues, peer.pvalues], rtol=1e-8
    )
    plain, N = fit(frame).estimates("cosine", small_sample=False), len(frame)
    assert fit(frame).estimates("cosine").se["x0"] == pytest.approx(
        plain.se["x0"] * np.sqrt(8 / 7 * (N - 1) / (N - 27))
    )
    assert plain.pvalue["x0"] == pytest.approx(2 * stats.t.sf(abs(plain.t["x0"]), 2))


@pytest.mark.parametrize("model", ["within", "pooled", "random", "cce_pooled", "heterogeneous"])
def test_units_of_measurement_and_dropped_regressors(model):
    frame = draw(4, 30, 15)
    plain = fit(frame, model=model).estimates()
    table = fit(frame.assign(x0=frame.x0 * 1e40, y=frame.y * 1e3, twice=frame.x1 * 2), model=model).estimates()
    assert (table.se["x0"], table.se["x1"]) == pytest.approx(
        (plain.se["x0"] * 1e-37, plain.se["x1"] * 1e3), rel=1e-6, abs=0
    )
    assert (
        np.isnan(table.se["twice"]) and np.isnan(table.covariance[-1]).all() and "collinear_regressors" in codes(table)
    )


def shared_factor(seed, kind, n=60, T=30):
    rng = np.random.default_rng(seed)
    f, loadings, x, e = rng.normal(size=T), rng.normal(1, 1, (n, 1)), *rng.normal(size=(2, n, T))
    x += loadings * f * (kind == "shared")
    e += {"none": 0, "equal": f}.get(kind, loadings * f)
    return pd.DataFrame({"i": np.repeat(range(n), T), "t": np.tile(range(T), n), "y": (x + e).ravel(), "x": x.ravel()})


@pytest.mark.parametrize(
    "kind, model, se",
    [
        ("none", None, "unit"),
        ("equal", "twoways", "unit"),
        ("errors", None, "unit"),
        ("shared", "cce_pooled", "cosine"),
    ],
)
def test_the_next_step_can_be_taken(kind, model, se):
    fitted = fit(shared_factor(1, kind))
    report = fitted.diagnose()
    step = report.next_step
    assert (
        (step.model, step.se) == (model, se)
        and step.call in str(report)
        and (step.widening["x"] > 1.5) == (se == "cosine")
    )
    result = eval(step.call, {"fit": fitted})
    assert (
        result.verdict.pvalue > report.verdict.pvalue if model else result.method == se and result.reason in step.text
    )
    assert kind != "shared" or fitted.refit(model).estimates().estimate["x"] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("factor, floor", [(False, 0.92), (True, 0.88)])
def test_auto_covers(factor, floor):
    design = dict(dependence="factor", loadings="normal") if factor else {}
    run = pn.simulate("custom", n=50, T=20, ar=0.7, covariates="factor", tests=["cd"], reps=1, **design)
    intervals = [fit(run.panel(k), model="twoways").estimates().interval["x1"] for k in range(400)]
    assert floor <= np.mean([low < 2 < high for low, high in intervals]) <= 0.975


@pytest.mark.parametrize("model", ["time", "fd", "random", "cce", "cce_pooled"])
def test_the_verdict_keeps_its_size_and_every_test_runs_or_says_why(model):
    assert (
        0.02
        <= pn.simulate("persistent", n=30, T=25, model=model, tests=["verdict"], reps=600).rejection_rate["verdict"]
        <= 0.08
    )
    fitted = fit(draw(5, 30, 25), model=model)
    report = fitted.diagnose(list(pn.catalogue()))
    assert ("time_effects" in codes(report["cd"])) == (model in ("time", "cce", "cce_pooled"))
    assert report["f_time"].statistic == pytest.approx(fitted.refit("within").test("f_time").statistic)
    assert 0 < fitted.test("lm", resamples=19).pvalue <= 1 and fitted.power(reps=5).rejection_rate


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda f: fit(f).estimates("mean_group"), "do not suit the within model"),
        (lambda f: fit(f, model="cce").estimates("unit"), "means of the units' own slopes.*mean_group"),
        (lambda f: fit(f).estimates("robust"), "Unknown se"),
        (lambda f: fit(f).estimates("unit", lags=2), "only when se is driscoll_kraay"),
        (lambda f: fit(f).estimates("driscoll_kraay", lags=12), "less than the 12 periods"),
        (lambda f: fit(f[f.t < 2]).estimates("cosine"), "Too few periods"),
        (lambda f: fit(f[f.t < 6], model="cce"), "6 terms.*3 of them period means"),
        (lambda f: fit(f, model="cce_pooled", dynamic=True), "Use the cce model"),
        (lambda f: fit(f[f.i < 3], model="random"), "Too few units"),
        (lambda f: fit(f[(f.t + f.i) % 2 == 0], model="fd"), "consecutive periods"),
        (lambda f: fit(f[["i", "t", "y"]]).estimates(), "no regressor"),
        (lambda f: pn.from_residuals(f.y, unit=f.i, time=f.t).estimates(), "needs the data"),
        (lambda f: pn.from_residuals(f.y, unit=f.i, time=f.t).refit("within"), "needs the data"),
        (lambda f: pn.compare([fit(f).diagnose()]), "fits, or their estimates"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(pn.PanelError, match=message):
        call(draw(6, 20, 12))


def test_warnings_name_the_cause(rng):
    frame = draw(7, 8, 12, p=3)
    assert "few_units" in codes(fit(frame).estimates("unit")) and "few_periods" in codes(
        fit(frame).estimates("driscoll_kraay")
    )
    assert "not_positive_definite" in codes(fit(frame).estimates("cosine"))
    assert "dependent_scores" in codes(fit(shared_factor(1, "shared")).estimates("unit"))
    centred = frame.assign(y=frame.y - frame.groupby("i").y.transform("mean"))[["i", "t", "y"]]
    assert "negative_variance" in codes(fit(centred, model="random"))
    dummies = pn.fit(frame, "y ~ C(t)", unit="i", time="t", model="pooled").estimates("time")
    assert "zero_variance" in codes(dummies) and np.isnan(list(dummies.se.values())).all()
    tables = [fit(draw(seed, 4, 4, p=2)).estimates("twoway") for seed in range(30)]
    assert any("set to 0" in warning for table in tables for warning in table.warnings)
    assert not any(value <= 0 for table in tables for value in table.se.values())


def test_a_released_fit_gives_estimates():
    stored = pickle.loads(Path(__file__).with_name("format_1.pickle").read_bytes())
    fits = [
        one
        for one in (stored.values() if isinstance(stored, dict) else stored)
        if isinstance(one, pn.Fit) and one.model != "residuals"
    ]
    assert fits
    for old in fits:
        assert old.estimates() == old.refit(old.model).estimates()


def test_fits_side_by_side(grunfeld, tmp_path, capsys):
    fitted = fit(grunfeld)
    table = pn.compare({"FE": fitted, "RE & co": fitted.refit("random").estimates("classical")}, se="unit")
    assert table.to_frame().loc[("FE", "value"), "se"] == fitted.estimates("unit").se["value"]
    with pytest.warns(UserWarning, match="only 10 units"):
        latex = table.to_latex()
    assert "0.110***" in str(table) and r"RE \& co" in latex and "RE &amp; co" in table._repr_html_()
    assert latex.count(r"\midrule") == 2 and "(0.010)" in table.to_markdown() and table.to_csv().count("\n") == 6
    grunfeld.to_csv(tmp_path / "g.csv", index=False)
    options = (
        "--unit firm --time year --y inv --x value capital --format json --se unit driscoll_kraay --lags 1 --compare fd"
    )
    assert main(["test", str(tmp_path / "g.csv"), *options.split()]) == 0
    columns = json.loads(capsys.readouterr().out)["comparison"]
    assert (
        columns[3]["estimates"]["terms"][1]["se"] == fitted.refit("fd").estimates("driscoll_kraay", lags=1).se["value"]
    )
