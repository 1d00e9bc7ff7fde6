"""Builds the C library for a target: python -m scripts.native TARGET FOLDER."""

import platform
import subprocess
import sys
from pathlib import Path

from scripts import glibc

ROOT = Path(__file__).resolve().parents[1]
MACHINES = {
    "linux-x64": "x86_64",
    "linux-arm64": "aarch64",
    "win-x64": "amd64",
    "osx-arm64": "arm64",
    "osx-x64": "x86_64",
}
SYSTEM = {"win32": "win", "darwin": "osx"}.get(sys.platform, "linux")
HOST = f"{SYSTEM}-{'arm64' if platform.machine().lower() in ('arm64', 'aarch64') else 'x64'}"


def msbuild(target: str, folder: Path, *more: str) -> None:
    flags = ["-nologo", "-verbosity:quiet", "-p:Strict=true", f"-p:Runtime={target}", f"-p:Destination={folder}"]
    subprocess.run(["dotnet", "msbuild", str(ROOT / "src" / "native.proj"), *flags, *more], check=True)


def build(target: str, folder: Path) -> None:
    if target not in MACHINES:
        sys.exit(f"Unknown target {target!r}. Choose from: {', '.join(MACHINES)}.")
    if not target.startswith(SYSTEM):
        sys.exit(f"{target} must be built on that system, since NativeAOT links with the system's own libraries.")
    if SYSTEM != "linux":
        return msbuild(target, folder)
    compiler, stubs = "cc" if target == HOST else f"{MACHINES[target]}-linux-gnu-gcc", ROOT / "build" / "glibc" / target
    glibc.write_stubs(compiler, stubs)
    cross = ['-p:PublishFlags="-p:CppCompilerAndLinker=clang-19 -p:ObjCopyName=llvm-objcopy-19"'] * (target != HOST)
    msbuild(target, folder, f"-p:CC={compiler}", f"-p:GlibcStubs={stubs}", *cross)
    for library in folder.iterdir():
        if glibc.needed(library) > glibc.OLDEST:
            sys.exit(f"{library.name} needs glibc {glibc.needed(library)}, which is newer than {glibc.OLDEST}.")


if __name__ == "__main__":
    build(sys.argv[1] or HOST, Path(sys.argv[2]).resolve())
