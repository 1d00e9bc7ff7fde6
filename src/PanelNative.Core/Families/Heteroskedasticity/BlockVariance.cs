using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// An analysis of variance of the <see cref="ChangeSizes"/> in blocks of each unit's periods. Its F law has power with few
/// units. A unit's own terms are fitted afresh in each block, so that they link no two blocks.
/// </summary>
internal sealed class BlockVariance
{
    /// <summary>More than two blocks are worth their shorter length only until they give this many degrees of freedom.</summary>
    private const int EnoughFreedom = 100;

    /// <summary>For each block beyond two, a unit needs this many changes more than it has terms.</summary>
    private const int ChangesPerBlock = 6;

    /// <summary>A change that keeps less of its variance than this is mostly rounding and misfit.</summary>
    private const double LeastVariance = 0.05;

    private const int FewestUnits = 3;

    private readonly FitAnalysis analysis;
    private readonly OwnTerms terms;
    private readonly Lag lag;
    private readonly ChangeSizes sizes;
    private readonly double[]? used;

    /// <summary>The sums over the units of the mean squares between and within them, and of their changes in a block.</summary>
    private double between,
        within,
        changes;

    private double units,
        inverseFreedom;

    private BlockVariance(FitAnalysis analysis)
    {
        (this.analysis, terms) = (analysis, OwnTerms.Of(analysis));
        lag = Halves.LagOf(analysis.Residuals.Layout, 3, FewestUnits);
        bool plain = analysis.Fit.Panel.IsPlain;
        used = terms.Most > 0 || !plain ? new double[lag.Layout.Rows] : null;
        sizes = used is null ? CentredSizes(analysis, lag) : new(lag, StandardisedChanges(used), used);
        for (int unit = 0; unit < lag.Units.Length; unit++)
        {
            Add(unit);
        }

        if (units < FewestUnits || !(within > 1e-20))
        {
            throw new NotApplicableException(
                $"needs at least {FewestUnits} units whose residuals vary in each half of their periods, beyond their own terms"
            );
        }
    }

    public static TestDefinition Definition { get; } =
        new(
            "variance_blocks",
            "Block heteroskedasticity test",
            TestDefinition.OwnReference,
            (analysis, _) => Of(analysis).Outcome
        )
        {
            Assumptions =
                "Allows few units, a regression or a trend for each unit, serial correlation, common shocks, shared volatility, heavy tails, gaps, weights and effects within periods.",
            Distribution = "least p, as a z",
            FewestUnits = FewestUnits,
            FewestPeriods = 4,
            MeasuredOn = [.. HeteroskedasticityFamily.PlainFits, .. FurtherTerms.AllFits],
            StrongPValue = analysis => VarianceParts.AreDiluted(analysis) ? 1 : Of(analysis).StrongPValue,
        };

    public Outcome Outcome =>
        field ??= VarianceParts.Combine(analysis, sizes, Tails.F(between / within, units - 1, Freedom));

    private double StrongPValue =>
        VarianceParts.StrongPValue(1 + (changes * sizes.StrongVariance / within), units - 1, Freedom);

    private double Freedom => (units - 1) * units / inverseFreedom;

    public static BlockVariance Of(FitAnalysis analysis) => analysis.Shared(() => new BlockVariance(analysis));

    /// <summary>A common shock would hide the differences between the units.</summary>
    public static ChangeSizes CentredSizes(FitAnalysis analysis, Lag lag)
    {
        double[] differences = Halves.Differences(lag, analysis.Residuals);
        ChangeSizes.Centre(lag.Layout, differences);
        return new(lag, differences);
    }

