namespace PanelNative.Panels;

/// <summary>A panel's complete rows, sorted by unit and period.</summary>
/// <param name="Layout">Which periods each unit has.</param>
/// <param name="Names">The regressors (any lag first), then the response.</param>
/// <param name="Columns">Their values. Empty when only residuals are known.</param>
internal sealed record Panel(Layout Layout, string[] Names, ReadOnlyMemory<double>[] Columns)
{
    /// <summary>Every unit in the user's data, including any with no usable row.</summary>
    public Levels Units { get; init; } = Levels.Run("unit", Layout.Units, 1);

    /// <summary>Every period in the user's data.</summary>
    public Levels Periods { get; init; } = Levels.Run("time", Layout.Periods, 1);

    /// <summary>Each layout unit's place in <see cref="Units"/>; empty if they are the same.</summary>
    public ReadOnlyMemory<int> UnitLevels { get; init; }

    /// <summary>Each layout period's place in <see cref="Periods"/>; empty if they are the same.</summary>
    public ReadOnlyMemory<int> PeriodLevels { get; init; }

    /// <summary>Each row's place in the user's table; empty if they are the same.</summary>
    public ReadOnlyMemory<int> SourceRows { get; init; }

    public int SourceLength { get; init; } = Layout.Rows;

    /// <summary>
    /// A column of extreme size is stored divided by this power of two, so that its fourth powers stay finite.
    /// </summary>
    public double[] Scales { get; init; } = [.. Names.Select(_ => 1.0)];

    /// <summary>The first regressor is the response's lag.</summary>
    public bool Dynamic { get; init; }

    public int Regressors => Names.Length - 1;

    public int UnitLevel(int unit) => UnitLevels.IsEmpty ? unit : UnitLevels.Span[unit];

    public int PeriodLevel(int period) => PeriodLevels.IsEmpty ? period : PeriodLevels.Span[period];

    public ReadOnlySpan<double> Values(int column, int unit) =>
        Columns[column].Span.Slice(Layout.Start(unit), Layout.Length(unit));

    public Tally Name(IReadOnlyList<int> units) =>
        new(units.Count, [.. units.Take(Phrase.NamesShown).Select(unit => Units.Show(UnitLevel(unit)))]);
}
