import os
import platform
import shutil
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def run():
    def checked(*command, env=None, **options):
        done = subprocess.run(
            list(map(str, command)), capture_output=True, text=True, env={**os.environ, **(env or {})}, **options
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return checked


@pytest.fixture(scope="session")
def prefix(root, tmp_path_factory):
    """The C archive, unpacked outside the checkout."""
    folder = tmp_path_factory.mktemp("archive")
    (archive,) = root.glob(f"dist/panelnative-*-linux-{platform.machine()}.tar.gz")
    shutil.unpack_archive(archive, folder)
    return next(folder.iterdir())


@pytest.fixture(scope="session")
def compile_c(run, prefix, tmp_path_factory):
    flags = run(
        "pkg-config", "--cflags", "--libs", "panelnative", env={"PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig")}
    ).split()

    def build(source, *first):
        program = tmp_path_factory.mktemp("c") / source.stem
        strict = "-std=c11", "-Wall", "-Wextra", "-Werror", "-pedantic"
        run("cc", *strict, *first, source, *flags, "-lm", "-o", program)
        return program

    return build
