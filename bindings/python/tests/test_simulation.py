import numpy as np
import pytest

import panelnative as pn
from helpers import draw, fit


@pytest.mark.parametrize(
    "design, settings, published, theirs",
    [
        ("li_yao", dict(n=50, T=50, errors="chi2"), dict(lm_e=4.85, pet=4.90, lm_adj=5.45, cd=5.20), 2000),
        ("li_yao", dict(n=50, T=100, h=2), dict(lm_e=84.45, pet=93.75, cd=5.05), 2000),
        ("huang_li_yao", dict(n=50, T=50, k=4), dict(rlm=6.45, pet=5.75, lm_adj=5.75, cd=4.35), 2000),
        ("huang_li_yao", dict(n=25, T=50, dgp=4), dict(rlm=5.05, pet=4.7), 2000),
        ("baltagi_feng_kao", dict(n=50, T=10, theta=0.5), dict(lm_bc=6.2, lm_adj=6.5), 2000),
        ("baltagi_feng_kao", dict(n=100, T=10, xi=0.6), dict(lm_bc=5.5, lm_adj=42.8), 2000),
        ("baltagi_kao_peng", dict(n=40, T=40, errors="gamma"), dict(ju=5.6, john=17.5), 1000),
        ("wu_li", dict(T=5, sigma_eta=1), dict(bp_individual=80.4, bcl_individual=3.5, wu_li_individual=4.6), 1000),
        ("wu_li", dict(n=200, sigma_mu=0.2, rho=0.75), dict(f_individual=46.4, wu_li_individual=91.7), 1000),
    ],
)
def test_cells_of_the_papers_tables(design, settings, published, theirs):
    found = pn.simulate(design, tests=published, reps=600, **settings)
    for id, percent in published.items():
        p = percent / 100
        assert found.rejection_rate[id] == pytest.approx(p, abs=3 * np.sqrt(p * (1 - p) * (1 / 600 + 1 / theirs))), id


def test_the_variances_intervals_cover():
    found = pn.simulate("wu_li", n=500, T=10, sigma_mu=1, sigma_eta=1, moments=True).moments
    assert [0.92 <= row["coverage"] <= 0.97 for row in found if row["quantity"] != "4"] == [True] * 4
    assert [row["mean"] for row in found] == pytest.approx([1, 0, 3, 1, 0, 3], abs=0.04)


def test_a_seed_fixes_every_draw_on_any_number_of_threads():
    before, runs = pn.info()["threads"], []
    for threads, reps, seed in (1, 40, 5), (3, 40, 5), (2, 25, 5), (2, 40, 6):
        pn.set_threads(threads)
        runs.append(pn.simulate("custom", n=20, T=15, tests=["cd_w"], reps=reps, seed=seed).statistics["cd_w"].tolist())
    pn.set_threads(before)
    assert runs[0] == runs[1] != runs[3] and runs[2] == runs[0][:25]


@pytest.mark.parametrize(
    "settings, model",
    [
        (dict(k=3), {}),
        (dict(missing=0.2, staggered=0.5, model="twoways"), dict(model="twoways")),
        (dict(xi=0.5), dict(dynamic=True)),
    ],
)
def test_a_drawn_panel_gives_that_draws_statistic(settings, model):
    found = pn.simulate("custom", n=20, T=15, tests=["cd"], reps=5, **settings)
    result = fit(found.panel(3), **model).test("cd")
    assert (result.statistic, result.pvalue) == (found.statistics["cd"][3], found.pvalues["cd"][3])


def test_rates_follow_from_the_raw_draws():
    settings = dict(n=50, T=10, tests=["lm"], reps=400, level=0.1)
    found, null = pn.simulate("custom", dependence="sma", delta=0.15, **settings), pn.simulate("custom", **settings)
    rate, critical = np.mean(found.pvalues["lm"] <= 0.1), np.sort(null.statistics["lm"])[-41]
    assert (found.rejection_rate["lm"], found.standard_error["lm"]) == pytest.approx(
        (rate, np.sqrt(rate * (1 - rate) / 400))
    )
    assert found.size_adjusted_power["lm"] == np.mean(found.statistics["lm"] > critical) < rate
    assert np.isnan(null.size_adjusted_power["lm"]) and found.to_frame().loc["lm", "draws"] == 400


@pytest.mark.parametrize("dependence, expected", [("sma", 0.4 / 1.08), ("sar", 0.4), ("mixed", 0.4), ("none", 0)])
def test_spatial_designs_correlate_neighbours(dependence, expected):
    y = (
        pn.simulate("custom", n=60, T=400, k=1, dependence=dependence, tests=["cd"], reps=1)
        .panel()
        .y.to_numpy()
        .reshape(60, -1)
    )
    assert np.diag(np.corrcoef(y), 1).mean() == pytest.approx(expected, abs=0.02)


def test_sparse_loadings_touch_only_the_first_units():
    def response(dependence):
        return (
            pn.simulate("li_yao", n=200, T=9, dependence=dependence, variances="equal", reps=1)
            .panel()
            .set_index("unit")
            .y
        )

    for dependence, count in ("sparse", 4), ("less_sparse", 14):
        assert set((response(dependence) - response("none")).loc[lambda d: d != 0].index) == set(range(1, count + 1))


def test_power_uses_the_fits_own_gaps_and_variances():
    gappy = fit(draw(1, 60, 12, missing=0.3))
    assert gappy.power(["lm_bc"], dependence="none", reps=300).rejection_rate["lm_bc"] > 0.3
    assert fit(draw(1, 60, 12)).power(["john"], dependence="none", reps=300).rejection_rate["john"] > 0.5
    curve = fit(draw(1, 30, 30), dynamic=True).power_curve("h", [0, 3, 12], tests=["lm_split"], reps=300)
    rates = curve.rejection_rate["lm_split"]
    assert (
        rates[0] < 0.09 < rates[1] < rates[2]
        and list(curve.to_frame().index) == [0, 3, 12]
        and "lm_split" in repr(curve)
    )
    assert [line.get_text() for line in curve.plot().axes[0].get_legend().get_texts()] == ["lm_split"]


def test_draws_that_fail_are_counted():
    found = pn.simulate("custom", n=5, T=6, missing=0.01, tests=["pet"], reps=100)
    failed = np.isnan(found.statistics["pet"]).sum()
    assert 0 < failed < 100 and f"{failed} draws" in found.warnings[0] and "balanced" in found.warnings[0]


@pytest.mark.parametrize(
    "design, settings, message",
    [
        ("li-yao", {}, "Unknown design.*li_yao"),
        ("li_yao", dict(n=1), "'n' must be"),
        ("li_yao", dict(reps=0), "'reps' must be"),
        ("li_yao", dict(N=5), "Unknown option 'N'.*missing"),
        ("li_yao", dict(errors="t", df=2), "'df' must be"),
        ("li_yao", dict(ar=1.2), "'ar' must be"),
        ("li_yao", dict(h=float("nan")), "'h' must be"),
        ("li_yao", dict(delta=0.3), "applies only with dependence sar"),
        ("li_yao", dict(missing=0.3), "needs a balanced panel"),
        ("li_yao", dict(n=10**9, T=10**9), "the limit is"),
        ("li_yao", dict(moments=True), "equal variances"),
        ("li_yao", dict(tests=["nope"]), "Unknown test"),
        ("huang_li_yao", dict(dgp=5), "from 1 to 4"),
        ("huang_li_yao", dict(T=3, k=4), "too short"),
    ],
)
def test_impossible_settings(design, settings, message):
    with pytest.raises(pn.PanelError, match=message):
        pn.simulate(design, **settings)
