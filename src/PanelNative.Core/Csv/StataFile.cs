using System.Globalization;

namespace PanelNative.Csv;

internal enum StataType
{
    Byte,
    Int16,
    Int32,
    Single,
    Double,
    Text,

    /// <summary>A reference to a text that is stored after the data.</summary>
    LongText,
}

/// <param name="Name">The variable's.</param>
/// <param name="Type">How it is stored.</param>
/// <param name="Size">In bytes.</param>
/// <param name="Format">How Stata shows it, which alone tells a date from a number.</param>
/// <param name="LabelSet">The name of its value labels, or empty.</param>
internal sealed record StataVariable(string Name, StataType Type, int Size, string Format, string LabelSet);

/// <summary>The layout of a .dta file, in the formats 110 (Stata 7) to 121 (Stata 18).</summary>
internal sealed class StataFile
{
    private const int FirstTagged = 117;

    private static readonly int[] NumberSizes = [1, 2, 4, 4, 8];

    private readonly StataBytes bytes;
    private readonly Dictionary<(ulong Variable, ulong Row), string> longTexts = [];
    private long rows;
    private long dataStart;

    public StataFile(Stream file)
    {
        bytes = new(file) { Position = 0 };
        if (bytes.Accept("<stata_dta>"))
        {
            ReadTagged();
        }
        else
        {
            ReadOld();
        }
    }

    public int Version { get; private set; }

    public StataVariable[] Variables { get; private set; } = [];

    public Dictionary<string, Dictionary<int, string>> LabelSets { get; } = [];

    private int NameSize => Version > FirstTagged ? 129 : 33;

    private long RowSize => Variables.Sum(variable => (long)variable.Size);

    public static bool Opens(ReadOnlySpan<byte> start) =>
        start.StartsWith("<stata_dta>"u8) || start is [>= 110 and <= 115, 1 or 2, 1, ..];

    public IEnumerable<ReadOnlyMemory<byte>> Rows()
    {
        int size = (int)RowSize;
        int atOnce = Math.Max(1, (1 << 16) / size);
        bytes.Position = dataStart;
        for (long done = 0; done < rows; done += atOnce)
        {
            byte[] block = bytes.Take(Math.Min(atOnce, rows - done) * size);
            for (int start = 0; start < block.Length; start += size)
            {
                yield return block.AsMemory(start, size);
            }
        }
    }

    /// <summary>NaN if it is missing. Each type keeps its largest values for that.</summary>
    public double Number(StataType type, ReadOnlySpan<byte> cell)
    {
        ulong bits = bytes.Unsigned(cell);
        int kindsOfMissing = Version < 113 ? 1 : 27;
        (double value, double firstMissing) = unchecked(
            type switch
            {
                StataType.Byte => ((sbyte)bits, 128.0 - kindsOfMissing),
                StataType.Int16 => ((short)bits, 32_768.0 - kindsOfMissing),
                StataType.Int32 => ((int)bits, 2_147_483_648.0 - kindsOfMissing),
                StataType.Single => (BitConverter.UInt32BitsToSingle((uint)bits), Math.ScaleB(1, 127)),
                _ => (BitConverter.UInt64BitsToDouble(bits), Math.ScaleB(1, 1023)),
            }
        );
        return value < firstMissing ? value : double.NaN;
    }

    public string LongText(ReadOnlySpan<byte> cell)
    {
        int split = Version switch
        {
            FirstTagged => 4,
            118 or 120 => 2,
            _ => 3,
        };
        (ulong, ulong) key = (bytes.Unsigned(cell[..split]), bytes.Unsigned(cell[split..]));
        return key == (0, 0) ? "" : longTexts.GetValueOrDefault(key) ?? throw StataBytes.Damaged();
    }

    private void ReadOld()
    {
        Version = (int)bytes.Number(1);
        bytes.BigEndian = bytes.Number(1) == 1;
        bytes.Skip(2);
        int count = (int)bytes.Number(2);
        rows = bytes.Number(4);
        bytes.Skip(81 + 18);
        int[] types = [.. bytes.Take(count).Select(code => (int)code)];
        string[] names = bytes.Texts(count, NameSize);
        bytes.Skip(2 * (count + 1));
        string[] formats = bytes.Texts(count, Version < 114 ? 12 : 49);
        Describe(types, names, formats, bytes.Texts(count, NameSize));
        bytes.Skip(81 * count);
        for (bool more = true; more;)
        {
            more = bytes.Number(1) != 0;
            bytes.Skip(bytes.Number(4));
        }

        SkipData();
        while (bytes.Position < bytes.Length)
        {
            ReadLabelSet();
        }
    }

