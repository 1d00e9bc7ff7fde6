"""R² and the residual standard error, beside statsmodels with every dummy written out."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import panelnative as pn


def panel():
    rng = np.random.default_rng(5)
    data = pd.DataFrame([(firm, year) for firm in range(12) for year in range(1950, 1962)], columns=["firm", "year"])
    data["industry"] = data.firm % 3
    data["x"], data["z"], data["w"] = rng.normal(size=144), rng.normal(size=144), rng.uniform(1, 9, 144)
    data["y"] = data.x + data.firm / 4 + np.sin(data.year) + rng.normal(size=144)
    return data.sample(frac=0.9, random_state=1)


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize(
    "terms, effects, dummies",
    [
        ("x", "firm", "C(firm)"),
        ("x + C(year)", "firm", "C(firm)"),
        ("x + z", "firm + year", "C(firm) + C(year)"),
        ("x", "firm[year] + industry^year", "C(firm) + C(firm):I(year - 1955) + C(industry):C(year)"),
    ],
)
def test_estimates_carry_the_goodness_of_least_squares_with_dummies(terms, effects, dummies, weights):
    data = panel()
    fit = pn.fit(data, f"y ~ {terms} | {effects}", unit="firm", time="year", weights=weights)
    summary = json.loads(fit.estimates("classical").to_json())["fit"]
    each = data.w if weights else np.ones(len(data))
    sides = f"{terms} + {dummies}", dummies
    whole, bare = (smf.wls(f"y ~ {right}", data, weights=each).fit() for right in sides)
    assert summary["r_squared_overall"] == pytest.approx(whole.rsquared)
    assert summary["adjusted_r_squared_overall"] == pytest.approx(whole.rsquared_adj)
    assert summary["r_squared_within"] == pytest.approx(1 - whole.ssr / bare.ssr)
    assert summary["adjusted_r_squared_within"] == pytest.approx(1 - whole.scale / bare.scale)
    assert summary["sigma"] == pytest.approx(np.sqrt(whole.scale))
