"""Evaluates a formula's terms with patsy."""

from __future__ import annotations

import ast
import functools
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import patsy
from numpy.typing import NDArray
from patsy.parse_formula import parse_formula

from . import _abi, _design
from ._columns import Column, is_pandas
from ._errors import PanelError
from ._formula_functions import Shifts, arithmetic, is_missing
from ._formula_logic import refuse_words_for_numbers
from ._formula_memory import Memory
from ._formula_order import refuse_row_order
from ._formula_text import Formula, caret_error, compared, for_patsy, require_safe
from ._formula_transforms import TRANSFORMS
from ._formula_uses import Uses, is_constant
from ._formula_variables import Variables
from ._native import check_limit
from ._source import Source


def factor(x: Any, levels: Any = None) -> Any:
    """R's name for C."""
    return patsy.builtins.C(x, levels=levels)


class Evaluation:
    """It leaves in `memory` what new rows will need."""

    def __init__(
        self, formula: Formula, source: Source, scope: Mapping[str, Any] | None, shifts: Shifts, memory: Memory
    ) -> None:
        self._memory = memory
        self._formula, self._source, self._trusted = formula.text, source, scope is not None
        self._scope, self._shifts = scope or {}, shifts.functions()
        if formula.in_place_of_i and not callable(self._scope.get("i")):
            raise PanelError(formula.in_place_of_i)
        try:
            self._tree = _parse(formula, source)
            self._uses = Uses(self._tree)
        except (patsy.PatsyError, SyntaxError) as error:
            if re.search(r"\)\s*\^", self._formula):
                raise caret_error(self._formula) from None
            raise self._unusable(error) from error
        # Between two conditions it is meant, and works.
        if any(not self._trusted or is_constant(node.left) or is_constant(node.right) for node in self._uses.carets):
            raise caret_error(self._formula)
        self._variables = Variables(source, self._uses, self._scope)

        # A lag or diff that the caller imported, as from NumPy, would not know the units, and a number is no function.
        own = {**vars(patsy.builtins), **arithmetic(), **TRANSFORMS, "factor": factor, **self._shifts}
        called = {
            name: own[name]
            for name in self._uses.called & own.keys()
            if name in self._shifts or not callable(self._scope.get(name))
        }
        self._environment = patsy.EvalEnvironment([called, self._scope, {**arithmetic(), **TRANSFORMS, **self._shifts}])

    def terms(self) -> tuple[Column, list[Column], bool]:
        """A column that should be numbers and is not comes back as the response, for the library to refuse."""
        try:
            with np.errstate(all="ignore"):
                return self._build()
        except (patsy.PatsyError, SyntaxError) as error:
            cause = error.__cause__
            if isinstance(cause, PanelError):
                raise cause from None
            if self._variables.faulty:
                return self._variables.faulty[0], [], True
            if self._uses.carets and isinstance(cause, TypeError) and re.search(r"xor|\^", str(cause)):
                raise caret_error(self._formula) from None
            if isinstance(cause, NameError) and cause.name in self._uses.called:
                raise PanelError(f"The formula {self._formula!r} calls {cause.name}(), which is not defined.") from None
            if isinstance(cause, NameError):
                # Q() does not say which name it missed.
                absent = [cause.name] if cause.name else [q for q in self._uses.quoted if q not in self._source.names]
                if absent:
                    raise self._source.unknown(absent[0]) from None
            raise self._unusable(error) from error

    def _build(self) -> tuple[Column, list[Column], bool]:
        variables, rows = self._variables, _design.KeepRows()
        description = _design.describe(self._tree, lambda one: _design.Factor(one, variables.check_levels))
        terms = description.lhs_termlist + description.rhs_termlist
        factors = {one.code: one for term in terms for one in term.factors}
        codes = list(factors)
        if not self._trusted:
            self._require_safe(codes)
        for code in codes:
            refuse_words_for_numbers(code, self._callers_names(code), self._value_if_sound)
        left, right = patsy.incr_dbuilders(description, lambda: iter([variables]), self._environment, rows)
        if variables.faulty:
            return variables.faulty[0], [], True
        check_limit("dummies", self._formula, len(right.column_names) - 1)
        if self._trusted:
            values = {code: one.value for code, one in factors.items()}
            refuse_row_order(values, self._environment, variables, self._scope, self._shifts, self._source.unit_name)
        responses = _design.columns(left, variables, rows)
        regressors = _design.columns(right, variables, rows)
        self._memory.term_order += map(self._plain_name, _design.names_as_written(right, description.rhs_termlist))
        if len(responses) != 1 or responses[0].type == _abi.DUMMIES:
            raise PanelError(f"The response in {self._formula!r} must be one numeric column.")

        self._remember({**left.factor_infos, **right.factor_infos}, len(responses[0].values))
        for term in description.rhs_termlist:
            self._memory.references += map(self._plain_name, _design.references(right, term))
        masks = rows.missing + self._missing_in_comparisons(codes, self._environment)
        return *self._finish(responses[0], regressors, masks), patsy.INTERCEPT in right.terms

    def _finish(self, response: Column, regressors: list[Column], masks: list[Any]) -> tuple[Column, list[Column]]:
        if masks:
            missing = functools.reduce(np.logical_or, masks)
            regressors = [_blanked(column, missing) for column in regressors]
            response = response if regressors else _blanked(response, missing)
        return response, [replace(column, name=self._plain_name(column.name)) for column in regressors]

    def _remember(self, infos: Mapping[Any, Any], rows: int) -> None:
        memory = self._memory
        memory.built.append(self._formula)
        for one, info in infos.items():
            if info.type == "categorical":
                memory.levels[one.code] = list(info.categories)
            memory.transforms[one.code] = {name: vars(made) for name, made in info.state["transforms"].items()}
            for name in {node.id for node in ast.walk(ast.parse(one.code)) if isinstance(node, ast.Name)}:
                is_column = name in self._source.names
                if is_column:
                    memory.columns.append(name)
                is_callers = name in self._scope and (name in self._uses.called or not is_column)
                if is_callers and name not in self._shifts and not _has_rows(self._scope[name], rows):
                    memory.keep(name, self._scope[name])

    def _callers_names(self, code: str) -> dict[str, Any]:
        names = {node.id for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)}
        return {name: self._scope[name] for name in names if name in self._scope and name not in self._source.names}

    def _value_if_sound(self, code: str) -> Any:
        """None if it has a fault, which building the terms will name."""
        try:
            value = _design.evaluate(code, self._environment, self._variables)
        except Exception:
            return None
        return None if self._variables.faulty else value

    def _require_safe(self, codes: list[str]) -> None:
        for code in codes:
            if code.isidentifier() and code not in self._source.names:
                raise self._source.unknown(code)
            require_safe(code, self._source.names)

    def _missing_in_comparisons(self, codes: list[str], environment: Any) -> list[Any]:
        sides = [side for code in codes for side in compared(code)]
        return [is_missing(_design.evaluate(side, environment, self._variables)) for side in sides]

    def _plain_name(self, name: str) -> str:
        for boolean in self._variables.booleans:
            name = name.replace(f"{boolean}[T.True]", boolean)
        return name.replace("Q('Intercept')", "Intercept")

    def _unusable(self, error: Exception) -> PanelError:
        return PanelError(f"The formula {self._formula!r} cannot be used: {getattr(error, 'message', error)}.")


def _parse(formula: Formula, source: Source) -> Any:
    """As in R, the left side is arithmetic. patsy would read y - x there as the term y without the term x."""
    tree = parse_formula(f"y ~ {for_patsy(formula.terms, source.names)}")
    is_awkward_name = formula.response in source.names and not formula.response.isidentifier()
    response = f"Q({formula.response!r})" if is_awkward_name else for_patsy(formula.response, source.names)
    expression = ast.parse(f"({response})", mode="eval")
    if is_constant(expression):
        raise PanelError(f"The response in {formula.text!r} must be one numeric column.")
    tree.args[0].token.extra = " ".join(response.splitlines())
    return tree


def _has_rows(value: Any, rows: int) -> bool:
    shape = (len(value),) if isinstance(value, (list, tuple)) else getattr(value, "shape", None)
    return is_pandas(value, "Series") or (isinstance(shape, tuple) and shape[:1] == (rows,))


def _blanked(column: Column, missing: NDArray[np.bool_]) -> Column:
    blank = -1 if column.type == _abi.DUMMIES else np.nan
    return replace(column, values=np.where(missing, blank, column.values))
