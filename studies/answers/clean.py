"""Holds the share of "cannot tell" on clean panels to that of the release at 9cb4bb6.

Run with that release installed, `python -m studies.answers.clean` writes its figures.
"""

import csv
import json
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import panelnative as pn

from .panels import Array, Random, persist
from .sampling import WRONG_NO, WRONG_YES

FOLDER = Path(__file__).parent / "clean_shares"
SHAPES = ((200, 3), (100, 4), (60, 5), (500, 6), (30, 8), (100, 10), (20, 12), (10, 20), (15, 20), (100, 20))
QUESTIONS = {
    "dependence": "Dependence",
    "individual_effects": "Individual effects",
    "time_effects": "Time effects",
    "serial_correlation": "Serial correlation",
    "heteroskedasticity": "Heteroskedasticity",
    "fixed_or_random": "Fixed or random",
    "slopes": "Common slopes",
    "unit_roots": "Unit roots",
}
DRAWS = 400
SLACK = 0.02
"""The rise that chance can give to a share of a few per cent. Both versions see the same panels."""
KNOWN_RISES = {((200, 3), "dependence"): 0.03, ((200, 3), "serial_correlation"): 0.06, ((10, 20), "slopes"): 0.035}
"""Where the aim is missed. The docs say why, and these must not grow."""

Shape = tuple[int, int]
Shares = dict[tuple[Shape, str], float]


@dataclass(frozen=True)
class Comparison:
    untold: float
    released_untold: float
    released_wrong_no: float
    released_wrong_yes: float
    slack: float

    @property
    def has_risen(self) -> bool:
        return self.untold > self.released_untold + SLACK

    @property
    def cause(self) -> float | None:
        """How often the release was wrong, if that broke a promise. Only that makes a rise right."""
        if self.released_wrong_no > WRONG_NO.limit:
            return self.released_wrong_no
        return self.released_wrong_yes if self.released_wrong_yes > WRONG_YES.limit else None

    @property
    def is_broken(self) -> bool:
        """A "cannot tell" may take the place of the release's wrong answers, and of no more."""
        return self.untold > self.released_untold + self.slack + (self.cause or 0)


def errors(shape: Shape, rng: Random, x: Array, departure: str) -> Array:
    """Independent and normal, but for the named question's strong departure, or for what can pass for that."""
    e, of_units = rng.standard_normal(shape), rng.standard_normal((shape[0], 1))
    of_periods = rng.standard_normal(shape[1])
    means = x.mean(axis=1, keepdims=True)
    departures = {
        "": e,
        "dependence": e + of_periods / of_periods.std(ddof=1),
        "individual_effects": e + of_units,
        "time_effects": e + of_periods / of_periods.std(ddof=1),
        "serial_correlation": persist(e, 0.5),
        "heteroskedasticity": e * np.exp(0.7 * of_units),
        "fixed_or_random": e + of_units + 2 * means / means.std(),
        "slopes": e + of_units * x,
        "unit_roots": persist(e, 1),
        "like dependence": np.exp(e),
        "like serial_correlation": e * np.exp(0.5 * of_periods),
        "like individual_effects": e + 0.65 * of_units * of_periods,
    }
    if departure.startswith("like ") and departure not in departures:
        return e
    return np.asarray(departures[departure])


def diagnose(shape: Shape, draw: int, departure: str = "") -> pn.Report:
    """Every other clean panel has individual effects."""
    rng = np.random.default_rng([*shape, draw])
    x = rng.standard_normal((shape[0], 1)) + rng.standard_normal(shape)
    y = x + errors(shape, rng, x, departure)
    if draw % 2 and not departure:
        y += rng.standard_normal((shape[0], 1))
    unit, time = np.indices(shape).reshape(2, -1)
    table = {"unit": unit, "time": time, "x": x.ravel(), "y": y.ravel()}
    return pn.fit(table, y="y", x=["x"], unit="unit", time="time").diagnose()


def read(report: pn.Report, question: str) -> bool | None:
    """Whether the departure was found; None for "cannot tell"."""
    if question.endswith("_effects"):
        found: bool | None = json.loads(report.to_json()).get("effects", {}).get(question.removesuffix("_effects"))
        return found
    answer = report.answers.get(question)
    if question == "unit_roots":
        return None if answer and answer.answer == "cannot tell" else answer is not None
    return answer.found if answer else None


def untold() -> Shares:
    shares = {}
    for shape in SHAPES:
        reports = [diagnose(shape, draw) for draw in range(DRAWS)]
        for question in QUESTIONS:
            shares[shape, question] = sum(read(report, question) is None for report in reports) / DRAWS
    return shares


def wrong(answer: bool, draws: int = 100) -> Shares:
    """How often each question gets this answer where it is false."""

    def share(shape: Shape, question: str) -> float:
        departure = f"like {question}" if answer else question
        return sum(read(diagnose(shape, draw, departure), question) is answer for draw in range(draws)) / draws

    return {(shape, question): share(shape, question) for shape in SHAPES for question in QUESTIONS}


def write(name: str, shares: Shares) -> None:
    with (FOLDER / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["units", "periods", *QUESTIONS])
        writer.writerows([*shape, *(shares[shape, question] for question in QUESTIONS)] for shape in SHAPES)


def stored(name: str) -> Shares:
    with (FOLDER / f"{name}.csv").open(newline="", encoding="utf-8") as file:
        rows = {(int(row["units"]), int(row["periods"])): row for row in csv.DictReader(file)}
    return {(shape, question): float(rows[shape][question]) for shape in SHAPES for question in QUESTIONS}


def compare(shares: Shares) -> dict[tuple[Shape, str], Comparison]:
    before, no, yes = stored("released_untold"), stored("released_wrong_no"), stored("released_wrong_yes")
    return {
        key: Comparison(share, before[key], no[key], yes[key], KNOWN_RISES.get(key, SLACK))
        for key, share in shares.items()
    }


def run() -> int:
    """Stores today's shares, and returns how many rose without cause."""
    shares = untold()
    write("untold", shares)
    broken = {key: one for key, one in compare(shares).items() if one.is_broken}
    for ((units, periods), question), one in broken.items():
        print(f"clean {units} x {periods} {question}: untold {one.released_untold:.0%} to {one.untold:.0%} BROKEN")
    print(f"clean designs: {len(broken)} of {len(shares)} broken")
    return len(broken)


def table() -> tuple[list[str], list[list[str]]]:
    def entry(one: Comparison) -> str:
        mark = " ✗" if one.is_broken or one.cause is None else f" ({100 * one.cause:.0f})"
        return f"{100 * one.released_untold:.0f} → {100 * one.untold:.0f}{mark if one.has_risen else ''}"

    found = compare(stored("untold"))
    rows = [[title, *(entry(found[shape, question]) for shape in SHAPES)] for question, title in QUESTIONS.items()]
    return ["Question", *(f"{units} × {periods}" for units, periods in SHAPES)], rows


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    pn.set_threads(1)
    write("released_untold", untold())
    write("released_wrong_no", wrong(False))
    write("released_wrong_yes", wrong(True))
