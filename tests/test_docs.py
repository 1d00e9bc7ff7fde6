"""Every example in the README and the docs runs, in order, page by page."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

import panelnative as pn

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
RUNNERS = {"python": [sys.executable], "r": ["Rscript"], "sh": ["bash", "-e"]}


def examples(page, language):
    """Shell examples that install or build are left to make test-install and to CI itself."""
    blocks = re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)
    return [
        block for block in blocks if block.startswith("panelnative ") or (language != "sh" and "install" not in block)
    ]


@pytest.mark.parametrize(
    "page, language", [(page.name, language) for page in PAGES for language in RUNNERS if examples(page, language)]
)
def test_examples_run(run, tmp_path, page, language):
    shutil.copy(Path(pn.datasets.__file__).with_name("grunfeld.csv"), tmp_path)
    (tmp_path / "example").write_text("\n".join(examples(next(path for path in PAGES if path.name == page), language)))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    assert run(*RUNNERS[language], "example", cwd=tmp_path, env={"PATH": path, "MPLBACKEND": "Agg"}).strip()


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
