"""The project's own tests against their literal formulas, and what they must not depend on."""

import numpy as np
import pytest

import literal
import literal_verdict as slow
import panelnative as pn
from helpers import codes, draw, fit, wide
from literal_tuning import tuning

pytestmark = pytest.mark.kernel


def errors(seed, n, T, root=0.6, missing=0.0, factor=0.15):
    rng = np.random.default_rng(seed)
    E = rng.normal(size=(n, T + 20)) + factor * rng.normal(0.5, 1, (n, 1)) * rng.normal(size=T + 20)
    for t in range(1, T + 20):
        E[:, t] += root * E[:, t - 1]
    return np.where(rng.random((n, T)) < missing, np.nan, E[:, 20:] * rng.lognormal(0, 0.5, (n, 1)))


def filtered(E, result):
    return slow.quasi_difference(E, result.details["autoregression"])


@pytest.mark.parametrize(
    "n, T, root, missing",
    [(12, 20, 0.6, 0), (30, 24, 0.7, 0.1), (70, 12, 0, 0), (90, 22, 0, 0.2), (120, 21, 0.8, 0.05), (2, 40, 0.5, 0)],
)
def test_cd_filtered_and_lm_far(n, T, root, missing):
    E = errors(1, n, T, root, missing)
    report = pn.from_residuals(E).diagnose(["cd_filtered", "lm_far"])
    U = slow.unit_rows(filtered(E, report["lm_far"]))
    assert (report["lm_far"].details["autoregression"] == 0) == (root == 0)
    assert report["lm_far"].statistic == pytest.approx(slow.lm_far(U), rel=1e-8)
    assert n == 2 or report["cd_filtered"].statistic == pytest.approx(slow.cd_filtered(U), rel=1e-8)


def test_the_root_whitens_the_neighbours():
    E = errors(2, 300, 10, 0.7, 0.1, factor=0)
    E = E[np.isfinite(np.diff(E)).sum(axis=1) >= 3]
    assert slow.neighbour_excess(E, pn.from_residuals(E).test("lm_far").details["autoregression"]) == pytest.approx(
        0, abs=1e-4
    )


def test_a_long_panel_is_cut_into_windows():
    E = errors(3, 8, 140, 0, 0.05)
    found = pn.from_residuals(E).test("lm_far").statistic
    assert found == pytest.approx(slow.lm_far(slow.unit_rows(E), windows=2), rel=1e-8)


def test_a_large_panel_is_close_to_all_pairs():
    E = errors(4, 1500, 10, 0.5, factor=0.12)
    E[::2, 3] = np.nan
    report = pn.from_residuals(E).diagnose(["cd_filtered", "lm_far"])
    U = slow.unit_rows(filtered(E, report["lm_far"]))
    assert report["lm_far"].statistic == pytest.approx(slow.lm_far(U), rel=0.06, abs=0.1)
    V = np.nan_to_num(U)
    assert report["cd_filtered"].statistic == pytest.approx(slow.judge(V), rel=0.03)


def test_max_filtered():
    E = errors(5, 25, 30)
    E[9] += 0.9 * E[4] * E[9].std() / E[4].std()
    result = pn.from_residuals(E).test("max_filtered")
    assert (result.statistic, result.pvalue) == pytest.approx(slow.max_filtered(slow.unit_rows(filtered(E, result))))
    assert result.details["pair"] == ("4", "9")


def test_contrasts_after_time_effects():
    E = errors(6, 40, 20)
    result = pn.from_residuals(E - E.mean(axis=0)).test("lm_far")
    U = slow.unit_rows(slow.contrasts(filtered(E, result)))
    assert result.statistic == pytest.approx(slow.lm_far(U) + tuning.AbsorbedByContrast / 40, abs=0.02)


def panel(seed, n, T, missing):
    frame = draw(seed, n, T, missing=missing, factor=0)
    return frame.assign(y=frame.x0 + frame.x1 + errors(seed, n, T)[frame.i, frame.t])


