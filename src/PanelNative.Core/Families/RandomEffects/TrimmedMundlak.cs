using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// One unit whose means dwarf the rest takes most of the degrees of freedom of Mundlak's test. Leaving it out is a
/// choice by the regressors alone, so the null holds for the others.
/// </summary>
internal sealed class TrimmedMundlak
{
    private const int MostLeftOut = 10,
        UnitsForEachLeftOut = 10;

    /// <summary>This share of the way from the mean leverage to 1. It takes in two units that carry a mean alone.</summary>
    private const double Dominant = 0.4;

    private readonly FitAnalysis analysis;
    private readonly List<int> kept,
        leftOut = [];

    private TrimmedMundlak(FitAnalysis analysis)
    {
        this.analysis = analysis;
        double[][] means = AdjustedData.Of(analysis).Varying.UnitMeans()[..^1];
        kept = [.. Enumerable.Range(0, analysis.Data.Layout.Units)];
        int most = Math.Min(MostLeftOut, kept.Count / UnitsForEachLeftOut);
        while (leftOut.Count < most)
        {
            double[] leverages = Leverages.Of([.. means.Select(column => kept.Select(unit => column[unit]).ToArray())]);
            double largest = leverages.Max();
            if (largest <= leverages.Average() + (Dominant * (1 - leverages.Average())))
            {
                break;
            }

            int place = Array.IndexOf(leverages, largest);
            leftOut.Add(kept[place]);
            kept.RemoveAt(place);
        }
    }

    public static TestDefinition Definition { get; } =
        new("mundlak_trimmed", "Trimmed Mundlak test", TestDefinition.OwnReference, (analysis, _) => Of(analysis).Run())
        {
            Assumptions = Mundlak.Definition.Assumptions,
            Distribution = Mundlak.Definition.Distribution,
            FewestUnits = Mundlak.Definition.FewestUnits,
            Weakness = Mundlak.Definition.Weakness,
            StrongPValue = analysis =>
                Of(analysis).LosesAMean ? 1 : Mundlak.Definition.StrongPValue!(Of(analysis).Rest),
        };

    private FitAnalysis Rest => field ??= leftOut.Count == 0 ? analysis : FitRest();

    /// <summary>As when the few units that switch a dummy are left out. The rest then cannot clear random effects.</summary>
    private bool LosesAMean => MeansTested(Rest) < MeansTested(analysis);

    /// <summary>Whether there is a unit to leave out.</summary>
    public static bool Trims(FitAnalysis analysis)
    {
        try
        {
            return Of(analysis).leftOut.Count > 0;
        }
        catch (NotApplicableException)
        {
            return false;
        }
    }

    /// <summary>The units that are left out, by name.</summary>
    public static string Names(FitAnalysis analysis)
    {
        (Panel data, List<int> units) = (analysis.Data, Of(analysis).leftOut);
        return Phrase.Some(units.Select(unit => data.Units.Show(data.UnitLevel(unit))), units.Count);
    }

    private static int MeansTested(FitAnalysis analysis) =>
        Leverages.Rank(AdjustedData.Of(analysis).Varying.UnitMeans()[..^1]);

    private static TrimmedMundlak Of(FitAnalysis analysis) => analysis.Shared(() => new TrimmedMundlak(analysis));

    private Outcome Run()
    {
        Outcome outcome = Mundlak.Definition.Run(Rest, TestOptions.Default) with
        {
            Details = new() { ["units_left_out"] = leftOut.Count },
        };
        string count = Phrase.Count(leftOut.Count, "unit");
        PanelWarning warning = new(
            "dominant_units",
            $"Left out {count} whose means of the regressors dwarf the others' ({Names(analysis)}).",
            "Nothing, unless the question is about those units; mundlak keeps them."
        );
        return leftOut.Count == 0 ? outcome : outcome.Warned([warning]);
    }

    private FitAnalysis FitRest()
    {
        try
        {
            Model model = analysis.Shape.TimeEffectsRemoved ? ModelCatalogue.TwoWays : ModelCatalogue.Within;
            return new(Estimator.Fit(analysis.Data.Select([.. kept]), model, analysis.Fit.Omissions));
        }
        catch (PanelException error)
        {
            throw new NotApplicableException($"needs a fit without the dominant units. {error.Message.TrimEnd('.')}");
        }
    }
}
