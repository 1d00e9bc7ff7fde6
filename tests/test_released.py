"""What was released stays. The C# library's names are held by its PublicAPI files, in `make lint`."""

import ast
import graphlib

from scripts import surface


def test_no_released_name_has_gone(root):
    released = set((root / "tests/released.txt").read_text().splitlines())
    assert {name.split(":")[0] for name in released} == {"c", "python", "r", "shell", "library"}
    assert sorted(released - surface.names()) == []


def test_a_changed_header_is_noticed():
    header = surface.HEADER.read_text()
    for old, new in (
        ("pn_moments(", "pn_moment("),
        ("    double done; ", "    float done; "),
        ("PN_DATE = 3", "PN_DATE = 7"),
    ):
        assert len(set(surface.c_names(header)) - set(surface.c_names(header.replace(old, new)))) == 1


def test_the_python_package_has_no_import_cycle(root):
    imports = {
        path.stem: {
            name
            for node in ast.walk(ast.parse(path.read_text()))
            if isinstance(node, ast.ImportFrom) and node.level == 1
            for name in ([node.module] if node.module else [alias.name for alias in node.names])
        }
        for path in (root / "bindings/python/src/panelnative").glob("*.py")
    }
    assert "_fit" in list(graphlib.TopologicalSorter(imports).static_order())
