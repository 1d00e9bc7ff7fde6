"""Text columns get the same codes whether or not their rows share string objects."""

import numpy as np
import pandas as pd
import pytest

import panelnative as pn
from panelnative import _words

UNITS, PERIODS = 9000, 8


def names_of(units):
    return np.array([f"société {unit}" for unit in units], object)


def shuffled_units():
    return np.random.default_rng(3).permutation(np.repeat(np.arange(UNITS), PERIODS))


def in_two_objects_each(units):
    return names_of([*range(UNITS), *range(UNITS)])[units + UNITS * (np.arange(len(units)) % 2)]


@pytest.mark.parametrize(
    "make, shared",
    [
        (names_of, False),
        (lambda units: names_of(range(UNITS))[units], True),
        (lambda units: names_of(range(UNITS))[np.sort(units)], True),
        (lambda units: names_of(range(UNITS))[units].repeat(2)[::-2], True),
        (in_two_objects_each, True),
        (lambda units: names_of(range(UNITS))[units].astype(str), False),
    ],
    ids=["copies", "shared", "sorted", "strided", "partly shared", "fixed width"],
)
def test_codes_are_those_of_pandas(make, shared):
    array = make(shuffled_units())
    codes, labels = _words.code_words(array)
    expected, distinct = pd.factorize(array.astype(object))
    assert _words._shares_objects(array) == shared
    assert (codes == expected).all() and labels == list(distinct)


@pytest.mark.parametrize("missing", [None, np.nan])
def test_shared_names_with_one_missing_fit_like_numbers(missing):
    rng = np.random.default_rng(4)
    y, x = rng.standard_normal((2, UNITS * PERIODS))
    unit, time = np.divmod(rng.permutation(UNITS * PERIODS), PERIODS)
    numbered = pd.DataFrame(dict(unit=unit.astype(float), time=time, y=y, x=x))
    named = numbered.assign(unit=names_of(range(UNITS))[unit])
    numbered.loc[50_000, "unit"], named.loc[50_000, "unit"] = np.nan, missing
    by_name, by_number = (pn.fit(data, "y ~ x", unit="unit", time="time") for data in (named, numbered))
    assert by_name.test("cd").statistic == pytest.approx(by_number.test("cd").statistic, rel=1e-9)
    assert [one.message for one in by_name.warnings] == [one.message for one in by_number.warnings] != []