    /// <summary>Of a unit's changes, spread evenly with one between them, or two if they can be spared.</summary>
    private Range[] Blocks(int unit)
    {
        int total = lag.Layout.Length(unit),
            count = Math.Max(
                2,
                Math.Min(total / (terms.Most + ChangesPerBlock), 1 + (EnoughFreedom / lag.Units.Length))
            ),
            skipped = total >= count * (terms.Most + 4) ? 2 : 1,
            length = (total - (skipped * (count - 1))) / count;
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(block => (int)((long)block * (total - length) / (count - 1)))
                .Select(first => first..(first + length)),
        ];
    }

    private void Add(int unit)
    {
        List<double> scores = [];
        double count = 0;
        foreach (Range block in Blocks(unit))
        {
            ReadOnlySpan<double> own = lag.Layout.Slice(sizes.Scores, unit)[block];
            double length = used is null ? own.Length : Vectors.Sum(lag.Layout.Slice(used, unit)[block]);
            if (length > 0)
            {
                scores.Add(Vectors.Sum(own) / Math.Sqrt(length));
                count += length;
            }
        }

        if (scores.Count >= 2)
        {
            between += Math.Pow(scores.Sum(), 2) / scores.Count;
            within += Vectors.Spread([.. scores]).Squares / (scores.Count - 1);
            inverseFreedom += 1.0 / (scores.Count - 1);
            changes += count;
            units++;
        }
    }

    private double[] StandardisedChanges(double[] marks)
    {
        Array.Fill(marks, terms.Most > 0 ? 0 : 1);
        double[] values =
            terms.Most > 0 ? RefittedChanges(marks) : Halves.Differences(lag, Unweighted.Residuals(analysis));
        if (!analysis.Fit.Panel.IsPlain)
        {
            CellChanges.Standardise(analysis, lag, values, marks);
        }

        return values;
    }

    /// <summary>Each is divided by the standard deviation that the block's regression leaves it if the errors are white.</summary>
    private double[] RefittedChanges(double[] marks)
    {
        Layout layout = analysis.Residuals.Layout;
        var basis = new UnitBasis(terms.Most, layout.Longest);
        double[] residuals = ResidualsLessPeriodMeans(),
            refitted = new double[lag.Layout.Rows],
            scratch = new double[layout.Longest],
            coordinates = new double[terms.Most];
        for (int unit = 0; unit < lag.Units.Length; unit++)
        {
            Progress.Poll(unit);
            int source = lag.Units[unit];
            int[] rowOfChange =
            [
                .. Enumerable
                    .Range(0, layout.Length(source))
                    .Where(row => Lag.Reaches(layout.Positions.Span, layout.PeriodsOf(source), row)),
            ];
            foreach (Range block in Blocks(unit))
            {
                int first = rowOfChange[block.Start] - 1,
                    end = rowOfChange[block.End.Value - 1] + 1;
                terms.Build(basis, source, first..end, scratch);
                Span<double> e = layout.Slice(residuals, source)[first..end];
                basis.Project(e, coordinates);
                for (int change = block.Start.Value; change < block.End.Value; change++)
                {
                    int row = rowOfChange[change] - first;
                    double variance = ChangeVariance(basis, row);
                    if (variance > LeastVariance)
                    {
                        refitted[lag.Layout.Start(unit) + change] = (e[row] - e[row - 1]) / Math.Sqrt(variance);
                        marks[lag.Layout.Start(unit) + change] = 1;
                    }
                }
            }
        }

        return refitted;
    }

    private double[] ResidualsLessPeriodMeans()
    {
        Layout layout = analysis.Residuals.Layout;
        double[] residuals = new double[layout.Rows];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Unweighted.Residuals(analysis).Centred(unit, layout.Slice(residuals, unit));
        }

        ChangeSizes.Centre(layout, residuals);
        return residuals;
    }

    /// <summary>As a share of that of the errors' change.</summary>
    private static double ChangeVariance(UnitBasis basis, int row)
    {
        double variance = 1;
        for (int k = 0; k < basis.Rank; k++)
        {
            variance -= Math.Pow(basis[k][row] - basis[k][row - 1], 2) / 2;
        }

        return variance;
    }
}
