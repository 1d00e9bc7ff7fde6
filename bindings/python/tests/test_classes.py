"""A column's class decides its values, labels decide its order, and a lag stays within its unit."""

import datetime
import types
import zoneinfo

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import panelnative as pn

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame([(firm, year) for firm in "ABCDEFGH" for year in range(2001, 2015)], columns=["firm", "year"])
FRAME = FRAME.assign(y=RNG.normal(size=112), x=RNG.normal(size=112), g=RNG.integers(1, 4, 112), b=RNG.random(112) < 0.5)
GAPPY = FRAME.drop([5, 30, 31]).sample(frac=1, random_state=1)
KEYS = dict(unit="firm", time="year")


def fit(formula, frame=FRAME, **options):
    return pn.fit(frame, formula, **KEYS, **options)


def assert_same(first, second):
    assert first.n_rows == second.n_rows
    assert first.test("lm").statistic == pytest.approx(second.test("lm").statistic, rel=1e-9)


def codes(result):
    return {warning.code for warning in result.warnings}


def shifted(k):
    return GAPPY[["firm", "year"]].merge(GAPPY.assign(year=GAPPY.year + k), "left").x.to_numpy()


@pytest.mark.parametrize(
    "term, values",
    [("lag(x)", shifted(1)), ("lag(x, 2)", shifted(2)), ("lead(x)", shifted(-1)), ("diff(x)", GAPPY.x - shifted(1))],
)
def test_lags_follow_the_panels_periods(term, values):
    diff = np.diff
    assert_same(pn.fit(GAPPY, f"y ~ {term}", **KEYS), fit("y ~ z", GAPPY.assign(z=values)))
    with pytest.raises(pn.PanelError, match="does not know the units"):
        fit(f"y ~ np.{diff.__name__}(x, prepend=0)")


@pytest.mark.parametrize("term, level", [("C(g)", "2.0"), ("C(np.where(b, 2, 0))", "2")])
def test_a_dummy_is_named_by_a_plain_number(term, level):
    assert f"{term}[T.{level}]" in fit(f"y ~ {term}").coefficients


def test_a_lagged_response_is_recognised():
    assert "dynamic_model" in codes(fit("y ~ x + lag(y)", GAPPY))
    assert "dynamic_model" not in codes(fit("y ~ lag(x)", GAPPY))


@pytest.mark.parametrize(
    "effects, model",
    [
        ("| firm + year", "twoways"),
        ("| year", "time"),
        ("+ EntityEffects + TimeEffects", "twoways"),
        ("| firm", "within"),
    ],
)
def test_a_formula_names_its_effects(effects, model):
    assert fit(f"y ~ x {effects}").model == model
    with pytest.raises(pn.PanelError, match="not pooled"):
        fit(f"y ~ x {effects}", model="pooled")


@pytest.mark.parametrize("formula, named", [("y ~ x + (1 | year)", r"\(1 \| year\)"), ("y ~ x | g | t", "not .y ~ x")])
def test_other_bars_are_refused(formula, named):
    with pytest.raises(pn.PanelError, match=named):
        fit(formula)


def test_series_go_by_their_labels():
    assert_same(
        fit("y ~ x", {name: FRAME[name].sample(frac=1, random_state=k) for k, name in enumerate(FRAME)}), fit("y ~ x")
    )
    with pytest.raises(pn.PanelError, match="no labels"):
        fit("y ~ x", {**FRAME, "y": FRAME.y.to_numpy(), "x": FRAME.x[::-1]})


def test_a_formula_sees_the_callers_variables():
    moved, bare = FRAME.x[::-1], FRAME.x.to_numpy()
    assert len(moved) == len(bare)
    assert_same(pn.fit(FRAME, "y ~ moved", **KEYS), fit("y ~ x"))
    assert_same(pn.fit(FRAME, "y ~ bare", **KEYS), fit("y ~ x"))


@pytest.mark.parametrize("formula", ["y ~ x + g", "y ~ b:x", "y ~ b * x", "y ~ g:x", "y ~ x + C(day)"])
def test_dummies_are_those_of_statsmodels(formula):
    frame = FRAME.assign(g=FRAME.g.astype("category"), day=pd.to_datetime(FRAME.year, format="%Y"))
    np.testing.assert_allclose(
        fit(formula, frame, model="pooled").residuals, smf.ols(formula, frame).fit().resid, atol=1e-10
    )


@pytest.mark.parametrize(
    "term",
    ["standardize(x)", "center(x)", "I(x - x.mean())", "I(x / np.std(x))", "I(x > 0)", "np.where(Q('x') > 0, 1, 0)"],
)
def test_a_missing_value_costs_one_row(term):
    assert_same(fit(f"y ~ {term}", FRAME.assign(x=FRAME.x.mask(FRAME.index == 3))), fit(f"y ~ {term}", FRAME.drop(3)))


