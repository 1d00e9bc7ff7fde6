"""Formulas as columns. A sum of numeric columns is read directly; anything else goes to patsy."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi
from ._columns import Column, is_factor, is_pandas, to_floats
from ._errors import PanelError
from ._formula_functions import Numbers, Shifts, arithmetic, is_missing, require_few_levels
from ._formula_text import compared, computes_with, for_patsy, plain_terms, require_safe
from ._source import Source

Terms = tuple[Column, list[Column], bool]
"""The response, the regressors, and whether the formula keeps the intercept."""


def evaluate(formula: str, source: Source, scope: Mapping[str, Any] | None, shifts: Shifts) -> Terms:
    """With no `scope` the formula is not trusted, and may use only arithmetic and the listed functions."""
    plain = plain_terms(formula, source.names)
    if plain and all(name in source.names or name not in (scope or {}) for name in [plain[0], *plain[1]]):
        response, regressors = source.column(plain[0]), [source.column(name) for name in plain[1]]
        if response.type > _abi.INT32 or not any(is_factor(one) or one.levels is not None for one in regressors):
            return response, regressors, True
    return _with_patsy(for_patsy(formula, source.names), source, scope, shifts)


def dummies(column: Column) -> Column:
    """A column of words as one dummy for each but the first, named as in a formula. Any other stays as it is."""
    if not is_factor(column):
        return column
    used = _used(column)
    require_few_levels(column.name, len(used))
    order = sorted(used, key=column.labels.__getitem__) if column.type == _abi.TEXT else used
    marked = order[1:] or order
    dummy_of = np.append(np.zeros(len(column.labels)), -1).astype(np.int32)
    dummy_of[marked] = np.arange(1, len(marked) + 1)
    names = [f"{column.name}[T.{column.labels[code]}]" for code in marked]
    return Column(column.name, _abi.DUMMIES, dummy_of[column.values], ["", *names])


def _used(column: Column) -> list[int]:
    return list(np.flatnonzero(np.bincount(column.values + 1)[1:]))


class _Variables:
    """The data as patsy can use them, whatever kind of frame they came from."""

    def __init__(self, source: Source, formula: str, scope: Mapping[str, Any]) -> None:
        self._source, self._formula, self._scope = source, formula, scope
        self.made: dict[str, Any] = {}
        self.faulty: list[Column] = []
        self.booleans: list[str] = []

    def __getitem__(self, name: str) -> Any:
        if name not in self.made:
            if name in self._source.names:
                self.made[name] = self._convert(name, self._source.column(name))
            elif is_pandas(self._scope.get(name), "Series"):
                self.made[name] = self._convert(name, self._source.aligned(name, self._scope[name]))
            else:
                raise KeyError(name)
        return self.made[name]

    def _convert(self, name: str, column: Column) -> Any:
        import patsy

        word = rf"""(?<![\w.])(Q\(.)?{re.escape(name)}(?![\w.])(["']\))?"""
        in_dummies = re.search(rf"\bC\(\s*{word}", self._formula)
        if column.type == _abi.DATE and in_dummies:
            days, codes = np.unique(column.values, return_inverse=True)
            stamps = np.datetime_as_string(np.round(days * 86_400_000).astype("datetime64[ms]"), "auto")
            column = Column(name, _abi.CATEGORY, np.where(np.isnan(column.values), -1, codes), list(stamps))
        elif column.type == _abi.DATE:
            self.faulty.append(column)
            return column.values
        if column.type < _abi.TEXT:
            values = to_floats(column)
            if column.boolean and re.search(rf"{word}\s*[:/]|:\s*{word}", self._formula) and not in_dummies:
                self.booleans.append(name)
                return patsy.builtins.C(np.where(np.isnan(values), np.array(None), values == 1), levels=[False, True])
            if column.levels is not None and not computes_with(self._formula, word):
                present = set(np.unique(values))
                levels = [level for level in column.levels if level in present]
                require_few_levels(name, len(levels))
                return patsy.builtins.C(values, levels=levels)
            return values.view(Numbers)
        if not is_factor(column) and not in_dummies:
            self.faulty.append(column)
        labels = np.array([*column.labels, None], dtype=object)[column.values]
        if column.type == _abi.TEXT:
            if not re.search(rf"{word}\s*(==|!=)", self._formula) and (in_dummies or is_factor(column)):
                require_few_levels(name, len(column.labels))
            return labels
        used = [column.labels[code] for code in _used(column)]
        require_few_levels(name, len(used))
        return patsy.builtins.C(labels, levels=used)


def _with_patsy(formula: str, source: Source, scope: Mapping[str, Any] | None, shifts: Shifts) -> Terms:
    import patsy

    from . import _design

    def check_levels(values: Any, count: int) -> None:
        require_few_levels(next((name for name, made in variables.made.items() if made is values), "C()"), count)

    rows = _design.KeepRows()
    variables = _Variables(source, formula, scope or {})
    functions = {**arithmetic(), **shifts.functions()}
    # A lag or diff that the caller imported, as from NumPy, would not know the units.
    own = {name: function for name, function in shifts.functions().items() if re.search(rf"\b{name}\s*\(", formula)}
    environment = patsy.EvalEnvironment([own, scope or {}, functions])
    try:
        description = _design.describe(formula, check_levels)
        codes = [factor.code for term in description.lhs_termlist + description.rhs_termlist for factor in term.factors]
        for code in codes if scope is None else []:
            if code.isidentifier() and code not in source.names:
                raise source.unknown(code)
            require_safe(code, source.names)
        with np.errstate(all="ignore"):
            designs = patsy.incr_dbuilders(description, lambda: iter([variables]), environment, rows)
            if variables.faulty:
                return variables.faulty[0], [], True
            require_few_levels(formula, len(designs[1].column_names))
            left, right = (_design.columns(design, variables, rows) for design in designs)
            evaluator = environment.with_outer_namespace({**vars(patsy.builtins), "Q": variables.__getitem__})
            for side in (side for code in codes for side in compared(code)):
                rows.missing.append(is_missing(evaluator.eval(side, inner_namespace=variables)))
    except (patsy.PatsyError, SyntaxError) as error:
        if isinstance(error.__cause__, PanelError):
            raise error.__cause__ from None
        if variables.faulty:
            return variables.faulty[0], [], True
        unknown = re.search(r"NameError: (?:name|no data named) '(.*?)'", str(error))
        if unknown:
            raise source.unknown(unknown[1]) from None
        raise PanelError(f"The formula {formula!r} cannot be used: {getattr(error, 'message', error)}.") from error
    if len(left) != 1 or left[0].type == _abi.DUMMIES:
        raise PanelError(f"The response in {formula!r} must be one numeric column.")
    if rows.missing:
        missing = functools.reduce(np.logical_or, rows.missing)
        left, right = (left, _blanked(right, missing)) if right else (_blanked(left, missing), right)
    regressors = [replace(column, name=_plain_name(column.name, variables.booleans)) for column in right]
    return left[0], regressors, patsy.INTERCEPT in designs[1].terms


def _blanked(columns: list[Column], missing: NDArray[np.bool_]) -> list[Column]:
    return [
        replace(column, values=np.where(missing, -1 if column.type == _abi.DUMMIES else np.nan, column.values))
        for column in columns
    ]


def _plain_name(name: str, booleans: list[str]) -> str:
    for boolean in booleans:
        name = name.replace(f"{boolean}[T.True]", boolean)
    return name.replace("Q('Intercept')", "Intercept")