@pytest.mark.parametrize("missing", [0, 0.08])
def test_common_slopes_are_refitted_with_weights(missing):
    frame = panel(7, 30, 20, missing)
    result = fit(frame).test("cd_filtered")
    E, *X = (filtered(wide(frame, v), result) for v in (literal.residuals(frame, "within"), frame.x0, frame.x1))
    Z, lost = slow.weighted_slopes(E, X)
    assert result.statistic == pytest.approx(slow.cd_filtered(slow.unit_rows(Z), lost), rel=1e-8)
    assert fit(frame, model="pooled").test("time_robust").statistic == result.statistic


@pytest.mark.parametrize("missing, seasonal", [(0, False), (0.05, False), (0, True)])
def test_each_units_own_regressors(rng, missing, seasonal):
    frame = panel(8, 60, 22, missing)
    frame["y"] += seasonal * rng.normal(0, 2, (60, 4))[frame.i, frame.t % 4]
    result = fit(frame, model="heterogeneous").test("lm_far")
    Y, *X = (filtered(wide(frame, frame[name]), result) for name in ("y", "x0", "x1"))
    U, bases = np.full_like(Y, np.nan), np.full((*Y.shape, Y.shape[1]), np.nan)
    for i, seen in enumerate(np.isfinite(Y)):
        Q = np.linalg.qr(np.column_stack([np.ones(seen.sum()), *(x[i, seen] for x in X)]))[0]
        U[i, seen] = Y[i, seen] - Q @ Q.T @ Y[i, seen]
        bases[i][np.ix_(seen, seen)] = Q[:, 1:] @ Q[:, 1:].T / (seen.sum() - 3)
    seasons = range(1, Y.shape[1]) if seasonal else ()
    assert result.statistic == pytest.approx(slow.lm_far(slow.unit_rows(U), bases, 2, seasons=seasons), rel=1e-8)


@pytest.mark.parametrize("missing", [0, 0.1])
def test_individual_robust(missing):
    frame = panel(9, 40, 14, missing)
    e = literal.regress(frame.y.to_numpy(), literal.design(frame, time=True))[0]
    assert fit(frame).test("individual_robust").statistic == pytest.approx(slow.individual_robust(wide(frame, e)))


def test_combined_weighs_its_parts():
    result = pn.from_residuals(errors(10, 20, 25)).test("combined")
    weights = dict(
        cd_filtered=tuning.CommonShockWeight, lm_far=tuning.ManyCorrelationsWeight, max_filtered=tuning.FewPairsWeight
    )
    assert result.pvalue == pytest.approx(
        min(1 - (1 - result.details[f"p_{id}"]) ** (1 / w) for id, w in weights.items())
    )


@pytest.mark.parametrize("seed", range(5))
def test_order_level_and_scale_of_the_units_do_not_matter(seed):
    rng, E = np.random.default_rng(seed), errors(seed, 30, 25, missing=0.05)
    E *= np.exp(0.5 * rng.normal(size=25))
    moved = rng.permutation(E * rng.lognormal(0, 3, (30, 1)) + rng.normal(0, 50, (30, 1)))
    first, second = (pn.from_residuals(matrix).test("combined").details for matrix in (E, moved))
    assert first == pytest.approx(second, rel=1e-5)


def test_what_does_not_apply_says_why():
    E = errors(11, 2100, 14)
    report = pn.from_residuals(E, time_effects=True).diagnose()
    assert "steps aside" in report.skipped["max_filtered"] and "time effects" in report.skipped["cd_filtered"]
    E[:5, 2:] = np.nan
    assert "units_not_filtered" in codes(pn.from_residuals(E[:50]).test("combined"))
    spikes = np.eye(20)[np.arange(40) % 20]
    assert "few ties" in pn.from_residuals(spikes, time_effects=False).diagnose().skipped["max_filtered"]
