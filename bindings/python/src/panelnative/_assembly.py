"""The way from data to a fit's bytes."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from . import _abi, _dask, _formula, _native, _references
from ._columns import Column, LongTable, dummies
from ._csv import read_csv
from ._duplicates import explained
from ._errors import PanelError, warn_of
from ._formula_functions import Shifts
from ._formula_memory import Memory
from ._formula_text import Formula, names_in, plain_terms, split
from ._labelled import by_code
from ._recipe import Recipe
from ._source import Source


class Assembled(NamedTuple):
    block: _native.Bytes
    labels: Any
    """The index of a pandas frame."""
    recipe: Recipe


def assemble(data: Any, arguments: Mapping[str, Any], scope: Mapping[str, Any] | None) -> Assembled:
    """`arguments` are as a `Recipe` has them. A formula with no `scope` is not trusted."""
    formula, y, unit, time, weights = (arguments[name] for name in ("formula", "y", "unit", "time", "weights"))
    regressors, groups = _listed(arguments["x"]), _listed(arguments["groups"])
    settings = {name: arguments[name] for name in ("model", "dynamic", "dates", "periods")}
    csv_options, memory = dict(arguments["reading"]), Memory()
    is_file = isinstance(data, (str, os.PathLike))
    if is_file and csv_options.get("wide"):
        if unit is None:
            raise PanelError("Name the unit column of a file in the wide layout.")
        time = time or "time"
        if formula is None and y is None and not regressors:
            y = csv_options["value"] = csv_options.get("value") or "value"
    if (formula is None) == (y is None) or (formula is not None and regressors):
        raise PanelError("Give either a formula such as 'y ~ x1 + x2', or the columns y= and x=.")
    if csv_options and not is_file:
        raise PanelError(
            f"Unknown argument {next(iter(csv_options))!r}. "
            "fit takes formula, y, x, unit, time, model, dynamic, dates, periods, groups and weights."
        )
    used = {**arguments, "y": y, "x": regressors, "time": time, "groups": groups}
    recipe = Recipe(used, _key_names(data, unit, time), memory, data)
    parts = None
    if formula is not None:
        parts = split(formula, *recipe.keys, settings["model"])
        settings["model"] = parts.model
    if _dask.is_frame(data):
        block = _dask.summarise(data, parts, y, regressors, unit, time, groups, weights, settings)
        return Assembled(block, None, recipe)

    path, lines, options = data, None, {"dates": settings["dates"], **csv_options}
    if is_file:
        labels, numbers = _further_names(parts, groups, weights)
        data, lines = _read(path, parts, y, regressors, unit, time, numbers, {**options, "groups": labels}, scope or {})
    source = Source(data)
    try:
        key_columns = source.keys(unit, time)
        if key_columns[0].type == _abi.LABELLED:
            memory.unit_labels = by_code(key_columns[0].labels)
        if parts is None:
            response = source.column(y)
            table = LongTable(*key_columns, response, [_regressor(source.column(name), memory) for name in regressors])
        else:
            shifts = Shifts(*key_columns, lines, settings)
            response, columns, settings["intercept"] = _formula.evaluate(parts, source, scope, shifts, memory)
            named = [source.column(name) for name in parts.columns]
            table = LongTable(*key_columns, response, columns, effects=parts.absorbed, effect_columns=named)
            table = _formula.evaluate_stages(parts, table, source, scope, shifts, memory)
            settings["shift"] = shifts.made()
            settings["term_order"] = memory.term_order
        groupings = [source.column(name) for name in groups]
        table = replace(table, lines=lines, groups=groupings, weights=_weight_column(weights, source))
        return Assembled(_references.fit_table(table, settings, memory.references), source.index, recipe)
    except PanelError as error:
        # Standard input cannot be read again.
        if error._code != "duplicate_rows" or (is_file and not os.path.isfile(path)):
            raise
        if is_file:
            two_rows = read_csv(path, unit=unit, only_lines=error.rows, **options)
        else:
            two_rows = source.rows([row - 1 for row in error.rows])
        raise explained(error, two_rows, is_file) from None


def _regressor(column: Column, memory: Memory) -> Column:
    """Words and categories become dummies, whose levels are remembered: first the base, or None if there is none."""
    if column.levels is not None:
        warn_of(
            "numeric_categories",
            f"Column {column.name!r} is a categorical of numbers, and in x= it gets one slope.",
            "For dummies, name it in a formula. For the slope, convert it with astype(float).",
        )
    made = dummies(column)
    if made.type == _abi.DUMMIES:
        row = int(np.argmax(made.values == 0))
        base = column.labels[column.values[row]] if made.values[row] == 0 else None
        memory.levels[column.name] = [base, *(name[len(f"{column.name}[T."):-1] for name in made.labels[1:])]
    return made


def _weight_column(weights: Any, source: Source) -> Column | None:
    if weights is None:
        return None
    if isinstance(weights, Mapping):
        raise PanelError("Give the weights as a column's name, or as a value for each row; a unit's may all be equal.")
    if isinstance(weights, str) or not hasattr(weights, "__len__"):
        return source.column(weights)
    return source.aligned(getattr(weights, "name", None) or "weights", weights)


def _further_names(formula: Formula | None, groups: list[Any], weights: Any) -> tuple[list[Any], list[Any]]:
    """The columns that a file must give beside the terms: as labels, and as numbers."""
    numeric = [*(formula.slopes if formula else ()), *([weights] if isinstance(weights, str) else [])]
    factors = [name for name in (formula.columns if formula else ()) if name not in numeric]
    return list(dict.fromkeys([*groups, *factors])), numeric


def _listed(names: Any) -> list[Hashable]:
    if names is None:
        return []
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def _key_names(data: Any, unit: Any, time: Any) -> tuple[Any, Any]:
    """Either may be left to the frame's (unit, time) index."""
    if unit is not None and time is not None:
        return unit, time
    levels = list(getattr(getattr(data, "index", None), "names", []))
    if len(levels) != 2:
        return unit, time
    return levels[0] if unit is None else unit, levels[1] if time is None else time


def _read(
    path: Any,
    formula: Formula | None,
    y: Any,
    x: list[Any],
    unit: Any,
    time: Any,
    numbers: list[Any],
    options: dict[str, Any],
    scope: Mapping[str, Any],
) -> tuple[Any, Any]:
    if unit is None or time is None:
        raise PanelError("Name the file's unit and time columns.")
    if formula is not None:
        terms = " + ".join(stage.terms for stage in [formula, *formula.stages])
        formula = Formula(formula.response, terms, None)
    plain = [y, *x] if formula is None else plain_terms(formula, [])
    if formula is not None and (plain is None or any(name in scope for name in plain)):
        wanted: dict[str, Any] = {"optional": names_in(formula.text), "terms": formula.text}
    elif plain is not None and (plain[1:] or y != options.get("value") or not options.get("wide")):
        wanted = {"numeric": plain[0], "regressors": plain[1:]}
    else:
        wanted = {}
    if wanted and options.get("columns") is not None:
        warn_of("unused_option", "The option columns has no effect: a fit reads those that it names.", "Leave it out.")
    if numbers:
        wanted["numeric"] = list(dict.fromkeys([*_listed(wanted.get("numeric") if wanted else y), *numbers]))
    # The line numbers come last, under a name that no column in use has.
    label = "line" + "_" * max(len(str(name)) for name in [formula, unit, time, y, *x, *numbers, *options["groups"]])
    table = read_csv(path, unit=unit, time=time, lines=label, **{**options, **wanted})
    return table, table.pop(label).astype(np.int32)
