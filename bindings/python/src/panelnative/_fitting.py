"""The two ways to a Fit: from data, and from residuals."""

from __future__ import annotations

import os
import sys
from collections import ChainMap
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from . import _abi, _dask, _foreign, _formula, _native
from ._columns import MOST_ROWS, Column, LongTable, is_pandas, label_pointers, to_column, to_floats
from ._csv import read_csv
from ._errors import PanelError
from ._fit import Fit
from ._source import Source, index_level

LARGEST_COPIED_BYTES = 1 << 24


def fit(
    data: Any,
    formula: str | None = None,
    *,
    y: Hashable | None = None,
    x: Sequence[Hashable] | str | None = None,
    unit: Hashable | None = None,
    time: Hashable | None = None,
    model: str = "within",
    dynamic: bool = False,
    dates: str | None = None,
    **csv_options: Any,
) -> Fit:
    """Fits a panel regression, ready for testing.

    `data` is a pandas, polars or Dask frame, a mapping of columns, or a CSV file's path, with rows in any
    order. Give a `formula`, or name the response `y` and any regressors `x`. `unit` and `time` name the key
    columns, unless a frame is indexed by them. `model` is "within", "twoways", "pooled", "heterogeneous",
    "time", "fd", "random", "cce" or "cce_pooled", and `dynamic` adds the lagged response. `dates` is "dmy" or "mdy"
    for periods like 01/02/2024. With a path, other keywords go to `read_csv`.
    """
    regressors: list[Hashable] = [] if x is None else [x] if isinstance(x, str) else list(x)
    is_file = isinstance(data, (str, os.PathLike))
    if is_file and csv_options.get("wide"):
        unit, time, y = _wide_names(unit, time, y, formula is not None or bool(regressors))
        csv_options["value"] = y
    if (formula is None) == (y is None) or (formula is not None and regressors):
        raise PanelError("Give either a formula such as 'y ~ x1 + x2', or the columns y= and x=.")
    if csv_options and not is_file:
        raise PanelError(
            f"Unknown argument {next(iter(csv_options))!r}. "
            "fit takes formula, y, x, unit, time, model, dynamic and dates."
        )
    settings: dict[str, Any] = {"model": model, "dynamic": dynamic, "dates": dates}
    if _dask.is_frame(data):
        return Fit(_dask.summarise(data, formula, y, regressors, unit, time, settings))

    lines = None
    if is_file:
        data, lines = _read(data, formula, [y, *regressors], unit, time, {"dates": dates, **csv_options})
    source = Source(data)
    keys = source.keys(unit, time)
    if formula is None:
        response, columns = source.column(y), [source.column(name) for name in regressors]
    else:
        caller = sys._getframe(1)
        scope = ChainMap(caller.f_locals, caller.f_globals)
        response, columns, settings["intercept"] = _formula.evaluate(formula, source, scope)
    return _fit_table(LongTable(*keys, response, columns, lines), settings, source.index)


def from_residuals(residuals: Any, *, unit: Any = None, time: Any = None, time_effects: bool | None = None) -> Fit:
    """Takes residuals made elsewhere, ready for testing.

    They may be an n × T array or frame with NaN for gaps, a Series indexed by (unit, time), or a fitted
    statsmodels or linearmodels model. Without such an index, give `unit` and `time`: one value for each
    residual, or for a statsmodels formula model the names of columns in its data.

    `time_effects` says whether the fit that made them removed time effects. By default that is taken from the
    model, or else worked out from the residuals, which after a weighted fit needs fewer units than periods.

    A float64 matrix above 16 MB is not copied: leave it unchanged while the fit is in use.
    """
    frame = getattr(getattr(getattr(residuals, "model", None), "data", None), "frame", None)
    if not hasattr(residuals, "shape"):
        time_effects = _foreign.has_time_effects(residuals, time) if time_effects is None else time_effects
        residuals = next(
            (getattr(residuals, name) for name in ("resids", "resid") if hasattr(residuals, name)), residuals
        )
    if is_pandas(residuals, "DataFrame") and residuals.index.nlevels == 2 and residuals.shape[1] == 1:
        residuals = residuals.iloc[:, 0]
    index = residuals.index if is_pandas(residuals, "Series") else None
    if unit is not None and time is not None:
        keys = _key_column("unit", unit, frame, index), _key_column("time", time, frame, index)
    elif unit is not None or time is not None:
        raise PanelError("Give both unit= and time=, or neither.")
    elif index is not None and index.nlevels == 2:
        keys = index_level(index, 0), index_level(index, 1)
    else:
        return _fit_matrix(residuals, {"time_effects": time_effects})
    settings = {"model": "residuals", "time_effects": time_effects}
    return _fit_table(LongTable(*keys, to_column("residual", residuals)), settings, index)


def _wide_names(unit: Any, time: Any, y: Any, has_regressors: bool) -> tuple[Any, Any, Any]:
    if has_regressors or unit is None:
        raise PanelError(
            "The wide layout holds a single variable: name its unit column, and give no formula or regressors."
        )
    return unit, time or "time", y or "value"


def _read(
    path: Any, formula: str | None, numeric: list[Any], unit: Any, time: Any, options: dict[str, Any]
) -> tuple[Any, Any]:
    if unit is None or time is None:
        raise PanelError("Name the file's unit and time columns.")
    if formula is not None:
        plain = _formula.plain_terms(formula, [])
        options.update(
            {"numeric": plain[0], "columns": plain[1]} if plain else {"optional": _formula.names_in(formula)}
        )
    elif not options.get("wide"):
        options["numeric"] = numeric
    # The line numbers come last, under a name that no column in use has.
    label = "line" + "_" * max(len(str(name)) for name in [formula, unit, time, *numeric])
    table = read_csv(path, unit=unit, time=time, lines=label, **options)
    return table, table.pop(label).astype(np.int32)


def _fit_table(table: LongTable, settings: dict[str, Any], index: Any) -> Fit:
    return Fit(_native.call("pn_fit", table.pack(), _native.options(settings))[0], index=index)


def _key_column(role: str, key: Any, frame: Any, index: Any) -> Column:
    if isinstance(key, str):
        if frame is None:
            raise PanelError(f"These residuals come without their data, so {role}= must give the values, not a name.")
        if key not in frame:
            raise Source(frame).unknown(key)
        role, key = key, frame[key]
    # A model that dropped incomplete rows has fewer residuals than its data have rows.
    if is_pandas(key, "Series") and index is not None and key.index.is_unique and index.isin(key.index).all():
        key = key.loc[index]
    return to_column(role, key)


def _fit_matrix(residuals: Any, settings: dict[str, Any]) -> Fit:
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
    if array.size > MOST_ROWS:
        raise PanelError(f"The matrix has {array.size:,} cells; the limit is {MOST_ROWS:,}.")
    values = _numeric_matrix(array)
    packed, alive = _native.matrix(values), list[Any]()
    if labelled:
        if not array.index.is_unique or not array.columns.is_unique:
            raise PanelError(
                "The frame of residuals has duplicate labels: each unit needs one row, and each period one column."
            )
        packed.unit_labels = label_pointers([str(label) for label in array.index], alive)
        packed.period_labels = label_pointers([str(label) for label in array.columns], alive)
    return Fit(_native.call("pn_fit_residuals", packed, _native.options(settings))[0], values)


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
