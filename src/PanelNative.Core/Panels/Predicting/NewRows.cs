using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>Rows to predict, read beside the fitted <paramref name="data"/>. A key or a response with no name was not given.</summary>
internal sealed class NewRows(Panel data, PanelInput input, string dateOrder)
{
    /// <summary>In place of a row's group: it has a value that no fitted row has, or it has none.</summary>
    public const int Unseen = -1,
        Missing = -2;

    private readonly Dictionary<int, int[]> shifted = [];

    /// <summary>Each regressor's column, and for a dummy its code there.</summary>
    private readonly Dictionary<string, (Column Column, int Code)> regressors = RegressorsOf(input);

    public int Count => input.Unit.Length;

    private KeyCodes Units => field ??= KeyCodes.OfUnits(Given(input.Unit, data.Units.Name), input);

    private KeyCodes Periods => field ??= KeyCodes.OfUnits(Given(input.Time, data.Periods.Name), input);

    /// <summary>Of each of the <see cref="Periods"/> on the fit's time line, if it has a place there.</summary>
    private long?[] Positions => field ??= NewPeriods.Positions(data, Periods.Levels, dateOrder);

    /// <summary>As <see cref="ShiftedRows"/>, but by the fit's periods, which say how long a step is.</summary>
    public static int[] Shifted(Panel data, PanelInput input, Settings settings)
    {
        settings.AllowOnly(["lag", "dates"]);
        int lag = settings.Integer("lag", 1, -ShiftedRows.Longest, ShiftedRows.Longest);
        return new NewRows(data, input, PeriodReading.DateOrder(settings)).Earlier(lag);
    }

    public string Locate(int row) => input.Locate(row);

    public bool Has(string regressor) => regressors.ContainsKey(regressor);

    public void RequireOnly(IEnumerable<string> names)
    {
        if (regressors.Keys.Except(names).FirstOrDefault() is { } stray)
        {
            throw new PanelException(
                $"The new rows give the regressor {Phrase.Quote(stray)}, which the fit does not have. Each column must be of the kind that was fitted."
            )
            {
                Columns = [stray],
            };
        }
    }

    /// <summary>A new array, as for the next two.</summary>
    public double[] Regressor(string name)
    {
        if (!regressors.TryGetValue(name, out (Column Column, int Code) found))
        {
            throw Lacks(name);
        }

        return found.Code > 0 ? Factors.Dummy(found.Column.Ints.Span, found.Code) : Numbers(found.Column);
    }

    public double[] Response() => Numbers(Given(input.Response, data.Response.Name));

    public double[] Slope(string name) =>
        IsTimeLine(name)
            ? Array.ConvertAll(Periods.Codes, code => code < 0 ? double.NaN : Positions[code] ?? double.NaN)
            : Numbers(EffectColumn(name));

    /// <summary>Whether a slope on this column is one on the periods' places, since they are no numbers.</summary>
    public bool IsTimeLine(string name) =>
        name == data.Periods.Name && data.Periods.Type is ColumnType.Date or ColumnType.Text;

    /// <summary>Each row's group in one of the <paramref name="panel"/>'s factors, or else <see cref="Unseen"/> or <see cref="Missing"/>.</summary>
    public int[] GroupsOf(Panel panel, Grouping factor)
    {
        GroupLabels labels = panel.LabelsOf(factor);
        int[] groupOfLevel = [.. Enumerable.Repeat(Unseen, labels.Levels.Count)];
        for (int group = 0; group < factor.Count(panel.Layout); group++)
        {
            groupOfLevel[labels.PlaceOf(group)] = group;
        }

        KeyCodes own = CodesOf(factor);
        int[] groups = Array.ConvertAll(
            labels.Levels.Find(own.Levels),
            level => level < 0 ? Unseen : groupOfLevel[level]
        );
        return Array.ConvertAll(own.Codes, code => code < 0 ? Missing : groups[code]);
    }

    /// <summary>For each row, the one of the same unit so many periods earlier, or −1.</summary>
    public int[] Earlier(int lag)
    {
        if (shifted.TryGetValue(lag, out int[]? known))
        {
            return known;
        }

        Dictionary<(int Unit, long Position), int> rows = [];
        for (int row = 0; row < Count; row++)
        {
            Progress.Poll(row);
            if (Units.Codes[row] < 0 || Periods.Codes[row] < 0 || Positions[Periods.Codes[row]] is not { } position)
            {
                continue;
            }

            if (!rows.TryAdd((Units.Codes[row], position), row))
            {
                int first = rows[(Units.Codes[row], position)];
                throw new PanelException(
                    $"The new rows have one unit and period twice, in {Locate(first)} and {Locate(row)}, so a lag cannot tell them apart."
                )
                {
                    Rows = [input.RowNumber(first), input.RowNumber(row)],
                };
            }
        }

        int[] earlier = [.. Enumerable.Repeat(-1, Count)];
        foreach (((int unit, long position), int row) in rows)
        {
            earlier[row] = rows.GetValueOrDefault((unit, position - lag), -1);
        }

        shifted[lag] = earlier;
        return earlier;
    }

    private static PanelException Lacks(string name) =>
        new($"The new rows need the column {Phrase.Quote(name)}.") { Columns = [name] };

    private static Column Given(Column column, string name) => column.Name == "" ? throw Lacks(name) : column;

    private static Dictionary<string, (Column, int)> RegressorsOf(PanelInput input)
    {
        Column[] given = [.. input.Regressors, .. input.Endogenous];
        InputChecks.RequireLengths(input, [input.Time, input.Response, .. given, .. input.EffectColumns]);
        InputChecks.RequireOnce("Regressor", given.SelectMany(Factors.Names));
        Dictionary<string, (Column, int)> found = [];
        foreach (Column column in given)
        {
            bool isDummies = column.Type == ColumnType.Dummies;
            if (isDummies)
            {
                _ = KeyCodes.UsedLabels(column, input);
            }

            foreach ((int k, string name) in Factors.Names(column).Index())
            {
                found[name] = (column, isDummies ? k + 1 : 0);
            }
        }

        return found;
    }

    private double[] Numbers(Column column) => Variable.Of(column, input).Values.ToArray();

    private Column EffectColumn(string name)
    {
        if (name == data.Units.Name || name == data.Periods.Name)
        {
            return Given(name == data.Units.Name ? input.Unit : input.Time, name);
        }

        return Array.Find(input.EffectColumns, column => column.Name == name) ?? throw Lacks(name);
    }

    private KeyCodes CodesOf(Grouping factor)
    {
        if (factor == Grouping.Unit || factor == Grouping.Period)
        {
            return factor == Grouping.Unit ? Units : Periods;
        }

        return KeyCodes.OfUnits(EffectColumn(factor.Name), input);
    }
}
