"""Shards against one machine, on Dask's synchronous scheduler. test_dask.py has the cluster."""

import pickle
from pathlib import Path

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import panelnative as pn
from helpers import codes, draw, fit
from panelnative import _dask, _native

MODELS = ["within", "twoways", "pooled", "time", "heterogeneous"]
FILTERED = ["combined", "cd_filtered", "lm_far", "max_filtered"]


@pytest.fixture(autouse=True)
def synchronous():
    with dask.config.set(scheduler="synchronous"):
        yield


def real_panel(seed, n, T, missing=0.0, root=0.6, volatile=False, factor=0.0):
    """Persistent errors of unequal size, a regressor that units share, and rows in no order."""
    rng = np.random.default_rng(seed)
    errors = rng.standard_t(6, (n, T)) * (np.exp(0.5 * rng.normal(size=T)) if volatile else 1)
    errors += factor * rng.normal(size=(n, 1)) * rng.normal(size=T)
    for t in range(1, T):
        errors[:, t] += root * errors[:, t - 1]
    frame = draw(seed, n, T)
    frame["x0"] += rng.normal(size=T)[frame.t]
    frame["y"] = frame.x0 + frame.x1 + (errors * rng.uniform(0.3, 3, (n, 1)) + rng.normal(size=(n, 1))).ravel()
    return frame.sample(frac=1 - missing, random_state=seed).reset_index(drop=True)


def cut(frame, parts):
    """Whole units in each, with an empty one too."""
    share = pd.factorize(frame.i)[0] % parts
    return [frame[share == k] for k in range(parts + 1)]


def one_pass(shards, merged, **settings):
    job = _dask._Job(list(shards[0].columns), settings)
    return _dask._merge(*(_dask._summarise(_dask._table(shard, job), job, merged) for shard in shards))


def sharded(shards, merged=None, **settings):
    """As docs/c.md has it, which is far quicker than Dask's shuffle."""
    while True:
        merged = one_pass(shards, merged, **settings)
        block = _native.call("pn_shard_finish", _native.fitted(merged))[0]
        if block.size:
            return pn.Fit(block)


def assert_same_estimates(spread, local, methods=None):
    usual = ["classical", "unit", "time", "twoway", "driscoll_kraay", "cosine", "auto"]
    for se in methods or (["mean_group", "auto"] if local.model == "heterogeneous" else usual):
        found, expected = spread.estimates(se), local.estimates(se)
        assert found.method == expected.method
        assert found.estimate == pytest.approx(expected.estimate, rel=1e-9, nan_ok=True)
        assert found.pvalue == pytest.approx(expected.pvalue, rel=1e-6, nan_ok=True)
        np.testing.assert_allclose(found.covariance, expected.covariance, 1e-9, 1e-16)
        assert methods or codes(found) == codes(expected)


def assert_same(spread, local):
    found, expected = (one.diagnose(FILTERED, verdict=True) for one in (spread, local))
    assert list(found) == list(expected) and found.skipped == expected.skipped
    for id in expected:
        assert found[id].statistic == pytest.approx(expected[id].statistic, rel=1e-9, abs=1e-9), id
        assert found[id].details == pytest.approx(expected[id].details, rel=1e-7, abs=1e-12), id
        assert codes(found[id]) == codes(expected[id]), id
    assert expected.verdict.text.startswith(found.verdict.text)
    assert (spread.n_rows, spread.n_periods, spread.balanced) == (local.n_rows, local.n_periods, local.balanced)
    assert_same_estimates(spread, local)


@pytest.mark.kernel
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    "design",
    [
        dict(n=60, T=20, root=0),
        dict(n=25, T=30, missing=0.1),
        dict(n=64, T=24, missing=0.15, volatile=True),
        dict(n=250, T=10, missing=0.2, factor=0.7),
        dict(n=40, T=16, root=0.9, volatile=True),
        dict(n=12, T=140, missing=0.05),
        dict(n=30, T=4, missing=0.3),
    ],
    ids=str,
)
def test_shards_give_one_machines_verdict_and_estimates(model, design):
    frame = real_panel(3, **design)
    assert_same(sharded(cut(frame, 4), model=model), fit(frame, model=model))


