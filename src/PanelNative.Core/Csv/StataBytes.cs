using System.Text;

namespace PanelNative.Csv;

/// <summary>A Stata file's numbers and texts, in either byte order. In a text, each character stands for one byte.</summary>
internal sealed class StataBytes(Stream file)
{
    public bool BigEndian { get; set; }

    public long Position
    {
        get => file.Position;
        set => file.Position = value >= 0 && value <= Length ? value : throw Damaged();
    }

    public long Length { get; } = file.Length;

    public static PanelException Damaged() => new("The Stata file is cut short or damaged.");

    public static void Require(bool sound)
    {
        if (!sound)
        {
            throw Damaged();
        }
    }

    /// <summary>Up to the first zero byte.</summary>
    public static string Text(ReadOnlySpan<byte> bytes)
    {
        int end = bytes.IndexOf((byte)0);
        return Encoding.Latin1.GetString(end < 0 ? bytes : bytes[..end]);
    }

    public ulong Unsigned(ReadOnlySpan<byte> bytes)
    {
        ulong value = 0;
        for (int k = 0; k < bytes.Length; k++)
        {
            value = (value << 8) | bytes[BigEndian ? k : bytes.Length - 1 - k];
        }

        return value;
    }

    public byte[] Take(long count)
    {
        Require(count >= 0 && count <= Math.Min(Array.MaxLength, Length - Position));
        byte[] bytes = new byte[count];
        file.ReadExactly(bytes);
        return bytes;
    }

    public long Number(int size) => unchecked((long)Unsigned(Take(size)));

    public string[] Texts(int count, int size) =>
        [.. Take((long)count * size).Chunk(size).Select(bytes => Text(bytes))];

    public void Skip(long count) => Position += count;

    public void Expect(string tag) => Require(Accept(tag));

    /// <summary>Passes the tag, if it comes next.</summary>
    public bool Accept(string tag)
    {
        long start = Position;
        bool found = Text(Take(tag.Length)) == tag;
        Position = found ? Position : start;
        return found;
    }
}
