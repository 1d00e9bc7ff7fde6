using System.Runtime.CompilerServices;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// The pooled, one-way and two-way fits of a panel, each made once and only if asked for. They keep any weights, further
/// effects and instruments. No residuals are stored.
/// </summary>
internal sealed class EffectFits(Panel panel, (EffectSet Effects, CrossProducts Products)? known = null)
{
    private readonly Dictionary<EffectSet, Regression> fits = [],
        instrumented = [];
    private Triangle? betweenUnits,
        betweenPeriods;
    private PooledScores? scores;
    private (double, double)? autocorrelation;

    public Panel Panel => panel;

    /// <summary>The factor of √T times the unit means about the grand mean. Balanced panels only.</summary>
    public Triangle BetweenUnits =>
        betweenUnits ??= Unchecked(EffectSet.None)
            .Sweep.Reduce(
                () => new Triangle(panel.Columns.Length),
                (factor, block, first, end) =>
                {
                    int periods = panel.Layout.Periods;
                    for (int column = 0; column < factor.Size; column++)
                    {
                        Span<double> row = block.Row(column);
                        for (int k = 0; k < end - first; k++)
                        {
                            row[k] = Vectors.Sum(row.Slice(k * periods, periods)) / Math.Sqrt(periods);
                        }
                    }

                    factor.Absorb(block, end - first);
                },
                (a, b) => a.Absorb(b)
            );

    /// <summary>The factor of √n times the period means about the grand mean. Balanced panels only.</summary>
    public Triangle BetweenPeriods => betweenPeriods ??= FactorPeriodMeans();

    public PooledScores Scores => scores ??= PooledScores.Of(panel.Layout, this[EffectSet.None]);

    /// <summary>
    /// The two-way residuals' first-order autocorrelation beyond what centring causes, and its z-score.
    /// </summary>
    public (double Correlation, double Score) Autocorrelation => autocorrelation ??= Autocorrelate();

    /// <summary>A fit that leaves residuals to test.</summary>
    public Regression this[EffectSet effects] =>
        CanFit(effects)
            ? Unchecked(effects)
            : throw new NotApplicableException(
                $"needs residuals from the model with {effects.Describe("individual")}, which here "
                    + $"{(fits.ContainsKey(effects) || panel.IsInstrumented ? "fits every row exactly" : "is too large to fit")}"
            );

    public bool CanFit(EffectSet effects) =>
        (effects != EffectSet.Both || !panel.IsPlain || TwoWaySystem.CanSolve(panel.Layout))
        && Unchecked(effects) is { Freedom: > 0, Solution.FitsPerfectly: false };

    /// <summary>For a restricted model, where it is enough that the larger one leaves residuals.</summary>
    public Regression Unchecked(EffectSet effects) => panel.IsInstrumented ? InTwoStages(effects) : Ordinary(effects);

    /// <summary>Without any instruments, so that its factor is that of the regressors themselves.</summary>
    public Regression Ordinary(EffectSet effects)
    {
        if (!fits.TryGetValue(effects, out Regression? fit))
        {
            fits[effects] = fit = Regression.Of(
                panel,
                new(panel, effects),
                known?.Effects == effects ? known.Value.Products : null
            );
        }

        return fit;
    }

    /// <summary>For methods that assume errors independent over time; each says what that does to it.</summary>
    public PanelWarning SerialWarning(string consequence, string remedy) =>
        new(
            "serial_correlation",
            $"The two-way residuals are serially correlated (first-order coefficient {Phrase.Fixed(Autocorrelation.Correlation, 2)}), which {consequence}.",
            remedy
        );

    public PanelWarning[] Dropped(EffectSet effects) =>
        [
            .. Unchecked(effects)
                .Solution.Warnings(panel.Names, effects)
                .Select(warning => warning with { Remedy = "Nothing: it is left out of this test's own fit." }),
        ];

    private Regression InTwoStages(EffectSet effects)
    {
        if (!instrumented.TryGetValue(effects, out Regression? fit))
        {
            try
            {
                instrumented[effects] = fit = new TwoStage(panel, effects).Second;
            }
            catch (PanelException error)
            {
                throw new NotApplicableException(
                    $"needs the model with {effects.Describe("individual")}. {error.Message.TrimEnd('.')}"
                );
            }
        }

        return fit;
    }

    private Triangle FactorPeriodMeans()
    {
        var means = new Matrix(panel.Columns.Length, panel.Layout.Periods);
        for (int column = 0; column < means.Rows; column++)
        {
            Vectors.Centre(Unchecked(EffectSet.Both).Sweep.Offsets(column), means.Row(column));
        }

        Vectors.Scale(means.Cells, Math.Sqrt(panel.Layout.Units));
        return new Triangle(means.Rows).Absorb(means, means.Columns);
    }

    private (double, double) Autocorrelate()
    {
        Layout layout = panel.Layout;
        long[] positions = layout.Positions.ToArray();

        // Centring gives each of a unit's products of neighbours a mean of −1/(T(T − 1)), and about that variance.
        double[] sums = this[EffectSet.Both]
            .ReduceUnits(
                3,
                (totals, unit, own, _) =>
                {
                    if (own.Length <= 2 || Vectors.SumOfSquares(own) is not (> 0 and var squares))
                    {
                        return;
                    }

                    ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
                    double links = own.Length - 1,
                        products = Vectors.Dot(own[1..], own);
                    if (!Lag.Reaches(positions, periods, own.Length - 1, own.Length - 1))
                    {
                        (links, products) = (0, 0);
                        for (int k = 1; k < own.Length; k++)
                        {
                            double linked = Unsafe.BitCast<bool, byte>(
                                Lag.Links(positions[periods[k - 1]], positions[periods[k]])
                            );
                            (links, products) = (links + linked, products + (linked * own[k] * own[k - 1]));
                        }
                    }

                    totals[0] += products / squares;
                    totals[1] += links / (own.Length * (own.Length - 1.0));
                    totals[2] += links / own.Length;
                }
            );
        return sums[1] == 0 ? (0, 0) : ((sums[0] + sums[1]) / sums[2], (sums[0] + sums[1]) / Math.Sqrt(sums[1]));
    }
}
