"""Python, R and C give the same names, coefficients, warnings and errors."""

import json
import pickle
import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest

import panelnative as pn

RNG = np.random.default_rng(1)
FRAME = pd.DataFrame([(firm, year) for firm in range(1, 13) for year in range(2001, 2011)], columns=["firm", "year"])
FRAME = FRAME.assign(
    y=RNG.normal(size=120), x=RNG.normal(size=120), z=RNG.lognormal(size=120), kind=RNG.choice(list("abc"), 120)
)


def with_cell(column, row, value):
    return FRAME.assign(**{column: FRAME[column].mask(FRAME.index == row - 1, value)})


DATA = {
    "whole": FRAME,
    "gappy": with_cell("x", 7, np.nan).drop([30, 31]),
    "absorbed": FRAME.assign(x=FRAME.firm / 2),
    "infinite": with_cell("x", 9, np.inf),
    "endless": FRAME.assign(year=np.where(FRAME.index == 2, np.inf, FRAME.year)),
    "typo": with_cell("x", 4, "oops"),
    "stray": with_cell("year", 5, "20o5"),
    "repeated": pd.concat([FRAME, FRAME[2:3]]),
    "restated": pd.concat([FRAME, FRAME[2:3].assign(kind="restated", z=0.5)]),
    "many": pd.concat(FRAME.assign(firm=FRAME.firm + 20 * k) for k in range(20)).assign(
        kind=lambda f: [f"k{row}x" for row in range(len(f))]
    ),
}


@dataclass
class Case:
    formula: str
    data: str = "whole"
    source: str = "frame"
    model: str = ""
    error: str = ""
    rows: tuple = ()
    columns: tuple = ()
    in_c: bool = False


CASES = [
    Case("y ~ x", in_c=True),
    Case("y ~ x", "gappy", in_c=True),
    Case("y ~ x", "gappy", "file"),
    Case("y ~ x", "absorbed", in_c=True),
    Case("y ~ x | firm", in_c=True),
    Case("y ~ x | year", in_c=True),
    Case("y ~ x | `year` + firm", "gappy", in_c=True),
    Case("y ~ x + EntityEffects + TimeEffects", in_c=True),
    Case("y ~ 1 | firm + year"),
    Case("y ~ x + z", model="pooled"),
    Case("y ~ x + kind | firm", model="within"),
    Case("log(z) ~ lag(x, 2) + diff(y) | firm + year", "gappy"),
    Case("y ~ x * z + kind", "gappy", "file"),
    Case("y ~ x + I(2 * x)"),
    Case("y ~ I((x > 0) | (z > 2)) | year"),
    Case("~x", error="A formula looks like", in_c=True),
    Case("y ~ x | firm | year", error="with effects looks like", in_c=True),
    Case("y ~ x + (1 | firm)", error="(1 | firm) is a random effect", in_c=True),
    Case("y ~ x | kind"),
    Case("y ~ x | firm + kind^year", "gappy", "file"),
    Case("y ~ x | firm[year]", "gappy", in_c=True),
    Case("y ~ x | kind[[z]]"),
    Case("y ~ 1 | firm | x ~ z + kind"),
    Case("y ~ 1 | x ~ log(z)", "gappy", "file"),
    Case("y ~ x | z", error="'z' holds measurements", columns=("z",)),
    Case("y ~ x | firm + w^year", error="Unknown column 'w'", columns=("w",)),
    Case("y ~ x | year", model="pooled", error="the model time, not pooled"),
    Case("y ~ x", model="fixed", error="Unknown model"),
    Case("y ~ w", error="Unknown column 'w'", columns=("w",)),
    Case("y ~ log(w)", error="Unknown column 'w'", columns=("w",)),
    Case("kind ~ x", error="must be numeric", rows=(1,), columns=("kind",)),
    Case("y ~ lag(x, 1000)", error="from -999 to 999"),
    Case("y ~ kind", "many", error="would give 2,399 dummies", columns=("kind",)),
    Case("y ~ x", "infinite", error="infinite in row 9", rows=(9,), columns=("x",), in_c=True),
    Case("y ~ x", "endless", error="infinite in row 3", rows=(3,), columns=("year",), in_c=True),
    Case("y ~ x", "typo", error="'oops' in row 4", rows=(4,), columns=("x",)),
    Case("y ~ log(z) + x", "typo", "file", error="Line 5, column 'x'", rows=(5,), columns=("x",)),
    Case("y ~ x", "stray", error="not a period", rows=(5,), columns=("year",)),
    Case("y ~ x", "repeated", error="rows 3 and 121", rows=(3, 121), columns=("firm", "year"), in_c=True),
    Case("y ~ x", "restated", error="differ in 'kind'", rows=(3, 121), columns=("firm", "year")),
    Case("y ~ lag(x)", "restated", "file", error='where to "kind=', rows=(4, 122), columns=("firm", "year")),
]


