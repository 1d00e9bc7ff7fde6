using System.Runtime.InteropServices;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Storage;

namespace PanelNative.Interop;

/// <summary>Checks the host's pointers and sizes, and views its arrays without copying them.</summary>
internal static unsafe class Inputs
{
    private const int MostSettings = 100_000;

    public static CallException Wrong(string problem) => new(Status.Argument, problem);

    public static int Count(long count, string name, long most = Budget.MostRows) =>
        count < 0 ? throw Wrong($"The count of {name} is negative ({count}).")
        : count > most
            ? throw new CallException(
                Status.Limit,
                $"There are {Phrase.Whole(count)} {name}; the limit is {Phrase.Whole(most)}."
            )
        : (int)count;

    public static ReadOnlyMemory<T> View<T>(T* values, int count, string name)
        where T : unmanaged =>
        values is null && count > 0
            ? throw Wrong($"The pointer to {name} is null.")
            : new HostMemory<T>(values, count).Memory;

    public static string Text(byte* text, string name) =>
        Marshal.PtrToStringUTF8((nint)text) ?? throw Wrong($"The pointer to {name} is null.");

    public static string[] Ids(byte** ids, long count) =>
        Texts(ids, Count(count, "test ids", MostSettings), "a test id");

    public static Settings Settings(Options* options)
    {
        if (options is null)
        {
            return PanelNative.Settings.None;
        }

        ReadOnlyMemory<Setting> settings = View(
            Sized(options, "pn_options")->Settings,
            Count(options->SettingCount, "settings", MostSettings),
            "the settings"
        );
        return new(
            [
                .. settings
                    .ToArray()
                    .Select(setting =>
                        KeyValuePair.Create(
                            Text(setting.Name, "a setting's name"),
                            Text(setting.Value, "a setting's value")
                        )
                    ),
            ]
        );
    }

    public static Neighbours? Neighbours(Options* options, FittedPanel fit) =>
        options is null || (Sized(options, "pn_options")->Neighbours is null && options->NeighbourCount == 0)
            ? null
            : new(
                View(
                    options->Neighbours,
                    2 * Count(options->NeighbourCount, "pairs of neighbours", Budget.MostRows / 2),
                    "the neighbours"
                ).Span,
                fit.Rows("A local test").Panel.Units.Count
            );

    public static PanelInput Panel(Data* data)
    {
        int rows = Count(Sized(data, "pn_data")->Rows, "rows");
        HostColumn[] regressors = View(
                data->Regressors,
                Count(data->RegressorCount, "regressors", Budget.MostRegressors),
                "the regressors"
            )
            .ToArray();
        return new(
            Column(data->Unit, rows),
            Column(data->Time, rows),
            Column(data->Response, rows),
            [.. regressors.Select(column => Column(column, rows))]
        )
        {
            RowNumbers = View(data->RowNumbers, data->RowNumbers is null ? 0 : rows, "the row numbers"),
            RowNoun = data->RowNoun is null ? "row" : Phrase.Clip(Text(data->RowNoun, "the row noun")),
        };
    }

    public static Series Matrix(HostMatrix* matrix)
    {
        (int units, int periods) = (
            Count(Sized(matrix, "pn_matrix")->Units, "units"),
            Count(matrix->Periods, "periods")
        );
        ReadOnlyMemory<double> values = View(
            matrix->Values,
            Count((long)units * periods, "cells in the matrix"),
            "the matrix"
        );
        return new(Layout.Complete(units, units == 0 ? 0 : periods), values, matrix->ColumnMajor != 0);
    }

    public static Levels Levels(string name, byte** labels, long count, int first) =>
        labels is null
            ? Panels.Levels.Run(name, (int)count, first)
            : Panels.Levels.Of(name, Texts(labels, (int)count, $"a {name} label"));

    public static Archive Archive(Fitted* fit) =>
        Sized(fit, "pn_fitted")->Bytes is null || fit->Length < 0
            ? throw Wrong("The fit's bytes are null or their length is negative.")
            : new((nint)fit->Bytes, fit->Length);

    public static FittedPanel Fit(Fitted* fit) =>
        FittedPanel.Of(Archive(fit), fit->Matrix is null ? null : Matrix(fit->Matrix));

    /// <summary>Each of these structs starts with its size. A later version may be longer, never shorter.</summary>
    private static T* Sized<T>(T* value, string name)
        where T : unmanaged =>
        value is null ? throw Wrong($"The pointer to the {name} is null.")
        : *(long*)value < sizeof(T)
            ? throw Wrong($"The size field of the {name} is {*(long*)value}; set it to sizeof({name}).")
        : value;

    private static string[] Texts(byte** texts, int count, string name)
    {
        ReadOnlySpan<nint> pointers = View((nint*)texts, count, name).Span;
        string[] decoded = new string[count];
        for (int k = 0; k < count; k++)
        {
            Progress.Poll(k);
            decoded[k] = Text((byte*)pointers[k], name);
        }

        return decoded;
    }

    public static Column Column(HostColumn host, int rows)
    {
        var column = new Column(Text(host.Name, "a column's name"), (ColumnType)host.Type);
        string what = $"the values of column {Phrase.Quote(column.Name)}";
        return column.Type switch
        {
            ColumnType.Float64 or ColumnType.Date => column with { Doubles = View((double*)host.Values, rows, what) },
            ColumnType.Int64 => column with { Longs = View((long*)host.Values, rows, what) },
            >= ColumnType.Int32 and <= ColumnType.Dummies => column with
            {
                Ints = View((int*)host.Values, rows, what),
                Labels = column.HasLabels ? Texts(host.Labels, Count(host.LabelCount, "labels"), "a label") : [],
            },
            _ => throw Wrong($"Column {Phrase.Quote(column.Name)} has the unknown type {host.Type}."),
        };
    }
}
