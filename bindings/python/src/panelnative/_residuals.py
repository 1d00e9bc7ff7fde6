"""The way from residuals made elsewhere to a Fit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from . import _abi, _foreign, _native
from ._columns import Column, LongTable, is_pandas, label_pointers, to_column, to_floats
from ._errors import PanelError
from ._fit import Fit
from ._foreign_effects import Effect
from ._formula_text import split
from ._residual_rows import LongRows, MatrixRows, Rows

LARGEST_COPIED_BYTES = 1 << 24
WITHOUT_MARKS = str.maketrans("[]`", "()'")


def from_residuals(
    residuals: Any,
    *,
    unit: Any = None,
    time: Any = None,
    time_effects: bool | None = None,
    absorbed: Any = None,
    weights: Any = None,
    groups: Any = None,
    data: Any = None,
    periods: str | None = None,
) -> Fit:
    """Takes residuals made elsewhere, ready for testing.

    They may be an n × T array or frame with NaN for gaps, a Series indexed by (unit, time), or a fitted
    statsmodels, linearmodels or pyfixest model. Without such an index, give `unit` and `time`: one value for each
    residual, or the names of columns in `data`, which by default are those that the model kept.

    The other arguments describe the fit that made them; a model is read for its own. `absorbed` has its effects, as in
    "firm + industry^year + firm[year]", or as a mapping or frame with each effect's labels. `weights` is a column's
    name or its values; the residuals themselves are not weighted. `groups` are columns to keep as groupings, by name
    or as a mapping. Beside a matrix, a column has a value for each unit or for each cell, and the keys are called
    "unit" and "time" unless a frame names them.

    `time_effects` says whether that fit removed time effects. By default that is taken from its effects, or else
    worked out from the residuals. With `periods="observed"`, each period follows the one before, however far apart they
    are, and a matrix's column of NaN is no gap.

    A float64 matrix above 16 MB is not copied: leave it unchanged while the fit is in use.
    """
    model = _foreign.read(residuals)
    residuals = model.residuals
    if is_pandas(residuals, "DataFrame") and residuals.index.nlevels == 2 and residuals.shape[1] == 1:
        residuals = residuals.iloc[:, 0]
    if (unit is None) != (time is None):
        raise PanelError("Give both unit= and time=, or neither.")
    settings = {"time_effects": time_effects, "periods": periods}
    rows: Rows
    if unit is not None or (is_pandas(residuals, "Series") and residuals.index.nlevels == 2):
        rows = LongRows(residuals, unit, time, model.frame if data is None else data, model.dropped)
    elif absorbed is not None or weights is not None or groups is not None:
        rows = MatrixRows(*_matrix(residuals), data)
    elif data is not None:
        raise PanelError("Beside a matrix, data= only holds the columns that absorbed, weights or groups name.")
    else:
        return _fit_matrix(residuals, settings)
    table = _described(rows, model, absorbed, weights, groups)
    options = _native.options({"model": "residuals", **settings})
    return Fit._fresh(_native.call("pn_fit", table.pack(), options)[0], index=rows.index)


def _described(rows: Rows, model: _foreign.Reading, absorbed: Any, weights: Any, groups: Any) -> LongTable:
    """The user's effects and groups are added to the model's, and the user's weights replace its own."""
    keys = rows.unit.name, rows.time.name
    effects, columns = _model_effects(model.effects, keys)
    stated, stated_columns = _stated_effects(absorbed, rows)
    columns.update({column.name: column for column in stated_columns})
    groupings = {name: to_column(name, values) for name, values in model.clusters.items() if name not in keys}
    groupings.update({column.name: column for column in _columns("groups", groups, rows)})
    table = LongTable(
        rows.unit,
        rows.time,
        rows.residuals,
        groups=list(groupings.values()),
        effects=list(dict.fromkeys(effects + stated)),
        effect_columns=[column for name, column in columns.items() if name not in keys],
    )
    if weights is not None:
        return replace(table, weights=rows.column("weights", weights))
    return table if model.weights is None else replace(table, weights=to_column("weights", model.weights))


