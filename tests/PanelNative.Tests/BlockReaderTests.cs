using System.Globalization;
using System.Text;
using CsCheck;
using PanelNative.Csv;
using PanelNative.Panels;

namespace PanelNative.Tests;

public class BlockReaderTests
{
    private static readonly string[] Splices =
    [
        "\"",
        "\"\"",
        ",",
        ";",
        "\t",
        " ",
        "\n",
        "\n\n",
        "\r",
        "\r\n",
        "\n\uFEFF",
        "\nSource: us\n",
        "\n# note, a, b, c\n",
        "\n,,,\n",
        "\nx,,,\n",
        "\"a\nb\"",
        "NA",
        ".",
        "-",
        "e5",
        "1e999",
        "007",
        "é",
        "99999999999999999999",
        "-999",
        "-999.0",
        "%",
        "\nTotal,,1,2\n",
        "\n7,Total,1,2\n",
        "\nfirm,year,y,x\n",
        "\n\nBy,us,,\n",
    ];

    [Fact]
    public void ShortNumbersAreReadAsAnyOther()
    {
        int taken = 0;
        Gen.Char["0012345678901234567890123456789012345.,-e "]
            .Array[0, 18]
            .Array[300]
            .ForAll(
                200,
                written =>
                {
                    byte[] text = Encoding.ASCII.GetBytes(string.Concat(written.Select(cell => new string(cell))));
                    int start = 0;
                    Cell[] cells =
                    [
                        .. written
                            .Take(ShortNumbers.MostCells - 1)
                            .Select(cell => new Cell((start += cell.Length) - cell.Length, cell.Length)),
                    ];
                    (double[] values, var forms) = (new double[cells.Length], new Form[cells.Length]);
                    ShortNumbers.Read(text, cells, values, forms);
                    foreach (int k in Enumerable.Range(0, cells.Length).Where(k => forms[k] != Form.Text))
                    {
                        NumberText expected = NumberText.Of(cells[k].In(text));
                        Assert.Equal(
                            (BitConverter.DoubleToInt64Bits(expected.Value), expected.Form),
                            (BitConverter.DoubleToInt64Bits(values[k]), forms[k])
                        );
                        Interlocked.Increment(ref taken);
                    }
                }
            );
        Assert.True(taken > 10_000, $"only {taken} were short numbers");
    }

    [Fact]
    public void BlocksGiveTheTableAndMessagesOfReadingRowByRow()
    {
        int read = 0,
            refused = 0;
        Gen.Select(
                Gen.Int[0, 31],
                Gen.Int[20, 900],
                Gen.Select(Gen.Double[0.6, 1], Gen.OneOfConst(Splices), Gen.Bool).Array[0, 3],
                Gen.Int[0, 3]
            )
            .ForAll(
                600,
                trial =>
                {
                    string file = File(trial.Item1);
                    foreach ((double where, string splice, bool atEdge) in trial.Item3)
                    {
                        int place = (int)(where * (file.Length - 1));
                        file = file.Insert(
                            atEdge ? Math.Max(place, file.IndexOfAny([',', ';', '\n'], place) + (place & 1)) : place,
                            splice
                        );
                    }

                    Settings settings = trial.Item4 switch
                    {
                        0 => Settings.None,
                        1 => Settings.Of(("unit", "firm"), ("time", "year")),
                        2 => Settings.Of(("na", "-999"), ("short_rows", "missing")),
                        _ => Settings.Of(("numeric", "y"), ("unit", "firm")),
                    };
                    string expected = Outcome(file, settings, 0);
                    Assert.Equal(expected, Outcome(file, settings, trial.Item2));
                    Interlocked.Increment(
                        ref expected.StartsWith("Refused", StringComparison.Ordinal) ? ref refused : ref read
                    );
                }
            );
        Assert.True(read > 150 && refused > 50, $"{read} read and {refused} refused");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(7)]
    [InlineData(30)]
    public void PlainRowsAreTakenAsABlock(int style)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(File(style));
        var options = new CsvOptions(Settings.None);
        using CsvSource source = Unpacking.Open(new MemoryStream(bytes), options, new());
        Growing<int> lines = new(0);
        var body = new CsvBody(
            CsvHeader.Find(source, options, new()),
            options,
            [new("y", 2, FieldRole.Number, options, lines, 0)],
            lines,
            null
        );
        Assert.InRange(new CsvBlocks(body, source, 500).Read(), 3400, 3500);
        var block = new PlainRows(body);
        block.Hold(bytes, Array.IndexOf(bytes, (byte)'\n') + 1, bytes.Length);
        block.CountLines();
        body.Reserve(block.Lines);
        Assert.True(body.ExpectsPlainRows && block.TryParse());
    }

    [Fact]
    public void TextsAreCodedInOrderOfFirstAppearance()
    {
        var random = new Random(1);
        string[] texts =
            [.. Enumerable.Range(0, 400_000).Select(_ => new string('é', random.Next(3)) + random.Next(50_000))],
            distinct = [.. texts.Distinct()];
        (int[] codes, byte[] labels) = TextCodes.Of(Encoding.UTF8.GetBytes(string.Join('\0', texts) + '\0'));
        Assert.Equal(string.Join('\0', distinct) + '\0', Encoding.UTF8.GetString(labels));
        Assert.Equal(texts, codes.Select(code => distinct[code]));
        Assert.Throws<PanelException>(() => TextCodes.Of("a"u8.ToArray()));
    }

    /// <summary>The style's bits choose semicolons and commas, quotes, Windows line ends, padding, and names.</summary>
    private static string File(int style)
    {
        var random = new Random(style);
        bool Has(int bit) => (style & (1 << bit)) != 0;
        string Number(int decimals) =>
            (100 * (random.NextDouble() - 0.5))
                .ToString($"F{decimals}", CultureInfo.InvariantCulture)
                .Replace('.', Has(0) ? ',' : '.');
        string Row(params string[] cells) =>
            string.Join((Has(0) ? ";" : ",") + (Has(3) ? " " : ""), cells) + (Has(2) ? "\r\n" : "\n");
        string Firm(int k) => (Has(4) ? $"Firm {k}" : $"{k}") is var name && Has(1) ? $"\"{name}\"" : name;
        return Row("firm", "year", "y", "x")
            + string.Concat(
                Enumerable
                    .Range(0, 3500)
                    .Select(k =>
                        Row(Firm(k / 7), $"{2000 + (k % 7)}", Number(2 + (k % 3)), k % 11 == 0 ? "" : Number(1))
                    )
            );
    }

    private static string Outcome(string file, Settings settings, int blockBytes)
    {
        try
        {
            Table table = CsvTable.Read(new MemoryStream(Encoding.UTF8.GetBytes(file)), settings, blockBytes);
            static string Hash<T>(ReadOnlyMemory<T> values)
                where T : unmanaged =>
                Convert.ToHexString(
                    System.IO.Hashing.XxHash3.Hash(System.Runtime.InteropServices.MemoryMarshal.AsBytes(values.Span))
                );
            return string.Join(
                '\n',
                table
                    .Columns.Select(column =>
                        $"{column.Name} {column.Type} {Hash(column.Doubles)} {Hash(column.Ints)} {string.Join('|', column.Labels)}"
                    )
                    .Concat(table.Warnings.Select(warning => warning.Message))
            );
        }
        catch (PanelException error)
        {
            return $"Refused: {error.Message}";
        }
    }
}
