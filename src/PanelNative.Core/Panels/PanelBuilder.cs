using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>Turns the user's table into a <see cref="Panel"/>, and accounts for every row it leaves out.</summary>
internal static class PanelBuilder
{
    private const int RowsAhead = 32;

    /// <summary>
    /// Room is reserved in <paramref name="arrays"/> for the panel's columns and <paramref name="extraColumns"/> more.
    /// Given the model's <paramref name="ownEffects"/>, a panel with further effects loses its <see cref="Singletons"/>.
    /// </summary>
    public static (Panel Panel, Omissions Omissions) Build(
        PanelInput input,
        bool dynamic,
        string dateOrder,
        ArraySource arrays,
        int extraColumns,
        bool absorbDummies = false,
        IEnumerable<Grouping>? ownEffects = null
    )
    {
        InputChecks.Validate(input);
        PanelInput given = input;
        var periodCodes = new Lazy<KeyCodes>(() => KeyCodes.OfPeriods(given.Time, given, dateOrder));
        (input, FactorDummies? dummies) = Factors.Expand(input, absorbDummies ? periodCodes : null);
        List<Source> sources = Sources(input);
        Variable response = sources.Single(source => source.Role == Role.Response).Variable;
        KeyCodes units = KeyCodes.OfUnits(input.Unit, input),
            periods = periodCodes.Value;
        KeyCodes[] groups = [.. input.Groups.Select(column => KeyCodes.OfUnits(column, input))];
        var effects = new EffectColumns(input, periods);
        sources.AddRange(effects.Slopes.Select(variable => new Source(variable, Role.Slope)));
        RowOrder order = RowOrder.Of(units, periods, input);
        KeyChecks.RequireSharedPeriods(periods.Levels.Count, order.Starts[^1], units.Levels.Count, input.Time.Name);
        var omissions = new Omissions { PeriodOrderGuessed = periods.OrderGuessed };
        Variable[] variables = [.. sources.Select(source => source.Variable)];
        bool[]? unused = FindIncomplete(
            input,
            variables,
            [units, periods],
            [.. groups, .. effects.Factors],
            order,
            omissions
        );
        int[] answered = PeriodsWithValues(response, periods);
        if (sources.Find(source => source.Role == Role.Weight) is { } weights)
        {
            unused = WeightColumn.LeaveOutZeros(weights.Variable, unused, input, omissions);
        }

        Selection kept =
            unused is null && !dynamic
                ? new(order.Starts, order.Rows, null, null)
                : Select(order, unused, dynamic ? response : null, periods, units.Levels, omissions);
        (Layout layout, int[] periodLevels) = Layout.Compact(
            kept.Starts,
            kept.Rows == order.Rows ? order.Periods : Gather(periods.Codes, kept.Rows!),
            periods.Positions
        );
        if (dynamic)
        {
            sources.Insert(0, new(response with { Name = $"lag({response.Name})" }, Role.Regressor));
        }

        Grouping Group(KeyCodes key) =>
            Grouping.Of(
                key.Levels.Name,
                layout,
                kept.Rows is null ? key.Codes : Gather(key.Codes, kept.Rows),
                key.Levels.Count,
                new(key.Levels)
            );
        var shape = new Panel(layout, [.. sources.Select(source => source.Column)])
        {
            Units = units.Levels,
            Periods = periods.Levels,
            UnitLevels = kept.Units,
            PeriodLevels = periodLevels,
            PeriodPositions = periods.Line is null ? periods.Positions : default,
            SourceRows = kept.Rows,
            SourceLength = input.Unit.Length,
            Groupings = [.. groups.Select(Group)],
            Absorbed = effects.On(layout, Group),
            Dynamic = dynamic,
            ObservedPeriods = input.ObservedPeriods,
            Dummies = dummies?.Among(periodLevels, dynamic ? 1 : 0),
        };
        bool noneReached = layout.Rows == 0 && (omissions.RowsWithoutShift is not null || omissions.RowsWithoutLag > 0);
        PanelWarning[] doubts = [.. KeyChecks.Of(shape), .. noneReached ? Spacing.Interleaved(order, periods) : []];
        omissions.KeyDoubts = [.. doubts, .. Spacing.Warnings(periods, answered, doubts)];
        omissions.SimilarUnits = SimilarUnits.Find(shape);
        if (ownEffects is not null)
        {
            int unitsBefore = shape.Layout.Units;
            (shape, omissions.Singletons) = Singletons.Drop(shape, ownEffects, input.Locate);
            omissions.SingletonUnits = unitsBefore - shape.Layout.Units;
        }

        int[]? rows = omissions.Singletons is { Count: > 0 } ? shape.SourceRows.ToArray() : kept.Rows;
        arrays.Reserve(shape, sources.Count + extraColumns);
        PanelColumn Fill(Source source, int k) =>
            source.Column with
            {
                Values = Copy(
                    source.Variable,
                    dynamic && k == 0 ? kept.LagRows : rows,
                    arrays.Take($"column{k}", shape.Layout.Rows)
                ),
            };
        return (shape with { Variables = [.. sources.Select(Fill)] }, omissions);
    }

