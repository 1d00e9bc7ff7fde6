"""The verdict where periods are few, or units are very many for them."""

import numpy as np
import pytest
from scipy import special, stats

import literal_verdict
import panelnative as pn
from helpers import codes, draw, fit


def verdict(fitted):
    return fitted.diagnose(["combined"], verdict=True).verdict


@pytest.mark.parametrize("T, missing", [(3, 0), (3, 0.1), (4, 0.1), (5, 0.2)])
def test_a_common_shock_on_few_periods_is_never_called_no_evidence(rng, T, missing):
    def answers(size, draws=15):
        for _ in range(draws):
            shock = rng.normal(size=T)
            E = rng.normal(size=(300, T)) + size * shock / shock.std(ddof=1)
            yield verdict(pn.from_residuals(np.where(rng.random(E.shape) < missing, np.nan, E))).dependence

    assert False not in answers(0.5)
    assert list(answers(1.5)).count(True) >= 13
    assert list(answers(0, 100)).count(False) >= 80


@pytest.mark.parametrize("model, T", [("cce_pooled", 5), ("cce", 6), ("heterogeneous", 3)])
def test_too_few_periods_beyond_the_units_own_slopes_give_no_answer(model, T):
    short, longer = (verdict(fit(draw(1, 100, periods, p=1), model=model)) for periods in (T, T + 1))
    assert short.dependence is None and "periods beyond each unit's own slopes" in short.text
    assert "not been measured" not in longer.text


def orders_within(distance, scores, left):
    """The ways to match `scores` with the values `left`, with squared differences of at most this sum."""
    if ((scores - left) ** 2).sum() > distance:
        return 0
    if len(left) == 1:
        return 1
    rest = ((distance - (scores[0] - value) ** 2, np.delete(left, k)) for k, value in enumerate(left))
    return sum(orders_within(remaining, scores[1:], others) for remaining, others in rest)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_far_tail_of_max_filtered_counts_the_orders(sign):
    T, rng = 13, np.random.default_rng(3)
    scores = stats.norm.ppf((np.arange(1, T + 1) - 0.375) / (T + 0.25))
    swapped, order = scores[[0, 1, 2, 4, 3, 6, 5, 7, 9, 8, 10, 11, 12]], rng.permutation(T)
    E = np.vstack([scores[order], sign * swapped[order], rng.normal(size=(98, T))])
    result = pn.from_residuals(E).test("max_filtered")
    exact = 2 * orders_within(((scores - swapped) ** 2).sum() + 1e-9, scores, scores) / special.factorial(T)
    assert result.details["autoregression"] == 0 and result.details["pair"] == ("0", "1")
    assert result.pvalue == pytest.approx(1 - (1 - exact) ** 4950, rel=1e-6)
    assert exact > 2 * literal_verdict.rank_tail(result.statistic, T)


def test_seasons_after_trending_regressors_are_not_dependence():
    design = dict(n=1500, T=14, model="heterogeneous", k=3, covariates="trending", ar=0, seasonal=0.7)
    assert pn.simulate("persistent", tests=["lm_far"], reps=20, **design).rejection_rate["lm_far"] <= 0.2


def test_lm_split_warns_of_a_moving_average_across_its_cut(rng):
    def results(loading):
        for _ in range(10):
            shocks = rng.normal(size=(2000, 15)) + loading * rng.normal(size=(2000, 1)) * rng.normal(size=15)
            yield pn.from_residuals(shocks[:, 1:] + 0.7 * shocks[:, :-1]).test("lm_split")

    rejections = [result for result in results(0) if result.pvalue < 0.05]
    assert len(rejections) >= 5 and sum(not codes(result) for result in rejections) <= 1
    assert sum(result.pvalue < 0.05 and not codes(result) for result in results(0.7)) >= 5
