"""What users have stored opens whole, and damage to it is refused."""

import json
import pickle
import re
import struct
from pathlib import Path

import numpy as np
import pytest

import panelnative as pn
from helpers import codes, draw, fit

RELEASED = pickle.loads(Path(__file__).with_name("format_1_models.pickle").read_bytes())
BLIND = re.compile(r"(time|driscoll_kraay|cosine) (C|Intercept)")


def loaded(fitted, **changes):
    """As pickle would load it, had these parts of its state been stored."""
    again = pn.Fit.__new__(pn.Fit)
    again.__setstate__({**fitted.__getstate__(), **changes})
    return again


def block_of(fitted):
    return np.array(fitted.__getstate__()["block"])


def metadata(block):
    offset, length = struct.unpack_from("<qq", block, 16)
    return json.loads(block[offset : offset + length].tobytes())


def test_every_model_is_among_the_released_fits():
    assert {one["fit"].model for one in RELEASED["fits"].values()} == {*pn.info()["models"], "residuals"}
    assert all(block_of(one["fit"])[8] == 1 for one in RELEASED["fits"].values())


# Their released values depended on the unit effects.
CORRECTED = ["cce, gaps", "cce_pooled, gaps"]


@pytest.mark.parametrize("name", CORRECTED)
def test_a_released_cce_fit_with_gaps_is_fitted_again(name):
    old, values = RELEASED["fits"][name]["fit"], RELEASED["fits"][name]["values"]
    fresh = old.refit(old.model)
    assert "refitted" in codes(old) and "refitted" in codes(old.estimates()) and "refitted" not in codes(fresh)
    assert (old.n_units, old.n_periods, old.n_rows) == (14, 14, fresh.n_rows)
    np.testing.assert_array_equal(old.residuals, fresh.residuals)
    np.testing.assert_array_equal(old.coefficients["x"], fresh.coefficients["x"])
    assert old.estimates().se == fresh.estimates().se
    assert old.test("cd").statistic == fresh.test("cd").statistic != pytest.approx(values["cd"])
    assert "stored by a version" in " ".join(str(old.diagnose()).split())


@pytest.mark.parametrize("name", [name for name in RELEASED["fits"] if name not in CORRECTED])
def test_a_released_fit_gives_its_released_values(name):
    fitted, values = RELEASED["fits"][name]["fit"], RELEASED["fits"][name]["values"]
    report = fitted.diagnose([key for key in values if " " not in key])
    found = {id: report[id].statistic for id in report}
    for key in values.keys() - found.keys():
        se, term = key.split(" ", 1)
        found[key] = fitted.estimates(se).se[term]
    if name.endswith("dummies"):
        # Period totals see next to nothing of a period's own dummy, and the released standard errors were wrong.
        values = {key: np.nan if BLIND.match(key) else value for key, value in values.items()}
    assert found == pytest.approx(values, rel=1e-9, nan_ok=True)
    assert "Question" in str(fitted.diagnose())


def test_released_results_still_print():
    results = RELEASED["results"]
    assert results["report"].verdict.test == "combined" and "Serial correlation" in str(results["report"])
    assert results["estimates"].se["x"] > 0 and results["estimates"].to_frame().shape[0] == 1
    assert "Observations" in results["comparison"].to_latex()
    assert "(2)" in str(pn.compare([results["estimates"], RELEASED["fits"]["within"]["fit"]]))


@pytest.mark.parametrize("n, model", [(12, "twoways"), (12, "cce"), (1500, "within")])
def test_every_flipped_bit_is_refused(n, model):
    fitted = fit(draw(1, n, 12, missing=0.1).sample(frac=1, random_state=1), model=model)
    block = block_of(fitted)
    anywhere = np.random.default_rng(n).integers(0, 8 * len(block), 1000)
    for bit in [*range(8 * 64), *anywhere]:
        damaged = block.copy()
        damaged[bit // 8] ^= 1 << (bit % 8)
        with pytest.raises(pn.PanelError, match="damaged") as refusal:
            loaded(fitted, block=damaged)
        assert "Internal error" not in str(refusal.value)
    assert loaded(fitted).test("cd") == fitted.test("cd")


@pytest.mark.parametrize("gap", [0, np.nan])
def test_a_damaged_residual_matrix_is_refused(rng, gap):
    fitted = pn.from_residuals(np.where(np.eye(30, 10), gap, rng.normal(size=(30, 10))))
    matrix = fitted.residuals
    matrix.view(np.int64)[3, 4] ^= 1
    with pytest.raises(pn.PanelError, match="matrix is damaged"):
        loaded(fitted, matrix=matrix)


@pytest.mark.parametrize(
    "name, array, place, value",
    [
        ("within, gaps", "starts", 3, 10**6),
        ("within, gaps", "starts", 3, 0),
        ("within, gaps", "period_of_row", 4, 99),
        ("within, gaps", "period_of_row", 4, 0),
        ("within, gaps", "source_rows", 4, -1),
        ("within, gaps", "source_rows", 4, 10**6),
        ("within, gaps", "period_levels", 13, 14),
        ("within, gaps", "positions", 4, 10**6),
        ("within, gaps", "unit_values", 4, 10**6),
        ("within, gaps", "period_values", 3, 0),
        ("matrix, gaps", "excluded", 0, 14),
        ("within", "residuals", 5, 0x7FD00000),
        ("within", "column0", 5, 0x7FD00000),
    ],
)
def test_the_indices_of_format_1_are_checked(name, array, place, value):
    fitted = RELEASED["fits"][name]["fit"]
    block = block_of(fitted)
    offset, _ = metadata(block)["arrays"][array]
    struct.pack_into("<i", block, offset + 4 * place, value)
    with pytest.raises(pn.PanelError, match="damaged"):
        loaded(fitted, block=block)


def test_no_damage_to_format_1_is_an_internal_error(rng):
    for name in "twoways, gaps", "pooled, dummies", "matrix, gaps":
        fitted = RELEASED["fits"][name]["fit"]
        block, refused = block_of(fitted), 0
        for bit in rng.integers(0, 8 * len(block), 300):
            damaged = block.copy()
            damaged[bit // 8] ^= 1 << (bit % 8)
            try:
                again = loaded(fitted, block=damaged)
                again.test("cd"), again.residuals, again.units, again.periods
            except pn.PanelError as error:
                refused += 1
                assert "Internal error" not in str(error)
        assert refused > 30


def test_metadata_that_is_not_understood_is_refused():
    fitted = RELEASED["fits"]["within"]["fit"]
    block = block_of(fitted)
    (offset,) = struct.unpack_from("<q", block, 16)

    def with_metadata(**more):
        text = json.dumps({**metadata(block), **more}).encode()
        changed = np.concatenate([block[:offset], np.frombuffer(text, np.uint8)])
        struct.pack_into("<q", changed, 24, len(text))
        return loaded(fitted, block=changed)

    assert with_metadata().coefficients == fitted.coefficients
    offset_column = [{"name": "x", "role": "Offset"}, {"name": "y", "role": "Response"}]
    for more in {"weights": "x"}, {"columns": offset_column}, {"model": "tobit"}:
        with pytest.raises(pn.PanelError, match="damaged|Upgrade"):
            with_metadata(**more)
