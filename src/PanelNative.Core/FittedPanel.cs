using PanelNative.Families;
using PanelNative.Inference;
using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Reports;
using PanelNative.Residuals;
using PanelNative.Storage;
using PanelNative.Testing;

namespace PanelNative;

/// <summary>A fit of either kind, from rows or from merged shards, ready to be described and tested.</summary>
internal sealed class FittedPanel
{
    private readonly Fit? fit;
    private readonly Estimate estimate;
    private FitAnalysis? analysis;

    public FittedPanel(Fit fit)
    {
        (this.fit, estimate) = (fit, fit.Estimate);
        (Panel panel, Layout layout, Model model) = (fit.Panel, fit.Panel.Layout, fit.Dummies?.Declared ?? fit.Model);
        Summary = new FitSummary(
            model.Name,
            panel.Dynamic,
            panel.Response.Name,
            fit.Dummies?.Regressors(panel.Names[..^1]) ?? panel.Names[..^1],
            panel.Units.Name,
            panel.Periods.Name,
            layout.Units,
            layout.Periods,
            layout.Rows,
            layout.Balanced,
            fit.Warnings
        )
        {
            Groups = [.. panel.Groupings.Select(grouping => grouping.Name)],
            TermOrder = fit.TermOrder,
        }
            .Of(model)
            .Of(panel);
    }

    private FittedPanel(Shard shard)
    {
        (analysis, estimate) = shard.Open();
        Summary = new FitSummary(
            shard.Model,
            false,
            shard.Names[^1],
            shard.Names[..^1],
            shard.Unit,
            shard.Time,
            shard.Units,
            shard.Periods.Length,
            shard.Rows,
            shard.Balanced,
            analysis.Warnings
        )
        {
            Weights = shard.Weights,
            ObservedPeriods = shard.ObservedPeriods,
        }.Of(analysis.Shape.Model);
    }

    public FitSummary Summary { get; }

    /// <summary>With R² and the residual standard error, where the rows are at hand. They cost a pass over those.</summary>
    public FitSummary MeasuredSummary => fit is { HasData: true } ? Summary.Of(Goodness) : Summary;

    public Goodness Goodness => field ??= TestRunner.Explain("Measuring the fit", () => Goodness.Of(Analysis.Fit));

    public FitAnalysis Analysis => analysis ??= new(fit!);

    /// <summary>Null where a regressor was dropped. None if each unit has its own.</summary>
    public Coefficient[] Coefficients
    {
        get
        {
            Coefficient[] others = Summary.UnitSlopes
                ? []
                :
                [
                    .. estimate.Names.Select(
                        (name, k) =>
                            new Coefficient(
                                name,
                                estimate.Coefficients.Span[k] * (fit is null ? 1 : estimate.Scale(fit.Panel, k))
                                    is var value
                                && double.IsFinite(value)
                                    ? value
                                    : null
                            )
                    ),
                ];
            return fit?.Dummies?.Among(
                    others,
                    term => new(term.Name, term.Anchor < 0 ? null : term.Coefficient * fit.Panel.Response.Scale)
                ) ?? others;
        }
    }

    public static FittedPanel Of(Archive archive, Series? matrix) =>
        archive.Kind == ArchiveKind.Shard ? new(Shard.Load(archive)) : new(StoredFit.Load(archive, matrix));

    /// <summary>
    /// The fit with its rows; <paramref name="purpose"/> starts the error message if they are elsewhere.
    /// </summary>
    public Fit Rows(string purpose) => fit ?? TestRunner.Explain(purpose, () => Analysis.Fit);

    /// <summary>The fit that a simulation draws new errors for.</summary>
    public Fit ToSimulate() =>
        TestRunner.Explain("Simulating the power", () => Extensions.RequireRefittable(Analysis.Fit)).WithDummyColumns();

    public Estimates Estimates(Settings settings) =>
        TestRunner
            .Explain("Estimating the standard errors", () => FitEstimation.OfAllTerms(Analysis))
            .Run(settings, () => DependenceStep.IsClearlyDependent(Analysis));
}
