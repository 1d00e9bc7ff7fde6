"""What runs in the study's processes."""

import warnings

import panelnative as pn

from . import question
from .grid import Cell
from .sampling import Result, measure


def start() -> None:
    pn.set_threads(1)
    warnings.simplefilter("ignore")


def run(task: tuple[str, Cell, int | None]) -> Result:
    name, cell, draws = task
    return measure(question.load(name), cell, draws)