    private void ReadTagged()
    {
        bytes.Expect("<header><release>");
        StataBytes.Require(int.TryParse(bytes.Take(3), CultureInfo.InvariantCulture, out int version));
        Version = version;
        if (Version is < FirstTagged or > 121)
        {
            throw new PanelException(
                $"The Stata file has the unknown format {Version}. Save it with saveold, or as CSV."
            );
        }

        bytes.Expect("</release><byteorder>");
        bytes.BigEndian = bytes.Accept("MSF");
        StataBytes.Require(bytes.BigEndian || bytes.Accept("LSF"));
        bytes.Expect("</byteorder><K>");
        int count = (int)Math.Min(int.MaxValue, bytes.Number(Version is 119 or 121 ? 4 : 2));
        bytes.Expect("</K><N>");
        rows = bytes.Number(Version == FirstTagged ? 4 : 8);
        bytes.Expect("</N><label>");
        bytes.Skip(bytes.Number(Version == FirstTagged ? 1 : 2));
        bytes.Expect("</label><timestamp>");
        bytes.Skip(bytes.Number(1));
        bytes.Expect("</timestamp></header><map>");
        long[] map = [.. Enumerable.Range(0, 14).Select(_ => bytes.Number(8))];
        void GoTo(int place, string tag)
        {
            bytes.Position = map[place];
            bytes.Expect(tag);
        }

        GoTo(2, "<variable_types>");
        int[] types = [.. bytes.Take(2L * count).Chunk(2).Select(code => (int)bytes.Unsigned(code))];
        GoTo(3, "<varnames>");
        string[] names = bytes.Texts(count, NameSize);
        GoTo(5, "<formats>");
        string[] formats = bytes.Texts(count, Version == FirstTagged ? 49 : 57);
        GoTo(6, "<value_label_names>");
        Describe(types, names, formats, bytes.Texts(count, NameSize));
        GoTo(9, "<data>");
        SkipData();
        bytes.Expect("</data><strls>");
        while (bytes.Accept("GSO"))
        {
            (ulong, ulong) key = unchecked(
                ((ulong)bytes.Number(4), (ulong)bytes.Number(Version == FirstTagged ? 4 : 8))
            );
            bytes.Skip(1);
            longTexts[key] = StataBytes.Text(bytes.Take(bytes.Number(4)));
        }

        bytes.Expect("</strls><value_labels>");
        while (bytes.Accept("<lbl>"))
        {
            ReadLabelSet();
            bytes.Expect("</lbl>");
        }

        bytes.Expect("</value_labels></stata_dta>");
    }

    private void Describe(int[] types, string[] names, string[] formats, string[] labelSets)
    {
        Variables = new StataVariable[types.Length];
        for (int k = 0; k < types.Length; k++)
        {
            (StataType type, int size) = Storage(types[k]);
            Variables[k] = new(names[k], type, size, formats[k], labelSets[k]);
        }
    }

    private (StataType Type, int Size) Storage(int code)
    {
        int number = Version switch
        {
            110 => "bilfd".IndexOf((char)code, StringComparison.Ordinal),
            < FirstTagged => code - 251,
            _ => 65_530 - code,
        };
        if (number is >= 0 and < 5)
        {
            return ((StataType)number, NumberSizes[number]);
        }

        int size = Version == 110 ? code - 127 : code;
        return size switch
        {
            32_768 => (StataType.LongText, 8),
            65_525 => throw new PanelException("The Stata file has alias variables. Run frunalias, and save it again."),
            > 0 and <= 2045 => (StataType.Text, size),
            _ => throw StataBytes.Damaged(),
        };
    }

    private void SkipData()
    {
        if (Variables.Length == 0)
        {
            throw new PanelException("The Stata file has no variables.");
        }

        dataStart = bytes.Position;
        StataBytes.Require(RowSize < int.MaxValue && rows >= 0 && rows <= bytes.Length / RowSize);
        bytes.Skip(rows * RowSize);
    }

    private void ReadLabelSet()
    {
        bytes.Skip(4);
        string name = bytes.Texts(1, NameSize)[0];
        bytes.Skip(3);
        (long count, long textSize) = (bytes.Number(4), bytes.Number(4));
        ulong[] Numbers() => [.. bytes.Take(4 * count).Chunk(4).Select(number => bytes.Unsigned(number))];
        (ulong[] starts, ulong[] codes) = (Numbers(), Numbers());
        byte[] text = bytes.Take(textSize);
        LabelSets[name] = [];

        // Labels that overlap would otherwise cost their count times their size.
        long allowed = 4 * textSize;
        for (int k = 0; k < count; k++)
        {
            StataBytes.Require(starts[k] <= (ulong)text.Length);
            string label = StataBytes.Text(text.AsSpan((int)starts[k]));
            allowed -= label.Length;
            StataBytes.Require(allowed >= 0);
            LabelSets[name][unchecked((int)codes[k])] = label;
        }
    }
}
