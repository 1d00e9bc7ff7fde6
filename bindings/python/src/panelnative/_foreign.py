"""What a model fitted by statsmodels, linearmodels or pyfixest says about itself."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._columns import is_pandas
from ._errors import PanelError
from ._foreign_effects import Effect, of_design, of_frame


@dataclass
class Reading:
    """The effects, weights and clusters have a value for each residual, in its order."""

    residuals: Any
    frame: Any = None
    """The model's data, if it kept them."""
    dropped: list[int] = field(default_factory=list)
    """The places of the user's rows that have no residual."""
    effects: list[Effect] = field(default_factory=list)
    weights: Any = None
    clusters: dict[str, Any] = field(default_factory=dict)


def read(result: Any) -> Reading:
    """What is no model is taken as the residuals themselves."""
    if hasattr(result, "shape"):
        return Reading(result)
    if hasattr(result, "all_fitted_models"):
        raise PanelError("This holds several pyfixest models. Give one of them, as with .fetch_model(0).")
    if hasattr(result, "_fixef"):
        return _pyfixest(result)
    if hasattr(result, "resids"):
        return _linearmodels(result)
    if hasattr(result, "resid_response") or hasattr(result, "resid"):
        return _statsmodels(result)
    if hasattr(result, "fit") and hasattr(result, "exog"):
        raise PanelError("This model is not fitted yet. Give the result of its fit().")
    return Reading(result)


def _get(value: Any, path: str) -> Any:
    """None if any attribute on the way is missing."""
    for name in path.split("."):
        value = getattr(value, name, None)
    return value


def _unequal(weights: Any) -> Any:
    """Packages store equal weights for a fit without any."""
    if weights is None:
        return None
    flat = np.asarray(weights, float).ravel()
    return None if (flat == flat[0]).all() else flat


def _clusters(values: Any, count: int) -> dict[str, Any]:
    """From a column or two of them."""
    if values is None or len(values) != count:
        return {}
    if is_pandas(values, "DataFrame"):
        return {str(name): values[name] for name in values}
    columns = np.asarray(values).reshape(count, -1).T
    if len(columns) == 1:
        return {str(getattr(values, "name", None) or "cluster"): columns[0]}
    return {f"cluster{number}": column for number, column in enumerate(columns, 1)}


def _statsmodels(result: Any) -> Reading:
    residuals = result.resid_response if hasattr(result, "resid_response") else result.resid
    model = _get(result, "model")
    reading = Reading(residuals() if callable(residuals) else residuals, _get(model, "data.frame"))
    reading.dropped = list(_get(model, "data.missing_row_idx") or [])
    design, names = _get(model, "exog"), _get(model, "exog_names")
    if design is not None and names is not None:
        # Some models list further parameters after the design's columns.
        reading.effects = of_design(names[:design.shape[1]], design)
    kinds = {kind.__name__ for kind in type(model).__mro__}
    if kinds & {"WLS", "GEE"}:
        reading.weights = _unequal(_get(model, "weights"))
    elif "GLM" in kinds:
        reading.weights = _unequal(model.var_weights * model.freq_weights * model.n_trials)
    if _get(result, "cov_type") == "cluster":
        reading.clusters = _clusters(result.cov_kwds.get("groups"), len(reading.residuals))
    return reading


def _linearmodels(result: Any) -> Reading:
    model, reading = _get(result, "model"), Reading(result.resids)
    if type(model).__name__ == "BetweenOLS":
        raise PanelError("BetweenOLS has one residual for each unit, and the tests need one for each unit and period.")
    if not is_pandas(reading.residuals, "Series"):
        return reading
    index = reading.residuals.index
    # A panel model has no such record: it fills its rows out to every unit and period.
    missing = _get(model, "_drop_locs")
    if missing is not None:
        reading.dropped = np.flatnonzero(missing).tolist()
    for level, flag in enumerate(["entity_effects", "time_effects"]):
        if _get(model, flag) is True:
            name = index.names[level] or ("entity", "time")[level]
            reading.effects.append(Effect({str(name): index.get_level_values(level)}))
    others = _get(model, "_other_effect_cats.dataframe")
    if others is not None:
        reading.effects += [Effect({str(name): others[name]}) for name in others]
    reading.effects += _dummies(_get(model, "exog"), index) + _absorbed(model)
    # In first differences the stored weights are those of the levels.
    if type(model).__name__ != "FirstDifferenceOLS":
        reading.weights = _unequal(_table(_get(model, "weights")))
    reading.clusters = _linearmodels_clusters(result, len(index))
    return reading