@pytest.mark.parametrize("model", ["within", "twoways"])
@pytest.mark.parametrize("name", ["grunfeld", "produc", "empluk", "crime_west"])
def test_shards_of_the_public_panels_give_one_machines_results(panels, name, model):
    frame = panels[name].rename(columns=dict(zip(panels[name], "it")))
    assert_same(sharded(cut(frame, 3), model=model), fit(frame, model=model))


@pytest.mark.parametrize("model", ["within", "twoways"])
@pytest.mark.parametrize("factor, kind", [(0, "few_pairs"), (0.8, "many_correlations")])
def test_shards_name_the_kind_of_dependence(model, factor, kind):
    frame = real_panel(5, 30, 60, factor=factor).sort_values(["i", "t"]).reset_index(drop=True)
    for first, second in [(3, 4), (10, 21), (7, 8)]:
        noise = (frame.y - frame.x0 - frame.x1)[frame.i == first].to_numpy()
        frame.loc[frame.i == second, "y"] += 9 * noise
    spread = sharded(cut(frame, 3), model=model)
    assert_same(spread, fit(frame, model=model))
    assert spread.diagnose().verdict.kind == kind


@pytest.mark.parametrize("model", ["within", "twoways"])
def test_with_samples_the_cut_changes_nothing_and_one_machine_is_close(model):
    frame = real_panel(2, 3000, 12, missing=0.15)
    few, many, local = sharded(cut(frame, 2), model=model), sharded(cut(frame, 7), model=model), fit(frame, model=model)
    assert few.test("combined").statistic == pytest.approx(many.test("combined").statistic, rel=1e-9)
    assert few.test("lm_far").statistic == pytest.approx(local.test("lm_far").statistic, abs=0.3)
    assert_same_estimates(few, local, ["classical", "unit", "twoway", "driscoll_kraay"])


def test_what_travels_does_not_grow_with_the_units():
    def traffic(n):
        shards, merged, sizes = cut(real_panel(1, n, 10, missing=0.1), 2), None, []
        while merged is None or not (block := _native.call("pn_shard_finish", _native.fitted(merged))[0]).size:
            merged = one_pass(shards, merged, model="twoways")
            sizes.append(merged.size)
        return max(sizes), block.size

    (small, small_fit), (large, large_fit) = traffic(2500), traffic(25_000)
    assert large < 1.05 * small and large_fit < 1.05 * small_fit < 20_000


@pytest.mark.parametrize(
    "periods",
    [
        [f"{day:02}/{month:02}/2020" for month in (1, 2) for day in (1, 3, 5, 7, 9, 11, 13)],
        [f"2001Q{k}" for k in (1, 2, 3, 4)] + [f"{year}Q{k}" for year in (2003, 2004, 2005) for k in (1, 2, 3, 4)][:10],
        list(pd.date_range("2001-01-31", periods=14, freq="28D")),
        [k / 2 for k in range(14)],
        pd.Categorical(list("nmlkjihgfedcba"), list("nmlkzjihgfedcba"), ordered=True),
        list("abcdefghijklmn"),
    ],
    ids=lambda periods: str(periods[0]),
)
def test_periods_are_read_from_all_shards_together(periods):
    frame = real_panel(4, 40, 14)
    frame = frame[np.where(frame.i < 10, frame.t % 2 == 0, np.where(frame.i < 20, frame.t < 6, frame.t > 1))]
    frame = frame.assign(t=pd.Series(periods).take(frame.t).array)
    assert_same(sharded([frame[frame.i < 10], frame[frame.i.between(10, 19)], frame[frame.i >= 20]]), fit(frame))


