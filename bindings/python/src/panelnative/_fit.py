from __future__ import annotations

import contextlib
import json
import os
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi, _native, _neighbours, _plots
from ._descriptions import Correlations, Variables
from ._errors import FIT_FORMAT_VERSION, PanelError, PanelWarning, optional_module, require_readable, warnings_of
from ._estimates import Estimates
from ._results import Document, Moments, Report, TestResult, number
from ._simulation import PowerCurve, Simulation, run, sweep


class Fit:
    """A fitted panel, made by `fit` or `from_residuals`. It can be pickled, and shared between threads."""

    def __init__(self, block: _native.Bytes, matrix: NDArray[np.float64] | None = None, index: Any = None) -> None:
        self._load(block, matrix, index)

    @classmethod
    def _fresh(cls, block: _native.Bytes, matrix: NDArray[np.float64] | None = None, index: Any = None) -> Fit:
        """From bytes that the library has just written, which need no check."""
        fit = cls.__new__(cls)
        fit._block, fit._matrix, fit._index = block, matrix, index
        return fit

    def _load(self, block: _native.Bytes, matrix: NDArray[np.float64] | None, index: Any) -> None:
        self._block, self._matrix, self._index = np.ascontiguousarray(block, np.uint8), matrix, index
        _native.call("pn_verify", self._packed(), outputs=0)

    def test(self, test: str, /, *, neighbours: Any = None, **options: Any) -> TestResult:
        """Runs one test from the `catalogue`, which lists its options.

        `neighbours` makes it local: a matrix in the order of `units`, a labelled frame, pairs of units, or a
        mapping from each unit to its neighbours.

        With `balanced=True`, a test that needs a balanced panel refits the model on the largest balanced part and runs
        there. The result's `balanced_part` has its units and periods.
        """
        if not isinstance(test, str):
            raise PanelError("test takes one test's id, such as 'cd'. For several, use diagnose.")
        result = TestResult(self._run("pn_test", [test], neighbours, options, None))
        # It may have been asked for by an alias.
        result._test = result._document["tests"][0]["id"]
        return result

    def diagnose(self, tests: Iterable[str] | None = None, *, neighbours: Any = None, **options: Any) -> Report:
        """Runs several tests, sharing the work. One that does not apply is listed with the reason.

        With no `tests`, it gives the verdict and the usual ones; `verdict=True` adds the verdict to a list of
        your own. `level` is the verdict's significance level. Other options go to the tests that take them,
        such as `balanced=True` to those that need a balanced panel.
        """
        ids = [] if tests is None else [tests] if isinstance(tests, str) else list(tests)
        return Report(self._run("pn_diagnose", ids, neighbours, options))

    def estimates(
        self,
        se: str = "auto",
        *,
        cluster: Hashable | Sequence[Hashable] | None = None,
        lags: int | None = None,
        cosines: int | None = None,
        small_sample: bool = True,
        level: float = 0.05,
    ) -> Estimates:
        """The coefficients with standard errors, p-values and intervals that cover 1 − `level`.

        `se` is "classical", "unit", "time", "twoway", "cluster", "cr2", "driscoll_kraay" (with `lags`), "cosine" (with
        `cosines`) or "mean_group". "auto" suits itself to this panel and these regressors, and says what it assumes.
        `cluster` names one or two of the unit, the time and the fit's `groups`, for "cluster", "cr2" and "auto".
        """
        settings = {"se": se, "cluster": cluster, "lags": lags, "cosines": cosines}
        settings.update(small_sample=small_sample, level=level)
        return Estimates(_native.call_for_text("pn_estimates", self._packed(), _native.options(settings)))

    def refit(self, model: str, *, absorb: str | None = None) -> Fit:
        """Another model of the same data. `absorb` adds one of the fit's `groups` by period, as in "industry^year"."""
        (block,) = _native.call("pn_refit", self._packed(), _native.options({"model": model, "absorb": absorb}))
        return Fit._fresh(block, index=self._index)

    def variables(self, **options: Any) -> Variables:
        """`cd`, `exponent` and `cips` of the response and of each regressor. The options are those of `cips`."""
        return Variables(_native.call_for_text("pn_variables", self._packed(), _native.options(options)))

    def correlations(self, *, pairs: int = 10, matrix: bool = True) -> Correlations:
        """The residuals' correlation for every pair of units, and the strongest `pairs`."""
        options = _native.options({"pairs": pairs, "matrix": matrix})
        text, cells = _native.call("pn_correlations", self._packed(), options, outputs=2)
        return Correlations(text.tobytes().decode(), self.units, cells.view(np.float64))

    def moments(self) -> Moments:
        """The second to fourth moments of the error and of the individual effect, with standard errors."""
        return Moments(_native.call_for_text("pn_moments", self._packed()))

    def power(self, tests: Iterable[str] | None = None, **settings: Any) -> Simulation:
        """Simulates with this panel's regressors, gaps and error variances. It takes the settings of `simulate`.

        The default dependence is dense loadings of strength h=3; `dependence="none"` gives the tests' sizes.
        """
        return run({"tests": tests, **settings}, self)

    def power_curve(self, setting: str, values: Iterable[float], **settings: Any) -> PowerCurve:
        """`power` at each of a setting's values."""
        return sweep(setting, values, settings, self)

    def plot(self, kind: str | None = None, *, ax: Any = None, seed: int | None = None) -> Any:
        """Draws one kind of picture and returns the matplotlib figure.

        `kind` is "correlations", "heatmap" or "eigenvalues" (all three by default), or "period_means",
        "autocorrelations" or "intervals". `seed` picks the sample of a large panel's units.
        """
        kinds = [kind] if kind else _plots.KINDS
        return _plots.show([(name, data) for name in kinds for data in self._pictures(name, seed)], ax)

    def save_html(
        self, path: str | os.PathLike[str], report: Report | None = None, *, title: str | None = None
    ) -> None:
        """Writes one self-contained page with the pictures and `report`, which is `diagnose()` by default."""
        optional_module("matplotlib", "A page with pictures")
        report = self.diagnose() if report is None else report
        images, captions = [], []
        for kind in _plots.PAGE_KINDS:
            # The panel may be too short for a picture, or its rows on other machines.
            with contextlib.suppress(PanelError):
                for data in self._pictures(kind, None):
                    images.append(_plots.png_in_base64(kind, data))
                    captions.append(f"{data['title']}. {data['caption']}")
        page = report._render("page", title=title, image=images, caption=captions)
        with open(path, "w", encoding="utf-8") as file:
            file.write(page)

    @property
    def coefficients(self) -> dict[str, Any]:
        """By name; NaN where left out. With slopes for each unit, each is an array in the order of `units`."""
        if self._summary["unit_slopes"]:
            return self._table("coefficients")
        return {term["name"]: number(term["estimate"]) for term in self._description._document["coefficients"]}

    @property
    def residuals(self) -> Any:
        """One for each of the user's rows, NaN where left out: a Series for a pandas frame, and otherwise an array."""
        if self._matrix is not None:
            return self._matrix.copy()
        values = self._table("residuals")["residual"]
        if self._index is None:
            return values
        return optional_module("pandas", "A Series").Series(values, index=self._index, name="residual")

    @property
    def units(self) -> NDArray[Any]:
        """Every unit in the data, sorted."""
        return next(iter(self._table("units").values()))

    @property
    def periods(self) -> NDArray[Any]:
        """Every period in the data, in time order."""
        return next(iter(self._table("periods").values()))

    @property
    def model(self) -> str:
        """Its name."""
        return str(self._summary["model"])

    @property
    def n_units(self) -> int:
        """The units with a usable row."""
        return int(self._summary["units"])

    @property
    def n_periods(self) -> int:
        """The periods with a usable row."""
        return int(self._summary["periods"])

    @property
    def n_rows(self) -> int:
        """The rows that were fitted."""
        return int(self._summary["rows"])

    @property
    def balanced(self) -> bool:
        """Whether every such unit has every such period."""
        return bool(self._summary["balanced"])

    @property
    def warnings(self) -> list[PanelWarning]:
        """What was left out."""
        return list(warnings_of(self._summary["warnings"]))

    def __repr__(self) -> str:
        return repr(self._description)

    def _repr_html_(self) -> str:
        return self._description._repr_html_()

    def __getstate__(self) -> dict[str, Any]:
        parts = {"block": self._block, "matrix": self._matrix, "index": self._index}
        return {"format_version": FIT_FORMAT_VERSION, **parts}

    def __setstate__(self, state: dict[str, Any]) -> None:
        require_readable(state, FIT_FORMAT_VERSION)
        self._load(state["block"], state["matrix"], state["index"])

    @cached_property
    def _description(self) -> Document:
        return Document(_native.call_for_text("pn_describe", self._packed()))

    @property
    def _summary(self) -> Any:
        return self._description._document["fit"]

    def _packed(self) -> _abi.Fitted:
        return _native.fitted(self._block, self._matrix)

    def _table(self, name: str) -> _native.Columns:
        return _native.call_for_table("pn_fit_table", self._packed(), name.encode())[0]

    def _pictures(self, kind: str, seed: int | None) -> list[Any]:
        options = _native.options({"kind": kind, "seed": seed})
        data = json.loads(_native.call_for_text("pn_plot_data", self._packed(), options))
        return list(data["parts"] or [data])

    def _run(self, function: str, ids: Sequence[str], neighbours: Any, options: dict[str, Any], *more: Any) -> str:
        pairs = None if neighbours is None else _neighbours.to_pairs(neighbours, self.units)
        return _native.call_for_text(
            function, self._packed(), _native.strings(ids), len(ids), _native.options(options, pairs), *more
        )
