namespace PanelNative.Panels;

/// <summary>A panel's complete rows, sorted by unit and period, as columns with roles.</summary>
internal sealed record Panel
{
    public Panel(Layout layout, PanelColumn[] variables)
    {
        (Layout, Variables, SourceLength) = (layout, variables, layout.Rows);
        Units = Levels.Run("unit", layout.Units, 1);
        Periods = Levels.Run("time", layout.Periods, 1);
    }

    /// <summary>Of regressors and then a response. With no <paramref name="columns"/>, they have no values.</summary>
    public Panel(Layout layout, string[] names, ReadOnlyMemory<double>[] columns)
        : this(
            layout,
            [
                .. names.Select(
                    (name, k) =>
                        new PanelColumn(
                            name,
                            k == names.Length - 1 ? Role.Response : Role.Regressor,
                            columns.ElementAtOrDefault(k)
                        )
                ),
            ]
        )
    { }

    /// <summary>Which periods each unit has.</summary>
    public Layout Layout { get; init; }

    /// <summary>The numeric columns. Any lag of the response is the first regressor.</summary>
    public PanelColumn[] Variables
    {
        get;
        init
        {
            field = value;
            Response = value.Single(column => column.Role == Role.Response);
            Regressed = [.. value.Where(column => column.IsRegressor), Response];
            Names = Array.ConvertAll(Regressed, column => column.Name);
            Columns = Array.ConvertAll(Regressed, column => column.Values);
            Weights = Array.Find(value, column => column.Role == Role.Weight);
        }
    }

    /// <summary>The columns whose role is to group the rows.</summary>
    public Grouping[] Groupings { get; init; } = [];

    /// <summary>
    /// The effects that a fit takes out beside its model's own. For residuals made elsewhere, all that the fit which made
    /// them is said to have taken out, the unit's and the period's too.
    /// </summary>
    public AbsorbedEffect[] Absorbed { get; init; } = [];

    /// <summary>Positive, and known up to a common factor. The other columns are as given, and not multiplied by them.</summary>
    public PanelColumn? Weights { get; private init; }

    public PanelColumn[] Instruments => Array.FindAll(Variables, column => column.Role == Role.Instrument);

    public bool IsWeighted => Weights is not null;

    public bool IsInstrumented => Regressed.Any(column => column.Role == Role.Endogenous);

    /// <summary>It has no weights, further effects or instruments.</summary>
    public bool IsPlain => !IsWeighted && Absorbed.Length == 0 && !IsInstrumented;

    public PanelColumn Response { get; private init; } = null!;

    /// <summary>The columns as least squares numbers them: the regressors, and then the response.</summary>
    public PanelColumn[] Regressed { get; private init; } = [];

    /// <summary>Of the <see cref="Regressed"/> columns.</summary>
    public string[] Names { get; private init; } = [];

    /// <summary>The values of the <see cref="Regressed"/> columns.</summary>
    public ReadOnlyMemory<double>[] Columns { get; private init; } = [];

    /// <summary>Every unit in the user's data, including any with no usable row.</summary>
    public Levels Units { get; init; }

    /// <summary>Every period in the user's data.</summary>
    public Levels Periods { get; init; }

    /// <summary>Each layout unit's place in <see cref="Units"/>; empty if they are the same.</summary>
    public ReadOnlyMemory<int> UnitLevels { get; init; }

    /// <summary>Each layout period's place in <see cref="Periods"/>; empty if they are the same.</summary>
    public ReadOnlyMemory<int> PeriodLevels { get; init; }

    /// <summary>The place of each of the <see cref="Periods"/> on the time line, if their labels do not tell it.</summary>
    public ReadOnlyMemory<long> PeriodPositions { get; init; }

    /// <summary>Each row's place in the user's table; empty if they are the same.</summary>
    public ReadOnlyMemory<int> SourceRows { get; init; }

    public int SourceLength { get; init; }

    /// <summary>The first regressor is the response's lag.</summary>
    public bool Dynamic { get; init; }

    /// <summary>The layout's positions count the periods that were observed, and not the calendar's.</summary>
    public bool ObservedPeriods { get; init; }

    /// <summary>Further regressors that are the same for all units, with one value for each of the layout's periods.</summary>
    public double[][] PeriodSeries { get; init; } = [];

