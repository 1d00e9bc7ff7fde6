using MathNet.Numerics;
using MathNet.Numerics.Integration;

namespace PanelNative.Numerics;

/// <summary>Upper-tail probabilities, computed directly so that they stay accurate far into the tail.</summary>
internal static class Tails
{
    private static readonly GaussLegendreRule Rule = new(0, 1, 32);

    public static double Normal(double z) => z < 0 ? 1 - Normal(-z) : 0.5 * ChiSquared(z * z, 1);

    public static double ChiSquared(double x, double df) => Math.Exp(LogUpperGamma(df / 2, x / 2));

    /// <summary>Wilson and Hilferty's cube root, which makes a standardised χ² of this skewness normal.</summary>
    public static double Deskew(double z, double skewness) =>
        Math.Abs(skewness) < 1e-8 ? z : (6 / skewness * (Math.Cbrt(1 + (z * skewness / 2)) - 1)) + (skewness / 6);

    /// <summary>The inverse of <see cref="Deskew"/>.</summary>
    public static double Skew(double z, double skewness) =>
        Math.Abs(skewness) < 1e-8 ? z : (Math.Pow(1 + ((z - (skewness / 6)) * skewness / 6), 3) - 1) * 2 / skewness;

    /// <summary>P(|t| ≥ |x|), for the normal if there are no degrees of freedom.</summary>
    public static double TwoSidedT(double x, double? df) =>
        df is { } freedom ? F(x * x, 1, freedom) : 2 * Normal(Math.Abs(x));

    /// <summary>The t with upper tail p, which is at most a half.</summary>
    public static double TQuantile(double p, double? df)
    {
        double low = NormalQuantile(p),
            high = low + 1;
        while (df is not null && TwoSidedT(high, df) > 2 * p)
        {
            high *= 2;
        }

        return df is null
            ? low
            : MathNet.Numerics.RootFinding.Brent.FindRoot(
                x => Math.Log(TwoSidedT(x, df) / (2 * p)),
                Math.Max(0, low - 1e-6),
                high,
                1e-13,
                200
            );
    }

    /// <summary>The z with upper tail p.</summary>
    public static double NormalQuantile(double p) => Math.Sqrt(2) * SpecialFunctions.ErfcInv(2 * p);

    /// <summary>A p-value as a normal score, which stays finite where p is 0 or 1.</summary>
    public static double ScoreOf(double p) => NormalQuantile(Math.Clamp(p, 1e-300, 1 - 1e-12));

    public static double F(double x, double df1, double df2) =>
        x <= 0 ? 1 : Beta(df2 / 2, df1 / 2, df2 / (df2 + (df1 * x)), df1 * x / (df2 + (df1 * x)));

    /// <summary>P(|ρ| ≥ |r|) for a sample correlation of independent normals: ρ² ~ Beta(½, (T − 2)/2).</summary>
    public static double Correlation(double r, double periods) =>
        Beta((periods - 2) / 2.0, 0.5, (1 - r) * (1 + r), r * r);

    /// <summary>1 − (1 − p)ᵐ.</summary>
    public static double AnyOf(double p, double m)
    {
        double log = m * (p < 1e-4 ? -p * (1 + (p * (0.5 + (p * ((1.0 / 3) + (p / 4)))))) : Math.Log(1 - p));
        return log > -1e-4 ? -log * (1 + (log * (0.5 + (log * ((1.0 / 6) + (log / 24)))))) : 1 - Math.Exp(log);
    }

    /// <summary>P(aχ²(dfA) + bχ²(dfB) &gt; x) for a, b ≥ 0, by convolution.</summary>
    public static double Mixture(double x, double a, double dfA, double b, double dfB)
    {
        if (x <= 0 || a == 0 || b == 0)
        {
            return x <= 0 ? 1
                : a == 0 ? ChiSquared(x / b, dfB)
                : ChiSquared(x / a, dfA);
        }

        // Integrating over the narrower term leaves the other's tail smooth on the scale of the peak.
        if (b * b * dfB > a * a * dfA)
        {
            (a, dfA, b, dfB) = (b, dfB, a, dfA);
        }

        // With bχ² = x·sin²θ the integrand is smooth at both ends and has one peak.
        double LogIntegrand(double angle)
        {
            (double sin, double cos) = Math.SinCos(angle);
            return Math.Log(2 * cos / sin)
                + LogGammaKernel(dfB / 2, x * sin * sin / (2 * b))
                + LogUpperGamma(dfA / 2, x * cos * cos / (2 * a));
        }

        return Math.Min(1, ChiSquared(x / b, dfB) + IntegratePeak(LogIntegrand, Math.PI / 2));
    }

