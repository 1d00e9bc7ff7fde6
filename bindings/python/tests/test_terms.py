"""A formula's terms mean what they do in R, or are refused."""

import json
import types

import numpy as np
import pandas as pd
import pytest

import panelnative as pn
from panelnative._cli import main

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame([(firm, year) for firm in "ABCDEFGH" for year in range(2001, 2013)], columns=["firm", "year"])
FRAME = FRAME.assign(
    y=RNG.normal(size=96),
    x=RNG.normal(size=96),
    z=RNG.lognormal(size=96),
    g=RNG.choice([1, 2, 5], 96),
    kind=RNG.choice(["apple", "Banana", "cherry"], 96),
).sample(frac=1, random_state=1)
KEYS = dict(unit="firm", time="year")


def fit(formula, frame=FRAME, **options):
    return pn.fit(frame, formula, **KEYS, **options)


def slopes(*arguments, **options):
    return list(fit(*arguments, **options).coefficients.values())


@pytest.fixture
def shell(tmp_path, capsys):
    """The coefficients by name, or the error."""
    FRAME.to_csv(tmp_path / "panel.csv", index=False)

    def run(formula):
        flags = "--unit firm --time year --se classical --format json".split()
        status = main(["test", str(tmp_path / "panel.csv"), "--formula", formula, *flags])
        out, err = capsys.readouterr()
        return err if status else {term["name"]: term["estimate"] for term in json.loads(out)["estimates"]["terms"]}

    return run


@pytest.mark.parametrize(
    "left, values",
    [
        ("y - x", FRAME.y - FRAME.x),
        ("(y + z)", FRAME.y + FRAME.z),
        ("y / z", FRAME.y / FRAME.z),
        ("100 * y - 1", 100 * FRAME.y - 1),
        ("-y", -FRAME.y),
        ("y**2", FRAME.y**2),
        ("y + y", 2 * FRAME.y),
        ("log(z, 2) - `y`", np.log2(FRAME.z) - FRAME.y),
        ("y > 0", 1.0 * (FRAME.y > 0)),
    ],
)
def test_the_left_side_is_arithmetic(shell, left, values):
    expected = pytest.approx(slopes("w ~ x", FRAME.assign(w=values)))
    assert slopes(f"{left} ~ x") == expected
    assert list(shell(f"{left} ~ x").values()) == expected
    assert slopes(f"{left} ~ 1 | x ~ z") == pytest.approx(slopes("w ~ 1 | x ~ z", FRAME.assign(w=values)))


def test_a_columns_name_comes_before_arithmetic():
    frame = FRAME.assign(**{"y - x": FRAME.z, "x^2": FRAME.x**2})
    assert slopes("y - x ~ I(x)", frame) == pytest.approx(slopes("z ~ x"))
    assert slopes("y ~ x + x^2", frame) == pytest.approx(slopes("y ~ x + I(x**2)"))


@pytest.mark.parametrize(
    "formula, message",
    [
        ("y ~ I(x^2)", "Write **"),
        ("y ~ I(x^z)", "Write **"),
        ("y^2 ~ x", "Write **"),
        ("y ~ (x + z)^2", "Write **"),
        ("y ~ x + x^2", "I(x**2)"),
        ("y ~ x + log(z)**2", "I(log(z)**2)"),
        ("1 ~ x", "one numeric column"),
        ("y ~ x | kind:year", "write kind^year"),
        ("y ~ x | firm + kind*year", "write kind^year"),
        ("y ~ C(kind, Treatment('pear'))", "pear"),
        ("y ~ " + "*".join(f"x{k}" for k in range(22)), "the limit is 2,000"),
        ("y ~ (" + "+".join(f"x{k}" for k in range(22)) + ")**22", "the limit is 2,000"),
        ("y ~ (" + "+".join(f"x{k}" for k in range(22)) + ")^22", "the limit is 2,000"),
        ("y ~ " + ":".join(f"I(x > {k})" for k in range(22)), "the limit is 2,000"),
    ],
)
def test_what_would_be_misread_is_refused(shell, formula, message):
    with pytest.raises(pn.PanelError) as refusal:
        fit(formula)
    assert message in str(refusal.value)
    assert message in shell(formula)


@pytest.mark.parametrize("spelling", ["factor", "as.factor"])
def test_factor_is_c(shell, spelling):
    expected = pytest.approx(slopes("y ~ x + C(year) + C(g):z"))
    assert slopes(f"y ~ x + {spelling}(year) + {spelling}(g):z") == expected
    assert list(shell(f"y ~ x + {spelling}(year) + {spelling}(g):z").values()) == expected
    assert fit(f"y ~ x | C(firm) + {spelling}(year)").model == "twoways"


def test_a_variable_does_not_hide_a_function():
    factor = 2
    frame = FRAME.assign(C=FRAME.y, exp=FRAME.z)
    found = pn.fit(frame, "C ~ exp + exp(x) + C(g) + factor(kind)", **KEYS).coefficients
    assert factor and list(found.values()) == pytest.approx(slopes("y ~ z + exp(x) + C(g) + C(kind)"))
    with pytest.raises(pn.PanelError, match=r"calls poly\(\)"):
        fit("y ~ poly(x, 2)")


