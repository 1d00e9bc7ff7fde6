"""How a fit was made from its data, for predicting new rows and for fitting again."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from . import _native
from ._errors import PanelError
from ._formula_memory import Memory

ARGUMENTS = ("y", "x", "unit", "time", "model", "dynamic", "dates", "groups", "weights", "periods")


@dataclass(frozen=True)
class Recipe:
    arguments: dict[str, Any]
    """Those of `fit` but the data, with the options for a file under "reading"."""
    keys: tuple[Any, Any]
    """The names of the unit and the time, which may be an index's."""
    memory: Memory = field(default_factory=Memory)
    data: Any = None
    """The caller's own, and no copy. A pickle does not keep it."""
    lost_weights: bool = False
    """They were given as values, which a pickle does not keep either."""

    @property
    def has_weight_values(self) -> bool:
        """Such weights go by the rows' places or labels, and do not move with them as a column does."""
        weights = self.arguments["weights"]
        return hasattr(weights, "__len__") and not isinstance(weights, str)

    def state(self) -> dict[str, Any]:
        weights, are_values = self.arguments["weights"], self.has_weight_values
        return {
            "arguments": {**self.arguments, "weights": None if are_values else weights, "reading": {}},
            "keys": self.keys,
            "memory": self.memory.state(),
            "lost_weights": self.lost_weights or are_values,
        }

    @staticmethod
    def of_state(state: Mapping[str, Any] | None) -> Recipe | None:
        if state is None:
            return None
        return Recipe(state["arguments"], state["keys"], Memory(**state["memory"]), None, state["lost_weights"])

    def updated(self, summary: Mapping[str, Any], formula: str | None, data: Any, changes: dict[str, Any]) -> Recipe:
        """`summary` describes the fit, whose model and effects a refit may have changed."""
        if data is None and self.data is None:
            raise PanelError("A pickled fit keeps only the columns that it used. Give the data, as in data=df.")
        if self.lost_weights and "weights" not in changes:
            raise PanelError("A pickled fit does not keep weights that were given as values. Give weights= again.")
        # The effects that a new model has itself take the place of the old one's.
        summary = {**summary, "model": changes.get("model") or summary["model"]}
        arguments = {**self.arguments, "model": summary["model"]}
        if formula is not None or arguments["formula"] is not None or summary["absorbed"]:
            arguments.update(self._changed_formula(summary, ". ~ ." if formula is None else formula), y=None, x=None)
        reading = {name: value for name, value in changes.items() if name not in ARGUMENTS}
        arguments.update({name: value for name, value in changes.items() if name in ARGUMENTS})
        arguments["reading"] = {**(arguments["reading"] if data is None else {}), **reading}
        return replace(self, arguments=arguments, data=self.data if data is None else data)

    def _changed_formula(self, summary: Mapping[str, Any], change: str) -> dict[str, Any]:
        formula = self.arguments["formula"]
        if formula is None:
            response, *terms = map(_quoted, [self.arguments["y"], *self.arguments["x"]])
            formula = f"{response} ~ {' + '.join(terms) or 1}"
        settings = {"formula": formula, "unit": self.keys[0], "time": self.keys[1]}
        settings.update(model=summary["model"], absorbed=summary["absorbed"])
        text = _native.call_for_text("pn_update_formula", _native.encode(change), _native.options(settings))
        return dict(json.loads(text))


def _quoted(name: Any) -> str:
    return str(name) if str(name).isidentifier() else f"`{name}`"