def _model_effects(effects: list[Effect], keys: tuple[str, str]) -> tuple[list[str], dict[str, Column]]:
    """As after a formula's bar, with the columns that they name. Effects of the same factors become one."""
    columns: dict[str, Column] = {}

    def written(variables: Mapping[str, Any]) -> list[str]:
        names = []
        for name, values in variables.items():
            # Keys that came as values have these names, and need not be the model's columns of the same name.
            name = f"the model's {name}" if name in keys and name in ("unit", "time") else name.translate(WITHOUT_MARKS)
            columns[name] = to_column(name, values)
            names.append(_quoted(name))
        return names

    slopes: dict[str, list[str]] = {}
    with_intercepts = set()
    for effect in effects:
        grouping = "^".join(written(effect.factors))
        slopes.setdefault(grouping, []).extend(written(effect.slopes))
        if not effect.slopes:
            with_intercepts.add(grouping)
    texts = []
    for grouping, names in slopes.items():
        brackets = f"[{', '.join(names)}]" if names else ""
        texts.append(grouping + brackets if grouping in with_intercepts else f"{grouping}[{brackets}]")
    return texts, columns


def _stated_effects(absorbed: Any, rows: Rows) -> tuple[list[str], list[Column]]:
    if not _is_text(absorbed):
        columns = _columns("absorbed", absorbed, rows)
        return [_quoted(column.name) for column in columns], columns
    text = absorbed if isinstance(absorbed, str) else " + ".join(absorbed)
    if not text.strip():
        return [], []
    if "~" in text or "|" in text:
        raise PanelError(f"absorbed= takes only the effects, as in 'firm + industry^year', and not {text!r}.")
    plan = split(f"residual ~ 1 | {text}", rows.unit.name, rows.time.name, None)
    own = {"within": [rows.unit], "time": [rows.time], "twoways": [rows.unit, rows.time]}.get(str(plan.model), [])
    return [*(_quoted(key.name) for key in own), *plan.absorbed], [rows.named(name) for name in plan.columns]


def _columns(role: str, given: Any, rows: Rows) -> list[Column]:
    """From a name, a list of names, a mapping or frame of columns, or one column's values."""
    if given is None:
        return []
    if _is_text(given):
        return [rows.column(role, name) for name in ([given] if isinstance(given, str) else given)]
    if isinstance(given, Mapping) or is_pandas(given, "DataFrame"):
        return [rows.aligned(name, given[name]) for name in given]
    return [rows.aligned(getattr(given, "name", None) or role, given)]


def _is_text(given: Any) -> bool:
    return isinstance(given, str) or (isinstance(given, (list, tuple)) and all(isinstance(item, str) for item in given))


def _quoted(name: str) -> str:
    return name if name.isidentifier() else f"`{name}`"


def _fit_matrix(residuals: Any, settings: dict[str, Any]) -> Fit:
    values, labelled = _matrix(residuals)
    packed, alive = _native.matrix(values), list[Any]()
    if labelled is not None:
        packed.unit_labels = label_pointers([str(label) for label in labelled.index], alive)
        packed.period_labels = label_pointers([str(label) for label in labelled.columns], alive)
    return Fit._fresh(_native.call("pn_fit_residuals", packed, _native.options(settings))[0], values)


def _matrix(residuals: Any) -> tuple[Any, Any]:
    """The values, and the frame that labels them, if any."""
    labelled = is_pandas(residuals, "DataFrame")
    try:
        array = residuals if labelled else np.asanyarray(residuals)
    except ValueError as error:
        raise PanelError("The rows of the residuals differ in length; write NaN for gaps.") from error
    if array.ndim != 2:
        raise PanelError(
            f"Residuals must be a matrix of units by periods, not of shape {array.shape}. "
            "For one long series, give unit= and time=, or index it by (unit, time)."
        )
    _native.check_limit("cells", "", array.size)
    values = _numeric_matrix(array)
    if labelled and not (array.index.is_unique and array.columns.is_unique):
        raise PanelError(
            "The frame of residuals has duplicate labels: each unit needs one row, and each period one column."
        )
    return values, array if labelled else None


def _numeric_matrix(array: Any) -> Any:
    plain = np.asarray(array)
    if plain.dtype.kind not in "fiub" or isinstance(array, np.ma.MaskedArray):
        column = to_column("residual", np.ravel(array if isinstance(array, np.ma.MaskedArray) else plain))
        if column.type > _abi.INT32:
            raise PanelError("The residuals must be numeric, but hold text or dates.")
        plain = to_floats(column).reshape(plain.shape)
    in_place = (
        plain.dtype == np.float64 and plain.flags.forc and plain.flags.aligned and plain.nbytes > LARGEST_COPIED_BYTES
    )
    return plain if in_place else np.array(plain, np.float64, order="C")
