using System.Text;
using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>The variables that are no column, but a value in one: it finds their rows as the file streams past.</summary>
internal sealed class Indicators
{
    private const int Shown = 12;

    /// <summary>What publishers call the column, the likeliest first.</summary>
    private static readonly string[] Usual =
    [
        "INDICATORCODE",
        "SERIESCODE",
        "WEOSUBJECTCODE",
        "INDICATORNAME",
        "SERIESNAME",
        "SUBJECTDESCRIPTOR",
        "NAITEM",
        "MEASURE",
        "INDICATOR",
        "INDIC",
        "SUBJECT",
        "SERIES",
        "VARIABLE",
    ];

    private readonly CsvHeader header;
    private readonly int[] searched,
        described;
    private readonly int usual;
    private readonly byte[][] wanted;
    private readonly SortedSet<int>[] foundIn;
    private readonly HashSet<string> seen = [];
    private readonly bool mayNameTheFile;

    /// <param name="names">Of the variables.</param>
    /// <param name="header">The file's.</param>
    /// <param name="described">The columns that are not values.</param>
    /// <param name="searched">Those that may name an indicator.</param>
    /// <param name="wide">A wide file of one variable need not name it anywhere.</param>
    public Indicators(string[] names, CsvHeader header, int[] described, int[] searched, bool wide)
    {
        (Names, this.header, this.described, this.searched) = (names, header, described, searched);
        (wanted, foundIn) = ([.. names.Select(Encoding.UTF8.GetBytes)], [.. names.Select(_ => new SortedSet<int>())]);
        usual = Usual
            .SelectMany(name => searched.Where(field => CsvHeader.Loose(header.Names[field]) == name))
            .FirstOrDefault(-1);
        mayNameTheFile = wide && names.Length == 1 && usual < 0;
    }

    public string[] Names { get; }

    /// <summary>For each row kept, the indicators that it holds.</summary>
    public List<int[]> Held { get; } = [];

    /// <summary>For each row kept, a hash of each described column.</summary>
    private List<int> Hashes { get; } = [];

    public bool Found(int indicator) => foundIn[indicator].Count > 0;

    public bool Match(CellAt cell)
    {
        int[] held = [];
        foreach (int field in searched)
        {
            ReadOnlySpan<byte> text = cell(field);
            for (int k = 0; k < wanted.Length; k++)
            {
                if (
                    text.SequenceEqual(wanted[k])
                    || (
                        text.Length != 0
                        && text.Length < wanted[k].Length
                        && wanted[k].Length != Names[k].Length
                        && CsvSource.Decode(text) == Names[k]
                    )
                )
                {
                    foundIn[k].Add(field);
                    held = held.Contains(k) ? held : [.. held, k];
                }
            }
        }

        if (usual >= 0 && seen.Count < Shown && Held.Count < 10_000)
        {
            seen.Add(CsvSource.Decode(cell(usual)));
        }

        if (held.Length == 0 && !mayNameTheFile)
        {
            return false;
        }

        Held.Add(held);
        foreach (int field in described)
        {
            HashCode hash = default;
            hash.AddBytes(cell(field));
            Hashes.Add(hash.ToHashCode());
        }

        return true;
    }

    /// <summary>Each name must be in one column, unless it is just what the user calls a file's only variable.</summary>
    public void Conclude(string[] required)
    {
        if (mayNameTheFile && !Found(0))
        {
            return;
        }

        foreach ((int k, string name) in Names.Index())
        {
            if (foundIn[k].Count > 1)
            {
                throw new PanelException(
                    $"{Phrase.Quote(name)} is a value in the columns {string.Join(" and ", foundIn[k].Select(field => Phrase.Quote(header.Names[field])))}. Set the option indicator to the one that names the variables."
                )
                {
                    Columns = [.. foundIn[k].Select(field => header.Names[field])],
                };
            }

            if (!Found(k) && (required.Contains(name) || foundIn.All(fields => fields.Count == 0)))
            {
                throw usual < 0
                    ? header.Unknown(name)
                    : new PanelException(
                        $"The file has no column or indicator {Phrase.Quote(name)}. Its column {Phrase.Quote(header.Names[usual])} holds {(seen.Count < Shown ? "only " : "")}{string.Join(", ", seen.Select(Phrase.Quote))}{(seen.Count < Shown ? "" : ", ...")}."
                    )
                    {
                        Columns = [name],
                    };
            }
        }
    }

    /// <summary>The end of a message about two rows that should be one.</summary>
    public string Difference(int first, int second)
    {
        string[] names =
        [
            .. described
                .Where((_, k) => Hashes[(first * described.Length) + k] != Hashes[(second * described.Length) + k])
                .Select(field => header.Names[field]),
        ];
        return names.Length > 0 ? Duplicates.Explain(names) : "Only their values can differ; remove one.";
    }
}
