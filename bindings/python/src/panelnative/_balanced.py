"""The part of an unbalanced panel that a test ran on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class BalancedPart:
    """The `units` and `periods` that a test ran on, with dates as text. Unless `exact`, a larger part may exist."""

    units: tuple[Any, ...]
    periods: tuple[Any, ...]
    exact: bool


def part_of(test: str, report: Mapping[str, Any]) -> BalancedPart | None:
    for part in report.get("balanced_parts", []):
        if test in part["tests"]:
            units = _values(part["units"], part["unit_type"])
            return BalancedPart(units, _values(part["periods"], part["period_type"]), part["exact"])
    return None


def _values(labels: list[str], kind: str) -> tuple[Any, ...]:
    return tuple(map({"int64": int, "float64": float}.get(kind, str), labels))
