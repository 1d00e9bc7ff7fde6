using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

internal sealed class UnitRootFamily : Family
{
    private const string Compare = "See whether the fd model gives like slopes.";

    /// <summary>
    /// The fits on which the answer has been measured. A lagged response takes up a unit root in the errors.
    /// </summary>
    private static readonly MeasuredFits Answered = new(
        ["within", "twoways", "time", "pooled", "random", "fd", "heterogeneous", "cce", "cce_pooled", "residuals"],
        []
    );

    public override string Id => "unit_roots";
    public override string Title => "Unit roots?";
    public override string Departure => "a unit root in the errors";
    public override string[] Usual => [];

    public override Hypothesis Hypothesis { get; } =
        new(
            "every unit's series has a unit root",
            "some are stationary",
            Settings.Of(("ar", 1), ("ar_max", 1), ("k", 1))
        );

    public override MeasuredFits[] MeasuredOn { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
        new(["heterogeneous", "cce", "cce_pooled"], [FitTrait.Lag]),
        new(["residuals"], []),
    ];

    protected override IEnumerable<TestDefinition> Definitions => [Cips.Definition];

    /// <summary>Its conclusion rests on no test that the user named.</summary>
    public override Conclusion? Withhold(Findings findings, string reason) => Conclude(findings);

    /// <summary>Speaks only where the errors may have a unit root.</summary>
    public override Conclusion? Conclude(Findings findings)
    {
        FitAnalysis analysis = findings.Analysis;
        if (!findings.Asked || IsFarFromUnitRoot(analysis))
        {
            return null;
        }

        if (!analysis.HasRows || analysis.Fit.Data.Layout.Peers.Exist)
        {
            return Untested(findings, "a test of their root needs the panel's rows");
        }

        if (!Answered.Include(analysis))
        {
            return Untested(findings, $"the test of their root {Unmeasured.Reason(analysis)}");
        }

        // With one degree of freedom, the fit alone gives a unit's residuals their shape.
        if (analysis.Shape.MeanLength - 1 - OwnTerms(analysis.Shape) < 1.5)
        {
            return base.Withhold(findings, "the fit leaves each unit too few periods to show the errors' root");
        }

        try
        {
            return Judge(new(analysis, findings.Seed), findings.Level);
        }
        catch (NotApplicableException reason)
        {
            return Untested(findings, $"the test of their root {reason.Message}");
        }
    }

    /// <summary>
    /// Spares most fits the draws. Even one random walk's coefficient is seldom under 1 − 15/T, and each term of a
    /// unit's own takes about as much from it as the mean does.
    /// </summary>
    private static bool IsFarFromUnitRoot(FitAnalysis analysis)
    {
        double length = analysis.Shape.MeanLength / (1 + OwnTerms(analysis.Shape));
        double lowest = length >= 8 ? Math.Max(0.3, 1 - (15 / length)) : -1;
        return analysis.Checks.Autocorrelation < lowest;
    }

    /// <summary>Common slopes count too, since they may be those of a trend for each unit.</summary>
    private static double OwnTerms(PanelShape shape) =>
        Math.Max(shape.OwnRegressors, shape.Regressors / (double)shape.Units);

    private Conclusion? Judge(ResidualRoot root, double level)
    {
        // One path of a factor says little of its size, and to say nothing of a spurious regression is the worse error.
        double unit = root.UnitRootPValue();
        if (unit < level / 2)
        {
            return null;
        }

        double stationary = root.StationaryPValue();
        string evidence =
            $"{Phrase.PEquals(unit)} for a root of 1, and "
            + $"{Phrase.PEquals(stationary)} for one of {Phrase.Fixed(ResidualRoot.Stationary, 1)}";
        if (stationary >= level || unit < level)
        {
            string doubt = $"Cannot tell whether the errors have a unit root ({evidence}). {Compare}";
            return new(Id, Conclusion.CannotTell, null, null, doubt);
        }

        string text = $"The residuals look like a unit root ({evidence}), so the regression may be spurious. {Compare}";
        return new(Id, "may be spurious", null, null, text)
        {
            Advice = "The regression may be spurious, so compare with the fd model.",
        };
    }

    private Conclusion? Untested(Findings findings, string reason) =>
        findings.Analysis.Checks.Autocorrelation > 0.5
            ? base.Withhold(findings, $"the residuals are persistent, and {reason}")
            : null;
}
