"""patsy names and orders a formula's columns. It builds them a cell at a time, so plain ones are made here."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import patsy
from numpy.typing import NDArray

from . import _abi
from ._columns import Column, to_column, to_floats
from ._formula_logic import HELPERS, counting
from ._formula_uses import called_in
from ._native import check_limit

SAMPLED_VALUES = 4096
LARGEST_COUNT = 2**63 - 1


class KeepRows(patsy.NAAction):  # type: ignore[misc]
    """The library leaves out incomplete rows, and accounts for them."""

    def __init__(self) -> None:
        super().__init__()
        self.missing: list[NDArray[np.bool_]] = []

    def handle_NA(self, values: list[Any], is_NAs: list[Any], origins: Any) -> list[Any]:
        categorical = [value.dtype.kind == "i" for value in values]
        self.missing.extend(mask for mask, chosen in zip(is_NAs, categorical) if chosen)
        return [np.maximum(value, 0) if chosen else value for value, chosen in zip(values, categorical)]


class _Uncalled:
    """The data as one factor sees them: a column named C or exp does not hide a function that it calls."""

    def __init__(self, data: Any, code: str) -> None:
        self._data, self._called = data, called_in(code)

    def __getitem__(self, name: str) -> Any:
        if name in HELPERS:
            return HELPERS[name]
        if name in self._called:
            raise KeyError(name)
        return self._data[name]


def evaluate(code: str, environment: Any, data: Any) -> Any:
    """One expression, as a factor would be."""
    environment = environment.with_outer_namespace(vars(patsy.builtins))
    return environment.eval(counting(code), inner_namespace=_Uncalled(data, code))


class Factor(patsy.EvalFactor):  # type: ignore[misc]
    """Evaluated once. A categorical gets its levels here, which saves patsy's search for them.

    `check_levels` sees each categorical's values and its number of levels, before any dummy is made.
    """

    def __init__(self, factor: Any, check_levels: Callable[[Any, int], None]) -> None:
        super().__init__(factor.code, factor.origin)
        self._check_levels = check_levels
        self.value: Any = None
        self.distinct: list[Any] = []
        self.codes: NDArray[Any] | None = None
        self.is_response = False
        self.crossings: list[Any] = []
        """The terms in which it stands with others."""

    def memorize_passes_needed(self, state: Any, environment: Any) -> int:
        passes: int = super().memorize_passes_needed(state, environment)
        state["eval_code"] = counting(state["eval_code"])
        state["memorize_code"] = {name: counting(code) for name, code in state["memorize_code"].items()}
        return passes

    def memorize_chunk(self, state: Any, which_pass: int, data: Any) -> None:
        super().memorize_chunk(state, which_pass, _Uncalled(data, self.code))

    def compute(self, state: Any, data: Any) -> Any:
        return super().eval(state, _Uncalled(data, self.code))

    def eval(self, state: Any, data: Any) -> Any:
        if self.value is None:
            self.value = self.compute(state, data)
            if self.is_response and getattr(self.value, "dtype", None) == np.dtype(bool):
                self.value = self.value.astype(np.float64)
            boxed = hasattr(self.value, "contrast")
            values = self.value.data if boxed else self.value
            if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in ("fO" if boxed else "O"):
                self.distinct, self.codes = _distinct(values)
            if self.codes is not None and not (boxed and self.value.levels is not None):
                self._check_levels(values, len(self.distinct))
                self.value = patsy.builtins.C(self.value, levels=sorted(self.distinct))
            elif boxed and self.value.levels is None and isinstance(values, np.ndarray) and values.dtype.kind in "iu":
                self.value = patsy.builtins.C(self.value, levels=np.unique(values).tolist())
            for term in self.crossings:
                # patsy lists every subset of a term's categoricals, and every combination of their levels.
                cells = math.prod(one.level_count() for one in term.factors)
                check_limit("dummies", term.name(), min(cells - 1, LARGEST_COUNT))
        return self.value

    def level_count(self) -> int:
        """At least 2 for a categorical. 1 for numbers, and until it is evaluated."""
        is_categorical = hasattr(self.value, "contrast") or getattr(self.value, "dtype", None) == np.dtype(bool)
        return max(2, len(self.distinct)) if is_categorical else 1


def describe(tree: Any, make: Callable[[Any], Factor]) -> Any:
    """With a `Factor` made of each of patsy's own."""
    parsed = patsy.ModelDesc.from_formula(tree)
    sides = parsed.lhs_termlist, parsed.rhs_termlist
    given = dict.fromkeys(factor for side in sides for term in side for factor in term.factors)
    factors = {factor: make(factor) for factor in given}
    left, right = ([patsy.Term([factors[one] for one in term.factors]) for term in side] for side in sides)
    left[0].factors[0].is_response = True
    for term in right:
        for factor in term.factors if len(term.factors) > 1 else ():
            factor.crossings.append(term)
    return patsy.ModelDesc(left, right)


