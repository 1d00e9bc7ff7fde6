using System.Runtime.InteropServices;
using PanelNative.Storage;

namespace PanelNative.Tests;

public class ArchiveTests
{
    [Fact]
    public void WholeBytesThatAreNotUnderstoodAskForAnUpgrade()
    {
        byte[] bytes = GC.AllocateArray<byte>(1024, pinned: true);
        nint start = Marshal.UnsafeAddrOfPinnedArrayElement(bytes, 0);
        long length = new ArchiveWriter(_ => start).Finish(ArchiveKind.Fit, """{"weights":"x"}"""u8);
        string Refusal() => Assert.Throws<PanelException>(() => StoredFit.Verify(new(start, length))).Message;

        Assert.Contains("does not know. Upgrade", Refusal(), StringComparison.Ordinal);
        bytes[length - 3] ^= 1;
        Assert.Contains("damaged or cut short", Refusal(), StringComparison.Ordinal);
        GC.KeepAlive(bytes);
    }
}
