"""Each way to install, from outside the checkout. Four of them compile the library, so this takes minutes."""

import os
import shutil
import subprocess
import sys

import pytest

from scripts.native import HOST

VERDICT = "Cross-sectional dependence? yes"

# Every route runs the same native.proj, so one of them compiles all the engines and the others compile one.
ONE_ENGINE = {"Kernels": "portable"}


@pytest.fixture
def without_dotnet(tmp_path):
    """A path with every program but dotnet."""
    folder = tmp_path / "programs"
    folder.mkdir()
    for entry in (entry for place in ("/usr/bin", "/bin") for entry in os.scandir(place)):
        if entry.name != "dotnet" and not os.path.lexists(folder / entry.name):
            (folder / entry.name).symlink_to(entry.path)
    return {"PATH": str(folder), "DOTNET_ROOT": "/nonexistent"}


@pytest.fixture
def pip(run, tmp_path):
    run(sys.executable, "-m", "venv", "--system-site-packages", tmp_path / "venv")
    return [tmp_path / "venv/bin/pip", "install", "--no-build-isolation", "--no-index"]


@pytest.fixture
def r_library(tmp_path):
    (tmp_path / "library").mkdir()
    return {"R_LIBS": str(tmp_path / "library")}


def git_url(root):
    return f"git+file://{root}#subdirectory=bindings/python"


def example(run, root, tmp_path, interpreter, name, env):
    shutil.copy(root / "examples" / name, tmp_path)
    return " ".join(run(interpreter, name, cwd=tmp_path, env=env).split())


def test_the_wheel_needs_no_dotnet(run, root, tmp_path, pip, without_dotnet):
    run(*pip, "--find-links", root / "dist", "--only-binary", ":all:", "panelnative", env=without_dotnet)
    assert VERDICT in example(run, root, tmp_path, tmp_path / "venv/bin/python", "grunfeld.py", without_dotnet)
    assert "lm_split" in run(tmp_path / "venv/bin/panelnative", "list", env=without_dotnet)


def test_pip_from_a_git_url(run, root, tmp_path, pip, without_dotnet):
    run(*pip, git_url(root), cwd=tmp_path)
    engines = {path.name for path in (tmp_path / "venv").glob("lib/*/site-packages/panelnative/_lib/*engine*")}
    assert engines == {path.name for path in root.glob("build/native/*engine*")} != set()
    assert VERDICT in example(run, root, tmp_path, tmp_path / "venv/bin/python", "grunfeld.py", without_dotnet)


def test_the_r_package_file(run, root, tmp_path, r_library, without_dotnet):
    run("R", "CMD", "INSTALL", *root.glob("dist/panelnative_*.?.tar.gz"), cwd=tmp_path, env=r_library | ONE_ENGINE)
    assert VERDICT in example(run, root, tmp_path, "Rscript", "grunfeld.R", {**r_library, **without_dotnet})


def test_r_from_a_git_url(run, root, tmp_path, r_library):
    install = f'remotes::install_git("file://{root}", subdir = "bindings/r", git = "external", dependencies = FALSE)'
    run("Rscript", "-e", install, cwd=tmp_path, env=r_library | ONE_ENGINE)
    assert VERDICT in example(run, root, tmp_path, "Rscript", "grunfeld.R", r_library)


def test_without_the_sdk_both_say_how_to_get_it(root, tmp_path, pip, r_library, without_dotnet):
    for command in [*pip, git_url(root)], ["R", "CMD", "INSTALL", *root.glob("dist/panelnative_*.?.tar.gz")]:
        done = subprocess.run(
            command, capture_output=True, text=True, cwd=tmp_path, env={**os.environ, **r_library, **without_dotnet}
        )
        assert done.returncode != 0 and "dotnet.microsoft.com/download" in done.stdout + done.stderr


def test_the_r_package_that_carries_the_library(run, root, tmp_path, r_library, without_dotnet):
    variables = {**r_library, **without_dotnet}
    run("R", "CMD", "INSTALL", *root.glob(f"dist/panelnative_*_{HOST}.tar.gz"), cwd=tmp_path, env=variables)
    assert VERDICT in example(run, root, tmp_path, "Rscript", "grunfeld.R", variables)


def test_the_sdist_builds_a_wheel(run, root, tmp_path, pip, without_dotnet):
    run(*pip, *root.glob("dist/panelnative-*.?.tar.gz"), cwd=tmp_path, env=ONE_ENGINE)
    assert VERDICT in example(run, root, tmp_path, tmp_path / "venv/bin/python", "grunfeld.py", without_dotnet)


def test_the_nuget_package_from_a_fresh_project(run, root, tmp_path):
    shutil.copytree(root / "examples/csharp", tmp_path / "project")
    flags = [f"-p:RestoreAdditionalProjectSources={root / 'dist'}", f"-p:RestorePackagesPath={tmp_path / 'packages'}"]
    assert "cd = " in run("dotnet", "run", "--disable-build-servers", *flags, cwd=tmp_path / "project")
