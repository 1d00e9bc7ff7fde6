using MathNet.Numerics.RootFinding;
using PanelNative.Numerics;
using PanelNative.Residuals;

namespace PanelNative.Testing;

/// <summary>
/// Whether a test would find a strong departure on this very fit. "No evidence" from one that would not is worth
/// nothing.
/// </summary>
internal sealed class Sensitivity(FitAnalysis analysis)
{
    /// <summary>One trial stands for the test's power, so it must pass with room to spare.</summary>
    public const double Level = 0.01;

    /// <summary>What shows in a few units shows in all, so the larger sample is seldom needed.</summary>
    private static readonly int[] SampleSizes = [200, 10_000];

    private readonly Dictionary<(string Test, int Units), double> known = [];

    /// <summary>
    /// False if the test does not say what it would give under one. A stricter level asks for the same room beyond it.
    /// </summary>
    public static bool Suffices(TestDefinition test, FitAnalysis analysis, double level)
    {
        double room = Tails.ScoreOf(Level) - Tails.ScoreOf(Settings.None.Level),
            needed = level < Settings.None.Level ? Tails.Normal(Tails.ScoreOf(level) + room) : Level;
        return !analysis.HasRows || analysis.Shared(() => new Sensitivity(analysis)).Finds(test, needed);
    }

    /// <summary>
    /// For an F test with this noncentrality: the p-value that a normal test of the same power at the 5% level would
    /// give. The power is Patnaik's (1949) approximation.
    /// </summary>
    public static double OfF(double noncentrality, double df1, double df2)
    {
        const double Size = 0.05,
            Ample = 1e6;
        double share = Brent.FindRoot(x => Tails.F(x / (1 - x), df1, df2) - Size, 1e-6, 1 - 1e-6),
            mean = df1 + Math.Min(noncentrality, Ample),
            power = Tails.F(share / (1 - share) * df1 / mean, mean * mean / ((2 * mean) - df1), df2);
        return Tails.Normal(Tails.ScoreOf(Size) - Tails.ScoreOf(power));
    }

    private bool Finds(TestDefinition test, double needed) =>
        SampleSizes
            .DistinctBy(most => Math.Min(most, analysis.Fit.Data.Layout.Units))
            .Any(most => Remembered(test, most) < needed);

    private double Remembered(TestDefinition test, int mostUnits)
    {
        if (!known.TryGetValue((test.Id, mostUnits), out double pvalue))
        {
            pvalue = StrongPValue(test, mostUnits);
            known[(test.Id, mostUnits)] = pvalue;
        }

        return pvalue;
    }

    private double StrongPValue(TestDefinition test, int mostUnits)
    {
        try
        {
            return test.StrongPValue?.Invoke(analysis.Sample(mostUnits)) ?? 1;
        }
        catch (Exception error) when (error is NotApplicableException or PanelException)
        {
            return 1;
        }
    }
}
