"""What every package in dist/ must hold, and what the loader does when it holds less."""

import shutil
import sys
import tarfile
import zipfile


def notices(path):
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return [archive.read(name) for name in archive.namelist() if name.endswith("NOTICE")]
    with tarfile.open(path) as archive:
        return [archive.extractfile(member).read() for member in archive if member.name.endswith("NOTICE")]


def test_every_package_has_the_licence_texts(root):
    text, packages = (root / "src/NOTICE").read_bytes(), list((root / "dist").iterdir())
    project = (root / "src/PanelNative.Core/PanelNative.Core.csproj").read_text()
    linked = [
        line.split('"')[1]
        for line in project.splitlines()
        if "PackageReference" in line and "PrivateAssets" not in line
    ]
    assert [name for name in linked if name.replace("MathNet.", "Math.NET ").encode() not in text] == []
    assert b"END OF TERMS AND CONDITIONS" in text and len(packages) >= 6
    assert [path.name for path in packages if text not in notices(path)] == []


def test_the_loader_takes_the_best_engine_that_is_there(run, root, tmp_path):
    (wheel,) = root.glob("dist/*linux*x86_64.whl")
    shutil.unpack_archive(wheel, tmp_path, "zip")
    for engine in tmp_path.glob("panelnative/_lib/*avx*"):
        engine.unlink()
    script = "import panelnative; print(panelnative.info()['kernel'])"
    assert run(sys.executable, "-c", script, cwd=tmp_path).strip() == "portable"
