"""Files as people save them give the clean file's result, and broken ones name the line."""

import io

import numpy as np
import pandas as pd
import pytest

import panelnative as pn
from helpers import fit, run_python


def written(frame, number=repr, **options):
    values = frame.copy()
    for name in values.columns[2:]:
        values[name] = ["" if np.isnan(value) else number(float(value)) for value in values[name]]
    return values.to_csv(index=False, **options).replace("\r\n", "\n")


def european(text):
    return text.translate(str.maketrans(",.", ".,"))


def accented(frame):
    unit = frame.columns[0]
    return frame.assign(**{unit: "Société €" + frame[unit].astype(str).str.zfill(3)})


def dated(frame, spell):
    return frame.assign(year=[spell(year if year > 100 else year + 1900) for year in frame.year])


FORMS = {
    "mark": lambda f: written(f).encode("utf-8-sig"),
    "utf-8": lambda f: written(accented(f)).encode(),
    "utf-16": lambda f: written(accented(f), sep="\t").encode("utf-16"),
    "utf-16 big-endian without a mark": lambda f: written(f).encode("utf-16-be"),
    "windows-1252": lambda f: written(accented(f), sep=";").encode("cp1252"),
    "decimal commas": lambda f: written(f, lambda v: european(repr(v)), sep=";"),
    "quoted decimal commas": lambda f: written(f, lambda v: european(repr(v))),
    "thousands commas": lambda f: written(f, "{:,}".format),
    "thousands points": lambda f: written(f, lambda v: european(f"{v:,}"), sep=";"),
    "thousands spaces": lambda f: written(f, lambda v: european(f"{v:,}").replace(".", "\u00a0"), sep="\t").encode(
        "cp1252"
    ),
    "windows lines": lambda f: written(f).replace("\n", "\r\n"),
    "mac lines": lambda f: written(f).replace("\n", "\r").rstrip(),
    "titles": lambda f: 'Table 1,,,\n"Last Updated Date","2024-01-01",\n\n' + written(f),
    "hint": lambda f: "sep=;\n" + written(f, sep=";"),
    "empty rows": lambda f: written(f).replace("\n", "\n,,,,\n \n", 3) + ",,,,\n\n",
    "notes": lambda f: written(f)
    + "\nSource: Grunfeld, 1958\nNotes: in 1947 dollars, deflated, rounded, revised, final\n* estimated,,,,\n",
    "spaces and case": lambda f: written(f.rename(columns=lambda name: f" {name.upper()} ")).replace(",", ", "),
    "quotes": lambda f: written(f, quoting=1),
    "trailing commas": lambda f: written(f).replace("\n", ",\n"),
    "row names": lambda f: f.to_csv(),
    "quarters": lambda f: written(dated(f, lambda y: f"{y // 4 + 1500}Q{y % 4 + 1}")),
    "months": lambda f: written(dated(f, lambda y: f"{y // 12 + 1800}m{y % 12 + 1}")),
    "day first": lambda f: written(dated(f, lambda y: f"31.12.{y}")),
    "month first": lambda f: written(dated(f, lambda y: f"6/30/{y % 100:02}")),
    "stata dates": lambda f: written(dated(f, lambda y: f"01jan{y}")),
    **{
        f"missing {token}": lambda f, token=token: written(f).replace(",\n", f",{token}\n")
        for token in ["NA", "NaN", ".", "..", "#N/A", "n/a"]
    },
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["grunfeld", "produc", "empluk", "crime_west"])
def test_an_ordinary_file_gives_the_clean_result(panels, tmp_path, name, form):
    frame = panels[name].sample(frac=1, random_state=1)
    frame.iloc[5, -1] = np.nan
    content, path = FORMS[form](frame), tmp_path / "données [1].csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    unit, time, y, *x = frame.columns
    expected = fit(frame, dynamic=True).residuals.to_numpy()
    np.testing.assert_allclose(
        pn.fit(path, y=y, x=x, unit=unit, time=time, dynamic=True).residuals, expected, atol=1e-10
    )
    table = pd.DataFrame(pn.read_csv(path)).rename(columns=str.lower)[frame.columns]
    np.testing.assert_allclose(fit(table, dynamic=True).residuals, expected, atol=1e-10)


