using System.Buffers;

namespace PanelNative.Storage;

/// <summary>An array that the host owns, seen as bounds-checked memory for the length of one call.</summary>
internal sealed unsafe class HostMemory<T>(T* start, int length) : MemoryManager<T>
    where T : unmanaged
{
    public override Span<T> GetSpan() => new(start, length);

    public override MemoryHandle Pin(int elementIndex = 0) => new(start + elementIndex);

    public override void Unpin() { }

    protected override void Dispose(bool disposing) { }
}
