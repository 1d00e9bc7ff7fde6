"""MkDocs hooks. The pages link as they lie in the repository, where the README and some files are outside docs/."""

import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[1]
LINKED = ["CITATION.cff", "src/PanelNative/include/panelnative.h", "examples/c/example.c", "examples/cpp/example.cpp"]


def on_files(files: Any, config: Any) -> Any:
    home = File("index.md", str(ROOT), config["site_dir"], False)
    home.abs_src_path = str(ROOT / "README.md")
    for file in [home, *(File(name, str(ROOT), config["site_dir"], False) for name in LINKED)]:
        files.append(file)
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    return re.sub(r"\]\((docs|\.\.)/", "](", markdown).replace("](README.md", "](index.md")
