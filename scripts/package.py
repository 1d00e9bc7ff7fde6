"""Packs a built library as a wheel, a C archive and an R package: python -m scripts.package TARGET LIBRARY FOLDER."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from scripts.native import HOST, MACHINES, ROOT

VERSION = re.findall(r"<Version>(.*)</Version>", (ROOT / "src" / "Directory.Build.props").read_text("utf-8"))[0]
SYSTEMS = {"linux": "linux", "win": "windows", "osx": "darwin"}


def wheel(target: str, library: Path, folder: Path) -> None:
    for stale in folder.glob(f"*linux*_{MACHINES[target]}.whl") if target.startswith("linux") else []:
        stale.unlink()
    flags = "wheel --quiet --no-build-isolation --no-deps --no-index --wheel-dir".split()
    variables = {**os.environ, "PANELNATIVE_BUILT_LIBRARY": str(library), "PANELNATIVE_TARGET": target}
    subprocess.run(
        [sys.executable, "-m", "pip", *flags, folder, ROOT / "bindings" / "python"], env=variables, check=True
    )


def c_archive(target: str, library: Path, folder: Path, scratch: Path) -> None:
    name = f"panelnative-{VERSION}-{SYSTEMS[target.split('-')[0]]}-{MACHINES[target]}"
    top = scratch / name
    shutil.copytree(library, top / "lib")
    shutil.copytree(ROOT / "src" / "PanelNative" / "include", top / "include")
    for language in "c", "cpp":
        shutil.copytree(ROOT / "examples" / language, top / "examples" / language)
    for licence in ROOT / "LICENSE", ROOT / "src" / "NOTICE":
        shutil.copy(licence, top)
    for template in (ROOT / "packaging").iterdir():
        place = top / "lib" / ("pkgconfig" if template.suffix == ".pc" else "cmake/PanelNative")
        place.mkdir(parents=True, exist_ok=True)
        (place / template.name).write_bytes(template.read_bytes().replace(b"@VERSION@", VERSION.encode()))
    shutil.make_archive(str(folder / name), "zip" if target == "win-x64" else "gztar", scratch, name)


def r_package(target: str, library: Path, folder: Path, scratch: Path) -> None:
    """The source package, with the library where its configure script looks first."""
    source = scratch / "r"
    # The workflow's installer of R packages leaves its lock file in .github.
    shutil.copytree(ROOT / "bindings" / "r", source, ignore=shutil.ignore_patterns("engine", ".github"))
    shutil.copytree(ROOT / "src", source / "tools" / "engine")
    shutil.copytree(library, source / "tools" / "built" / target)
    # The vignette runs the library, which it can only on its own platform.
    flags = ["--no-build-vignettes"] * (target != HOST)
    built = subprocess.run(["R", "CMD", "build", *flags, "r"], cwd=scratch, stdout=subprocess.PIPE)
    if built.returncode:
        sys.exit(f"R CMD build failed:\n{built.stdout.decode(errors='replace')}")
    shutil.move(scratch / f"panelnative_{VERSION}.tar.gz", folder / f"panelnative_{VERSION}_{target}.tar.gz")


def pack(target: str, library: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    wheel(target, library, folder)
    with tempfile.TemporaryDirectory() as scratch:
        c_archive(target, library, folder, Path(scratch))
        r_package(target, library, folder, Path(scratch))


if __name__ == "__main__":
    pack(sys.argv[1] or HOST, Path(sys.argv[2]).resolve(), Path(sys.argv[3]).resolve())
