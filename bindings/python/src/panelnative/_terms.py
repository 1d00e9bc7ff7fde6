"""The names of terms."""

from __future__ import annotations

import numbers
import re
from collections.abc import Mapping
from typing import Any, TypeVar

Value = TypeVar("Value")

WHOLE_LEVEL = re.compile(r"(\[(?:\w\.)?-?\d+)(?:\.0)?\]")


def readable(level: Any) -> Any:
    """A level as people write it: the year 1950 is no 1950.0."""
    if isinstance(level, (bool, numbers.Integral)) or not isinstance(level, numbers.Real):
        return level
    number = float(level)
    return int(number) if number.is_integer() and abs(number) < 1e16 else number


def by_term(values: Mapping[str, Value]) -> dict[str, Value]:
    """A dict in which C(year)[T.1950.0] is also found as C(year)[T.1950], as tables show it."""
    return _TermDict(values) if any(map(WHOLE_LEVEL.search, values)) else dict(values)


class _TermDict(dict[str, Any]):
    def _own(self, key: Any) -> Any:
        if not isinstance(key, str) or super().__contains__(key):
            return key
        short = WHOLE_LEVEL.sub(r"\1]", key)
        return next((name for name in self if WHOLE_LEVEL.sub(r"\1]", name) == short), key)

    def __getitem__(self, key: str) -> Any:
        return super().__getitem__(self._own(key))

    def __contains__(self, key: object) -> bool:
        return super().__contains__(self._own(key))

    def get(self, key: str, default: Any = None) -> Any:
        return super().get(self._own(key), default)

    def pop(self, key: str, *default: Any) -> Any:
        return super().pop(self._own(key), *default)

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickles must outlive this private class.
        return dict, (dict(self),)
