"""The verdict, the warnings and the next step on fits with weights, further effects and instruments."""

import json
import pickle
import shlex

import numpy as np
import pandas as pd
import pytest

import literal_rows
import literal_volatility
import panelnative as pn
from helpers import codes
from panelnative import _cli

BY_INDUSTRY = "y ~ x | firm + industry^year"


def series(rng, n, T, root=0.6):
    E = rng.normal(size=(n, T + 20))
    for t in range(1, T + 20):
        E[:, t] += root * E[:, t - 1]
    return E[:, 20:]


def panel(seed, n=60, T=20, group=5, missing=0.08):
    """Independent errors. Industries and states cross, and sectors are pairs of industries."""
    rng = np.random.default_rng(seed)
    firm, year = np.repeat(np.arange(n), T), np.tile(np.arange(T), n)
    frame = pd.DataFrame({"firm": firm, "year": year, "industry": firm // group, "state": firm % group})
    frame["sector"] = frame.industry // 2
    frame["x"], frame["z"] = series(rng, n, T).ravel(), series(rng, n, T).ravel()
    frame["y"] = frame.x + (series(rng, n, T) * rng.lognormal(0, 0.5, (n, 1))).ravel()
    frame["w"] = rng.lognormal(size=n)[firm] * rng.uniform(0.5, 2, n * T)
    return frame[rng.random(n * T) >= missing]


def with_shocks(frame, column, size=1.5):
    shocks = np.random.default_rng(99).normal(size=(frame[column].max() + 1, frame.year.max() + 1))
    return frame.assign(y=frame.y + size * shocks[frame[column], frame.year])


def fit(frame, text, **options):
    return pn.fit(frame, text, unit="firm", time="year", **options)


def wide(frame, values):
    matrix = np.full((frame.firm.max() + 1, frame.year.max() + 1), np.nan)
    matrix[frame.firm, frame.year] = values
    return matrix


def answer(fitted):
    return fitted.diagnose(question="dependence").answers["dependence"]


def literal_far(E, **options):
    return literal_volatility.lm_far(literal_rows.filtered_rows(E, **options)).statistic


@pytest.mark.parametrize("group, missing, weights", [(3, 0, None), (5, 0.08, None), (5, 0.08, "w"), (20, 0.1, "w")])
def test_contrasts_are_formed_group_by_group(group, missing, weights):
    frame = panel(1, group=group, missing=missing)
    fitted = fit(frame, BY_INDUSTRY, weights=weights)
    means = fitted.residuals.groupby([frame.industry, frame.year]).transform("mean")
    expected = literal_far(wide(frame, fitted.residuals - means), groupings=[np.arange(60) // group])
    assert fitted.test("lm_far").statistic == pytest.approx(expected, abs=1e-6)


def test_groupings_that_cross_take_turns():
    frame = panel(2, n=96, group=8)
    fitted = fit(frame, "y ~ x | firm + state^year + industry^year")
    expected = literal_far(wide(frame, fitted.residuals), groupings=[np.arange(96) // 8, np.arange(96) % 8])
    assert expected < 1, "a larger statistic is corrected by a placebo"
    assert fitted.test("lm_far").statistic == pytest.approx(expected, abs=1e-6)


def test_a_unit_counts_only_in_its_usual_group():
    frame = panel(3, group=10)
    moved = (frame.firm % 7 == 0) & (frame.year >= 15)
    fitted = fit(frame.assign(industry=frame.industry.mask(moved, (frame.industry + 1) % 6)), BY_INDUSTRY)
    expected = literal_far(wide(frame, fitted.residuals.mask(moved)), groupings=[np.arange(60) // 10])
    result = fitted.test("lm_far")
    assert result.statistic == pytest.approx(expected, abs=1e-6)
    assert [f"{moved.sum()} rows" in w.message for w in result.warnings if w.code == "rows_not_filtered"] == [True]


def test_a_weighted_fit_is_read_without_its_weights():
    frame = panel(4)
    fitted = fit(frame, "y ~ x", weights="w")
    rows = literal_rows.filtered_rows(wide(frame, fitted.residuals), common=[wide(frame, frame.x)])
    assert fitted.test("cd_filtered").statistic == pytest.approx(literal_volatility.cd_filtered(rows), abs=1e-6)


def test_a_slope_for_each_unit_is_its_own_regressor():
    frame = panel(5)
    fitted = fit(frame, "y ~ x | firm[year]")
    expected = literal_far(wide(frame, fitted.residuals), own=[wide(frame, frame.year)])
    assert fitted.test("lm_far").statistic == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("effects", ["firm + cell", "firm + year + sector^year + industry^year"])
def test_the_same_effects_get_the_same_test(effects):
    frame = panel(6).assign(cell=lambda rows: rows.industry * 100 + rows.year)
    expected = fit(frame, BY_INDUSTRY).test("combined").details
    assert fit(frame, f"y ~ x | {effects}").test("combined").details == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("effects", ["firm + industry^year", "firm[year] + year", "firm + year + state^year"])
def test_described_residuals_get_their_fits_verdict(effects):
    frame = panel(6)
    fitted = fit(frame, f"y ~ x | {effects}", weights="w")
    bare = pn.from_residuals(fitted.residuals, data=frame, unit="firm", time="year", absorbed=effects, weights="w")
    assert bare.test("combined").details == pytest.approx(fitted.test("combined").details, rel=1e-6)
    assert answer(bare).found is answer(fitted).found is False


@pytest.mark.parametrize("group", [2, 3, 10])
def test_independent_errors_are_seldom_called_dependent(group):
    found = [answer(fit(panel(seed, group=group), BY_INDUSTRY, weights="w")).found for seed in range(25)]
    assert found.count(False) >= 21


def test_dependence_within_and_across_groups_is_found():
    frame = panel(7, n=100, T=30)
    assert answer(fit(with_shocks(frame, "industry"), "y ~ x | firm + sector^year", weights="w")).found
    assert answer(fit(with_shocks(frame, "state"), BY_INDUSTRY, weights="w")).found


def test_a_pair_across_groups_of_two_is_not_crowded_out():
    frame = panel(8, T=40, group=2, missing=0)
    frame["y"] += 10 * frame.firm.isin([4, 31]) * np.random.default_rng(0).normal(size=40)[frame.year]
    result = fit(frame, BY_INDUSTRY).test("max_filtered")
    assert result.pvalue < 1e-6 and {int(unit) // 2 for unit in result.details["pair"]} == {2, 15}


def test_effects_that_cannot_be_undone_give_cannot_tell():
    frame = panel(9, T=100, group=2, missing=0).assign(era=lambda rows: rows.year // 2)
    fitted = fit(frame, "y ~ x | firm + industry^era")
    assert answer(fitted).found is None and "absorbed_effects" in codes(fitted.test("combined"))
    assert answer(fit(with_shocks(frame, "state", 3), "y ~ x | firm + industry^era")).found
    with pytest.raises(pn.PanelError, match="effects that it can undo"):
        fitted.test("max_filtered")


def test_groups_that_no_unit_stays_in_give_cannot_tell():
    frame = panel(10)
    found = answer(fit(frame.assign(industry=np.random.default_rng(0).integers(0, 6, len(frame))), BY_INDUSTRY))
    assert found.found is None and "usual group" in found.text


def test_the_error_in_an_instrumented_slope_is_not_called_dependence():
    def instrumented(frame, strength=0.15):
        shared = np.random.default_rng(5).normal(size=20)[frame.year]
        d = strength * frame.z + 2 * shared + 0.5 * (frame.y - frame.x)
        return fit(frame.assign(d=d, y=frame.y + d), "y ~ x | firm | d ~ z")

    results = [instrumented(panel(seed)).test("combined") for seed in range(10)]
    rejected = [result for result in results if result.pvalue < 0.05]
    assert len(rejected) >= 4 and sum("uncertain_slope" not in codes(result) for result in rejected) <= 1
    assert answer(instrumented(with_shocks(panel(0), "state"), strength=1)).found


def test_the_error_in_an_unseen_weighted_slope_is_not_called_dependence():
    frame = panel(17).assign(everyone=0, w=lambda rows: np.where(rows.firm < 5, 100.0, 1.0))

    def bare(size, weights):
        shocked = with_shocks(frame, "everyone", size)
        return pn.from_residuals(shocked.y - shocked.x, data=frame, unit="firm", time="year", weights=weights)

    assert answer(bare(0.3, None)).found
    assert answer(bare(0.3, "w")).found is None and "uncertain_slope" in codes(bare(0.3, "w").test("cd_filtered"))
    assert answer(bare(2, "w")).found


@pytest.mark.parametrize("group, shuffled", [(5, True), (5, False), (15, False)])
def test_bare_residuals_that_cancel_in_blocks_ask_for_their_fit(group, shuffled):
    frame = panel(11, T=12 * group, group=group)
    E = wide(frame, fit(frame, BY_INDUSTRY).residuals)
    bare = pn.from_residuals(np.random.default_rng(0).permutation(E) if shuffled else E)
    found = answer(bare)
    assert found.found is None and "absorbed=" in found.text
    assert "negative_blocks" in codes(bare.test("lm_scaled"))


@pytest.mark.parametrize("T", [10, 12, 20])
def test_rows_that_lack_shared_regressors_are_no_blocks(T):
    frame = with_shocks(panel(16, n=200, T=T, missing=0), "state", 3)
    E, shared = wide(frame, frame.y), np.vander(np.linspace(-1, 1, T), 1 + T // 3)
    E = E - E.mean(axis=0)
    result = pn.from_residuals(E - E @ shared @ np.linalg.pinv(shared)).test("lm_scaled")
    assert result.pvalue < 0.05 and "negative_blocks" not in codes(result)


def test_true_blocks_in_bare_residuals_are_dependence():
    frame = with_shocks(panel(12, T=40), "industry")
    bare = pn.from_residuals(wide(frame, fit(frame, "y ~ x | firm + year").residuals))
    assert answer(bare).found and "negative_blocks" not in codes(bare.test("lm_scaled"))


@pytest.mark.parametrize(
    "text, weights, test, expected",
    [
        (BY_INDUSTRY, None, "cd_w", {"absorbed_effects"}),
        (BY_INDUSTRY, "w", "lm_scaled", {"absorbed_effects", "weights"}),
        ("y ~ x | firm[year]", None, "lm_scaled", {"absorbed_effects"}),
        ("y ~ x | firm[year]", None, "cd", set()),
        ("y ~ x | industry", None, "lm_scaled", set()),
        ("y ~ x", "w", "john", {"weights"}),
        ("y ~ x", "w", "cd", set()),
    ],
)
def test_published_tests_warn_where_the_fit_misleads_them(text, weights, test, expected):
    result = fit(panel(13, missing=0), text, weights=weights).test(test)
    assert {"absorbed_effects", "weights"} & set(codes(result)) == expected


@pytest.mark.parametrize(
    "text, weights", [("y ~ x | firm", None), ("y ~ x | firm + year", "w"), ("y ~ 1 | firm | x ~ z", "w")]
)
def test_the_next_step_adds_the_group_that_explains_the_dependence(text, weights):
    frame = with_shocks(panel(14, n=100), "sector").assign(z=lambda rows: rows.z + rows.x)
    fitted = fit(frame, text, weights=weights, groups=["industry", "state", "sector"])
    step = fitted.diagnose().next_step
    assert step.text.startswith("Add sector-by-year effects") and step.absorb == "sector^year"
    assert eval(step.call, {"fit": fitted}).answers["dependence"].found is False

    refitted = pickle.loads(pickle.dumps(fitted.refit(step.model, absorb=step.absorb)))
    written = fit(frame, text.replace("firm", "firm + sector^year"), weights=weights)
    assert refitted.coefficients == pytest.approx(written.coefficients)


def test_no_step_absorbs_a_regressor_or_is_refused():
    frame = with_shocks(panel(14, n=100), "sector").assign(law=lambda rows: np.sin(rows.sector * rows.year))
    assert fit(frame, "y ~ x + law", weights="w", groups="sector").diagnose().next_step.model is None
    assert fit(frame, "y ~ x", dynamic=True, groups="sector").diagnose().next_step.absorb is None
    with pytest.raises(pn.PanelError, match=r"cannot absorb 'state\^year'.*'sector\^year'"):
        fit(frame, "y ~ x", groups="sector").refit("within", absorb="state^year")


def test_the_command_line_takes_its_own_step(tmp_path, capsys):
    path = tmp_path / "firms.csv"
    with_shocks(panel(14, n=100), "sector").to_csv(path, index=False)
    command = ["test", str(path), "--unit", "firm", "--time", "year", "--formula", "y ~ x | firm", "--weights", "w"]
    command += ["--groups", "sector", "--format", "json"]
    assert _cli.main(command) == 0
    call = json.loads(capsys.readouterr().out)["next_step"]["calls"]["shell"]
    assert _cli.main(command + shlex.split(call)) == 0
    assert json.loads(capsys.readouterr().out)["verdict"]["dependence"] is False


def test_a_pooled_fit_is_sent_to_the_effects_that_were_chosen():
    frame = with_shocks(panel(15).assign(everyone=0), "everyone")
    report = fit(frame.assign(y=frame.y + 5 * np.sin(frame.firm)), "y ~ x", model="pooled").diagnose()
    assert (report.effects, report.next_step.model) == ("twoways", "twoways")


@pytest.mark.parametrize("terms", ["C(industry):C(year)", "C(year) + C(industry):C(year)"])
def test_dummies_by_group_and_period_give_the_verdict_of_absorbed_effects(terms):
    frame = panel(3, n=24, T=14, group=3, missing=0)
    written, absorbed = fit(frame, f"y ~ x + {terms}", model="within"), fit(frame, BY_INDUSTRY)
    assert written.test("lm_far").statistic == pytest.approx(absorbed.test("lm_far").statistic, abs=1e-6)
    assert written.diagnose().verdict.dependence is not True
    assert "absorbed_effects" in [warning.code for warning in written.test("lm").warnings]


@pytest.mark.parametrize("effects", ["firm + industry^year", "firm + year"])
def test_a_dominant_weight_leaves_the_verdict_as_it_was(effects):
    frame = panel(7, missing=0)
    frame["w"] = np.where(frame.firm % 5 == 0, 30, 1) * np.where(frame.firm == 0, 1000, 1)
    plain, weighted = (fit(frame, f"y ~ 1 | {effects}", weights=weights) for weights in (None, "w"))
    assert weighted.test("lm_far").statistic == pytest.approx(plain.test("lm_far").statistic, abs=1e-6)


def test_no_step_works_by_leaving_the_dependent_units_out():
    frame = panel(8, n=50, missing=0)
    shocked = with_shocks(frame.assign(everyone=0), "everyone", size=4)
    frame = frame.assign(y=frame.y.mask(frame.firm < 10, shocked.y))
    frame["region"] = frame.firm.where(frame.firm < 10, 10 + frame.firm // 10)
    report = fit(frame, "y ~ x", model="twoways", groups="region").diagnose()
    assert report.verdict.dependence and report.next_step.absorb is None


def test_a_step_counts_the_units_that_it_leaves_out():
    frame = with_shocks(panel(14, n=100), "sector")
    frame["sector"] = frame.sector.mask(frame.firm == 0, 99)
    step = fit(frame, "y ~ x | firm + year", groups="sector").diagnose().next_step
    assert step.absorb == "sector^year" and "leaves out 1 unit" in step.text


def test_no_step_takes_the_instruments_strength():
    frame = with_shocks(panel(14, n=100), "sector")
    frame["q"] = np.sin(frame.sector * frame.year) + 1e-3 * frame.z
    frame["d"] = 5 * frame.q + np.random.default_rng(0).normal(size=len(frame))
    report = fit(frame, "y ~ x | firm + year | d ~ q", groups="sector").diagnose()
    assert report.verdict.dependence and report.next_step.absorb is None


def test_a_report_tells_of_the_whole_fit_and_its_weak_instruments():
    frame = panel(9).assign(d=lambda rows: np.cos(rows.firm * rows.year))
    report = fit(frame, f"{BY_INDUSTRY} | d ~ z", weights="w").diagnose()
    assert "instruments are weak" in report.next_step.text
    assert r"absorbing industry\^year, with d instrumented by z, weighted by w (" in report.to_markdown()
