using System.Text;

namespace PanelNative.Csv;

/// <summary>A column's cells as codes into its distinct texts, which are kept as bytes until the end.</summary>
internal sealed class LabelColumn(int expectedRows)
{
    private readonly Dictionary<byte[], int>.AlternateLookup<ReadOnlySpan<byte>> known = new Dictionary<byte[], int>(
        new Bytes()
    ).GetAlternateLookup<ReadOnlySpan<byte>>();
    private int previous = -1;

    public List<byte[]> Cells { get; } = [];

    public Growing<int> Codes { get; } = new(expectedRows);

    public void Add(ReadOnlySpan<byte> cell)
    {
        if ((previous < 0 || !cell.SequenceEqual(Cells[previous])) && !known.TryGetValue(cell, out previous))
        {
            Cells.Add([.. cell]);
            known.Dictionary.Add(Cells[^1], previous = Cells.Count - 1);
        }

        Codes.Add(previous);
    }

    public void Add(string cell) => Add(Encoding.UTF8.GetBytes(cell));

    public int FirstRow(int code) => Codes.Items.Span.IndexOf(code);

    private sealed class Bytes : IEqualityComparer<byte[]>, IAlternateEqualityComparer<ReadOnlySpan<byte>, byte[]>
    {
        public bool Equals(byte[]? x, byte[]? y) => x.AsSpan().SequenceEqual(y);

        public bool Equals(ReadOnlySpan<byte> alternate, byte[] other) => alternate.SequenceEqual(other);

        public int GetHashCode(byte[] obj) => GetHashCode(obj.AsSpan());

        public int GetHashCode(ReadOnlySpan<byte> alternate)
        {
            HashCode hash = default;
            hash.AddBytes(alternate);
            return hash.ToHashCode();
        }

        public byte[] Create(ReadOnlySpan<byte> alternate) => [.. alternate];
    }
}
