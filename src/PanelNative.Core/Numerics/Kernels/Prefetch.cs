using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace PanelNative.Numerics;

/// <summary>
/// Starts loading memory so that it arrives during other work. A prefetch cannot fault, so any address will do.
/// </summary>
internal static unsafe class Prefetch
{
    private const int Ahead = 512;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Line(double* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch1(address);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void At<T>(ReadOnlySpan<T> x, long index)
        where T : unmanaged => Line((double*)((T*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(x)) + index));

    public static nint End(ReadOnlySpan<double> x) =>
        (nint)((double*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(x)) + x.Length);

    /// <summary>As much memory as x has, a few rows further on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void After(ReadOnlySpan<double> x)
    {
        double* start = (double*)End(x) + Ahead;
        for (int i = 0; i < Math.Min(x.Length, Ahead); i += Matrix.Line)
        {
            Line(start + i);
        }
    }
}
