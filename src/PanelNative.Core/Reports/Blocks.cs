namespace PanelNative.Reports;

/// <summary>A piece of a document. All text is plain; each format escapes it when writing.</summary>
internal abstract record Block;

internal sealed record Heading(string Text) : Block;

internal sealed record Paragraph(string Text) : Block;

internal sealed record Bullets(string[] Items) : Block;

/// <summary><paramref name="Alignment"/> has an l or an r for each column.</summary>
internal sealed record Grid(string[] Headers, string Alignment, string[][] Rows) : Block;
