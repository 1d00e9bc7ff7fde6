using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Where a unit's regressor differs most between two periods, a slope of its own makes its residuals differ too. The
/// other units show how much residuals differ between those periods anyway, so one switch of a dummy is enough.
/// </summary>
internal sealed class PairedSlopes
{
    private const int FewestUnits = 5,
        FewestPeriods = 4;

    /// <summary>Of a longer panel it takes this many, evenly spread, since the work grows with their square.</summary>
    private const int MostPeriods = 60;

    /// <summary>A smaller root does no harm, and a larger one would filter away a dummy's lasting step.</summary>
    private const double SmallestRoot = 0.2,
        LargestRoot = 0.5;

    /// <summary>Shorter units cannot spare the rows that filtering costs.</summary>
    private const int FewestPeriodsToFilter = 6;

    private readonly double root;
    private readonly int periods;
    private readonly Unit[] units;

    /// <summary>For each pair of periods: the units that have it, and their mean contrast.</summary>
    private readonly double[] counts,
        meanContrasts;

    /// <param name="Index">In the panel.</param>
    /// <param name="Rows">Among its own, those that are used.</param>
    /// <param name="Slots">Their periods, among those that are used.</param>
    /// <param name="Contrasts">Of its regressors, for each pair of those rows.</param>
    private sealed record Unit(int Index, int[] Rows, int[] Slots, double[] Contrasts);

    private PairedSlopes(FitAnalysis analysis)
    {
        Panel panel = AdjustedData.OfAnyFit(analysis).Unadjusted;
        Layout layout = panel.Layout;
        root = RootOf(AdjustedData.OfAnyFit(analysis).FixedEffects);
        periods = Math.Min(layout.Periods, MostPeriods);
        Budget.Require(4.0 * layout.Units * periods * periods, "The pairs of periods");
        int[] slots = new int[layout.Periods];
        Array.Fill(slots, -1);
        for (int slot = 0; slot < periods; slot++)
        {
            slots[(long)slot * (layout.Periods - 1) / Math.Max(1, periods - 1)] = slot;
        }

        units = [.. Enumerable.Range(0, layout.Units).Select(unit => Describe(panel, unit, slots)).OfType<Unit>()];
        if (units.Length < FewestUnits)
        {
            throw new NotApplicableException(
                $"needs at least {FewestUnits} units with {FewestPeriods} of the {periods} periods that it uses, and there are {units.Length}"
            );
        }

        counts = SumByPair((_, pairs) => pairs.Fill(1));
        meanContrasts = MeanByPair((unit, pairs) => units[unit].Contrasts.CopyTo(pairs));
    }

    private delegate void PairWriter(int unit, Span<double> pairs);

    public static TestDefinition Definition { get; } =
        new(
            "slopes_paired",
            "Paired slope homogeneity test",
            TestDefinition.OwnReference,
            (analysis, _) => new PairedSlopes(analysis).Test(AdjustedData.OfAnyFit(analysis))
        )
        {
            Assumptions =
                "Strictly exogenous regressors that share no factor with the errors, and whose paths say nothing of the errors' persistence. Allows serial correlation, unequal variances, heavy tails and gaps.",
            Distribution = "t",
            Weakness = Weakness.DependentScores | Weakness.LaggedResponse,
            FewestUnits = FewestUnits,
            MeasuredOn = [.. SlopesFamily.PlainFits, SlopesFamily.ExtendedFits],
            FewestPeriods = FewestPeriods,
            StrongPValue = analysis =>
            {
                var paired = new PairedSlopes(analysis);
                return StrongSlopes.PValue(analysis, planted => paired.Test(planted).UpperTail!());
            },
        };

    /// <summary>
    /// A variance that follows the regressors is harmless only in errors with little memory, hence the filter.
    /// </summary>
    private static double RootOf(FitAnalysis within) =>
        within.Shape.MeanLength >= FewestPeriodsToFilter && within.Checks.Autocorrelation > SmallestRoot
            ? Math.Min(LargestRoot, within.Checks.Autocorrelation)
            : 0;

    private Unit? Describe(Panel panel, int unit, int[] slots)
    {
        Progress.Poll(unit);
        int[] own = panel.Layout.PeriodsOf(unit).ToArray();
        int[] rows =
        [
            .. Enumerable
                .Range(0, own.Length)
                .Where(row =>
                    slots[own[row]] >= 0 && (root == 0 || Lag.Reaches(panel.Layout.Positions.Span, own, row))
                ),
        ];
        if (rows.Length < FewestPeriods)
        {
            return null;
        }

        double[] contrasts = new double[rows.Length * (rows.Length - 1) / 2],
            values = new double[rows.Length];
        for (int column = 0; column < panel.Regressors; column++)
        {
            Filter(panel.Values(column, unit), rows, values);
            double raw = Vectors.SumOfSquares(values);
            Vectors.Centre(values, values);
            double squares = Vectors.SumOfSquares(values);
            if (!Models.LeastSquares.IsNegligible(squares, 0, raw))
            {
                AddSquaredDifferences(values, 1 / squares, contrasts);
            }
        }

        UCentre(contrasts, rows.Length);
        return new(unit, rows, Array.ConvertAll(rows, row => slots[own[row]]), contrasts);
    }

