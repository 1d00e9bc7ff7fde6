"""What a model fitted by another package says about itself."""

from __future__ import annotations

import re
from typing import Any


def residuals_of(result: Any) -> Any:
    """The response less the fitted values, or `result` itself if it is no model."""
    for name in "resids", "resid_response", "resid":
        if hasattr(result, name):
            residuals = getattr(result, name)
            return residuals() if callable(residuals) else residuals
    return result


def data_of(result: Any) -> tuple[Any, list[int]]:
    """The model's frame if it kept one, and the places of the rows that it dropped from it."""
    if hasattr(result, "_fixef"):
        # pyfixest keeps only the rows that it used.
        return getattr(result, "_data", None), []
    data = getattr(getattr(result, "model", None), "data", None)
    return getattr(data, "frame", None), list(getattr(data, "missing_row_idx", []))


def has_time_effects(result: Any, time: Any) -> bool | None:
    """True if the model says that it removed time effects, and None if it does not say."""
    model = getattr(result, "model", None)
    if getattr(model, "time_effects", False) is True:
        return True
    name = time if isinstance(time, str) else getattr(time, "name", None)
    if str(name) in str(getattr(result, "_fixef", "")).replace(" ", "").split("+") and name is not None:
        return True
    factors = getattr(getattr(getattr(model, "data", None), "design_info", None), "terms", [])
    if name is None or not factors:
        return None
    kinds = result.model.data.design_info.factor_infos
    alone = [term.factors[0] for term in factors if len(term.factors) == 1]
    dummies = [factor.name() for factor in alone if kinds[factor].type == "categorical"]
    return any(re.search(rf"(?<!\w){re.escape(str(name))}(?!\w)", term) for term in dummies) or None
