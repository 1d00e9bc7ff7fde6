"""Of a term's collinear dummies, the one left out is the reference that the formula names."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from . import _native
from ._columns import Column, LongTable


def fit_table(table: LongTable, settings: dict[str, Any], references: Collection[str]) -> _native.Bytes:
    """Of collinear columns the library leaves out the last, so the `references` go last if they can be left out."""

    def fit(table: LongTable) -> _native.Bytes:
        return _native.call("pn_fit", table.pack(), _native.options(settings))[0]

    def postponed(columns: Sequence[Column]) -> list[Column]:
        return sorted(columns, key=lambda column: column.name in references)

    if references:
        block = fit(replace(table, regressors=postponed(table.regressors), endogenous=postponed(table.endogenous)))
        coefficients = _native.call_for_table("pn_fit_table", _native.fitted(block), b"coefficients")[0]
        if any(np.isnan(coefficients[name]).any() for name in references if name in coefficients):
            return block
    return fit(table)
