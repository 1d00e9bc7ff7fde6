"""The command's flags for a paper's table and for the plot of its coefficients."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence

from . import _plots
from ._errors import PanelError
from ._estimates import Estimates, compare
from ._results import Document

TABLE_FLAGS = "names label digits keep drop stars no_stars intervals".split()


def add_arguments(test: argparse.ArgumentParser) -> None:
    table = test.add_argument_group("a table for a paper, in place of the tests")
    table.add_argument("--names", nargs="+", action="extend", metavar="TEXT", help="the columns' headings")
    table.add_argument("--label", nargs=2, action="append", metavar=("NAME", "TEXT"), help="show TEXT for NAME")
    table.add_argument("--digits", metavar="N", help="decimal places (default: to suit each term)")
    table.add_argument(
        "--keep", nargs="+", action="extend", metavar="TERM", help="show only these terms or variables; * is any text"
    )
    table.add_argument("--drop", nargs="+", action="extend", metavar="TERM", help="hide these")
    stars = table.add_mutually_exclusive_group()
    stars.add_argument("--stars", nargs="+", action="extend", metavar="P", help="their p-values (0.1 0.05 0.01)")
    stars.add_argument("--no-stars", action="store_true", default=None, help="leave them out")
    table.add_argument("--intervals", action="store_true", default=None, help="in place of standard errors and stars")
    table.add_argument("--plot", metavar="FILE", help="also draw the coefficients, as a .png, .pdf or .svg file")
    table.add_argument("--reference", metavar="LEVEL", help="for --plot: the period that an event study leaves out")


def flags_given(parsed: argparse.Namespace) -> list[str]:
    return [f"--{name.replace('_', '-')}" for name in [*TABLE_FLAGS, "plot"] if getattr(parsed, name) is not None]


def check(parsed: argparse.Namespace) -> None:
    """Before anything is fitted."""
    others = [f"--{name}" for name in ("wald", "tests", "html", "variables", "correlations") if getattr(parsed, name)]
    given = flags_given(parsed)
    if given and others:
        raise PanelError(f"{given[0]} is for a table of estimates, and does not go with {others[0]}.")
    if parsed.reference is not None and parsed.plot is None:
        raise PanelError("--reference goes with --plot.")
    if parsed.plot is not None and os.path.splitext(parsed.plot)[1].lower() not in (".png", ".pdf", ".svg"):
        raise PanelError("--plot needs a file whose name ends in .png, .pdf or .svg.")
    if any("~" in one for one in parsed.compare or []) and parsed.file == "-":
        raise PanelError("A formula in --compare reads the data again, so it needs a file and not standard input.")
    labelled = [name for name, _ in parsed.label or []]
    if len(set(labelled)) < len(labelled):
        raise PanelError(f"--label gives {max(labelled, key=labelled.count)!r} two labels. Give it one.")


def table(tables: Sequence[Estimates], parsed: argparse.Namespace) -> Document:
    """One table of estimates prints in full, unless a flag asks for a paper's."""
    is_compared = len(tables) > 1 or any(getattr(parsed, name) is not None for name in TABLE_FLAGS)
    if not is_compared and parsed.plot is None:
        return tables[0]
    if parsed.names and not len(parsed.names) == len(set(parsed.names)) == len(tables):
        raise PanelError(f"--names needs a different heading for each column, and there are {len(tables)}.")
    comparison = compare(
        dict(zip(parsed.names, tables)) if parsed.names else tables,
        labels=dict(parsed.label or []),
        digits=parsed.digits,
        keep=parsed.keep,
        drop=parsed.drop,
        stars=False if parsed.no_stars else parsed.stars,
        intervals=bool(parsed.intervals),
    )
    if parsed.plot is not None:
        _plots.save_coefficients(comparison._plot_data(reference=parsed.reference, language="shell"), parsed.plot)
    return comparison if is_compared else tables[0]
