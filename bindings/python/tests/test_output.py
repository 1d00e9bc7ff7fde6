"""The command line, the formats and the pictures."""

import csv
import io
import json
import re
import subprocess
import sys
from html.parser import HTMLParser

import matplotlib
import numpy as np
import pytest

import panelnative as pn
from helpers import draw, fit
from panelnative._cli import main

matplotlib.use("Agg")
MODEL = "--unit firm --time year --y inv --x value capital".split()
HOSTILE = [
    "<script>alert(1)</script>",
    "=HYPERLINK(1);@SUM(1)",
    r"\input{/x} 50% $a_b^c$ & #",
    "[a](b) | *c* `d`",
    "\x1b[2Jend",
]


@pytest.fixture
def path(grunfeld, tmp_path):
    grunfeld.to_csv(tmp_path / "grunfeld.csv", index=False)
    return str(tmp_path / "grunfeld.csv")


@pytest.fixture
def hostile():
    frame = draw(1, 5, 30, p=1, factor=3).assign(i=lambda f: np.array(HOSTILE)[f.i])
    return fit(frame.rename(columns={"x0": "=cmd|' /C calc'!A0", "y": "__import__('os').abort()"}))


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_json_from_standard_input(path, grunfeld):
    done = subprocess.run(
        [sys.executable, "-m", "panelnative", "test", "-", *MODEL, "--tests", "cd", "rho", "--format", "json"],
        stdin=open(path),
        capture_output=True,
        text=True,
        check=True,
    )
    cd, rho = strict(done.stdout)["tests"]
    expected = fit(grunfeld).test("cd")
    assert (cd["id"], cd["statistic"], cd["pvalue"], rho["pvalue"]) == ("cd", expected.statistic, expected.pvalue, None)
    assert [warning["code"] for warning in cd["warnings"]] == [warning.code for warning in expected.warnings]


@pytest.mark.parametrize(
    "format, expected",
    [
        ("table", r"(?s)^Verdict.*\nPesaran CD test +cd +4\.661 +3\.1e-06"),
        ("csv", r"\ncd,4\.66119248524"),
        ("markdown", r"\| cd +\| +4\.661 \|"),
        ("latex", r"(?s)\\toprule.*lm\\_bc +& +20\.959 &.*\\bottomrule"),
    ],
)
def test_formats(path, capsys, format, expected):
    assert main(["test", path, *MODEL, "--format", format, "--full"]) == 0
    assert re.search(expected, capsys.readouterr().out)


def test_list_and_simulate(capsys):
    assert main(["list", "--format", "json"]) == 0
    entries = strict(capsys.readouterr().out)["catalogue"]
    assert [entry["id"] for entry in entries] == list(pn.catalogue()) and pn.catalogue()["rlm_pe"].id == "pet"
    assert all(entry["null_hypothesis"] and entry["assumptions"] and entry["reference"] for entry in entries)
    assert main("simulate li_yao --n 20 --T=15 --ar -0.2 --tests cd --reps 50 --format json".split()) == 0
    rate = strict(capsys.readouterr().out)["simulation"]["tests"][0]["rejection_rate"]
    assert rate == pn.simulate("li_yao", n=20, T=15, ar=-0.2, tests=["cd"], reps=50).rejection_rate["cd"]


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("", "COMMAND"),
        ("test FILE --unit firm", "--time, --y"),
        ("test absent.csv MODEL", "no such file"),
        ("test FILE MODEL --tests nope", "Unknown test"),
        ("test FILE MODEL --model x", "Unknown model"),
        ("test FILE MODEL --format xml", "invalid choice"),
        ("test FILE MODEL --nope", "unrecognized"),
        ("test FILE MODEL os.abort()", "Unknown column"),
        ("test FILE MODEL --html FILE", "overwritten"),
        ("test FILE MODEL --html FILE/page.html", "directory: "),
        ("test FILE MODEL --tests cd_star --factors 50", "needs at least"),
        ("simulate li_yao --n", "--NAME VALUE"),
        ("simulate li_yao --n -3", "--n must be"),
    ],
)
def test_bad_input_is_one_line_and_exit_code_2(path, capsys, arguments, message):
    assert main(arguments.replace("MODEL", " ".join(MODEL)).replace("FILE", path).split()) == 2
    out, error = capsys.readouterr()
    assert out == "" and error.count("\n") == 1 and message in error


