"""Summarises the stored cells in docs/answers.md."""

from collections import Counter
from collections.abc import Callable, Iterable

from scripts import pages

from . import clean, store
from .grid import FITS, REGRESSORS, UNITS_BY_PERIODS, Cell
from .question import Question
from .sampling import Result, Tally


def summary(results: Iterable[Result]) -> str:
    """Wrong "yes", "cannot tell" and wrong "no evidence", in %."""
    drawn = [result for result in results if result.null.draws]
    if not drawn:
        return ""
    untold = sum(result.null.share(result.null.untold) for result in drawn) / len(drawn)
    shares = _wrong([result.null for result in drawn]), untold, _wrong([result.strong for result in drawn])
    return " / ".join(f"{100 * share:.0f}" for share in shares)


def _wrong(tallies: list[Tally]) -> float:
    # Counts are pooled, since a mean of shares would be flattered by the cells that stopped early.
    return sum(tally.wrong for tally in tallies) / max(1, sum(tally.draws for tally in tallies))


def section(question: Question) -> str:
    results = store.read(question)

    def row(name: str, has: Callable[[Cell], bool]) -> list[str]:
        chosen = {cell: result for cell, result in results.items() if has(cell)}
        by_length = ([result for cell, result in chosen.items() if cell.periods == T] for T in UNITS_BY_PERIODS)
        return [name, *map(summary, by_length)]

    def having(key: str, value: object) -> Callable[[Cell], bool]:
        return lambda cell: bool(getattr(cell, key) == value)

    rows = [row(f"`{fit}`", having("fit", fit)) for fit in FITS]
    rows += [row(f"Regressor: {kind}", having("regressor", kind)) for kind in REGRESSORS]
    rows += [row("Balanced", having("gaps", False)), row("With gaps", having("gaps", True))]
    rows += [row(f"Design: {variant}", having("variant", variant)) for variant in question.variants if variant]
    table = pages.table(["Cells", *(f"T = {T}" for T in UNITS_BY_PERIODS)], [line for line in rows if any(line[1:])])
    tests: Counter[str] = sum((result.null.tests for result in results.values()), Counter())
    usual = [(test, count / tests.total()) for test, count in tests.most_common()]
    shares = ", ".join(f"`{test}` {share:.0%}" for test, share in usual if share >= 0.005)
    broken = sum(result.fails(cell) for cell, result in results.items())
    drawn = [result for result in results.values() if result.is_drawn]
    silent = sum(result.null.untold == result.null.draws for result in drawn)
    counts = f"Of {len(drawn):,} cells with draws, {broken or 'none'} broke a promise"
    counts += f", and {silent} never had an answer under the null." if silent else "."
    if len(drawn) < len(results):
        counts += f" The model refused the panels of {len(results) - len(drawn)} more."
    counts += f" The answers under the null rested on: {shares}."
    return "\n\n".join([f"### {question.title}", question.design, table, counts])


def write(questions: Iterable[Question]) -> None:
    pages.replace("answers.md", "answers", "\n\n".join(map(section, questions)))
    pages.replace("answers.md", "clean", pages.table(*clean.table()))
