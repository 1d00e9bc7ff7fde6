"""Links the Windows library on Linux, to be tested under Wine: python -m scripts.wine_build FOLDER.

Microsoft's C runtime is not available here, so tests/platforms/runtime.c stands in for it. One of its stack checks
does nothing: never ship this build.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from scripts.glibc import output
from scripts.native import ROOT, msbuild

COMPILER = "x86_64-w64-mingw32-gcc"
# Every function behind .NET's Math and MathF, so that a new use of one still links.
DOUBLES = (
    "acos acosh asin asinh atan atan2 atanh cbrt ceil cos cosh exp floor fma fmod log log10 log2 modf pow sin sinh "
    "sqrt tan tanh"
).split()
MATH = [*DOUBLES, *(name + "f" for name in DOUBLES), "strnlen"]
RUNTIME = ["dllmain.obj", "bootstrapperdll.obj", "Runtime.WorkstationGC.lib", "eventpipe-disabled.lib"]
RUNTIME += ["Runtime.VxsortEnabled.lib", "standalonegc-disabled.lib", "aotminipal.lib"]
RUNTIME += ["System.Globalization.Native.Aot.lib", "System.IO.Compression.Native.Aot.lib", "zlibstatic.lib"]
SYSTEM = "advapi32 bcrypt crypt32 ncrypt kernel32 ole32 oleaut32 user32 ucrt ntdll gcc"
LINK = "/dll /nodefaultlib /opt:ref /opt:icf /merge:.managedcode=.text /merge:hydrated=.bss /ignore:4099"


def build(folder: Path) -> None:
    scratch = ROOT / "build" / "wine"
    scratch.mkdir(parents=True, exist_ok=True)
    msbuild("win-x64", folder, "-t:Loader", f"-p:CC={COMPILER} -DPN_ASK_PROCESSOR")
    flags = "--target=x86_64-pc-windows-msvc -O2 -Wall -Wextra -Werror -fno-stack-protector -fno-builtin -c".split()
    output("clang-19", *flags, ROOT / "tests" / "platforms" / "runtime.c", "-o", scratch / "runtime.obj")
    (scratch / "math.def").write_text("\n".join(["LIBRARY ucrtbase.dll", "EXPORTS", *MATH]))
    output("llvm-dlltool-19", "-m", "i386:x86-64", "-d", scratch / "math.def", "-l", scratch / "math.lib")
    system = [output(COMPILER, f"-print-file-name=lib{name}.a").strip() for name in SYSTEM.split()]
    for kernel in "portable", "avx2", "avx512":
        flags = ["-p:RuntimeIdentifier=win-x64", "-p:DisableUnsupportedError=true", "-p:IlcUseEnvironmentalTools=true"]
        objects, project = ROOT / "build" / "dotnet" / "aot" / "win-x64" / kernel / "obj", ROOT / "src" / "PanelNative"
        shutil.rmtree(objects, ignore_errors=True)

        # Publishing fails where it calls Microsoft's linker, having written all that is needed here.
        publish = ["dotnet", "publish", str(project), "--disable-build-servers", f"-p:Kernel={kernel}", *flags]
        log = subprocess.run(publish, capture_output=True, text=True).stdout
        if not (objects / "PanelNative.obj").exists():
            sys.exit(log)
        pack = re.findall(r"-r:(.*)/System.Private.CoreLib.dll", (objects / "PanelNative.ilc.rsp").read_text())[0]
        inputs = [objects / "PanelNative.obj", scratch / "runtime.obj", *(Path(pack) / name for name in RUNTIME)]
        names = [f"/def:{objects / 'PanelNative.def'}", f"/out:{folder}/panelnative_engine_{kernel}.dll"]
        names += [f"/implib:{scratch / 'engine.lib'}", "/alternatename:__chkstk=___chkstk_ms"]
        subprocess.run(
            ["lld-link-19", *LINK.split(), *names, *map(str, [*inputs, scratch / "math.lib", *system])], check=True
        )


if __name__ == "__main__":
    build(Path(sys.argv[1]).resolve())