def read(text, /, **options):
    return {name: values.tolist() for name, values in pn.read_csv(io.StringIO(text), **options).items()}


@pytest.mark.parametrize("filler", [0, 3000])
@pytest.mark.parametrize("options", [{}, dict(unit="id")])
def test_ids_stay_as_written(filler, options):
    for ids in (
        ["NA", "DE", "US"],
        ["1", "001", "01"],
        ["7", "12345678901234567890", "12345678901234567891"],
        ["1", "A1", "NA"],
    ):
        column = [ids[0]] * filler + ids
        with pytest.warns(UserWarning, match="read as text") if ids[
            1
        ] == "A1" and filler and not options else io.StringIO():
            assert read("id,v\n" + "".join(f"{id},1\n" for id in column), **options)["id"] == column


def test_missing_keys_among_numbers_are_missing():
    table = read("id,t,v\n1,2001Q1,1\nNA,NA,2\n2,2001Q2,3\n", unit="id", time="t")
    assert np.isnan(table["id"][1]) and table["t"] == ["2001Q1", None, "2001Q2"]


@pytest.mark.parametrize("title", ["", "Panel data, firms, quarterly\n"])
@pytest.mark.parametrize("first", ["A,2001Q1,..", "A,spring,NA", "A,2001Q1,"])
def test_a_first_row_without_numbers_is_data(title, first):
    table = read(f"{title}c,t,v\n{first}\nB,2001Q1,1.5\nB,2001Q2,2\n")
    assert list(table) == ["c", "t", "v"] and table["c"] == ["A", "B", "B"]


def test_the_decimal_mark_may_come_late_or_from_another_column():
    assert read("a;b\n" + "1;1.234\n" * 5000 + "1;2,5\n")["b"][0] == 1234
    assert read("a;b\n0.5;1.234\n1.5;2.345\n", columns=["b"]) == {"b": [1.234, 2.345]}
    with pytest.warns(UserWarning, match="thousands"):
        assert read('a,b\n1,"1,234"\n')["b"] == [1234]


def test_the_wide_layout(grunfeld, tmp_path):
    table = grunfeld.assign(inv=grunfeld.inv.mask(grunfeld.index == 3)).pivot(
        index="firm", columns="year", values="inv"
    )
    expected, path = pn.from_residuals(table).test("cd").statistic, tmp_path / "wide.csv"
    for spell in "{0}", "{0} [YR{0}]", "inv{0}", "31/12/{0}":
        named = table.rename(columns=spell.format).reset_index().assign(Indicator="Investment")
        path.write_text(
            '"Data Source","WDI",\n\n' + named.to_csv(index=False, na_rep="..") + "\n\nData from database: WDI\n"
        )
        assert pn.fit(path, unit="firm", wide=True).test("cd").statistic == pytest.approx(expected)
    assert read("id,a1,a2,b1,b2\nx,1,2,3,4\n", wide=True, value="b") == {"id": ["x", "x"], "time": [1, 2], "b": [3, 4]}


def test_formulas_and_messages_from_a_path(grunfeld, tmp_path):
    path, keys = tmp_path / "g.csv", dict(unit="firm", time="year")
    path.write_text("Title\n" + grunfeld.rename(columns=str.title).to_csv(index=False))
    for formula in "inv ~ value", "log(inv) ~ np.sqrt(value) + I(capital / 2)":
        assert pn.fit(path, formula, **keys).coefficients == pn.fit(grunfeld, formula, **keys).coefficients
    path.write_text(path.read_text() + "1,1936,1,1,1\n")
    with pytest.raises(pn.PanelError, match=r"\(lines 4 and 203\)"):
        pn.fit(path, "inv ~ value", **keys)


ROWS = "".join(f"1,{2000 + k},{k}.5\n" for k in range(8))


