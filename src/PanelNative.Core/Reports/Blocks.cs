namespace PanelNative.Reports;

/// <summary>A piece of a document. All text is plain; each format escapes it when writing.</summary>
internal abstract record Block;

internal sealed record Heading(string Text) : Block;

internal sealed record Paragraph(string Text) : Block;

internal sealed record Bullets(string[] Items) : Block;

/// <summary><paramref name="Alignment"/> has an l, a c or an r for each column.</summary>
internal sealed record Grid(string[] Headers, string Alignment, string[][] Rows) : Block
{
    /// <summary>The row above which a line is drawn; none if 0.</summary>
    public int RuleBefore { get; init; }
}

/// <summary>Something to type.</summary>
internal sealed record Code(string Text) : Block;