def test_units_and_periods_that_drop_out_and_disconnected_panels():
    frame = real_panel(6, 40, 24)
    frame = frame[(frame.i < 20) == (frame.t < 12)]
    frame.loc[frame.i == 7, "y"] = np.nan
    frame = pd.concat([frame, pd.DataFrame([[99, 30, 1.0, 2.0, 3.0]], columns=frame.columns)])
    for model in "within", "twoways":
        assert_same(sharded(cut(frame, 5), model=model), fit(frame, model=model))


def test_misaligned_dates_withhold_the_verdict_on_shards_too():
    frame = real_panel(1, 60, 10).assign(t=lambda f: 3 * f.t + f.i % 3)
    spread = sharded(cut(frame, 3))
    assert "misaligned_periods" in codes(spread) and spread.diagnose().verdict.dependence is None


def test_a_dask_frame_with_gaps_gets_a_verdict_a_next_step_and_a_stored_fit():
    frame = real_panel(1, 50, 20, missing=0.1).assign(
        i=lambda f: "u" + f.i.astype(str), y=lambda f: f.y + 3 * np.sin(f.t)
    )
    spread = pickle.loads(pickle.dumps(fit(dd.from_pandas(frame, npartitions=3))))
    assert_same(spread, fit(frame))
    report = spread.diagnose()
    assert report.verdict.dependence and "fit the twoways model" in report.next_step.text
    assert "needs the panel's rows" in report.skipped["cd"]


@pytest.mark.parametrize(
    "split", [lambda f: [f[f.t < 5], f[f.t >= 5]], lambda f: [f[:2004], f[2004:]]], ids=["by period", "by row"]
)
def test_a_unit_in_two_shards_is_refused(split):
    with pytest.raises(pn.PanelError, match="has rows in two shards"):
        sharded(split(draw(1, 500, 10)))


def test_a_pass_that_misses_a_shard_or_changes_its_rows_is_refused():
    shards = cut(real_panel(1, 30, 10, missing=0.1), 3)
    first = one_pass(shards, None)
    second = one_pass(shards, first)
    with pytest.raises(pn.PanelError, match="a shard is missing"):
        one_pass(shards, one_pass(shards[1:], second))
    with pytest.raises(pn.PanelError, match="only within one pass"):
        _dask._merge(second, one_pass(shards, second))
    with pytest.raises(pn.PanelError, match="not those of the first pass"):
        one_pass([shard.assign(t=shard.t + 1) for shard in shards], first)


@pytest.mark.parametrize("model", ["within", "pooled", "heterogeneous"])
def test_summaries_stored_by_the_first_release_open_and_go_on(model):
    stored = pickle.loads(Path(__file__).with_name("format_1_shards.pickle").read_bytes())
    frame, old = pd.DataFrame(stored["rows"]), stored[model]
    first, second = (np.frombuffer(old[name], np.uint8).copy() for name in ("first", "second"))
    for id, statistic in old["statistics"].items():
        assert pn.Fit(second).test(id).statistic == pytest.approx(statistic, rel=1e-12)
    assert pn.Fit(second).diagnose().verdict.test in (None, "combined")
    for merged in first, second:
        assert_same(sharded(cut(frame, 2), merged, model=model), fit(frame, model=model))


@pytest.mark.parametrize("n, missing", [(40, 0), (700, 0.15)])
def test_auto_is_that_of_one_machine_with_a_lone_treated_unit_a_shared_law_and_a_factor(n, missing):
    frame = real_panel(3, n, 8, missing, factor=1.0).assign(
        lone=lambda f: (f.i == 7) * (f.t > 3) * 1.0, law=lambda f: (f.t > 1 + f.i % 5) * 1.0
    )
    ours, theirs = sharded(cut(frame, 3), model="twoways").estimates(), fit(frame, model="twoways").estimates()
    pd.testing.assert_frame_equal(ours.to_frame(), theirs.to_frame(), rtol=1e-8)
    assert {"borrowed_variance", "shared_regressor"} <= set(codes(ours)) and ours.reason == theirs.reason
    with pytest.raises(pn.PanelError, match="cr2 need the panel's rows"):
        sharded(cut(frame, 2)).estimates("cr2")
