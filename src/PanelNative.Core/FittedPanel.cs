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

    public Table Table(string name)
    {
        Fit rows = Rows($"The table {Phrase.Quote(name)}");
        Column[] columns = name switch
        {
            "residuals" => [Column.Of("residual", ResidualsInSourceOrder(rows))],
            "units" => [rows.Panel.Units.ToColumn()],
            "periods" => [rows.Panel.Periods.ToColumn()],
            "groups" => [.. rows.Data.Groupings.Select(grouping => CodesInSourceOrder(grouping, rows.Data))],
            "coefficients" => rows.Model.HasUnitSlopes
                ? [.. estimate.Names.Select((label, k) => Column.Of(label, CoefficientOfEachUnit(rows, k)))]
                :
                [
                    .. Coefficients.Select(coefficient =>
                        Column.Of(coefficient.Name, new[] { coefficient.Estimate ?? double.NaN })
                    ),
                ],
            _ => throw Phrase.Unknown("table", name, ["residuals", "coefficients", "units", "periods", "groups"]),
        };
        return new(columns, []);
    }

    private static double[] ResidualsInSourceOrder(Fit fit)
    {
        double[] residuals = new double[fit.Panel.SourceLength];
        Array.Fill(residuals, double.NaN);
        ReadOnlySpan<double> values = fit.UserResiduals.Values.Span;
        ReadOnlySpan<int> sources = fit.Panel.SourceRows.Span;
        for (int row = 0; row < values.Length; row++)
        {
            residuals[sources.IsEmpty ? row : sources[row]] = values[row] * fit.Panel.Response.Scale;
        }

        return residuals;
    }

    private static Column CodesInSourceOrder(Grouping grouping, Panel panel)
    {
        int[] codes = grouping.OfRows(panel.Layout),
            ordered = new int[panel.SourceLength];
        Array.Fill(ordered, -1);
        ReadOnlySpan<int> sources = panel.SourceRows.Span;
        for (int row = 0; row < codes.Length; row++)
        {
            ordered[sources.IsEmpty ? row : sources[row]] = codes[row];
        }

        return Column.Of(grouping.Name, ordered);
    }

    private double[] CoefficientOfEachUnit(Fit rows, int coefficient)
    {
        (Panel panel, int units) = (rows.Panel, rows.Panel.Layout.Units);
        double[] values = new double[panel.Units.Count];
        Array.Fill(values, double.NaN);
        for (int unit = 0; unit < units; unit++)
        {
            values[panel.UnitLevel(unit)] =
                estimate.Coefficients.Span[(coefficient * units) + unit] * estimate.Scale(panel, coefficient);
        }

        return values;
    }
}
