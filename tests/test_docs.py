"""Every example in the README and the docs runs, in order, page by page, and prints what the page shows."""

import dataclasses
import inspect
import json
import os
import re
import shutil
import sys
from pathlib import Path

import pytest
import yaml

import panelnative as pn
from scripts import counties, manual

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
RUNNERS = {"python": [sys.executable], "r": ["Rscript"], "sh": ["bash", "-e"]}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def examples(page, language):
    """Shell examples that install or build are left to make test-install and to CI itself."""
    return [
        block
        for block in blocks(page, language)
        if block.startswith("panelnative ") or (language != "sh" and "install" not in block)
    ]


@pytest.mark.parametrize(
    "page, language", [(page.name, language) for page in PAGES for language in RUNNERS if examples(page, language)]
)
def test_examples_run(run, tmp_path, page, language):
    shutil.copy(Path(pn.datasets.__file__).with_name("grunfeld.csv"), tmp_path)
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    source = next(path for path in PAGES if path.name == page)
    (tmp_path / "example").write_text("\n".join(examples(source, language)))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    printed = run(*RUNNERS[language], "example", cwd=tmp_path, env={"PATH": path, "MPLBACKEND": "Agg"})
    assert printed.strip()

    # The shell has no command that only fits.
    for block in blocks(source, "text") if page in ("README.md", "tutorial.md", "did.md") else []:
        if language != "sh" or "Coefficient" not in block:
            for part in re.split(r"^\.\.\.\n?|\.\.\.\n", block, flags=re.M):
                assert part in printed


def test_the_demo_is_the_readmes_shell_example():
    (command,) = examples(ROOT / "README.md", "sh")
    assert f"\t.venv/bin/{command}" in (ROOT / "Makefile").read_text()


def test_the_tutorials_file_is_grunfelds_data_and_starts_as_shown():
    path = ROOT / "docs" / "investment.csv"
    assert path.read_text().startswith(*blocks(ROOT / "docs" / "tutorial.md", "csv"))
    assert sorted(zip(*pn.read_csv(path).values())) == sorted(zip(*pn.datasets.grunfeld().values()))


def test_the_counties_are_what_their_script_draws():
    assert counties.PATH.read_text() == counties.text()
    assert counties.text().startswith(*blocks(ROOT / "docs" / "did.md", "csv"))


def test_generated_pages_are_current():
    assert manual.VIGNETTE.read_text() == manual.vignette(), "Run make pages."
    assert f"-->\n\n{manual.bibliography()}\n\n<!--" in (ROOT / "docs" / "methods.md").read_text(), "Run make pages."


def test_every_citation_is_in_the_bibliography():
    references = json.loads(pn.catalogue().to_json())["references"]
    text = " ".join(
        [
            *(" ".join(page.read_text().split("<!-- bibliography")[0].split()) for page in PAGES[1:]),
            *(test.reference for test in pn.catalogue().values()),
        ]
    )
    cited = set(re.findall(r"([A-Z][\w-]+) \(?((?:19|20)\d\d)\)", text))
    assert len(cited) > 30
    assert [
        one for one in cited if not any(re.search(rf"{one[0]}[^(]*\({one[1]}\)", full) for full in references)
    ] == []


def test_the_site_builds_with_a_reference_for_every_public_name(run, tmp_path):
    run(sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path, cwd=ROOT)
    assert all((tmp_path / f"{page.stem}.html").exists() for page in PAGES[1:])
    assert 'src="picture.png"' in (tmp_path / "index.html").read_text()
    shown = set(re.findall(r'id="panelnative[\w.]*?\.(\w+)"', (tmp_path / "reference.html").read_text()))
    classes = [
        value
        for name in pn.__all__
        if inspect.isclass(value := getattr(pn, name)) and not dataclasses.is_dataclass(value)
    ]
    members = {
        name
        for value in classes
        for name, member in vars(value).items()
        if callable(member) or isinstance(member, property)
    }
    assert {name for name in {*pn.__all__, *members} - shown if not name.startswith("_")} == {"datasets"}


def test_no_table_cell_is_a_paragraph():
    rows = [line for page in PAGES for line in page.read_text().splitlines() if line.startswith("|")]
    assert rows and [cell for row in rows for cell in re.split(r"\||<br>", row) if len(cell) > 150] == []


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == pn.__version__


def test_links_lead_somewhere():
    links = [page.parent / target for page in PAGES for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text())]
    assert links and [link for link in links if not link.exists()] == []


def test_every_test_and_warning_is_documented():
    source = "".join(path.read_text() for path in ROOT.glob("src/PanelNative.Core/**/*.cs"))
    codes = set(
        re.findall(
            r'new\(\s*"([a-z]+(?:_[a-z]+)+|nonstationary|heteroskedasticity)",\s*(?:\$?"[A-Z{][^"]*[.:{]|\w+\.)', source
        )
    )
    docs = "".join(page.read_text() for page in PAGES)
    assert len(codes) > 20 and [name for name in [*codes, *pn.catalogue()] if f"`{name}`" not in docs] == []
