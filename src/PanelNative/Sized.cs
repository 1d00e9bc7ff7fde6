namespace PanelNative.Interop;

/// <summary>A struct of panelnative.h that starts with its size, and grows at its end.</summary>
internal interface ISized
{
    static abstract string Name { get; }

    /// <summary>Its size in the first release. Every later one is larger.</summary>
    static abstract int FirstSize { get; }
}

/// <summary>Reads the structs of callers that were compiled against an earlier or a later header.</summary>
internal static unsafe class Sized
{
    /// <summary>More than this is a field that was never set, and reading so far could crash the host.</summary>
    private const int LargestSize = 1 << 16;

    public static bool IsPossible<T>(long size)
        where T : ISized => size >= T.FirstSize && size <= LargestSize && size % sizeof(long) == 0;

    /// <summary>Fields that the caller lacks are zero. Those that we lack must be, or they would be ignored.</summary>
    public static T Read<T>(T* given)
        where T : unmanaged, ISized
    {
        if (given is null)
        {
            throw Inputs.Wrong($"The pointer to the {T.Name} is null.");
        }

        long size = *(long*)given;
        if (!IsPossible<T>(size))
        {
            throw Inputs.Wrong($"The size field of the {T.Name} is {size}; set it to sizeof({T.Name}).");
        }

        var bytes = new ReadOnlySpan<byte>(given, (int)size);
        int known = Math.Min(bytes.Length, sizeof(T));
        if (bytes[known..].ContainsAnyExcept((byte)0))
        {
            throw Inputs.Wrong(
                $"The {T.Name} has {size} bytes, and sets a field beyond the {known} that this PanelNative knows. "
                    + "Upgrade PanelNative, or leave the newer fields zero."
            );
        }

        T copy = default;
        bytes[..known].CopyTo(new Span<byte>(&copy, known));
        return copy;
    }
}
