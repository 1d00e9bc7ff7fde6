"""Coefficients with their standard errors, alone and side by side."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import PanelError, PanelWarning, warnings_of
from ._results import Document, data_frame, number


class Estimates(Document):
    """Made by `Fit.estimates`. The dicts are keyed by term, with NaN where a term was left out."""

    def _column(self, field: str) -> dict[str, float]:
        return {term["name"]: number(term[field]) for term in self._document["estimates"]["terms"]}

    @property
    def estimate(self) -> dict[str, float]:
        """The coefficients; with slopes for each unit, their means."""
        return self._column("estimate")

    @property
    def se(self) -> dict[str, float]:
        """The standard errors."""
        return self._column("se")

    @property
    def t(self) -> dict[str, float]:
        """Each estimate over its standard error."""
        return self._column("t")

    @property
    def pvalue(self) -> dict[str, float]:
        """Two-sided, of a coefficient of 0."""
        return self._column("pvalue")

    @property
    def interval(self) -> dict[str, tuple[float, float]]:
        """The lower and upper ends."""
        upper = self._column("upper")
        return {name: (lower, upper[name]) for name, lower in self._column("lower").items()}

    @property
    def covariance(self) -> NDArray[np.float64]:
        """In the order of the terms."""
        return np.array(self._document["estimates"]["covariance"], np.float64)

    @property
    def method(self) -> str:
        """The kind of standard error, which is never "auto"."""
        return str(self._document["estimates"]["method"])

    @property
    def reason(self) -> str | None:
        """Why "auto" chose it."""
        reason: str | None = self._document["estimates"]["reason"]
        return reason

    @property
    def df(self) -> float:
        """The degrees of freedom of the t distribution; infinite for the normal."""
        return float(self._document["estimates"]["df"] or np.inf)

    @property
    def warnings(self) -> list[PanelWarning]:
        """Of the fit, and of the method."""
        return list(warnings_of(self._document["estimates"]["warnings"]))

    def to_frame(self) -> Any:
        """A pandas frame with a row for each term."""
        return data_frame(self._table(), "term")


class Comparison(Document):
    """Several fits side by side, made by `compare`."""

    def to_frame(self) -> Any:
        """A pandas frame with a row for each term of each fit."""
        return data_frame(self._table(), ["fit", "term"])


def compare(fits: Iterable[Any] | Mapping[str, Any], **options: Any) -> Comparison:
    """A table of several fits, or of their `Estimates`, side by side. A mapping's keys head the columns.

    `options` go to `Fit.estimates`.
    """
    if not isinstance(fits, Iterable):
        raise PanelError("compare takes a list of fits, or a dict of them by name.")
    items = list(fits.values() if isinstance(fits, Mapping) else fits)
    tables = [item.estimates(**options) if hasattr(item, "estimates") else item for item in items]
    if not all(isinstance(table, Estimates) for table in tables):
        raise PanelError("compare takes fits, or their estimates.")
    names = _native.options({"name": list(fits) if isinstance(fits, Mapping) else None})
    reports = _native.strings([table._text for table in tables])
    return Comparison(_native.call_for_text("pn_compare", reports, len(tables), names))
