"""Simulates docs/counties.csv for the tutorial on a difference in differences, and draws that tutorial's picture."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import panelnative as pn

PATH = Path(__file__).resolve().parents[1] / "docs" / "counties.csv"
SEED = 1
STATES, COUNTIES_IN_STATE = 30, 5
YEARS, LAW_YEAR = np.arange(2011, 2020), 2016
EFFECTS = np.array([0, 0, 0, 0, 0, 0.6, 1.2, 1.5, 1.5])
"""Of the law in each year, in points of the employment rate."""


def persistent(random: np.random.RandomState, count: int, scale: float) -> NDArray[np.float64]:
    """Stationary series with an autocorrelation of 0.6, one to a row."""
    series = random.normal(0, scale, (count, len(YEARS)))
    for year in range(1, len(YEARS)):
        series[:, year] = 0.6 * series[:, year - 1] + 0.8 * series[:, year]
    return series


def text() -> str:
    # NumPy keeps this generator's stream the same in every version.
    random = np.random.RandomState(SEED)
    count = STATES * COUNTIES_IN_STATE
    state = np.arange(count) // COUNTIES_IN_STATE
    treated = (random.permutation(STATES) < STATES // 2)[state]
    population = np.round(random.lognormal(10.5, 0.5, count), -2).astype(int)
    income = random.normal(45, 5, (count, 1)) + persistent(random, count, 2)
    levels = random.normal(48, 3, (count, 1)) + 0.3 * (YEARS - YEARS[0]) + random.normal(0, 0.4, len(YEARS))
    shocks = persistent(random, STATES, 0.6)[state] + persistent(random, count, 1) * np.sqrt(3e4 / population)[:, None]
    employment = levels + 0.2 * income + np.outer(treated, EFFECTS) + shocks
    rows = [
        f"{county + 1},S{state[county] + 1:02},{year},{population[county]},{income[county, k]:.1f},"
        f"{int(treated[county] and year >= LAW_YEAR)},{year - LAW_YEAR if treated[county] else -1},"
        f"{employment[county, k]:.2f}"
        for county in range(count)
        for k, year in enumerate(YEARS)
    ]
    return "\n".join(["county,state,year,population,income,law,event,employment", *rows, ""])


def picture() -> None:
    formula = "employment ~ C(event, Treatment(-1)) | county + year"
    study = pn.fit(PATH, formula, unit="county", time="year", groups=["state"], weights="population")
    labels = {"event": "Years since the law", "employment": "Employment rate"}
    figure = study.estimates(cluster="state").plot("event", labels=labels)
    figure.savefig(PATH.with_name("event-study.png"), dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    PATH.write_text(text(), encoding="utf-8")
    picture()
