using System.Text.Json;
using System.Text.Json.Serialization;
using PanelNative.Diagnostics;
using PanelNative.Families;
using PanelNative.Inference;
using PanelNative.Models;
using PanelNative.Simulation;
using PanelNative.Testing;

namespace PanelNative.Reports;

internal sealed record ComparedFit(string Name, FitSummary Fit, Estimates Estimates);

internal sealed record LibraryInfo(
    string Version,
    string Kernel,
    int Threads,
    int FormatVersion,
    string[] Models,
    string[] Designs
);

internal sealed record ColumnDescription(string Name, string Type, long Offset, string[] Labels)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[]? Codes { get; init; }
}

internal sealed record TableDescription(long Rows, ColumnDescription[] Columns, PanelWarning[] Warnings);

/// <summary>
/// The JSON that calls return, and that users keep: add fields, and rename none. Kind says which parts it has.
/// </summary>
internal sealed record Report(int FormatVersion, string Kind)
{
    public const int CurrentVersion = 1;

    public static string Library { get; } = typeof(Report).Assembly.GetName().Version?.ToString(3) ?? "";

    /// <summary>Of the library that ran the tests.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Version { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public long? Seed { get; init; }

    /// <summary>At which the answers were judged.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Level { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public FitSummary? Fit { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Coefficient[]? Coefficients { get; init; }

    /// <summary>Their details have fields of their own: see <see cref="FamilyFields"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Conclusion[]? Conclusions { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public NextStep? NextStep { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Estimates? Estimates { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public WaldTest? Wald { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ComparedFit[]? Comparison { get; init; }

    /// <summary>Of the comparison.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public TableStyle? Style { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public VariableProfile[]? Variables { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public NamedPair[]? StrongestPairs { get; init; }

    [JsonIgnore]
    public Conclusion[] Answers => Conclusions ?? [];

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public TestResult[]? Tests { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SkippedTest[]? Skipped { get; init; }

    /// <summary>Of the tests that ran on part of an unbalanced panel.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public BalancedPart[]? BalancedParts { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public MomentEstimates? Moments { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SimulationSummary? Simulation { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public CatalogueEntry[]? Catalogue { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string[]? References { get; init; }

    public BalancedPart? PartOf(string test) => BalancedParts?.FirstOrDefault(part => part.Tests.Contains(test));

    /// <summary>From a report of estimates.</summary>
    public static Report OfWald(Report table, string[] hypotheses) =>
        table.Estimates is { } estimates
            ? new(CurrentVersion, "wald") { Fit = table.Fit, Wald = WaldTest.Of(estimates, hypotheses) }
            : throw new PanelException("A Wald test needs a table of estimates.");

    /// <summary>From reports of estimates. The setting name, once for each, heads their columns.</summary>
    public static Report OfComparison(Report[] reports, Settings settings)
    {
        settings.AllowOnly(["name", .. TableStyle.AllSettings]);
        string[] names = settings.Has("name") ? settings.All("name") : [.. reports.Select((_, k) => $"({k + 1})")];
        if (reports.Length == 0 || names.Length != reports.Length || names.Distinct().Count() < names.Length)
        {
            throw new PanelException(
                "A comparison needs at least one fit, and if they have names, a different one for each."
            );
        }

        ComparedFit[] fits =
        [
            .. reports.Zip(
                names,
                (report, name) =>
                    report is { Fit: { } fit, Estimates: { } estimates }
                        ? new ComparedFit(name, fit, estimates)
                        : throw new PanelException("Only estimates can be compared.")
            ),
        ];
        var comparison = new Report(CurrentVersion, "comparison") { Comparison = fits };
        var display = new TermDisplay(comparison);
        return comparison with { Style = TableStyle.Of(display.Shown().Comparison!, display.Of(settings)) };
    }

    public static Report OfSimulation(SimulationSummary summary) =>
        new(CurrentVersion, "simulation") { Simulation = summary };

    public static Report OfCatalogue() =>
        new(CurrentVersion, "catalogue")
        {
            References = Bibliography.All,
            Catalogue = [.. Diagnostics.Catalogue.All.Select(CatalogueEntry.Of)],
        };

    public static Report Parse(string json)
    {
        try
        {
            using var document = JsonDocument.Parse(json);
            Report report = document.Deserialize(ReportJson.Default.Report) ?? throw new JsonException();
            if (report.FormatVersion > CurrentVersion)
            {
                throw new PanelException(
                    $"This result has format version {report.FormatVersion}, and this PanelNative reads up to "
                        + $"{CurrentVersion}. Upgrade PanelNative."
                );
            }

            Dictionary<string, object> details = FamilyFields.Read(document.RootElement);
            Conclusion[]? conclusions = report
                .Conclusions?.Select(answer => answer with { Detail = details.GetValueOrDefault(answer.Family) })
                .ToArray();
            return EarlyReports.Complete(report with { Conclusions = conclusions }, details);
        }
        catch (JsonException)
        {
            throw new PanelException("This text is not a PanelNative result.");
        }
    }

    public byte[] ToJson(bool indented = false)
    {
        using var stream = new MemoryStream();
        using (var writer = new Utf8JsonWriter(stream, new() { Indented = indented, NewLine = "\n" }))
        {
            FamilyFields.Write(writer, this);
        }

        return stream.ToArray();
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(Report))]
[JsonSerializable(typeof(LibraryInfo))]
[JsonSerializable(typeof(TableDescription))]
[JsonSerializable(typeof(PlotData))]
internal sealed partial class ReportJson : JsonSerializerContext;
