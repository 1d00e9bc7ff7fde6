from __future__ import annotations

import contextlib
import json
import os
import sys
import warnings
from collections import ChainMap
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi, _dask, _native, _neighbours, _plots, _prediction
from ._assembly import assemble
from ._columns import MISSING_INT64
from ._descriptions import Correlations, Variables
from ._errors import (
    FIT_FORMAT_VERSION,
    PanelError,
    PanelWarning,
    optional_module,
    require_readable,
    warn_of,
    warnings_of,
)
from ._estimates import Estimates
from ._formula_text import names_in
from ._recipe import Recipe
from ._results import Document, Moments, Report, TestResult, number
from ._simulation import PowerCurve, Simulation, run, sweep
from ._terms import by_term


class Fit:
    """A fitted panel, made by `fit` or `from_residuals`. It can be pickled, and shared between threads."""

    _recipe: Recipe | None = None

    def __init__(self, block: _native.Bytes, matrix: NDArray[np.float64] | None = None, index: Any = None) -> None:
        self._load(block, matrix, index)

    @classmethod
    def _fresh(
        cls,
        block: _native.Bytes,
        matrix: NDArray[np.float64] | None = None,
        index: Any = None,
        recipe: Recipe | None = None,
    ) -> Fit:
        """From bytes that the library has just written, which need no check."""
        fit = cls.__new__(cls)
        fit._block, fit._matrix, fit._index, fit._recipe = block, matrix, index, recipe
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
        return Fit._fresh(block, index=self._index, recipe=self._recipe)

    def update(self, formula: str | None = None, *, data: Any = None, **changes: Any) -> Fit:
        """Fits again with a changed formula, other `data`, or other arguments of `fit`.

        A dot stands for what that part of the formula was, and a part that is left out stays: ". ~ . + z" adds a
        regressor, and ". ~ . | . + year" an effect. The data are by default the object that was fitted, as it is now,
        with a warning if it has changed. Weights that were given as values are kept only for the same data.
        """
        before, caller = self._require_recipe("be updated"), _scope_of(sys._getframe(1))
        recipe = before.updated(self._summary, formula, data, changes)
        recipe.memory.require_unchanged(names_in(recipe.arguments["formula"] or ""), caller)
        scope = ChainMap(recipe.memory.variables(caller), caller)
        if before.has_weight_values and "weights" not in changes:
            if not self._comes_from(before, data, scope):
                raise PanelError(
                    "The weights were given as values, and these data are not those that were fitted, so the weights "
                    "may belong to other rows. Give weights= again, best as a column's name."
                )
        elif data is None and not _dask.is_frame(before.data) and not self._comes_from(before, None, scope):
            message = "The data have changed since the fit, so the new fit rests on other data than the old one."
            warn_of("changed_data", message, "Give data= if that is meant.")
        block, index, recipe = assemble(recipe.data, recipe.arguments, scope)
        return Fit._fresh(block, index=index, recipe=recipe)

    def predict(self, data: Any = None) -> Any:
        """The fit's values for the rows of `data`, in their order, with the effects. By default they are `fitted`.

        A row gets NaN if it lacks a value. It gets NaN and a warning if the fit cannot predict it, as with an unseen
        unit, period or level. A lag looks among the new rows. The "fd" model predicts changes.
        """
        if data is None:
            return self.fitted
        recipe, caller = self._require_recipe("predict new rows"), _scope_of(sys._getframe(1))
        values, index, notes = _prediction.predict(self._packed(), self._summary, recipe, data, caller)
        for note in notes:
            warnings.warn(str(note), stacklevel=2)
        return _by_row(values, index, "prediction")

    def summary(self, se: str = "auto", **options: Any) -> Estimates:
        """The table of `estimates`, whose arguments it takes, with R² and the residual standard error."""
        return self.estimates(se, **options)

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
            return by_term(self._table("coefficients"))
        terms = self._description._document["coefficients"]
        return by_term({term["name"]: number(term["estimate"]) for term in terms})

    @property
    def residuals(self) -> Any:
        """One for each of the user's rows, NaN where left out: a Series for a pandas frame, and otherwise an array."""
        if self._matrix is not None:
            return self._matrix.copy()
        return _by_row(self._table("residuals")["residual"], self._index, "residual")

    @property
    def fitted(self) -> Any:
        """The fitted values, with the effects, in the form of `residuals`. Those of the "fd" model are changes."""
        return _by_row(self._table("fitted")["fitted"], self._index, "fitted")

    @property
    def fixed_effects(self) -> dict[str, dict[Any, float]]:
        """For each effect, the estimate of each group: by its label, or by a tuple of labels for "industry^year".

        Slopes are under names such as "firm[[year]]". The first effect has the level, and each later one is 0 in its
        first group. A warning says if the data leave more than that level free.
        """
        columns, notes = _native.call_for_table("pn_fit_table", self._packed(), b"effects")
        for note in notes:
            warnings.warn(str(note), stacklevel=2)
        return _effects_of(columns)

    @property
    def r_squared(self) -> dict[str, float]:
        """Has "overall", as with every effect's dummies, and "within", of what the effects leave; NaN without them.

        "adjusted_overall" and "adjusted_within" allow for the degrees of freedom.
        """
        return {
            f"{prefix}{kind}": float(self._goodness[f"{prefix}r_squared_{kind}"][0])
            for prefix in ("", "adjusted_")
            for kind in ("overall", "within")
        }

    @property
    def sigma(self) -> float:
        """The residual standard error. With weights, it is that of a row whose weight is 1."""
        return float(self._goodness["sigma"][0])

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
        return {"format_version": FIT_FORMAT_VERSION, **parts, "recipe": self._recipe and self._recipe.state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        require_readable(state, FIT_FORMAT_VERSION)
        self._load(state["block"], state["matrix"], state["index"])
        self._recipe = Recipe.of_state(state.get("recipe"))

    @cached_property
    def _goodness(self) -> _native.Columns:
        return self._table("goodness")

    def _comes_from(self, recipe: Recipe, data: Any, scope: Mapping[str, Any]) -> bool:
        """Whether the data give this fit again, in any order. Keeping a copy of them would slow every fit."""
        try:
            same = replace(recipe, lost_weights=False).updated(self._summary, None, data, {})
            again = Fit._fresh(assemble(same.data, same.arguments, scope).block)
        except PanelError:
            return False
        return all(_have_same_values(self._table(name), again._table(name)) for name in ("coefficients", "residuals"))

    def _require_recipe(self, purpose: str) -> Recipe:
        if self._recipe is None:
            cause = "is of residuals" if self.model == "residuals" else "was stored without its formula"
            raise PanelError(f"This fit {cause}, so it cannot {purpose}. Fit the model from its data.")
        return self._recipe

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
        labels = self._recipe.memory.unit_labels if self._recipe else {}
        pairs = None if neighbours is None else _neighbours.to_pairs(neighbours, self.units, labels)
        return _native.call_for_text(
            function, self._packed(), _native.strings(ids), len(ids), _native.options(options, pairs), *more
        )


def _scope_of(frame: Any) -> ChainMap[str, Any]:
    return ChainMap(frame.f_locals, frame.f_globals)


def _have_same_values(*tables: _native.Columns) -> bool:
    cells = [np.concatenate([np.empty(0), *table.values()]) for table in tables]
    first, second = (np.sort(values[~np.isnan(values)]) for values in cells)
    rounding = 1e-8 * np.abs(first).max(initial=0)
    return first.shape == second.shape and bool(np.allclose(first, second, rtol=1e-6, atol=rounding))


def _by_row(values: NDArray[Any], index: Any, name: str) -> Any:
    return values if index is None else optional_module("pandas", "A Series").Series(values, index=index, name=name)


def _effects_of(columns: Mapping[str, NDArray[Any]]) -> dict[str, dict[Any, float]]:
    """Each factor has a column, which is missing in the rows of the effects without it."""
    names, estimates, *factors = columns.values()
    effects = {}
    for name in dict.fromkeys(names):
        rows = np.flatnonzero(names == name)
        own = {factor[len("by "):]: values[rows].tolist() for factor, values in zip(list(columns)[2:], factors)}
        used = [factor for factor, (first, *_) in own.items() if first == first and first not in (None, MISSING_INT64)]
        labels = [own[factor] for factor in sorted(used, key=lambda factor: f"^{name}".find(f"^{factor}"))]
        effects[name] = dict(zip(labels[0] if len(labels) == 1 else zip(*labels), estimates[rows].tolist()))
    return effects
