using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Reports;
using PanelNative.Testing;

namespace PanelNative;

/// <summary>The tables that a host reads from a fit. One with a value for each row has the rows in the user's order.</summary>
internal static class FitTables
{
    private static readonly string[] Names =
    [
        "residuals",
        "coefficients",
        "units",
        "periods",
        "groups",
        "fitted",
        "effects",
        "goodness",
        "response",
        "weights",
        "design",
        "leverages",
    ];

    public static Table Of(FittedPanel opened, string name)
    {
        Fit fit = opened.Rows($"The table {Phrase.Quote(name)}");
        Panel panel = fit.Panel;
        if (name == "effects")
        {
            return TestRunner.Explain("Listing the effects", () => EffectTable.Of(fit));
        }

        Column[] columns = name switch
        {
            "residuals" => [InSourceOrder("residual", panel, fit.UserResiduals.Values.Span, panel.Response.Scale)],
            "coefficients" => Coefficients(fit, opened.Coefficients),
            "units" => [panel.Units.ToColumn()],
            "periods" => [panel.Periods.ToColumn()],
            "groups" => [.. fit.Data.Groupings.Select(grouping => CodesInSourceOrder(grouping, fit.Data))],
            "fitted" =>
            [
                InSourceOrder(
                    name,
                    panel,
                    TestRunner.Explain("Finding the fitted values", () => FittedValues.Of(fit)),
                    panel.Response.Scale
                ),
            ],
            "goodness" => Figures(opened.Goodness),
            "response" =>
            [
                AsGiven(
                    TestRunner.Explain("The response", () => FittedValues.RequireData(fit)).Data.Response,
                    fit.Data
                ),
            ],
            "weights" => panel.Weights is null ? [] : [AsGiven(panel.Weights, panel)],
            "design" => Design(fit),
            "leverages" =>
            [
                InSourceOrder(
                    "leverage",
                    panel,
                    TestRunner.Explain("Finding the leverages", () => RegressedDesign.Leverages(fit))
                ),
            ],
            _ => throw Phrase.Unknown("table", name, Names),
        };
        return new(columns, []);
    }

    public static Table Prediction(FittedPanel opened, PanelInput rows, Settings settings) =>
        TestRunner.Explain("Predicting", () => Models.Prediction.Of(opened.Analysis.Fit, rows, settings));

    public static int[] ShiftedNewRows(FittedPanel opened, PanelInput rows, Settings settings) =>
        TestRunner.Explain("Predicting", () => NewRows.Shifted(opened.Analysis.Given, rows, settings));

    private static Column[] Design(Fit fit) =>
        Array.ConvertAll(
            TestRunner.Explain("The design matrix", () => RegressedDesign.Columns(fit)),
            column => InSourceOrder(column.Name, fit.Panel, column.Values)
        );

    private static Column One(string name, double? value) => Column.Of(name, new[] { value ?? double.NaN });

    private static Column[] Figures(Goodness goodness) =>
        [
            One("r_squared_overall", goodness.Overall),
            One("r_squared_within", goodness.Within),
            One("adjusted_r_squared_overall", goodness.AdjustedOverall),
            One("adjusted_r_squared_within", goodness.AdjustedWithin),
            One("sigma", goodness.Sigma),
            One("deviance", goodness.Deviance),
            One("log_likelihood", goodness.LogLikelihood),
            One("rows", goodness.Rows),
            One("df", goodness.Freedom),
        ];

    private static Column[] Coefficients(Fit fit, Coefficient[] common) =>
        fit.Model.HasUnitSlopes
            ? [.. fit.Estimate.Names.Select((label, k) => Column.Of(label, CoefficientOfEachUnit(fit, k)))]
            : Array.ConvertAll(common, coefficient => One(coefficient.Name, coefficient.Estimate));

    private static Column AsGiven(PanelColumn column, Panel panel) =>
        InSourceOrder(column.Name, panel, column.Values.Span, column.Scale);

    private static Column InSourceOrder(string name, Panel panel, ReadOnlySpan<double> values, double scale = 1)
    {
        double[] ordered = new double[panel.SourceLength];
        Array.Fill(ordered, double.NaN);
        ReadOnlySpan<int> sources = panel.SourceRows.Span;
        for (int row = 0; row < values.Length; row++)
        {
            ordered[sources.IsEmpty ? row : sources[row]] = values[row] * scale;
        }

        return Column.Of(name, ordered);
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

    private static double[] CoefficientOfEachUnit(Fit fit, int coefficient)
    {
        (Panel panel, Estimate estimate, int units) = (fit.Panel, fit.Estimate, fit.Panel.Layout.Units);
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
