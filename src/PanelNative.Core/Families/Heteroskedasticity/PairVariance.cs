using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Scores the differences between all pairs of a unit's periods, and not only between neighbours, which gives a small
/// panel power. Pairs that share no period are independent only if the errors have no memory. Memory makes it reject
/// too often, so its "no evidence" holds either way.
/// </summary>
internal sealed class PairVariance
{
    private const int FewestUnits = 4,
        FewestPeriods = 4;

    /// <summary>A normal score of the residuals' autocorrelation.</summary>
    private const double SignOfMemory = 1.645;

    private readonly FitAnalysis analysis;
    private readonly Layout layout;
    private readonly int[] units;
    private readonly ChangeSizes sizes;

    /// <summary>For each pair of periods, at the later one times the periods plus the earlier one.</summary>
    private readonly double[] counts,
        shocks,
        typical,
        meanScores;

    /// <summary>Sums over the units: the mean square between them, and the two whose difference it has under the null.</summary>
    private double between,
        ofPeriods,
        ofPairs;

    private double periodsFreedom,
        pairsFreedom;

    private PairVariance(FitAnalysis analysis)
    {
        (this.analysis, layout) = (analysis, analysis.Residuals.Layout);
        units = [.. Enumerable.Range(0, layout.Units).Where(unit => layout.Length(unit) >= FewestPeriods)];
        sizes = BlockVariance.CentredSizes(analysis, Halves.LagOf(layout, 1, FewestUnits));
        Budget.Require(40.0 * layout.Periods * layout.Periods, "The pairs of periods");
        counts = Total((_, _) => 1);
        shocks = Mean((_, difference) => difference);
        typical = Mean((pair, difference) => Math.Abs(difference - shocks[pair]));
        meanScores = Mean(Score);
        Array.ForEach(units, Add);
        if (units.Length < FewestUnits || !(Within > 1e-20))
        {
            throw new NotApplicableException(
                $"needs at least {FewestUnits} units whose residuals vary over {FewestPeriods} periods"
            );
        }
    }

    public static TestDefinition Definition { get; } =
        new(
            "variance_pairs",
            "Paired heteroskedasticity test",
            TestDefinition.OwnReference,
            (analysis, _) => Of(analysis).Outcome
        )
        {
            Assumptions =
                "Errors independent over time. Allows few units, common shocks, shared volatility, heavy tails and gaps.",
            Distribution = "least p, as a z",
            FewestUnits = FewestUnits,
            FewestPeriods = FewestPeriods,
            StrongPValue = analysis => VarianceParts.AreDiluted(analysis) ? 1 : Of(analysis).StrongPValue,
            Leads = _ => false,
        };

    private Outcome Outcome =>
        field ??= VarianceParts.Combine(analysis, sizes, Tails.F(between / Within, units.Length - 1, Freedom));

    private double Within => ofPeriods - ofPairs;

    /// <summary>Satterthwaite's.</summary>
    private double Freedom =>
        (1 - (1.0 / units.Length))
        * Within
        * Within
        / ((ofPeriods * ofPeriods / periodsFreedom) + (ofPairs * ofPairs / pairsFreedom));

    private double StrongPValue =>
        VarianceParts.StrongPValue(1 + (counts.Sum() * sizes.StrongVariance / Within), units.Length - 1, Freedom);

    public static IEnumerable<PanelWarning> Warnings(FitAnalysis analysis, Outcome outcome, double level)
    {
        if (outcome.UpperTail!() >= level)
        {
            yield break;
        }

        if (analysis.Shape.MeanLength < FewestPeriods)
        {
            yield return new(
                "short_panel",
                "In so few periods, serial correlation that is too mild to detect makes this test reject too often.",
                $"Use {BlockVariance.Definition.Id}."
            );
        }
        else if (Math.Abs(Departures.Memory(analysis)) > SignOfMemory)
        {
            yield return new(
                "serial_correlation",
                "The residuals show some sign of serial correlation, and even a little makes this test reject too often.",
                $"Use {BlockVariance.Definition.Id}."
            );
        }
    }

    private static PairVariance Of(FitAnalysis analysis) => analysis.Shared(() => new PairVariance(analysis));

    private double Score(int pair, double difference)
    {
        double size = Math.Abs(difference - shocks[pair]);
        return typical[pair] > 0 ? size / (size + typical[pair]) : 0;
    }

    /// <summary>A unit's scores split into their mean, an effect of each period, and the rest.</summary>
    private void Add(int unit)
    {
        double m = layout.Length(unit),
            squares = 0;
        double[] byRow = new double[layout.Length(unit)];
        Visit(
            unit,
            (t, s, pair, difference) =>
            {
                double score = Score(pair, difference) - meanScores[pair];
                byRow[t] += score;
                byRow[s] += score;
                squares += score * score;
            }
        );
        double ofMean = Math.Pow(byRow.Sum(), 2) / (2 * m * (m - 1)),
            ofRows = Vectors.Spread(byRow).Squares / (m - 2);
        between += ofMean;
        ofPeriods += 2 * ofRows / (m - 2);
        ofPairs += 2 * (squares - ofMean - ofRows) / ((m - 2) * (m - 3));
        periodsFreedom += m - 1;
        pairsFreedom += m * (m - 3) / 2;
    }

    private double[] Mean(Func<int, double, double> value) =>
        [.. Total(value).Zip(counts, (total, count) => total / Math.Max(1, count))];

    private double[] Total(Func<int, double, double> value)
    {
        double[] totals = new double[layout.Periods * layout.Periods];
        foreach (int unit in units)
        {
            Visit(unit, (_, _, pair, difference) => totals[pair] += value(pair, difference));
        }

        return totals;
    }

    /// <summary>Gives each pair's two rows, its place among the pairs of periods, and its difference.</summary>
    private void Visit(int unit, Action<int, int, int, double> visit)
    {
        Progress.Poll();
        ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
        ReadOnlySpan<double> e = analysis.Residuals.Copy(unit, new double[periods.Length]);
        for (int t = 1; t < e.Length; t++)
        {
            Progress.PollIfCostly((long)t * t);
            for (int s = 0; s < t; s++)
            {
                visit(t, s, (periods[t] * layout.Periods) + periods[s], e[t] - e[s]);
            }
        }
    }
}
