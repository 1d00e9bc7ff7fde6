using System.Globalization;
using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>The names that a Stata file gives to a column's codes.</summary>
internal sealed class ValueLabels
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

    public string? Of(double code) => labels.GetValueOrDefault(code);

    public IEnumerable<double> CodesOf(string label) => codes[label];

    /// <summary>The label, or else the code. Two codes never look alike, since two firms may share a name.</summary>
    public string Show(double code)
    {
        string number = code.ToString(CultureInfo.InvariantCulture);
        string text = Of(code) ?? number;
        return codes[text].Any(other => other != code) ? $"{text} ({number})" : text;
    }
}