    private static double IntegratePeak(Func<double, double> logIntegrand, double end)
    {
        const int Steps = 64,
            Panels = 4;
        const double NegligibleDrop = 40;
        double low = 0,
            high = end;
        for (int step = 0; step < 2 * Steps; step++)
        {
            double left = low + ((high - low) / 3),
                right = high - ((high - low) / 3);
            (low, high) = logIntegrand(left) < logIntegrand(right) ? (left, high) : (low, right);
        }

        double peak = (low + high) / 2,
            top = logIntegrand(peak),
            total = 0;
        foreach (double limit in (double[])[0, end])
        {
            double inside = peak,
                outside = limit;
            for (int step = 0; step < Steps; step++)
            {
                double middle = (inside + outside) / 2;
                (inside, outside) = logIntegrand(middle) > top - NegligibleDrop ? (middle, outside) : (inside, middle);
            }

            double width = (inside - peak) / Panels;
            for (int node = 0; node < Panels * Rule.Order; node++)
            {
                (int panel, int point) = Math.DivRem(node, Rule.Order);
                total +=
                    Math.Abs(width)
                    * Rule.GetWeight(point)
                    * Math.Exp(logIntegrand(peak + (width * (panel + Rule.GetAbscissa(point)))) - top);
            }
        }

        return Math.Exp(top + Math.Log(total));
    }

    /// <summary>
    /// The incomplete beta function at x = 1 − y, by its continued fraction. MathNet's is off by 1e-8 at 20 million
    /// rows.
    /// </summary>
    private static double Beta(double a, double b, double x, double y)
    {
        if (x <= 0 || y <= 0)
        {
            return x <= 0 ? 0 : 1;
        }

        bool mirrored = x > (a + 1) / (a + b + 2);
        (a, b, x, y) = mirrored ? (b, a, y, x) : (a, b, x, y);
        double sum = a + b,
            numerator = 1,
            denominator = (a + 1) / ((a * y) + 1 - (b * x)),
            fraction = denominator,
            change = 0;
        for (double m = 1; Math.Abs(change - 1) > 1e-15 && m < 1e6; m++)
        {
            double even = m * (b - m) * x / ((a + (2 * m) - 1) * (a + (2 * m)));
            double odd = -(a + m) * (sum + m) * x / ((a + (2 * m)) * (a + (2 * m) + 1));
            foreach (double term in (ReadOnlySpan<double>)[even, odd])
            {
                (numerator, denominator) = (1 + (term / numerator), 1 / (1 + (term * denominator)));
                fraction *= change = numerator * denominator;
            }
        }

        double tail =
            Math.Exp(LogGammaKernel(a, sum * x) + LogGammaKernel(b, sum * y) - LogGammaKernel(sum, sum)) * fraction / a;
        return mirrored ? 1 - tail : tail;
    }

    /// <summary>
    /// ln(xᵃe⁻ˣ/Γ(a)). The textbook form loses every digit at the 10¹¹ degrees of freedom of a million units.
    /// </summary>
    private static double LogGammaKernel(double a, double x)
    {
        if (a < 100)
        {
            return (a * Math.Log(x)) - x - SpecialFunctions.GammaLn(a);
        }

        double excess = (x - a) / a,
            deviance = 0;
        if (Math.Abs(excess) < 0.1)
        {
            for (int power = 20; power >= 2; power--)
            {
                deviance = (1.0 / power) - (excess * deviance);
            }

            deviance *= excess * excess;
        }
        else
        {
            deviance = excess - Math.Log(x / a);
        }

        double stirling = ((1.0 / 12) - (((1.0 / 360) - (1 / (1260 * a * a))) / (a * a))) / a;
        return (0.5 * Math.Log(a / (2 * Math.PI))) - (a * deviance) - stirling;
    }

    /// <summary>ln Q(a, x): the power series below the mean, Legendre's continued fraction above it.</summary>
    private static double LogUpperGamma(double a, double x)
    {
        if (x <= 0 || !double.IsFinite(x))
        {
            return x <= 0 ? 0 : -x;
        }

        if (x < a + 1)
        {
            double term = 1 / a,
                sum = term;
            for (double k = a + 1; term > 1e-18 * sum; k++)
            {
                sum += term *= x / k;
            }

            return Math.Log(1 - (sum * Math.Exp(LogGammaKernel(a, x))));
        }

        double shift = x + 1 - a,
            numerator = double.MaxValue,
            denominator = 1 / shift,
            fraction = denominator,
            change = 0;
        for (double k = 1; Math.Abs(change - 1) > 1e-15; k++)
        {
            shift += 2;
            denominator = 1 / (shift + (k * (a - k) * denominator));
            numerator = shift + (k * (a - k) / numerator);
            fraction *= change = numerator * denominator;
        }

        return LogGammaKernel(a, x) + Math.Log(fraction);
    }
}
