"""Standard errors after weights, further effects and instruments."""

import pickle

import literal_absorbed as literal
import numpy as np
import pandas as pd
import pytest
from helpers import codes
from scipy import sparse, stats
from scipy.sparse.linalg import lsmr

import panelnative as pn
from panelnative import _dask, _native

KEYS = {"unit": "firm", "time": "year"}
FITS = [
    ([], "w", []),
    ([], "w", ["d"]),
    (["firm"], "w", []),
    (["year"], "w", []),
    (["firm", "year"], "w", ["d"]),
    (["firm", "industry^year"], None, []),
    (["firm[year]", "industry^year"], "w", []),
    (["firm[age]", "plant", "year"], "w", ["d"]),
    (["industry[age]", "year"], None, ["d"]),
    (["firm[[age]]"], "w", []),
]


@pytest.fixture(scope="module")
def frame():
    return literal.panel()


@pytest.fixture(scope="module", params=FITS, ids=str)
def case(request, frame):
    """A fit and its literal twin."""
    effects, weights, d = request.param
    z, model = ["z", "q"] if d else [], None if effects else "pooled"
    text = literal.formula(["x", "v"], effects, d, z)
    fitted = pn.fit(frame, text, **KEYS, weights=weights, model=model, groups=["state", "plant"])
    return fitted, literal.solve(frame, ["x", "v"], effects, weights, d, z), weights


def values(figures):
    return list(figures.values())


def test_classical(case):
    fitted, solution, _ = case
    table = fitted.estimates("classical")
    expected = solution.influence @ solution.influence.T * (solution.scaled**2).sum() / solution.freedom
    np.testing.assert_allclose(table.covariance, expected, 1e-7)
    assert table.df == solution.freedom


@pytest.mark.parametrize("name", ["firm", "state", "year", "plant"])
def test_clustering_with_its_bias_and_freedom(case, frame, name):
    fitted, solution, _ = case
    table, clusters = fitted.estimates("cluster", cluster=name, small_sample=False), literal.members(frame, name)
    np.testing.assert_allclose(table.covariance, literal.clustered(solution, clusters), 1e-7)
    expected = [literal.reach(solution, clusters * row, term) for term, row in enumerate(solution.influence)]
    np.testing.assert_allclose(np.transpose([values(table.bias), values(table.effective_df)]), expected, 1e-7)


@pytest.mark.parametrize("name", ["firm", "state", "year", "plant"])
def test_cr2(case, frame, name):
    fitted, solution, _ = case
    table = fitted.estimates("cr2", cluster=name)
    for term, (se, df) in enumerate(zip(values(table.se), values(table.term_df))):
        probes = literal.cr2_probes(solution, literal.members(frame, name), term)
        expected = np.linalg.norm(probes @ solution.scaled), literal.reach(solution, probes, term)[1]
        assert (se, df) == pytest.approx(expected, rel=1e-6)


def test_two_ways_and_over_time(case, frame):
    fitted, solution, _ = case
    firms, years = literal.members(frame, "firm"), literal.members(frame, "year")
    ways = [literal.clustered(solution, clusters) for clusters in (firms, years, np.eye(len(frame)))]
    totals, apart = years @ (solution.influence * solution.scaled).T, np.subtract.outer(range(9), range(9))
    waves = np.cos(np.pi * np.outer([1, 2, 3], np.arange(9) + 0.5) / 9)
    for se, options, expected in [
        ("twoway", {}, ways[0] + ways[1] - ways[2]),
        ("driscoll_kraay", {"lags": 2}, totals.T @ np.maximum(0, 1 - abs(apart) / 3) @ totals),
        ("cosine", {"cosines": 3}, totals.T @ waves.T @ waves @ totals * 2 / 3),
    ]:
        found = np.diag(fitted.estimates(se, small_sample=False, **options).covariance)
        if np.diag(expected).min() < 0:
            assert "not_positive_definite" in codes(fitted.estimates(se))
            continue
        np.testing.assert_allclose(found[~np.isnan(found)], np.diag(expected)[~np.isnan(found)], 1e-7)
        assert not np.isnan(found[-1])


