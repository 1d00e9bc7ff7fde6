"""The warning on a treatment dummy that switches on at different dates."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

import literal
import panelnative as pn
from helpers import codes, draw, fit
from test_shards import cut, sharded

CODE = "staggered_treatment"


def adoption(seed, n=30, T=12, missing=0.0, dates=(2, 10)):
    frame = draw(seed, n, T, p=1, missing=missing)
    return frame.assign(d=(frame.t >= np.random.default_rng(seed).integers(*dates, n)[frame.i]) * 1.0)


def message(result):
    (text,) = [warning.message for warning in result.warnings if warning.code == CODE]
    return text


def figures(result):
    pattern = r"negative in ([\d.]+)% of the (\d+) treated rows of 'd' \(where they sum to (\S+)\)"
    found = re.search(pattern, message(result))
    return [float(figure) for figure in found.groups()]


def literal_weights(frame):
    """Each treated row's weight is the coefficient that an effect of 1 in that row alone would give."""
    design = np.column_stack([frame.d, frame.x0, pd.get_dummies(frame.i), pd.get_dummies(frame.t)]).astype(float)
    return literal.regress(np.eye(len(frame))[:, frame.d == 1], design)[1][0]


@pytest.mark.parametrize("n, T, missing", [(30, 12, 0), (30, 12, 0.15), (8, 25, 0.1), (150, 10, 0)])
def test_the_share_and_sum_of_the_negative_weights(n, T, missing):
    frame = adoption(1, n, T, missing)
    weights = literal_weights(frame)
    expected = [100 * np.mean(weights < 0), len(weights), weights[weights < 0].sum()]
    assert weights.sum() == pytest.approx(1)
    assert figures(fit(frame, model="twoways")) == pytest.approx(expected, rel=0.005)


def test_the_papers_example_has_one_weight_of_minus_a_half():
    frame = pd.DataFrame({"i": np.repeat(range(4), 3), "t": [0, 1, 2] * 4, "y": np.sin(np.arange(12.0) ** 2)})
    frame["d"] = (frame.t >= 1 + frame.i % 2) * 1.0
    assert figures(fit(frame, model="twoways")) == [33.3, 6, -0.5]


def test_weights_of_zero_are_not_negative():
    frame = adoption(2, dates=(0, 1)).drop(columns="x0")
    frame["d"] = (frame.t >= np.array([4, 8, 99])[frame.i % 3]) * 1.0
    text = message(fit(frame, model="twoways"))
    assert "negative in 0% of the 120 treated rows of 'd'." in text and "reverse its sign" not in text


def test_it_reaches_the_estimates_and_the_diagnosis_of_a_stored_fit():
    fitted = pickle.loads(pickle.dumps(fit(adoption(3), model="twoways")))
    assert message(fitted.estimates()) == message(fitted)
    assert CODE in fitted.diagnose().to_text() and "Callaway" in str(fitted.estimates())


@pytest.mark.parametrize("model, dummies", [("within", "C(t)"), ("time", "C(i)"), ("pooled", "C(i) + C(t)")])
def test_effects_may_be_dummies(model, dummies):
    frame = adoption(4, missing=0.1)
    fitted = pn.fit(frame, f"y ~ x0 + d + {dummies}", unit="i", time="t", model=model)
    assert message(fitted) == message(fitted.refit(model)) == message(fit(frame, model="twoways"))


def test_a_few_units_may_switch_off_again():
    frame = adoption(5)
    frame.loc[(frame.i < 3) & (frame.t == 11), "d"] = 0
    expected = 100 * np.mean(literal_weights(frame) < 0)
    assert figures(fit(frame, model="twoways"))[0] == pytest.approx(expected, rel=0.005)


def test_other_regressors_and_models_get_no_warning(rng):
    frame = adoption(6, missing=0.2)
    others = {
        "one date, hidden by gaps": (frame.t >= 5) & (frame.i < 20),
        "an event's first period": frame.groupby("i").d.diff() == 1,
        "at random": rng.random(len(frame)) < 0.5,
        "a dose": frame.d * (1 + (frame.i == 29)),
    }
    for name, values in others.items():
        assert CODE not in codes(fit(frame.assign(d=values * 1.0), model="twoways")), name
    for model in "within", "time", "pooled", "fd", "cce_pooled":
        assert CODE not in codes(fit(frame, model=model)), model
    controls = {f"z{k}": rng.normal(size=len(frame)) for k in range(12)}
    assert CODE not in codes(fit(frame.assign(**controls), model="within"))


@pytest.mark.parametrize("missing", [0, 0.1])
def test_shards_give_the_same_warning(missing):
    frame = adoption(7, missing=missing)
    spread = sharded(cut(frame, 3), model="twoways")
    assert message(spread) == message(spread.estimates()) == message(fit(frame, model="twoways"))
    frame.loc[frame.i == 4, "d"] *= 2
    assert CODE not in codes(sharded(cut(frame, 3), model="twoways"))


def test_a_dummy_that_switches_off_is_weighed_both_ways():
    frame = adoption(1)
    flipped = frame.assign(d=1 - frame.d)
    result = fit(flipped, model="twoways")
    as_repeal, as_adoption = (100 * np.mean(literal_weights(one) < 0) for one in (flipped, frame))
    shares = re.search(r"negative in ([\d.]+)% .* or in ([\d.]+)% of its rows at 0", message(result)).groups()
    assert [float(share) for share in shares] == pytest.approx([as_repeal, as_adoption], rel=0.005)


def test_an_event_study_is_told_of_its_leads_and_lags_in_one_sentence():
    frame = adoption(8, dates=(4, 9))
    frame["event"] = (frame.t - frame.i.map(frame[frame.d == 1].groupby("i").t.min())).clip(-3, 3)
    text = message(pn.fit(frame, "y ~ C(event, Treatment(-1)) | i + t", unit="i", time="t"))
    assert "each lead and lag" in text and "%" not in text and text.count(".") == 1
