using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// Draws AR(1) errors whose shocks are as large as a fit's own changes, with random signs. So the draws keep the units'
/// scales, the periods' volatility and the tails. A factor that the changes share is drawn as a factor.
/// </summary>
internal sealed class ResidualDraws
{
    private const int PowerSteps = 12;

    private readonly Layout layout;

    /// <summary>For each row, its change for one period, without the factor.</summary>
    private readonly double[] shocks;

    private readonly double[] loadings;

    /// <summary>
    /// Added to every unit. CCE's period means keep their shape, which decides how much persistence they take.
    /// </summary>
    private readonly double[] common;

    /// <summary>The share of the changes' variance that each of their two draws of white noise has.</summary>
    private readonly double noise;

    /// <summary>The errors are on the scale of the user's, whatever the weights.</summary>
    public ResidualDraws(Fit fit, double noise = 0)
    {
        this.noise = noise;
        common = fit.Panel.PeriodSeries.FirstOrDefault() ?? new double[fit.Residuals.Layout.Periods];
        layout = fit.Residuals.Layout;
        shocks = new double[layout.Rows];
        loadings = new double[layout.Units];
        ReadOnlySpan<long> positions = layout.Positions.Span;
        Series.Reader reader = fit.UserResiduals.Open();
        int[] usable = fit.UsableUnits();
        foreach (int unit in usable)
        {
            ReadOnlySpan<double> e = reader[unit];
            ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
            Span<double> own = layout.Slice(shocks, unit);
            for (int k = 1; k < own.Length; k++)
            {
                own[k] = (e[k] - e[k - 1]) / Math.Sqrt(positions[periods[k]] - positions[periods[k - 1]]);
            }
        }

        SplitOffFactor(usable.Length);
    }

    /// <summary>One for each row; stationary from the start, unless the root is 1.</summary>
    public double[] Errors(double root, RandomSource random)
    {
        ReadOnlySpan<long> positions = layout.Positions.Span;
        double first = root < 1 ? 1 / Math.Sqrt(1 - (root * root)) : 0;
        double Step(double last, double shock, long gap)
        {
            if (gap == 1)
            {
                return (root * last) + shock;
            }

            double kept = Math.Pow(root, gap);
            return (kept * last) + (shock * (root < 1 ? first * Math.Sqrt(1 - (kept * kept)) : Math.Sqrt(gap)));
        }

        double[] errors = new double[layout.Rows],
            factor = new double[layout.Periods];
        random.FillNormal(errors);
        factor[0] = first * random.Normal();
        for (int t = 1; t < factor.Length; t++)
        {
            factor[t] = Step(factor[t - 1], random.Normal(), positions[t] - positions[t - 1]);
        }

        double lasting = Math.Sqrt(1 - (2 * noise));
        for (int unit = 0; unit < layout.Units; unit++)
        {
            ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
            Span<double> own = layout.Slice(errors, unit),
                sizes = layout.Slice(shocks, unit);
            double value = first * own[0] * Math.Sqrt(Vectors.SumOfSquares(sizes) / Math.Max(1, sizes.Length - 1));
            for (int k = 0; k < own.Length; k++)
            {
                if (k > 0)
                {
                    long gap = positions[periods[k]] - positions[periods[k - 1]];
                    value = Step(value, Math.CopySign(sizes[k], own[k]), gap);
                }

                own[k] = (lasting * (value + (loadings[unit] * factor[periods[k]]))) + common[periods[k]];
            }
        }

        if (noise > 0)
        {
            AddNoise(errors, random);
        }

        return errors;
    }

    /// <summary>It has the sizes and the factor of the shocks. A unit's first row has no change, and borrows the next.</summary>
    private void AddNoise(double[] errors, RandomSource random)
    {
        double[] signs = new double[layout.Rows],
            factor = new double[layout.Periods];
        random.FillNormal(signs);
        random.FillNormal(factor);
        double scale = Math.Sqrt(noise);
        for (int unit = 0; unit < layout.Units; unit++)
        {
            ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
            ReadOnlySpan<double> sizes = layout.Slice(shocks, unit);
            for (int k = 0, row = layout.Start(unit); k < sizes.Length && sizes.Length > 1; k++, row++)
            {
                double own = Math.CopySign(sizes[Math.Max(1, k)], signs[row]);
                errors[row] += scale * (own + (loadings[unit] * factor[periods[k]]));
            }
        }
    }

    /// <summary>
    /// The shocks' first principal component, as far as it exceeds the largest that independent units give.
    /// </summary>
    private void SplitOffFactor(int units)
    {
        int periods = layout.Periods - 1;
        double[] direction = new double[layout.Periods],
            scratch = new double[layout.Longest];
        new RandomSource(Settings.DefaultSeed, 0, RandomSource.Purpose.Start).FillNormal(direction);
        for (int step = 0; step < PowerSteps; step++)
        {
            double[] next = new double[layout.Periods];
            for (int unit = 0; unit < layout.Units; unit++)
            {
                Span<double> own = layout.Slice(shocks, unit);
                layout.AddByPeriod(unit, own, next, Vectors.Dot(own, layout.Gather(unit, direction, scratch)));
            }

            Vectors.Scale(next, 1 / Math.Sqrt(Vectors.SumOfSquares(next)));
            direction = next;
        }

        for (int unit = 0; unit < layout.Units; unit++)
        {
            loadings[unit] = Vectors.Dot(layout.Slice(shocks, unit), layout.Gather(unit, direction, scratch));
        }

        double largest = Vectors.SumOfSquares(loadings),
            rest = (Vectors.SumOfSquares(shocks) - largest) / Math.Max(1, periods - 1);

        // Noise makes neighbouring changes correlated, which alone gives them a first component this much too large.
        double ofNoise = 2 * noise * Math.Cos(Math.PI / layout.Periods),
            overRest = (1 + ofNoise) / (1 - (ofNoise / Math.Max(1, periods - 1)));
        double chance = rest * overRest * Math.Pow(1 + Math.Sqrt((double)periods / units), 2),
            share = Math.Max(0, 1 - (chance / largest));
        for (int unit = 0; unit < layout.Units; unit++)
        {
            ReadOnlySpan<double> path = layout.Gather(unit, direction, scratch);
            Vectors.AddScaled(layout.Slice(shocks, unit)[1..], path[1..], -loadings[unit] * (1 - Math.Sqrt(1 - share)));
        }

        Vectors.Scale(loadings, Math.Sqrt(share / periods));
    }
}