def test_auto_allows_for_errors_that_do_not_shrink_with_the_weight(case, frame):
    fitted, solution, weights = case
    v = literal.variances(solution, frame[weights].to_numpy()) if weights else np.ones(len(frame))
    assert (v.max() > 2) == bool(weights)
    table = fitted.estimates(cluster="firm")
    for term, name in enumerate(table.estimate):
        variance, freedom = literal.corrected(solution, literal.members(frame, "firm"), term, v)
        half = np.sqrt(variance) * stats.t.isf(0.025, freedom)
        lower, upper = table.candidates.get(name, {}).get("clustered", table.interval[name])
        assert (upper - lower) / 2 == pytest.approx(half, rel=1e-6)


def test_equal_weights_change_nothing(frame):
    treated = frame.assign(law=1.0 * ((frame.state == "s1") & (frame.year > 2004)), same=3.0)
    plain, weighted = (
        pn.fit(treated, "y ~ x + law | firm + year", **KEYS, weights=weights, groups="state").estimates(cluster="state")
        for weights in (None, "same")
    )
    assert "borrowed_variance" in codes(weighted)
    assert weighted.se == pytest.approx(plain.se, rel=0.01)
    assert weighted.term_df == pytest.approx(plain.term_df, rel=1e-6)


def test_an_effects_columns_can_be_clustered_by(frame):
    absorbing, keeping = (
        pn.fit(frame, "y ~ x | firm + state^year", **KEYS, groups=groups) for groups in (None, "state")
    )
    for name in "state", "state^year":
        expected = keeping.estimates("cluster", cluster=name).se
        assert absorbing.estimates("cluster", cluster=name).se == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("se", ["classical", "unit", "cr2", "driscoll_kraay"])
def test_the_instruments_tests_are_wald_tests_of_their_regressions(frame, se):
    def regress(data, text):
        return pn.fit(data, f"{text} | firm + industry^year", **KEYS, weights="w")

    def wald(table, names):
        slopes = np.array([table.estimate[name] for name in names])
        return slopes @ np.linalg.solve(table.covariance[-len(names) :, -len(names) :], slopes) / len(names)

    fitted = pn.fit(frame, "y ~ x | firm + industry^year | d ~ z + q", **KEYS, weights="w")
    table, first = fitted.estimates(se), regress(frame, "d ~ x + z + q")
    stage, cross = first.estimates(se), np.linalg.inv(first.estimates("classical").covariance[1:, 1:])
    slopes = np.array(values(stage.estimate)[1:])
    assert table.first_stage["d"] == pytest.approx(
        {
            "statistic": wald(stage, ["z", "q"]),
            "df": 2,
            "pvalue": stage.wald(["z", "q"]).pvalue,
            "effective_f": slopes @ cross @ slopes / np.trace(stage.covariance[1:, 1:] @ cross),
        },
        rel=1e-7,
    )
    extra = regress(frame.assign(e=fitted.residuals, fit=frame.d - first.residuals), "e ~ x + fit + q").estimates(se)
    expected = {"statistic": wald(extra, ["q"]), "df": 1, "pvalue": extra.pvalue["q"]}
    assert table.overidentification == pytest.approx(expected)
    assert "First stage of d" in str(table) and "weak_instruments" not in codes(table)


def test_weak_and_invalid_instruments_show(frame):
    def table(instruments, data=frame):
        return pn.fit(data, f"y ~ x | firm + year | {instruments}", **KEYS).estimates()

    assert "weak_instruments" in codes(table("d ~ age")) and table("d ~ age").overidentification is None
    assert table("d ~ z + shock").overidentification["pvalue"] < 1e-4 < table("d ~ z + q").overidentification["pvalue"]

    # Each first stage is strong, and yet the instruments cannot tell the two regressors apart.
    twins = table("d + twin ~ z + q", frame.assign(twin=frame.d + frame.v))
    assert all(test["statistic"] > 20 > 10 > test["effective_f"] for test in twins.first_stage.values())
    assert codes(twins).count("weak_instruments") == 2
    assert pickle.loads(pickle.dumps(twins)).first_stage == twins.first_stage
    assert "First-stage F" in str(pn.compare([twins, table("d ~ z")]))


