using System.Globalization;
using System.Text.RegularExpressions;
using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>The names that a Stata file gives to a column's codes.</summary>
internal sealed partial class ValueLabels
{
    private readonly Dictionary<double, string> labels;
    private readonly ILookup<string, double> codes;

    public ValueLabels(Dictionary<double, string> given)
    {
        labels = given.Where(pair => pair.Value != "").ToDictionary();
        codes = labels.ToLookup(pair => pair.Value, pair => pair.Key);
        AreNumbers = labels.Values.All(label => PeriodReading.AsNumber(label) is not null);
    }

    /// <summary>As when years were read as text, and then encoded.</summary>
    public bool AreNumbers { get; }

    /// <summary>From the option labels, by field.</summary>
    public static Dictionary<int, ValueLabels> Given(CsvOptions options, CsvHeader header)
    {
        Dictionary<int, Dictionary<double, string>> sets = [];
        Dictionary<string, int> fields = [];
        foreach (string text in options.Labels)
        {
            GroupCollection parts = Syntax().Match(text).Groups;
            double? code = PeriodReading.AsNumber(parts[2].Value);
            if (code is null)
            {
                throw new PanelException(
                    $"Option 'labels' takes a column, a code and its label, as in region:1=south, not {Phrase.Quote(text)}."
                );
            }

            if (!fields.TryGetValue(parts[1].Value, out int field))
            {
                field = header.IndexOf(parts[1].Value);
                fields[parts[1].Value] = field;
                sets.TryAdd(field, []);
            }

            sets[field][code.Value] = parts[3].Value;
        }

        return sets.ToDictionary(set => set.Key, set => new ValueLabels(set.Value));
    }

    public string? Of(double code) => labels.GetValueOrDefault(code);

    public IEnumerable<double> CodesOf(string label) => codes[label];

    /// <summary>The label, or else the code. Two codes never look alike, since two firms may share a name.</summary>
    public string Show(double code)
    {
        string number = code.ToString(CultureInfo.InvariantCulture);
        string text = Of(code) ?? number;
        return codes[text].Any(other => other != code) ? $"{text} ({number})" : text;
    }

    [GeneratedRegex("^(.+?):([-+.0-9eE]+)=(.*)$", RegexOptions.Singleline)]
    private static partial Regex Syntax();
}
