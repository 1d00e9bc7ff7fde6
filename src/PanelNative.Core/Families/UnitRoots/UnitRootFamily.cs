using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

internal sealed class UnitRootFamily : Family
{
    /// <summary>The note on a spurious regression needs only a rough p-value.</summary>
    private static readonly Settings Rough = Settings.Of(("draws", 100));

    public override string Id => "unit_roots";
    public override string Title => "Unit roots?";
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

    /// <summary>Speaks only where the residuals are so persistent that the regression may be spurious.</summary>
    public override Conclusion? Conclude(Findings findings)
    {
        const int MostUnits = 50,
            FewestPeriods = 10;
        FitAnalysis analysis = findings.Analysis;
        double length = analysis.Shape.MeanLength;
        if (
            !findings.Asked
            || length < FewestPeriods
            || analysis.Checks.Autocorrelation is not (> 0.5 and var root)
            || root < 1 - (15 / length)
        )
        {
            return null;
        }

        TestDefinition cips = this[Cips.Definition.Id];
        if (Unmeasured.Is(cips, analysis))
        {
            return base.Withhold(findings, $"the residuals are persistent, and {Unmeasured.Reason([cips], analysis)}");
        }

        // A random walk's coefficient comes out near 1 − 3.5/T. A trend that the units share escapes cips, but not this.
        string evidence = $"first-order coefficient {Phrase.Fixed(Math.Min(1, root), 2)}";
        if (root < 1 - (4 / length))
        {
            try
            {
                double p = Cips.Run(
                        analysis.Residuals.Select(RandomSource.Sample(analysis.Residuals.Layout.Units, MostUnits)),
                        Rough,
                        findings.Seed
                    )
                    .UpperTail!();
                if (p < findings.Level)
                {
                    return null;
                }

                evidence += $"; cips does not reject one, {Phrase.PEquals(p)}";
            }
            catch (NotApplicableException)
            {
                return null;
            }
        }

        return new(
            Id,
            "may be spurious",
            null,
            null,
            $"The residuals look like a unit root ({evidence}), so the regression may be spurious. See whether the fd model gives like slopes."
        )
        {
            Advice = "The regression may be spurious, so compare with the fd model.",
        };
    }
}
