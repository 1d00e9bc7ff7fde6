using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

internal sealed class UnitRootFamily : Family
{
    /// <summary>The static fits on which the answer has been measured.</summary>
    private static readonly MeasuredFits[] Answered =
    [
        new(["random", "fd", "heterogeneous", "cce", "cce_pooled", "residuals"], []),
        new(["within", "twoways", "time", "pooled"], [FitTrait.Weights, FitTrait.FurtherEffects, FitTrait.Instruments]),
    ];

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
        if (!findings.Asked)
        {
            return null;
        }

        bool lagged = findings.Analysis.HasRows && Unmeasured.KindOf(findings.Analysis).Traits.Contains(FitTrait.Lag);
        return lagged ? OfDynamic(findings) : OfStatic(findings);
    }

    /// <summary>
    /// A lagged response takes up a unit root, so the fit without it is asked. That fit's errors have the lag's memory on
    /// top of their own, so they can only cast doubt.
    /// </summary>
    private Conclusion? OfDynamic(Findings findings)
    {
        const string TakenUp = "the lagged response would absorb a unit root in the errors";
        try
        {
            Fit sample = ResidualRoot.Sample(findings.Analysis).Fit;
            FitAnalysis withoutLags = new(Estimator.Fit(WithoutLags(sample.Data), sample.Model));
            return OfStatic(findings with { Analysis = withoutLags }) is null
                ? null
                : base.Withhold(findings, $"{TakenUp}, and the fit without it does not rule one out");
        }
        catch (Exception error) when (error is NotApplicableException or PanelException)
        {
            return base.Withhold(findings, $"{TakenUp}, and the model cannot be fitted without it");
        }
    }

    /// <summary>If the response is a change, its lagged level takes its place.</summary>
    private static Panel WithoutLags(Panel data)
    {
        ResponseLag[] lags = [.. LaggedResponse.All(data)];
        Panel rest = data.Keep([.. Enumerable.Range(0, data.Regressors).Except(lags.Select(lag => lag.Column))]);
        return Array.Find(lags, lag => lag.OfLevel) is { } level ? rest.WithResponse(data.Columns[level.Column]) : rest;
    }

    private Conclusion? OfStatic(Findings findings)
    {
        FitAnalysis analysis = findings.Analysis;
        bool answered = Answered.Any(fits => fits.Include(analysis)),
            weighted = Unmeasured.KindOf(analysis).Traits.Contains(FitTrait.Weights);

        // The quick check reads the weighted residuals, whose memory the weights can hide.
        if (!(answered && weighted) && IsFarFromUnitRoot(analysis))
        {
            return null;
        }

        if (!analysis.HasRows || analysis.Fit.Data.Layout.Peers.Exist)
        {
            return Untested(findings, "a unit root test needs the panel's rows");
        }

        if (!answered)
        {
            return Untested(findings, $"the unit root test {Unmeasured.Reason(analysis)}");
        }

        // With one degree of freedom, the fit alone gives a unit's residuals their shape.
        if (analysis.Shape.MeanLength - 1 - OwnTerms(analysis) < 1.5)
        {
            return base.Withhold(
                findings,
                "the fit leaves each unit too few periods to show whether the errors have a unit root"
            );
        }

        try
        {
            return Judge(new(analysis, findings.Seed), findings);
        }
        catch (NotApplicableException reason)
        {
            return Untested(findings, $"the unit root test {reason.Message}");
        }
    }

    /// <summary>
    /// Spares most fits the draws. Even one random walk's coefficient is seldom under 1 − 15/T, or twice as far with noise,
    /// and each term of a unit's own takes about as much from it as the mean does.
    /// </summary>
    private static bool IsFarFromUnitRoot(FitAnalysis analysis)
    {
        double length = analysis.Shape.MeanLength / (1 + OwnTerms(analysis));
        double lowest = length >= 8 ? Math.Max(0.3, 1 - (30 / length)) : -1;
        return analysis.Checks.Autocorrelation < lowest;
    }

    /// <summary>Common slopes count too, since they may be those of a trend for each unit.</summary>
    private static double OwnTerms(FitAnalysis analysis)
    {
        PanelShape shape = analysis.Shape;
        AbsorbedEffect[] absorbed = analysis.HasRows ? analysis.Fit.Panel.Absorbed : [];
        int trends = absorbed
            .Where(effect => effect.Factors.Contains(Grouping.Unit))
            .Sum(effect => effect.Slopes.Length);
        return trends + Math.Max(shape.OwnRegressors, shape.Regressors / (double)shape.Units);
    }

    /// <summary>The fit of the changes that keeps what this one has.</summary>
    private static string InChanges(FitAnalysis analysis)
    {
        Panel data = analysis.Fit.Data;
        if (!data.IsPlain)
        {
            return $"a fit of the variables' changes, written with diff(), that keeps the {Extensions.Words(data)}";
        }

        if (analysis.Shape.Model.Name == "fd")
        {
            return "a fit of the second differences";
        }

        return analysis.Shape.TimeEffectsRemoved
            ? "the fd model (first differences), with a dummy for each period"
            : "the fd model (first differences)";
    }

    private Conclusion? Judge(ResidualRoot root, Findings findings)
    {
        double level = findings.Level;
        bool hasOwnTerms = OwnTerms(findings.Analysis) >= 1;

        // One path of a factor says little of its size, and to say nothing of a spurious regression is the worse error.
        double unit = root.UnitRootPValue(hasOwnTerms);
        if (unit < level / 2)
        {
            return null;
        }

        double stationary = root.StationaryPValue(hasOwnTerms);
        string inChanges = InChanges(findings.Analysis),
            compare = $"Compare the slopes with those of {inChanges}.";
        string evidence =
            $"{Phrase.PEquals(unit)} for a root of 1, and "
            + $"{Phrase.PEquals(stationary)} for one of {Phrase.Fixed(ResidualRoot.Stationary, 1)}";
        if (stationary >= level || unit < level)
        {
            string doubt = $"Cannot tell whether the errors have a unit root ({evidence}). {compare}";
            return new(Id, Conclusion.CannotTell, null, null, doubt);
        }

        string advice = $"To check for a spurious regression, compare the slopes with those of {inChanges}.",
            text = $"The residuals look like a unit root ({evidence}), so the regression may be spurious. {advice}";
        return new(Id, "may be spurious", null, null, text) { Advice = advice };
    }

    private Conclusion? Untested(Findings findings, string reason) =>
        findings.Analysis.Checks.Autocorrelation > 0.5
            ? base.Withhold(findings, $"the residuals are persistent, and {reason}")
            : null;
}
