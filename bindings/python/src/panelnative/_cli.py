"""The panelnative command."""

from __future__ import annotations

import argparse
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from . import __version__, _cli_tables, _native
from ._errors import PanelError
from ._fit import Fit
from ._fitting import fit_in_scope
from ._library import catalogue, set_threads
from ._results import Document
from ._simulation import run

BAD_INPUT = 2
FILE_OPTIONS = "wide delimiter decimal encoding header na short_rows where indicator value sheet member text".split()
TEST_OPTIONS = (
    "alternative resamples scheme seed weight center factors standardise level lags variable trend truncated draws "
    "balanced"
).split()
ESTIMATE_OPTIONS = "cluster lags cosines small_sample level".split()
OPTION_TAKERS = {"lags": ["driscoll_kraay"], "cosines": ["cosine"], "cluster": ["auto", "cluster", "cr2"]}

TEST_EXAMPLES = """examples:
  panelnative test firms.csv --unit firm --time year --y inv --x value capital
  panelnative test firms.csv --unit firm --time year --y inv --tests cd pet --format json
  panelnative test worldbank.csv --wide --unit "Country Code" --html report.html
  panelnative test firms.csv --unit firm --time year --y inv --x value --se auto --compare twoways"""

SIMULATE_EXAMPLES = """Any setting of a design can be given as --NAME VALUE: n, T, k, errors, dependence, h,
ar, missing and more. An unknown one lists them all.

examples:
  panelnative simulate li_yao --n 100 --T 100 --h 3 --tests pet cd
  panelnative simulate custom --ar 0.5 --missing 0.15 --tests verdict cd lm_bc"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings)

    def error(self, message: str) -> NoReturn:
        raise PanelError(f"{message} (see {self.prog} --help)")


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        # As a command, Ctrl-C and a closed pipe should simply end it, even while it waits for input.
        for name in ("SIGINT", "SIGPIPE"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), signal.SIG_DFL)
    language = _native.language.set(b"shell")
    try:
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always", UserWarning)
            parsed, others = _parser().parse_known_args(
                _protect_dashes(sys.argv[1:] if arguments is None else arguments)
            )
            if others and parsed.command != "simulate":
                raise PanelError(
                    f"unrecognized arguments: {' '.join(others)} (see panelnative {parsed.command} --help)"
                )
            if parsed.threads is not None:
                set_threads(parsed.threads)
            result = (
                _test(parsed)
                if parsed.command == "test"
                else _simulate(parsed, others)
                if parsed.command == "simulate"
                else catalogue()
            )
            text = result._render(parsed.format, language="shell", full=bool(getattr(parsed, "full", None)))
            # Every other format has a place for them.
            unprinted = result._render("warnings", language="shell") if parsed.format == "csv" else ""
    except (PanelError, OSError, ImportError, MemoryError) as error:
        _say("error", error)
        return BAD_INPUT
    finally:
        _native.language.reset(language)
    for note in notes:
        _say("warning", note.message)
    for line in unprinted.splitlines():
        _say("warning", line)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if parsed.format == "table" else "utf-8", errors="backslashreplace")
    sys.stdout.write(text)
    return 0


def _say(kind: str, message: object) -> None:
    print(f"panelnative: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


def _protect_dashes(arguments: Sequence[str]) -> list[str]:
    """argparse drops "--" even as a value; the reader trims the space."""
    return ["--na=-- " if argument == "--na=--" else argument for argument in arguments]


def _chosen(parsed: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    return {name: getattr(parsed, name) for name in names if getattr(parsed, name) is not None}


def _flag(name: str) -> str:
    return "--no-small-sample" if name == "small_sample" else f"--{name}"


def _warn_of_unused(parsed: argparse.Namespace, used: Sequence[str], table: str) -> None:
    for name in _chosen(parsed, [*TEST_OPTIONS, *ESTIMATE_OPTIONS, "full"]):
        if name not in used:
            warnings.warn(f"{_flag(name)} has no effect with {table}; leave it out.")


def _test(parsed: argparse.Namespace) -> Document:
    needed = ("time",) if parsed.formula else ("time", "y")
    absent = [f"--{name}" for name in needed if getattr(parsed, name) is None and not parsed.wide]
    if absent:
        raise PanelError(f"the following arguments are required without --wide: {', '.join(absent)}")
    if (
        parsed.html
        and os.path.exists(parsed.html)
        and os.path.exists(parsed.file)
        and os.path.samefile(parsed.html, parsed.file)
    ):
        raise PanelError("--html names the input file, which would be overwritten.")
    settings = {"model": parsed.model, "dynamic": parsed.dynamic, "dates": parsed.dates, "periods": parsed.periods}
    if parsed.formula is not None and (parsed.y or parsed.x):
        raise PanelError("Give either --formula, or --y and --x.")
    if parsed.x and not parsed.y:
        raise PanelError("--x needs --y.")
    names = parsed.unit, parsed.time, _groups(parsed), parsed.weights

    def fit(formula: str | None, y: str | None = None, x: list[str] | None = None) -> Fit:
        return fit_in_scope(parsed.file, formula, y, x, *names, dict(settings), _chosen(parsed, FILE_OPTIONS), None)

    _cli_tables.check(parsed)
    fitted = fit(parsed.formula, parsed.y, parsed.x)
    if parsed.refit or parsed.absorb:
        fitted = fitted.refit(parsed.refit or fitted.model, absorb=parsed.absorb)
    estimated = parsed.compare or parsed.cluster or parsed.wald or _cli_tables.flags_given(parsed)
    if parsed.variables or parsed.correlations:
        if parsed.tests or parsed.html or parsed.se or estimated or (parsed.variables and parsed.correlations):
            raise PanelError("--variables and --correlations each print a table of their own; give one, alone.")
        if parsed.variables:
            return _variables(fitted, parsed)
        _warn_of_unused(parsed, [], "--correlations")
        return fitted.correlations(matrix=False)
    mundlak = parsed.tests and "mundlak" in parsed.tests and len(parsed.se or []) == 1
    if (parsed.se and not mundlak) or estimated:
        others = [fit(one) if "~" in one else fitted.refit(one) for one in parsed.compare or []]
        return _estimate([fitted, *others], parsed)
    if any(getattr(parsed, name) is not None for name in ("cosines", "small_sample")):
        raise PanelError("--cosines and --no-small-sample go with --se.")
    options = {**_chosen(parsed, TEST_OPTIONS), "se": parsed.se[0] if mundlak else None}
    report = fitted.diagnose(parsed.tests, verdict=bool(parsed.html) or None, **options)
    if parsed.tests and len(report.skipped) == len(set(parsed.tests)):
        test, reason = next(iter(report.skipped.items()))
        # Alone, it fails with the same reason, and an error spells options as flags.
        fitted.test(test, **{name: options.get(name) for name in catalogue()[test].options})
        raise PanelError(reason)
    if parsed.html:
        name = "standard input" if parsed.file == "-" else os.path.basename(parsed.file)
        fitted.save_html(parsed.html, report, title=f"Panel diagnostics: {name}")
    return report


def _variables(fitted: Fit, parsed: argparse.Namespace) -> Document:
    _warn_of_unused(parsed, TEST_OPTIONS, "--variables")
    for name in _chosen(parsed, ("model", "refit", "absorb", "weights")):
        warnings.warn(f"--variables describes each variable as it is given, without {_flag(name)}.")
    return fitted.variables(**_chosen(parsed, TEST_OPTIONS))


def _groups(parsed: argparse.Namespace) -> list[str]:
    """A column to cluster by need not be named twice."""
    clustered = [part.strip() for name in parsed.cluster or [] for part in name.split("^")]
    given = parsed.groups or []
    return given + [name for name in dict.fromkeys(clustered) if name not in [*given, parsed.unit, parsed.time]]


def _estimate(fits: list[Fit], parsed: argparse.Namespace) -> Document:
    if parsed.tests or parsed.html:
        raise PanelError(
            "--se, --cluster, --wald and --compare print estimates in place of the tests; leave out --tests and --html."
        )
    if parsed.wald:
        _warn_of_unused(parsed, ["full", *(name for name in ESTIMATE_OPTIONS if name != "level")], "--wald")
    _warn_of_unused(parsed, ESTIMATE_OPTIONS, "a table of estimates")
    kinds = parsed.se or ["auto"]
    options = _chosen(parsed, ESTIMATE_OPTIONS)

    def options_of(se: str) -> dict[str, Any]:
        """An option goes to the kinds that take it, and to all if none does, so that the library refuses it."""
        others = [name for name, takers in OPTION_TAKERS.items() if se not in takers and set(kinds) & set(takers)]
        return {name: value for name, value in options.items() if name not in others}

    tables = [one.estimates(se, **options_of(se)) for one in fits for se in kinds]
    if parsed.wald:
        if len(tables) > 1:
            raise PanelError("--wald tests one table; give one --se, and no --compare.")
        return tables[0].wald(parsed.wald)
    return _cli_tables.table(tables, parsed)


def _simulate(parsed: argparse.Namespace, others: list[str]) -> Document:
    settings = _chosen(parsed, ("design", "tests", "reps", "seed", "level", "moments"))
    if parsed.format == "csv" and parsed.moments and parsed.tests:
        warnings.warn("--format csv holds one table; give --tests or --moments, or choose another format.")
    words = iter([part for word in others for part in (word.split("=", 1) if word.startswith("--") else [word])])
    for name in words:
        value = next(words, "--")
        if not name.startswith("--") or value.startswith("--") or name == "--client":
            raise PanelError(
                f"a setting is written --NAME VALUE, and {name!r} is not (see panelnative simulate --help)"
            )
        settings[name[2:].replace("-", "_")] = value
    return run(settings, None)


def _parser() -> _Parser:
    parser = _Parser(
        prog="panelnative",
        description="Specification tests for panel-data regressions.",
        epilog="The exit code is 0 whatever the tests find, and 2 for bad input.",
    )
    parser.add_argument("--version", action="version", version=f"panelnative {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    test = commands.add_parser(
        "test",
        help="test the panel in a CSV file",
        epilog=TEST_EXAMPLES,
        description="Fits a panel regression to a CSV file, tests it, and says which result to trust.",
    )
    _add_test_arguments(test)
    simulate = commands.add_parser(
        "simulate",
        help="measure the tests' size and power",
        epilog=SIMULATE_EXAMPLES,
        description="Draws panels from a design and reports how often each test rejects.",
    )
    simulate.add_argument(
        "design",
        metavar="DESIGN",
        help="li_yao, huang_li_yao, baltagi_feng_kao, baltagi_kao_peng, wu_li, persistent or custom",
    )
    simulate.add_argument(
        "--tests", nargs="+", action="extend", metavar="ID", help="test ids, or verdict (default: the paper's)"
    )
    simulate.add_argument("--reps", help="number of draws (default 2000)")
    simulate.add_argument("--seed", help="default 1")
    simulate.add_argument("--level", help="significance level (default 0.05)")
    simulate.add_argument("--moments", action="store_true", default=None, help="study the moment estimators")
    listing = commands.add_parser(
        "list", help="list the tests", description="Lists each test's null hypothesis, assumptions and reference."
    )
    for command in (test, simulate, listing):
        command.add_argument(
            "--format", default="table", choices=["table", "json", "csv", "markdown", "latex"], help="default table"
        )
        command.add_argument("--threads", type=int, metavar="N", help="default: every core")
    return parser


def _add_test_arguments(test: argparse.ArgumentParser) -> None:
    test.add_argument(
        "file", metavar="FILE", nargs="?", default="-", help="a CSV file; - or nothing reads standard input"
    )
    test.add_argument("--html", metavar="FILE", help="also write a page with the verdict, tables and pictures")
    test.add_argument("--full", action="store_true", default=None, help="print the complete report, not one screen")
    model = test.add_argument_group("model")
    model.add_argument("--unit", required=True, metavar="COLUMN", help="the firm, country or person")
    model.add_argument("--time", metavar="COLUMN", help="the period")
    model.add_argument("--y", metavar="COLUMN", help="the response")
    model.add_argument(
        "--x", nargs="*", action="extend", metavar="COLUMN", help="the regressors; with none, y itself is tested"
    )
    model.add_argument(
        "--model",
        help="within (default), twoways, pooled, heterogeneous, time, fd, random, cce or cce_pooled",
    )
    model.add_argument("--formula", help="in place of --y and --x, as in 'log(y) ~ lag(x) + C(region) | firm + year'")
    model.add_argument("--weights", metavar="COLUMN", help="for weighted least squares")
    model.add_argument("--refit", metavar="MODEL", help="then fit this model, keeping any weights and further effects")
    model.add_argument("--absorb", metavar="EFFECT", help="then add one of --groups by period, as in 'industry^year'")
    model.add_argument(
        "--periods",
        metavar="RULE",
        help="calendar (default), or observed: each period follows the one before, as trading days and waves do",
    )
    model.add_argument("--dynamic", action="store_true", help="add the lagged response")
    model.add_argument(
        "--groups", nargs="+", action="extend", metavar="COLUMN", help="keep these as groupings, such as states"
    )
    tests = test.add_argument_group("tests")
    tests.add_argument(
        "--tests",
        nargs="+",
        action="extend",
        metavar="ID",
        help="from 'panelnative list' (default: the verdict and the usual ones)",
    )
    tests.add_argument(
        "--balanced",
        action="store_true",
        default=None,
        help="run the tests that need a balanced panel on the largest balanced part",
    )
    tests.add_argument("--level", help="the verdict's significance level (default 0.05)")
    tests.add_argument("--alternative", metavar="TAIL", help="greater, less or two-sided")
    tests.add_argument("--resamples", metavar="N", help="take the dependence tests' p-values from N resamples")
    tests.add_argument("--scheme", help="how to resample: permutation (default), wild or shift")
    tests.add_argument("--seed", help="for random signs, resamples and samples (default 1)")
    tests.add_argument("--weight", help="for wu_li_weighted (default 0.5)")
    tests.add_argument(
        "--center", action="store_true", default=None, help="for the Wu-Li tests: remove the regressors' period means"
    )
    tests.add_argument("--factors", metavar="N", help="for cd_star (default 1)")
    tests.add_argument(
        "--standardise", action="store_true", default=None, help="for cd_star: give the units equal variances first"
    )
    tests.add_argument("--variable", metavar="NAME", help="for cips: a regressor or residuals (default: the response)")
    tests.add_argument("--trend", action="store_true", default=None, help="for cips: add a trend")
    tests.add_argument("--truncated", action="store_true", default=None, help="for cips: bound the units' t ratios")
    tests.add_argument("--draws", metavar="N", help="for cips's p-value (default 1999)")
    tables = test.add_argument_group("other tables, in place of the tests")
    tables.add_argument("--variables", action="store_true", help="cd, exponent and cips of each variable")
    tables.add_argument("--correlations", action="store_true", help="the most correlated pairs of units")
    estimates = test.add_argument_group("estimates, in place of the tests")
    estimates.add_argument(
        "--se",
        nargs="+",
        action="extend",
        metavar="KIND",
        help="auto, classical, unit, time, twoway, cluster, cr2, driscoll_kraay, cosine or mean_group; several stand "
        "side by side",
    )
    estimates.add_argument(
        "--cluster", nargs="+", action="extend", metavar="COLUMN", help="one or two, for auto, cluster and cr2"
    )
    estimates.add_argument(
        "--wald", nargs="+", action="extend", metavar="HYPOTHESIS", help="test terms or equations jointly"
    )
    estimates.add_argument(
        "--compare", nargs="+", action="extend", metavar="MODEL", help="further models or formulas, side by side"
    )
    estimates.add_argument("--lags", metavar="N", help="for driscoll_kraay, and for the tests that take it")
    estimates.add_argument("--cosines", metavar="N", help="for cosine")
    estimates.add_argument(
        "--no-small-sample", dest="small_sample", action="store_false", default=None, help="leave out those factors"
    )
    _cli_tables.add_arguments(test)
    file = test.add_argument_group("file (all but --wide are needed only when a message asks for them)")
    file.add_argument("--wide", action="store_true", default=None, help="one row a unit and one column a period")
    file.add_argument(
        "--where",
        nargs="+",
        action="extend",
        metavar="RULE",
        help="keep rows, as in indfmt=INDL, geo!=EU27,EA20 or 'year>=2000'",
    )
    file.add_argument("--indicator", metavar="COLUMN", help="the column that names the variables in --y and --x")
    file.add_argument("--value", metavar="COLUMN", help="in a long file of indicators, the column of numbers")
    file.add_argument("--sheet", metavar="NAME", help="of a workbook")
    file.add_argument("--member", metavar="NAME", help="of a zip archive")
    file.add_argument("--text", nargs="+", action="extend", metavar="COLUMN", help="read these as text")
    file.add_argument("--delimiter", metavar="CHAR", help="between fields; tab for a tab")
    file.add_argument("--decimal", metavar="CHAR", help="the decimal mark: . or ,")
    file.add_argument("--dates", metavar="ORDER", help="dmy, mdy or ymd")
    file.add_argument("--encoding", metavar="NAME", help="such as windows-1251")
    file.add_argument("--header", metavar="LINE", help="the line with the column names")
    file.add_argument("--na", nargs="+", action="extend", metavar="TEXT", help="more ways of writing a missing value")
    file.add_argument("--short-rows", metavar="RULE", help="missing: read the end of a short row as missing values")
