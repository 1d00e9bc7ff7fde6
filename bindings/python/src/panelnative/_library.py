"""What the library is and offers."""

from __future__ import annotations

import json
import numbers
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from . import _native
from ._errors import PanelError
from ._results import Document, data_frame


@dataclass(frozen=True)
class CatalogueEntry:
    """One test's hypotheses, assumptions, reference and options."""

    id: str
    name: str
    family: str
    null_hypothesis: str
    alternative_hypothesis: str
    distribution: str
    assumptions: str
    reference: str
    balanced_only: bool
    needs_data: bool
    options: list[str]
    aliases: list[str]
    measured_on: list[dict[str, list[str]]] | None = None


class Catalogue(Document, Mapping[str, CatalogueEntry]):
    """Every test, by id."""

    def __iter__(self) -> Iterator[str]:
        return (entry["id"] for entry in self._document["catalogue"])

    def __len__(self) -> int:
        return len(self._document["catalogue"])

    def __getitem__(self, id: str) -> CatalogueEntry:
        for entry in self._document["catalogue"]:
            if id == entry["id"] or id in entry["aliases"]:
                return CatalogueEntry(**entry)
        raise KeyError(id)

    def to_frame(self) -> Any:
        """A pandas frame with a row for each test."""
        return data_frame(self._document["catalogue"], "id")


def catalogue() -> Catalogue:
    """Each test's null hypothesis, assumptions, reference and options."""
    return Catalogue(_native.call_for_text("pn_catalogue"))


def info() -> dict[str, Any]:
    """The version, the vector kernel in use, the thread count, and the names of the models and designs."""
    return dict(json.loads(_native.call_for_text("pn_info")))


def set_threads(threads: int) -> None:
    """Sets the number of threads for the whole process. Results do not depend on it."""
    if not isinstance(threads, numbers.Integral) or abs(int(threads)) >= 2**63:
        raise PanelError(f"The number of threads must be a small whole number, not {threads!r}.")
    _native.call("pn_set_threads", int(threads), outputs=0)
