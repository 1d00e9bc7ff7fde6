"""Evaluates a formula's terms on new rows, with the levels and the transforms of the fitted ones."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
import patsy

from . import _design
from ._columns import Column
from ._errors import PanelError
from ._formula_functions import Shifts, is_missing, unseen_levels
from ._formula_memory import Memory
from ._formula_order import bare
from ._formula_patsy import Evaluation
from ._formula_rows import refuse_other_rows
from ._formula_text import Formula
from ._formula_transforms import TRANSFORMS
from ._source import Source


class Replay(Evaluation):
    """Warnings go to `notes`. Given a `blank`, that stands for the response, which is then not evaluated."""

    def __init__(
        self,
        formula: Formula,
        source: Source,
        scope: Mapping[str, Any],
        shifts: Shifts,
        memory: Memory,
        notes: list[str],
        blank: Column | None,
    ) -> None:
        super().__init__(formula, source, scope, shifts, memory)
        self._notes, self._blank = notes, blank

    def _build(self) -> tuple[Column, list[Column], bool]:
        variables, rows = self._variables, _design.KeepRows()
        description = _design.describe(self._tree, lambda one: _Recalled(one, self._memory, self._notes))
        sides = [description.rhs_termlist] + ([description.lhs_termlist] if self._blank is None else [])
        designs = patsy.design_matrix_builders(sides, lambda: iter([variables]), self._environment, rows)
        if variables.faulty:
            return variables.faulty[0], [], True
        infos = {one: info for design in designs for one, info in design.factor_infos.items()}
        for one, info in infos.items():
            refuse_other_rows(one.code, functools.partial(one.unlevelled, info.state), variables, self._scope)
        regressors, *left = (_design.columns(design, variables, rows) for design in designs)

        # Only whether a compared value is missing matters here, and one row has no deviation to scale by.
        unscaled = dict.fromkeys(TRANSFORMS, lambda x, *_arguments, **_options: x)
        environment = patsy.EvalEnvironment([unscaled, self._environment.namespace])
        masks = rows.missing + self._missing_in_comparisons([one.code for one in infos], environment)
        return *self._finish(self._blank or left[0][0], regressors, masks), True


class _Recalled(_design.Factor):
    def __init__(self, factor: Any, memory: Memory, notes: list[str]) -> None:
        super().__init__(factor, lambda _values, _count: None)
        self._memory, self._notes = memory, notes

    def memorize_passes_needed(self, state: Any, environment: Any) -> int:
        super().memorize_passes_needed(state, environment)
        remembered = self._memory.transforms.get(self.code, {})
        if remembered.keys() != state["transforms"].keys():
            raise PanelError(f"This fit does not have what {self.code} learned from its rows. Fit the model again.")
        for name, transform in state["transforms"].items():
            vars(transform).update(remembered[name])
        return 0

    def unlevelled(self, state: Any, data: Any) -> Any:
        return super().compute(state, data)

    def compute(self, state: Any, data: Any) -> Any:
        """A level that was not fitted becomes a missing value."""
        value, levels = self.unlevelled(state, data), self._memory.levels.get(self.code)
        values = bare(value)
        if levels is None and values.dtype.kind in "OU":
            raise PanelError(f"Column {self.code!r} must be numeric, as it was in the fit.", columns=[self.code])
        if levels is None:
            return values if hasattr(value, "contrast") else value
        if values.dtype == bool and not hasattr(value, "contrast"):
            return value
        known, items = set(levels), values.astype(object)
        is_seen = np.array([item in known for item in items], bool)
        self._notes += unseen_levels(self.code, list(items[~is_seen & ~is_missing(items)]))
        is_numeric = values.dtype.kind == "f"
        kept = np.where(is_seen, values, np.nan) if is_numeric else np.where(is_seen, items, np.array(None))
        return patsy.builtins.C(kept, getattr(value, "contrast", None), levels)
