"""Builds another commit's packages, once, so that they can be timed beside the checkout."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CACHE = ROOT / "build" / "against"


@dataclass(frozen=True)
class Build:
    commit: str
    folder: Path

    @property
    def variables(self) -> dict[str, str]:
        """These put its packages before the checkout's."""
        first = {"PYTHONPATH": self.folder / "python", "R_LIBS": self.folder / "r"}
        return {name: os.pathsep.join(filter(None, [str(path), os.getenv(name)])) for name, path in first.items()}


def resolve(revision: str) -> str:
    command = ["git", "rev-parse", "--verify", "--quiet", f"{revision}^{{commit}}"]
    found = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)
    if found.returncode:
        sys.exit(f"{revision} is not a commit of this repository.")
    return found.stdout.strip()


def compile_into(folder: Path, commit: str, kernel: str) -> None:
    source, native = folder / "source", folder / "python" / "panelnative" / "_lib"
    source.mkdir(parents=True)
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    subprocess.run(["tar", "-x"], cwd=source, input=archive, check=True)
    shutil.copytree(source / "bindings" / "python" / "src", folder / "python")
    options = ["-nologo", "-verbosity:quiet", f"-p:Kernels={kernel}", f"-p:Destination={native}"]
    subprocess.run(["dotnet", "msbuild", "src/native.proj", *options], cwd=source, check=True)
    (folder / "r").mkdir()
    subprocess.run(
        ["R", "CMD", "INSTALL", "--no-docs", f"--library={folder / 'r'}", "bindings/r"],
        cwd=source,
        env={**os.environ, "PANELNATIVE_BUILT_LIBRARY": str(native)},
        check=True,
    )
    shutil.rmtree(source)


def built(revision: str, kernel: str) -> Build:
    """Only the one kernel is compiled."""
    commit = resolve(revision)
    folder = CACHE / f"{commit}-{kernel}"
    if not (folder / "finished").exists():
        print(f"Compiling {commit[:7]} for the {kernel} kernel, into {folder}", flush=True)
        shutil.rmtree(folder, ignore_errors=True)
        compile_into(folder, commit, kernel)
        (folder / "finished").touch()
    return Build(commit[:7], folder)