@dataclass
class Outcome:
    model: tuple = ()
    coefficients: dict = field(default_factory=dict)
    warnings: list = field(default_factory=list)
    error: str = ""
    rows: tuple = ()
    columns: tuple = ()


def as_in_r(text):
    """Each language keeps its own way of naming a dummy and the intercept."""
    return re.sub(r"\[T\.(\w+)\]", r"\1", text.replace("[T.True]", "TRUE")).replace("Intercept", "(Intercept)")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    for name, frame in DATA.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
        frame[["firm", "year", "y", "x"]].to_csv(folder / f"{name}.numbers", index=False, header=False, na_rep="nan")
    return folder


@pytest.fixture(scope="module")
def from_r(run, root, folder):
    table = pd.DataFrame({**vars(case), "path": folder / f"{case.data}.csv"} for case in CASES)
    table.to_csv(folder / "cases.csv", index_label="id")
    outcomes = [Outcome() for _ in CASES]
    for line in run("Rscript", root / "tests/outcomes.R", folder / "cases.csv").splitlines():
        id, kind, name, value = line.split("\t")
        outcome = outcomes[int(id)]
        if kind == "model":
            outcome.model = name, int(value)
        elif kind == "coefficient":
            outcome.coefficients[name] = float(value.replace("NA", "nan"))
        elif kind == "warning":
            outcome.warnings.append(f"{name}: {value}")
        elif kind == "error":
            # The two ways in which the core words an error for R.
            outcome.error = value.replace("the argument ", "the option ").removesuffix(" Keep one kind with subset.")
        elif kind == "row":
            outcome.rows += (int(value),)
        else:
            outcome.columns += (value,)
    return outcomes


@pytest.fixture(scope="module")
def from_c(run, root, compile_c, folder):
    program = compile_c(root / "tests/c/outcome.c")

    def outcome(case):
        first, *rest = run(program, folder / f"{case.data}.numbers", case.formula).splitlines()
        if not first.startswith("{"):
            facts = [line.split("\t") for line in rest]
            rows = tuple(int(value) for kind, value in facts if kind == "row")
            return Outcome(error=first, rows=rows, columns=tuple(value for kind, value in facts if kind == "column"))
        report = json.loads(first)
        return Outcome(
            (report["fit"]["model"], report["fit"]["rows"]),
            {as_in_r(term["name"]): np.float64(term.get("estimate")) for term in report["coefficients"]},
            ["{code}: {message} {remedy}".format(**warning) for warning in report["fit"]["warnings"]],
        )

    return outcome


def from_python(case, folder):
    path = folder / f"{case.data}.csv"
    data = path if case.source == "file" else pd.read_csv(path, float_precision="round_trip")
    try:
        fit = pn.fit(data, case.formula, unit="firm", time="year", model=case.model or None)
    except pn.PanelError as raised:
        error = pickle.loads(pickle.dumps(raised))
        return Outcome(error=str(error), rows=error.rows, columns=error.columns)
    coefficients = {as_in_r(name): value for name, value in fit.coefficients.items()}
    return Outcome((fit.model, fit.n_rows), coefficients, list(map(str, fit.warnings)))


@pytest.mark.parametrize("id", range(len(CASES)), ids=[f"{case.formula}, {case.data} {case.source}" for case in CASES])
def test_the_same_outcome(id, folder, from_r, from_c):
    case = CASES[id]
    expected = from_python(case, folder)
    assert case.error in expected.error and bool(case.error) == bool(expected.error)
    assert (expected.rows, expected.columns) == (case.rows, case.columns)
    expected.coefficients = pytest.approx(expected.coefficients, rel=1e-10, nan_ok=True)
    assert from_r[id] == expected
    if case.in_c:
        assert from_c(case) == expected
