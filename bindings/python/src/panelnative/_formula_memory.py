"""What evaluating a formula learned from the fitted rows, so that new rows get the same columns."""

from __future__ import annotations

import importlib
import numbers
import types
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._errors import PanelError


@dataclass
class Memory:
    levels: dict[str, list[Any]] = field(default_factory=dict)
    """Of each categorical, by its code."""
    transforms: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)
    """For each code, the attributes of its stateful transforms, such as a mean or a spline's knots."""
    built: list[str] = field(default_factory=list)
    """The right sides that patsy built. Any other is a sum of numeric columns."""
    columns: list[str] = field(default_factory=list)
    """The names that were columns."""
    references: list[str] = field(default_factory=list)
    """The regressors that are the dummies of a level which the formula names as a reference."""
    unit_labels: dict[str, str] = field(default_factory=dict)
    """Of a Stata file's labelled units, by their codes."""
    scope: dict[str, Any] = field(default_factory=dict)
    """The caller's variables and functions that were used, but for those with a value for each row."""
    modules: dict[str, str] = field(default_factory=dict)
    """After unpickling, the modules among those."""
    borrowed: list[str] = field(default_factory=list)
    """After unpickling, the names of those that were not kept. They are looked up anew."""

    def state(self) -> dict[str, Any]:
        """For a pickle, which must open even where the caller's functions do not exist."""
        kept = {name: value for name, value in self.scope.items() if _is_constant(value)}
        modules = {name: value.__name__ for name, value in self.scope.items() if isinstance(value, types.ModuleType)}
        borrowed = [name for name in self.scope if name not in kept and name not in modules]
        transforms = {code: states for code, states in self.transforms.items() if _is_constant(states)}
        return {
            **vars(self),
            "transforms": transforms,
            "scope": kept,
            "modules": {**self.modules, **modules},
            "borrowed": self.borrowed + borrowed,
        }

    def variables(self, caller: Mapping[str, Any]) -> dict[str, Any]:
        """The formula's own, as they were at the fit."""
        for name in self.borrowed:
            if name not in caller:
                raise PanelError(f"The formula uses {name!r}, which a pickled fit does not keep. Define it here again.")
        modules = {name: importlib.import_module(module) for name, module in self.modules.items()}
        return {**self.scope, **modules, **{name: caller[name] for name in self.borrowed}}


def _is_constant(value: Any) -> bool:
    if isinstance(value, dict):
        return _is_constant(list(value.items()))
    if isinstance(value, (list, tuple, set, frozenset)):
        return all(map(_is_constant, value))
    if isinstance(value, (np.ndarray, np.generic)):
        return type(value).__module__ == "numpy" and value.dtype.kind != "O"
    return value is None or isinstance(value, (numbers.Number, str, range))
