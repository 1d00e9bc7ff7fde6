using System.Numerics;
using System.Runtime.Intrinsics;

namespace PanelNative.Csv;

/// <summary>Where there are no quotes, fields end at separators and line feeds. A parser's call for each field would cost more than finding them.</summary>
internal static unsafe class Separators
{
    private const int Step = 64;

    /// <summary>Room that <see cref="Find"/> needs beyond the places expected.</summary>
    public const int Spare = 2 * Step;

    /// <summary>Writes their places, and returns their number; or −1 if they do not fit.</summary>
    public static int Find(ReadOnlySpan<byte> text, byte separator, Span<int> places)
    {
        int count = 0,
            at = 0;
        fixed (byte* bytes = text)
        fixed (int* found = places)
        {
            for (; at + Step <= text.Length && count + Spare <= places.Length; at += Step)
            {
                ulong bits =
                    Marks(bytes + at, separator)
                    | (Marks(bytes + at + 16, separator) << 16)
                    | (Marks(bytes + at + 32, separator) << 32)
                    | (Marks(bytes + at + 48, separator) << 48);
                int* next = found + count;
                count += BitOperations.PopCount(bits);

                // Always by fives, which mispredicts less than one at a time; what is written past the count is overwritten.
                for (; bits != 0; next += 5)
                {
                    next[0] = at + BitOperations.TrailingZeroCount(bits);
                    next[1] = at + BitOperations.TrailingZeroCount(bits &= bits - 1);
                    next[2] = at + BitOperations.TrailingZeroCount(bits &= bits - 1);
                    next[3] = at + BitOperations.TrailingZeroCount(bits &= bits - 1);
                    next[4] = at + BitOperations.TrailingZeroCount(bits &= bits - 1);
                    bits &= bits - 1;
                }
            }
        }

        if (count + Spare > places.Length)
        {
            return -1;
        }

        for (; at < text.Length; at++)
        {
            places[count] = at;
            count += text[at] == separator || text[at] == '\n' ? 1 : 0;
        }

        return count;
    }

    private static ulong Marks(byte* bytes, byte separator) =>
        (
            Vector128.Equals(Vector128.Load(bytes), Vector128.Create(separator))
            | Vector128.Equals(Vector128.Load(bytes), Vector128.Create((byte)'\n'))
        ).ExtractMostSignificantBits();
}