def test_a_diagnosis_lists_what_does_not_apply(panels):
    report = fit(panels["empluk"]).diagnose(["cd", "rlm_pe"])
    assert list(report) == ["cd"] and "pet" not in report and "needs a balanced panel" in str(report)
    assert np.isnan(report.to_frame().loc["pet", "statistic"]) and "balanced" in report.to_frame().loc["pet", "note"]
    with pytest.raises(pn.PanelError, match="needs a balanced panel"):
        report["pet"]


def test_results_print(grunfeld):
    fitted = fit(grunfeld)
    assert (
        "heteroskedasticity" in repr(fitted.test("john"))
        and "0.1101238" in repr(fitted)
        and "2644.1" in repr(fitted.moments())
    )
    assert all(
        "<table>" in result._repr_html_() for result in (fitted, fitted.test("cd"), fitted.diagnose(), fitted.moments())
    )
    assert fitted.moments().to_frame().loc[("error", "2"), "estimate"] == fitted.moments().error[2]


def test_names_stay_text(hostile):
    report = hostile.diagnose(["max"], verdict=True)
    results = hostile._description, report, hostile.correlations(matrix=False)
    markdown, latex = ("".join(result._render(format) for result in results) for format in ("markdown", "latex"))
    assert "\x1b" not in f"{results}{hostile.diagnose()}" and "<script" not in markdown + report._repr_html_() + latex
    assert r"\[a\](b) \| \*c\* \`d\`" in markdown and r"\_\_import\_\_" in markdown
    assert r"\textbackslash{}input\{/x\} 50\% \$a\_b\textasciicircum{}c\$ \& \#" in latex and r"\input" not in latex
    for delimiter in ",;":
        cells = [
            cell
            for row in csv.reader(io.StringIO(hostile._description.to_csv() + report.to_csv()), delimiter=delimiter)
            for cell in row
        ]
        assert any("cmd" in cell for cell in cells) and not any(re.match(r"\s*[=@+]", cell) for cell in cells)
    assert {
        name
        for pair in strict(report.to_json())["verdict"]["size"]["top_pairs"]
        for name in (pair["first"], pair["second"])
    } <= set(HOSTILE)


def test_the_page_is_self_contained(hostile, path, tmp_path, capsys):
    hostile.save_html(tmp_path / "hostile.html", title=HOSTILE[0])
    assert main(["test", path, *MODEL, "--tests", "cd", "--html", str(tmp_path / "plain.html")]) == 0
    for name in "hostile.html", "plain.html":
        tags, parser, page = [], HTMLParser(), (tmp_path / name).read_text("utf-8")
        parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
        parser.feed(page)
        sources = [attributes["src"][:22] for _, attributes in tags if "src" in attributes]
        assert sources == ["data:image/png;base64,"] * (6 if name == "hostile.html" else 7)
        assert not {"script", "link", "a"} & {tag for tag, _ in tags} and "<h2>Verdict</h2>" in page


def test_the_pictures_show_the_right_numbers(rng):
    group = np.arange(24) % 2
    matrix = rng.normal(size=(24, 60)) + 1.5 * rng.normal(size=(2, 60))[group]
    histogram, heatmap, spectrum = pn.from_residuals(matrix).plot().axes[:3]
    R, (heights, edges, _) = np.corrcoef(matrix), histogram.patches[0].get_data()
    np.testing.assert_allclose(
        heights, np.histogram(R[np.triu_indices(24, 1)].clip(edges[0], edges[-1]), edges, density=True)[0]
    )
    x, density = histogram.lines[0].get_data()
    assert (density.sum() * (x[1] - x[0]), (x * x * density).sum() * (x[1] - x[0])) == pytest.approx(
        (1, 1 / 59), rel=1e-3
    )
    order = [int(label.get_text()) for label in heatmap.get_yticklabels()]
    np.testing.assert_allclose(heatmap.images[0].get_array(), R[np.ix_(order, order)])
    assert np.count_nonzero(np.diff(group[order])) == 1
    np.testing.assert_allclose(spectrum.lines[0].get_ydata(), np.linalg.eigvalsh(R)[::-1])
    assert spectrum.lines[1].get_ydata()[0] == pytest.approx((1 + np.sqrt(24 / 59)) ** 2)


def test_pictures_of_a_large_panel_say_that_they_sample(rng):
    captions = [
        " ".join(ax.get_xlabel().split()) for ax in pn.from_residuals(rng.normal(size=(1500, 10))).plot().axes[:3]
    ]
    assert (
        "sample of 1,000 of the 1,500" in captions[0] and "sample of 120" in captions[1] and "sample" not in captions[2]
    )
