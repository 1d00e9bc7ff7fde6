namespace PanelNative.Residuals;

/// <summary>
/// The pairs that a local test uses. Direction and repeats do not count, and no unit is its own neighbour.
/// </summary>
internal sealed class Neighbours
{
    private readonly (int First, int Second)[] pairs;

    /// <param name="ends">Two places in the fit's list of units for each pair.</param>
    /// <param name="units">The length of that list.</param>
    public Neighbours(ReadOnlySpan<long> ends, int units)
    {
        List<long> keys = new(ends.Length / 2);
        for (int k = 0; k + 1 < ends.Length; k += 2)
        {
            (long low, long high) = (Math.Min(ends[k], ends[k + 1]), Math.Max(ends[k], ends[k + 1]));
            if (low < 0 || high >= units)
            {
                throw new PanelException(
                    $"The neighbours include unit number {(low < 0 ? low : high)}, but the panel's "
                        + $"{Phrase.Whole(units)} units are numbered from 0."
                );
            }

            if (low != high)
            {
                keys.Add((low << 32) + high);
            }
        }

        keys.Sort();
        pairs = [.. keys.Where((key, k) => k == 0 || key != keys[k - 1]).Select(key => ((int)(key >> 32), (int)key))];
        if (pairs.Length == 0)
        {
            throw new PanelException("The neighbours hold no pair of different units.");
        }
    }

    public int Count => pairs.Length;

    public PairSums Sum(FitAnalysis analysis)
    {
        int[] unitAtLevel = new int[analysis.UnitLevels];
        Array.Fill(unitAtLevel, -1);
        for (int unit = 0; unit < analysis.Shape.Units; unit++)
        {
            unitAtLevel[analysis.Fit.Panel.UnitLevel(analysis.PanelUnit(unit))] = unit;
        }

        return PairCorrelation.Sum(
            analysis.Residuals,
            [
                .. pairs
                    .Select(pair => (unitAtLevel[pair.First], unitAtLevel[pair.Second]))
                    .Where(pair => (pair.Item1 | pair.Item2) >= 0),
            ]
        );
    }
}
