using PanelNative.Numerics;

namespace PanelNative.Simulation;

/// <summary>One draw of a design's errors and effects, on a grid of units by periods.</summary>
internal sealed class ErrorDraw(Design design, long seed, long draw)
{
    private const double LogScaleDeviation = 0.6;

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
            Progress.Poll(unit * 64);
            design.Errors.Fill(Row(errors, unit), random);
            Vectors.Scale(Row(errors, unit), deviation(random, unit));
        }

        AddDependence(errors);

        var patterns = new RandomSource(seed, draw, RandomSource.Purpose.Patterns);
        double[] widths = design is { VolatilityPath: 0, Volatility: 1 } ? [] : Widths(patterns);
        for (int unit = 0; unit < units; unit++)
        {
            Span<double> row = Row(errors, unit);
            Vectors.Multiply(row[..(design.VolatileScale ? 0 : widths.Length)], widths);
            double theta = design.MovingAverage == 0 ? 0 : design.MovingAverage * patterns.Uniform();
            for (int t = length - 1; t > 0 && theta != 0; t--)
            {
                row[t] += theta * row[t - 1];
            }

            if (design.Ar != (0, 0))
            {
                Autoregress(row, random.Uniform(design.Ar.Low, design.Ar.High), stationary: design.Discarded == 0);
            }

            Vectors.Multiply(row[..(design.VolatileScale ? widths.Length : 0)], widths);
            AddOwnPatterns(row, patterns);
            if (design.Variances == "lognormal")
            {
                Vectors.Scale(row, Math.Exp(LogScaleDeviation * patterns.Normal()));
            }
        }

        return errors;
    }

    /// <summary>The units' loadings on the factor. Regressors can share them.</summary>
    public double[] Loadings() => Factor().Loadings;

    public Span<double> Row(double[] grid, int unit) => grid.AsSpan(unit * length, length);

    /// <summary>
    /// Turns innovations into an AR(1) that starts at its stationary variance, or into a random walk.
    /// </summary>
    public static void Autoregress(Span<double> series, double coefficient, bool stationary = true)
    {
        double value = series[0] /=
            stationary && Math.Abs(coefficient) < 1 ? Math.Sqrt(1 - (coefficient * coefficient)) : 1;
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
        else if (design.Dependence == "chain")
        {
            double[] own = [.. errors];
            for (int unit = 0; unit < units; unit++)
            {
                Vectors.AddScaled(Row(errors, unit), Row(own, (unit + units - 1) % units), design.Delta);
            }
        }
        else if (design.Dependence == "pair")
        {
            Vectors.Scale(Row(errors, 1), Math.Sqrt(1 - (design.Delta * design.Delta)));
            Vectors.AddScaled(Row(errors, 1), Row(errors, 0), design.Delta);
        }
        else if (design.Dependence is not ("none" or "mixed"))
        {
            (double[] factor, double[] loadings) = Factor();
            for (int unit = 0; unit < loadings.Length; unit++)
            {
                Vectors.AddScaled(Row(errors, unit), factor, loadings[unit]);
            }
        }
    }

    private (double[] Factor, double[] Loadings) Factor()
    {
        var random = new RandomSource(seed, draw, RandomSource.Purpose.Dependence);
        double[] factor = new double[length];
        random.FillNormal(factor);
        double bound = Math.Sqrt(3 * design.Strength / units);
        (double low, double high) = design.Dependence == "dense" ? (-bound, bound) : design.Loadings;
        double exponent = design.Dependence switch
        {
            "sparse" => 0.3,
            "less_sparse" => 0.5,
            _ => 1,
        };
        return (
            factor,
            [
                .. Enumerable
                    .Range(0, (int)(Math.Pow(units, exponent) + 1e-9))
                    .Select(_ => design.NormalLoadings ? 1 + random.Normal() : random.Uniform(low, high)),
            ]
        );
    }

    /// <summary>What all units' errors are multiplied by in each period.</summary>
    private double[] Widths(RandomSource random)
    {
        double phase = random.Uniform(0, 2 * Math.PI);
        return
        [
            .. Enumerable
                .Range(0, length)
                .Select(t =>
                    (t % 10 < 2 ? design.Volatility : 1)
                    * Math.Exp(design.VolatilityPath * ((0.4 * Math.Sin((t / 4.0) + phase)) + (0.25 * random.Normal())))
                ),
        ];
    }

    /// <summary>A unit's own trend and seasons.</summary>
    private void AddOwnPatterns(Span<double> row, RandomSource random)
    {
        if (design is { Trend: 0, Seasonal: 0 })
        {
            return;
        }

        double slope = design.Trend * random.Normal();
        double[] seasons = new double[design.Season];
        random.FillNormal(seasons);
        for (int t = 0; t < row.Length; t++)
        {
            row[t] += (slope * t) + (design.Seasonal * seasons[t % seasons.Length]);
        }
    }
}
