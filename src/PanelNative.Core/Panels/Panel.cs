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

    /// <summary>Further regressors that are the same for all units, with one value for each of the layout's periods.</summary>
    public double[][] PeriodSeries { get; init; } = [];

    /// <summary>Regressors that have no columns, on their way from the user's table to a fit.</summary>
    public PeriodDummies? Dummies { get; init; }

    public int Regressors => Names.Length - 1;

    /// <summary>The period series, and then the regressors.</summary>
    public int Terms => PeriodSeries.Length + Regressors;

    /// <summary>With no regressors but the period series.</summary>
    public Panel PeriodSeriesAlone =>
        this with
        {
            Names = Names[^1..],
            Columns = [.. Columns.TakeLast(1)],
            Scales = Scales[^1..],
            Dynamic = false,
        };

    /// <summary>With only these regressors.</summary>
    public Panel Keep(int[] regressors)
    {
        T[] Kept<T>(T[] all) => [.. regressors.Select(column => all[column]), all[^1]];
        return this with
        {
            Names = Kept(Names),
            Scales = Kept(Scales),
            Columns = Kept(Columns),
            Dynamic = Dynamic && regressors is [0, ..],
        };
    }

    public ReadOnlySpan<double> Term(int term, int unit, Span<double> scratch) =>
        term < PeriodSeries.Length
            ? Layout.Gather(unit, PeriodSeries[term], scratch)
            : Values(term - PeriodSeries.Length, unit);

    /// <summary>For each column, each unit's mean.</summary>
    public double[][] UnitMeans() =>
        [
            .. Enumerable
                .Range(0, Columns.Length)
                .Select(column =>
                    Enumerable
                        .Range(0, Layout.Units)
                        .Select(unit => Values(column, unit)[0] + Numerics.Vectors.Spread(Values(column, unit)).Offset)
                        .ToArray()
                ),
        ];

    /// <summary>A column's mean over the units present in each period.</summary>
    public double[] PeriodMeans(int column)
    {
        double[] totals = new double[Layout.Periods];
        for (int unit = 0; unit < Layout.Units; unit++)
        {
            Layout.AddByPeriod(unit, Values(column, unit), totals);
        }

        return [.. totals.Zip(Layout.UnitsPerPeriod(), (total, count) => total / count)];
    }

    /// <summary>Some of the units, ascending.</summary>
    public Panel Select(int[] units) => Select(units, (_, _) => true);

    /// <summary>The rows (by unit, and place within it) to keep of some units. A unit with none is dropped.</summary>
    public Panel Select(IEnumerable<int> units, Func<int, int, bool> keep)
    {
        List<int> kept = [],
            starts = [0],
            rows = [],
            periods = [];
        foreach (int unit in units)
        {
            Numerics.Progress.Poll(unit);
            ReadOnlySpan<int> own = Layout.PeriodsOf(unit);
            for (int k = 0; k < own.Length; k++)
            {
                if (keep(unit, k))
                {
                    rows.Add(Layout.Start(unit) + k);
                    periods.Add(own[k]);
                }
            }

            if (rows.Count > starts[^1])
            {
                kept.Add(UnitLevel(unit));
                starts.Add(rows.Count);
            }
        }

        (Layout layout, int[] keptPeriods) = Layout.Compact([.. starts], [.. periods], Layout.Positions.Span);
        T[] Pick<T>(ReadOnlySpan<T> values)
        {
            var picked = new T[rows.Count];
            for (int k = 0; k < picked.Length; k++)
            {
                picked[k] = values[rows[k]];
            }

            return picked;
        }

        return this with
        {
            Layout = layout,
            Columns = [.. Columns.Select(column => (ReadOnlyMemory<double>)Pick(column.Span))],
            UnitLevels = kept.ToArray(),
            PeriodLevels = Array.ConvertAll(keptPeriods, PeriodLevel),
            SourceRows = SourceRows.IsEmpty ? rows.ToArray() : Pick(SourceRows.Span),
            PeriodSeries = [.. PeriodSeries.Select(series => Array.ConvertAll(keptPeriods, t => series[t]))],
        };
    }

    public int UnitLevel(int unit) => UnitLevels.IsEmpty ? unit : UnitLevels.Span[unit];

    public int PeriodLevel(int period) => PeriodLevels.IsEmpty ? period : PeriodLevels.Span[period];

    public ReadOnlySpan<double> Values(int column, int unit) =>
        Columns[column].Span.Slice(Layout.Start(unit), Layout.Length(unit));

    public Tally Name(IReadOnlyList<int> units) =>
        new(units.Count, [.. units.Take(Phrase.NamesShown).Select(unit => Units.Show(UnitLevel(unit)))]);
}
