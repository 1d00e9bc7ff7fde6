"""Lists every public name, one to a line. `make released` adds them to tests/released.txt, which CI holds us to."""

import argparse
import dataclasses
import inspect
import json
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import panelnative as pn
from panelnative import _cli

HEADER = Path(__file__).resolve().parents[1] / "src/PanelNative/include/panelnative.h"
R_NAMES = """
space <- asNamespace("panelnative")
for (name in getNamespaceExports(space)) {
  arguments <- names(formals(getExportedValue(space, name)))
  writeLines(c(name, sprintf("%s argument %d %s", name, seq_along(arguments), arguments)))
}
methods <- getNamespaceInfo(space, "S3methods")
writeLines(paste("method", methods[, 1], methods[, 2]))
"""


def c_names(header: str) -> Iterator[str]:
    text = " ".join(re.sub(r"/\*.*?\*/", "", header, flags=re.DOTALL).split())
    yield from re.findall(r"PN_API (\w+ pn_\w+\(.*?\));", text)
    yield from re.findall(r"PN_\w+ = \d+|#define PN_MESSAGE_SIZE \d+", text)
    for name, fields in re.findall(r"typedef struct (\w+) \{(.*?)\}", text):
        yield from (f"{name} field {place} {field.strip()}" for place, field in enumerate(fields.split(";")[:-1]))


def signature(name: str, function: Any) -> Iterator[str]:
    yield name
    for place, parameter in enumerate(inspect.signature(function).parameters.values() if callable(function) else []):
        by_name = parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD)
        yield f"{name} argument {'keyword' if by_name else place} {parameter.name}"


def python_names() -> Iterator[str]:
    yield from signature("datasets.grunfeld", pn.datasets.grunfeld)
    for name in pn.__all__:
        value = getattr(pn, name)
        if not inspect.isclass(value):
            yield from signature(name, value)
            continue
        yield name
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        yield from (f"{name} field {place} {field.name}" for place, field in enumerate(fields))
        for owner in (base for base in value.__mro__ if base.__module__.startswith("panelnative")):
            for member in (member for member in vars(owner) if not member.startswith("_")):
                yield from signature(f"{name}.{member}", getattr(value, member))


def flags(parser: argparse.ArgumentParser) -> Iterator[str]:
    for action in parser._actions:
        yield from (f"{parser.prog} {flag}" for flag in action.option_strings)
        if isinstance(action.choices, dict):
            for command in action.choices.values():
                yield from flags(command)
        else:
            yield from (f"{parser.prog} {action.dest} {choice}" for choice in action.choices or [])


def fields(value: Any, path: str = "") -> Iterator[str]:
    for item in value if isinstance(value, list) else []:
        yield from fields(item, path)
    for name, item in value.items() if isinstance(value, dict) else []:
        yield f"{path}.{name}"
        yield from fields(item, f"{path}.{name}")


def library_names() -> Iterator[str]:
    for id, entry in pn.catalogue().items():
        yield from (f"test {name}" for name in [id, *entry.aliases, *(f"{id} {option}" for option in entry.options)])
    yield from (f"{kind} {name}" for kind in ("models", "designs") for name in pn.info()[kind])
    fit = pn.fit(pn.datasets.grunfeld(), "inv ~ value", unit="firm", time="year")
    for result in fit._description, fit.diagnose(), fit.moments(), pn.catalogue(), pn.simulate("wu_li", reps=2):
        yield from (f"json {field}" for field in fields(json.loads(result.to_json())))


def names() -> set[str]:
    r = subprocess.run(["Rscript", "-"], input=R_NAMES, stdout=subprocess.PIPE, text=True, check=True).stdout
    groups = {
        "c": c_names(HEADER.read_text()),
        "python": python_names(),
        "r": iter(r.splitlines()),
        "shell": flags(_cli._parser()),
        "library": library_names(),
    }
    return {f"{group}: {name}" for group, found in groups.items() for name in found}


if __name__ == "__main__":
    print("\n".join(sorted(names())))
