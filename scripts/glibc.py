"""Links against glibc 2.28's symbol versions on a newer system, through stub libraries that hold only those."""

import re
import subprocess
from collections import defaultdict
from pathlib import Path

OLDEST = (2, 28)
SYMBOL = re.compile(r"^\s*\d+: \w+\s+(\d+) (I?FUNC|OBJECT)\s.* \d+ (\w+)@@?GLIBC_([\d.]+)$", re.MULTILINE)
SONAMES = {"c": "libc.so.6", "m": "libm.so.6", "pthread": "libpthread.so.0", "dl": "libdl.so.2", "rt": "librt.so.1"}


def output(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True).stdout


def numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, version.split(".")))


def needed(library: Path) -> tuple[int, ...]:
    """The newest version that a library asks for."""
    return max(numbers(version.decode()) for version in re.findall(rb"GLIBC_(2(?:\.\d+)+)", library.read_bytes()))


def home(name: str, library: str, versions: list[str]) -> str:
    """glibc 2.31 to 2.34 moved these libraries' functions into libc, and gave each a new version there."""
    if library == "c" and {"2.31", "2.32", "2.34"} & set(versions):
        for prefixes, owner in (
            ("dl", "dl"),
            (r"(__)?(pthread|sem|thrd|mtx|cnd|tss)_", "pthread"),
            ("(aio|lio|mq|shm|timer)_", "rt"),
        ):
            if re.match(prefixes, name):
                return owner
    return library


def write_stubs(compiler: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    sources: dict[str, list[str]] = defaultdict(list)
    nodes: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    # Old systems have these only in the static part of libc.
    static = set(
        re.findall(r" [TW] (\w+)", output("nm", output(compiler, "-print-file-name=libc_nonshared.a").strip()))
    )
    for library in "c", "m":
        table = output(
            "readelf", "--wide", "--dyn-syms", output(compiler, f"-print-file-name={SONAMES[library]}").strip()
        )
        symbols: dict[str, dict[str, str]] = defaultdict(dict)
        for size, kind, name, version in SYMBOL.findall(table):
            symbols[name][version] = (
                f"char {name}[{max(1, int(size))}];" if kind == "OBJECT" else f"void {name}(void) {{}}"
            )
        for name, definitions in symbols.items():
            version = max((one for one in definitions if numbers(one) <= OLDEST), key=numbers, default=None)
            if version and name not in static:
                owner = home(name, library, list(definitions))
                sources[owner].append(definitions[version])
                nodes[owner][version].append(name)
    for library, soname in SONAMES.items():
        source, versions = folder / f"{library}.c", folder / f"{library}.map"
        source.write_text("\n".join(sources[library]))
        versions.write_text(
            "".join(f"GLIBC_{node} {{ {'; '.join(names)}; }};\n" for node, names in nodes[library].items())
        )
        flags = f"-w -fno-builtin -fPIC -shared -nostdlib -Wl,-soname,{soname}".split()
        output(compiler, *flags, f"-Wl,--version-script,{versions}", source, "-o", folder / soname)
        (folder / f"lib{library}.so").write_text(f'INPUT("{folder / soname}")')
    dynamic_loader = re.findall(
        r"ld-linux[\w.-]+", Path(output(compiler, "-print-file-name=libc.so").strip()).read_text()
    )[0]
    stubs = " ".join(f'"{folder / SONAMES[library]}"' for library in ("c", "pthread", "dl"))
    (folder / "libc.so").write_text(f"GROUP({stubs} -l:libc_nonshared.a AS_NEEDED(-l:{dynamic_loader}))")
