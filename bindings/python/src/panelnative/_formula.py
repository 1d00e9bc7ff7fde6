"""Formulas. A sum of numeric columns is read directly; anything else goes to patsy."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi
from ._columns import Column, is_factor, to_column, to_floats
from ._errors import PanelError
from ._source import Source

Terms = tuple[Column, list[Column], bool]
"""The response, the regressors, and whether the formula keeps the intercept."""

FUNCTIONS = {"np": np, "log": np.log, "exp": np.exp, "sqrt": np.sqrt}


def names_in(formula: str) -> list[str]:
    """Everything that may be a column's name."""
    quoted = re.findall(r"""Q\(\s*["'](.*?)["']\s*\)""", formula)
    words = re.findall(r"(?<![\w.])[^\W\d]\w*(?![\w.]|\s*\()", formula)
    return list(
        dict.fromkeys(
            quoted + words + [term.strip() for term in re.split(r"[~+]", formula) if not term.strip().isdigit()]
        )
    )


def plain_terms(formula: str, names: Collection[Any]) -> tuple[str, list[str]] | None:
    """The response and regressors, if the formula is only a sum of names."""
    if not isinstance(formula, str) or formula.count("~") != 1 or not formula.split("~")[0].strip():
        raise PanelError(f"A formula looks like 'y ~ x1 + x2', not {formula!r}.")
    response, right = (side.strip() for side in formula.split("~"))
    terms = [term for term in dict.fromkeys(term.strip() for term in right.split("+")) if term != "1"]
    return (response, terms) if all(term in names or term.isidentifier() for term in [response, *terms]) else None


def evaluate(formula: str, source: Source, scope: Mapping[str, Any]) -> Terms:
    plain = plain_terms(formula, source.names)
    if plain:
        response, regressors = source.column(plain[0]), [source.column(name) for name in plain[1]]
        if not any(map(is_factor, regressors)) or response.type > _abi.INT32:
            return response, regressors, True
    return _with_patsy(formula, source, scope)


class _Variables:
    """The data as patsy can use them, whatever kind of frame they came from."""

    def __init__(self, source: Source, formula: str) -> None:
        self._source, self._formula = source, formula
        self.faulty: list[Column] = []

    def __getitem__(self, name: str) -> Any:
        import patsy

        if name not in self._source.names:
            raise KeyError(name)
        column = self._source.column(name)
        if column.type < _abi.TEXT:
            return to_floats(column)
        if not is_factor(column) and not re.search(rf"\bC\(\s*(Q\(.)?{re.escape(name)}", self._formula):
            self.faulty.append(column)
        values = np.array([*column.labels, None], dtype=object)[column.values]
        if column.type == _abi.TEXT:
            return values
        return patsy.builtins.C(values, levels=[column.labels[code] for code in np.unique(column.values) if code >= 0])


def _with_patsy(formula: str, source: Source, scope: Mapping[str, Any]) -> Terms:
    import patsy

    missing: list[NDArray[np.bool_]] = []

    class KeepRows(patsy.NAAction):  # type: ignore[misc]
        """The library leaves out incomplete rows, and accounts for them."""

        def handle_NA(self, values: list[Any], is_NAs: list[Any], origins: Any) -> list[Any]:
            categorical = [value.dtype.kind == "i" for value in values]
            missing.extend(mask for mask, chosen in zip(is_NAs, categorical) if chosen)
            return [np.maximum(value, 0) if chosen else value for value, chosen in zip(values, categorical)]

    variables = _Variables(source, formula)
    try:
        with np.errstate(all="ignore"):
            left, right = patsy.dmatrices(formula, variables, patsy.EvalEnvironment([scope, FUNCTIONS]), KeepRows())
    except (patsy.PatsyError, SyntaxError) as error:
        if variables.faulty:
            return variables.faulty[0], [], True
        unknown = re.search(r"NameError: (?:name|no data named) '(.*?)'", str(error))
        if unknown:
            raise source.unknown(unknown[1]) from None
        raise PanelError(f"The formula {formula!r} cannot be used: {getattr(error, 'message', error)}.") from error
    if variables.faulty:
        return variables.faulty[0], [], True
    if left.shape[1] != 1:
        raise PanelError(f"The response in {formula!r} must be one numeric column.")
    intercept = "Intercept" in right.design_info.column_names
    design = np.array(right, order="F")
    if missing:
        design[np.any(missing, axis=0)] = np.nan
    columns = [
        to_column(name, design[:, k]) for k, name in enumerate(right.design_info.column_names) if name != "Intercept"
    ]
    return to_column(left.design_info.column_names[0], np.asarray(left)[:, 0]), columns, intercept
