using PanelNative.Numerics;
using PanelNative.Residuals;

namespace PanelNative.Testing;

/// <summary>
/// Whether a test would find a strong departure on this very fit. "No evidence" from one that would not is worth nothing.
/// </summary>
internal sealed class Sensitivity(FitAnalysis analysis)
{
    /// <summary>One trial stands for the test's power, so it must pass with room to spare.</summary>
    public const double Level = 0.01;

    /// <summary>What shows in a few units shows in all, so the larger sample is seldom needed.</summary>
    private static readonly int[] SampleSizes = [200, 10_000];

    private readonly Dictionary<string, bool> known = [];
    private readonly Dictionary<(Family, FitAnalysis), FitAnalysis?> planted = [];

    /// <summary>True too if neither the test nor its family says what a strong departure is.</summary>
    public static bool Suffices(TestDefinition test, FitAnalysis analysis) =>
        !analysis.HasRows || analysis.Shared(() => new Sensitivity(analysis)).Finds(test);

    private bool Finds(TestDefinition test)
    {
        if (!known.TryGetValue(test.Id, out bool finds))
        {
            finds = SampleSizes.DistinctBy(most => Math.Min(most, analysis.Fit.Data.Layout.Units))
                .Any(most => FindsIn(test, most));
            known[test.Id] = finds;
        }

        return finds;
    }

    private bool FindsIn(TestDefinition test, int mostUnits)
    {
        try
        {
            FitAnalysis sample = analysis.Sample(mostUnits);
            if (test.StrongPValue is { } stated)
            {
                return stated(sample) < Level;
            }

            return Planted(test.Family, sample) is not { } departure || TestRunner.PValue(test, departure) < Level;
        }
        catch (Exception error) when (error is NotApplicableException or PanelException)
        {
            return false;
        }
    }

    private FitAnalysis? Planted(Family family, FitAnalysis sample)
    {
        if (!planted.TryGetValue((family, sample), out FitAnalysis? departure))
        {
            departure = family.Plant(sample, new(Settings.DefaultSeed, 0, RandomSource.Purpose.Resample));
            planted[(family, sample)] = departure;
        }

        return departure;
    }
}
