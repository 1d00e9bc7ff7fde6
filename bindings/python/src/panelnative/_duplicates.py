"""Says how two rows for one unit and period differ, which is nearly always why there are two."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ._errors import PanelError


@contextmanager
def explained(cells: Callable[[list[int]], Mapping[Any, Sequence[Any]]], in_file: bool) -> Iterator[None]:
    """`cells` gives each column's values in the two rows or lines."""
    try:
        yield
    except PanelError as error:
        where = re.match(r"Duplicate rows: .* \((?:row|line)s (\d+) and (\d+)\)", str(error))
        if not where:
            raise
        pairs = {name: [str(value) for value in two] for name, two in cells([int(where[1]), int(where[2])]).items()}
        names = [name for name, two in pairs.items() if len(set(two)) == 2]
        if not names:
            raise
        # Words tell the kinds of row apart; numbers just follow.
        names.sort(key=lambda name: all(re.fullmatch(r"[-+\d.,eE]*|nan|None", value) for value in pairs[name]))
        first, second = pairs[names[0]]
        more = f", and in {', '.join(map(repr, names[1:6]))}" if names[1:] else ""
        advice = f' To keep one kind, set the option where to "{names[0]}={first}".' if in_file else ""
        raise PanelError(f"{error} They differ in {names[0]!r} ({first!r} and {second!r}){more}.{advice}") from None
