using System.IO.Hashing;
using System.Runtime.InteropServices;
using PanelNative.Numerics;

namespace PanelNative.Storage;

/// <summary>XXH3 of each block's XXH3, so that threads can share the work. Stored fits depend on every detail here.</summary>
internal static unsafe class Checksum
{
    private const int BlockBytes = 1 << 20;

    public static ulong Of(byte* start, long length, long seed = 0)
    {
        ulong[] blocks = new ulong[(length + BlockBytes - 1) / BlockBytes];
        Work.For(
            blocks.Length,
            block =>
            {
                long offset = (long)block * BlockBytes;
                int count = (int)Math.Min(BlockBytes, length - offset);
                blocks[block] = XxHash3.HashToUInt64(new ReadOnlySpan<byte>(start + offset, count));
            }
        );
        return XxHash3.HashToUInt64(MemoryMarshal.AsBytes(blocks.AsSpan()), seed);
    }

    public static ulong Of(ReadOnlySpan<double> values)
    {
        fixed (double* start = values)
        {
            return Of((byte*)start, 8L * values.Length);
        }
    }
}
