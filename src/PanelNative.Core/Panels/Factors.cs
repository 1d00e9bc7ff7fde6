using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>Dummies that each mark one group of a grouping, whose effects can be absorbed in their place.</summary>
/// <param name="Grouping">That the factor codes.</param>
/// <param name="Place">How many regressors come before them.</param>
/// <param name="Names">Of each.</param>
/// <param name="Groups">Each one's group; −1 if no row has it.</param>
internal sealed record FactorDummies(Grouping Grouping, int Place, string[] Names, int[] Groups)
{
    /// <summary>With only the <paramref name="kept"/> groups left, and so many <paramref name="more"/> regressors in front.</summary>
    public FactorDummies Among(int[] kept, int more) =>
        this with
        {
            Place = Place + more,
            Groups = Array.ConvertAll(Groups, group => Array.IndexOf(kept, group)),
        };
}

/// <summary>Regressors that stand for several dummies.</summary>
internal static class Factors
{
    /// <summary>With a column for each dummy, but for the first factor that tells the <paramref name="periods"/> apart, if they are given.</summary>
    public static (PanelInput Input, FactorDummies? Dummies) Expand(PanelInput input, Lazy<KeyCodes>? periods)
    {
        (Column[] regressors, FactorDummies? dummies) = Expand(input.Regressors, input, periods);
        return (
            input with
            {
                Regressors = regressors,
                Endogenous = Expand(input.Endogenous, input, null).Columns,
                Instruments = Expand(input.Instruments, input, null).Columns,
            },
            dummies
        );
    }

    private static (Column[] Columns, FactorDummies? Dummies) Expand(
        Column[] given,
        PanelInput input,
        Lazy<KeyCodes>? periods
    )
    {
        List<Column> regressors = [];
        FactorDummies? dummies = null;
        foreach (Column column in given)
        {
            if (column.Type != ColumnType.Dummies)
            {
                regressors.Add(column);
                continue;
            }

            _ = KeyCodes.UsedLabels(column, input);
            if (dummies is null && periods is not null && PeriodOfEach(column, periods.Value) is [_, .. var levels])
            {
                dummies = new(Grouping.Period, regressors.Count, column.Labels[1..], levels);
                continue;
            }

            Budget.Require(
                8.0 * column.Length * (regressors.Count + column.Labels.Length),
                $"The dummies of {Phrase.Quote(column.Name)}"
            );
            regressors.AddRange(
                column.Labels.Skip(1).Select((name, k) => Column.Of(name, Dummy(column.Ints.Span, k + 1)))
            );
        }

        return ([.. regressors], dummies);
    }

    public static IEnumerable<string> Names(Column regressor) =>
        regressor.Type == ColumnType.Dummies ? regressor.Labels.Skip(1) : [regressor.Name];

    /// <summary>1 in the rows with this code, and NaN in those with none.</summary>
    public static double[] Dummy(ReadOnlySpan<int> codes, int code)
    {
        Progress.Poll();
        double[] values = LargePages.Uninitialised<double>(codes.Length);
        for (int row = 0; row < values.Length; row++)
        {
            values[row] =
                codes[row] < 0 ? double.NaN
                : codes[row] == code ? 1
                : 0;
        }

        return values;
    }

    /// <summary>Null unless labels and periods go one to one.</summary>
    private static int[]? PeriodOfEach(Column factor, KeyCodes periods)
    {
        int[] periodOf = [.. factor.Labels.Select(_ => -1)];
        ReadOnlySpan<int> codes = factor.Ints.Span;
        for (int row = 0; row < codes.Length; row++)
        {
            int period = periods.Codes[row];
            if (period >= 0 && (codes[row] < 0 || periodOf[codes[row]] != period))
            {
                if (codes[row] < 0 || periodOf[codes[row]] >= 0)
                {
                    return null;
                }

                periodOf[codes[row]] = period;
            }
        }

        int[] marked = Array.FindAll(periodOf, period => period >= 0);
        return marked.Distinct().Count() == marked.Length ? periodOf : null;
    }
}
