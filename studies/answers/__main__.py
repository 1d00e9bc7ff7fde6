"""Runs the study, and fails if a promise is broken. A whole run stores its cells and rewrites docs/answers.md."""

import argparse
import multiprocessing
import sys
import time

from . import question as questions
from . import clean, store, tables, workers
from .grid import FITS, REGRESSORS, UNITS_BY_PERIODS, Cell
from .sampling import Result

FILTERS = ("fit", "periods", "gaps", "regressor", "variant")


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m studies.answers", description=__doc__)
    parser.add_argument("--question", nargs="+", choices=questions.names())
    parser.add_argument("--fit", "--model", nargs="+", choices=FITS)
    parser.add_argument("--periods", "-T", nargs="+", type=int, choices=UNITS_BY_PERIODS)
    parser.add_argument("--gaps", nargs="+", type=int, choices=(0, 1))
    parser.add_argument("--regressor", nargs="+", choices=REGRESSORS)
    parser.add_argument("--variant", nargs="+")
    parser.add_argument("--draws", type=int, help="a fixed number, in place of stopping early")
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--save", action="store_true", help="store the cells of a partial run")
    parser.add_argument("--missing", action="store_true", help="only the cells that are not stored yet")
    parser.add_argument("--quiet", action="store_true", help="print only the cells that break a promise")
    parser.add_argument("--clean", action="store_true", help="only the clean designs, which it stores")
    parser.add_argument("--tables", action="store_true", help="only rewrite the docs from the stored cells")
    return parser.parse_args()


def is_chosen(cell: Cell, options: argparse.Namespace) -> bool:
    return all(not getattr(options, key) or getattr(cell, key) in getattr(options, key) for key in FILTERS)


def describe(cell: Cell, result: Result) -> str:
    null, strong = result.null, result.strong
    return (
        f"{cell!s:48} wrong yes {null.share(null.wrong):4.0%} untold {null.share(null.untold):4.0%} of {null.draws:<4} "
        f"| wrong no {strong.share(strong.wrong):4.0%} untold {strong.share(strong.untold):4.0%} of {strong.draws:<4} "
        f"{dict(null.tests)}{' BROKEN' if result.fails(cell) else ''}"
    )


def run(name: str, options: argparse.Namespace, save: bool) -> int:
    """Returns how many cells broke a promise."""
    question = questions.load(name)
    done = store.read(question) if options.missing else {}
    cells = [cell for cell in question.cells() if is_chosen(cell, options) and cell not in done]
    started = time.monotonic()
    results = {}
    with multiprocessing.get_context("spawn").Pool(options.processes, workers.start) as pool:
        for cell, result in zip(cells, pool.imap(workers.run, [(name, cell, options.draws) for cell in cells])):
            results[cell] = result
            if result.fails(cell) or not options.quiet:
                print(describe(cell, result), flush=True)
    if save:
        store.write(question, results)
    broken = sum(result.fails(cell) for cell, result in results.items())
    print(
        f"{name}: {broken} of {len(cells)} cells broken in {time.monotonic() - started:.0f} s; "
        f"wrong yes / untold / wrong no, in %: {tables.summary(results.values())}"
    )
    return broken


def main() -> None:
    options = parse()
    whole = not any(getattr(options, key) for key in (*FILTERS, "question", "draws", "missing", "clean", "tables"))
    names = [] if options.tables or options.clean else options.question or questions.names()
    broken = sum(run(name, options, options.save or whole) for name in names)
    if whole or options.clean:
        workers.start()
        broken += clean.run()
    if whole or options.tables:
        tables.write(map(questions.load, questions.names()))
    sys.exit(f"{broken} cells broke a promise." if broken else None)


if __name__ == "__main__":
    main()
