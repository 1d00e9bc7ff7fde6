"""Keeps each question's counts in a CSV file."""

import csv
import re
from collections import Counter
from pathlib import Path

from .grid import Cell
from .question import Question
from .sampling import Result, Tally

FOLDER = Path(__file__).parent / "cells"
KEYS = ["fit", "periods", "gaps", "regressor", "variant"]
COUNTS = ["draws", "wrong_yes", "untold", "strong_draws", "wrong_no", "strong_untold", "tests"]


def read(question: Question) -> dict[Cell, Result]:
    path = FOLDER / f"{question.name}.csv"
    if not path.exists():
        return {}
    with path.open(newline="", encoding="utf-8") as file:
        return {_cell(row): _result(row) for row in csv.DictReader(file)}


def write(question: Question, results: dict[Cell, Result]) -> None:
    """Stored cells that are not among the results stay as they are."""
    merged = {**read(question), **results}
    with (FOLDER / f"{question.name}.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(KEYS + COUNTS)
        writer.writerows(_row(cell, merged[cell]) for cell in question.cells() if cell in merged)


def _row(cell: Cell, result: Result) -> list[object]:
    null, strong = result.null, result.strong
    tests = " ".join(f"{test}:{count}" for test, count in sorted(null.tests.items()))
    keys = [cell.fit, cell.periods, int(cell.gaps), cell.regressor, cell.variant]
    return [*keys, null.draws, null.wrong, null.untold, strong.draws, strong.wrong, strong.untold, tests]


def _cell(row: dict[str, str]) -> Cell:
    return Cell(row["fit"], int(row["periods"]), row["gaps"] == "1", row["regressor"], row["variant"])


def _result(row: dict[str, str]) -> Result:
    tests = Counter({test: int(count) for test, count in re.findall(r"(\S.*?):(\d+)", row["tests"])})
    null = Tally(int(row["draws"]), int(row["wrong_yes"]), int(row["untold"]), tests)
    return Result(null, Tally(int(row["strong_draws"]), int(row["wrong_no"]), int(row["strong_untold"])))
