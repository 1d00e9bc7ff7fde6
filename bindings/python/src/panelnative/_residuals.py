"""The way from residuals made elsewhere to a Fit."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _abi, _foreign, _native
from ._columns import Column, LongTable, is_pandas, label_pointers, to_column, to_floats
from ._errors import PanelError
from ._fit import Fit
from ._fitting import _fit_table
from ._source import Source, by_label, index_level

LARGEST_COPIED_BYTES = 1 << 24


def from_residuals(residuals: Any, *, unit: Any = None, time: Any = None, time_effects: bool | None = None) -> Fit:
    """Takes residuals made elsewhere, ready for testing.

    They may be an n × T array or frame with NaN for gaps, a Series indexed by (unit, time), or a fitted
    statsmodels, linearmodels or pyfixest model. Without such an index, give `unit` and `time`: one value for each
    residual, or for a statsmodels formula model the names of columns in its data.

    `time_effects` says whether the fit that made them removed time effects. By default that is taken from the
    model, or else worked out from the residuals, which after a weighted fit needs fewer units than periods.

    A float64 matrix above 16 MB is not copied: leave it unchanged while the fit is in use.
    """
    frame, dropped = _foreign.data_of(residuals)
    if not hasattr(residuals, "shape"):
        time_effects = _foreign.has_time_effects(residuals, time) if time_effects is None else time_effects
        residuals = _foreign.residuals_of(residuals)
    if is_pandas(residuals, "DataFrame") and residuals.index.nlevels == 2 and residuals.shape[1] == 1:
        residuals = residuals.iloc[:, 0]
    index = residuals.index if is_pandas(residuals, "Series") else None
    if unit is not None and time is not None:
        keys = _key_column("unit", unit, frame, index, dropped), _key_column("time", time, frame, index, dropped)
    elif unit is not None or time is not None:
        raise PanelError("Give both unit= and time=, or neither.")
    elif index is not None and index.nlevels == 2:
        keys = index_level(index, 0), index_level(index, 1)
    else:
        return _fit_matrix(residuals, {"time_effects": time_effects})
    settings = {"model": "residuals", "time_effects": time_effects}
    return _fit_table(LongTable(*keys, to_column("residual", residuals)), settings, index)


def _key_column(role: str, key: Any, frame: Any, index: Any, dropped: list[int]) -> Column:
    if isinstance(key, str):
        if frame is None:
            raise PanelError(f"These residuals come without their data, so {role}= must give the values, not a name.")
        if key not in frame:
            raise Source(frame).unknown(key)
        role, key = key, frame[key]
    # A model that dropped incomplete rows has fewer residuals than its data have rows.
    if is_pandas(key, "Series") and index is not None:
        if dropped and len(key) == len(index) + len(dropped) and key.index.delete(dropped).equals(index):
            key = key.iloc[np.delete(np.arange(len(key)), dropped)]
        key = by_label(role, key, index, partial=False)
    elif dropped and len(key) > max(dropped) and (index is None or len(key) == len(index) + len(dropped)):
        key = np.delete(np.asarray(key), dropped)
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
    _native.check_limit("cells", "", array.size)
    values = _numeric_matrix(array)
    packed, alive = _native.matrix(values), list[Any]()
    if labelled:
        if not array.index.is_unique or not array.columns.is_unique:
            raise PanelError(
                "The frame of residuals has duplicate labels: each unit needs one row, and each period one column."
            )
        packed.unit_labels = label_pointers([str(label) for label in array.index], alive)
        packed.period_labels = label_pointers([str(label) for label in array.columns], alive)
    return Fit._fresh(_native.call("pn_fit_residuals", packed, _native.options(settings))[0], values)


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
