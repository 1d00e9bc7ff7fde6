"""The report as Chromium shows and prints it, and as LaTeX sets it."""

import html
import json
import os
import re

import pytest

import panelnative as pn

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync"""

# The page runs no script, so one around it does the measuring.
FRAME = """<iframe style="width: {width}px; height: 800px; border: 0" srcdoc="{page}" onload="
  const page = this.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  document.body.textContent = JSON.stringify({{
    overflowing: all('html, .table').filter(one => one.scrollWidth > one.clientWidth).length,
    advice: all('pre')[0].getBoundingClientRect().bottom,
    pictures: all('img').map(one => [one.alt, one.naturalWidth, one.width]),
  }})"></iframe>"""


@pytest.fixture(scope="module")
def fit():
    return pn.fit(pn.datasets.grunfeld(), "inv ~ value + capital", unit="firm", time="year")


@pytest.fixture(scope="module")
def pages(fit, run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    fit.save_html(folder / "python.html")
    model = "inv ~ value + capital, panel_grunfeld(), c('firm', 'year')"
    run("Rscript", "-e", f"library(panelnative); panel_save_html(panel_fit({model}), 'r.html')", cwd=folder)
    return folder


def chromium(run, folder, *arguments):
    as_root = ["--no-sandbox"] * (os.geteuid() == 0)
    return run("chromium", *FLAGS.split(), *as_root, f"--user-data-dir={folder / 'profile'}", *arguments, timeout=120)


def test_r_and_python_write_the_same_page(pages):
    python, r = (re.sub(r'src="[^"]*"|<pre>.*', "", (pages / f"{name}.html").read_text()) for name in ("python", "r"))
    assert python == r


@pytest.mark.parametrize("language, width, screen", [("python", 360, 1000), ("r", 1200, 700)])
def test_the_page_fits_the_screen_and_shows_its_pictures(run, pages, language, width, screen):
    frame = pages / "frame.html"
    frame.write_text(FRAME.format(width=width, page=html.escape((pages / f"{language}.html").read_text())))
    found = json.loads(re.search(r"<body>(.*)</body>", chromium(run, pages, "--dump-dom", frame.as_uri()), re.S)[1])
    assert found["overflowing"] == 0 and found["advice"] < screen
    assert [alt for alt, _, _ in found["pictures"]][:4] == [
        "Mean residual in each period.",
        "Autocorrelation of the residuals.",
        "Coefficient of value.",
        "Coefficient of capital.",
    ]
    assert all(natural > 800 and 300 < shown < width for _, natural, shown in found["pictures"])


def test_the_page_prints_with_its_answers_on_the_first_sheet(run, pages):
    chromium(run, pages, f"--print-to-pdf={pages / 'page.pdf'}", (pages / "python.html").as_uri())
    sheets = run("pdftotext", "-layout", pages / "page.pdf", "-").split("\f")[:-1]
    assert len(sheets) <= 7 and "What to do next" in sheets[0] and "seed 1" in sheets[-1]
    assert re.search(r"Pesaran CD test +cd +5\.823 +5\.8e-09 +normal, two-sided +1, 2", "".join(sheets))


def test_the_latex_compiles_within_the_margins(run, fit, tmp_path):
    data = pn.datasets.grunfeld()
    data["firm"], data["50% & x_1^{2}"] = data["firm"] + " #$~\\", data["value"]
    awkward = pn.fit(data, y="inv", x=["50% & x_1^{2}"], unit="firm", time="year")
    results = [
        fit.diagnose(),
        awkward.diagnose(),
        fit.diagnose(["cd", "bcl_time", "rho"]),
        fit.test("cd"),
        pn.compare([fit, awkward]),
        pn.fit(data, "inv ~ log(value) * C(year > 1944, Treatment(False))", unit="firm", time="year").diagnose(),
    ]
    body = "\n".join(result.to_latex() for result in results)
    (tmp_path / "report.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    assert "Overfull" not in run("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "report.tex", cwd=tmp_path)
    assert "Mundlak, Y. (1978)" in run("pdftotext", tmp_path / "report.pdf", "-")
