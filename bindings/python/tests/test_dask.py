"""On a real cluster of separate processes, on loopback."""

import contextlib
import os
import subprocess
import sys

import dask
import dask.dataframe as dd
import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import panelnative as pn
from helpers import codes, draw, fit

TESTS = ["cd", "lm", "lm_scaled", "lm_bc", "lm_e", "rlm", "pet", "john", "ju"]


@contextlib.contextmanager
def cluster_of(workers, folder):
    """Plain worker processes, which nothing restarts.

    Fifteen seconds after a worker dies, LocalCluster closes its nanny if no replacement is registered at that moment
    (distributed.deploy.lost-worker-timeout). On a busy machine, a test that waits for the restart then waits for ever.
    """
    # By default Dask spends 30 s on each attempt to reach a worker that has died.
    environment = {**os.environ, "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "3s"}
    local = dict(host="127.0.0.1", dashboard_address=None, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"})
    with LocalCluster(n_workers=0, **local) as cluster, Client(cluster) as client:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += "--no-nanny --no-dashboard --nthreads 1 --host 127.0.0.1 --dashboard-address 127.0.0.1:0".split()
        processes = [subprocess.Popen([*command, "--local-directory", folder], env=environment) for _ in range(workers)]
        try:
            client.wait_for_workers(workers, timeout=120)
            yield client
        finally:
            for process in processes:
                process.kill()
                process.wait()


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with cluster_of(2, str(tmp_path_factory.mktemp("dask"))) as client:
        yield client


@pytest.fixture
def frame():
    """Shuffled, so that every unit's rows lie in several partitions."""
    rows = draw(1, 300, 12).assign(i=lambda f: "u" + f.i.astype(str), x1=lambda f: f.x1 + 1e6)
    return rows.sample(frac=1, random_state=0).reset_index(drop=True)


def causes(result):
    """Shards cannot run the test of heteroskedasticity, which on one machine may soften that warning."""
    return [code.replace("uneven_residuals", "heteroskedasticity") for code in codes(result)]


def assert_same(spread, local):
    found, expected = spread.diagnose(TESTS), local.diagnose(TESTS)
    assert [found[id].statistic for id in TESTS] == pytest.approx([expected[id].statistic for id in TESTS], rel=1e-9)
    assert [causes(found[id]) for id in TESTS] == [causes(expected[id]) for id in TESTS]
    assert local.model == "heterogeneous" or spread.coefficients == pytest.approx(local.coefficients, rel=1e-9)


@pytest.mark.parametrize("model", ["within", "pooled", "heterogeneous"])
def test_a_dask_frame_gives_the_single_machine_results(client, frame, model):
    frame.loc[frame.i == "u7", ["y", "x0", "x1"]] = [1.0, 2.0, 1e6]
    frame.loc[frame.i == "u8", "y"] = np.nan
    spread = fit(dd.from_pandas(frame, npartitions=11), model=model)
    assert_same(spread, fit(frame, model=model))


def test_a_dask_fit_does_not_grow_with_the_units(client):
    few, many = (len(fit(dd.from_pandas(draw(1, units, 12), npartitions=2))._block) for units in (600, 6000))
    assert many < 1.1 * few < 600 * 12 * 8


def test_empty_shards_and_an_index_of_units(client, frame):
    few = frame[frame.i.isin(["u1", "u2", "u3"])]
    assert_same(fit(dd.from_pandas(few, npartitions=9)), fit(few))
    indexed = dd.from_pandas(frame.set_index("i").sort_index(), npartitions=4)
    assert_same(pn.fit(indexed, "y ~ x0 + x1", unit="i", time="t"), fit(frame))


@pytest.mark.parametrize("run", range(int(os.environ.get("PANELNATIVE_KILL_RUNS", 1))))
def test_workers_killed_midway_change_nothing(frame, tmp_path, run):
    class KillOnce(WorkerPlugin):
        """Kills the first worker to finish so many of these tasks, and so loses its results and its shards."""

        def __init__(self, task, count):
            self.task, self.left = task, count

        def transition(self, key, start, finish, **details):
            if (start, finish) == ("executing", "memory") and str(key).lstrip("_").startswith(self.task):
                self.left -= 1
                with contextlib.suppress(FileExistsError):
                    if self.left == 0:
                        os.mkdir(tmp_path / self.task)
                        psutil.Process().kill()

    # Each run kills in a different pass.
    killers = {"fit": KillOnce("summarise", 1 + (run + 4) % 10), "simulation": KillOnce("draw", 1)}
    frame = frame[frame.i < "u3"].iloc[200:]
    with cluster_of(3, tmp_path) as client:
        client.run(lambda dask_worker: dask_worker.plugins.update(killers))
        spread, local = fit(dd.from_pandas(frame, npartitions=6), model="twoways"), fit(frame, model="twoways")
        np.testing.assert_allclose(spread.estimates("twoway").covariance, local.estimates("twoway").covariance, 1e-9)
        assert spread.test("lm_far").statistic == pytest.approx(local.test("lm_far").statistic, rel=1e-9)
        settings = dict(n=20, T=20, h=2, tests=["pet", "cd_w"], reps=203, seed=4)
        spread, local = pn.simulate("li_yao", client=client, **settings), pn.simulate("li_yao", **settings)
        assert spread == local and (spread.statistics["cd_w"] == local.statistics["cd_w"]).all()
        assert (tmp_path / "summarise").exists() and (tmp_path / "draw").exists() and len(client.nthreads()) == 1


def test_power_spreads_too(client, frame):
    assert fit(frame).power(["cd"], reps=9, client=client) == fit(frame).power(["cd"], reps=9)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda d: fit(d[(d.i != "u3") | (d.t != 4)]).test("cd"), "needs the panel's rows"),
        (lambda d: fit(dd.concat([d, d[d.i == "u3"]])), "two rows"),
        (lambda d: fit(d, model="cce"), "static models within, twoways"),
        (lambda d: pn.fit(d, "y ~ nope", unit="i", time="t"), "Unknown column"),
        (lambda d: pn.fit(d, "y ~ center(x0)", unit="i", time="t"), "sum of columns"),
        (lambda d: fit(d.assign(x0=d.t).categorize("x0")), "'x0' is categorical"),
        (lambda d: pn.fit(d.assign(g=d.t.astype("category")), "y ~ g", unit="i", time="t"), "'g' is categorical"),
        (lambda d: pn.fit(d, "y - x0 ~ x1", unit="i", time="t"), "sum of columns"),
        (lambda d: fit(d).test("lm_split"), "needs the panel's rows"),
        (lambda d: fit(d).residuals, "needs the panel's rows"),
    ],
)
def test_what_shards_cannot_do_is_explained(frame, call, message):
    # While the module's cluster is up, Dask would choose a shuffle that needs its workers.
    here = {"scheduler": "synchronous", "dataframe.shuffle.method": "tasks"}
    with dask.config.set(here), pytest.raises(pn.PanelError, match=message):
        call(dd.from_pandas(frame, npartitions=3))
