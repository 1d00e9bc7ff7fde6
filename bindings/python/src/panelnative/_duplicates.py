"""Shows the library two rows for one unit and period, so that it can say how they differ."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from typing import Any

from . import _abi, _native
from ._columns import pack_column, to_column
from ._errors import PanelError


def explained(error: PanelError, two_rows: Mapping[Any, Any], in_file: bool) -> PanelError:
    packed, alive = [], list[Any]()
    for name, values in two_rows.items():
        # The fit may not use this column, so it can hold anything.
        with contextlib.suppress(PanelError):
            column = to_column(name, values)
            alive.append(column)
            if len(column.values) == 2:
                packed.append(pack_column(column, alive))
    difference = _native.call_for_text(
        "pn_explain_duplicates", (_abi.Column * len(packed))(*packed), len(packed), in_file
    )
    return PanelError(f"{error} {difference}".rstrip(), rows=error.rows, columns=error.columns)
