"""Writes measured tables into the docs."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1] / "docs"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [header, ["---"] * len(header), *rows])


def replace(page: str, name: str, text: str) -> None:
    """Replaces what lies between <!-- name --> and <!-- /name -->."""
    path = DOCS / page
    pattern = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- /{name} -->)", re.DOTALL)
    content, count = pattern.subn(lambda _: f"\n{text}\n\n", path.read_text(encoding="utf-8"))
    if count != 1:
        raise ValueError(f"{page} has no section marked {name}.")
    path.write_text(content, encoding="utf-8")
    print(text, end="\n\n", flush=True)
