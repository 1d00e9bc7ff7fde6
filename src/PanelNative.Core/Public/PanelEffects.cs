using PanelNative.Panels;

namespace PanelNative;

/// <summary>One group's estimated intercept, or one of its slopes.</summary>
public sealed class EffectEstimate
{
    internal EffectEstimate(Table table, int row)
    {
        Column names = table.Columns[0];
        Effect = names.Labels[names.Ints.Span[row]];
        Estimate = table.Columns[1].Doubles.Span[row];
        Group = table
            .Columns[2..]
            .Where(key => key.Longs.Span[row] != long.MinValue)
            .ToDictionary(key => key.Name[Models.EffectTable.KeyPrefix.Length..], key => key.Longs.Span[row])
            .AsReadOnly();
    }

    /// <summary>Such as "unit" or "industry^time", and "unit[[time]]" for a slope.</summary>
    public string Effect { get; }

    /// <summary>The value of each of the effect's factors, by name.</summary>
    public IReadOnlyDictionary<string, long> Group { get; }

    /// <summary>NaN where the group's rows do not give it.</summary>
    public double Estimate { get; }
}

/// <summary>A fit's estimated effects. The first has the level, and each later one is 0 in its first group.</summary>
public sealed class PanelEffects
{
    internal PanelEffects(Table table)
    {
        IEnumerable<int> rows = Enumerable.Range(0, table.Columns[0].Length);
        Estimates = Array.AsReadOnly(rows.Select(row => new EffectEstimate(table, row)).ToArray());
        Warnings = Array.AsReadOnly(table.Warnings);
    }

    /// <summary>Effect by effect.</summary>
    public IReadOnlyList<EffectEstimate> Estimates { get; }

    /// <summary>Of effects that the data do not identify.</summary>
    public IReadOnlyList<PanelWarning> Warnings { get; }
}
