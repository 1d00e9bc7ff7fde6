"""The literal twins, which lie with the tests that hold the library to them. Their constants can be changed."""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).resolve().parents[2] / "bindings" / "python" / "tests"))

tuning: Any = import_module("literal_tuning").tuning
changed: Any = import_module("literal_tuning").changed
published: Any = import_module("literal")
steps: Any = import_module("literal_rows")
sums: Any = import_module("literal_verdict")
statistics: Any = import_module("literal_volatility")
