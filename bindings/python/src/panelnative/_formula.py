"""Formulas as columns. A sum of numeric columns is read directly; anything else goes to patsy."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from . import _abi
from ._columns import Column, LongTable, is_factor
from ._errors import PanelError
from ._formula_functions import Shifts
from ._formula_text import Formula, plain_terms
from ._source import Source


def evaluate_stages(
    formula: Formula, table: LongTable, source: Source, scope: Mapping[str, Any] | None, shifts: Shifts
) -> LongTable:
    """The table with the formula's endogenous regressors and instruments."""
    found = []
    for stage in formula.stages:
        response, columns, _ = evaluate(stage, source, scope, shifts)
        if not columns and response.type > _abi.INT32:
            # A column that should be numbers and is not, for the library to refuse.
            return replace(table, response=response)
        if not columns:
            raise PanelError(f"Name a column on each side of {f'{formula.endogenous} ~ {formula.instruments}'!r}.")
        found.append(columns)
    return replace(table, endogenous=found[0], instruments=found[1]) if found else table


def evaluate(
    formula: Formula, source: Source, scope: Mapping[str, Any] | None, shifts: Shifts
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

    return Evaluation(formula, source, scope, shifts).terms()
