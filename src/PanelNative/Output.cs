using System.Text.Json;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Reports;

namespace PanelNative.Interop;

/// <summary>One of the host's buffers. It is checked when made, before any work is spent on filling it.</summary>
internal sealed unsafe class Output
{
    private readonly Buffer* buffer;

    public Output(Buffer* buffer) =>
        this.buffer =
            buffer is null || buffer->Capacity < 0 || (buffer->Data is null && buffer->Capacity > 0)
                ? throw Inputs.Wrong("An output buffer is null, or has a negative capacity or no data.")
                : buffer;

    public long Length
    {
        set => buffer->Length = value;
    }

    public nint Allocate(long bytes)
    {
        Length = bytes;
        if (buffer->Capacity < bytes && buffer->Grow is not null && buffer->Grow(buffer) != 0)
        {
            throw new InsufficientMemoryException(
                $"The caller could not provide {Phrase.Whole(bytes)} bytes of memory for the result."
            );
        }

        if (buffer->Capacity < bytes || (buffer->Data is null && bytes > 0))
        {
            throw new CallException(
                Status.Buffer,
                $"An output buffer holds {Phrase.Whole(buffer->Capacity)} bytes and needs {Phrase.Whole(bytes)}."
            );
        }

        LargePages.Request((nint)buffer->Data, bytes);
        return (nint)buffer->Data;
    }

    public void WriteText(ReadOnlySpan<byte> utf8)
    {
        var target = new Span<byte>((void*)Allocate(utf8.Length + 1L), utf8.Length + 1);
        utf8.CopyTo(target);
        target[^1] = 0;
        Length = utf8.Length;
    }

    public void Write(Report report) => WriteText(report.ToJson());

    public void Write<T>(T[] values)
        where T : unmanaged => Write(new ReadOnlyMemory<T>(values));

    public void Write<T>(ReadOnlyMemory<T> values)
        where T : unmanaged => Copy(values, (byte*)Allocate((long)sizeof(T) * values.Length));

    /// <summary>This buffer takes the description.</summary>
    public void Write(Table table, Output values)
    {
        long[] offsets = new long[table.Columns.Length + 1];
        foreach ((int k, Column column) in table.Columns.Index())
        {
            offsets[k + 1] =
                offsets[k] + (8L * (column.Doubles.Length + column.Longs.Length + ((column.Ints.Length + 1) / 2)));
        }

        byte* start = (byte*)values.Allocate(offsets[^1]);
        foreach ((int k, Column column) in table.Columns.Index())
        {
            Copy(column.Doubles, start + offsets[k]);
            Copy(column.Longs, start + offsets[k]);
            Copy(column.Ints, start + offsets[k]);
        }

        string[] types = ["float64", "int64", "int32", "date", "text"];
        ColumnDescription[] columns =
        [
            .. table.Columns.Select(
                (column, k) =>
                    new ColumnDescription(column.Name, types[(int)column.Type], offsets[k], column.Labels)
                    {
                        Codes = column.Codes,
                    }
            ),
        ];
        WriteText(
            JsonSerializer.SerializeToUtf8Bytes(
                new(table.Columns.FirstOrDefault()?.Length ?? 0, columns, table.Warnings),
                ReportJson.Default.TableDescription
            )
        );
    }

    /// <summary>On every thread, since first touching the host's memory is most of the cost.</summary>
    private static void Copy<T>(ReadOnlyMemory<T> values, byte* target)
        where T : unmanaged =>
        Work.Ranges(
            values.Length,
            values.Length / 8,
            (first, end) => values.Span[first..end].CopyTo(new((T*)target + first, end - first))
        );
}
