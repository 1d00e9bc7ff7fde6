using PanelNative.Diagnostics;
using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Reports;
using PanelNative.Residuals;
using PanelNative.Simulation;
using PanelNative.Testing;

namespace PanelNative.Tests;

/// <summary>A model and a family defined here alone reach the fits, the reports and the simulations.</summary>
public class ExtensionTests
{
    static ExtensionTests()
    {
        ModelCatalogue.Add(new LaterHalf());
        Catalogue.Add(new SkewFamily());
    }

    [Fact]
    public void AReportHasThem()
    {
        Column[] table = new Experiment(
            Settings.Of(("design", "custom"), ("n", 40), ("T", 20), ("errors", "chi2")),
            null
        )
            .Panel(0)
            .Columns;
        Fit fit = Estimator.Fit(
            new PanelInput(table[0], table[1], table[2], table[3..]),
            Settings.Of(("model", "later_half")),
            new()
        );
        var fitted = new FittedPanel(fit);
        Report report = Report.Parse(
            System.Text.Encoding.UTF8.GetString(
                FitReports.OfTests(fitted, Diagnosis.Diagnose(fitted.Analysis, [], Settings.None, null)).ToJson()
            )
        );

        Assert.Equal(400, fitted.Table("residuals").Columns[0].Doubles.ToArray().Count(double.IsFinite));
        foreach (string format in (string[])["table", "markdown", "html", "latex"])
        {
            string text = Renderer.Render(report, Settings.Of(("format", format)));
            Assert.All(
                ["later", "Are the errors skewed?", "They lean right.", "Mind the tail."],
                part => Assert.Contains(part, text, StringComparison.Ordinal)
            );
        }

        Assert.Contains("\nskew,", Renderer.Render(report, Settings.Of(("format", "csv"))), StringComparison.Ordinal);
        Assert.Contains(
            Report.OfCatalogue().Catalogue!,
            entry => entry is { Id: "skew", Family: "shape", NullHypothesis: "symmetric errors" }
        );
    }

    [Fact]
    public void ASimulationHasThemAndUsesTheirNull()
    {
        var experiment = new Experiment(
            Settings.Of(
                ("design", "custom"),
                ("model", "later_half"),
                ("errors", "gamma"),
                ("tests", "skew"),
                ("reps", 20)
            ),
            null
        );
        SimulatedTest result = Assert.Single(SimulationSummary.Of(experiment, experiment.Run(0, 20)).Tests);
        Assert.Equal((1, 1, 1), (result.RejectionRate, result.SizeAdjustedPower, result.WarningRate));
    }

    private sealed class LaterHalf : CommonSlopesModel
    {
        public override string Name => "later_half";

        public override EffectSet Effects => EffectSet.Unit;

        public override Panel Transform(Panel data) =>
            data.Select(Enumerable.Range(0, data.Layout.Units), (unit, k) => 2 * k >= data.Layout.Length(unit));
    }

    private sealed class SkewFamily : Family
    {
        public override string Id => "shape";

        public override string Title => "Are the errors skewed?";

        public override Hypothesis Hypothesis { get; } =
            new("symmetric errors", "skewed errors", Settings.Of(("errors", "normal")));

        public override string[] Usual => ["skew"];

        protected override IEnumerable<TestDefinition> Definitions =>
            [
                new("skew", "Skewness", "None", (analysis, _) => new(Score(analysis.Residuals.Values.ToArray())))
                {
                    Assumptions = "None.",
                },
            ];

        public override IEnumerable<PanelWarning> Warnings(
            TestDefinition test,
            Outcome outcome,
            FitAnalysis analysis,
            TestOptions options
        ) => [new("tail", "Mind the tail.", "Nothing.")];

        public override Conclusion? Conclude(Findings findings) =>
            findings.Results is [var only] && only.Result.Pvalue < findings.Level
                ? new(Id, "yes", true, "skew", "They lean right.")
                : null;

        private static double Score(double[] e) =>
            e.Sum(x => x * x * x) / Math.Sqrt(6 * e.Length * Math.Pow(e.Average(x => x * x), 3));
    }
}
