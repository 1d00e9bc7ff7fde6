"""Publishers' layouts, archives and workbooks give the table that was saved, or a clear refusal."""

import gzip
import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

import panelnative as pn
from panelnative._cli import main

CODES, YEARS = ["AT", "BE", "DE", "DK", "ES", "FI", "NA", "NL"], list(range(2008, 2020))
LONG = pd.DataFrame([(code, year) for code in CODES for year in YEARS], columns=["geo", "year"])
LONG[["y", "x"]] = np.random.default_rng(0).normal(10, 1, (len(LONG), 2)).round(3)
LONG.loc[[3, 40], "y"] = np.nan
STACKED = LONG.rename(columns={"y": "NY.GDP", "x": "FP.CPI"}).assign(OTHER=1.5).melt(["geo", "year"], var_name="code")
WIDE = STACKED.pivot(index=["geo", "code"], columns="year", values="value").reset_index()
NAMES = "--y NY.GDP --x FP.CPI".split()


def expected(formula="y ~ x", frame=LONG):
    fitted = pn.fit(frame, formula, unit="geo", time="year")
    return pytest.approx((fitted.n_rows, fitted.test("cd").statistic), rel=1e-10)


@pytest.fixture
def run(tmp_path, capsys):
    """The rows and cd of a file's content, or else the error."""

    def run(content, *arguments, whole=False):
        (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
        code = main(["test", str(tmp_path / "data"), *arguments, "--tests", "cd", "--format", "json"])
        out, error = capsys.readouterr()
        if code:
            assert code == 2 and "internal" not in error.lower(), error
            return error
        report = json.loads(out)
        return report if whole else (report["fit"]["rows"], report["tests"][0]["statistic"])

    return run


def wdi(wide=WIDE):
    table = wide.rename(columns={"geo": "Country Code", "code": "Indicator Code"})
    table.insert(1, "Indicator Name", "Name of " + wide.code)
    return '\ufeff"Data Source","WDI",\n\n' + table.to_csv(index=False, quoting=1).replace("\n", ",\n")


def databank():
    table = WIDE.rename(columns={"geo": "Country Code", "code": "Series Code", **{t: f"{t} [YR{t}]" for t in YEARS}})
    return table.to_csv(index=False, na_rep="..") + ",,,\nData from database: WDI\nLast Updated: 06/28/2024\n"


def eurostat():
    def cell(value, year):
        return ": c" if np.isnan(value) else f"{value} {'bp' if year % 3 else ''}"

    rows = [[f"A,{row.code},{row.geo}", *(cell(row[t], t) for t in YEARS)] for _, row in WIDE.iterrows()]
    return "".join(
        "\t".join(row) + "\r\n" for row in [["freq,na_item,geo\\TIME_PERIOD", *map("{} ".format, YEARS)], *rows]
    )


def weo():
    table = WIDE.rename(columns={"geo": "ISO", "code": "WEO Subject Code"}).assign(**{"Estimates Start After": 2018})
    return (table.to_csv(index=False, sep="\t", na_rep="--") + "\nInternational Monetary Fund\n").encode("utf-16-le")


def sdmx():
    table = STACKED.set_axis(["REF_AREA", "TIME_PERIOD", "MEASURE", "OBS_VALUE"], axis=1).assign(DECIMALS=3)
    return table.dropna().sample(frac=1, random_state=1).to_csv(index=False)


def stata_wide():
    table = LONG.pivot(index="geo", columns="year")
    return table.set_axis([f"{name}{year}" for name, year in table.columns], axis=1).to_csv()


def xlsx(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, frame in sheets.items():
        sheet = book.create_sheet(name)
        for row in [["A title"], [], list(frame), *frame.astype(object).where(frame.notna(), None).values.tolist()]:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def xls(frame):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for i, row in enumerate([list(frame), *frame.values.tolist()]):
        for j, value in enumerate(row):
            sheet.write(i, j, value if value == value else None)
    book.save(content)
    return content.getvalue()


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(f"{name}.csv", text)
    return content.getvalue()


def dta(version):
    content = io.BytesIO()
    LONG.to_stata(content, write_index=False, version=version)
    return content.getvalue()


BY_COUNTRY, PLAIN = ["--wide", "--unit", "Country Code", *NAMES], "--unit geo --time year --y y --x x".split()
LAYOUTS = {
    "wdi": (wdi(), BY_COUNTRY),
    "wdi by name": (wdi(), [*BY_COUNTRY[:3], "--y", "Name of NY.GDP", "--x", "FP.CPI"]),
    "wdi by formula": (wdi(), [*BY_COUNTRY[:3], "--formula", "NY.GDP ~ I(2 * FP.CPI)"]),
    "wdi zip": (zipped(Metadata_Country_API="a,b\n1,2\n", API_NY=wdi()), BY_COUNTRY),
    "databank": (databank(), BY_COUNTRY),
    "eurostat": (eurostat(), ["--wide", "--unit", "geo", *NAMES]),
    "eurostat gz": (gzip.compress(eurostat().encode()), ["--wide", "--unit", "geo", *NAMES]),
    "weo": (weo(), ["--wide", "--unit", "ISO", "--na=--", *NAMES]),
    "sdmx": (sdmx(), ["--unit", "REF_AREA", "--time", "TIME_PERIOD", *NAMES]),
    "stata wide": (stata_wide(), "--wide --unit geo --y y --x x".split()),
    "xlsx": (xlsx(Notes=pd.DataFrame({"a": ["b"]}), Table=LONG), PLAIN),
    "xlsx wide": (xlsx(Data=WIDE, Other=WIDE[:2]), ["--wide", "--unit", "geo", *NAMES]),
    "xlsx dated": (xlsx(Table=LONG.assign(year=pd.to_datetime(LONG.year, format="%Y"))), PLAIN),
    "xls": (xls(LONG), PLAIN),
    "dta 114": (dta(114), PLAIN),
    "dta 118": (dta(118), PLAIN),
    "years BCE": (LONG.to_csv(index=False) + "AT,10000 BCE,,\n", PLAIN),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_layout_gives_the_long_tables_result(run, name):
    content, arguments = LAYOUTS[name]
    assert run(content, *arguments) == expected()


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_damaged_file_is_read_or_refused(run, name):
    content, arguments = LAYOUTS[name]
    content, rng = content.encode() if isinstance(content, str) else content, np.random.default_rng(len(name))
    for place in rng.integers(0, len(content), 15):
        for damaged in content[:place], content[:place] + rng.bytes(1) + content[place + 1 :]:
            result = run(damaged, *arguments)
            assert result.startswith("panelnative: error") if isinstance(result, str) else np.isfinite(result[1])


@pytest.mark.parametrize("name", ["wdi zip", "eurostat gz", "xlsx"])
def test_an_archive_that_is_cut_short_is_refused(run, name):
    content, arguments = LAYOUTS[name]
    assert "damaged" in run(content[: len(content) * 4 // 5], *arguments)


def test_an_archive_that_unpacks_past_the_limit_is_refused(run):
    text = b"geo,year,y,x\n" + (b"A,1,1,1" + b" " * 60_000 + b"\n") * 1500
    assert all("past the limit" in run(content, *PLAIN) for content in (gzip.compress(text), zipped(table=text)))


TWICE = pd.concat([LONG.assign(indfmt="INDL"), LONG[:3].assign(indfmt="FS", y=0)]).to_csv(index=False)


@pytest.mark.parametrize(
    "content, arguments, advice, followed",
    [
        (
            TWICE,
            PLAIN,
            """'indfmt' ('INDL' and 'FS'), and in 'y'. To keep one kind, set --where to "indfmt=INDL""",
            "--where indfmt=INDL",
        ),
        (xlsx(One=LONG[:9], Two=LONG), PLAIN, "'One', 'Two'. Set --sheet", "--sheet Two"),
        (zipped(a="", b=LONG.to_csv()), PLAIN, "Set --member", "--member b.csv"),
        (
            STACKED.assign(also=STACKED.code).to_csv(index=False),
            [*PLAIN[:4], *NAMES],
            "Set --indicator",
            "--indicator code",
        ),
        (
            pd.concat([WIDE.assign(base="real"), WIDE.assign(base="nominal")]).to_csv(index=False),
            ["--wide", "--unit", "geo", *NAMES],
            "differ in 'base'. Keep one kind with --where",
            "--where base!=nominal",
        ),
        (LONG.to_csv(index=False, na_rep="none"), PLAIN, "name it in --na", "--na none"),
    ],
    ids=range(6),
)
def test_the_advice_works_when_followed(run, content, arguments, advice, followed):
    assert advice in run(content, *arguments)
    assert run(content, *arguments, *followed.split()) == expected()


def test_a_file_of_one_indicator_is_not_taken_for_another(run):
    content = wdi(WIDE[WIDE.code == "NY.GDP"])
    assert "holds only 'NY.GDP'" in run(content, *BY_COUNTRY[:3], "--y", "FP.CPI")
    assert run(content, *BY_COUNTRY[:3]) == expected("y ~ 1")
    assert run(
        WIDE[WIDE.code == "NY.GDP"].drop(columns="code").to_csv(index=False), "--wide", "--unit", "geo", "--y", "any"
    ) == expected("y ~ 1")


def test_where(run):
    kept = expected(frame=LONG[(LONG.year >= 2010) & ~LONG.geo.isin(["AT", "BE"])])
    assert run(LONG.to_csv(), *PLAIN, "--where", "year>=2010", "geo!=AT,BE") == kept
    assert run(wdi(), *BY_COUNTRY, "--where", "year>2009", "Country Code!=AT|BE") == kept
    assert "No row has 'at' in column 'geo', which holds 'AT'" in run(LONG.to_csv(), *PLAIN, "--where", "geo=at")


def test_aggregates_are_named_with_the_way_to_drop_them(run):
    content = pd.concat([LONG, LONG[:12].assign(geo="WLD"), LONG[12:24].assign(geo="EUU")]).to_csv()
    remedies = {warning["code"]: warning["remedy"] for warning in run(content, *PLAIN, whole=True)["fit"]["warnings"]}
    assert run(content, *PLAIN, "--where", remedies["aggregates"].split('"')[1]) == expected()


def test_dates_that_do_not_line_up(run):
    ends = 10_000 * LONG.year + LONG.geo.map(dict(zip(CODES, [331, 630, 930, 1231] * 2)))
    assert "misaligned_periods" in json.dumps(run(LONG.assign(year=ends).to_csv(), *PLAIN, whole=True))
    verdict = pn.fit(LONG.assign(year=ends), "y ~ x", unit="geo", time="year").diagnose().verdict
    assert verdict.dependence is None


def test_words_become_dummies(run):
    frame = LONG.assign(union=np.random.default_rng(1).choice(["Yes", "No", None], len(LONG), p=[0.5, 0.45, 0.05]))
    assert run(frame.to_csv(), *PLAIN, "union") == expected("y ~ x + union", frame)
    assert "'Yes' is not a number" in run(frame.assign(union=["Yes"] + [1] * 95).to_csv(), *PLAIN, "union")


@pytest.mark.parametrize(
    "term",
    [
        "__import__('os').getpid()",
        "x.real",
        "I(9**9**9)",
        "I('a' * x)",
        "I([x][0])",
        "eval('x')",
        "np.load('x')",
        "I(np)",
    ],
)
def test_the_command_lines_formula_is_not_code(run, term):
    assert "--formula cannot use" in run(LONG.to_csv(), *PLAIN[:4], "--formula", f"y ~ x + {term}")
