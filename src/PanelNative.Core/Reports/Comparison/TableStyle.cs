using System.Text.Json.Serialization;

namespace PanelNative.Reports;

/// <summary>How a comparison is shown. It is stored with the comparison, whose data frame it leaves whole.</summary>
/// <param name="Digits">The decimal places; null to suit them to each term.</param>
/// <param name="Stars">The p-values under which an estimate gets a further star, from the largest.</param>
/// <param name="Intervals">They stand in place of the standard errors.</param>
/// <param name="Keep">Patterns of the terms to show; all of them if there is none.</param>
/// <param name="Drop">Patterns of the terms to hide.</param>
/// <param name="Labels">What to show for a name.</param>
/// <param name="Warnings">Of labels that match nothing, and of too few digits.</param>
internal sealed record TableStyle(
    int? Digits,
    double[] Stars,
    bool Intervals,
    string[] Keep,
    string[] Drop,
    Dictionary<string, string> Labels,
    PanelWarning[] Warnings
)
{
    public const int MostDigits = 12;
    private const int MostStars = 3;

    /// <summary>The settings that a plot shares. Each rename is a name, and has its label; each factor has its factor_level.</summary>
    public static string[] TermSettings => ["keep", "drop", "rename", "label", "factor", "factor_level"];

    public static string[] AllSettings => ["digits", "stars", "intervals", .. TermSettings];

    public static TableStyle Usual { get; } = new(null, [0.1, 0.05, 0.01], false, [], [], [], []);

    /// <summary>The levels of each factor, if the binding knows them.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Dictionary<string, string[]>? Factors { get; init; }

    /// <summary>Checked against these fits.</summary>
    public static TableStyle Of(ComparedFit[] fits, Settings settings)
    {
        bool intervals = settings.Flag("intervals");
        TableStyle style = Usual.WithTerms(settings) with
        {
            Digits = settings.Has("digits") ? settings.Integer("digits", 0, 0, MostDigits) : null,
            Stars = StarsOf(settings.All("stars"), intervals),
            Intervals = intervals,
        };
        return style with
        {
            Warnings = [.. ComparisonPage.Check(fits, style), .. ComparisonPage.LostDigits(fits, style)],
        };
    }

    /// <summary>Patterns replace the earlier ones, and labels add to them.</summary>
    public TableStyle WithTerms(Settings settings)
    {
        (string[] names, string[] texts) = (settings.All("rename"), settings.All("label"));
        if (names.Length != texts.Length)
        {
            throw new PanelException("Each label needs the name that it stands for, in the setting rename.");
        }

        if (names.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
        {
            throw new PanelException($"{Phrase.Quote(repeated)} has two labels. Give it one.");
        }

        Dictionary<string, string> labels = new(Labels);
        foreach ((string name, string text) in names.Zip(texts))
        {
            labels[name] = text;
        }

        bool chooses = settings.Has("keep") || settings.Has("drop");
        return this with
        {
            Keep = chooses ? settings.All("keep") : Keep,
            Drop = chooses ? settings.All("drop") : Drop,
            Labels = labels,
            Factors = FactorsOf(settings) ?? Factors,
        };
    }

    private static Dictionary<string, string[]>? FactorsOf(Settings settings)
    {
        (string[] factors, string[] levels) = (settings.All("factor"), settings.All("factor_level"));
        if (factors.Length != levels.Length)
        {
            throw new PanelException("Each factor_level needs the name of its factor, in the setting factor.");
        }

        return factors.Length == 0
            ? null
            : factors
                .Zip(levels)
                .Distinct()
                .GroupBy(pair => pair.First, pair => pair.Second)
                .ToDictionary(factor => factor.Key, factor => factor.ToArray());
    }

    private static double[] StarsOf(string[] given, bool intervals)
    {
        string? only = given is [var one] ? one.ToLowerInvariant() : null;
        if (only == "false" || (given.Length == 0 && intervals))
        {
            return [];
        }

        if (only == "true" || given.Length == 0)
        {
            return Usual.Stars;
        }

        double[] levels = [.. given.Select(TermName.AsNumber).OfType<double>().Where(p => p is > 0 and < 1).Distinct()];
        if (levels.Length < given.Length || levels.Length > MostStars)
        {
            throw new PanelException(
                $"Option 'stars' must be true, false, or up to {MostStars} different p-values between 0 and 1, not {Phrase.List(given.Select(Phrase.Quote))}."
            );
        }

        return [.. levels.OrderDescending()];
    }
}
