using PanelNative.Families;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Tests;

public class ContrastsTests
{
    private const int Units = 24,
        Periods = 4000;

    /// <summary>Over 4,000 periods, chance correlations have a standard deviation of 0.016.</summary>
    private const double Uncorrelated = 0.07;

    [Theory]
    [InlineData(1, 0)]
    [InlineData(4, 0)]
    [InlineData(6, 0)]
    [InlineData(1, 0.05)]
    [InlineData(4, 0.05)]
    public void TheyUndoTheCorrelationThatEachGroupsPeriodMeansCause(int groups, double missing)
    {
        var random = new Random(groups);
        Layout layout = WithGaps(random, missing);
        int[] codes = [.. Enumerable.Range(0, Units).Select(unit => unit % groups)];
        double[] values = WithoutMeans(random, layout, codes);
        Assert.InRange(LargestCorrelation(layout, values, except: []), 2 * Uncorrelated, 1);

        Grouping grouping = groups == 1 ? Grouping.Whole : new("industry", Grain.Unit, codes, groups);
        int[] pivots = Contrasts.Form(layout, values, new(grouping, unit => unit));
        Assert.Equal(Enumerable.Range(0, groups), pivots.Select(unit => codes[unit]).Order());
        Assert.InRange(LargestCorrelation(layout, values, except: pivots), 0, Uncorrelated);
    }

    [Fact]
    public void GroupsThatUnitsMoveBetweenAreRefused()
    {
        int[] codeOfRow = [0, 0, 1, 1, 1, 0];
        var moving = new Grouping("industry", Grain.Row, codeOfRow, 2);
        var refusal = Assert.Throws<NotApplicableException>(() =>
            Contrasts.Form(Layout.Complete(2, 3), [1, 0, -1, -1, 0, 1], new(moving, unit => unit))
        );
        Assert.Contains("no unit changes its group", refusal.Message, StringComparison.Ordinal);
    }

    private static Layout WithGaps(Random random, double missing)
    {
        List<int> starts = [0],
            periods = [];
        for (int unit = 0; unit < Units; unit++)
        {
            periods.AddRange(Enumerable.Range(0, Periods).Where(_ => random.NextDouble() >= missing));
            starts.Add(periods.Count);
        }

        return Layout.Compact([.. starts], [.. periods], Layout.Complete(Units, Periods).Positions.Span).Layout;
    }

    /// <summary>Independent errors of unequal size, less each group's plain mean in each period, and centred.</summary>
    private static double[] WithoutMeans(Random random, Layout layout, int[] codes)
    {
        double[] values = new double[layout.Rows];
        var cells = new (int Group, int Period)[layout.Rows];
        for (int unit = 0; unit < Units; unit++)
        {
            double scale = Math.Exp(2 * random.NextDouble());
            for (int k = 0; k < layout.Length(unit); k++)
            {
                values[layout.Start(unit) + k] = scale * (random.NextDouble() - 0.5);
                cells[layout.Start(unit) + k] = (codes[unit], layout.PeriodsOf(unit)[k]);
            }
        }

        var means = cells
            .Zip(values)
            .GroupBy(row => row.First, row => row.Second)
            .ToDictionary(cell => cell.Key, cell => cell.Average());
        double[] residuals = [.. values.Zip(cells, (value, cell) => value - means[cell])];
        for (int unit = 0; unit < Units; unit++)
        {
            Vectors.Centre(layout.Slice(residuals, unit), layout.Slice(residuals, unit));
        }

        return residuals;
    }

    private static double LargestCorrelation(Layout layout, double[] values, int[] except)
    {
        double[] Row(int unit)
        {
            double[] row = new double[layout.Periods];
            layout.Spread(unit, layout.Slice(values, unit), row);
            Vectors.Standardise(row, row);
            return row;
        }

        double[][] rows = [.. Enumerable.Range(0, Units).Except(except).Select(Row)];
        return rows.SelectMany((row, k) => rows.Take(k).Select(other => Math.Abs(Vectors.Dot(row, other)))).Max();
    }
}
