using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// The scores of clustered_time under weights, further effects or instruments: those of a dummy for each of a few
/// blocks of periods. Each dummy is divided by its unit's mean weight, so that a few heavy units do not carry the test.
/// </summary>
internal static class BlockTimeScores
{
    private const int MostDummies = 7,
        UnitsPerDummy = 4;

    /// <summary>Beside the vectors that it was taken from, a score this small is rounding.</summary>
    private const double Rounding = 1e-7;

    public static MeanTest Test(EffectFits fits)
    {
        if (ExtendedFits.HidingTime(fits) is { } reason)
        {
            throw new NotApplicableException($"cannot look for time effects, since {reason}");
        }

        Layout layout = fits.Panel.Layout;
        int count = Math.Min(Math.Min(MostDummies, layout.Periods - 1), layout.Units / UnitsPerDummy);
        if (count == 0)
        {
            throw new NotApplicableException($"needs at least {UnitsPerDummy} units");
        }

        Regression fit = fits[EffectSet.Unit];
        double[] weights = ExtendedFits.UnitWeights(fits.Panel),
            residuals = ExtendedFits.Residuals(fit);
        double[][] dummies = SweptDummies(fits.Panel, weights, count);
        TakeOutRegressors(dummies, fit, fits.Ordinary(EffectSet.Unit));

        bool Score(int unit, Span<double> scores, Span<double> scratch)
        {
            ReadOnlySpan<double> e = layout.Slice(residuals, unit);
            double size = Math.Sqrt(Vectors.SumOfSquares(e) / weights[unit]);
            for (int k = 0; k < count; k++)
            {
                double score = Vectors.Dot(layout.Slice(dummies[k], unit), e);
                scores[k] = Math.Abs(score) > Rounding * size ? score : 0;
            }

            return e.Length > 1;
        }

        return new(layout.Units, count, layout.Longest, () => Score);
    }

    /// <summary>For every block but the first, without the effects and times the roots of the weights.</summary>
    private static double[][] SweptDummies(Panel panel, double[] weights, int count)
    {
        Layout layout = panel.Layout;
        Budget.Require(16.0 * count * layout.Rows, "The test for time effects");
        double[][] given = [.. Enumerable.Range(0, count).Select(_ => new double[layout.Rows])];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
            for (int k = 0; k < periods.Length; k++)
            {
                long block = (long)periods[k] * (count + 1) / layout.Periods;
                if (block > 0)
                {
                    given[block - 1][layout.Start(unit) + k] = 1 / weights[unit];
                }
            }
        }

        Panel dummies = panel.WithRegressors(given.Select(values => new PanelColumn("block", Role.Regressor, values)));
        double[][] swept = Array.ConvertAll(given, _ => new double[layout.Rows]);
        void Write(bool state, Matrix block, int first, int end)
        {
            int start = layout.Start(first);
            for (int k = 0; k < count; k++)
            {
                block.Row(k)[..(layout.Start(end) - start)].CopyTo(swept[k].AsSpan(start));
            }
        }

        new Sweep(dummies, EffectSet.Unit).Reduce(() => true, Write, (a, _) => a);
        return swept;
    }

    /// <summary>
    /// d − X̂(X̂'X̂)⁻¹X'd for each dummy d, whose products with the residuals then allow for the slopes' error. X̂ is what
    /// the instruments give of the regressors X, or else X itself.
    /// </summary>
    private static void TakeOutRegressors(double[][] dummies, Regression fit, Regression ordinary)
    {
        Layout layout = fit.Panel.Layout;
        int[] kept = fit.Solution.Kept;
        void AddProducts(double[][] sums, Matrix block, int first, int end)
        {
            for (int k = 0; k < dummies.Length; k++)
            {
                ReadOnlySpan<double> rows = dummies[k].AsSpan(layout.Start(first)..layout.Start(end));
                for (int place = 0; place < kept.Length; place++)
                {
                    sums[k][place] += Vectors.Dot(rows, block.Row(kept[place]));
                }
            }
        }

        double[][] slopes = ordinary.Sweep.Reduce(
            () => Array.ConvertAll(dummies, _ => new double[kept.Length]),
            AddProducts,
            (a, b) => [.. a.Zip(b, Vectors.Add)]
        );
        foreach (double[] ofDummy in slopes)
        {
            fit.Solution.Factor.SolveTransposed(ofDummy);
            fit.Solution.Factor.Solve(ofDummy);
        }

        void Subtract(bool state, Matrix block, int first, int end)
        {
            for (int k = 0; k < dummies.Length; k++)
            {
                Span<double> rows = dummies[k].AsSpan(layout.Start(first)..layout.Start(end));
                for (int place = 0; place < kept.Length; place++)
                {
                    Vectors.AddScaled(rows, block.Row(kept[place]), -slopes[k][place]);
                }
            }
        }

        fit.Sweep.Reduce(() => true, Subtract, (a, _) => a);
    }
}
