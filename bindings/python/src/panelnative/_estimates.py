"""Coefficients with their standard errors, alone and side by side."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native, _plots
from ._errors import PanelError, PanelWarning, warn_of, warnings_of
from ._results import Document, data_frame, number
from ._terms import by_term


def _figures(test: Mapping[str, Any], *more: str) -> dict[str, float]:
    return {name: number(test[name]) for name in ("statistic", "df", "pvalue", *more)}


def _term_settings(
    keep: str | Iterable[str] | None, drop: str | Iterable[str] | None, labels: Mapping[str, str] | None
) -> dict[str, Any]:
    def listed(patterns: str | Iterable[str] | None) -> Any:
        return list(patterns) if isinstance(patterns, Iterable) and not isinstance(patterns, str) else patterns

    if labels is not None and not isinstance(labels, Mapping):
        raise PanelError("labels must be a dict, as in {'gdp': 'GDP per head'}.")
    keep = listed(keep)
    if keep == []:
        raise PanelError("keep is empty, which leaves no term to show.")
    return {"keep": keep, "drop": listed(drop), "rename": list(labels or {}), "label": list((labels or {}).values())}


def _warn(notes: Iterable[Mapping[str, str]], stacklevel: int) -> None:
    for note in notes:
        warnings.warn(f"{note['message']} {note['remedy']}", stacklevel=stacklevel + 1)


class Plottable(Document):
    """What estimates and comparisons can both do."""

    def plot(
        self,
        keep: str | Iterable[str] | None = None,
        *,
        drop: str | Iterable[str] | None = None,
        labels: Mapping[str, str] | None = None,
        reference: float | None = None,
        ax: Any = None,
    ) -> Any:
        """Draws the coefficients with their intervals, and returns the matplotlib figure.

        `keep`, `drop` and `labels` are as in `compare`. The dummies of one numeric variable are drawn as an event
        study. `reference` is its level that has no coefficient, for when the terms' names do not say.
        """
        return _plots.coefficients(self._plot_data(reference=reference, **_term_settings(keep, drop, labels)), ax)

    def _plot_data(self, **settings: Any) -> dict[str, Any]:
        data: dict[str, Any] = json.loads(self._render("plot", **settings))
        _warn(data["warnings"], stacklevel=3)
        return data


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


class Estimates(Plottable):
    """Made by `Fit.estimates`. The dicts are keyed by term, with NaN where a term was left out."""

    def _column(self, field: str) -> dict[str, float]:
        return by_term({term["name"]: number(term.get(field)) for term in self._document["estimates"]["terms"]})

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
        return by_term({name: (lower, upper[name]) for name, lower in self._column("lower").items()})

    @property
    def covariance(self) -> NDArray[np.float64]:
        """In the order of the terms in the dicts, which a printed table need not have."""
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


class Comparison(Plottable):
    """Several fits side by side, made by `compare`."""

    @property
    def warnings(self) -> dict[str, list[PanelWarning]]:
        """Each column's, by its heading."""
        return {fit["name"]: list(warnings_of(fit["estimates"]["warnings"])) for fit in self._document["comparison"]}

    def to_latex(self) -> str:
        """A table with its notes, which needs the booktabs package. The warnings are issued, and are not in it."""
        return self._render("latex")

    def to_frame(self) -> Any:
        """A pandas frame with a row for each term of each fit, whatever the table shows."""
        return data_frame(self._table(), ["fit", "term"])

    def _render(self, format: str, **settings: Any) -> str:
        if format == "latex":
            for line in super()._render("warnings", **settings).splitlines():
                warnings.warn(line, stacklevel=3)
        return super()._render(format, **settings)


def compare(
    fits: Iterable[Any] | Mapping[str, Any],
    *,
    labels: Mapping[str, str] | None = None,
    digits: int | None = None,
    keep: str | Iterable[str] | None = None,
    drop: str | Iterable[str] | None = None,
    stars: bool | float | Sequence[float] | None = None,
    intervals: bool = False,
    **options: Any,
) -> Comparison:
    """A table of several fits, or of their `Estimates`, side by side. A mapping's keys head the columns.

    `labels` gives the text to show for a term, a variable or a row. `digits` is the number of decimal places, which by
    default suits each term. `keep` and `drop` choose terms by name, by variable or by a pattern with `*`.
    `stars` is False, or up to three p-values in place of 0.1, 0.05 and 0.01. `intervals` shows the confidence
    intervals in place of the standard errors, with no stars unless they are asked for.

    `options` go to `Fit.estimates`, so they apply only to the fits among the items.
    """
    if not isinstance(fits, Iterable):
        raise PanelError("compare takes a list of fits, or a dict of them by name.")
    style = {"digits": digits, "stars": stars, "intervals": intervals or None, **_term_settings(keep, drop, labels)}
    items = list(fits.values() if isinstance(fits, Mapping) else fits)
    tables = [item.estimates(**options) if hasattr(item, "estimates") else item for item in items]
    if not all(isinstance(table, Estimates) for table in tables):
        raise PanelError("compare takes fits, or their estimates.")
    if options and any(isinstance(item, Estimates) for item in items):
        message = f"The option {next(iter(options))!r} has no effect on estimates that are made already."
        warn_of("unused_option", message, "Give their fits to use it.")
    if isinstance(stars, (list, tuple)) and not stars:
        style["stars"] = False
    settings = _native.options({"name": list(fits) if isinstance(fits, Mapping) else None, **style})
    reports = _native.strings([table._text for table in tables])
    comparison = Comparison(_native.call_for_text("pn_compare", reports, len(tables), settings))
    _warn(comparison._document.get("style", {}).get("warnings", []), stacklevel=2)
    return comparison
