using System.Text;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using PanelNative.Diagnostics;
using PanelNative.Families;
using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Reports;
using PanelNative.Residuals;
using PanelNative.Simulation;
using PanelNative.Testing;

namespace PanelNative.Tests;

/// <summary>A model and a family defined here alone reach the fits, the reports and the simulations.</summary>
public partial class ExtensionTests
{
    static ExtensionTests()
    {
        ModelCatalogue.Add(new LaterHalf());
        Catalogue.Add(new SkewFamily());
    }

    [Fact]
    public void AReportHasThem()
    {
        FittedPanel fitted = Fit("later_half");
        Report report = Diagnose(fitted);

        Assert.Equal(400, FitTables.Of(fitted, "residuals").Columns[0].Doubles.ToArray().Count(double.IsFinite));
        foreach (string format in (string[])["table", "markdown", "html", "latex"])
        {
            string text = Render(report, format);
            Assert.All(
                ["later", "Are the errors skewed?", "They lean right.", "Mind the tail."],
                part => Assert.Contains(part, text, StringComparison.Ordinal)
            );
        }

        Assert.Contains("\nskew,", Render(report, "csv"), StringComparison.Ordinal);
        Assert.Contains(
            Report.OfCatalogue().Catalogue!,
            entry => entry is { Id: "skew", Family: "shape", NullHypothesis: "symmetric errors" }
        );
    }

    [Fact]
    public void ANewFamilyHasItsOwnFieldLinesMarkAndNextStep()
    {
        Report report = Diagnose(Fit("within"));

        Assert.True((double)JsonNode.Parse(report.ToJson())!["lean"]!["Score"]! > 5);
        Assert.IsType<Lean>(Answer(report, "shape").Detail);
        Assert.Equal(
            [("Right tail?", true), ("Left tail?", false)],
            Finding.Of(report).Where(line => line.Test?.Id == "skew").Select(line => (line.Question, line.Found))
        );
        Assert.Equal(
            ["combined", "skew"],
            Render(report, "csv").Split('\n').Select(row => row.Split(',')).Where(IsMarked).Select(row => row[0])
        );
        Assert.Equal("later_half", report.NextStep!.Model);
        Assert.Contains("Keep the later half.", Render(report), StringComparison.Ordinal);
        Assert.Matches(@"We find evidence of .*a long right tail \(p", Render(report, "markdown"));

        // The advice was not tried, so it yields to a step that names a model.
        Assert.DoesNotContain("Take logs.", Render(report), StringComparison.Ordinal);
        Assert.Contains("Take logs.", Render(report with { NextStep = null }), StringComparison.Ordinal);

        static bool IsMarked(string[] row) =>
            row.Length > 6 && row[6].Equals("true", StringComparison.OrdinalIgnoreCase);
    }

    [Fact]
    public void AReportWithoutConclusionsPrintsItsTwoVerdicts()
    {
        Report report = Diagnose(Fit("within"), Settings.Of(("level", 0.1)));
        JsonObject early = JsonNode.Parse(report.ToJson())!.AsObject();
        Assert.All(["conclusions", "next_step", "level"], field => Assert.True(early.Remove(field)));

        Report opened = Report.Parse(early.ToJsonString());

        Assert.Equal(0.1, opened.Level);
        Assert.Equal(
            [Answer(report, "dependence").Text, Answer(report, "effects").Text],
            opened.Answers.Select(answer => answer.Text)
        );
        Assert.Equal(
            ["Cross-sectional dependence?", "Individual effects?", "Time effects?"],
            Finding.Of(opened).Select(line => line.Question)
        );
    }

    [Fact]
    public void ANewModelStartsAtCannotTell()
    {
        const string Why = "been measured on the later_half model";
        Report report = Diagnose(Fit("later_half"));

        Assert.Equal("skew", Assert.Single(report.Tests!).Id);

        // The level of clustering is asked only of a fit with groups.
        Assert.Equal(
            Catalogue.Families.SelectMany(family => family.Usual).Except(["skew", "cluster_level"]),
            report.Skipped!.Select(test => test.Id)
        );
        Assert.All(report.Skipped!, test => Assert.Contains(Why, test.Reason, StringComparison.Ordinal));

        Conclusion[] answers = [.. report.Answers.Where(answer => answer.Family != "shape")];
        Assert.Equal(
            ["dependence", "effects", "serial_correlation", "heteroskedasticity", "fixed_or_random", "slopes"],
            answers.Select(answer => answer.Family)
        );
        Assert.All(answers, answer => Assert.True(answer is { Answer: "cannot tell", Found: null, Advice: null }));
        Assert.All(answers, answer => Assert.Contains(Why, answer.Text, StringComparison.Ordinal));
        Assert.True(answers[0].Detail is Verdict { Dependence: null, Reliable: false, Pvalue: null, Size: null });
        Assert.True(answers[1].Detail is EffectsVerdict { Choice: "twoways", Individual: null, Time: null });
        Assert.True(report.NextStep is { Model: null, Se: null });
        Assert.Matches($"^Cannot tell .*{Why}", report.NextStep.Text);
    }

