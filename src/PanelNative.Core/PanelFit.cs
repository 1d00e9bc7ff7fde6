using PanelNative.Diagnostics;
using PanelNative.Models;

namespace PanelNative;

/// <summary>A fitted panel, for .NET programs. It caches its summaries, so use it from one thread at a time.</summary>
public sealed class PanelFit
{
    private readonly FittedPanel fit;

    private PanelFit(Fit fit) => this.fit = new(fit);

    /// <summary>The id of every test.</summary>
    public static IReadOnlyList<string> TestIds => [.. Catalogue.All.Select(test => test.Id)];

    /// <summary>What the fit left out.</summary>
    public IReadOnlyList<PanelWarning> Warnings => fit.Summary.Warnings;

    /// <summary>The share of the response's variation that the regressors and the effects explain.</summary>
    public double? RSquaredOverall => fit.Goodness.Overall;

    /// <summary>The share of what the effects leave that the regressors explain. Null without effects.</summary>
    public double? RSquaredWithin => fit.Goodness.Within;

    /// <summary>The overall one, adjusted for the degrees of freedom.</summary>
    public double? AdjustedRSquaredOverall => fit.Goodness.AdjustedOverall;

    /// <summary>The within one, adjusted likewise.</summary>
    public double? AdjustedRSquaredWithin => fit.Goodness.AdjustedWithin;

    /// <summary>The residual standard error.</summary>
    public double? Sigma => fit.Goodness.Sigma;

    /// <summary>Fits a model (within, twoways, pooled or heterogeneous) to rows in any order. NaN is missing.</summary>
    public static PanelFit Fit(
        long[] unit,
        long[] time,
        double[] y,
        IReadOnlyDictionary<string, double[]> x,
        string model = "within",
        bool dynamic = false
    ) => Fit(new PanelData(unit, time) { Y = y, X = x }, ("model", model), ("dynamic", dynamic));

    /// <summary>Fits any model, with options by name, such as ("model", "twoways"), ("dynamic", true) and ("periods", "observed").</summary>
    public static PanelFit Fit(PanelData data, params (string Name, object Value)[] options) =>
        data.Y is null
            ? throw new PanelException("A fit needs the response Y.")
            : new(Estimator.Fit(data.ToInput(), Settings.Of(options), new()));

    /// <summary>
    /// Each coefficient: one value, or one for each unit in ascending order. NaN where it was left out.
    /// </summary>
    public IReadOnlyDictionary<string, double[]> GetCoefficients() =>
        FitTables
            .Of(fit, "coefficients")
            .Columns.ToDictionary(column => column.Name, column => column.Doubles.ToArray());

    /// <summary>One for each row as given; NaN where the row was left out.</summary>
    public double[] GetResiduals() => FitTables.Of(fit, "residuals").Columns[0].Doubles.ToArray();

    /// <summary>Likewise. They include the effects.</summary>
    public double[] GetFitted() => FitTables.Of(fit, "fitted").Columns[0].Doubles.ToArray();

    /// <summary>The estimated intercepts and slopes of the effects.</summary>
    public PanelEffects GetFixedEffects() => new(FitTables.Of(fit, "effects"));

    /// <summary>For rows with the fit's regressors, and the groups that its effects name.</summary>
    public PanelPrediction Predict(PanelData rows) => new(FitTables.Prediction(fit, rows.ToInput(), Settings.None));

    /// <summary>The coefficients with standard errors. By default those suit themselves to the panel; or give options such as ("se", "cluster") and ("cluster", "state").</summary>
    public PanelEstimates GetEstimates(params (string Name, object Value)[] options) =>
        new(FitReports.OfEstimates(fit, Settings.Of(options)));

    /// <summary>The verdict and the usual tests, with options by name, such as ("level", 0.01).</summary>
    public PanelDiagnosis Diagnose(params (string Name, object Value)[] options) =>
        new(FitReports.OfTests(fit, Diagnosis.Diagnose(fit.Analysis, [], Settings.Of(options), null)));

    /// <summary>Runs one test, with options by name, such as ("alternative", "two-sided").</summary>
    public TestResult Test(string id, params (string Name, object Value)[] options) =>
        Diagnosis.Test(fit.Analysis, [id], Settings.Of(options), null).Tests[0];
}
