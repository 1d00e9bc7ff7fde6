namespace PanelNative.Csv;

internal enum FileKind
{
    Text,

    /// <summary>Its fields are certain, but people lay out a sheet as freely as they do text.</summary>
    Workbook,

    /// <summary>Its first line has the names, and every other line is data.</summary>
    Stata,
}

/// <summary>What unpacking a file showed, beyond the table's text.</summary>
internal sealed class Origin
{
    public FileKind Kind { get; set; }

    /// <summary>Set if the text was written here, from a file that is not text.</summary>
    public char? Delimiter { get; set; }

    /// <summary>The text was split at spaces, so a blank cell left no trace.</summary>
    public bool IsSpaced { get; set; }

    /// <summary>Of a Stata file, by field.</summary>
    public StataClock[] Clocks { get; set; } = [];

    public List<PanelWarning> Warnings { get; } = [];

    /// <summary>By field.</summary>
    public Dictionary<int, ValueLabels> Labels { get; } = [];
}
