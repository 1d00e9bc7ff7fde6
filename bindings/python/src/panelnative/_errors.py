from __future__ import annotations

import importlib
import sys
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

FORMAT_VERSION = 1
FIT_FORMAT_VERSION = 2


class PanelError(ValueError):
    """Input that cannot be used. The message names the cause."""

    rows: tuple[int, ...]
    """The rows at fault, numbered as in the message: from 1, or by their lines in a file."""
    columns: tuple[str, ...]
    """The names of the columns at fault."""
    _code = ""

    def __init__(self, *args: object, rows: Iterable[int] = (), columns: Iterable[object] = ()) -> None:
        super().__init__(*args)
        self.rows, self.columns = tuple(rows), tuple(map(str, columns))


class PanelWarning(str):
    """A result's warning. It reads as its message, and has a stable `code` and a `remedy`."""

    code: str
    message: str
    remedy: str

    def __new__(cls, code: str, message: str, remedy: str) -> PanelWarning:
        warning = super().__new__(cls, f"{code}: {message} {remedy}")
        warning.code, warning.message, warning.remedy = code, message, remedy
        return warning

    def __reduce__(self) -> tuple[Any, ...]:
        return PanelWarning, (self.code, self.message, self.remedy)


def warn_of(code: str, message: str, remedy: str) -> None:
    """Issues a Python warning, at the caller's line."""
    frame: Any = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(str(PanelWarning(code, message, remedy)), stacklevel=level)


def warnings_of(items: Iterable[Mapping[str, str]]) -> tuple[PanelWarning, ...]:
    return tuple(PanelWarning(item["code"], item["message"], item["remedy"]) for item in items)


def require_readable(state: Mapping[str, Any], newest: int = FORMAT_VERSION) -> None:
    if state["format_version"] > newest:
        raise PanelError(
            f"This was saved in format version {state['format_version']}, and this PanelNative reads up to "
            f"{newest}. Upgrade PanelNative."
        )


def optional_module(name: str, purpose: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        package = name.split(".")[0]
        raise ImportError(f"{purpose} needs {package}. Install it with: pip install {package}") from error
