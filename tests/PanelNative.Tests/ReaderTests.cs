using System.Globalization;
using System.Text;
using CsCheck;
using PanelNative.Csv;
using PanelNative.Models;
using PanelNative.Panels;

namespace PanelNative.Tests;

public class ReaderTests
{
    private static readonly string[] Seeds =
    [
        "firm,year,y,x\n"
            + string.Concat(
                Enumerable.Range(0, 12).Select(k => $"F{k / 4},{2000 + (k % 4)},{k * k % 7}.5,{k * 5 % 11}\n")
            ),
        "\uFEFFTitle;;\r\n\r\nfirm;year;y\r\n"
            + string.Concat(
                Enumerable.Range(0, 9).Select(k => $"\"N{k / 3};\";0{1 + (k % 3)}/13/2001;1.{k}34,{k * k}\r\n")
            )
            + "Source: us",
        "firm\t1990\t1991\t1992\n001\t1\t..\t3\nNA\t4\t5,5\t7\n1\t2\t9\t4\n",
    ];

    private static readonly string[] Splices =
    [
        "\"",
        ",",
        ";",
        "\t",
        "\n",
        "\r",
        "\0",
        "NA",
        ".",
        "1e999",
        "-",
        "é",
        "2001Q3",
        "99999999999999999999",
        "31/12/99",
        " ",
        "sep=;\n",
        "(",
        "Jan",
        "25:61",
        "0000",
    ];

    [Theory]
    [InlineData("1,234.5", 1234.5, "Point")]
    [InlineData("1.234,5", 1234.5, "Comma")]
    [InlineData("1\u00A0234,5", 1234.5, "Comma")]
    [InlineData("1'234'567", 1234567, "Unmarked")]
    [InlineData("12,34,567", 1234567, "Point")]
    [InlineData("1.234.567", 1234567, "Comma")]
    [InlineData("1.234", 1234, "PointOrThousands")]
    [InlineData("$1,234", 1234, "CommaOrThousands")]
    [InlineData("0,234", 0.234, "Comma")]
    [InlineData("-.5", -0.5, "Point")]
    [InlineData("(2.50)", -2.5, "Point")]
    [InlineData("\u22121,5E-03", -0.0015, "Comma")]
    [InlineData("+7", 7, "Unmarked")]
    [InlineData("007", 7, "Code")]
    [InlineData("1,23,4", double.NaN, "Text")]
    [InlineData("1.2.3", double.NaN, "Text")]
    [InlineData("12 34", double.NaN, "Text")]
    [InlineData("1e", double.NaN, "Text")]
    [InlineData("$ (1,234.50)", -1234.5, "Point")]
    [InlineData("$ -", 0, "Unmarked")]
    [InlineData("R$ 1.234,50", 1234.5, "Comma")]
    [InlineData("USD 12.5", 12.5, "Point")]
    [InlineData("12,5 kr", 12.5, "Comma")]
    [InlineData("12.50-", -12.5, "Point")]
    [InlineData("=\"007\"", 7, "Code")]
    [InlineData("EUR12", double.NaN, "Text")]
    [InlineData("65-", double.NaN, "Text")]
    [InlineData("5-10%", double.NaN, "Text")]
    [InlineData("-", double.NaN, "Text")]
    public void NumbersAreReadAsWritten(string cell, double value, string form) =>
        Assert.Equal(new NumberText(value, Enum.Parse<Form>(form)), NumberText.Of(Encoding.UTF8.GetBytes(cell)));

    [Theory]
    [InlineData("5%", 0.05)]
    [InlineData("-12,5 %", -0.125)]
    [InlineData("(2.5%)", -0.025)]
    public void PercentagesAreFractions(string cell, double value) =>
        Assert.Equal(value, NumberText.Of(Encoding.UTF8.GetBytes(cell)).Value);

    [Fact]
    public void NumbersAreRoundedCorrectly() =>
        Gen.Select(Gen.Double[-1e6, 1e6], Gen.OneOfConst("R", "F1", "F6", "F12", "E9", "N4"))
            .ForAll(
                20_000,
                pair =>
                {
                    string text = (pair.Item1 * Math.PI).ToString(pair.Item2, CultureInfo.InvariantCulture);
                    NumberText read = NumberText.Of(Encoding.UTF8.GetBytes(text));
                    Assert.Equal(
                        double.Parse(text, CultureInfo.InvariantCulture),
                        read.Form == Form.PointOrThousands ? read.Value / 1000 : read.Value
                    );
                }
            );

    [Fact]
    public void DamagedFilesEndInAResultOrAClearError()
    {
        (int read, int refused) = (0, 0);
        Gen.Select(
                Gen.Int[0, Seeds.Length - 1],
                Gen.Select(Gen.Int[0, 999], Gen.Int[0, 6], Gen.Int[0, 60], Gen.Byte).Array[0, 4],
                Gen.Int[0, 3]
            )
            .ForAll(
                20_000,
                mutation =>
                {
                    (int seed, var edits, int mode) = mutation;
                    List<byte> bytes =
                    [
                        .. mode == 3
                            ? [.. Encoding.Unicode.GetBytes(Seeds[seed])]
                            : Encoding.UTF8.GetBytes(Seeds[seed]),
                    ];
                    foreach ((int place, int removed, int splice, byte noise) in edits)
                    {
                        int at = place % bytes.Count;
                        bytes.RemoveRange(at, Math.Min(removed, bytes.Count - at));
                        bytes.InsertRange(
                            at,
                            splice < 2 * Splices.Length ? Encoding.UTF8.GetBytes(Splices[splice / 2]) : [noise]
                        );
                    }

                    try
                    {
                        Settings settings =
                            mode == 0 ? Settings.None
                            : seed == 2 ? Settings.Of(("wide", true))
                            : Settings.Of(("unit", "firm"), ("time", "year"), ("numeric", "y"));
                        Column[] columns = CsvTable.Read(new MemoryStream([.. bytes]), settings).Columns;
                        Assert.Single(columns.Select(column => column.Length).Distinct());
                        read++;
                        Assert.True(
                            columns.Length < 3
                                || Estimator
                                    .Fit(new(columns[0], columns[1], columns[2], []), Settings.None, new())
                                    .Panel.Layout.Rows > 0
                        );
                    }
                    catch (PanelException error)
                    {
                        Assert.Matches(@"^[A-Z][^\n]{12,}\.$", error.Message);
                        refused++;
                    }
                }
            );
        Assert.True(read > 4000 && refused > 4000, $"{read} read and {refused} refused");
    }
}
