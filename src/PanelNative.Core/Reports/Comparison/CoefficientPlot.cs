using System.Text.Json;
using System.Text.Json.Serialization;
using PanelNative.Inference;

namespace PanelNative.Reports;

/// <summary>A coefficient at its place on the terms' axis. A reference level is 0, and has no interval.</summary>
internal sealed record PlottedTerm(double Place, double Value, double? Lower, double? Upper, bool IsReference)
{
    /// <summary>Its interval is from another estimator than the fit's others.</summary>
    public bool IsDashed { get; init; }
}

internal sealed record PlottedFit(string Name, PlottedTerm[] Points);

/// <summary>Coefficients with their intervals, for one table or several. The bindings only draw it.</summary>
/// <param name="Title">The responses.</param>
/// <param name="Caption">What the intervals are.</param>
/// <param name="Axis">The variable along the horizontal axis of an event study. Null if the terms go down the side.</param>
/// <param name="Ticks">Places on the terms' axis, in rising order.</param>
/// <param name="Labels">One for each tick.</param>
/// <param name="Limits">The ends of the terms' axis.</param>
/// <param name="Fits">Their points are moved a little apart.</param>
/// <param name="Warnings">About the options, and about what could not be drawn.</param>
internal sealed record CoefficientPlot(
    string Title,
    string Caption,
    string? Axis,
    double[] Ticks,
    string[] Labels,
    double[] Limits,
    PlottedFit[] Fits,
    PanelWarning[] Warnings
)
{
    /// <summary>The settings are reference, and those of <see cref="TableStyle.TermSettings"/>.</summary>
    public static string Json(Report report, TableStyle? stored, Settings settings)
    {
        settings.AllowOnly(["reference", .. TableStyle.TermSettings]);
        ComparedFit[] fits = report switch
        {
            { Comparison: [_, ..] several } => several,
            { Fit: { } fit, Estimates: { } estimates } => [new("", fit, estimates)],
            _ => throw new PanelException("A plot of coefficients needs estimates, or a comparison of them."),
        };
        TableStyle style = (stored ?? TableStyle.Usual).WithTerms(settings);
        PanelWarning[] unused = ComparisonPage.Check(fits, style, settings.All("rename"));
        double? reference = settings.Has("reference") ? settings.Number("reference", 0, -1e15, 1e15) : null;
        CoefficientPlot plot = new CoefficientPlotter(fits, style, reference).Draw();
        return JsonSerializer.Serialize(
            plot with
            {
                Warnings = [.. unused, .. plot.Warnings],
            },
            PlotJson.Default.CoefficientPlot
        );
    }

    public static PlottedTerm? Point(Term? term, double place) =>
        term?.Estimate is { } value
            ? new(place, value, term.Lower, term.Upper, false) { IsDashed = term.IsFromCosines }
            : null;
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(CoefficientPlot))]
internal sealed partial class PlotJson : JsonSerializerContext;
