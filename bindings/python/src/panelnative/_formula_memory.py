"""What evaluating a formula learned from the fitted rows, so that new rows get the same columns."""

from __future__ import annotations

import copy
import importlib
import numbers
import types
from collections.abc import Collection, Mapping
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
    term_order: list[str] = field(default_factory=list)
    """The regressors as the formula has them in turn, where patsy's order, in which they are fitted, is another."""

    def keep(self, name: str, value: Any) -> None:
        """The caller may change a list or an array later."""
        self.scope[name] = copy.deepcopy(value) if _is_constant(value) else value

    def require_unchanged(self, names: Collection[str], caller: Mapping[str, Any]) -> None:
        """For a new formula with these `names`, in which either value may be meant."""
        for name, value in self.scope.items():
            if name in names and name in caller and not _is_same(value, caller[name]):
                raise PanelError(
                    f"The formula uses {name!r}, which is not what it was at the fit. "
                    "Call fit to use it as it is now, or give the new value another name."
                )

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


def _is_same(first: Any, second: Any) -> bool:
    if not _is_constant(first) or not _is_constant(second):
        return first is second
    if isinstance(first, dict) and isinstance(second, dict):
        return _is_same(list(first.items()), list(second.items()))
    if isinstance(first, (list, tuple)) and isinstance(second, (list, tuple)):
        return len(first) == len(second) and all(map(_is_same, first, second))
    arrays = np.asarray(first, object), np.asarray(second, object)
    return arrays[0].shape == arrays[1].shape and all(
        one == other or (one != one and other != other) for one, other in zip(arrays[0].flat, arrays[1].flat)
    )


def _is_constant(value: Any) -> bool:
    if isinstance(value, dict):
        return _is_constant(list(value.items()))
    if isinstance(value, (list, tuple, set, frozenset)):
        return all(map(_is_constant, value))
    if isinstance(value, (np.ndarray, np.generic)):
        return type(value).__module__ == "numpy" and value.dtype.kind != "O"
    return value is None or isinstance(value, (numbers.Number, str, range))