    /// <summary>In the order of <see cref="Panel.Variables"/>: the regressors, the response, and then the others.</summary>
    private static List<Source> Sources(PanelInput input)
    {
        IEnumerable<Source> As(Role role, params Column[] columns) =>
            columns.Select(column => new Source(Variable.Of(column, input), role));
        Source[] weights = input.Weights is null ? [] : [new(WeightColumn.Of(input.Weights, input), Role.Weight)];
        return
        [
            .. As(Role.Regressor, input.Regressors),
            .. As(Role.Endogenous, input.Endogenous),
            .. As(Role.Response, input.Response),
            .. As(Role.Instrument, input.Instruments),
            .. weights,
        ];
    }

    private static bool[]? FindIncomplete(
        PanelInput input,
        Variable[] variables,
        KeyCodes[] index,
        KeyCodes[] groups,
        RowOrder order,
        Omissions omissions
    )
    {
        static bool HasMissing(KeyCodes key) => key.Codes.AsSpan().Contains(-1);
        if (
            order.Starts[^1] == input.Unit.Length
            && !groups.Any(HasMissing)
            && !variables.Any(variable => variable.HasMissing)
        )
        {
            return null;
        }

        bool[] incomplete = new bool[input.Unit.Length];
        KeyCodes[] keys = [.. index.Concat(groups).Where(HasMissing)];
        Variable[] gappy = [.. variables.Where(variable => variable.HasMissing)];
        Work.Ranges(
            incomplete.Length,
            incomplete.Length,
            (first, end) =>
            {
                foreach (KeyCodes key in keys)
                {
                    for (int row = first; row < end; row++)
                    {
                        incomplete[row] |= key.Codes[row] < 0;
                    }
                }

                foreach (Variable variable in gappy)
                {
                    ReadOnlySpan<double> values = variable.Values.Span;
                    for (int row = first; row < end; row++)
                    {
                        incomplete[row] |= double.IsNaN(values[row]);
                    }
                }
            }
        );
        Account(input, incomplete, keys, gappy, new(order, index[1], input.Shifts), omissions);
        return incomplete;
    }

    /// <summary>A row that a shift cannot reach is not missing, whatever else it lacks: filling it in would not keep it.</summary>
    private static void Account(
        PanelInput input,
        bool[] incomplete,
        KeyCodes[] keys,
        Variable[] gappy,
        ShiftedColumns shifts,
        Omissions omissions
    )
    {
        bool[] missing = incomplete;
        if (shifts.Find(gappy, incomplete.Length) is var (unreached, names))
        {
            omissions.RowsWithoutShift = new(unreached.AsSpan().Count(true), names);
            missing = new bool[incomplete.Length];
            List<int> rows = [];
            for (int row = 0; row < missing.Length; row++)
            {
                if (incomplete[row] && !unreached[row])
                {
                    missing[row] = true;
                    rows.Add(row);
                }
            }

            keys = Array.FindAll(keys, key => rows.Exists(row => key.Codes[row] < 0));
            gappy = Array.FindAll(gappy, variable => rows.Exists(row => double.IsNaN(variable.Values.Span[row])));
        }

        int count = missing.AsSpan().Count(true);
        IEnumerable<int> first = Enumerable
            .Range(0, missing.Length)
            .Where(row => missing[row])
            .Take(Math.Min(count, Phrase.NamesShown));
        omissions.MissingColumns =
        [
            .. keys.Select(key => key.Levels.Name).Union(gappy.Select(variable => variable.Name)),
        ];
        omissions.MissingRows = new(count, [.. first.Select(input.Locate)]);
        omissions.OnlyFirstRowsMissing = shifts.AreFirstRows(missing, count);
    }

