using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>Turns the user's table into a <see cref="Panel"/>, and accounts for every row it leaves out.</summary>
internal static class PanelBuilder
{
    private const int RowsAhead = 32;

    /// <summary>
    /// Room is reserved in <paramref name="arrays"/> for the panel's columns and <paramref name="extraColumns"/> more.
    /// </summary>
    public static (Panel Panel, Omissions Omissions) Build(
        PanelInput input,
        bool dynamic,
        string dateOrder,
        ArraySource arrays,
        int extraColumns,
        bool absorbDummies = false
    )
    {
        Validate(input);
        PanelInput given = input;
        var periodCodes = new Lazy<KeyCodes>(() => KeyCodes.OfPeriods(given.Time, given, dateOrder));
        (input, PeriodDummies? dummies) = Factors.Expand(input, absorbDummies ? periodCodes : null);
        Variable[] variables =
        [
            .. input.Regressors.Append(input.Response).Select(column => Variable.Of(column, input)),
        ];
        KeyCodes units = KeyCodes.OfUnits(input.Unit, input),
            periods = periodCodes.Value;
        RowOrder order = RowOrder.Of(units, periods, input);
        KeyChecks.RequireSharedPeriods(periods.Levels.Count, order.Starts[^1], units.Levels.Count, input.Time.Name);
        var omissions = new Omissions { PeriodOrderGuessed = periods.OrderGuessed };
        bool[]? incomplete = FindIncomplete(input, variables, units, periods, order, omissions);

        Selection kept =
            incomplete is null && !dynamic
                ? new(order.Starts, order.Rows, null, null)
                : Select(order, incomplete, dynamic ? variables[^1] : null, periods, units.Levels, omissions);
        (Layout layout, int[] periodLevels) = Layout.Compact(
            kept.Starts,
            kept.Rows == order.Rows ? order.Periods : Gather(periods.Codes, kept.Rows!),
            periods.Positions
        );

        List<(Variable Variable, int[]? Rows)> sources = [.. variables.Select(variable => (variable, kept.Rows))];
        if (dynamic)
        {
            sources.Insert(0, (variables[^1] with { Name = $"lag({variables[^1].Name})" }, kept.LagRows));
        }

        var shape = new Panel(layout, [.. sources.Select(source => source.Variable.Name)], [])
        {
            Units = units.Levels,
            Periods = periods.Levels,
            UnitLevels = kept.Units,
            PeriodLevels = periodLevels,
            SourceRows = kept.Rows,
            SourceLength = input.Unit.Length,
            Scales = [.. sources.Select(source => source.Variable.Scale)],
            Dynamic = dynamic,
            Dummies = dummies is null ? null : dummies with { Place = dummies.Place + (dynamic ? 1 : 0) },
        };
        (omissions.SimilarUnits, omissions.KeyDoubts) = (SimilarUnits.Find(shape), KeyChecks.Of(shape));
        arrays.Reserve(shape, sources.Count + extraColumns);
        return (
            shape with
            {
                Columns =
                [
                    .. sources.Select(
                        (source, k) => Copy(source.Variable, source.Rows, arrays.Take($"column{k}", layout.Rows))
                    ),
                ],
            },
            omissions
        );
    }

    private static void Validate(PanelInput input)
    {
        string[] names = [.. input.Regressors.SelectMany(Factors.Names)];
        if (names.Length > Budget.MostRegressors)
        {
            throw new PanelException(
                $"There are {Phrase.Whole(names.Length)} regressors; the limit is "
                    + $"{Phrase.Whole(Budget.MostRegressors)}."
            );
        }

        if (
            input
                .Regressors.Prepend(input.Response)
                .Prepend(input.Time)
                .FirstOrDefault(column => column.Length != input.Unit.Length) is
            { } odd
        )
        {
            throw new PanelException(
                $"Column {Phrase.Quote(odd.Name)} has {Phrase.Count(odd.Length, "row")}, but "
                    + $"{Phrase.Quote(input.Unit.Name)} has {Phrase.Whole(input.Unit.Length)}."
            );
        }

        if (input.Unit.Type == ColumnType.Dummies || input.Time.Type == ColumnType.Dummies)
        {
            throw new PanelException("Only a regressor can stand for dummies, not the unit or the time.");
        }

        if (input.Unit.Name == input.Time.Name)
        {
            throw new PanelException($"Column {Phrase.Quote(input.Unit.Name)} cannot be both the unit and the time.");
        }

        if (names.Contains(input.Response.Name))
        {
            throw new PanelException(
                $"Column {Phrase.Quote(input.Response.Name)} cannot be both the response and a regressor."
            );
        }

        if (names.CountBy(name => name).FirstOrDefault(pair => pair.Value > 1).Key is { } twice)
        {
            throw new PanelException($"Regressor {Phrase.Quote(twice)} is given twice.");
        }

        Budget.Require(input.Unit.Length * (24.0 + (8 * input.Regressors.Length)), "The fit");
    }

    private static bool[]? FindIncomplete(
        PanelInput input,
        Variable[] variables,
        KeyCodes units,
        KeyCodes periods,
        RowOrder order,
        Omissions omissions
    )
    {
        if (order.Starts[^1] == input.Unit.Length && !variables.Any(variable => variable.HasMissing))
        {
            return null;
        }

        bool[] incomplete = new bool[input.Unit.Length];
        KeyCodes[] keys = [.. new[] { units, periods }.Where(key => key.Codes.AsSpan().Contains(-1))];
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
        omissions.MissingColumns =
        [
            .. keys.Select(key => key.Levels.Name).Concat(gappy.Select(variable => variable.Name)),
        ];
        omissions.MissingRows = new(
            incomplete.AsSpan().Count(true),
            [
                .. Enumerable
                    .Range(0, incomplete.Length)
                    .Where(row => incomplete[row])
                    .Take(Phrase.NamesShown)
                    .Select(input.Locate),
            ]
        );
        return incomplete;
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

    private sealed record Selection(int[] Starts, int[]? Rows, int[]? LagRows, int[]? Units);
}
