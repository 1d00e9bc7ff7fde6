"""One formula and one file give one fit, from Python, R and the command line."""

import json
import sys

import numpy as np
import pandas as pd
import pytest

import panelnative as pn

TERMS = [
    "x",
    "log(z)",
    "lag(x)",
    "lead(z, 2)",
    "diff(x)",
    "lag(log(z), 2)",
    "kind",
    "x:z",
    "kind:z",
    "I(x * z + 1)",
    "lag(y)",
    "I(lag(x) > 0)",
    "C(size)",
    "factor(size)",
    "C(kind, Treatment('b'))",
    "log(z, 2)",
]
RESPONSES = ["y", "y - x", "y / z", "-y + log(z)", "diff(y) - 2 * z", "y > 0"]
R = """
for (formula in commandArgs(TRUE)[-1]) {
  fit <- panelnative::panel_fit(as.formula(formula), commandArgs(TRUE)[1], c("firm", "year"))
  cat(fit$n_rows, sprintf("%.15g", panelnative::panel_test(fit, "lm")$statistic), "\\n")
}"""


@pytest.mark.parametrize("seed", range(3))
def test_random_formulas(run, tmp_path, seed):
    rng, path = np.random.default_rng(seed), tmp_path / "panel.csv"
    frame = pd.DataFrame([(f"f{i}", 1950 + 5 * t) for i in range(12) for t in range(25)], columns=["firm", "year"])
    frame = frame.assign(
        y=rng.normal(size=300), x=rng.normal(size=300), z=rng.lognormal(size=300), kind=rng.choice(list("abc"), 300)
    )
    frame["size"] = rng.choice([1, 2, 5], 300)
    for name in "y", "x", "kind":
        frame[name] = frame[name].mask(rng.random(300) < 0.02)
    frame = frame.sample(frac=0.94, random_state=seed)
    frame.to_csv(path, index=False)
    formulas = [
        f"{response} ~ {' + '.join(rng.choice(TERMS, 3, replace=False))}{effects}"
        for response, effects in zip(rng.permutation(RESPONSES), ["", " | firm + year", " | year"] * 2)
    ]
    (tmp_path / "fit.R").write_text(R)
    for formula, line in zip(formulas, run("Rscript", tmp_path / "fit.R", path, *formulas).splitlines(), strict=True):
        fitted = pn.fit(frame, formula, unit="firm", time="year")
        expected = pytest.approx([fitted.n_rows, fitted.test("lm").statistic], rel=1e-9)
        flags = "--unit firm --time year --tests lm --format json".split()
        report = json.loads(run(sys.executable, "-m", "panelnative", "test", path, "--formula", formula, *flags))
        assert [report["fit"]["rows"], report["tests"][0]["statistic"]] == expected, formula
        assert list(map(float, line.split())) == expected, formula
