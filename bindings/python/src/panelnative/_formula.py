"""Formulas as columns. A sum of numeric columns is read directly; anything else goes to patsy."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi
from ._columns import Column, is_factor, is_pandas, to_column, to_floats
from ._errors import PanelError
from ._formula_functions import Numbers, Shifts, arithmetic, is_missing, require_few_levels
from ._formula_text import compared, computes_with, for_patsy, names_in, plain_terms, require_safe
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


def dummies(column: Column) -> list[Column]:
    """A column of words as one dummy for each but the first, named as in a formula. Any other stays as it is."""
    if not is_factor(column):
        return [column]
    used = [code for code in np.unique(column.values) if code >= 0]
    require_few_levels(column.name, len(used))
    order = sorted(used, key=column.labels.__getitem__) if column.type == _abi.TEXT else used
    missing = np.where(column.values < 0, np.nan, 0)
    names = {code: f"{column.name}[T.{column.labels[code]}]" for code in order[1:] or order}
    return [Column(name, _abi.FLOAT64, (column.values == code) + missing) for code, name in names.items()]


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
                levels = [level for level in column.levels if level in set(np.unique(values))]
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
        used = [column.labels[code] for code in np.unique(column.values) if code >= 0]
        require_few_levels(name, len(used))
        return patsy.builtins.C(labels, levels=used)


def _with_patsy(formula: str, source: Source, scope: Mapping[str, Any] | None, shifts: Shifts) -> Terms:
    import patsy

    missing: list[NDArray[np.bool_]] = []

    class KeepRows(patsy.NAAction):  # type: ignore[misc]
        """The library leaves out incomplete rows, and accounts for them."""

        def handle_NA(self, values: list[Any], is_NAs: list[Any], origins: Any) -> list[Any]:
            categorical = [value.dtype.kind == "i" for value in values]
            missing.extend(mask for mask, chosen in zip(is_NAs, categorical) if chosen)
            return [np.maximum(value, 0) if chosen else value for value, chosen in zip(values, categorical)]

    def checked_factor(values: Any, *arguments: Any, **options: Any) -> Any:
        if isinstance(values, np.ndarray) and values.dtype.kind == "f":
            name = next((name for name in names_in(formula) if variables.made.get(name) is values), "C()")
            require_few_levels(name, len(np.unique(values[~np.isnan(values)])))
        return patsy.builtins.C(values, *arguments, **options)

    variables = _Variables(source, formula, scope or {})
    functions = {**arithmetic(), **shifts.functions(), "C": checked_factor}
    # A lag or diff that the caller imported, as from NumPy, would not know the units.
    own = {name: function for name, function in shifts.functions().items() if re.search(rf"\b{name}\s*\(", formula)}
    environment = patsy.EvalEnvironment([own, scope or {}, functions])
    try:
        description = patsy.ModelDesc.from_formula(formula)
        codes = [factor.code for term in description.lhs_termlist + description.rhs_termlist for factor in term.factors]
        for code in codes if scope is None else []:
            if code.isidentifier() and code not in source.names:
                raise source.unknown(code)
            require_safe(code, source.names)
        with np.errstate(all="ignore"):
            designs = patsy.incr_dbuilders(description, lambda: iter([variables]), environment, KeepRows())
            if variables.faulty:
                return variables.faulty[0], [], True
            require_few_levels(formula, len(designs[1].column_names))
            left, right = patsy.build_design_matrices(designs, variables, KeepRows())
            evaluator = environment.with_outer_namespace({**vars(patsy.builtins), "Q": variables.__getitem__})
            for side in (side for code in codes for side in compared(code)):
                missing.append(np.broadcast_to(is_missing(evaluator.eval(side, inner_namespace=variables)), len(left)))
    except (patsy.PatsyError, SyntaxError) as error:
        if isinstance(error.__cause__, PanelError):
            raise error.__cause__ from None
        if variables.faulty:
            return variables.faulty[0], [], True
        unknown = re.search(r"NameError: (?:name|no data named) '(.*?)'", str(error))
        if unknown:
            raise source.unknown(unknown[1]) from None
        raise PanelError(f"The formula {formula!r} cannot be used: {getattr(error, 'message', error)}.") from error
    if left.shape[1] != 1:
        raise PanelError(f"The response in {formula!r} must be one numeric column.")
    design, response = np.array(right, order="F"), np.array(left)[:, 0]
    if missing:
        (design if design.shape[1] > 1 else response)[np.any(missing, axis=0)] = np.nan
    intercept = patsy.INTERCEPT in right.design_info.terms
    columns = [
        to_column(_plain_name(name, variables.booleans), design[:, k])
        for k, name in enumerate(right.design_info.column_names)
        if k or not intercept
    ]
    return to_column(left.design_info.column_names[0], response), columns, intercept


def _plain_name(name: str, booleans: list[str]) -> str:
    for boolean in booleans:
        name = name.replace(f"{boolean}[T.True]", boolean)
    return name.replace("Q('Intercept')", "Intercept")
