"""Hundreds of regressors or periods, which take paths of their own."""

import numpy as np
import pandas as pd
import pytest

import panelnative as pn


def many_regressors(n, T, count):
    rng = np.random.default_rng(3)
    data = pd.DataFrame(rng.standard_normal((n * T, count))).add_prefix("x")
    unit = np.repeat(np.arange(n), T)
    y = rng.standard_normal(n)[unit] + rng.standard_normal(n * T)
    return data.assign(unit=unit, time=np.tile(np.arange(T), n), y=y), list(data)


def on_threads(work):
    usual, found = pn.info()["threads"], []
    try:
        for threads in (1, 3):
            pn.set_threads(threads)
            found.append(work())
    finally:
        pn.set_threads(usual)
    return found


@pytest.mark.parametrize("count", [100, 101])
def test_a_diagnosis_says_when_it_skips_the_intervals(count):
    data, x = many_regressors(40, 8, count)
    report = pn.fit(data, y="y", x=x, unit="unit", time="time").diagnose()
    skipped = "The intervals would take long with 101 regressors, so they were skipped" in report.next_step.text
    assert (skipped, len(report.next_step.widening)) == ((True, 0) if count > 100 else (False, count))
    assert "fit.estimates()" in str(report) and ("so they were skipped" in " ".join(str(report).split())) == skipped


def test_mundlak_with_hundreds_of_means_is_the_literal_wald_test():
    n, T, count = 450, 3, 210
    data, x = many_regressors(n, T, count)
    X, y = data[x].to_numpy().reshape(n, T, count), data.y.to_numpy().reshape(n, T)
    means, mean_y = X.mean(axis=1), y.mean(axis=1)

    # In a balanced panel the means' coefficients are the between slopes less the within ones, whatever the variances.
    swept, swept_y = X - means[:, None], y - mean_y[:, None]
    between = np.column_stack([np.ones(n), means])
    to_within, to_between = np.linalg.pinv(swept.reshape(-1, count)), np.linalg.pinv(between)
    within, slopes = to_within @ swept_y.ravel(), to_between @ mean_y
    of_within = np.einsum("kit,it->ki", to_within.reshape(count, n, T), swept_y - swept @ within)
    scores = to_between[1:] * (mean_y - between @ slopes) - of_within
    gap = slopes[1:] - within

    found = pn.fit(data, y="y", x=x, unit="unit", time="time").test("mundlak")
    assert found.statistic == pytest.approx(gap @ np.linalg.solve(scores @ scores.T, gap), rel=1e-8)


def test_the_basis_of_removed_factors_does_not_depend_on_the_threads():
    rng = np.random.default_rng(4)
    errors, factors = rng.standard_normal((260, 210)), np.column_stack([np.ones(210), rng.standard_normal((210, 3))])
    fit = pn.from_residuals(errors - errors @ factors @ np.linalg.pinv(factors))
    one, three = on_threads(lambda: [result.statistic for result in fit.diagnose(["pet", "lm_far"]).values()])
    assert one == three


def test_rounded_residuals_of_shared_regressors_give_the_same_statistic():
    """In a square panel the smallest eigenvalues crowd together, and rounding must not pass for one more regressor."""
    rng = np.random.default_rng(5)
    for _ in range(12):
        errors, shared = rng.standard_normal((60, 60)), np.column_stack([np.ones(60), rng.standard_normal((60, 2))])
        exact = errors - errors @ shared @ np.linalg.pinv(shared)
        found = [pn.from_residuals(values).test("lm_far").statistic for values in (exact, exact.round(5))]
        assert found[1] == pytest.approx(found[0], abs=1e-3)


@pytest.mark.kernel
def test_a_wide_fit_drops_each_collinear_column_and_is_least_squares_on_the_rest():
    n, T, count = 160, 8, 150
    data, x = many_regressors(n, T, count)
    sums = {f"sum{k}": data[x[k // 2]] + data[x[k // 3]] * (k + 1) for k in range(2 * count)}
    names = [name for k in range(count) for name in (x[k], f"sum{2 * k}", f"sum{2 * k + 1}")]
    data = pd.concat([data, pd.DataFrame(sums)], axis=1)

    def kept():
        table = pn.fit(data, y="y", x=names, unit="unit", time="time").estimates("classical")
        return {name: (slope, table.se[name]) for name, slope in table.estimate.items() if np.isfinite(slope)}

    one, three = on_threads(kept)
    assert list(one) == x and one == three

    swept = (data - data.groupby("unit").transform("mean"))[[*x, "y"]].to_numpy()
    slopes, (squares,), *_ = np.linalg.lstsq(swept[:, :-1], swept[:, -1], rcond=None)
    variances = np.diag(np.linalg.inv(swept[:, :-1].T @ swept[:, :-1])) * squares / (n * T - n - count)
    np.testing.assert_allclose(list(one.values()), np.column_stack([slopes, np.sqrt(variances)]), rtol=0, atol=1e-12)


@pytest.mark.parametrize("order", "CF")
def test_long_rows_give_the_literal_sums_on_any_threads(order):
    n, T = 530, 515
    errors = np.asarray(np.random.default_rng(6).standard_normal((n, T)), order=order)
    tests = ["cd", "lm", "pet", "john", "ju"]
    one, three = on_threads(lambda: [test.statistic for test in pn.from_residuals(errors).diagnose(tests).values()])
    pairs = np.corrcoef(errors)[np.triu_indices(n, 1)]
    assert one == three
    assert one[:2] == pytest.approx([pairs.sum() * np.sqrt(T / len(pairs)), T * (pairs**2).sum()], rel=1e-10)


@pytest.mark.parametrize("T, count", [(8, 101), (2, 1)])
def test_each_skipped_test_has_a_reason_of_its_own(T, count):
    data, x = many_regressors(40, T, count)
    skipped = pn.fit(data, y="y", x=x, unit="unit", time="time").diagnose().skipped
    assert "f_slopes" in skipped and [id for id, why in skipped.items() if not why.startswith(f"Test {id} ")] == []
