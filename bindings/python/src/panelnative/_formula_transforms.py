"""center and standardize, as patsy's, but a missing value costs only its own row."""

from __future__ import annotations

from typing import Any

import numpy as np
import patsy


class _Standardize:
    """patsy keeps one for each call in a formula, so new rows get the fitted rows' mean and deviation."""

    def memorize_chunk(self, x: Any, center: bool = True, rescale: bool = True, ddof: int = 0) -> None:
        self.origin = np.asarray(center * np.nanmean(x, axis=0))
        self.scale = np.asarray(np.nanstd(x, axis=0, ddof=ddof) if rescale else 1)

    def memorize_finish(self) -> None:
        """The rows come in one chunk."""

    def transform(self, x: Any, *_arguments: Any, **_options: Any) -> Any:
        return (x - self.origin) / self.scale


class _Center(_Standardize):
    def memorize_chunk(self, x: Any) -> None:  # type: ignore[override]
        super().memorize_chunk(x, rescale=False)


_standardize = patsy.stateful_transform(_Standardize)
TRANSFORMS = {"center": patsy.stateful_transform(_Center), "standardize": _standardize, "scale": _standardize}
