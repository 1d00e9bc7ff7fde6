"""The steps for shared volatility against their literal twins, on panels where those steps act."""

import numpy as np
import pytest
from scipy import stats

import literal
import literal_rows
import literal_verdict
import literal_volatility as slow
import panelnative as pn
from helpers import codes, draw, fit, wide
from literal_tuning import changed, tuning

pytestmark = pytest.mark.kernel


def volatile(seed, n, T, root=0.7, missing=0.0, of="shocks", skewed=False, factor=0.0):
    rng = np.random.default_rng(seed)
    width = np.exp(0.5 * np.sin(np.arange(T + 20) / 4) + 0.35 * rng.normal(size=T + 20))
    E = rng.chisquare(1, (n, T + 20)) - 1 if skewed else rng.normal(size=(n, T + 20))
    E += factor * rng.normal(size=(n, 1)) * rng.normal(size=T + 20)
    E *= width if of == "shocks" else 1
    for t in range(1, T + 20):
        E[:, t] += root * E[:, t - 1]
    E *= width if of == "scale" else 1
    return np.where(rng.random((n, T)) < missing, np.nan, E[:, 20:] * rng.lognormal(0, 0.5, (n, 1)))


def assert_twin(fitted, rows, common_shock=True):
    result, far = fitted.test("lm_far"), slow.lm_far(rows)
    found = result.statistic, *(result.details[name] for name in ("autoregression", "band", "allowance"))
    assert found == pytest.approx((far.statistic, rows.root, far.band, far.allowance), rel=1e-7, abs=1e-9)
    assert ("shared_volatility" in codes(result)) == far.warned
    if common_shock:
        assert fitted.test("cd_filtered").statistic == pytest.approx(slow.cd_filtered(rows), rel=1e-7)
    return far


@pytest.mark.parametrize("missing", [0, 0.1])
@pytest.mark.parametrize(
    "n, T, root, of",
    [
        (30, 24, 0.7, "shocks"),
        (120, 16, 0.9, "shocks"),
        (200, 20, 0.9, "scale"),
        (90, 14, 0, "scale"),
        (150, 9, 0.6, "scale"),
    ],
)
def test_volatile_panels(n, T, root, of, missing):
    E = volatile(1, n, T, root, missing, of)
    rows = literal_rows.filtered_rows(E)
    far = assert_twin(pn.from_residuals(E, time_effects=False), rows)
    assert rows.w.max() > 1.5 * rows.w.min() and (rows.root != 0) == (root != 0)
    assert far.caught["echo"] != 0 and far.caught["scale"] != 0


@pytest.mark.parametrize("missing", [0, 0.05])
def test_a_volatile_scale_widens_the_band_and_is_warned_about(missing):
    found = []
    for seed in range(6):
        E = volatile(seed, 250, 20, 0.9, missing, "scale")
        found.append(assert_twin(pn.from_residuals(E, time_effects=False), literal_rows.filtered_rows(E)))
    assert any(far.band > 1 and far.allowance > 0.1 for far in found)
    assert {bool(far.warned) for far in found} == {True, False}


@pytest.mark.parametrize("missing", [0, 0.1])
def test_skewed_errors_are_corrected_for(missing):
    E = volatile(2, 240, 18, 0.5, missing, skewed=True)
    rows = literal_rows.filtered_rows(E)
    assert_twin(pn.from_residuals(E, time_effects=False), rows)
    assert rows.weighted and slow.skew_correction(rows) > 1


@pytest.mark.parametrize("missing", [0, 0.1, 0.2])
def test_volatility_after_time_effects(missing):
    frame = draw(3, 40, 20, p=0, missing=missing)
    frame = frame.assign(y=volatile(3, 40, 20)[frame.i, frame.t])
    E = wide(frame, literal.residuals(frame, "twoways"))
    rows = literal_rows.filtered_rows(E, time_effects=True)
    assert_twin(fit(frame, model="twoways"), rows, common_shock=False)
    assert rows.weighted
    assert_twin(pn.from_residuals(E, time_effects=True), rows, common_shock=False)

    # Totals that are small but do not vanish may come from CCE.
    E += 0.01 * E[0, np.isfinite(E[0])].std() * np.sin(np.arange(20))
    bare = literal_rows.filtered_rows(E, time_effects=True, on_means=True)
    assert_twin(pn.from_residuals(E, time_effects=True), bare, common_shock=False)


