"""Puts the native library in the wheel, and tags the wheel for what it needs."""

import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The oldest that .NET 10 supports, and the libraries' deployment target.
OLDEST_MACOS = 14

NO_SDK = (
    "Building panelnative from source needs the .NET SDK, version 10 or later, and none was found. "
    "Get it from https://dotnet.microsoft.com/download, or install a built wheel, which needs no .NET."
)


def build_library(sources: Path, scratch: Path) -> Path:
    dotnet = shutil.which("dotnet")
    sdks = subprocess.run([dotnet, "--list-sdks"], capture_output=True, text=True).stdout if dotnet else ""
    if not dotnet or not re.search(r"^\d{2,}\.", sdks, re.MULTILINE):
        sys.exit(NO_SDK)
    destination = scratch / "native"
    subprocess.run(
        [
            dotnet,
            "msbuild",
            str(sources / "native.proj"),
            "-nologo",
            "-verbosity:minimal",
            f"-p:Destination={destination}",
            f"-p:ArtifactsPath={scratch / 'artifacts'}",
        ],
        check=True,
    )
    return destination


def platform_tag(libraries: list[Path]) -> str:
    """For the target in PANELNATIVE_TARGET, or else this machine. On Linux it names the glibc needed."""
    system = {"win32": "win", "darwin": "osx"}.get(sys.platform, "linux")
    target = os.environ.get("PANELNATIVE_TARGET", f"{system}-{platform.machine().lower()}")
    arm = target.endswith(("arm64", "aarch64"))
    if target.startswith("win"):
        return "win_arm64" if arm else "win_amd64"
    if target.startswith("osx"):
        return f"macosx_{OLDEST_MACOS}_0_{'arm64' if arm else 'x86_64'}"
    minors = [int(minor) for path in libraries for minor in re.findall(rb"GLIBC_2\.(\d+)", path.read_bytes())]
    return f"{f'manylinux_2_{max(28, *minors)}' if minors else 'linux'}_{'aarch64' if arm else 'x86_64'}"


class NativeLibraryHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An sdist holds the C# sources itself.
        root = Path(self.root).resolve()
        sources = root / "engine" if (root / "engine").exists() else root.parents[1] / "src"
        self.scratch = tempfile.TemporaryDirectory()
        built = os.environ.get("PANELNATIVE_BUILT_LIBRARY")
        libraries = sorted((Path(built) if built else build_library(sources, Path(self.scratch.name))).iterdir())
        if version == "editable":
            shutil.copytree(libraries[0].parent, Path(self.root) / "src" / "panelnative" / "_lib", dirs_exist_ok=True)
        else:
            for path in [*libraries, sources.parent / "LICENSE", sources / "NOTICE"]:
                build_data["force_include"][str(path)] = f"panelnative/_lib/{path.name}"
        build_data.update(pure_python=False, tag=f"py3-none-{platform_tag(libraries)}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
