"""The tests of docs/checklist.md against their formulas, written out slowly."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import panelnative as pn

X = ["x1", "x2"]


def draw(seed, n=40, T=12, missing=0.0, ar=0.3, spread=0.0, related=0.0, scale=0.0):
    rng = np.random.default_rng(seed)
    e, x, effect = rng.normal(size=(n, T + 30)), rng.normal(size=(2, n, T)), rng.normal(size=(n, 1))
    for t in range(1, T + 30):
        e[:, t] += ar * e[:, t - 1]
    x += rng.normal(size=(2, n, 1)) + related * effect
    slopes = 1 + spread * rng.normal(size=(n, 1))
    y = slopes * x[0] - x[1] + effect + e[:, 30:] * np.exp(scale * rng.normal(size=(n, 1)))
    unit, time = np.indices((n, T)).reshape(2, -1)
    frame = pd.DataFrame(dict(unit=unit, time=time, y=y.ravel(), x1=x[0].ravel(), x2=x[1].ravel()))
    return frame[rng.random(n * T) >= missing]


def fit(frame, x=X, **options):
    return pn.fit(frame, y="y", x=x, unit="unit", time="time", **options)


def solve(a, b):
    return np.linalg.lstsq(np.asarray(a), np.asarray(b), rcond=None)[0]


def within(frame):
    """For each unit: its periods, and its centred regressors, response and residuals."""
    centred = frame[["y", *X]] - frame.groupby("unit")[["y", *X]].transform("mean")
    centred = centred.assign(e=centred.y - centred[X] @ solve(centred[X], centred.y), time=frame.time)
    return [
        (u.time.to_numpy(), u[X].to_numpy(), u.y.to_numpy(), u.e.to_numpy()) for _, u in centred.groupby(frame.unit)
    ]


def wald(vectors, centre):
    v = np.array(vectors).reshape(len(vectors), -1)
    middle = v - centre * v.mean(0)
    return v.sum(0) @ np.linalg.solve(middle.T @ middle, v.sum(0))


def born_breitung(units):
    z = [
        sum((e[k] - e[k:].mean()) * (e[k - 1] - e[:k].mean()) for k in range(2, len(e) - 1) if t[k] - t[k - 1] == 1)
        for t, _, _, e in units
    ]
    return np.sign(sum(z)) * wald(z, True) ** 0.5


def portmanteau(units):
    def term(t, e, lag):
        return (np.outer(e, e) + e @ e / (len(e) * (len(e) - 1)))[np.subtract.outer(t, t) == lag].sum()

    return wald([[term(t, e, lag) for lag in (1, 2)] for t, _, _, e in units], True)


def durbin_watson(units):
    steps = sum(((e[1:] - e[:-1] * (np.diff(t) == 1)) ** 2).sum() for t, _, _, e in units)
    return steps / sum(e @ e for *_, e in units)


def wald_groupwise(units):
    pooled = np.mean(np.concatenate([e for *_, e in units]) ** 2)
    return sum((np.mean(e**2) - pooled) ** 2 / (np.var(e**2, ddof=1) / len(e)) for *_, e in units)


def dispersion(units, weights):
    own = [solve(x, y) for _, x, y, _ in units]
    common = np.linalg.solve(sum(weights), sum(w @ b for w, b in zip(weights, own)))
    return sum((b - common) @ w @ (b - common) for w, b in zip(weights, own))


def delta(units):
    total = dispersion(units, [x.T @ x / (e @ e / (len(e) - 1)) for _, x, _, e in units])
    return (total - 2 * len(units)) / sum(4 * (len(t) - 3) / (len(t) + 1) for t, *_ in units) ** 0.5


def delta_hac(units):
    def weight(t, x, e):
        scores = x * e[:, None]
        return x.T @ x @ np.linalg.solve(scores.T @ np.maximum(0, 1 - abs(t - t[:, None]) / 3) @ scores, x.T @ x)

    return (dispersion(units, [weight(t, x, e) for t, x, _, e in units]) - 2 * len(units)) / (4 * len(units)) ** 0.5


def f_slopes(units):
    own = sum(((y - x @ solve(x, y)) ** 2).sum() for _, x, y, _ in units)
    added, left = 2 * (len(units) - 1), sum(len(t) - 3 for t, *_ in units)
    return (sum(e @ e for *_, e in units) - own) / added / (own / left)


def serial_robust(units):
    def u_centred(a):
        a, m = a - np.diag(np.diag(a)), len(a)
        return a - (a.sum(0) + a.sum(1)[:, None]) / (m - 2) + a.sum() / ((m - 1) * (m - 2))

    T = 1 + max(t.max() for t, *_ in units)
    totals = np.zeros((4, T, T))
    for t, _, _, e in units:
        near = 1.0 * (abs(t - t[:, None]) == 1)
        for total, part in zip(totals, [u_centred(np.outer(e, e)), u_centred(near), np.outer(e, e) ** 2, 1]):
            total[np.ix_(t, t)] += part
    g, near, squares, counts = totals[:, np.tri(T, k=-1, dtype=bool)]
    slope, noise = g @ near / (near @ near), squares * counts
    factor = ((g - slope * near) ** 2).sum() / noise.sum() * len(g) / (len(g) - T - 1)
    return g @ near / (factor * near**2 @ noise) ** 0.5


def halves(values):
    length = (len(values) - (2 if len(values) >= 8 else 1)) // 2
    return values[:length], values[len(values) - length :]


def agreement(scores):
    early, late = np.moveaxis(np.array(scores) - np.mean(scores, 0), 1, 0)
    products = (early * late).reshape(len(scores), -1).sum(1)
    return products.sum() / np.linalg.norm(products)


def slopes_robust(units):
    def correlations(half):
        half = half - (len(half) > 2) * half.mean(0)
        half = half / np.sqrt((half**2).sum(0) + [0, 0, floor * len(half)])
        return half[:, -1] @ half[:, :-1]

    floor = 0.2 * np.mean(np.concatenate([e for *_, e in units]) ** 2)
    changes = [np.diff(np.column_stack([x, e]), axis=0)[np.diff(t) == 1] for t, x, _, e in units]
    return agreement([[correlations(half) for half in halves(rows)] for rows in changes if len(rows) >= 5])


LITERAL = [born_breitung, portmanteau, durbin_watson, wald_groupwise, delta, delta_hac, f_slopes]


@pytest.mark.parametrize("missing", [0, 0.12])
@pytest.mark.parametrize("formula", [*LITERAL, serial_robust, slopes_robust])
def test_the_formula(formula, missing):
    frame = draw(1, missing=missing, spread=0.2)
    assert fit(frame).test(formula.__name__).statistic == pytest.approx(formula(within(frame)), rel=1e-9)


@pytest.mark.parametrize("missing", [0, 0.12])
def test_the_variance_tests(missing):
    frame = draw(2, missing=missing, scale=0.2)
    fitted = fit(frame)
    frame = frame.assign(e=fitted.residuals)
    length = frame.groupby("unit").e.transform("size")
    squares = frame.e**2 * length / (length - 1)
    scores = (frame[X] - frame[X].mean()).mul(squares - squares.mean(), axis=0).groupby(frame.unit).sum()
    assert fitted.test("juhl_sosa").statistic == pytest.approx(wald(scores.to_numpy(), False), rel=1e-9)

    def squash(table):
        return table / (abs(table) + abs(table).mean())

    def centre(table):
        return table - table.mean()

    e, *x = (frame.pivot(index="unit", columns="time", values=name) for name in ["e", *X])
    sizes = centre(abs(squash(e.diff(axis=1))))
    across = agreement([[h.sum() / len(h) ** 0.5 for h in halves(row[~np.isnan(row)])] for row in sizes.to_numpy()])
    levels = [squash(centre(one + one.shift(axis=1))) for one in x]
    totals = np.column_stack([(centre(g) * sizes).sum(axis=1) for level in levels for g in (level, abs(level))])
    expected = dict(p_units=stats.norm.sf(across), p_regressors=stats.f.sf(wald(totals, True) * 36 / 160, 4, 36))
    assert fitted.test("variance_robust").details == pytest.approx({**expected, "units": 40, "periods": 12}, rel=1e-8)


@pytest.mark.parametrize("se", ["classical", "unit", "driscoll_kraay"])
def test_mundlak_is_the_wald_test_of_the_means(se):
    frame = draw(3, missing=0.1, related=0.3)
    means = frame.groupby("unit")[X].transform("mean").add_prefix("m")
    table = fit(frame.join(means), [*X, *means], model="random").estimates(se, small_sample=False)
    slopes = np.array([table.estimate[name] for name in means])
    result = fit(frame).test("mundlak", se=se)
    assert result.statistic == pytest.approx(slopes @ np.linalg.solve(table.covariance[3:, 3:], slopes), rel=1e-8)


@pytest.mark.parametrize("id", ["f_slopes", "delta", "slopes_robust", "wooldridge_serial", "hausman", "mundlak"])
def test_time_effects_do_not_move_a_two_way_fits_tests(id):
    frame = draw(4, missing=0.1)
    shocked = frame.assign(y=frame.y + 9 * np.sin(frame.time), x1=frame.x1 + frame.time**2)
    before, after = (fit(one, model="twoways").test(id).statistic for one in (frame, shocked))
    assert after == pytest.approx(before, rel=1e-7)


@pytest.mark.parametrize("trend, truncated, lags", [(False, False, 0), (True, True, 1), (False, True, 2)])
def test_cips_with_gaps(trend, truncated, lags):
    frame = draw(5, n=12, T=40, missing=0.04, ar=0.2)
    y = frame.pivot(index="time", columns="unit", values="y")
    mean, ratios = y.diff().mean(axis=1).fillna(0).cumsum(), []
    for _, own in y.items():
        terms = [own.diff(), own.shift(), 0 * own + 1, mean.shift(), mean.diff(), *[y.index.to_series()] * trend]
        terms += [series.diff().shift(lag) for series in (own, mean) for lag in range(1, lags + 1)]
        rows = pd.concat(terms, axis=1).dropna().to_numpy()
        b, z = solve(rows[:, 1:], rows[:, 0]), rows[:, 1:]
        ratios.append(
            b[0] / (((rows[:, 0] - z @ b) ** 2).sum() / (len(z) - len(b)) * np.linalg.inv(z.T @ z)[0, 0]) ** 0.5
        )
    bounds = (-np.inf, np.inf) if not truncated else (-6.42, 1.7) if trend else (-6.19, 2.61)
    result = fit(frame).test("cips", trend=trend, truncated=truncated, lags=lags, draws=99)
    assert result.statistic == pytest.approx(np.clip(ratios, *bounds).mean(), rel=1e-9)


# Pesaran (2007), tables II(b) and II(c), at 10% and 5%. His T counts the rows of the regression.
@pytest.mark.parametrize(
    "n, T, trend, published",
    [(10, 20, False, (-2.21, -2.34)), (30, 30, False, (-2.07, -2.16)), (50, 50, True, (-2.54, -2.61))],
)
def test_cips_reproduces_the_published_critical_values(n, T, trend, published):
    details = fit(draw(6, n=n, T=T + 1)).test("cips", lags=0, trend=trend, draws=4999).details
    assert (details["critical_10"], details["critical_5"]) == pytest.approx(published, abs=0.03)


def test_cips_goes_on_smoothly_where_the_normal_law_takes_over():
    last, first = (fit(draw(7, n=n)).test("cips").details["critical_5"] for n in (200, 201))
    assert first == pytest.approx(last, abs=0.03)


def test_cips_chooses_its_lags():
    def chosen(ar):
        frame = draw(8, T=80, ar=ar)
        walks = frame.assign(y=fit(frame).residuals.groupby(frame.unit).cumsum())
        return fit(walks).test("cips", lags="auto", draws=99).details["lags"]

    assert (chosen(0), chosen(0.6)) == (0, 1)


@pytest.mark.parametrize("count", [0, 1, 3])
def test_strength(count):
    rng = np.random.default_rng(count)
    e = rng.normal(size=(60, 50)) + rng.normal(size=(60, count)) @ rng.normal(size=(count, 50))
    fitted = pn.from_residuals(e)
    significant = abs(np.corrcoef(e)) * 50**0.5 > stats.norm.isf(0.025 / 1770**0.5)
    assert fitted.test("exponent").statistic == pytest.approx(np.log(significant.sum()) / (2 * np.log(60)))
    assert fitted.test("factors").statistic == count


@pytest.mark.parametrize(
    "cause, family",
    [
        ("ar", "serial_correlation"),
        ("scale", "heteroskedasticity"),
        ("related", "fixed_or_random"),
        ("spread", "slopes"),
    ],
)
def test_each_answer_follows_its_cause(cause, family):
    def found(size):
        return fit(draw(9, n=150, **{"ar": 0, cause: size})).diagnose(level=0.01).answers[family].found

    assert (found(0), found(0.6)) == (False, True)


def test_where_no_test_holds_it_cannot_tell():
    answer = fit(draw(10), dynamic=True, model="heterogeneous").diagnose().answers["serial_correlation"]
    assert (answer.answer, answer.found) == ("cannot tell", None)


def test_a_spurious_regression_is_named():
    assert "may be spurious" in fit(draw(11, T=30, ar=1)).diagnose().answers["unit_roots"].text
    assert "unit_roots" not in fit(draw(11, T=30, ar=0.5)).diagnose().answers


def test_a_hausman_difference_that_is_not_positive_definite():
    warnings = fit(draw(14, n=12, related=0.5)).test("hausman").warnings
    assert [warning.remedy for warning in warnings if warning.code == "not_positive_definite"] == ["Use mundlak."]


@pytest.mark.parametrize("n, T", list(itertools.product([2, 3, 9], [2, 3, 5, 8])))
def test_a_small_panel_gets_a_number_or_a_reason(n, T):
    ids = [id for id, test in pn.catalogue().items() if test.family not in ("dependence", "sphericity", "effects")]
    report = fit(draw(13, n=n, T=T), ["x1"]).diagnose(ids, draws=99)
    assert all(0 <= (report[id].pvalue or 0) <= 1 for id in report)
    assert all(" needs " in reason for reason in report.skipped.values()), report.skipped


def test_the_table_of_variables():
    frame = draw(14, T=20).assign(oil=lambda rows: np.sin(rows.time), size=lambda rows: rows.unit)
    fitted = fit(frame, ["x1", "oil", "size"], model="pooled")
    table = fitted.variables(trend=True)
    assert list(table.to_frame().index) == ["y", "x1", "oil", "size"]
    assert table["x1"]["cips_pvalue"] == fitted.test("cips", variable="x1", trend=True).pvalue
    assert table["y"]["cd"] == pytest.approx(fit(frame, []).test("cd").statistic)
    assert "same for every unit" in table["oil"]["note"] and "Constant over time" in table["size"]["note"]


def test_the_correlations():
    frame = draw(15, n=110, missing=0.1)
    fitted = fit(frame)
    found = pickle.loads(pickle.dumps(fitted.correlations(pairs=12)))
    expected = frame.assign(e=fitted.residuals).pivot(index="time", columns="unit", values="e").corr()
    np.testing.assert_allclose(found.to_frame(), expected, atol=1e-10)
    assert [rho for *_, rho in found.pairs] == pytest.approx([expected.loc[int(a), int(b)] for a, b, _ in found.pairs])
    assert len(found.pairs) == 12
    with pytest.raises(pn.PanelError, match="limit is 16,000 units"):
        pn.from_residuals(np.random.default_rng(0).normal(size=(20_000, 4))).correlations()
