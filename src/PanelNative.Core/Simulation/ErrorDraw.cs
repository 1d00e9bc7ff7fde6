using PanelNative.Numerics;

namespace PanelNative.Simulation;

/// <summary>One draw of a design's errors and effects, on a grid of units by periods.</summary>
internal sealed class ErrorDraw(Design design, long seed, long draw)
{
    private readonly int units = design.Units,
        length = design.Length;

    /// <summary>Standardised individual effects, and time effects at their scale.</summary>
    public (double[] Individual, double[] Time) Effects()
    {
        var random = new RandomSource(seed, draw, RandomSource.Purpose.Effects);
        double[] individual = new double[units],
            time = new double[length];
        design.Effects.Fill(individual, random);
        random.FillNormal(time);
        Vectors.Scale(time, design.SigmaEta);
        return (individual, time);
    }

    /// <summary>
    /// Unit after unit. <paramref name="deviation"/> gives each unit's scale before any dependence is added.
    /// </summary>
    public double[] Errors(Func<RandomSource, int, double> deviation)
    {
        var random = new RandomSource(seed, draw, RandomSource.Purpose.Errors);
        double[] errors = LargePages.Uninitialised<double>(units * length);
        for (int unit = 0; unit < units; unit++)
        {
            Watch.Poll(unit * 64);
            design.Errors.Fill(Row(errors, unit), random);
            Vectors.Scale(Row(errors, unit), deviation(random, unit));
        }

        AddDependence(errors);
        for (int t = 0; t < length && design.Volatility != 1; t++)
        {
            for (int cell = t; cell < errors.Length && t % 10 < 2; cell += length)
            {
                errors[cell] *= design.Volatility;
            }
        }

        for (int unit = 0; unit < units && design.Ar != (0, 0); unit++)
        {
            Autoregress(Row(errors, unit), random.Uniform(design.Ar.Low, design.Ar.High));
        }

        return errors;
    }

    public Span<double> Row(double[] grid, int unit) => grid.AsSpan(unit * length, length);

    /// <summary>
    /// Turns innovations into an AR(1) that starts at its stationary variance, or into a random walk.
    /// </summary>
    public static void Autoregress(Span<double> series, double coefficient)
    {
        double value = series[0] /= Math.Abs(coefficient) < 1 ? Math.Sqrt(1 - (coefficient * coefficient)) : 1;
        int t = 1;

        // Two periods a step halve the chain of dependent multiplications.
        for (double square = coefficient * coefficient; t + 1 < series.Length; t += 2)
        {
            double first = series[t];
            series[t] = double.MultiplyAddEstimate(coefficient, value, first);
            series[t + 1] = value = double.MultiplyAddEstimate(
                square,
                value,
                double.MultiplyAddEstimate(coefficient, first, series[t + 1])
            );
        }

        if (t < series.Length)
        {
            series[t] += coefficient * value;
        }
    }

    /// <summary>Solves vᵢ = δ(vᵢ₋₁ + vᵢ₊₁)/2 + eᵢ in place, for units on a line, by tridiagonal elimination.</summary>
    public void SolveSpatial(double[] grid)
    {
        double weight = design.Delta / 2;
        double[] pivots = new double[units];
        pivots[0] = 1;
        for (int unit = 1; unit < units; unit++)
        {
            pivots[unit] = 1 - (weight * weight / pivots[unit - 1]);
            Vectors.AddScaled(Row(grid, unit), Row(grid, unit - 1), weight / pivots[unit - 1]);
        }

        for (int unit = units - 1; unit >= 0; unit--)
        {
            if (unit + 1 < units)
            {
                Vectors.AddScaled(Row(grid, unit), Row(grid, unit + 1), weight);
            }

            Vectors.Scale(Row(grid, unit), 1 / pivots[unit]);
        }
    }

    private void AddDependence(double[] errors)
    {
        if (design.Dependence == "sar")
        {
            SolveSpatial(errors);
        }
        else if (design.Dependence == "sma")
        {
            double[] own = [.. errors];
            Vectors.AddScaled(errors.AsSpan(length), own, design.Delta / 2);
            Vectors.AddScaled(errors.AsSpan(0, errors.Length - length), own.AsSpan(length), design.Delta / 2);
        }
        else if (design.Dependence is not ("none" or "mixed"))
        {
            var random = new RandomSource(seed, draw, RandomSource.Purpose.Dependence);
            double[] factor = new double[length];
            random.FillNormal(factor);
            double bound = Math.Sqrt(3 * design.Strength / units);
            (double low, double high) = design.Dependence == "dense" ? (-bound, bound) : design.Loadings;
            int loaded = (int)(
                Math.Pow(
                    units,
                    design.Dependence switch
                    {
                        "sparse" => 0.3,
                        "less_sparse" => 0.5,
                        _ => 1,
                    }
                ) + 1e-9
            );
            for (int unit = 0; unit < loaded; unit++)
            {
                Vectors.AddScaled(Row(errors, unit), factor, random.Uniform(low, high));
            }
        }
    }
}
