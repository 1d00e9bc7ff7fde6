"""The effects of another package's model, and those that it holds as dummies.

Dummies are read from the design's names and columns, which every formula library writes alike, and not from its own
records of the terms, which differ among the libraries and among their versions.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Effect:
    """For each combination of the factors, the slopes or else an intercept. Each has a value for each residual."""

    factors: Mapping[str, Any]
    slopes: Mapping[str, Any] = field(default_factory=dict)


class Piece(NamedTuple):
    """Of a column's name: "C(year)[T.2001]" has the variable "C(year)" and the level "2001"."""

    text: str
    variable: str
    level: str | None


def of_design(names: Sequence[Any], design: NDArray[Any]) -> list[Effect]:
    columns = [pieces_of(str(name)) for name in names]
    coded = dict.fromkeys(piece.variable for pieces in columns for piece in pieces if piece.level is not None)
    found = {variable: _codes(variable, columns, design) for variable in coded}
    factors = {variable: codes for variable, codes in found.items() if codes is not None}
    places = {str(name): place for place, name in enumerate(names)}
    effects = []
    for (grouping, slope), members in terms_of(columns, factors).items():
        slopes = {}
        if slope:
            # Beside a common slope, the reference level has no column.
            slopes[slope] = design[:, places[slope]] if slope in places else design[:, members].sum(axis=1)
        effects.append(Effect({variable: factors[variable] for variable in grouping}, slopes))
    return effects


def of_frame(names: Sequence[str], frame: Any) -> list[Effect]:
    """For a model that kept its data and not its design. Only variables that are columns of the frame are seen."""
    columns = [pieces_of(re.sub(r"::([^:]*)", r"[\1]", name)) for name in names]
    levels: dict[str, set[str]] = {}
    for piece in (piece for pieces in columns for piece in pieces):
        if piece.level is not None:
            levels.setdefault(piece.variable, set()).add(piece.level)
    factors = {}
    for variable, named in levels.items():
        inner = re.match(r"[Ci]\(\s*([\w.]+)\s*[,)]", variable)
        name = inner[1] if inner else variable
        if name in frame and frame[name].nunique() <= len(named) + 1:
            factors[variable] = frame[name]
    return [
        Effect({variable: factors[variable] for variable in grouping}, {slope: frame[slope]} if slope else {})
        for grouping, slope in terms_of(columns, factors)
        if not slope or slope in frame
    ]


def terms_of(columns: list[list[Piece]], factors: Mapping[str, Any]) -> dict[tuple[tuple[str, ...], str], list[int]]:
    """The columns of each term with a factor, by its factors and the name of what they multiply."""
    terms: dict[tuple[tuple[str, ...], str], list[int]] = {}
    for place, pieces in enumerate(columns):
        grouping = tuple(piece.variable for piece in pieces if piece.variable in factors)
        slope = ":".join(piece.text for piece in pieces if piece.variable not in factors)
        if grouping:
            terms.setdefault((grouping, slope), []).append(place)
    return terms


def pieces_of(name: str) -> list[Piece]:
    pieces = []
    for text in _split(name, ":"):
        variable = next(_split(text, "["))
        has_level = variable != text and text.endswith("]")
        level = text[len(variable) + 1:-1].removeprefix("T.") if has_level else None
        pieces.append(Piece(text, variable if has_level else text, level))
    return pieces


def _split(text: str, mark: str) -> Iterator[str]:
    """At the marks outside all brackets."""
    start = depth = 0
    for place, character in enumerate(text):
        if character == mark and depth == 0:
            yield text[start:place]
            start = place + 1
        depth = max(0, depth + (character in "([") - (character in ")]"))
    yield text[start:]


def _codes(variable: str, columns: list[list[Piece]], design: NDArray[Any]) -> NDArray[Any] | None:
    """Each row's level, or None if the variable is no factor, as a spline's columns are not."""
    alone = [place for place, pieces in enumerate(columns) if [piece.variable for piece in pieces] == [variable]]
    if alone:
        # Under any contrasts, rows of one level are equal, and there is at most one level more than there are columns.
        mixture = np.zeros(len(design))
        for place, weight in zip(alone, np.random.default_rng(1).uniform(1, 2, len(alone))):
            mixture += weight * design[:, place]
        distinct, levels = np.unique(mixture, return_inverse=True)
        return levels if len(distinct) <= len(alone) + 1 else None
    codes = np.zeros(len(design), np.int32)
    known: dict[str | None, int] = {}
    for place, pieces in enumerate(columns):
        for level in (piece.level for piece in pieces if piece.variable == variable):
            code, rows = known.setdefault(level, len(known) + 1), design[:, place] != 0
            if not np.isin(codes[rows], [0, code]).all():
                return None
            codes[rows] = code
    return codes
