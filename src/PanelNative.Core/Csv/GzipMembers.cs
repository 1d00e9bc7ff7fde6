using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace PanelNative.Csv;

/// <summary>
/// Every member of a gzip file, each held to its checksum and length. Only zeros may lie between or after them. The
/// framework's own reader ends without a word at the first byte that opens no member.
/// </summary>
internal sealed class GzipMembers(Stream packed) : ForwardStream
{
    private const int HasChecksum = 2,
        HasExtra = 4,
        HasName = 8,
        HasComment = 16,
        Reserved = 0xE0;

    /// <summary>The trailer of an empty member is all zeros, which must not be taken from padding further on.</summary>
    private const int LongestEmptyMember = 16;

    private readonly Lookback input = new(packed);
    private readonly Crc32 checksum = new();
    private DeflateStream? member;
    private long length;
    private int finished;

    public override int Read(Span<byte> buffer)
    {
        try
        {
            while (!buffer.IsEmpty)
            {
                member ??= StartMember();
                if (member is null)
                {
                    break;
                }

                int count = member.Read(buffer);
                if (count > 0)
                {
                    checksum.Append(buffer[..count]);
                    length += count;
                    return count;
                }

                EndMember();
            }

            return 0;
        }
        catch (InvalidDataException)
        {
            string where = finished == 0 ? "" : $" after {Phrase.Count(finished, "sound member")}";
            throw new PanelException($"The gzip file is cut short or damaged{where}. Fetch or pack it again.");
        }
    }

    protected override void Dispose(bool disposing)
    {
        member?.Dispose();
        input.Dispose();
        base.Dispose(disposing);
    }

    private static void Require(bool sound)
    {
        if (!sound)
        {
            throw new InvalidDataException();
        }
    }

    /// <summary>Null at the end of the file.</summary>
    private DeflateStream? StartMember()
    {
        int first = input.ReadByte();
        while (first == 0)
        {
            first = input.ReadByte();
        }

        if (first < 0)
        {
            return null;
        }

        Require(first == 0x1F && NextByte() == 0x8B && NextByte() == 8);
        int flags = NextByte();
        Require((flags & Reserved) == 0);
        Skip(6);
        Skip((flags & HasExtra) == 0 ? 0 : NextByte() + (256 * NextByte()));
        SkipText((flags & HasName) != 0);
        SkipText((flags & HasComment) != 0);
        Skip((flags & HasChecksum) == 0 ? 0 : 2);
        return new(input, CompressionMode.Decompress, leaveOpen: true);
    }

    /// <summary>The inflater reads past its data and does not say how far, so the trailer is sought by its value.</summary>
    private void EndMember()
    {
        Span<byte> trailer = stackalloc byte[8];
        checksum.GetHashAndReset(trailer);
        BinaryPrimitives.WriteUInt32LittleEndian(trailer[4..], unchecked((uint)length));
        int place = input.ResumeAfter(trailer);
        Require(place >= 0 && (length > 0 || place <= LongestEmptyMember));
        member?.Dispose();
        member = null;
        length = 0;
        finished++;
    }

    private int NextByte()
    {
        int next = input.ReadByte();
        Require(next >= 0);
        return next;
    }

    private void Skip(int count)
    {
        for (int k = 0; k < count; k++)
        {
            NextByte();
        }
    }

    private void SkipText(bool present)
    {
        while (present)
        {
            present = NextByte() != 0;
        }
    }

    /// <summary>Keeps the last two pieces that it handed out.</summary>
    private sealed class Lookback(Stream source) : ForwardStream
    {
        private const int LongestPiece = 1 << 13;

        private readonly byte[] bytes = new byte[16 * LongestPiece];
        private int kept,
            latest,
            next,
            end;

        public override int Read(Span<byte> buffer)
        {
            (kept, latest) = (latest, next);
            Fill(LongestPiece);
            int count = Math.Min(Math.Min(buffer.Length, LongestPiece), end - next);
            bytes.AsSpan(next, count).CopyTo(buffer);
            next += count;
            return count;
        }

        public override int ReadByte()
        {
            Fill(1);
            int value = next < end ? bytes[next++] : -1;
            (kept, latest) = (next, next);
            return value;
        }

        /// <summary>Returns the mark's place among the bytes kept, or −1.</summary>
        public int ResumeAfter(ReadOnlySpan<byte> mark)
        {
            Fill(mark.Length);
            int place = bytes.AsSpan(kept..Math.Min(end, next + mark.Length)).IndexOf(mark);
            if (place >= 0)
            {
                next = kept + place + mark.Length;
                (kept, latest) = (next, next);
            }

            return place;
        }

        private void Fill(int wanted)
        {
            if (end - next >= wanted)
            {
                return;
            }

            bytes.AsSpan(kept..end).CopyTo(bytes);
            latest -= kept;
            next -= kept;
            end -= kept;
            kept = 0;
            end += source.ReadAtLeast(bytes.AsSpan(end), wanted - (end - next), throwOnEndOfStream: false);
        }
    }
}
