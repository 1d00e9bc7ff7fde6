"""The workflow runs the Python suite on systems and libraries that `make test` never sees, so it is read for those."""

import ast
import re
import sys
from pathlib import Path

import pytest

PYTHON = Path(__file__).resolve().parents[1] / "bindings/python"
PACKAGE, SUITE = sorted((PYTHON / "src").rglob("*.py")), sorted((PYTHON / "tests").glob("*.py"))

# Each with a line that it must catch. Debian 12's libraries are too old to warn of these.
REMOVED = {
    r"""(freq=|resample\(|to_period\(|asfreq\()["']\d*(H|T|S|L|U|N|AS?|BA|BM|BQ)(-\w+)?["']""": 'range(a, freq="6H")',
    r"""date_range\(.*freq=["']\d*[MQY](-\w+)?["']""": 'pd.date_range(a, freq="M")',
    r"\.(applymap|iteritems|swapaxes)\(|fillna\(method=|delim_whitespace": "frame.applymap(str)",
    r"\bnp\.(NaN|Inf|float_|string_|unicode_|product|alltrue|in1d|trapz|row_stack|asfarray|round_)\b": "np.NaN",
    r"\.(newbyteorder|itemset)\(|(?<!np)\.ptp\(": "values.ptp()",
}
ONE_SYSTEMS_OWN = {
    r"/proc/|/dev/(null|stdin|fd)|/tmp\b": 'open("/proc/cpuinfo")',
    r"\b(import|from) (resource|fcntl|pty|termios|pwd)\b": "import resource",
    r"\bSIG(KILL|ALRM|USR\d)\b|\bos\.(fork|mkfifo|geteuid|getuid)\b|preexec_fn": "os.fork()",
}


def lines_with(pattern, paths):
    return [
        f"{path.name}:{number}"
        for path in paths
        for number, line in enumerate(path.read_text("utf-8").splitlines(), 1)
        if re.search(pattern, line)
    ]


def nodes(path):
    return ast.walk(ast.parse(path.read_bytes()))


@pytest.mark.parametrize("pattern", REMOVED, ids=REMOVED.get)
def test_nothing_that_numpy_2_or_pandas_3_removed_is_used(pattern):
    assert re.search(pattern, REMOVED[pattern]) and lines_with(pattern, PACKAGE + SUITE) == []


@pytest.mark.parametrize("pattern", ONE_SYSTEMS_OWN, ids=ONE_SYSTEMS_OWN.get)
def test_what_only_some_systems_have_stays_where_it_is_guarded(pattern):
    """systems.py has a version for each system, and test_host.py skips with its marks."""
    others = [path for path in PACKAGE + SUITE if path.name not in ("systems.py", "test_host.py")]
    assert re.search(pattern, ONE_SYSTEMS_OWN[pattern]) and lines_with(pattern, others) == []


def test_the_package_names_the_encoding_of_every_text_file():
    calls = [ast.unparse(node) for path in PACKAGE for node in nodes(path) if isinstance(node, ast.Call)]
    opened = [call for call in calls if re.match(r"open\(|[\w.]+\.(read|write)_text\(", call)]
    assert opened and [call for call in opened if not re.search(r"encoding=|'[rw]b'", call)] == []


def test_the_suites_requirements_are_all_that_it_imports():
    imported = set()
    for node in (node for path in SUITE for node in nodes(path)):
        if isinstance(node, ast.Import):
            imported |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            imported.add(node.module.split(".")[0])
    listed = re.findall(r"(?m)^\w+", (PYTHON / "tests/requirements.txt").read_text())
    assert imported - {*sys.stdlib_module_names, *(path.stem for path in SUITE), "panelnative"} == set(listed)


def test_the_wheels_tag_the_build_and_the_docs_name_one_macos(root):
    places = {
        "bindings/python/hatch_build.py": r"OLDEST_MACOS = (\d+)",
        "src/Directory.Build.props": r"<AppleMinOSVersion>(\d+)",
        "docs/installing.md": r"macOS (\d+)",
    }
    assert len({re.search(pattern, (root / name).read_text("utf-8"))[1] for name, pattern in places.items()}) == 1
