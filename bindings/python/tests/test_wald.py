"""Joint tests on a table of estimates."""

import json
import pickle

import numpy as np
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import panelnative as pn
from helpers import draw, fit
from panelnative._cli import main
from test_intervals import factor_panel


@pytest.mark.parametrize(
    "ours, theirs",
    [
        (["x0", "x1"], "x0 = 0, x1 = 0"),
        ("x0 = x1", "x0 = x1"),
        ("x0 = x1 = x2", "x0 = x1, x1 = x2"),
        ("2*x0 - x1/2 + 1 == 2.5e0, -`x2` = (Intercept) * 3", "2*x0 - x1/2 + 1 = 2.5, -x2 = 3*Intercept"),
        (["x0 = 1", "x1 = 1", "x0 = x1"], "x0 = 1, x1 = 1"),
    ],
)
def test_the_classical_test_is_that_of_statsmodels(ours, theirs):
    frame = draw(1, 20, 6, p=3)
    test = fit(frame, model="pooled").estimates("classical").wald(ours)
    peer = smf.ols("y ~ x0 + x1 + x2", frame).fit().f_test(theirs)
    assert (test.statistic, test.pvalue, *test.df) == pytest.approx(
        (peer.fvalue, peer.pvalue, peer.df_num, peer.df_denom), 1e-8
    )


@pytest.mark.parametrize("se", ["auto", "unit", "cr2"])
def test_a_clustered_test_has_hotellings_law(se):
    table = fit(draw(3, 25, 8, p=3, factor=0), model="twoways").estimates(se)
    test, gap = table.wald(["x0 = 1", "x2 = 1"]), np.array([table.estimate["x0"], table.estimate["x2"]]) - 1
    freedom = min(table.term_df["x0"], table.term_df["x2"])
    statistic = gap @ np.linalg.solve(table.covariance[::2, ::2], gap) * (freedom - 1) / (2 * freedom)
    assert (test.statistic, test.pvalue) == pytest.approx((statistic, stats.f.sf(statistic, 2, freedom - 1)), 1e-9)
    assert pickle.loads(pickle.dumps(test)) == test and test.distribution == "F"
    assert "small-sample correction for the noise" in " ".join(str(test).split())


@pytest.mark.parametrize("se", ["auto", "unit", "cr2", "cosine"])
def test_one_term_alone_has_the_tables_pvalue(se):
    table = pn.fit(factor_panel(8), "y ~ x0 + I(x1 - 1)", unit="i", time="t").estimates(se)
    assert {term: table.wald(term).pvalue for term in table.se} == pytest.approx(table.pvalue, 1e-9)


def test_the_units_of_measurement_do_not_matter():
    frame = draw(3, 25, 8)
    tests = [fit(frame.assign(y=frame.y * scale)).estimates().wald(["x0", "x1"]) for scale in (1, 1e100, 1e-100)]
    assert [test.statistic for test in tests] == pytest.approx(3 * [tests[0].statistic], 1e-9)
    with pytest.raises(pn.PanelError, match="needs a variance"):
        fit(frame.assign(y=frame.y * 1e170)).estimates().wald("x0")


def test_a_covariance_of_low_rank_gives_bonferronis_bound():
    table = fit(draw(3, 25, 12, p=3)).estimates("cosine")
    test = table.wald(list(table.se))
    assert test.distribution == "Bonferroni" and test.pvalue == pytest.approx(min(1, 3 * min(table.pvalue.values())))


def test_dependence_between_units_widens_the_joint_test_too():
    fitted = pn.fit(factor_panel(8), "y ~ x0 + x1", unit="i", time="t", model="twoways")
    hypotheses = ["x0 = 1", "x1 = 1"]
    assert fitted.estimates().candidates and "Bonferroni" in str(fitted.estimates().wald(hypotheses))
    assert fitted.estimates().wald(hypotheses).pvalue > fitted.estimates("cr2").wald(hypotheses).pvalue


@pytest.mark.parametrize(
    "hypotheses, message",
    [
        ([], "needs a hypothesis"),
        ("x", "from 'x' on.*'x0', 'x1'"),
        ("x0 * x1", "from 'x1' on"),
        ("x0 =", "Cannot read"),
        (3, "restricts no coefficient"),
        ("x0 / 0", "finite"),
        ("x0 - x0", "restricts no coefficient"),
        (["x0 = 1", "x0 = 2"], "contradict"),
        ("twice", "left that term out"),
    ],
)
def test_errors_name_the_cause(hypotheses, message):
    with pytest.raises(pn.PanelError, match=message):
        fit(draw(4, 20, 6).assign(twice=lambda f: 2 * f.x1)).estimates().wald(hypotheses)


def test_clusters_and_joint_tests_from_the_shell(tmp_path, capsys):
    frame = draw(5, 30, 6).assign(state=lambda f: "s" + (f.i // 3).astype(str))
    frame.to_csv(tmp_path / "p.csv", index=False)
    options = "--unit i --time t --y y --x x0 x1 --format json --se cr2 --cluster state --wald x0=1 x1=1"
    assert main(["test", str(tmp_path / "p.csv"), *options.split()]) == 0
    table = pn.fit(frame, "y ~ x0 + x1", unit="i", time="t", groups="state").estimates("cr2", cluster="state")
    assert json.loads(capsys.readouterr().out)["wald"]["pvalue"] == pytest.approx(table.wald("x0=1, x1=1").pvalue)
