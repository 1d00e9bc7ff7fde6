"""The C archive as its users get it, and the agreement of the three doors."""

import ctypes
import json
import re

import numpy as np
import pandas as pd
import pytest

import panelnative as pn
from panelnative import _abi
from scripts import glibc

NO_DOTNET = {"PATH": "", "DOTNET_ROOT": "/nonexistent"}
RELEASES = ["69069b8", "9cb4bb6"]


def test_the_c_example(run, prefix, compile_c):
    output = run(compile_c(prefix / "examples/c/example.c"), env=NO_DOTNET)
    assert [line.split()[0] for line in output.splitlines() if float(line.split()[-1]) < 1e-10] == ["cd", "lm_split"]


def test_the_cpp_example(run, prefix, tmp_path):
    run(
        "cmake",
        "-S",
        prefix / "examples/cpp",
        "-B",
        tmp_path,
        f"-DCMAKE_PREFIX_PATH={prefix}",
        "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Werror -pedantic",
    )
    run("cmake", "--build", tmp_path)
    assert "60 units" in run(tmp_path / "example", env=NO_DOTNET)


def test_the_contract(run, root, compile_c):
    assert run(compile_c(root / "tests/c/contract.c")).endswith(" passed, 0 failed\n")


def test_structs_grow_both_ways(run, root, compile_c):
    assert run(compile_c(root / "tests/c/growth.c")).endswith(" passed, 0 failed\n")


@pytest.fixture
def compile_released(root, compile_c):
    """A release's own program against its header, linked to today's library. Never edit those files."""

    def build(release, source):
        folder = root / "tests/c/released"
        return compile_c(folder / source, f"-I{folder / release}", "-DFORKS=10")

    return build


@pytest.fixture
def grunfeld_file(tmp_path):
    frame = pd.DataFrame(pn.datasets.grunfeld()).assign(firm=lambda f: f.firm.factorize()[0])
    frame.to_csv(tmp_path / "panel.csv", index=False)
    return tmp_path / "panel.csv"


@pytest.fixture
def released_values(root):
    """What the library of 9cb4bb6 gave for that file."""
    return pd.read_csv(root / "tests/c/released/values.csv", index_col="test").groupby("model")


@pytest.mark.parametrize("release", RELEASES)
def test_a_released_contract_holds(run, compile_released, release):
    assert run(compile_released(release, f"{release}/contract.c")).endswith(" passed, 0 failed\n")


@pytest.mark.parametrize("release", RELEASES)
def test_a_released_caller_gets_the_released_values(run, compile_released, grunfeld_file, released_values, release):
    program = compile_released(release, "69069b8/numbers.c")
    for model, expected in released_values:
        lines = run(program, grunfeld_file, model, *expected.index).splitlines()[:-1]
        found = [list(map(float.fromhex, line.split())) for line in lines]
        np.testing.assert_allclose(found, expected[["statistic", "pvalue"]], rtol=1e-8)


def test_a_released_caller_gets_the_released_diagnosis(run, compile_released, grunfeld_file, released_values):
    program = compile_released("9cb4bb6", "9cb4bb6/diagnose.c")
    for model, expected in released_values:
        output = run(program, grunfeld_file, model, input=" ".join([*expected.index, "cips"]))
        report = json.loads(output.splitlines()[1])
        found = {test["id"]: test["statistic"] for test in report["tests"]}
        assert [found[id] for id in expected.index] == pytest.approx(list(expected.statistic), rel=1e-8)
        assert report["verdict"]["test"] in found