@pytest.mark.parametrize(
    "term, others",
    [
        ("C(kind, Treatment('cherry'))", FRAME.kind.to_numpy()[:, None] == np.array(["Banana", "apple"])),
        ("C(kind, Treatment(reference='apple'))", FRAME.kind.to_numpy()[:, None] == np.array(["Banana", "cherry"])),
        ("C(g, Treatment(2))", FRAME.g.to_numpy()[:, None] == [1, 5]),
        ("factor(g, levels=[5, 1, 2])", FRAME.g.to_numpy()[:, None] == [1, 2]),
        ("kind", FRAME.kind.to_numpy()[:, None] == np.array(["apple", "cherry"])),
    ],
)
def test_the_reference_level(shell, term, others):
    expected = pytest.approx(slopes("y ~ a + b", FRAME.assign(a=others[:, 0], b=others[:, 1])))
    assert slopes(f"y ~ {term}") == expected
    assert list(shell(f"y ~ {term}").values()) == expected


def test_scale_divides_by_the_number_of_rows(shell):
    (slope,) = slopes("y ~ x")
    assert slopes("y ~ scale(x)") == pytest.approx([slope * FRAME.x.std(ddof=0)])
    assert list(shell("y ~ scale(x, ddof=1)").values()) == pytest.approx([slope * FRAME.x.std(ddof=1)])


def running(x):
    return np.add.accumulate(x)


def demeaned(x):
    return x - pd.Series(x).groupby(FRAME.firm.to_numpy()).transform("mean").to_numpy()


@pytest.mark.parametrize(
    "term",
    ["cumsum(x)", "running(x)", "np.gradient(x)", "x[::-1]", "I(x / x[0])", "np.sort(x)", "FRAME.x.ewm(span=3).mean()"],
)
def test_a_term_that_depends_on_the_rows_order_is_refused(term):
    with pytest.raises(pn.PanelError, match="does not know the units"):
        pn.fit(FRAME, f"y ~ {term}", **KEYS)


@pytest.mark.parametrize(
    "term",
    [
        "np.tanh(lag(x))",
        "bs(z, df=4)",
        "C(np.digitize(x, np.quantile(x, [0.3, 0.6])))",
        "np.maximum(x, FRAME.z)",
        "FRAME.groupby('year').x.transform('mean')",
        "demeaned(x)",
        "I(x * model.resid)",
        "I((x > 0) ^ (z > 1))",
    ],
)
def test_other_terms_are_kept(term):
    model = types.SimpleNamespace(resid=FRAME.z.to_numpy())
    assert pn.fit(FRAME, f"y ~ {term}", **KEYS).n_rows >= len(model.resid) - 8


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "term", ["long[keep]", "np.resize(few, len(keep) - 5)", "np.random.permutation(x)", "rng.normal(x)"]
)
def test_a_vector_made_in_the_formula_is_taken_as_it_is(term):
    def names():
        np.random.seed(1)
        long, rng = np.sin(np.arange(len(FRAME) + 5.0) ** 2), np.random.default_rng(1)
        return dict(long=long, keep=np.arange(len(long)) >= 5, few=long[:7], rng=rng, np=np, x=FRAME.x.to_numpy())

    first = names()
    expected = fit("y ~ z", FRAME.assign(z=eval(term, first)))
    next_draws = np.random.random(), first["rng"].random()
    long, keep, few, rng, *_ = names().values()
    found = pn.fit(FRAME, f"y ~ {term}", **KEYS)
    assert list(found.coefficients.values()) == pytest.approx(list(expected.coefficients.values()))
    assert (np.random.random(), rng.random()) == next_draws


@pytest.mark.parametrize(
    "term",
    [
        "I(x * FRAME.groupby('firm').z.transform('first'))",
        "I(x * FRAME.groupby('firm').z.cummax())",
        "I(x * FRAME.duplicated('firm'))",
        "I(x * few[places])",
        "I(x * np.resize([1, 2], count))",
    ],
)
def test_a_term_that_may_suit_the_rows_order_draws_a_warning(term):
    count = len(FRAME)
    few, places = np.arange(count)[::-1], np.arange(count) % 5
    values = eval(term[1:], globals(), dict(x=FRAME.x, count=count, few=few, places=places))
    with pytest.warns(UserWarning, match="row_order"):
        found = pn.fit(FRAME, f"y ~ {term}", **KEYS)
    assert list(found.coefficients.values()) == pytest.approx(slopes("y ~ z", FRAME.assign(z=values)))


def test_compare_applies_its_options_only_to_fits():
    fitted = fit("y ~ x")
    made = fitted.estimates("classical")
    with pytest.warns(UserWarning, match="'se'"):
        assert list(pn.compare([made, fitted], se="unit").to_frame().method) == ["classical", "unit"]


def test_a_simulation_ignores_no_argument():
    small = dict(n=10, T=10, tests=["cd"], reps=2)
    with pytest.warns(UserWarning, match="varies 'h'"):
        pn.power_curve("li_yao", "h", [0], h=3, **small)
    with pytest.raises(pn.PanelError, match="whole number"):
        pn.simulate("li_yao", **small).panel(0.5)
