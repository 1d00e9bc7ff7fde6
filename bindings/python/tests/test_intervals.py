"""Each covariance's bias and degrees of freedom, cr2, clusters and auto, against their formulas."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import literal_intervals as literal
import panelnative as pn
from helpers import codes, draw, wide

pytestmark = pytest.mark.kernel

EFFECTS = {"within": ["i"], "twoways": ["i", "t"], "time": ["t"], "pooled": []}
every_model = pytest.mark.parametrize("model", EFFECTS)
with_and_without_gaps = pytest.mark.parametrize("missing", [0, 0.15])


def panel(seed, n=24, T=9, missing=0.0, factor=0.0):
    """With states that hold units, eras that hold periods, and industries that units move between."""
    frame = draw(seed, n, T, missing=missing, factor=factor)
    return frame.assign(state=frame.i // 4, era=frame.t // 3, industry=(frame.i + frame.t // 4) % 5)


def fit(frame, model="twoways", formula="y ~ x0 + x1", groups=("state", "era", "industry")):
    return pn.fit(frame, formula, unit="i", time="t", model=model, groups=list(groups))


def values(mapping):
    return np.array(list(mapping.values()))


def shock(frame, seed, by, root=0.5):
    rng = np.random.default_rng(seed)
    series = rng.normal(size=(frame[by].max() + 1, frame.t.max() + 1))
    for t in range(1, series.shape[1]):
        series[:, t] += root * series[:, t - 1]
    return series[frame[by], frame.t]


@every_model
@with_and_without_gaps
def test_the_named_kinds_know_their_bias_and_freedom(model, missing):
    frame = panel(1, missing=missing)
    fitted, slow = fit(frame, model), literal.Regression(frame, ["x0", "x1"], EFFECTS[model])
    bartlett = (1 - abs(np.arange(9)[:, None] - np.arange(9)) / 3).clip(0)
    kinds = [
        (dict(se="unit"), lambda k: slow.reach(slow.clustered("i", k), k)),
        (dict(se="time"), lambda k: slow.reach(slow.clustered("t", k), k)),
        (dict(se="driscoll_kraay", lags=2), lambda k: slow.reach(slow.clustered("t", k), k, bartlett)),
        (dict(se="cosine", cosines=3), lambda k: slow.reach(slow.cosines(k, 3), k)),
        *[
            (dict(se="cluster", cluster=name), lambda k, name=name: slow.reach(slow.clustered(name, k), k))
            for name in ("state", "era", "industry")
        ],
    ]
    for options, reach in kinds:
        table = fitted.estimates(small_sample=False, **options)
        found = np.column_stack([values(table.bias), values(table.effective_df)])
        np.testing.assert_allclose(found, [reach(k) for k in range(len(found))], 1e-8, err_msg=str(options))


@every_model
@with_and_without_gaps
@pytest.mark.parametrize("name", ["i", "t", "state", "industry"])
def test_cr2_against_its_formula(model, missing, name):
    frame = panel(2, missing=missing).assign(x1=lambda f: (f.i == 0) * (f.t > 4) * 1.0)
    table = fit(frame, model).estimates("cr2", cluster=name)
    slow = literal.Regression(frame, ["x0", "x1"], EFFECTS[model])
    for k, term in enumerate(table.se):
        probes = slow.cr2(name, k)
        assert table.bias[term] == pytest.approx(slow.reach(probes, k)[0], 1e-7)
        assert table.se[term] == pytest.approx(np.linalg.norm(probes @ slow.e), 1e-7)
        assert table.term_df[term] == pytest.approx(slow.reach(probes, k)[1], 1e-7)


def test_cr2_by_its_series_among_many_clusters():
    frame = panel(3, n=300, T=3, missing=0.1)
    frame = frame[frame.groupby("i").t.transform("size") > 1]
    table, slow = fit(frame).estimates("cr2"), literal.Regression(frame, ["x0", "x1"], ["i", "t"])
    assert table.se["x1"] == pytest.approx(np.linalg.norm(slow.cr2("i", 1) @ slow.e), 1e-10)
    assert table.term_df["x1"] == pytest.approx(slow.reach(slow.cr2("i", 1), 1)[1], 1e-9)


def clustered_part(table, term):
    fields = next(one for one in json.loads(table.to_json())["estimates"]["terms"] if one["name"] == term)
    return fields["clustered"] or fields


@every_model
@with_and_without_gaps
def test_auto_scales_each_cluster_and_takes_the_widest_level(model, missing):
    frame = panel(4, missing=missing)
    fitted, slow = fit(frame, model), literal.Regression(frame, ["x0", "x1"], EFFECTS[model])

    def interval(name, k):
        probes = slow.corrected(name, k)
        se, df = np.linalg.norm(probes @ slow.e), slow.reach(probes, k)[1]
        return se * stats.t.isf(0.025, df), se, df

    for name in "i", "state", "industry":
        table = fitted.estimates(cluster=name)
        for k, term in enumerate(table.se):
            own, by_unit, found = interval(name, k), interval("i", k), clustered_part(table, term)
            expected = (max(own[1], by_unit[1]), by_unit[2]) if by_unit > own else own[1:]
            assert (found["se"], found["df"]) == pytest.approx(expected, 1e-8)


def test_among_many_clusters_only_the_carriers_are_corrected_and_little_is_lost():
    frame = panel(5, n=700, T=3).assign(x1=lambda f: (f.i < 3) * (f.t == 2) * 1.0)
    fitted, slow = fit(frame, groups=[]), literal.Regression(frame, ["x0", "x1"], ["i", "t"])
    for k, term in enumerate(["x0", "x1"]):
        found, probes = clustered_part(fitted.estimates(), term), slow.corrected("i", k)
        assert found["se"] == pytest.approx(np.linalg.norm(probes @ slow.e), 1e-3)
        assert found["df"] == pytest.approx(slow.reach(probes, k)[1], 1e-2)
    assert fitted.estimates().effective_clusters["x1"] == pytest.approx(3, 0.02)


@with_and_without_gaps
def test_one_treated_unit_borrows_its_variance(missing):
    frame = panel(6, missing=missing).assign(x1=lambda f: (f.i == 0) * (f.t > 4) * 1.0)
    fitted = fit(frame, groups=[])
    table, slow = fitted.estimates(), literal.Regression(frame, ["x0", "x1"], ["i", "t"])
    found = clustered_part(table, "x1")
    assert (found["se"] ** 2, found["df"]) == pytest.approx(slow.borrowed(1), 1e-8)
    assert {"borrowed_variance", "few_clusters"} <= set(codes(table)) and "'x1' (1.2)" in str(table.warnings)
    assert "far_off" in codes(fitted.estimates("unit")) and "far_off" in codes(fitted.estimates("cr2"))


def test_a_term_that_every_cluster_has_for_itself_borrows_nothing():
    frame = panel(7, n=8)
    table = fit(frame, "pooled", "y ~ x0 + C(i)", groups=[]).estimates()
    assert "borrowed_variance" not in codes(table) and "zero_variance" in codes(table)
    assert np.isnan(table.se["C(i)[T.3]"]) and table.se["x0"] > 0


def factor_panel(seed, missing=0.0, strength=1.0):
    frame = panel(seed, n=60, T=20, missing=missing)
    loadings, whole = np.random.default_rng(seed).normal(1, 1, 60)[frame.i] * strength, frame.assign(all=0)
    frame["x0"] += loadings * shock(whole, seed + 1, "all")
    frame["y"] += loadings * (shock(whole, seed + 1, "all") + shock(whole, seed + 2, "all"))
    return frame


@pytest.mark.parametrize("model", ["twoways", "pooled"])
@with_and_without_gaps
def test_dependence_and_the_cosines_that_follow(model, missing):
    frame = factor_panel(8, missing)
    table = fit(frame, model, "y ~ x0", groups=[]).estimates()
    slow, k = literal.Regression(frame, ["x0"], EFFECTS[model]), -1
    products = slow.dependence_products(k)
    np.fill_diagonal(products, 0)
    variance = (products**2).sum() / 2
    z, skewness = products.sum() / 2 / np.sqrt(variance), (products @ products * products).sum() / variance**1.5
    p = stats.norm.sf(6 / skewness * (np.cbrt(1 + skewness * z / 2) - 1) + skewness / 6)
    warning = fit(frame, model, "y ~ x0", groups=[]).estimates("unit").warnings[-1]
    assert float(re.search(r"p = ([^)]+)", warning)[1]) == pytest.approx(p, 0.05) and warning.code == "dependent_scores"

    share, df = slow.reach(slow.cosines(k, 2), k)
    half = np.linalg.norm(slow.cosines(k, 2) @ slow.e) / np.sqrt(share) * stats.t.isf(0.025, df)
    both = table.candidates["x0"]
    assert np.diff(both["cosine"])[0] / 2 == pytest.approx(half, 1e-8)
    assert table.interval["x0"] == max(both.values(), key=np.diff) and "Equal-weighted cosine" in str(table)


@pytest.mark.parametrize("seed", range(12))
def test_auto_is_never_narrower_than_clustering_and_never_says_that_it_holds(seed):
    frame = factor_panel(seed, 0.1 * (seed % 2), strength=seed / 12)
    fitted = fit(frame, list(EFFECTS)[seed % 4], groups=["state"])
    table = fitted.estimates()
    slow = literal.Regression(frame, ["x0", "x1"], EFFECTS[fitted.model])
    for k, (low, high) in enumerate(table.interval.values()):
        probes = slow.corrected("i", k)
        clustered = np.linalg.norm(probes @ slow.e) * stats.t.isf(0.025, slow.reach(probes, k)[1])
        assert (high - low) / 2 >= clustered * (1 - 1e-8)
    assert "assumes" in table.reason and "hold" not in str(table) + fitted.diagnose().next_step.text
    assert table.df == min(table.term_df.values()) and np.linalg.eigvalsh(table.covariance)[0] > 0
    assert list(table.to_frame().df) == list(table.term_df.values())


@pytest.mark.parametrize("model", ["twoways", "within"])
@with_and_without_gaps
def test_the_test_of_the_level_against_its_formula(model, missing):
    frame = panel(9, n=40, missing=missing)
    frame["y"] += 0.3 * shock(frame, 1, "state")
    details = fit(frame, model, "y ~ x0", ["state"]).test("cluster_level").details
    slow = literal.Regression(frame, ["x0"], EFFECTS[model])
    residuals = literal.Regression(frame, ["x0"], ["i", "t"]).e
    scores, state = slow.clustered("i", 0) @ residuals, np.arange(40) // 4
    errors = stats.norm.sf(literal.level_errors(wide(frame, residuals), state))
    assert details["errors_pvalue state"] == pytest.approx(errors, 1e-7)
    assert details["scores_pvalue state"] == pytest.approx(stats.norm.sf(literal.level_scores(scores, state)), 1e-7)


@pytest.mark.parametrize(
    "shocks, chosen",
    [([], ["i"]), (["state"], ["state"]), (["state", "region"], ["region"]), (["state", "trade"], ["state", "trade"])],
)
def test_auto_follows_the_diagnosis(shocks, chosen):
    frame = panel(10, n=240, T=12).assign(region=lambda f: f.i // 24, trade=lambda f: f.i % 7)
    frame["y"] += sum(shock(frame, k, name) for k, name in enumerate(shocks))
    fitted = fit(frame, groups=["state", "region", "trade"])
    report = fitted.diagnose()
    assert sorted(fitted.estimates().cluster) == chosen and report.answers["clustering"].found == bool(shocks)
    assert all(name in report.answers["clustering"].answer for name in shocks[-1:])
    assert ("dependent_groups" in codes(fitted.estimates("unit"))) == bool(shocks)


def test_a_shared_regressor_prompts_the_question():
    frame = panel(11, n=60, missing=0.15).assign(law=lambda f: (f.t > 2 + f.state % 8) * 1.0)
    asked = fit(frame, formula="y ~ x0 + law", groups=[])
    assert "'law'" in asked.diagnose().answers["clustering"].text and "shared_regressor" in codes(asked.estimates())
    for quiet in fit(frame, groups=[]), fit(frame.assign(law=frame.law * (frame.i < 5)), formula="y ~ law", groups=[]):
        assert "clustering" not in quiet.diagnose().answers and "shared_regressor" not in codes(quiet.estimates())
    assert "shared_regressor" not in codes(fit(frame, formula="y ~ law", groups=["state"]).estimates())


@pytest.mark.parametrize("se", ["driscoll_kraay", "time", "cosine"])
def test_period_totals_see_nothing_of_an_event_dummy(se):
    frame = panel(12, n=60, T=10)
    frame = frame.assign(**{f"e{t}": (frame.i < 30) * (frame.t == t) * 1.0 for t in range(1, 10)})
    table = fit(frame, formula="y ~ x0 + " + " + ".join(f"e{t}" for t in range(1, 10)), groups=[]).estimates(se)
    assert [term for term, error in table.se.items() if not np.isnan(error)] == ["x0"]
    assert "gives no variance for 'e1'" in str(table.warnings)


@pytest.mark.parametrize("model", ["within", "twoways"])
@pytest.mark.parametrize("se", ["auto", "classical", "unit", "time", "twoway", "cosine", "cr2", "cluster"])
def test_units_with_one_row_do_not_count(model, se):
    frame = panel(13, n=200)
    frame = frame[(frame.i < 12) | (frame.t == 0)]
    options = {"cluster": "state"} if se == "cluster" else {}
    fits = (fit(rows, model, groups=options.values()) for rows in (frame, frame[frame.i < 12]))
    every, real = (fitted.estimates(se, **options) for fitted in fits)
    pd.testing.assert_frame_equal(every.to_frame(), real.to_frame(), rtol=1e-8)
    assert re.search(r"Observations +108\n", str(pn.compare([every])))


def test_each_mean_group_term_has_its_own_freedom():
    frame = panel(14, n=30, T=20).assign(x1=lambda f: (f.i < 2) * (f.t > 10) * 1.0)
    table = fit(frame, "heterogeneous", groups=[]).estimates()
    assert table.term_df == {"Intercept": 29, "x0": 29, "x1": 1} and table.df == 1
    assert table.pvalue["x0"] == pytest.approx(2 * stats.t.sf(abs(table.t["x0"]), 29))


@pytest.mark.parametrize(
    "options, message",
    [
        (dict(se="cluster", cluster="county"), "no column 'county'.*option groups"),
        (dict(se="unit", cluster="state"), "only when se is auto, cluster or cr2"),
        (dict(cluster=["state", "era", "i"]), "one column or two"),
        (dict(cluster=["state", "state"]), "one column or two"),
        (dict(se="cr2", cluster=["state", "t"]), "cluster by one column"),
        (dict(cluster="world"), "at least 2 clusters"),
    ],
)
def test_errors_name_the_cause(options, message):
    with pytest.raises(pn.PanelError, match=message):
        fit(panel(15).assign(world=1), groups=["state", "era", "world"]).estimates(**options)


def test_cosines_never_stand_alone_without_unit_effects_nor_under_clustering_by_unit():
    frame = panel(17, n=40, T=20).assign(state=lambda f: f.i // 20)
    assert np.isnan(fit(frame, "pooled", "y ~ x0 + state", ["state"]).estimates(cluster="state").se["state"])
    two_states = fit(frame.assign(x1=frame.state * (frame.t > 9.0)), groups=["state"])
    assert two_states.estimates(cluster="state").se["x1"] >= two_states.estimates(cluster="i").se["x1"]


@pytest.mark.parametrize("small_sample", [True, False])
def test_two_ways_do_not_depend_on_their_order(small_sample):
    frame = panel(18, n=60)
    frame = frame.assign(**{f"e{t}": (frame.i < 28) * (frame.t == t) * 1.0 for t in range(1, 9)})
    fitted = fit(frame, formula="y ~ x0 + " + " + ".join(f"e{t}" for t in range(1, 9)))
    first, second = (fitted.estimates(cluster=by, small_sample=small_sample) for by in (["t", "state"], ["state", "t"]))
    assert first.se == second.se and (not small_sample or first.term_df["e3"] > 5)


def test_a_table_that_was_not_corrected_keeps_its_bias():
    frame = factor_panel(8).assign(x1=lambda f: (f.i == 0) * (f.t > 9) * 1.0)
    table = fit(frame, groups=[]).estimates(small_sample=False)
    assert "x0" in table.candidates and table.bias["x1"] < 0.1 and "far_off" in codes(table)


def test_pooled_cce_knows_how_few_units_carry_a_law():
    frame = panel(19, n=30, T=30).assign(x1=lambda f: (f.i < 3) * (f.t > 10 + 3 * f.i) * 1.0)
    fitted = fit(frame, "cce_pooled", groups=[])
    assert fitted.estimates().term_df["x1"] < 3 and "far_off" in codes(fitted.estimates("mean_group"))


def test_slopes_that_groups_share_are_clustered_by_them():
    frame = panel(20, n=80, T=15).assign(state=lambda f: (f.i**0.5).astype(int))
    frame["y"] += np.random.default_rng(1).normal(size=9)[frame.state] * frame.x0
    fitted = fit(frame, "heterogeneous", groups=["state"])
    table, slopes = fitted.estimates(), frame.groupby("i").first().assign(y=fitted.coefficients["x0"])
    slow = literal.Regression(slopes, [], [])
    assert table.cluster == ["state"] and "dependent_groups" in codes(fitted.estimates("mean_group"))
    assert table.se["x0"] == pytest.approx(np.linalg.norm(slow.cr2("state", 0) @ slow.e), 1e-9)
    assert table.term_df["x0"] == pytest.approx(slow.reach(slow.cr2("state", 0), 0)[1], 1e-9)


def test_a_group_of_periods_is_no_level_to_test():
    answer = fit(panel(21, missing=0.3), groups=["era"]).diagnose().answers["clustering"]
    assert answer.found is None and "'era' cannot be tested" in answer.text


@with_and_without_gaps
def test_an_effect_that_grows_is_no_common_shock_but_one_before_the_treatment_is(missing):
    frame = panel(22, n=100, T=16, missing=missing).assign(x1=lambda f: (f.i < 50) * (f.t > 9) * 1.0)
    growing = fit(frame.assign(y=frame.y + frame.x1 * (frame.t - 9)), groups=[]).estimates()
    assert "x1" not in growing.candidates and growing.pvalue["x1"] < 1e-6
    shocked = frame.assign(y=frame.y + 2 * shock(frame.assign(arm=(frame.i < 50) * 1), 1, "arm"))
    assert "x1" in fit(shocked, groups=[]).estimates().candidates


def test_an_event_study_says_what_it_cannot_test():
    frame = factor_panel(8)
    frame = frame.assign(**{f"e{t}": (frame.i < 30) * (frame.t == t) * 1.0 for t in range(1, 20)})
    table = fit(frame, formula="y ~ " + " + ".join(f"e{t}" for t in range(1, 20)), groups=[]).estimates()
    assert "untested_dependence" in codes(table) and "no sign" not in table.reason


def test_a_weak_test_leaves_the_level_at_which_the_law_was_set():
    frame = panel(23, n=120, T=2).assign(state=lambda f: f.i // 20, x1=lambda f: (f.i < 60) * f.t * 1.0)
    fitted = fit(frame, groups=["state"])
    answer = fitted.diagnose().answers["clustering"]
    assert fitted.estimates().cluster == ["state"] and answer.found is None
    assert "'state' sets the value of 'x1'" in answer.text
    assert fit(frame, formula="y ~ x0", groups=["state"]).estimates().cluster == ["i"]
    assert np.isnan(fit(frame.assign(state=frame.i // 60), groups=["state"]).estimates().se["x1"])


def test_a_combination_of_columns_is_a_cluster():
    frame = panel(16, missing=0.1).assign(both=lambda f: 100 * f.state + f.t)
    fitted = fit(frame, groups=["state", "both"])
    combined, given = (fitted.estimates("cluster", cluster=name) for name in ("state^t", "both"))
    assert combined.se == pytest.approx(given.se, 1e-12) and combined.cluster == ["state^t"]
    assert fitted.estimates("cluster", cluster=["i", "t"]).se == fitted.estimates("twoway").se
