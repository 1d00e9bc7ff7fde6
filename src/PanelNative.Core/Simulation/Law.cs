using PanelNative.Numerics;

namespace PanelNative.Simulation;

/// <summary>A distribution scaled to mean 0 and variance 1.</summary>
/// <param name="Kind">One of <see cref="Kinds"/>.</param>
/// <param name="Parameter">The degrees of freedom, the gamma's shape, or the standard deviation of the lognormal's
/// log.</param>
internal sealed record Law(string Kind, double Parameter)
{
    public static readonly string[] Kinds = ["normal", "t", "chi2", "gamma", "lognormal", "uniform"];

    public double Skewness =>
        Kind switch
        {
            "chi2" or "gamma" => 2 / Math.Sqrt(Shape),
            "lognormal" => (Omega + 2) * Math.Sqrt(Omega - 1),
            _ => 0,
        };

    public double Kurtosis =>
        Kind switch
        {
            "t" => Parameter > 4 ? 3 + (6 / (Parameter - 4)) : double.PositiveInfinity,
            "chi2" or "gamma" => 3 + (6 / Shape),
            "lognormal" => Math.Pow(Omega, 4) + (2 * Math.Pow(Omega, 3)) + (3 * Omega * Omega) - 3,
            "uniform" => 1.8,
            _ => 3,
        };

    private double Shape => Kind == "chi2" ? Parameter / 2 : Parameter;

    private double Omega => Math.Exp(Parameter * Parameter);

    public void Fill(Span<double> values, RandomSource random)
    {
        if (Kind == "normal")
        {
            random.FillNormal(values);
            return;
        }

        (double shape, double omega) = (Shape, Omega);
        Func<double> draw = Kind switch
        {
            "t" => () => random.Normal() * Math.Sqrt((Parameter - 2) / random.ChiSquared(Parameter)),
            "lognormal" => () =>
                (Math.Exp(Parameter * random.Normal()) - Math.Sqrt(omega)) / Math.Sqrt(omega * (omega - 1)),
            "uniform" => () => random.Uniform(-Math.Sqrt(3), Math.Sqrt(3)),
            _ => () => (random.Gamma(shape) - shape) / Math.Sqrt(shape),
        };
        for (int k = 0; k < values.Length; k++)
        {
            Progress.Poll(k + 1);
            values[k] = draw();
        }
    }
}
