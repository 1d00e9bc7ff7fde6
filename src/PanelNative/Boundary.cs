using System.Text;
using System.Text.Unicode;
using PanelNative.Numerics;

namespace PanelNative.Interop;

/// <summary>A fault in the call itself, not in the data.</summary>
internal sealed class CallException(Status status, string message) : Exception(message)
{
    public Status Status => status;
}

/// <summary>Runs one call, and turns every exception into a status and a message.</summary>
internal static unsafe class Boundary
{
    private const long LargeCall = 48 << 20,
        MostKept = 160 << 20;

    public static Status Guard(Context* context, Action body)
    {
        if (context is not null && !Sized.IsPossible<Context>(context->Size))
        {
            return Status.Argument;
        }

        long before = GC.GetTotalAllocatedBytes();
        Status status = Run(context, body);
        Progress.Current = null;

        // The host cannot see this heap, so a call that used much of it cleans up. A little stays mapped for the next call.
        if (GC.GetTotalAllocatedBytes() - before > LargeCall && GC.GetTotalMemory(false) is > LargeCall and var held)
        {
            GC.Collect(
                2,
                held > MostKept ? GCCollectionMode.Aggressive : GCCollectionMode.Forced,
                blocking: true,
                compacting: held > MostKept
            );
        }

        return status;
    }

    /// <summary>How the caller's users spell options.</summary>
    public static string Language(Context* context)
    {
        byte* given = context is null ? null : Sized.Read(context).Language;
        string language = given is null ? "c" : Inputs.Text(given, "the language");
        return OptionWording.Languages.Contains(language)
            ? language
            : throw Phrase.Unknown("language", language, OptionWording.Languages);
    }

    private static Status Run(Context* context, Action body)
    {
        string language = "c";
        try
        {
            if (context is not null)
            {
                context->Message[0] = 0;
                WriteFault(context, null);
                language = Language(context);
                Progress.Current = context->Progress is null
                    ? null
                    : new(
                        (stage, done) =>
                        {
                            Write(stage, context->Stage, Context.StageSize);
                            context->Done = done;
                            return context->Progress(context) == 0;
                        }
                    );
            }

            body();
            return Status.Ok;
        }
        catch (Exception error)
        {
            (Status status, string message) = error switch
            {
                CallException call => (call.Status, error.Message),
                NotApplicableException => (Status.NotApplicable, error.Message),
                PanelException => (Status.Input, error.Message),
                OperationCanceledException => (Status.Cancelled, "The call was cancelled."),
                InsufficientMemoryException => (Status.Memory, error.Message),
                OutOfMemoryException => (Status.Memory, "There is not enough memory for this call."),
                _ => (
                    Status.Internal,
                    $"Internal error ({error.GetType().Name}: {error.Message}) If the fit was stored, it may be "
                        + "damaged; otherwise please report this."
                ),
            };
            if (context is not null)
            {
                Write(OptionWording.In(language, message), context->Message, Context.MessageSize);
                WriteFault(context, error as PanelException);
            }

            return status;
        }
    }

    /// <summary>An earlier caller's context ends before these fields.</summary>
    private static void WriteFault(Context* context, PanelException? error)
    {
        if (context->Columns + Context.ColumnsSize > (byte*)context + context->Size)
        {
            return;
        }

        Write(error?.Code ?? "", context->Code, Context.CodeSize);
        context->RowCount = 0;
        context->ColumnCount = 0;
        if (error is null)
        {
            return;
        }

        foreach (long row in error.Rows.Take(Context.MostRows))
        {
            context->Rows[context->RowCount++] = row;
        }

        var room = new Span<byte>(context->Columns, Context.ColumnsSize);
        foreach (string name in error.Columns)
        {
            if (Encoding.UTF8.TryGetBytes(name.Replace('\0', ' ') + '\0', room, out int written))
            {
                room = room[written..];
                context->ColumnCount++;
            }
        }
    }

    private static void Write(string text, byte* target, int size)
    {
        Utf8.FromUtf16(text, new Span<byte>(target, size - 1), out _, out int written);
        target[written] = 0;
    }
}