def test_effects_that_do_not_nest_are_solved_by_iteration(rng):
    n, T, plants = 8000, 4, 1500
    spell = np.cumsum((rng.random(n * T) < 0.4) | (np.arange(n * T) % T == 0))
    frame = pd.DataFrame({"firm": np.repeat(np.arange(n), T), "year": np.tile(np.arange(T), n)})
    # Two connected sets, and in each more plants than a factor is worth.
    frame["plant"] = 2 * rng.integers(0, plants, n * T + 1)[spell] + frame.firm % 2
    frame = frame.assign(w=rng.lognormal(size=n * T), x=rng.normal(size=n * T), law=np.sin(frame.plant))
    frame["y"] = frame.x + 5 * frame.law + rng.normal(size=n * T)
    fitted = pn.fit(frame, "y ~ x + law | firm + plant", **KEYS, weights="w")
    assert codes(fitted)[:2] == ["singletons", "absorbed_regressors"] and "freedom_bound" not in codes(fitted)

    kept = frame[fitted.residuals.notna()]
    root, places = np.sqrt(kept.w.to_numpy()), np.arange(len(kept))
    groups = [kept[name].factorize()[0] for name in ("firm", "plant")]
    marks = sparse.hstack([sparse.csr_matrix((root, (places, group))) for group in groups])
    x, y = (
        column - marks @ lsmr(marks, column, atol=1e-14, btol=1e-14, maxiter=5000)[0]
        for column in (root * kept.x.to_numpy(), root * kept.y.to_numpy())
    )
    e, table = y - x * (x @ y) / (x @ x), fitted.estimates("unit", small_sample=False)
    np.testing.assert_allclose(root * fitted.residuals.dropna(), e, atol=1e-7)
    assert table.se["x"] == pytest.approx(np.linalg.norm(np.bincount(kept.firm, x * e)) / (x @ x), rel=1e-8)
    sets = sparse.csgraph.connected_components(marks.T @ marks)[0]
    assert sets > 1 and fitted.estimates("classical").df == len(kept) - 1 - (marks.shape[1] - sets)
    assert 0.5 < fitted.estimates("time").bias["x"] < 1.5
    assert "freedom_bound" in codes(pn.fit(frame, "y ~ x | firm + plant + year", **KEYS))


@pytest.mark.parametrize("model", ["within", "twoways", "pooled", "time"])
@pytest.mark.parametrize("missing", [0, 0.15])
def test_shards_take_weights(model, missing):
    frame = literal.panel(missing=missing)
    frame = frame.assign(w=1e6 * frame.w.mask((frame.x > 2) & (missing > 0), 0))
    frame = frame.assign(law=1.0 * ((frame.firm == 3) & (frame.year > 2004)))
    job, merged = _dask._Job(["firm", "year", "y", "x", "law"], {"model": model}, weights="w"), None
    shards = [_dask._table(frame[frame.firm % 3 == part], job) for part in range(4)]
    while merged is None or not (block := _native.call("pn_shard_finish", _native.fitted(merged))[0]).size:
        merged = _dask._merge(*(_dask._summarise(shard, job, merged) for shard in shards))
    spread, local = pn.Fit(block), pn.fit(frame, "y ~ x + law", **KEYS, weights="w", model=model)
    assert spread.coefficients == pytest.approx(local.coefficients, rel=1e-9)
    assert codes(spread) == codes(local) and "weighted by w" in " ".join(repr(spread).split())
    for se in "classical", "unit", "twoway", "driscoll_kraay", "cosine", "auto":
        found, expected = spread.estimates(se), local.estimates(se)
        assert found.se == pytest.approx(expected.se, rel=1e-7, nan_ok=True)
        assert found.term_df == pytest.approx(expected.term_df, rel=1e-7, nan_ok=True)
    verdict = spread.diagnose(question="dependence").verdict
    assert verdict.dependence is None and "with weights" in verdict.reason


def test_dask_takes_weights_and_names_what_it_cannot(frame):
    import dask
    import dask.dataframe

    spread = dask.dataframe.from_pandas(frame.reset_index(drop=True), npartitions=2)
    with dask.config.set(scheduler="synchronous"):
        fitted = pn.fit(spread, "y ~ x | firm + year", **KEYS, weights="w")
    assert fitted.coefficients["x"] == pytest.approx(literal.solve(frame, ["x"], ["firm", "year"], "w").slopes[0])
    for text, options, words in [
        ("y ~ x | firm + industry^year", {}, "cannot absorb 'industry\\^year'"),
        ("y ~ x | firm | d ~ z", {}, "cannot use instruments for 'd'"),
        ("y ~ x", {"weights": frame.w}, "as a column's name"),
        ("y ~ x", {"weights": "w", "model": "heterogeneous"}, "cannot take weights"),
    ]:
        with pytest.raises(pn.PanelError, match=words):
            pn.fit(spread, text, **KEYS, **options)
