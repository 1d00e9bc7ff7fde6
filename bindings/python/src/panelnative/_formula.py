"""Formulas as columns. A sum of numeric columns is read directly; anything else goes to patsy."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from . import _abi
from ._columns import Column, is_factor
from ._formula_functions import Shifts
from ._formula_text import Formula, for_patsy, plain_terms
from ._source import Source


def evaluate(
    formula: Formula, source: Source, scope: Mapping[str, Any] | None, shifts: Shifts
) -> tuple[Column, list[Column], bool]:
    """The response, the regressors, and whether the formula keeps the intercept.

    With no `scope` the formula is not trusted, and may use only arithmetic and the listed functions.
    """
    names = plain_terms(formula, source.names)
    if names and all(name in source.names or name not in (scope or {}) for name in names):
        response, *regressors = map(source.column, names)
        is_numeric = response.type <= _abi.INT32
        if not is_numeric or not any(is_factor(column) or column.levels is not None for column in regressors):
            return response, regressors, True

    # Importing patsy takes longer than most fits.
    from ._formula_patsy import Evaluation

    return Evaluation(for_patsy(formula.text, source.names), source, scope, shifts).terms()
