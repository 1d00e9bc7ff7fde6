using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PanelNative.Numerics;

/// <summary>
/// First touching memory in 4 KB pages can cost more than the arithmetic done on it, so long arrays ask for large
/// pages.
/// </summary>
internal static unsafe partial class LargePages
{
    public const long SmallestBytes = 4 << 20;

    private const long Alignment = 1 << 16;
    private const int AdviseHugePages = 14;

    public static T[] Uninitialised<T>(int length)
        where T : unmanaged
    {
        T[] array = GC.AllocateUninitializedArray<T>(length);
        Request((nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(array)), (long)length * sizeof(T));
        return array;
    }

    /// <summary>Only a hint: it changes no contents, and a refusal does no harm.</summary>
    public static void Request(nint start, long bytes)
    {
        if (bytes >= SmallestBytes && OperatingSystem.IsLinux())
        {
            long first = (start + Alignment - 1) & -Alignment;
            _ = Advise((nint)first, (nuint)((start + bytes - first) & -Alignment), AdviseHugePages);
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint start, nuint length, int advice);
}
