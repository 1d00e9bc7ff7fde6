using CsvHelper;
using PanelNative.Numerics;

namespace PanelNative.Csv;

/// <summary>
/// Reads a long file in blocks of whole lines, side by side. A block with anything but plain rows is read again by
/// <see cref="CsvBody"/>, row by row, so every rule and message is that reader's.
/// </summary>
internal sealed class CsvBlocks(CsvBody body, CsvSource source, int blockBytes)
{
    public const int UsualBytes = 1 << 17;

    private const int BlocksPerBatch = 32;

    private readonly List<PlainRows> blocks = [];

    /// <summary>How many blocks to try at once. It starts again after an odd one, so that little work is lost.</summary>
    private int reach = 1;

    private int count;

    private long lines;

    /// <summary>Returns the number of lines read. Leaves in the source the file's end, and everything from a block that may end inside quotes.</summary>
    public long Read()
    {
        if (source.HeadIsAll && source.Head.Length < 2 * blockBytes)
        {
            return 0;
        }

        byte[] batch = LargePages.Uninitialised<byte>(BlocksPerBatch * blockBytes);
        for (int kept = 0; ;)
        {
            int length = kept + source.ReadAtLeast(batch.AsSpan(kept), batch.Length - kept, throwOnEndOfStream: false);
            Cut(batch.AsMemory(0, length));
            int done = ReadBlocks(),
                end = done == 0 ? 0 : blocks[done - 1].End;
            if (done == 0 || done < count || length < batch.Length)
            {
                source.PutBack(batch.AsMemory(end..length));
                return lines;
            }

            batch.AsSpan(end).CopyTo(batch);
            kept = length - end;
        }
    }

    private void Cut(ReadOnlyMemory<byte> batch)
    {
        ReadOnlySpan<byte> bytes = batch.Span;
        count = 0;
        for (int start = 0, end = blockBytes; end < bytes.Length;)
        {
            int step = bytes[end..^1].IndexOf((byte)'\n') + 1;
            if (step == 0 || (end += step) - start > CsvOptions.LongestLine)
            {
                break;
            }

            // A parser would take these bytes at its start for a byte order mark.
            if (bytes[end] is > 0 and < 0xEF)
            {
                if (count == blocks.Count)
                {
                    blocks.Add(new(body));
                }

                blocks[count++].Hold(batch, start, end);
                (start, end) = (end, end + blockBytes);
            }
        }

        Work.For(count, k => blocks[k].CountLines());
    }

    /// <summary>Returns how many were read.</summary>
    private int ReadBlocks()
    {
        for (int next = 0; next < count;)
        {
            int tried = Math.Min(reach, count - next),
                plain = body.ExpectsPlainRows ? ReadPlain(blocks.GetRange(next, tried)) : 0;
            next += plain;
            reach = plain == tried ? Math.Min(BlocksPerBatch, 4 * reach) : 1;
            if (plain < tried)
            {
                if (!StandsAlone(blocks[next]))
                {
                    return next;
                }

                using var reader = CsvReader.Create(blocks[next].Bytes, body.Dialect);
                body.Read(reader, lines);
                lines += blocks[next++].Lines;
            }
        }

        return count;
    }

    /// <summary>Keeps the blocks before the first that is not plain, and returns their number.</summary>
    private int ReadPlain(List<PlainRows> tried)
    {
        int rows = 0;
        foreach (PlainRows block in tried)
        {
            (block.RowsBefore, block.LinesBefore) = (rows, lines + rows);
            rows += block.Lines;
        }

        body.Reserve(rows);
        bool[] parsed = new bool[tried.Count];
        Work.For(tried.Count, k => parsed[k] = tried[k].TryParse());
        PlainRows[] plain = [.. tried.TakeWhile((_, k) => parsed[k])];
        if (plain.Length > 0)
        {
            rows = plain.Sum(block => block.Lines);
            body.Keep(plain, rows, lines += rows);
        }

        return plain.Length;
    }

    /// <summary>Whether its line feeds count its lines, and the last one ends a row.</summary>
    private bool StandsAlone(PlainRows block)
    {
        if (block.HasLoneReturn)
        {
            return false;
        }

        // The last line feed lies in a field if a quote was left open.
        using var reader = CsvReader.Create(block.Bytes, body.Dialect);
        bool open = false;
        while (!open && reader.Read())
        {
            open = reader.GetRawSpan(reader.FieldCount - 1) is [.., (byte)'\n'];
        }

        return !open;
    }
}
