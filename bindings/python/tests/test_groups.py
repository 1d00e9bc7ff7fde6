"""Columns kept with a fit as groupings."""

import json
import pickle

import dask.dataframe
import numpy as np
import pandas as pd
import pytest

import panelnative as pn
from helpers import draw
from panelnative._cli import main

KEYS = dict(unit="i", time="t")
FRAME = draw(1, 12, 8).sample(frac=1, random_state=1).reset_index(drop=True)
FRAME = FRAME.assign(state=np.array(["01", "1", "2"])[FRAME.i % 3], era=FRAME.t // 4, side=(FRAME.i + FRAME.t) % 2)


def kept(fit):
    table = fit._table("groups")
    assert json.loads(fit.diagnose(["cd"]).to_json())["fit"]["groups"] == list(table)
    return {name: list(codes) for name, codes in table.items()}


@pytest.mark.parametrize("source", ["frame", "index", "file"])
@pytest.mark.parametrize("terms", [dict(formula="y ~ x0"), dict(formula="y ~ exp(x0) | i + t"), dict(y="y", x="x0")])
def test_groups_are_kept_and_change_nothing(source, terms, tmp_path):
    FRAME.to_csv(tmp_path / "panel.csv", index=False)
    data = {"frame": FRAME, "index": FRAME.set_index(["state", "era"]), "file": tmp_path / "panel.csv"}[source]
    fit = pn.fit(data, **terms, **KEYS, groups=["state", "era", "side", "i"])
    expected = dict(state=list(FRAME.i % 3), era=list(FRAME.era), side=list(FRAME.side), i=list(FRAME.i))
    assert kept(fit) == kept(pickle.loads(pickle.dumps(fit))) == kept(fit.refit("fd")) == expected
    assert fit.coefficients == pn.fit(data, **terms, **KEYS).coefficients


def test_a_row_without_a_group_is_left_out_and_named():
    fit = pn.fit(FRAME.assign(state=FRAME.state.mask(FRAME.index == 4)), "y ~ x0", **KEYS, groups="state")
    assert kept(fit)["state"][4] == -1 and "'state'" in fit.warnings[0] and "row 5" in fit.warnings[0]


@pytest.mark.parametrize("terms", [dict(formula="y ~ I(2 * dose)"), dict(y="y", x="dose")])
def test_a_files_group_that_is_also_a_regressor_stays_numbers(terms, tmp_path):
    frame = FRAME.assign(dose=FRAME.side / 2)
    frame.to_csv(tmp_path / "panel.csv", index=False)
    fit = pn.fit(tmp_path / "panel.csv", **terms, **KEYS, groups="dose")
    assert fit.coefficients == pytest.approx(pn.fit(frame, **terms, **KEYS).coefficients)
    assert kept(fit) == {"dose": list(FRAME.side)}


def test_a_wide_file_on_the_command_line(tmp_path, capsys):
    wide = FRAME.assign(t=FRAME.t + 2000).pivot(index=["i", "state"], columns="t", values="y")
    wide.to_csv(tmp_path / "wide.csv")
    assert kept(pn.fit(tmp_path / "wide.csv", unit="i", wide=True, groups="state")) == {
        "state": list(np.repeat(np.arange(12) % 3, 8))
    }
    assert main(["test", str(tmp_path / "wide.csv"), *"--wide --unit i --groups state --format json".split()]) == 0
    assert json.loads(capsys.readouterr().out)["fit"]["groups"] == ["state"]


@pytest.mark.parametrize(
    "data, groups, message, column",
    [
        (FRAME, "town", "Unknown column", "town"),
        (FRAME, ["era", "era"], "given twice", "era"),
        ({**FRAME, "short": pd.array([1, 2])}, "short", "has 2 rows", "short"),
        (dask.dataframe.from_pandas(FRAME, 2), "state", "Shards cannot keep groups such as 'state'", "state"),
    ],
)
def test_bad_groups_are_refused(data, groups, message, column):
    with pytest.raises(pn.PanelError, match=message) as refusal:
        pn.fit(data, "y ~ x0", **KEYS, groups=groups)
    assert refusal.value.columns == (column,)
