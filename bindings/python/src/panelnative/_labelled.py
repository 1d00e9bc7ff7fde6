"""A Stata file's labelled units, which show their labels and keep their codes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ._terms import readable


class Label(str):
    """A unit's label. Its code sets its place among the units, and is its value in a formula."""

    code: float

    def __new__(cls, text: str, code: float) -> Label:
        label = super().__new__(cls, text)
        label.code = code
        return label

    def __reduce__(self) -> tuple[Any, ...]:
        return Label, (str(self), self.code)


def by_code(labels: Iterable[Any]) -> dict[str, str]:
    return {str(readable(label.code)): str(label) for label in labels}
