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
        (input, FactorDummies? dummies) = Factors.Expand(input, absorbDummies ? periodCodes : null);
        Variable[] variables =
        [
            .. input.Regressors.Append(input.Response).Select(column => Variable.Of(column, input)),
        ];
        KeyCodes units = KeyCodes.OfUnits(input.Unit, input),
            periods = periodCodes.Value;
        KeyCodes[] groups = [.. input.Groups.Select(column => KeyCodes.OfUnits(column, input))];
        RowOrder order = RowOrder.Of(units, periods, input);
        KeyChecks.RequireSharedPeriods(periods.Levels.Count, order.Starts[^1], units.Levels.Count, input.Time.Name);
        var omissions = new Omissions { PeriodOrderGuessed = periods.OrderGuessed };
        bool[]? incomplete = FindIncomplete(input, variables, [units, periods], groups, order, omissions);

        Selection kept =
            incomplete is null && !dynamic
                ? new(order.Starts, order.Rows, null, null)
                : Select(order, incomplete, dynamic ? variables[^1] : null, periods, units.Levels, omissions);
        (Layout layout, int[] periodLevels) = Layout.Compact(
            kept.Starts,
            kept.Rows == order.Rows ? order.Periods : Gather(periods.Codes, kept.Rows!),
            periods.Positions
        );

        List<Source> sources =
        [
            .. variables.SkipLast(1).Select(variable => new Source(variable, Role.Regressor, kept.Rows)),
            new(variables[^1], Role.Response, kept.Rows),
        ];
        if (dynamic)
        {
            sources.Insert(0, new(variables[^1] with { Name = $"lag({variables[^1].Name})" }, Role.Regressor, kept.LagRows));
        }

        Grouping Group(KeyCodes key) =>
            Grouping.Of(key.Levels.Name, layout, kept.Rows is null ? key.Codes : Gather(key.Codes, kept.Rows), key.Levels.Count);
        var shape = new Panel(layout, [.. sources.Select(source => source.Column)])
        {
            Units = units.Levels,
            Periods = periods.Levels,
            UnitLevels = kept.Units,
            PeriodLevels = periodLevels,
            SourceRows = kept.Rows,
            SourceLength = input.Unit.Length,
            Groupings = [.. groups.Select(Group)],
            Dynamic = dynamic,
            Dummies = dummies?.Among(periodLevels, dynamic ? 1 : 0),
        };
        (omissions.SimilarUnits, omissions.KeyDoubts) = (SimilarUnits.Find(shape), KeyChecks.Of(shape));
        arrays.Reserve(shape, sources.Count + extraColumns);
        ReadOnlyMemory<double> Values(int k) =>
            Copy(sources[k].Variable, sources[k].Rows, arrays.Take($"column{k}", layout.Rows));
        return (shape.WithValues(Values), omissions);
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
                .Regressors.Concat(input.Groups)
                .Prepend(input.Response)
                .Prepend(input.Time)
                .FirstOrDefault(column => column.Length != input.Unit.Length) is
            { } odd
        )
        {
            throw new PanelException(
                $"Column {Phrase.Quote(odd.Name)} has {Phrase.Count(odd.Length, "row")}, but "
                    + $"{Phrase.Quote(input.Unit.Name)} has {Phrase.Whole(input.Unit.Length)}."
            )
            {
                Columns = [odd.Name],
            };
        }

        if (input.Groups.Append(input.Unit).Append(input.Time).Any(column => column.Type == ColumnType.Dummies))
        {
            throw new PanelException("Only a regressor can stand for dummies, not the unit, the time or a group.");
        }

        if (input.Unit.Name == input.Time.Name)
        {
            throw new PanelException($"Column {Phrase.Quote(input.Unit.Name)} cannot be both the unit and the time.")
            {
                Columns = [input.Unit.Name],
            };
        }

        if (names.Contains(input.Response.Name))
        {
            throw new PanelException(
                $"Column {Phrase.Quote(input.Response.Name)} cannot be both the response and a regressor."
            )
            {
                Columns = [input.Response.Name],
            };
        }

        if (names.CountBy(name => name).FirstOrDefault(pair => pair.Value > 1).Key is { } twice)
        {
            throw new PanelException($"Regressor {Phrase.Quote(twice)} is given twice.")
            {
                Columns = [twice],
            };
        }

        if (input.Groups.CountBy(column => column.Name).FirstOrDefault(pair => pair.Value > 1).Key is { } repeated)
        {
            throw new PanelException($"Group {Phrase.Quote(repeated)} is given twice.")
            {
                Columns = [repeated],
            };
        }

        Budget.Require(input.Unit.Length * (24.0 + (8 * input.Regressors.Length)), "The fit");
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
        if (order.Starts[^1] == input.Unit.Length && !groups.Any(HasMissing) && !variables.Any(variable => variable.HasMissing))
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
        omissions.MissingColumns =
        [
            .. keys.Select(key => key.Levels.Name).Union(gappy.Select(variable => variable.Name)),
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

    /// <summary>A column to be, and the rows of the user's table that it takes; null for all, in order.</summary>
    private sealed record Source(Variable Variable, Role Role, int[]? Rows)
    {
        public PanelColumn Column => new(Variable.Name, Role, Scale: Variable.Scale);
    }

    private sealed record Selection(int[] Starts, int[]? Rows, int[]? LagRows, int[]? Units);
}
