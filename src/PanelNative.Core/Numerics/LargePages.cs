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

    private const long PageBytes = 2 << 20;
    private const int PopulateForWriting = 23;

    /// <summary>Unless it will be <paramref name="filled"/>, its pages are left untouched.</summary>
    public static T[] Uninitialised<T>(int length, bool filled = true)
        where T : unmanaged
    {
        T[] array = GC.AllocateUninitializedArray<T>(length);
        Request(Start<T>(array), (long)length * sizeof(T), filled);
        return array;
    }

    /// <summary>Only a hint: it changes no contents, and a refusal does no harm.</summary>
    public static void Request(nint start, long bytes, bool filled = true)
    {
        if (bytes < SmallestBytes || !OperatingSystem.IsLinux())
        {
            return;
        }

        Advise(start, start + bytes, AdviseHugePages);

        // Threads that first touch one large page together each clear a copy of it, so each gets pages of its own.
        long first = start & -PageBytes,
            end = start + bytes;
        int pages = filled ? (int)((end - first + PageBytes - 1) / PageBytes) : 0;
        Work.Ranges(
            pages,
            pages * PageBytes,
            (from, to) =>
                Advise(
                    Math.Max(start, first + (from * PageBytes)),
                    Math.Min(end, first + (to * PageBytes)),
                    PopulateForWriting
                )
        );
    }

    /// <summary>Has this thread touch the pages first.</summary>
    public static void Touch<T>(Span<T> items)
        where T : unmanaged
    {
        if (OperatingSystem.IsLinux())
        {
            Advise(Start(items), Start(items) + ((long)items.Length * sizeof(T)), PopulateForWriting);
        }
    }

    private static nint Start<T>(Span<T> items)
        where T : unmanaged => (nint)Unsafe.AsPointer(ref MemoryMarshal.GetReference(items));

    private static void Advise(long start, long end, int advice)
    {
        (start, end) = ((start + Alignment - 1) & -Alignment, end & -Alignment);
        _ = start < end ? Advise((nint)start, (nuint)(end - start), advice) : 0;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint start, nuint length, int advice);
}
