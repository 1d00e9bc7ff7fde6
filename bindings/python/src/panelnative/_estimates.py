"""Coefficients with their standard errors, alone and side by side."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import PanelError, PanelWarning, warnings_of
from ._results import Document, data_frame, number


def _figures(test: Mapping[str, Any], *more: str) -> dict[str, float]:
    return {name: number(test[name]) for name in ("statistic", "df", "pvalue", *more)}


class WaldTest(Document):
    """A joint test, made by `Estimates.wald`."""

    @property
    def statistic(self) -> float:
        """Its value, under the law that `distribution` names."""
        return float(self._document["wald"]["statistic"])

    @property
    def pvalue(self) -> float:
        """Of the hypotheses together."""
        return float(self._document["wald"]["pvalue"])

    @property
    def distribution(self) -> str:
        """One of "F", "chi-squared" and "Bonferroni", whose statistic is that of the strongest hypothesis."""
        return str(self._document["wald"]["distribution"])

    @property
    def df(self) -> tuple[float, ...]:
        """The degrees of freedom of that law."""
        return tuple(self._document["wald"]["df"])

    @property
    def warnings(self) -> list[PanelWarning]:
        """Of the table."""
        return list(warnings_of(self._document["wald"]["warnings"]))


class Estimates(Document):
    """Made by `Fit.estimates`. The dicts are keyed by term, with NaN where a term was left out."""

    def _column(self, field: str) -> dict[str, float]:
        return {term["name"]: number(term.get(field)) for term in self._document["estimates"]["terms"]}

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
        """Why "auto" chose it, and what it assumes."""
        reason: str | None = self._document["estimates"]["reason"]
        return reason

    @property
    def df(self) -> float:
        """The degrees of freedom of the t distribution, or the least of the terms'; infinite for the normal."""
        return float(self._document["estimates"]["df"] or np.inf)

    @property
    def term_df(self) -> dict[str, float]:
        """Each term's own degrees of freedom, which its p-value and interval use."""
        table = self._table()
        return {
            name: np.inf if np.isnan(df) and not np.isnan(se) else df
            for name, se, df in zip(table["term"], table["se"], table["df"])
        }

    @property
    def bias(self) -> dict[str, float]:
        """The mean of each variance's estimate over the truth, on these regressors, if the errors are white."""
        return self._column("bias")

    @property
    def effective_df(self) -> dict[str, float]:
        """The degrees of freedom that each variance's estimate really has on these regressors."""
        return self._column("effective_df")

    @property
    def effective_clusters(self) -> dict[str, float]:
        """For "auto", how many clusters really carry each coefficient."""
        return self._column("clusters")

    @property
    def cluster(self) -> list[str]:
        """The columns that it clusters by."""
        return list(self._document["estimates"].get("cluster") or [])

    @property
    def candidates(self) -> dict[str, dict[str, tuple[float, float]]]:
        """The "clustered" and the "cosine" interval of each term for which "auto" compared them."""
        return {
            term["name"]: {
                kind: (term[kind]["lower"], term[kind]["upper"]) for kind in ("clustered", "cosine") if term[kind]
            }
            for term in self._document["estimates"]["terms"]
            if term.get("cosine")
        }

    @property
    def warnings(self) -> list[PanelWarning]:
        """Of the fit, and of the method."""
        return list(warnings_of(self._document["estimates"]["warnings"]))

    @property
    def first_stage(self) -> dict[str, dict[str, float]]:
        """For each endogenous regressor, the instruments' F `statistic`, its `df` and `pvalue`, and `effective_f`."""
        tests = self._document["estimates"].get("first_stage") or []
        return {test["term"]: _figures(test, "effective_f") for test in tests}

    @property
    def overidentification(self) -> dict[str, float] | None:
        """With spare instruments, the F `statistic`, `df` and `pvalue` of the test that all of them are valid."""
        test = self._document["estimates"].get("overidentification")
        return _figures(test) if test else None

    def wald(self, hypotheses: str | Iterable[str]) -> WaldTest:
        """Tests hypotheses jointly. Each is a term's name, for a coefficient of 0, or an equation such as "x = d"."""
        single = isinstance(hypotheses, str) or not isinstance(hypotheses, Iterable)
        texts: list[object] = [hypotheses] if single else list(hypotheses)
        return WaldTest(_native.call_for_text("pn_wald", self._text.encode(), _native.strings(texts), len(texts)))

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

    `options` go to `Fit.estimates`, so they need a fit among the items.
    """
    if not isinstance(fits, Iterable):
        raise PanelError("compare takes a list of fits, or a dict of them by name.")
    items = list(fits.values() if isinstance(fits, Mapping) else fits)
    tables = [item.estimates(**options) if hasattr(item, "estimates") else item for item in items]
    if not all(isinstance(table, Estimates) for table in tables):
        raise PanelError("compare takes fits, or their estimates.")
    if options and all(isinstance(item, Estimates) for item in items):
        raise PanelError(f"These estimates are made already. Give the fits to use the option {next(iter(options))!r}.")
    names = _native.options({"name": list(fits) if isinstance(fits, Mapping) else None})
    reports = _native.strings([table._text for table in tables])
    return Comparison(_native.call_for_text("pn_compare", reports, len(tables), names))
