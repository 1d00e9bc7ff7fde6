namespace PanelNative.Panels;

/// <summary>The numbers are those of pn_type in panelnative.h.</summary>
internal enum ColumnType
{
    Float64 = 0,
    Int64 = 1,
    Int32 = 2,
    Date = 3,
    Text = 4,
    Category = 5,
    Ordered = 6,
    Dummies = 7,
    Labelled = 8,
}

/// <summary>One column of the user's table. Only the member that <see cref="Type"/> calls for is set.</summary>
internal sealed record Column(string Name, ColumnType Type)
{
    /// <summary>Numbers, or days since 1970 for dates; NaN is missing.</summary>
    public ReadOnlyMemory<double> Doubles { get; init; }

    /// <summary>The smallest value is missing.</summary>
    public ReadOnlyMemory<long> Longs { get; init; }

    /// <summary>
    /// Integers, of which the smallest is missing; or indices into <see cref="Labels"/>, with negative ones missing.
    /// </summary>
    public ReadOnlyMemory<int> Ints { get; init; }

    public string[] Labels { get; init; } = [];

    /// <summary>Of a Stata file's units: the code behind each of the <see cref="Labels"/>.</summary>
    public double[]? Codes { get; init; }

    public bool HasLabels => Type >= ColumnType.Text;

    public int Length => Doubles.Length + Longs.Length + Ints.Length;

    public static Column Of(string name, ReadOnlyMemory<double> values) =>
        new(name, ColumnType.Float64) { Doubles = values };

    public static Column Of(string name, ReadOnlyMemory<int> values) => new(name, ColumnType.Int32) { Ints = values };
}

/// <summary>A table in long form, with its rows in any order.</summary>
internal sealed record PanelInput(Column Unit, Column Time, Column Response, Column[] Regressors)
{
    /// <summary>Columns to keep with the fit as groupings.</summary>
    public Column[] Groups { get; init; } = [];

    public Column? Weights { get; init; }

    /// <summary>To absorb beside the model's own.</summary>
    public EffectTerm[] Effects { get; init; } = [];

    /// <summary>The columns that the effects name, but for the unit and the time.</summary>
    public Column[] EffectColumns { get; init; } = [];

    /// <summary>Further regressors, for which the <see cref="Instruments"/> stand in.</summary>
    public Column[] Endogenous { get; init; } = [];

    public Column[] Instruments { get; init; } = [];

    /// <summary>Each period that some row has follows the one before, however far apart they are.</summary>
    public bool ObservedPeriods { get; init; }

    /// <summary>The numbers of periods that the formula shifted by, if the host says. A lead's are negative.</summary>
    public int[] Shifts { get; init; } = [];

    /// <summary>It has no weights, further effects or instruments.</summary>
    public bool IsPlain => Weights is null && Effects.Length == 0 && Endogenous.Length == 0;

    /// <summary>What messages call each row, if not its place in the table.</summary>
    public ReadOnlyMemory<int> RowNumbers { get; init; }

    public string RowNoun { get; init; } = "row";

    public int RowNumber(int row) => RowNumbers.IsEmpty ? row + 1 : RowNumbers.Span[row];

    public string Locate(int row) => $"{RowNoun} {RowNumber(row)}";
}

/// <summary>Columns on their way to the host.</summary>
internal sealed record Table(Column[] Columns, PanelWarning[] Warnings);