def test_a_categorical_keeps_its_dummies_when_lagged_and_its_numbers_in_arithmetic():
    frame = FRAME.assign(c=FRAME.g.astype("category"), word=FRAME.g.astype(str).radd("g").astype("category"))
    assert_same(fit("y ~ lag(c)", frame), fit("y ~ C(lag(g))"))
    assert_same(fit("y ~ lag(word)", frame), fit("y ~ C(lag(g))"))
    assert_same(fit("y ~ I(x * c)", frame), fit("y ~ I(x * g)"))


@pytest.mark.parametrize("formula", ["y ~ Intercept", "y ~ Intercept + I(g)"])
def test_a_regressor_may_be_called_intercept(formula):
    found = fit(formula, FRAME.assign(Intercept=FRAME.x), model="pooled").coefficients
    expected = fit(formula.replace("Intercept", "x"), model="pooled").coefficients
    assert (found["(Intercept)"], found["Intercept"]) == pytest.approx((expected["Intercept"], expected["x"]))


class ArrowLike:
    """What a pyarrow ChunkedArray offers, by its published source; Debian has no pyarrow or polars."""

    def __init__(self, values, type):
        self.values, self.type, self.null_count = values, type, values.count(None)

    def to_pylist(self):
        return self.values

    def to_numpy(self):
        return np.array(self.values, float if self.null_count else None)


class TableLike(dict):
    column_names = property(list)


@pytest.mark.parametrize("term", ["I(x + (kind == 'u'))", "I(x * (kind != 'u'))", "I(lag(kind) == 'v')"])
def test_a_categorical_compares_as_its_words_do(term):
    words = FRAME.assign(kind=FRAME.g.map({1: "u", 2: "v", 3: "w"}).mask(FRAME.index == 7))
    assert_same(fit(f"y ~ {term}", words.astype({"kind": "category"})), fit(f"y ~ {term}", words))


def test_a_boolean_keeps_its_values_inside_a_function():
    chosen = FRAME.assign(chosen=np.where(FRAME.b, FRAME.g, 0))
    assert_same(fit("y ~ b:x + np.where(b, g, 0)"), fit("y ~ b:x + chosen", chosen))
    assert_same(fit("y ~ b:x + I(g * b)"), fit("y ~ b:x + chosen", chosen))
    assert_same(fit("y ~ I(b / 2)"), fit("y ~ half", FRAME.assign(half=FRAME.b / 2)))


def test_no_other_column_hides_duplicate_rows():
    frame = pd.concat([FRAME, FRAME[:1]]).assign(note=[f"a\0{k}" for k in range(113)], items=[[k] for k in range(113)])
    with pytest.raises(pn.PanelError, match="Duplicate rows") as refusal:
        fit("y ~ x", frame)
    assert (refusal.value.rows, refusal.value.columns) == ((1, 113), ("firm", "year"))


BERLIN = zoneinfo.ZoneInfo("Europe/Berlin")
HOURS = pd.date_range("2024-10-26 20:00", periods=14, freq=pd.Timedelta(hours=1), tz="UTC")


@pytest.mark.parametrize(
    "times",
    [
        pd.bdate_range("2024-03-27 10:00", periods=14, normalize=False).tz_localize("Australia/Sydney"),
        HOURS.tz_convert("Europe/Berlin"),
        [hour.to_pydatetime().astimezone(BERLIN) for hour in HOURS],
    ],
)
def test_zoned_times_keep_their_lags(times):
    column = pd.Series(list(times) * 8, dtype=getattr(times, "dtype", object))
    expected = fit("y ~ x", dynamic=True)
    assert_same(fit("y ~ x", FRAME.assign(year=column), dynamic=True), expected)
    arrow = ArrowLike(
        [time if type(time) is datetime.datetime else time.to_pydatetime() for time in column], "timestamp[us, tz=x]"
    )
    assert_same(fit("y ~ x", TableLike(FRAME, year=arrow), dynamic=True), expected)


def test_long_ids_with_a_null_stay_apart():
    ids = [None, *(2**60 + ord(firm) for firm in FRAME.firm[1:])]
    for column in (
        ArrowLike(ids, "int64"),
        pd.array(ids, "Int64"),
        pd.array([id and id - 2**60 for id in ids], "Int32"),
    ):
        assert_same(fit("y ~ x", TableLike(FRAME, firm=column)), fit("y ~ x", FRAME[1:]))


