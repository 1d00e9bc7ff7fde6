using PanelNative.Panels;

namespace PanelNative;

/// <summary>A fit's values for new rows.</summary>
public sealed class PanelPrediction
{
    internal PanelPrediction(Table table)
    {
        Values = Array.AsReadOnly(table.Columns[0].Doubles.ToArray());
        Warnings = Array.AsReadOnly(table.Warnings);
    }

    /// <summary>One for each row as given; NaN where a value is missing, or for a reason among the warnings.</summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>Of the rows that could not be predicted, such as those of an unseen unit.</summary>
    public IReadOnlyList<PanelWarning> Warnings { get; }
}
