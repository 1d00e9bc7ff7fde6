using PanelNative.Diagnostics;
using PanelNative.Models;
using PanelNative.Panels;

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

    /// <summary>Fits a model (within, twoways, pooled or heterogeneous) to rows in any order. NaN is missing.</summary>
    public static PanelFit Fit(
        long[] unit,
        long[] time,
        double[] y,
        IReadOnlyDictionary<string, double[]> x,
        string model = "within",
        bool dynamic = false
    )
    {
        var input = new PanelInput(
            new("unit", ColumnType.Int64) { Longs = unit },
            new("time", ColumnType.Int64) { Longs = time },
            Column.Of("y", y),
            [.. x.Select(pair => Column.Of(pair.Key, pair.Value))]
        );
        return new(Estimator.Fit(input, Settings.Of(("model", model), ("dynamic", dynamic)), new()));
    }

    /// <summary>
    /// Each coefficient: one value, or one for each unit in ascending order. NaN where it was left out.
    /// </summary>
    public IReadOnlyDictionary<string, double[]> GetCoefficients() =>
        fit.Table("coefficients").Columns.ToDictionary(column => column.Name, column => column.Doubles.ToArray());

    /// <summary>One for each row as given; NaN where the row was left out.</summary>
    public double[] GetResiduals() => fit.Table("residuals").Columns[0].Doubles.ToArray();

    /// <summary>Runs one test, with options by name, such as ("alternative", "two-sided").</summary>
    public TestResult Test(string id, params (string Name, object Value)[] options) =>
        Diagnosis.Test(fit.Analysis, [id], Settings.Of(options), null).Tests[0];
}