    private Outcome Test(AdjustedData data)
    {
        double[] scratch = new double[data.Panel.Layout.Longest];
        double[][] residuals = Array.ConvertAll(units, unit => new double[unit.Rows.Length]);
        for (int unit = 0; unit < units.Length; unit++)
        {
            Filter(data.Residuals(units[unit].Index, scratch), units[unit].Rows, residuals[unit]);
        }

        void WriteSquares(int unit, Span<double> pairs)
        {
            pairs.Clear();
            AddSquaredDifferences(residuals[unit], 1, pairs);
        }

        double[] usual = MeanByPair(WriteSquares);
        void WriteSurprises(int unit, Span<double> pairs, bool scaled)
        {
            WriteSquares(unit, pairs);
            Span<double> expected = Gather(usual, unit, stackalloc double[pairs.Length]);
            double scale = Vectors.Sum(pairs) / Vectors.Sum(expected);
            Vectors.AddScaled(pairs, expected, -scale);
            Vectors.Scale(pairs, scaled ? 1 / (scale + RobustSlopes.NoiseFloor) : 1);
        }

        double spread = units.Sum(unit => Vectors.SumOfSquares(unit.Contrasts)),
            shared = meanContrasts.Zip(counts, (mean, count) => mean * mean * count).Sum();
        if (!(spread - shared > 1e-9 * units.Length))
        {
            throw new NotApplicableException("needs a regressor whose path differs between units, and there is none");
        }

        // Scaling by a unit's own noise gives power, but is biased if that noise is skewed or follows the regressors.
        double n = units.Length,
            statistic = Math.Min(
                TRatio((unit, pairs) => WriteSurprises(unit, pairs, scaled: true)),
                TRatio((unit, pairs) => WriteSurprises(unit, pairs, scaled: false))
            );
        return new(statistic)
        {
            DegreesOfFreedom = [n - 1],
            UpperTail = () => UpperT(statistic, n - 1),
            Details = new() { ["root"] = root },
        };
    }

    /// <summary>Of the units' products of their contrasts and their surprises, both centred within each pair of periods.</summary>
    private double TRatio(PairWriter writeSurprises)
    {
        double[] meanSurprises = MeanByPair(writeSurprises),
            products = new double[units.Length],
            surprises = new double[periods * periods],
            means = new double[surprises.Length];
        for (int unit = 0; unit < units.Length; unit++)
        {
            Progress.Poll(unit);
            Span<double> own = surprises.AsSpan(0, units[unit].Contrasts.Length);
            writeSurprises(unit, own);
            Vectors.AddScaled(own, Gather(meanSurprises, unit, means), -1);
            Span<double> contrasts = Gather(meanContrasts, unit, means);
            Vectors.AddScaled(contrasts, units[unit].Contrasts, -1);
            products[unit] = -Vectors.Dot(own, contrasts);
        }

        double n = units.Length,
            mean = Vectors.Centre(products, products);
        return mean * Math.Sqrt(n * (n - 1) / Vectors.SumOfSquares(products));
    }

    private static double UpperT(double t, double freedom) =>
        t > 0 ? Tails.TwoSidedT(t, freedom) / 2 : 1 - (Tails.TwoSidedT(-t, freedom) / 2);

    private void Filter(ReadOnlySpan<double> values, int[] rows, Span<double> target)
    {
        for (int k = 0; k < rows.Length; k++)
        {
            target[k] = root == 0 ? values[rows[k]] : values[rows[k]] - (root * values[rows[k] - 1]);
        }
    }

    private static void AddSquaredDifferences(ReadOnlySpan<double> values, double weight, Span<double> pairs)
    {
        for (int t = 1, pair = 0; t < values.Length; t++)
        {
            for (int s = 0; s < t; s++)
            {
                double difference = values[t] - values[s];
                pairs[pair++] += weight * difference * difference;
            }
        }
    }

    /// <summary>
    /// Makes each period's pairs sum to zero, so that a variance that follows the regressors counts for nothing.
    /// </summary>
    private static void UCentre(double[] pairs, int length)
    {
        double[] sums = new double[length];
        for (int t = 1, pair = 0; t < length; t++)
        {
            for (int s = 0; s < t; s++, pair++)
            {
                sums[t] += pairs[pair];
                sums[s] += pairs[pair];
            }
        }

        double overall = Vectors.Sum(sums) / ((length - 1) * (length - 2));
        for (int t = 1, pair = 0; t < length; t++)
        {
            for (int s = 0; s < t; s++)
            {
                pairs[pair++] += overall - ((sums[t] + sums[s]) / (length - 2));
            }
        }
    }

    private double[] MeanByPair(PairWriter write) =>
        [.. SumByPair(write).Zip(counts, (sum, count) => sum / Math.Max(1, count))];

    private double[] SumByPair(PairWriter write)
    {
        double[] sums = new double[periods * periods],
            pairs = new double[sums.Length];
        for (int unit = 0; unit < units.Length; unit++)
        {
            Progress.Poll(unit);
            int[] slots = units[unit].Slots;
            write(unit, pairs.AsSpan(0, units[unit].Contrasts.Length));
            for (int t = 1, pair = 0; t < slots.Length; t++)
            {
                for (int s = 0; s < t; s++)
                {
                    sums[(slots[t] * periods) + slots[s]] += pairs[pair++];
                }
            }
        }

        return sums;
    }

    /// <summary>The values of the pairs that a unit has.</summary>
    private Span<double> Gather(double[] byPair, int unit, Span<double> target)
    {
        int[] slots = units[unit].Slots;
        int pair = 0;
        for (int t = 1; t < slots.Length; t++)
        {
            for (int s = 0; s < t; s++)
            {
                target[pair++] = byPair[(slots[t] * periods) + slots[s]];
            }
        }

        return target[..pair];
    }
}
