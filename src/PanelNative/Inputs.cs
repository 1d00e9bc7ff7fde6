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

        Options own = Sized.Read(options);
        ReadOnlyMemory<Setting> settings = View(
            own.Settings,
            Count(own.SettingCount, "settings", MostSettings),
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

    public static Neighbours? Neighbours(Options* options, FittedPanel fit)
    {
        Options own = options is null ? default : Sized.Read(options);
        if (own.Neighbours is null && own.NeighbourCount == 0)
        {
            return null;
        }

        int ends = 2 * Count(own.NeighbourCount, "pairs of neighbours", Budget.MostRows / 2);
        return new(View(own.Neighbours, ends, "the neighbours").Span, fit.Rows("A local test").Panel.Units.Count);
    }

    public static PanelInput Panel(Data* given)
    {
        Data data = Sized.Read(given);
        int rows = Count(data.Rows, "rows"),
            regressors = Count(data.RegressorCount, "regressors", Budget.MostRegressors),
            groups = Count(data.GroupCount, "groupings", Budget.MostRegressors);
        Column[] Several(HostColumn* columns, long count, string name) =>
            Columns(columns, Count(count, name, Budget.MostRegressors), rows, name);
        Column unit = Column(data.Unit, rows),
            time = Column(data.Time, rows);
        string[] effects = Texts(data.Effects, Count(data.EffectCount, "effects", Budget.MostRegressors), "an effect");
        Column[] effectColumns = Several(data.EffectColumns, data.EffectColumnCount, "effects' columns");
        string[] names = [unit.Name, time.Name, .. effectColumns.Select(column => column.Name)];
        return new(unit, time, Column(data.Response, rows), Columns(data.Regressors, regressors, rows, "regressors"))
        {
            Weights = data.Weights is null ? null : Column(*data.Weights, rows),
            Effects = Array.ConvertAll(effects, effect => EffectTerm.Parse(effect.Trim(), names)),
            EffectColumns = effectColumns,
            Endogenous = Several(data.Endogenous, data.EndogenousCount, "endogenous regressors"),
            Instruments = Several(data.Instruments, data.InstrumentCount, "instruments"),
            Groups = Columns(data.Groups, groups, rows, "groupings"),
            RowNumbers = View(data.RowNumbers, data.RowNumbers is null ? 0 : rows, "the row numbers"),
            RowNoun = data.RowNoun is null ? "row" : Phrase.Clip(Text(data.RowNoun, "the row noun")),
        };
    }

    /// <summary>Rows to predict need no more than their regressors, so the other columns may be left zero.</summary>
    public static PanelInput NewRows(Data* given)
    {
        Data data = Sized.Read(given);
        int rows = Count(data.Rows, "rows");
        Column? absent = null;
        Column Optional(HostColumn host)
        {
            if (host.Name is not null)
            {
                return Column(host, rows);
            }

            absent ??= Panels.Column.Of("", new int[rows]);
            return absent;
        }

        Column[] Several(HostColumn* columns, long count, string name) =>
            Columns(columns, Count(count, name, Budget.MostRegressors), rows, name);
        Column[] regressors = Several(data.Regressors, data.RegressorCount, "regressors");
        return new(Optional(data.Unit), Optional(data.Time), Optional(data.Response), regressors)
        {
            EffectColumns = Several(data.EffectColumns, data.EffectColumnCount, "effects' columns"),
            Endogenous = Several(data.Endogenous, data.EndogenousCount, "endogenous regressors"),
            RowNumbers = View(data.RowNumbers, data.RowNumbers is null ? 0 : rows, "the row numbers"),
            RowNoun = data.RowNoun is null ? "row" : Phrase.Clip(Text(data.RowNoun, "the row noun")),
        };
    }

    public static Column[] Columns(HostColumn* columns, int count, int rows, string name) =>
        Array.ConvertAll(View(columns, count, $"the {name}").ToArray(), column => Column(column, rows));

    public static Series Matrix(HostMatrix* given)
    {
        HostMatrix matrix = Sized.Read(given);
        int units = Count(matrix.Units, "units"),
            periods = Count(matrix.Periods, "periods"),
            cells = Count((long)units * periods, "cells in the matrix");
        ReadOnlyMemory<double> values = View(matrix.Values, cells, "the matrix");
        return new(Layout.Complete(units, units == 0 ? 0 : periods), values, matrix.ColumnMajor != 0);
    }

    public static Levels Levels(string name, byte** labels, long count, int first) =>
        labels is null
            ? Panels.Levels.Run(name, (int)count, first)
            : Panels.Levels.Of(name, Texts(labels, (int)count, $"a {name} label"));

    public static Archive Archive(Fitted* given)
    {
        Fitted fit = Sized.Read(given);
        return fit.Bytes is null || fit.Length < 0
            ? throw Wrong("The fit's bytes are null or their length is negative.")
            : new((nint)fit.Bytes, fit.Length);
    }

    public static FittedPanel Fit(Fitted* fit) => FittedPanel.Of(Archive(fit), MatrixOf(fit));

    public static Series? MatrixOf(Fitted* fit)
    {
        HostMatrix* matrix = Sized.Read(fit).Matrix;
        return matrix is null ? null : Matrix(matrix);
    }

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
            >= ColumnType.Int32 and <= ColumnType.Labelled => column with
            {
                Ints = View((int*)host.Values, rows, what),
                Labels = column.HasLabels ? Texts(host.Labels, Count(host.LabelCount, "labels"), "a label") : [],
            },
            _ => throw Wrong($"Column {Phrase.Quote(column.Name)} has the unknown type {host.Type}."),
        };
    }
}