    private static int[] PeriodsWithValues(Variable variable, KeyCodes periods)
    {
        IEnumerable<int> all = Enumerable.Range(0, periods.Levels.Count);
        if (!variable.HasMissing)
        {
            return [.. all];
        }

        bool[] seen = new bool[periods.Levels.Count];
        ReadOnlySpan<double> values = variable.Values.Span;
        for (int row = 0, unseen = seen.Length; row < values.Length && unseen > 0; row++)
        {
            int period = periods.Codes[row];
            if (period >= 0 && !seen[period] && !double.IsNaN(values[row]))
            {
                seen[period] = true;
                unseen--;
            }
        }

        return [.. all.Where(period => seen[period])];
    }

    /// <summary>A row's lag needs only the previous response, whatever else that row lacks.</summary>
    private static Selection Select(
        RowOrder order,
        bool[]? incomplete,
        Variable? lagged,
        KeyCodes periods,
        Levels units,
        Omissions omissions
    )
    {
        List<int> starts = [0],
            rows = new(order.Starts[^1]),
            lagRows = new(lagged is null ? 0 : order.Starts[^1]),
            present = [],
            empty = [];
        for (int unit = 0; unit < units.Count; unit++)
        {
            for (int place = order.Starts[unit]; place < order.Starts[unit + 1]; place++)
            {
                Progress.Poll(place);
                int row = order.Row(place);
                if (incomplete?[row] == true)
                {
                    continue;
                }

                if (lagged is not null)
                {
                    int previous = place > order.Starts[unit] ? order.Row(place - 1) : -1;
                    if (
                        previous < 0
                        || double.IsNaN(lagged.Values.Span[previous])
                        || !Lag.Links(periods.Positions[periods.Codes[previous]], periods.Positions[periods.Codes[row]])
                    )
                    {
                        omissions.RowsWithoutLag++;
                        continue;
                    }

                    lagRows.Add(previous);
                }

                rows.Add(row);
            }

            (rows.Count > starts[^1] ? present : empty).Add(unit);
            if (rows.Count > starts[^1])
            {
                starts.Add(rows.Count);
            }
        }

        omissions.EmptyUnits = new(empty.Count, [.. empty.Take(Phrase.NamesShown).Select(units.Show)]);
        return new([.. starts], [.. rows], [.. lagRows], empty.Count == 0 ? null : [.. present]);
    }

    private static int[] Gather(int[] values, int[] rows)
    {
        int[] gathered = LargePages.Uninitialised<int>(rows.Length);
        Work.Ranges(
            rows.Length,
            rows.Length,
            (first, end) =>
            {
                for (int k = first; k < end; k++)
                {
                    gathered[k] = values[rows[k]];
                }
            }
        );
        return gathered;
    }

    private static ReadOnlyMemory<double> Copy(Variable variable, int[]? rows, Memory<double> column)
    {
        Work.Ranges(
            column.Length,
            column.Length,
            (first, end) =>
            {
                ReadOnlySpan<double> source = variable.Values.Span;
                Span<double> target = column.Span[first..end];
                if (rows is null)
                {
                    source[first..end].CopyTo(target);
                }
                else
                {
                    for (int k = 0; k < target.Length; k++)
                    {
                        Prefetch.At(source, rows[Math.Min(first + k + RowsAhead, rows.Length - 1)]);
                        target[k] = source[rows[first + k]];
                    }
                }

                if (variable.Scale != 1)
                {
                    Vectors.Scale(target, 1 / variable.Scale);
                }
            }
        );
        return column;
    }

    /// <summary>A column to be.</summary>
    private sealed record Source(Variable Variable, Role Role)
    {
        public PanelColumn Column => new(Variable.Name, Role, Scale: Variable.Scale);
    }

    private sealed record Selection(int[] Starts, int[]? Rows, int[]? LagRows, int[]? Units);
}
