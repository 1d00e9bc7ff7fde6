"""Which test an answer rests on, and when it is withheld."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import panelnative as pn


def noise(rng, n, T, root=0.0):
    e = rng.normal(size=(n, T + 20))
    for t in range(1, T + 20):
        e[:, t] += root * e[:, t - 1]
    return e[:, 20:]


def table(y, **x):
    unit, time = np.indices(y.shape).reshape(2, -1)
    columns = {name: np.broadcast_to(values, y.shape).ravel() for name, values in dict(y=y, **x).items()}
    return pd.DataFrame(dict(unit=unit, time=time, **columns))


def fit(frame, model="within"):
    return pn.fit(frame, y="y", x=list(frame.columns[3:]), unit="unit", time="time", model=model)


def answer(frame, question, model="within"):
    return fit(frame, model).diagnose(question=question).answers[question]


def switches(rng, n, T):
    return 1.0 * (np.arange(T) >= rng.integers(3, 2 * T, (n, 1)))


def literal_paired(frame, root):
    """From arrays of units by periods by periods, with NaN where a unit lacks the pair."""

    def squared_differences(name):
        values = frame.pivot(index="unit", columns="time", values=name)
        values = (values - root * values.shift(axis=1) if root else values).to_numpy()
        values = values[np.isfinite(values).sum(1) >= 4]
        squares = (values[:, :, None] - values[:, None, :]) ** 2
        squares[:, np.eye(values.shape[1], dtype=bool)] = np.nan
        return squares, np.isfinite(values).sum(1)[:, None, None]

    def total(cube):
        return np.nansum(cube, (1, 2), keepdims=True)

    def mean(cube):
        return np.nansum(cube, 0) / np.maximum(1, np.isfinite(cube).sum(0))

    d, length = squared_differences("e")
    a = 0
    for name in "x", "z":
        squares, _ = squared_differences(name)
        spread = total(squares) / (2 * length)
        a = a + squares / np.where(spread > 1e-12, spread, np.inf)
    rows = np.nansum(a, 2, keepdims=True)
    a = a - (rows + rows.transpose(0, 2, 1)) / (length - 2) + total(a) / ((length - 1) * (length - 2))
    usual = mean(d) + 0 * d
    scale = total(d) / total(usual)
    surprises = [(d - scale * usual) / divisor for divisor in (scale + 0.2, 1)]
    products = [total((a - mean(a)) * (surprise - mean(surprise))).ravel() for surprise in surprises]
    return min((stats.ttest_1samp(one, 0, alternative="greater") for one in products), key=lambda test: test.statistic)


@pytest.mark.parametrize("missing", [0, 0.15])
@pytest.mark.parametrize("T, root, filtered", [(5, 0.7, False), (12, 0, False), (12, 0.7, True)])
def test_slopes_paired_follows_its_formula(T, root, filtered, missing):
    rng = np.random.default_rng(1)
    x, z = switches(rng, 40, T), noise(rng, 40, T)
    frame = table(rng.normal(1, 0.5, (40, 1)) * x + z + noise(rng, 40, T, root), x=x, z=z)
    frame = frame[rng.random(len(frame)) >= missing]
    fitted = fit(frame)
    result = fitted.test("slopes_paired")
    assert (result.details["root"] > 0) == filtered
    expected = literal_paired(frame.assign(e=fitted.residuals), result.details["root"])
    assert (result.statistic, result.pvalue) == pytest.approx((expected.statistic, expected.pvalue), rel=1e-8)


def test_slopes_paired_needs_paths_that_differ():
    rng = np.random.default_rng(2)
    with pytest.raises(pn.PanelError, match="path differs between units"):
        fit(table(noise(rng, 30, 10), x=np.arange(10.0))).test("slopes_paired")


@pytest.mark.parametrize("model", ["within", "twoways"])
@pytest.mark.parametrize("spread", [0, 5])
def test_unequal_effects_of_a_dummy_are_found_behind_a_control(model, spread):
    rng = np.random.default_rng(3)
    x, z = switches(rng, 300, 20), noise(rng, 300, 20)
    y = rng.normal(1, spread, (300, 1)) * x + z + noise(rng, 300, 20, 0.5)
    found = answer(table(y, z=z, x=x), "slopes", model)
    assert (found.found, found.test) == (spread > 0, "slopes_paired")


def test_no_evidence_is_withheld_where_every_test_is_blind():
    rng = np.random.default_rng(4)
    x = np.outer(np.arange(60) < 2, np.arange(20) > 9) * 1.0
    found = answer(table(x + noise(rng, 60, 20, 0.6), x=x), "slopes")
    assert found.found is None and "even a strong departure" in found.text


def test_the_published_test_leads_only_on_plain_errors():
    def reports(root):
        frames = (table(noise(rng, 60, 15, root), x=noise(rng, 60, 15, 0.5)) for _ in range(20))
        return [fit(frame).diagnose(question="slopes") for frame in frames]

    rng = np.random.default_rng(5)
    plain, persistent = reports(0), reports(0.5)
    assert sum(report.answers["slopes"].test == "f_slopes" for report in plain) >= 10
    assert all(report.answers["slopes"].test != "f_slopes" for report in persistent)
    assert all("slopes_robust" in report for report in plain)


def with_a_giant(seed):
    rng = np.random.default_rng(seed)
    means, control = rng.normal(size=(2, 50, 1))
    control[0] += 50
    y = 0.8 * means + 0.6 * rng.normal(size=(50, 1)) + noise(rng, 50, 10)
    return table(y, x=means + noise(rng, 50, 10), z=control + noise(rng, 50, 10))


@pytest.mark.parametrize("model", ["within", "twoways"])
def test_mundlak_trimmed_is_mundlak_without_the_giant(model):
    frame = with_a_giant(6)
    trimmed, plain = fit(frame, model).test("mundlak_trimmed"), fit(frame[frame.unit > 0], model).test("mundlak")
    assert (trimmed.statistic, trimmed.pvalue) == pytest.approx((plain.statistic, plain.pvalue))
    assert [warning.code for warning in trimmed.warnings] == ["dominant_units"]
    assert fit(frame[frame.unit > 0], model).test("mundlak_trimmed").pvalue == plain.pvalue


def test_a_giant_does_not_hide_related_effects():
    report = fit(with_a_giant(7)).diagnose(question="fixed_or_random")
    found = report.answers["fixed_or_random"]
    assert (found.answer, found.test) == ("fixed", "mundlak_trimmed")
    assert report["mundlak"].pvalue > 0.05


def test_random_effects_are_not_cleared_by_a_regressor_that_barely_moves():
    rng = np.random.default_rng(8)
    found = []
    for _ in range(10):
        x = rng.normal(size=(50, 1)) + 0.005 * noise(rng, 50, 10)
        found.append(answer(table(rng.normal(size=(50, 1)) + noise(rng, 50, 10), x=x), "fixed_or_random").found)
    assert False not in found and found.count(None) >= 8


def test_with_many_regressors_mundlak_runs_only_by_name():
    rng = np.random.default_rng(9)
    fitted = fit(table(noise(rng, 150, 4), **{f"x{k}": noise(rng, 150, 4) for k in range(101)}))
    assert "would take long with 101 regressors" in fitted.diagnose(question="fixed_or_random").skipped["mundlak"]
    assert 0 < fitted.test("mundlak").pvalue < 1


def test_one_question_gets_the_whole_diagnosis_answer():
    fitted = fit(with_a_giant(10))
    for question, expected in fitted.diagnose().answers.items():
        assert fitted.diagnose(question=question).answers == {question: expected}
    with pytest.raises(pn.PanelError, match="Unknown question 'slope'"):
        fitted.diagnose(question="slope")
    with pytest.raises(pn.PanelError, match="either it or a list"):
        fitted.diagnose(["cd"], question="slopes")