def columns(design: Any, variables: Any, rows: KeepRows) -> list[Column]:
    """Those of one side, without the intercept. patsy's order decides which of two collinear terms goes."""
    made = {term: _plain(design, term) for term in design.terms if term.factors}
    others = [term for term, column in made.items() if column is None]
    built: dict[str, Any] = {}
    if others:
        (matrix,) = patsy.build_design_matrices([design.subset(others)], variables, rows)
        built = dict(zip(matrix.design_info.column_names, np.array(matrix, order="F").T))
    return [
        column
        for term, plain in made.items()
        for column in ([plain] if plain else [to_column(name, built[name]) for name in _names(design, term)])
    ]


def references(design: Any, term: Any) -> list[str]:
    """The term's columns for a level that the formula names as a reference. It has some only if every level has."""
    marks = []
    for coding in design.term_codings[term]:
        for factor, contrast in coding.contrast_matrices.items():
            levels = list(design.factor_infos[factor].categories)
            place = _reference_place(factor, levels) if len(contrast.column_suffixes) == len(levels) else None
            if place is not None:
                marks.append(factor.name() + contrast.column_suffixes[place])
    return [name for name in _names(design, term) if any(mark in name for mark in marks)]


def _reference_place(factor: Factor, levels: list[Any]) -> int | None:
    contrast = getattr(factor.value, "contrast", None)
    if isinstance(contrast, patsy.Treatment) and contrast.reference is not None:
        return int(np.argmin(contrast.code_without_intercept(levels).matrix.any(axis=1)))
    return 0 if contrast is None and re.search(r"\blevels\s*=", factor.code) else None


def names_as_written(design: Any, terms: Sequence[Any]) -> list[str]:
    """The columns' names in the order of the formula's `terms`. None of them, if that is patsy's order too."""
    written, fitted = ([term for term in side if term.factors] for side in (terms, design.terms))
    return [] if written == fitted else [name for term in written for name in _names(design, term)]


def _names(design: Any, term: Any) -> list[str]:
    return list(design.column_names[design.term_slices[term]])


def _plain(design: Any, term: Any) -> Column | None:
    """A term that is one number, or one dummy for each level but at most one."""
    factor, names, codings = term.factors[0], _names(design, term), design.term_codings[term]
    if len(term.factors) > 1 or len(codings) != 1 or not names or references(design, term):
        return None
    if design.factor_infos[factor].type == "numerical":
        is_column = isinstance(factor.value, np.ndarray) and factor.value.ndim == 1
        return to_column(names[0], np.asarray(factor.value, np.float64)) if is_column else None
    contrast = codings[0].contrast_matrices[factor].matrix
    place = {level: k for k, level in enumerate(design.factor_infos[factor].categories)}
    if factor.codes is None or not place.keys() >= set(factor.distinct):
        return None
    if not np.array_equal(contrast[contrast.any(axis=1)], np.eye(len(names))):
        return None
    dummy_of = (contrast @ np.arange(1, len(names) + 1))[[place[level] for level in factor.distinct]]
    return Column(factor.name(), _abi.DUMMIES, np.append(dummy_of, -1).astype(np.int32)[factor.codes], ["", *names])


def _distinct(values: NDArray[Any]) -> tuple[list[Any], NDArray[Any] | None]:
    """The numbers or words that occur, and each row's place among them, with -1 for missing. None for other values."""
    if values.dtype.kind == "O":
        column = to_column("a categorical", values)
        if column.type != _abi.TEXT:
            return [], None
        # The column holds each value as text; any row with its code has the value itself.
        row_of = np.empty(len(column.labels) + 1, np.intp)
        row_of[column.values] = np.arange(len(values))
        distinct = list(values[row_of[:-1]])
        return (distinct, column.values) if all(isinstance(value, str) for value in distinct) else ([], None)
    numbers = to_floats(to_column("a categorical", np.asarray(values)))
    missing = np.isnan(numbers)

    # Sorting every row would take longer than the fit, and a sample nearly always has every level.
    sample = np.random.default_rng(0).choice(numbers, min(len(numbers), SAMPLED_VALUES))
    levels = np.unique(np.append(sample, np.nan))
    codes = np.searchsorted(levels, numbers)
    unseen = (levels[codes] != numbers) & ~missing
    if unseen.any():
        levels = np.union1d(levels, numbers[unseen])
        codes = np.searchsorted(levels, numbers)
    codes[missing] = -1
    # Dummies are named by each level's repr, and NumPy 2's own numbers print as np.float64(1.0).
    return levels[~np.isnan(levels)].tolist(), codes
