using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Sums the <see cref="UnbiasedProducts"/> of consecutive periods. The periods are the clusters, which allows dependent
/// units; where they are too few, the units are.
/// </summary>
internal sealed class AdjustedSerial
{
    private readonly Series residuals;
    private readonly OwnTerms terms;
    private readonly bool byPeriod;

    /// <summary>For each row: its product with the row before, and the share of a covariance that this keeps.</summary>
    private readonly double[] products,
        shares;

    /// <summary>Each unit's sum of products if its errors' autocorrelation were 1.</summary>
    private readonly double[] responses;

    private AdjustedSerial(FitAnalysis analysis)
    {
        terms = OwnTerms.Of(analysis);
        Layout layout = analysis.Residuals.Layout;
        byPeriod = layout.Periods >= RobustSerial.Definition.FewestPeriods;
        Series errors = Unweighted.Residuals(analysis);
        residuals = byPeriod || terms.Most > 0 ? errors : WithoutCommonShocks(errors);
        (products, shares, responses) = (new double[layout.Rows], new double[layout.Rows], new double[layout.Units]);
        Work.Ranges(layout.Units, 20L * layout.Rows * (terms.Most + 1) * (terms.Most + 1), Multiply);
        Found = Cluster();
    }

    public static TestDefinition Definition { get; } =
        new(
            "serial_adjusted",
            "Adjusted autocorrelation test",
            TestDefinition.OwnReference,
            (analysis, _) => Of(analysis).Found.Outcome
        )
        {
            Assumptions =
                "Strictly exogenous regressors; independent units if there are under 6 periods. Allows a regression or a trend for each unit, unequal and changing variances, and gaps.",
            Distribution = "t",
            Tail = Tail.TwoSided,
            Weakness = Weakness.LaggedResponse,
            FewestPeriods = 4,
            MeasuredOn = SerialFamily.StaticFits,

            // Of so few periods, a unit's terms leave one contrast, which persistence may hardly move.
            StrongPValue = analysis => Of(analysis).IsShortWithTerms ? 1 : Of(analysis).Found.StrongPValue(analysis),
        };

    public bool ClustersByUnit => !byPeriod;

    public bool IsShortWithTerms => !byPeriod && terms.Most > 0;

    public Autocorrelation Found { get; }

    public static AdjustedSerial Of(FitAnalysis analysis) => analysis.Shared(() => new AdjustedSerial(analysis));

    private static Series WithoutCommonShocks(Series residuals)
    {
        double[] values = new double[residuals.Layout.Rows];
        for (int unit = 0; unit < residuals.Layout.Units; unit++)
        {
            residuals.Copy(unit, residuals.Layout.Slice(values, unit));
        }

        return Sweep.WithoutEffects(residuals.Layout, values);
    }

    private void Multiply(int first, int end)
    {
        Layout layout = residuals.Layout;
        var basis = new UnitBasis(terms.Most, layout.Longest);
        var unbiased = new UnbiasedProducts(terms.Most, layout.Longest);
        double[] scratch = new double[layout.Longest],
            coordinates = new double[terms.Most];
        for (int unit = first; unit < end; unit++)
        {
            Progress.Poll(unit);
            terms.Build(basis, unit, .., scratch);

            // The residuals have this many distinct products, and each period's variance takes one.
            double rows = layout.Length(unit),
                freedom = rows - 1 - basis.Rank,
                spare = (freedom * (freedom + 1) / 2) - rows;
            if (spare <= 0)
            {
                continue;
            }

            Span<double> e = residuals.Centred(unit, scratch),
                own = layout.Slice(products, unit),
                kept = layout.Slice(shares, unit);
            basis.Project(e, coordinates);
            unbiased.WriteNeighbours(basis, e, own);
            for (int k = 1; k < own.Length; k++)
            {
                bool linked = Lag.Reaches(layout.Positions.Span, layout.PeriodsOf(unit), k);
                (own[k], kept[k]) = linked ? (own[k], spare / (rows * (rows - 1) / 2)) : (0, 0);
            }

            responses[unit] = Vectors.Sum(kept) * Vectors.SumOfSquares(e) / freedom;
        }
    }

    private Autocorrelation Cluster()
    {
        double[] sums = Totals(products),
            sizes = Totals(shares);
        int clusters = sizes.Count(size => size > 0);
        if (clusters < 4)
        {
            throw new NotApplicableException(
                "needs more consecutive periods for each unit, beyond those that its own terms take"
            );
        }

        double total = sums.Sum(),
            whole = sizes.Sum(),
            variance = sums.Zip(sizes, (sum, size) => Math.Pow(sum - (total * size / whole), 2) / (1 - (size / whole)))
                .Sum(),
            response = responses.Sum();
        return new(total / response, Math.Sqrt(variance) / response, clusters - 1);
    }

    private double[] Totals(double[] values)
    {
        Layout layout = residuals.Layout;
        double[] totals = new double[byPeriod ? layout.Periods : layout.Units];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            if (byPeriod)
            {
                layout.AddByPeriod(unit, layout.Slice(values, unit), totals);
            }
            else
            {
                totals[unit] = Vectors.Sum(layout.Slice(values, unit));
            }
        }

        return totals;
    }
}
