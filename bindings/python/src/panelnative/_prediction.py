"""New rows as the columns that a fit has."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi, _formula, _native
from ._columns import Column, LongTable, to_floats
from ._errors import PanelError
from ._formula_functions import NewShifts, unseen_levels
from ._formula_text import split
from ._recipe import Recipe
from ._source import Source, index_level
from ._terms import readable


def predict(
    fit: _abi.Fitted, summary: Mapping[str, Any], recipe: Recipe, data: Any, caller: Mapping[str, Any]
) -> tuple[NDArray[Any], Any, list[str]]:
    """The predictions, the rows' index if they have one, and what to warn of."""
    if isinstance(data, (str, os.PathLike)):
        raise PanelError("predict takes rows, not a path. Read the file first, with read_csv.")
    if isinstance(data, np.ndarray) and not data.dtype.names:
        raise PanelError("predict takes columns by name, as in a data frame or a dict, and not a bare array.")
    source, arguments, notes = Source(data), recipe.arguments, list[str]()
    if not source.names:
        raise PanelError("The new rows have no columns.")
    rows = len(source.column(source.names[0]).values) if source.index is None else len(source.index)
    if rows == 0:
        return np.empty(0), source.index, notes
    absent = Column("", _abi.FLOAT64, np.full(rows, np.nan))
    unit, time = (_key(source, recipe, place) or absent for place in (0, 1))
    table = LongTable(unit, time, absent)
    names = list(summary["groups"])
    if arguments["formula"] is None:
        regressors = [_regressor(source.column(name), recipe, notes) for name in arguments["x"]]
        response = source.column(arguments["y"]) if summary["dynamic"] else absent
        table = replace(table, response=response, regressors=regressors)
    else:
        formula = split(arguments["formula"], *recipe.keys, None)
        names += formula.columns
        recall = _formula.Recall(recipe.memory, recipe.memory.variables(caller), notes)
        shifts = NewShifts(fit, unit, time, arguments["dates"])
        table = _formula.evaluate_new(formula, table, source, shifts, recall, with_response=summary["dynamic"])
    named = [source.column(name) for name in dict.fromkeys(names) if name in source.names]
    table = replace(table, effect_columns=named)
    options = _native.options({"dates": arguments["dates"]})
    columns, warnings = _native.call_for_table("pn_predict", fit, table.pack(), options)
    return columns["prediction"], source.index, [*dict.fromkeys(notes), *warnings]


def _key(source: Source, recipe: Recipe, place: int) -> Column | None:
    if recipe.keys[place] in source.names:
        return source.column(recipe.keys[place], as_id=place == 0)
    was_indexed = recipe.arguments[("unit", "time")[place]] is None
    if was_indexed and source.index is not None and source.index.nlevels == 2:
        return index_level(source.index, place)
    return None


def _regressor(column: Column, recipe: Recipe, notes: list[str]) -> Column:
    """One that was named in x=. If it became dummies, its levels start with the base, or with None for no base."""
    levels = recipe.memory.levels.get(column.name)
    if levels is None:
        return column
    codes, labels = column.values, column.labels
    if column.type < _abi.TEXT:
        values = to_floats(column)
        distinct = np.unique(values[~np.isnan(values)])
        codes = np.where(np.isnan(values), -1, np.searchsorted(distinct, values))
        labels = [str(readable(value)) for value in distinct]
    place = {level: k for k, level in enumerate(levels)}
    dummies = np.array([*(place.get(label, -1) for label in labels), -1], np.int32)[codes]
    notes += unseen_levels(column.name, [labels[code] for code in codes[(dummies < 0) & (codes >= 0)]])
    return Column(column.name, _abi.DUMMIES, dummies, ["", *(f"{column.name}[T.{level}]" for level in levels[1:])])
