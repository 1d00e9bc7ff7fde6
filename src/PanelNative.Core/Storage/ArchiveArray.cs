namespace PanelNative.Storage;

/// <summary>A named array of a stored fit. One list of these both sizes the archive and fills it.</summary>
internal interface IArchiveArray
{
    /// <summary>With its padding.</summary>
    long Bytes { get; }

    void WriteTo(ArchiveWriter writer);
}

internal static class ArchiveArray
{
    public static IArchiveArray Of<T>(string name, ReadOnlyMemory<T> values)
        where T : unmanaged => new Named<T>(name, values);

    private sealed unsafe class Named<T>(string name, ReadOnlyMemory<T> values) : IArchiveArray
        where T : unmanaged
    {
        public long Bytes => ArchiveWriter.Padded((long)values.Length * sizeof(T));

        public void WriteTo(ArchiveWriter writer) => writer.Write(name, values);
    }
}
