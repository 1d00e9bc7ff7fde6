"""The ways to say which units are neighbours, as pairs of places in the fit's units."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._columns import is_pandas
from ._errors import PanelError


def to_pairs(neighbours: Any, units: NDArray[Any], labels: Mapping[str, str]) -> NDArray[np.int64]:
    """Units with `labels`, which are by code, may all be named by their codes."""

    def places_of(pairs: Iterable[Any]) -> NDArray[np.int64]:
        return _places(pairs, units, labels)

    if isinstance(neighbours, Mapping):
        return places_of((unit, other) for unit, others in neighbours.items() for other in others)
    if (
        is_pandas(neighbours, "DataFrame")
        and neighbours.shape[0] == neighbours.shape[1]
        and (set(map(str, neighbours.index)) == set(map(str, neighbours.columns)))
    ):
        places = _links(neighbours.to_numpy())
        return places_of(zip(neighbours.index[places[:, 0]], neighbours.columns[places[:, 1]]))
    if not hasattr(neighbours, "shape"):
        neighbours = list(neighbours) if isinstance(neighbours, Iterable) else neighbours
        if isinstance(neighbours, list) and all(isinstance(pair, tuple) and len(pair) == 2 for pair in neighbours):
            return places_of(neighbours)
        neighbours = np.array(neighbours, dtype=object)
    if neighbours.shape == (len(units), len(units)):
        return _links(neighbours)
    if len(neighbours.shape) == 2 and neighbours.shape[1] == 2:
        return places_of(np.asarray(neighbours).tolist())
    raise PanelError(
        f"The neighbours must be a {len(units)} by {len(units)} matrix in the order of fit.units, pairs of units, "
        f"or a mapping from each unit to its neighbours; these have shape {neighbours.shape}."
    )


def _links(matrix: Any) -> NDArray[np.int64]:
    try:
        weights = matrix.tocsr() if hasattr(matrix, "tocsr") else np.asarray(matrix, float)
    except (TypeError, ValueError) as error:
        raise PanelError("A matrix of neighbours must hold numbers.") from error
    if np.isnan(weights.sum()):
        raise PanelError("The matrix of neighbours has missing values; use 0 for units that are not neighbours.")
    return np.ascontiguousarray(np.transpose(weights.nonzero()), np.int64)


def _key(unit: Any) -> str:
    return str(int(unit)) if isinstance(unit, (float, np.floating)) and float(unit).is_integer() else str(unit)


def _places(pairs: Iterable[Any], units: NDArray[Any], labels: Mapping[str, str]) -> NDArray[np.int64]:
    place = {_key(unit): k for k, unit in enumerate(units.tolist())}
    names = [_key(unit) for first, second in pairs for unit in (first, second)]
    if not place.keys() >= set(names) and labels.keys() >= set(names):
        names = [labels[code] for code in names]
    try:
        return np.array([place[name] for name in names], np.int64).reshape(-1, 2)
    except KeyError as error:
        raise PanelError(
            f"The neighbours name the unit {error}, which is not in the panel. Name them as fit.units does, "
            f"such as {next(iter(place))!r}."
        ) from None
