using System.Globalization;

namespace PanelNative;

/// <summary>Options as name and text, so that a new one changes no binding. A name may repeat to form a list.</summary>
internal sealed class Settings(IReadOnlyList<KeyValuePair<string, string>> entries)
{
    public const long DefaultSeed = 1;

    public static Settings None { get; } = new([]);

    public IEnumerable<string> Names => entries.Select(entry => entry.Key).Distinct();

    public static Settings Of(params (string Name, object Value)[] values) =>
        new([
            .. values.Select(v =>
                KeyValuePair.Create(v.Name, Convert.ToString(v.Value, CultureInfo.InvariantCulture) ?? "")
            ),
        ]);

    /// <summary>These settings, with <paramref name="defaults"/> where they are silent.</summary>
    public Settings Over(Settings defaults) => new([.. entries, .. defaults.Without([.. Names]).Entries]);

    public Settings Without(params string[] names) => new([.. entries.Where(entry => !names.Contains(entry.Key))]);

    public IReadOnlyList<KeyValuePair<string, string>> Entries => entries;

    public bool Has(string name) => entries.Any(entry => entry.Key == name);

    public string[] All(string name) => [.. entries.Where(entry => entry.Key == name).Select(entry => entry.Value)];

    public string? Text(string name) =>
        All(name) switch
        {
            [] => null,
            [string only] => only,
            _ => throw new PanelException($"Option '{name}' takes one value, not several."),
        };

    public void AllowOnly(IReadOnlyCollection<string> known)
    {
        if (Names.FirstOrDefault(name => !known.Contains(name)) is { } stray)
        {
            throw Phrase.Unknown("option", stray, known);
        }
    }

    public string Choice(string name, string fallback, params string[] valid)
    {
        string value = Text(name) ?? fallback;
        return valid.Contains(value) || value == fallback ? value : throw Phrase.Unknown(name, value, valid);
    }

    public bool Flag(string name, bool fallback = false) =>
        Text(name)?.ToLowerInvariant() switch
        {
            null => fallback,
            "true" or "1" => true,
            "false" or "0" => false,
            _ => throw Invalid(name, "true or false"),
        };

    public double Number(string name, double fallback, double least, double most)
    {
        if (Text(name) is not { } text)
        {
            return fallback;
        }

        return
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && value >= least
            && value <= most
            ? value
            : throw Invalid(name, $"a number from {Phrase.Number(least, 6)} to {Phrase.Number(most, 6)}");
    }

    public int Integer(string name, int fallback, int least, int most) => (int)Whole(name, fallback, least, most);

    public long Seed => Whole("seed", DefaultSeed, 0, long.MaxValue);

    public double Level => Number("level", 0.05, 1e-12, 0.5);

    private long Whole(string name, long fallback, long least, long most)
    {
        if (Text(name) is not { } text)
        {
            return fallback;
        }

        return
            decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value)
            && decimal.IsInteger(value)
            && value >= least
            && value <= most
            ? (long)value
            : throw Invalid(name, $"a whole number from {Phrase.Whole(least)} to {Phrase.Whole(most)}");
    }

    private PanelException Invalid(string name, string expected) =>
        new($"Option '{name}' must be {expected}, not {Phrase.Quote(Text(name) ?? "")}.");
}
