"""On a real cluster of separate processes, on loopback."""

import os
import signal
from pathlib import Path

import dask
import dask.dataframe as dd
import numpy as np
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import panelnative as pn
from helpers import codes, draw, fit

TESTS = ["cd", "lm", "lm_scaled", "lm_bc", "lm_e", "rlm", "pet", "john", "ju"]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("dask")),
    ) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def frame():
    """Shuffled, so that every unit's rows lie in several partitions."""
    rows = draw(1, 300, 12).assign(i=lambda f: "u" + f.i.astype(str), x1=lambda f: f.x1 + 1e6)
    return rows.sample(frac=1, random_state=0).reset_index(drop=True)


def assert_same(spread, local):
    found, expected = spread.diagnose(TESTS), local.diagnose(TESTS)
    assert [found[id].statistic for id in TESTS] == pytest.approx([expected[id].statistic for id in TESTS], rel=1e-9)
    assert [codes(found[id]) for id in TESTS] == [codes(expected[id]) for id in TESTS]
    assert local.model == "heterogeneous" or spread.coefficients == pytest.approx(local.coefficients, rel=1e-9)


@pytest.mark.parametrize("model", ["within", "pooled", "heterogeneous"])
def test_a_dask_frame_gives_the_single_machine_results(client, frame, model):
    frame.loc[frame.i == "u7", ["y", "x0", "x1"]] = [1.0, 2.0, 1e6]
    frame.loc[frame.i == "u8", "y"] = np.nan
    spread = fit(dd.from_pandas(frame, npartitions=11), model=model)
    assert_same(spread, fit(frame, model=model))
    assert len(spread._block) < frame.memory_usage().sum() / 10


def test_empty_shards_and_an_index_of_units(client, frame):
    few = frame[frame.i.isin(["u1", "u2", "u3"])]
    assert_same(fit(dd.from_pandas(few, npartitions=9)), fit(few))
    indexed = dd.from_pandas(frame.set_index("i").sort_index(), npartitions=4)
    assert_same(pn.fit(indexed, "y ~ x0 + x1", unit="i", time="t"), fit(frame))


class KillOnce(WorkerPlugin):
    """Kills the first worker that finishes one of the library's tasks, and so loses its results."""

    def __init__(self, marker, prefix):
        self.marker, self.prefix = str(marker), prefix

    def transition(self, key, start, finish, **details):
        if finish == "memory" and str(key).lstrip("_").startswith(self.prefix):
            try:
                os.close(os.open(self.marker, os.O_CREAT | os.O_EXCL))
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


def arm(client, marker, prefix):
    import cloudpickle
    import sys

    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    client.wait_for_workers(2)
    plugin = cloudpickle.dumps(KillOnce(marker, prefix))
    client.run(lambda dask_worker: dask_worker.plugins.update(killer=__import__("pickle").loads(plugin)))


def test_a_worker_killed_midway_changes_nothing(client, frame, tmp_path):
    arm(client, tmp_path / "fit", "summarise")
    assert_same(fit(dd.from_pandas(frame, npartitions=8)), fit(frame))
    arm(client, tmp_path / "draws", "draw")
    settings = dict(n=20, T=20, h=2, tests=["pet", "cd_w"], reps=203, seed=4)
    spread, local = pn.simulate("li_yao", client=client, **settings), pn.simulate("li_yao", **settings)
    assert spread == local and (spread.statistics["cd_w"] == local.statistics["cd_w"]).all()
    assert Path(tmp_path / "fit").exists() and Path(tmp_path / "draws").exists()


def test_power_spreads_too(client, frame):
    assert fit(frame).power(["cd"], reps=9, client=client) == fit(frame).power(["cd"], reps=9)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda d: fit(d[(d.i != "u3") | (d.t != 4)]), "balanced panel.*'u3'"),
        (lambda d: fit(dd.concat([d, d[d.i == "u3"]])), "two rows"),
        (lambda d: fit(d, model="twoways"), "within, pooled and heterogeneous"),
        (lambda d: pn.fit(d, "y ~ nope", unit="i", time="t"), "Unknown column"),
        (lambda d: pn.fit(d, "y ~ center(x0)", unit="i", time="t"), "sum of columns"),
        (lambda d: fit(d).test("lm_split"), "needs the panel's rows"),
        (lambda d: fit(d).residuals, "needs the panel's rows"),
    ],
)
def test_what_shards_cannot_do_is_explained(frame, call, message):
    with dask.config.set(scheduler="synchronous"), pytest.raises(pn.PanelError, match=message):
        call(dd.from_pandas(frame, npartitions=3))