def arrow_dictionary(values, *dictionaries, ordered):
    """A ChunkedArray of dictionary type, with a chunk for each dictionary."""

    class Type(types.SimpleNamespace):
        def __str__(self):
            return f"dictionary<values=string, indices=int8, ordered={int(ordered)}>"

    def chunk(part, known):
        indices = [None if value is None else known.index(value) for value in part]
        return types.SimpleNamespace(dictionary=ArrowLike(known, "string"), indices=ArrowLike(indices, "int8"))

    array = ArrowLike(list(values), Type(ordered=ordered))
    parts = np.array_split(np.array(array.values, object), len(dictionaries))
    array.chunks = [chunk(part, known) for part, known in zip(parts, dictionaries)]
    return array


def test_an_ordered_arrow_dictionary_keeps_its_order():
    names = list("nmlkjihgfedcba")
    waves = [None, *(names[year - 2001] for year in FRAME.year[1:])]
    table = TableLike(FRAME, year=arrow_dictionary(waves, names, ["unused", *names], ordered=True))
    assert_same(fit("y ~ lag(x)", table), fit("y ~ lag(x)", FRAME[1:]))
    with pytest.raises(pn.PanelError, match="no one order"):
        fit("y ~ x", TableLike(FRAME, year=arrow_dictionary(waves, names, names[::-1], ordered=True)))


def test_a_categorical_of_numbers_gives_dummies_in_a_formula_and_else_a_slope_with_a_warning():
    values = FRAME.g.mask(FRAME.index == 3)
    expected = fit("y ~ x + C(g)", FRAME.assign(g=values))
    arrow = arrow_dictionary([None if g != g else int(g) for g in values], [3, 1, 2], [2, 3, 1], ordered=False)
    for column in arrow, pd.Categorical(values, [3, 1, 2, 9]):
        assert_same(fit("y ~ x + g", TableLike(FRAME, g=column)), expected)
        with pytest.warns(UserWarning, match="one slope. For dummies, name it in a formula"):
            sloped = pn.fit(TableLike(FRAME, g=column), y="y", x=["x", "g"], **KEYS)
        assert sloped.coefficients == fit("y ~ x + g", FRAME.assign(g=values)).coefficients


def test_a_lazy_frame_is_told_to_collect():
    class LazyFrame:
        columns = list(FRAME)

        def collect(self):
            return FRAME

    with pytest.raises(pn.PanelError, match="LazyFrame.*collect"):
        fit("y ~ x", LazyFrame())


def test_swapped_keys_are_warned():
    matrix = FRAME.pivot(index="firm", columns="year", values="y")
    assert "swapped_keys" in codes(pn.fit(FRAME.set_index(["year", "firm"]), "y ~ x")) & codes(
        pn.from_residuals(matrix.T)
    )
    assert not codes(fit("y ~ x")) | codes(pn.from_residuals(matrix))


def test_period_dummies_are_time_effects():
    fitted = fit("y ~ x + C(year)")
    assert fitted.test("f_time").statistic == pytest.approx(fit("y ~ x").test("f_time").statistic)
    assert "residuals are the same" not in " ".join(fitted.diagnose().to_text().split())


def test_other_packages_models():
    frame = FRAME.assign(x=FRAME.x.mask(FRAME.index == 3))
    expected, repeated = fit("y ~ x", frame, model="pooled"), frame.set_index(frame.index % 14)
    ols = smf.ols("y ~ x", frame).fit()
    fixest = types.SimpleNamespace(resid=lambda: ols.resid.to_numpy(), _data=frame.dropna(), _fixef=None)
    for result in smf.glm("y ~ x", frame).fit(), smf.ols("y ~ x", repeated).fit(), fixest:
        assert_same(pn.from_residuals(result, **KEYS), expected)


def test_hopeless_sizes_are_refused_at_once():
    rows = np.arange(100_000)
    frame = pd.DataFrame(dict(firm=rows // 20, year=rows % 20, y=np.sin(rows), g=rows % 4999))
    with pytest.raises(pn.PanelError, match="No two units share a period"):
        fit("y ~ 1", frame.assign(year=pd.to_datetime(rows, unit="s")))
    for formula, data in ("y ~ C(g)", frame), ("y ~ g", frame.assign(g="g" + frame.g.astype(str))):
        with pytest.raises(pn.PanelError, match="'g' would give 4,998 dummies; the limit is 2,000"):
            fit(formula, data)


def test_duplicates_are_explained():
    with pytest.raises(pn.PanelError, match="differ in 'kind'"):
        fit("y ~ x", pd.concat([FRAME.assign(kind="a"), FRAME[:1].assign(kind="b")]))
