"""The library never harms the process it lives in."""

import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import panelnative as pn
from helpers import draw, fit, run_python
from systems import limit_addresses, needs_address_limit, needs_fork, needs_signals

SETUP = """
        import os, sys, threading, numpy as np, panelnative as pn
        matrix = np.random.default_rng(1).normal(size=(4000, 30))
        def work(_=None):
            return pn.from_residuals(matrix).test("lm_split").statistic
"""


@needs_fork
def test_200_forks_while_another_thread_is_in_the_library():
    run_python(
        SETUP
        + """
        expected = work()
        def keep_busy(started, stop):
            while not stop.is_set():
                work()
                started.set()
        def fork(with_threads):
            child = os.fork()
            if child == 0:
                found = [work()]
                if with_threads:
                    pn.set_threads(2)
                    helper = threading.Thread(target=lambda: found.extend(work() for _ in range(20)))
                    helper.start()
                    helper.join()
                os._exit(int(set(found) != {expected}))
            return child

        # The other thread matters only at the forks, so it rests while each ten children finish.
        for _ in range(20):
            started, stop = threading.Event(), threading.Event()
            thread = threading.Thread(target=keep_busy, args=(started, stop), daemon=True)
            thread.start()
            started.wait()
            children = [fork(with_threads=k == 9) for k in range(10)]
            stop.set()
            thread.join()
            assert [os.waitpid(child, 0)[1] for child in children] == [0] * 10
    """
    )


@needs_fork
def test_multiprocessing_pools():
    run_python(
        SETUP
        + """
        import multiprocessing
        expected, fit = work(), pn.from_residuals(matrix)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert pool.map(work, range(8)) == [expected] * 8
            assert pool.map(fit.test, ["cd"])[0] == fit.test("cd")
    """
    )


def test_many_threads_at_once():
    frames = [draw(k, 300, 20, missing=0.1 * (k % 2)) for k in range(4)]
    expected = [fit(frame).diagnose() for frame in frames]
    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(lambda k: fit(frames[k % 4]).diagnose(), range(96))) == expected * 24


@needs_signals
@pytest.mark.parametrize(
    "call",
    [
        "pn.from_residuals(np.random.default_rng(1).normal(size=(400_000, 20))).test('abs_rho')",
        "pn.from_residuals(matrix).test('pet', resamples=5_000_000)",
        "pn.simulate('li_yao', n=6000, T=300, reps=100_000)",
    ],
)
def test_ctrl_c_stops_a_call_that_shows_progress(call):
    """The call would take minutes, and it is signalled once its progress line has appeared."""
    script = (
        SETUP.replace("\n        ", "\n")
        + f"before = work()\ntry:\n    {call}\nexcept KeyboardInterrupt:\n    print(work() == before)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**os.environ, "PANELNATIVE_PROGRESS": "1"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert b"%" in process.stderr.read1()
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=20)[0] == b"True\n"
        finally:
            process.kill()


def test_100000_calls_do_not_grow_memory():
    """Each turn calls the library four times. The first round is for its heap to settle."""
    growth = run_python(
        """
        import psutil, panelnative as pn
        data, sizes = pn.datasets.grunfeld(), []
        for round in range(6):
            for _ in range(4200):
                fit = pn.fit(data, y="inv", x=["value"], unit="firm", time="year")
                fit.test("cd")
                try:
                    fit.test("nope")
                except pn.PanelError:
                    pass
            sizes.append(psutil.Process().memory_info().rss)
        print(sizes[-1] - sizes[0])
    """
    ).stdout
    assert int(growth) / (5 * 4200) < 100, "bytes a turn"


def limited(gigabytes):
    return dict(
        preexec_fn=lambda: limit_addresses(gigabytes * 2**30),
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )


@needs_address_limit
@pytest.mark.parametrize("gigabytes", [1, 4])
def test_exhausted_memory_is_an_error_and_the_session_goes_on(gigabytes):
    run_python(
        SETUP
        + """
        expected = work()
        try:
            pn.simulate("custom", n=2_000_000, T=100, reps=2)
            sys.exit("no error")
        except MemoryError as error:
            assert "memory" in str(error)
        assert work() == expected
        if (child := os.fork()) == 0:
            os._exit(int(work() != expected))
        assert os.waitpid(child, 0)[1] == 0
    """,
        **limited(gigabytes),
    )


def test_an_unknown_kernel_is_refused():
    done = subprocess.run(
        [sys.executable, "-m", "panelnative", "list"],
        capture_output=True,
        text=True,
        env={**os.environ, "PANELNATIVE_KERNEL": "sse9"},
    )
    assert done.returncode == 2 and "avx512, avx2 or portable" in done.stderr


def test_fits_and_results_survive_pickle(grunfeld, rng):
    fitted, bare = fit(grunfeld, model="heterogeneous"), pn.from_residuals(rng.normal(size=(9, 9)))
    for protocol in 2, pickle.HIGHEST_PROTOCOL:

        def again(value):
            return pickle.loads(pickle.dumps(value, protocol))

        assert again(fitted).diagnose() == fitted.diagnose() and again(fitted).residuals.equals(fitted.residuals)
        assert again(bare).test("cd") == bare.test("cd")
        for result in (
            fitted.test("cd"),
            fitted.diagnose(),
            fitted.moments(),
            fitted.test("cd").warnings,
            fitted.diagnose().verdict,
        ):
            assert again(result) == result
    assert b"panelnative._" not in pickle.dumps([fitted, fitted.diagnose(), pn.power_curve("custom", "h", [1], reps=2)])


def test_what_format_version_1_stored_still_opens():
    stored = pickle.loads(Path(__file__).with_name("format_1.pickle").read_bytes())
    assert stored["fit"].test("cd").statistic == pytest.approx(stored["test"].statistic, rel=1e-12)
    assert stored["fit"].units[0] == "American Steel" and stored["fit"].warnings[0].code == "missing_rows"
    assert stored["bare"].test("cd").statistic == pytest.approx(stored["bare_cd"], rel=1e-12)
    assert stored["report"].verdict.test == "lm_split" and "Verdict" in str(stored["report"])
    assert stored["moments"].error[2] > 0 and len(stored["curve"].simulations[0].panel()) == 100


def test_a_newer_or_damaged_fit_is_refused(grunfeld, rng):
    state = fit(grunfeld[1:]).__getstate__()
    with pytest.raises(pn.PanelError, match="Upgrade"):
        pn.Fit.__new__(pn.Fit).__setstate__({**state, "format_version": 3})
    assert state["format_version"] == 2
    newer = state["block"].copy()
    newer[8] = 3
    for block, message in (
        (newer, "Upgrade"),
        (state["block"][:-9], "damaged"),
        (state["block"][8:], "not a PanelNative fit"),
    ):
        with pytest.raises(pn.PanelError, match=message):
            pn.Fit(block).test("cd")
    refused = 0
    for _ in range(300):
        block = state["block"].copy()
        block[rng.integers(0, len(block), 3)] = rng.integers(0, 256, 3, np.uint8)
        try:
            pn.Fit(block).diagnose()
        except (pn.PanelError, MemoryError):
            refused += 1
    assert refused > 30