    /// <summary>Regressors that have no columns, on their way from the user's table to a fit.</summary>
    public FactorDummies? Dummies { get; init; }

    public int Regressors => Names.Length - 1;

    /// <summary>The period series, and then the regressors.</summary>
    public int Terms => PeriodSeries.Length + Regressors;

    /// <summary>With no regressors but the period series.</summary>
    public Panel PeriodSeriesAlone => Keep([]);

    /// <summary>With the instruments as further regressors, after the others.</summary>
    public Panel WithInstrumentsAsRegressors =>
        WithRegressors([.. Regressed[..^1], .. Instruments.Select(column => column with { Role = Role.Regressor })]);

    /// <summary>With only these regressors.</summary>
    public Panel Keep(int[] regressors) =>
        WithRegressors(regressors.Select(column => Regressed[column])) with
        {
            Dynamic = Dynamic && regressors is [0, ..],
        };

    public Panel WithRegressors(IEnumerable<PanelColumn> regressors) =>
        this with
        {
            Variables = [.. regressors, .. Variables.Where(column => !column.IsRegressor)],
        };

    public Panel WithResponse(ReadOnlyMemory<double> values) =>
        WithValues(column => column == Regressors ? values : Columns[column]);

    /// <summary>With new values for each of the <see cref="Regressed"/> columns.</summary>
    public Panel WithValues(Func<int, ReadOnlyMemory<double>> values) =>
        this with
        {
            Variables =
            [
                .. Regressed.Select((column, k) => column with { Values = values(k) }),
                .. Variables.Where(column => !column.IsRegressor && column.Role != Role.Response),
            ],
        };

    /// <summary>A new array with the root of each row's weight; ones if there are no weights.</summary>
    public double[] Roots() => WeightColumn.Roots(Weights?.Values ?? default, Layout.Rows);

    /// <summary>Of one of an absorbed effect's <see cref="AbsorbedEffect.Slopes"/>, for each row.</summary>
    public ReadOnlyMemory<double> SlopeValues(string name) =>
        Variables.First(column => column.Role == Role.Slope && column.Name == name).Values;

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
                kept.Add(unit);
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
            Variables =
            [
                .. Variables.Select(column =>
                    column.Values.IsEmpty ? column : column with { Values = Pick(column.Values.Span) }
                ),
            ],
            Groupings = [.. Groupings.Select(grouping => grouping.Select(kept, keptPeriods, rows))],
            Absorbed = [.. Absorbed.Select(effect => effect.Select(layout, kept, keptPeriods, rows))],
            UnitLevels = kept.Select(UnitLevel).ToArray(),
            PeriodLevels = Array.ConvertAll(keptPeriods, PeriodLevel),
            SourceRows = SourceRows.IsEmpty ? rows.ToArray() : Pick(SourceRows.Span),
            PeriodSeries = [.. PeriodSeries.Select(series => Array.ConvertAll(keptPeriods, t => series[t]))],
        };
    }

    /// <summary>Of the unit, the period or one of the user's other columns.</summary>
    public GroupLabels LabelsOf(Grouping factor)
    {
        if (factor == Grouping.Unit || factor == Grouping.Period)
        {
            return factor == Grouping.Unit ? new(Units, UnitLevels) : new(Periods, PeriodLevels);
        }

        return factor.Labels
            ?? throw new NotApplicableException(
                $"needs the labels of {Phrase.Quote(factor.Name)}, and this fit was stored without them. Fit it again"
            );
    }

    public string NameOf(Grouping factor) => LabelsOf(factor).Levels.Name;

    public int UnitLevel(int unit) => UnitLevels.IsEmpty ? unit : UnitLevels.Span[unit];

    /// <summary>What a unit is known by on any machine.</summary>
    public long KeyOf(int unit) => Units.Key(UnitLevel(unit));

    public int PeriodLevel(int period) => PeriodLevels.IsEmpty ? period : PeriodLevels.Span[period];

    public ReadOnlySpan<double> Values(int column, int unit) =>
        Columns[column].Span.Slice(Layout.Start(unit), Layout.Length(unit));

    public Tally Name(IReadOnlyList<int> units) =>
        new(units.Count, [.. units.Take(Phrase.NamesShown).Select(unit => Units.Show(UnitLevel(unit)))]);
}
