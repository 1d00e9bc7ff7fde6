from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from typing import IO, Any

from . import _native
from ._errors import PanelError
from ._native import Columns


def read_csv(
    path: str | os.PathLike[str] | IO[Any],
    *,
    columns: Sequence[str] | None = None,
    unit: str | None = None,
    time: str | None = None,
    wide: bool = False,
    **options: Any,
) -> Columns:
    """Reads a CSV file as people save them, a workbook, an archive or a Stata file, into a dict of NumPy arrays.

    `path` may be "-" for standard input, or an open file. `columns` limits what is read; `unit` and
    `time` keep ids as they are written and check the periods. With `wide`, a file with one column a
    period comes back as unit, time and value. The options delimiter, decimal, encoding, header, na,
    dates, short_rows, text, numeric, value, indicator, sheet and member settle ambiguous files, and `where`
    keeps or drops rows. `stata_periods` gives a Stata file's quarters and their like as "dates", "counts" or
    "labels". A name in `numeric` or `columns` may be an indicator: a value in some column.
    """
    settings = _native.options({"columns": columns, "unit": unit, "time": time, "wide": wide, **options})
    if isinstance(path, (str, os.PathLike)):
        name = os.path.expanduser(os.fspath(path))
        try:
            name.encode()
        except UnicodeEncodeError:
            with open(name, "rb") as file:
                return read_csv(file, columns=columns, unit=unit, time=time, wide=wide, **options)
        source: tuple[bytes | None, bytes | None, int] = (_native.encode(name), None, 0)
    elif hasattr(path, "read"):
        content = path.read()
        content = content.encode() if isinstance(content, str) else content
        source = (None, content, len(content))
    else:
        raise PanelError(f"read_csv takes a path or an open file, not {type(path).__name__}.")
    table, notes = _native.call_for_table("pn_read_csv", *source, settings)
    for note in notes:
        warnings.warn(str(note), stacklevel=2)
    return table
