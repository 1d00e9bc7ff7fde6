"""Formulas as columns. A sum of numeric columns is read directly; anything else goes to patsy."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from . import _abi
from ._columns import Column, LongTable, is_factor
from ._errors import PanelError
from ._formula_functions import Shifts
from ._formula_memory import Memory
from ._formula_text import Formula, plain_terms
from ._source import Source


class Recall(NamedTuple):
    """For new rows: what the fit learned, the variables that its formula used, and a list for any warnings."""

    memory: Memory
    scope: Mapping[str, Any]
    notes: list[str]


def evaluate_stages(
    formula: Formula, table: LongTable, source: Source, scope: Mapping[str, Any] | None, shifts: Shifts, memory: Memory
) -> LongTable:
    """The table with the formula's endogenous regressors and instruments."""
    found = []
    for stage in formula.stages:
        response, columns, _ = evaluate(stage, source, scope, shifts, memory)
        if not columns and response.type > _abi.INT32:
            # A column that should be numbers and is not, for the library to refuse.
            return replace(table, response=response)
        if not columns:
            raise PanelError(f"Name a column on each side of {f'{formula.endogenous} ~ {formula.instruments}'!r}.")
        found.append(columns)
    return replace(table, endogenous=found[0], instruments=found[1]) if found else table


def evaluate(
    formula: Formula, source: Source, scope: Mapping[str, Any] | None, shifts: Shifts, memory: Memory
) -> tuple[Column, list[Column], bool]:
    """The response, the regressors, and whether the formula keeps the intercept.

    With no `scope` the formula is not trusted, and may use only arithmetic and the listed functions.
    """
    if formula.misreading and not all(plain_terms(part, source.names) for part in [formula, *formula.stages]):
        raise PanelError(formula.misreading)
    names = plain_terms(formula, source.names)
    if names and all(name in source.names or name not in (scope or {}) for name in names):
        response, *regressors = map(source.column, names)
        is_numeric = response.type <= _abi.INT32
        if not is_numeric or not any(is_factor(column) or column.levels is not None for column in regressors):
            return response, regressors, True

    # Importing patsy takes longer than most fits.
    from ._formula_patsy import Evaluation

    return Evaluation(formula, source, scope, shifts, memory).terms()


def evaluate_new(
    formula: Formula, table: LongTable, source: Source, shifts: Shifts, recall: Recall, with_response: bool
) -> LongTable:
    """The table with the regressors of rows to predict, endogenous ones among them."""
    memory, regressors = recall.memory, list[Column]()
    # A column must not take the place of a variable that the formula used.
    source.names = [name for name in source.names if name not in recall.scope or name in memory.columns]
    for part in [formula, *formula.stages[:1]]:
        if part.text not in memory.built:
            names = dict.fromkeys(term.strip() for term in part.terms.split("+"))
            regressors += [source.column(name) for name in names if name != "1"]
            table = replace(table, response=source.column(part.response)) if with_response else table
            continue
        from ._formula_replay import Replay

        blank = None if with_response else table.response
        response, columns, _ = Replay(part, source, recall.scope, shifts, memory, recall.notes, blank).terms()
        if response.type > _abi.INT32 or (blank is not None and response.name != blank.name):
            name = response.name
            raise PanelError(f"Column {name!r} must be numeric, as it was in the fit.", columns=[name])
        regressors += columns
        table = replace(table, response=response)
    return replace(table, regressors=regressors)