@pytest.mark.parametrize(
    "text, options, message, remedy",
    [
        ("i;v\n1;1.234\n2;5.678\n", {}, "Line 2, column 'v'.*ambiguous.*decimal", dict(decimal=",")),
        ("i,t\n1,01/02/2024\n1,02/01/2024\n", dict(time="t"), "Line 2, column 't'.*day first", dict(dates="dmy")),
        (
            "i,t,v\n" + ROWS + "2,2000,#DIV/0!\n",
            {},
            "Line 10, column 'v': '#DIV/0!' is not a number",
            dict(na="#DIV/0!"),
        ),
        ("i,t,v\n" + ROWS * 400 + "2,2000,x\n", {}, "Line 3202, column 'v'", dict(text="v")),
        ("i,t,v\n1,1999\n" + ROWS, {}, "Line 2, column 'v': the row ends after 2", dict(short_rows="missing")),
        ("i,t,v\n" + ROWS + "2,20", {}, "Line 10, column 'v': the row ends", dict(short_rows="missing")),
        ("i:t:v\n1:2:3\n", {}, "no commas, semicolons or tabs", dict(delimiter=":")),
        ("i,v,v\n1,2,3\n", {}, "two columns are named 'v'", dict(columns=["i"])),
        ("i,Val,VAL\n1,2,3\n", dict(columns=["val"]), "fits columns 2 and 3", dict(columns=["i", "Val"])),
        ("i,t,v\n" + ROWS + "2,2000,1,5\n", {}, "Line 10, column 4: the row has 4 fields", None),
        ("i;v\n1;1.5\n2;2,5\n", {}, "Line 3, column 'v'.*'1.5'", None),
        ("i,t,v\n" + ROWS + '2,"2000,1\n' + ROWS, {}, "Line 10, column 't': a quote opens", None),
        ("i,t,v\n" + ROWS + "2,2000,inf\n", dict(numeric="v"), "Line 10, column 'v'.*infinite", None),
        ("i,t,v\n" + ROWS, dict(columns=["w"]), "Unknown column 'w'.*'i', 't', 'v'", None),
        (ROWS, {}, "Line 1 looks like data", None),
        ("i,t,v\n", {}, "no data rows", None),
        ("\n\n", {}, "empty", None),
        ("PK\x03\x04abc", {}, "workbook", None),
        ("i,v\n1,2\n1," + "x" * 70_000 + "\n", {}, "Line 3, column 'v'.*65,536", None),
        ("i,v\n1,2\n1," + "x" * 9_000_000, {}, "Line 3.*2,097,152", None),
        ("c," * 20_000 + "\n", {}, "Line 1 has 20,001 columns", None),
        ("i,1990,1991x,1992\na,1,2,3\n", dict(wide=True), "column 3: '1991x'", None),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_a_broken_file_is_explained_and_an_option_settles_an_ambiguous_one(text, options, message, remedy):
    with pytest.raises(pn.PanelError, match=message):
        read(text, **options)
    assert remedy is None or read(text, **{**options, **remedy})["i"][0] == 1


def test_lines_that_are_skipped_on_a_guess_are_reported():
    for text in (
        "i,t,v\n" + ROWS + "2\n",
        "i,t,v\n" + ROWS.replace("1,2", "A,2") + "\nBy us, 2020\n",
        "i,t,v\nid,year,USD\n" + ROWS,
    ):
        with pytest.warns(UserWarning, match="skipped_lines"):
            assert len(read(text, columns=["i", "v"])["i"]) == 8


def test_other_encodings_and_absent_files(tmp_path):
    assert pn.read_csv(io.BytesIO("i,v\nМосква,1\n".encode("cp1251")), encoding="cp1251")["i"][0] == "Москва"
    for path, message in (tmp_path / "absent.csv", "no such file"), (tmp_path, "folder"):
        with pytest.raises(pn.PanelError, match=message):
            pn.read_csv(path)


def test_memory_follows_the_columns_used(tmp_path):
    path = tmp_path / "broad.csv"
    path.write_text(",".join(f"c{k}" for k in range(200)) + "\n" + ("1234.5," * 199 + "7\n") * 150_000)
    grown = run_python(
        f"""
        import panelnative as pn
        from systems import peak_memory
        pn.datasets.grunfeld()
        before = peak_memory()
        assert len(pn.read_csv({str(path)!r}, columns=["c3"])["c3"]) == 150_000
        print(peak_memory() - before)
    """
    ).stdout
    assert int(grown) < path.stat().st_size / 3