@pytest.mark.parametrize("missing", [0, 0.06])
@pytest.mark.parametrize("model, role", [("within", "common"), ("heterogeneous", "own")])
def test_volatility_with_regressors(model, role, missing):
    frame = draw(4, 45, 22, missing=missing)
    frame = frame.assign(y=frame.x0 + frame.x1 + volatile(4, 45, 22, 0.8)[frame.i, frame.t])
    E, *X = (wide(frame, values) for values in (literal.residuals(frame, model), frame.x0, frame.x1))
    rows = literal_rows.filtered_rows(E, **{role: X})
    assert_twin(fit(frame, model=model), rows)
    assert rows.weighted


def test_a_period_that_no_unit_has():
    frame = draw(5, 60, 20, p=0).query("t != 8")
    E = volatile(5, 60, 20, 0.8, of="scale")
    E[:, 8] = np.nan
    rows = literal_rows.filtered_rows(E)
    assert_twin(fit(frame.assign(y=E[frame.i, frame.t])), rows)
    assert rows.weighted


def test_volatility_in_two_windows():
    E = volatile(6, 12, 135)
    rows = literal_rows.filtered_rows(E)
    assert_twin(pn.from_residuals(E, time_effects=False), rows)
    assert rows.weighted


def test_a_factor_is_not_weighted_down():
    spared = 0
    for seed in range(8):
        E = volatile(seed, 100, 12, 0, of="nothing", factor=0.8)
        rows = literal_rows.filtered_rows(E)
        assert_twin(pn.from_residuals(E, time_effects=False), rows)
        with changed(VolatilityLevelBeyondFactor=1):
            spared += literal_rows.filtered_rows(E).weighted and not rows.weighted
    assert spared >= 2


@pytest.mark.parametrize("n, T, published", [(30, 15, "schott"), (45, 40, "pet")])
def test_evidence_of_a_factor_enters_the_choice_of_a_published_test(n, T, published):
    choices = set()
    for seed in range(24):
        E = volatile(seed, n, T, root=0.3 * (seed % 2), of="nothing", factor=0.9 * (seed % 3 > 0))
        fitted, plain = pn.from_residuals(E, time_effects=False), literal_rows.plain_rows(E)
        details, clean = fitted.test("combined").details, literal_rows.is_clean(*literal_rows.checks(plain), n)
        assert (f"p_{published}" in details, "p_lm_far" in details) == (clean, not clean)
        if clean:
            z = literal_verdict.clean_statistic(fitted.test(published).statistic, n, T, published == "pet")
            assert details[f"p_{published}"] == pytest.approx(stats.norm.sf(z), rel=1e-7)
        with changed(FactorNoiseLevel=0):
            choices.add((clean, literal_rows.is_clean(*literal_rows.checks(plain), n)))
    assert choices == {(True, True), (True, False), (False, False)}


@pytest.mark.parametrize(
    "name",
    [
        "FadingEchoDecay",
        "PastEchoDecay",
        "NewestShockWeight",
        "VolatileScaleRoots",
        "ScaleRounds",
        "PeriodVariancePrior",
        "UncaughtLeakShare",
        "MostWeightings",
    ],
)
def test_the_comparison_would_notice_another_constant(name):
    E, ours = volatile(1, 200, 20, 0.9, of="scale"), getattr(tuning, name)
    statistic = pn.from_residuals(E, time_effects=False).test("lm_far").statistic
    with changed(**{name: 1 if isinstance(ours, int) else 0.9 * np.array(ours)}):
        assert slow.lm_far(literal_rows.filtered_rows(E)).statistic != pytest.approx(statistic, rel=1e-6)
