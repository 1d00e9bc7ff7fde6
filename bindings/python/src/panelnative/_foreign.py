"""What a model fitted by another package says about itself."""

from __future__ import annotations

import re
from typing import Any


def has_time_effects(result: Any, time: Any) -> bool | None:
    """True if the model says that it removed time effects, and None if it does not say."""
    model = getattr(result, "model", None)
    if getattr(model, "time_effects", False) is True:
        return True
    name = time if isinstance(time, str) else getattr(time, "name", None)
    factors = getattr(getattr(getattr(model, "data", None), "design_info", None), "terms", [])
    if name is None or not factors:
        return None
    kinds = result.model.data.design_info.factor_infos
    alone = [term.factors[0] for term in factors if len(term.factors) == 1]
    dummies = [factor.name() for factor in alone if kinds[factor].type == "categorical"]
    return any(re.search(rf"(?<!\w){re.escape(str(name))}(?!\w)", term) for term in dummies) or None