    [Fact]
    public void ByNameAnUnmeasuredTestRunsAndWarnsButSettlesNothing()
    {
        string[] ids = ["combined", "individual_robust", "time_robust", new SerialFamily().Usual[0]];
        FittedPanel fit = Fit("later_half");
        Report report = Diagnose(fit, Settings.Of(("verdict", true)), ids);

        Assert.Equal(ids, report.Tests!.Where(IsWarned).Select(test => test.Id));
        Assert.Equal(
            ["dependence", "effects", "serial_correlation"],
            report.Answers.Where(answer => answer.Answer == "cannot tell").Select(answer => answer.Family)
        );
        Assert.All(Diagnosis.Test(fit.Analysis, ids, Settings.None, null).Tests, test => Assert.True(IsWarned(test)));
        Assert.DoesNotContain(Diagnosis.Test(Fit("within").Analysis, ids, Settings.None, null).Tests, IsWarned);
    }

    [Fact]
    public void ATraitThatATestDoesNotListIsUnmeasured()
    {
        Report report = Diagnose(Fit("within", dynamic: true));

        Assert.Equal(
            "Cannot tell: the skewness has not been measured on the within model with a lagged response.",
            Answer(report, "shape").Text
        );
        Assert.Contains(report.Skipped!, test => test.Id == "skew");
        Assert.Contains(report.Tests!, test => test.Id == "combined");
    }

    [Fact]
    public void TheCatalogueListsTheFits()
    {
        CatalogueEntry[] entries = Report.OfCatalogue().Catalogue!;
        string[] Models(string id) =>
            [.. entries.Single(entry => entry.Id == id).MeasuredOn!.SelectMany(fits => fits.Models)];

        Assert.Equal(["within", "later_half"], Models("skew"));
        Assert.Equal(["skew"], entries.Select(entry => entry.Id).Where(id => Models(id).Contains("later_half")));
        Assert.All(entries, entry => Assert.NotEmpty(Models(entry.Id)));
        Assert.Contains("residuals", Models("cd"));
        Assert.DoesNotContain("residuals", Models("lm_adj"));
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

    private static FittedPanel Fit(string model, bool dynamic = false)
    {
        Settings design = Settings.Of(("design", "custom"), ("n", 40), ("T", 20), ("errors", "chi2"));
        Column[] table = new Experiment(design, null).Panel(0).Columns;
        var input = new PanelInput(table[0], table[1], table[2], table[3..]);
        return new(Estimator.Fit(input, Settings.Of(("model", model), ("dynamic", dynamic)), new()));
    }

    /// <summary>Through JSON, as a binding has it.</summary>
    private static Report Diagnose(FittedPanel fit, Settings? settings = null, params string[] ids)
    {
        Diagnosis diagnosis = Diagnosis.Diagnose(fit.Analysis, ids, settings ?? Settings.None, null);
        return Report.Parse(Encoding.UTF8.GetString(FitReports.OfTests(fit, diagnosis).ToJson()));
    }

    private static string Render(Report report, string format = "table") =>
        Renderer.Render(report, Settings.Of(("format", format)));

    private static Conclusion Answer(Report report, string family) =>
        report.Answers.Single(answer => answer.Family == family);

    private static bool IsWarned(TestResult test) => test.Warnings.Any(warning => warning.Code == "not_measured");

    private sealed record Lean(double Score);

    [JsonSerializable(typeof(Lean))]
    private sealed partial class LeanJson : JsonSerializerContext;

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

        public override string[] Essential => ["skew"];

        public override MeasuredFits[] MeasuredOn => [new(["within", "later_half"], [])];

        public override ReportField Field => new("lean", LeanJson.Default.Lean);

        public override bool AdviceYields => true;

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
                {
                    Advice = "Take logs.",
                    Detail = new Lean(only.Result.Statistic),
                }
                : null;

        public override AnswerLine[] Lines(Conclusion conclusion) =>
            conclusion.Detail is Lean lean
                ? [Side("Right", lean.Score > 0), Side("Left", lean.Score < 0)]
                : base.Lines(conclusion);

        public override NextStep? Next(FitAnalysis analysis, Conclusion conclusion, IReadOnlyList<Conclusion> all) =>
            conclusion.Found == true && analysis.Shape.Model is not LaterHalf
                ? new("later_half", null, "Keep the later half.", [], [])
                : null;

        private static AnswerLine Side(string side, bool found) =>
            new($"{side} tail", $"a long {side.ToLowerInvariant()} tail", Conclusion.YesOrNo(found), found, "skew");

        private static double Score(double[] e) =>
            e.Sum(x => x * x * x) / Math.Sqrt(6 * e.Length * Math.Pow(e.Average(x => x * x), 3));
    }
}
