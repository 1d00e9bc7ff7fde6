"""The table of several fits, as pdflatex sets it with booktabs alone."""

import re

import pytest

import panelnative as pn

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LETTERS = "αβγδεζηθικλμνξοπρςστυφχψω ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ ά β̂ x̄ yᵢₜ₋₁ m² ≤ ≥ ≠ ≈ ± × − → é ñ ß ł č"


@pytest.fixture(scope="module")
def columns():
    data = pn.datasets.grunfeld()
    data["thousands"] = -data["capital"] / 1000
    formulas = ["inv ~ value", "inv ~ value + thousands", "inv ~ thousands | firm + year", "log(inv) ~ value * capital"]
    fits = [pn.fit(data, formula, unit="firm", time="year") for formula in formulas]
    return [*(fit.estimates("unit") for fit in fits), fits[1].estimates("driscoll_kraay")]


def compile_tables(run, folder, tables, size=10):
    """The log, and each word of the PDF with its left and right edges."""
    for k, table in enumerate(tables):
        (folder / f"table{k}.tex").write_text(table.to_latex(), encoding="utf-8")
    body = "".join(rf"\begin{{table}}\centering\input{{table{k}}}\end{{table}}\clearpage" for k in range(len(tables)))
    (folder / "paper.tex").write_text(
        rf"\documentclass[{size}pt]{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    log = run("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex", cwd=folder, errors="replace")
    boxes = run("pdftotext", "-bbox", folder / "paper.pdf", "-", encoding="utf-8")
    found = re.findall(r'xMin="([\d.]+)"[^>]*xMax="([\d.]+)"[^>]*>([^<]*)</word>', boxes)
    return log, [(word, float(left), float(right)) for left, right, word in found]


@pytest.mark.parametrize("size", [10, 11, 12])
def test_five_columns_fit_the_page(run, tmp_path, columns, size):
    names = ["Firm effects", "With_the_capital_stock_too", "Two-way", "WWWWWWWWWWWWWWWWWWWWWWWW", "Driscoll-Kraay"]
    labels = {
        "inv": "Gross investment in plant and equipment, in millions of 1947 dollars",
        "value": "market_value_of_the_firm_at_the_end_of_the_previous_year",
        "thousands": LETTERS,
    }
    tables = [
        pn.compare(columns),
        pn.compare(columns, intervals=True, stars=True),
        pn.compare(dict(zip(names, columns)), labels=labels),
        pn.compare(dict(zip(names, columns)), labels=labels, intervals=True, digits=2),
        pn.compare(columns[:1], labels=labels),
    ]
    log, words = compile_tables(run, tmp_path, tables, size)
    assert "Overfull" not in log and "Missing character" not in log
    assert set("αβγσωΓΣ≤") <= set("".join(word for word, _, _ in words))


def test_the_points_line_up(run, tmp_path, columns):
    _, words = compile_tables(run, tmp_path, [pn.compare(columns[1:2], stars=False)])

    # In 10-point Computer Modern, a digit is 4.98 PDF points wide and a bracket 3.87.
    figures = [(found, right) for word, _, right in words if (found := re.fullmatch(r"\(?−?\d+\.(\d+)(\)?)", word))]
    points = [right - 4.98 * len(found[1]) - 3.87 * len(found[2]) for found, right in figures]
    assert len(points) == 6 and len({len(found[1]) for found, _ in figures}) > 1
    assert max(points) - min(points) < 0.1
