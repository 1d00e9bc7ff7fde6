"""The C contract and every statistic on Arm under qemu, on Windows under Wine, and on an older Debian."""

import json
import re
import shutil
import tarfile

import numpy as np
import pandas as pd
import pytest

import panelnative as pn
from scripts import glibc, native, package

WINE = {"WINEDLLOVERRIDES": "mscoree,mshtml=", "WINEDEBUG": "-all"}
ENGINES = [
    ("linux-arm64", "portable"),
    ("linux-x64", "portable"),
    *(("win-x64", kernel) for kernel in ("portable", "avx2", "avx512")),
]


@pytest.fixture(scope="module")
def launch(run, root):
    """Runs one of tests/c there. For linux-x64, "there" is Debian 11, the oldest that the mirrors still carry."""
    folder = root / "build" / "platforms"
    glibc.write_stubs("cc", root / "build/glibc/linux-x64")

    def launch(target, kernel, name, *arguments, input=""):
        place = folder / target
        shutil.copytree(
            root / "build" / ("native" if target == "linux-x64" else f"native-{target}"), place, dirs_exist_ok=True
        )
        flags = ["-std=c11", "-Wall", "-Wextra", "-Werror", "-DFORKS=3", f"-I{root}/src/PanelNative/include"]
        flags += [root / "tests/c" / f"{name}.c", f"-L{place}", "-lpanelnative", "-lm", "-o", place / f"{name}.exe"]
        options = dict(
            env={**WINE, "WINEPREFIX": str(folder / "wine"), "PANELNATIVE_KERNEL": kernel}, input=input, cwd=folder
        )
        if target == "win-x64":
            run("x86_64-w64-mingw32-gcc", *flags)
            return run("wine", place / f"{name}.exe", *arguments, **options)
        flags.append("-Wl,-rpath,$ORIGIN")
        if target == "linux-arm64":
            run("aarch64-linux-gnu-gcc", *flags)
            return run(
                "qemu-aarch64-static", "-L", "/usr/aarch64-linux-gnu", place / f"{name}.exe", *arguments, **options
            )
        run("cc", f"-L{root}/build/glibc/linux-x64", *flags)
        command = f"cd /checkout/build/platforms; PANELNATIVE_KERNEL={kernel} {target}/{name}.exe {' '.join(arguments)}"
        return run(root / "scripts/debian.sh", "bullseye", "libc6 </dev/null", command, **options)

    folder.mkdir(exist_ok=True)
    return launch


@pytest.mark.parametrize("target, kernel", ENGINES)
def test_the_contract(launch, target, kernel):
    assert " 0 failed" in launch(target, kernel, "contract")


def test_the_windows_loader_that_ships_compiles_and_needs_only_the_system(run, tmp_path):
    """The one that runs under Wine asks the processor, and not Windows, for its registers."""
    native.msbuild("win-x64", tmp_path, "-t:Loader", "-p:CC=x86_64-w64-mingw32-gcc")
    table = run("x86_64-w64-mingw32-objdump", "-p", tmp_path / "libpanelnative.dll")
    assert "GetEnabledXStateFeatures" in table
    assert set(re.findall(r"DLL Name: (\S+)", table)) == {"KERNEL32.dll", "msvcrt.dll"}


def figures(report):
    if "estimates" in report:
        return {
            term["name"] + field: term[field] for term in report["estimates"]["terms"] for field in ("estimate", "se")
        }
    return {test["id"] + field: test[field] for test in report["tests"] for field in ("statistic", "pvalue")}


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("target, kernel", ENGINES)
def test_every_statistic_is_that_of_linux_x64(launch, root, target, kernel, gaps):
    frame = pd.DataFrame(pn.datasets.grunfeld()).assign(firm=lambda rows: rows.firm.factorize()[0])
    if gaps:
        unit, time = np.indices((150, 24)).reshape(2, -1)
        noise = np.random.default_rng(0).normal(size=(3600, 3)).round(6)
        frame = pd.DataFrame(dict(zip(frame, [unit, time, *noise.T]))).sample(frac=0.9, random_state=0)
    frame.to_csv(root / "build/platforms/panel.csv", index=False)
    ids, models = list(pn.catalogue()), pn.info()["models"]
    info, *reports = map(
        json.loads, launch(target, kernel, "diagnose", "panel.csv", *models, input=" ".join(ids)).splitlines()
    )
    assert info["kernel"] == kernel, "this processor lacks that kernel"
    fits = [pn.fit(frame, "inv ~ value + capital", unit="firm", time="year", model=model) for model in models]
    here = [result for fit in fits for result in (fit.diagnose(ids, draws=99, verdict=True), fit.estimates())]
    for found, expected in zip(reports, here, strict=True):
        assert figures(found) == pytest.approx(figures(json.loads(expected.to_json())), rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("target, tag", [("linux-arm64", "manylinux_2_28_aarch64"), ("win-x64", "win_amd64")])
def test_the_packages_are_tagged_for_their_target(root, tmp_path, target, tag):
    package.pack(target, root / "build" / f"native-{target}", tmp_path)
    assert (tmp_path / f"panelnative-{package.VERSION}-py3-none-{tag}.whl").exists() and len(
        list(tmp_path.iterdir())
    ) == 3
    with tarfile.open(tmp_path / f"panelnative_{package.VERSION}_{target}.tar.gz") as archive:
        assert any(f"built/{target}/panelnative_engine_portable" in name for name in archive.getnames())