def _table(data: Any) -> Any:
    """The frame inside linearmodels' PanelData or IVData."""
    return _get(data, "dataframe") if hasattr(data, "dataframe") else _get(data, "pandas")


def _dummies(regressors: Any, index: Any) -> list[Effect]:
    design = _table(regressors)
    if design is None:
        return []
    if len(design) != len(index):
        design = design.loc[index]
    names = [str(name) for name in design]
    given = _get(regressors, "_original") if hasattr(regressors, "_original") else _get(regressors, "original")
    # A categorical column "year" has become the dummies "year.2001" and so on.
    kept = set(map(str, given)) if is_pandas(given, "DataFrame") else set(names)
    for variable in kept.difference(names):
        prefix = variable + "."
        names = [
            f"{variable}[{name.removeprefix(prefix)}]" if name.startswith(prefix) and name not in kept else name
            for name in names
        ]
    return of_design(names, design.to_numpy())


def _absorbed(model: Any) -> list[Effect]:
    """Those of AbsorbingLS."""
    factors = _get(model, "_absorb_inter.cat")
    if factors is None:
        return []
    effects = [Effect({str(name): factors[name]}) for name in factors]
    for term in model._interaction_list:
        if term.cat.shape[1]:
            effects.append(Effect(*({str(name): part[name] for name in part} for part in (term.cat, term.cont))))
    return effects


def _linearmodels_clusters(result: Any, count: int) -> dict[str, Any]:
    covariance = _get(result, "_deferred_cov.__self__")
    if covariance is None:
        return _clusters((_get(result, "cov_config") or {}).get("clusters"), count)
    # Clustering by the entity or the time is stored as their codes, and needs no group.
    keys = [np.ravel(_get(covariance, name)) for name in ("_entity_ids", "_time_ids")]
    clusters = _clusters(_get(covariance, "_clusters"), count)
    return {name: codes for name, codes in clusters.items() if not any(np.array_equal(codes, key) for key in keys)}


def _pyfixest(result: Any) -> Reading:
    if _get(result, "_lean"):
        raise PanelError("This pyfixest model was fitted with lean=True, and has no residuals. Fit it without.")
    frame = _get(result, "_data")
    reading = Reading(result.resid(), frame)
    reading.weights = _unequal(_get(result, "_weights_df"))
    # After a split, the places count the rows of that part and not the user's.
    if _get(result, "_sample_split_var") is None and _get(result, "_na_index") is not None:
        reading.dropped = sorted(int(place) for place in result._na_index)
    if frame is None:
        codes = _get(result, "_fe")
        if codes is not None:
            reading.effects = [Effect({name: column}) for name, column in zip(_terms(result), np.asarray(codes).T)]
        return reading
    for term in _terms(result):
        reading.effects.append(Effect({name.strip(): frame[name.strip()] for name in term.split("^")}))
    names = [*(_get(result, "_coefnames") or []), *(_get(result, "_collin_vars") or [])]
    reading.effects += of_frame([str(name) for name in names], frame)
    if _get(result, "_is_clustered"):
        reading.clusters = {name: frame[name] for name in result._clustervar if name in frame}
    return reading


def _terms(result: Any) -> list[str]:
    """pyfixest's effects, of which "0" means none."""
    terms = [term.strip() for term in (result._fixef or "0").split("+")]
    return [term for term in terms if term != "0"]