def test_the_header_and_the_exports_are_in_step(run, root, prefix):
    header = dict(
        re.findall(r"^PN_API \w+ (pn_\w+)\((.*?)\);", (prefix / "include/panelnative.h").read_text(), re.M | re.S)
    )
    managed = dict(
        re.findall(
            r'"engine_(pn_\w+)"\)\]\s+private static Status \w+\((.*?)\)',
            "".join(path.read_text() for path in root.glob("src/PanelNative/Exports*.cs")),
            re.S,
        )
    )

    def exported(library):
        return set(re.findall(r" T (?:engine_)?(pn_\w+)", run("nm", "-D", "--defined-only", library)))

    assert exported(prefix / "lib/libpanelnative.so") == set(header)
    forwarded = {name: parameters.count(",") for name, parameters in header.items() if not name.startswith("pn_buffer")}
    assert [exported(engine) for engine in prefix.glob("lib/panelnative_engine_*")] == [set(forwarded)] * 3
    assert {name: parameters.count(",") for name, parameters in managed.items()} == forwarded
    # Python calls pn_fit_residuals in its place.
    del forwarded["pn_fit_matrix"]
    assert {name: len(parameters) for name, parameters in _abi.SIGNATURES.items()} == forwarded


def test_pythons_structs_match_the_header(run, compile_c, tmp_path):
    structs = [_abi.Context, _abi.Buffer, _abi.Options, _abi.Column, _abi.Data, _abi.Matrix, _abi.Fitted]
    claims = {f"sizeof(pn_{s.__name__.lower()})": ctypes.sizeof(s) for s in structs}
    claims.update(
        {
            f"offsetof(pn_{s.__name__.lower()}, {name})": getattr(s, name).offset
            for s in structs
            for name, _ in s._fields_
        }
    )
    prints = "".join(f'printf("%zu ", {claim});\n' for claim in claims)
    (tmp_path / "layout.c").write_text(
        f"#include <stddef.h>\n#include <stdio.h>\n#include <panelnative.h>\nint main(void) {{{prints}}}\n"
    )
    assert list(map(int, run(compile_c(tmp_path / "layout.c")).split())) == list(claims.values())


def test_the_libraries_need_only_what_the_wheels_tag_says(run, root, prefix):
    dynamic = "".join(run("readelf", "--dynamic", "--version-info", library) for library in prefix.glob("lib/*.so"))
    assert set(re.findall(r"NEEDED.*\[(.*)\]", dynamic)) <= {*glibc.SONAMES.values(), "ld-linux-x86-64.so.2"}
    (wheel,) = root.glob("dist/*x86_64.whl")
    assert wheel.name.endswith("-py3-none-manylinux_2_28_x86_64.whl")
    assert max(map(int, re.findall(r"GLIBC_2\.(\d+)", dynamic))) <= 28


def test_every_package_has_the_same_version(root):
    versions = {re.search(r"\d+\.\d+\.\d+", path.name)[0] for path in root.glob("dist/*")}
    assert versions == {pn.__version__} == {pn.info()["version"]}


@pytest.mark.parametrize("model", pn.info()["models"])
def test_r_python_and_c_give_identical_numbers(run, root, compile_c, tmp_path, model):
    frame = pd.DataFrame(pn.datasets.grunfeld()).assign(firm=lambda f: f.firm.factorize()[0])
    frame.to_csv(tmp_path / "panel.csv", index=False)
    simulation = pn.simulate("li_yao", tests=["cd_w"], reps=3, ar=0.1)
    report = pn.fit(frame, "inv ~ value + capital", unit="firm", time="year", model=model).diagnose(pn.catalogue())
    ids = list(report)
    assert len(ids) > len(pn.catalogue()) - 8
    expected = [(report[id].statistic, report[id].pvalue) for id in ids] + [
        (simulation.statistics["cd_w"][2], simulation.pvalues["cd_w"][2])
    ]
    for program in [compile_c(root / "tests/c/numbers.c")], ["Rscript", root / "tests/numbers.R"]:
        lines = run(*program, tmp_path / "panel.csv", model, *ids).splitlines()
        np.testing.assert_array_equal(
            [list(map(float.fromhex, line.split())) for line in lines], np.array(expected, float)
        )
