namespace PanelNative.Reports;

/// <summary>Reads the terms' names with what the fits tell, since a name alone does not say whether x2 is a dummy of x.</summary>
internal sealed class TermReader
{
    private readonly Dictionary<string, TermPart> dummies = [];
    private readonly Dictionary<string, TermPart[]> read = [];

    /// <summary>The columns that some fit uses as amounts, which therefore have no dummies.</summary>
    private readonly HashSet<string> amounts;

    /// <param name="fits">Those that are shown together.</param>
    /// <param name="factors">The levels of each factor, by the text that R joins them to.</param>
    public TermReader(ComparedFit[] fits, Dictionary<string, string[]>? factors)
    {
        amounts =
        [
            .. fits.SelectMany(fit => fit.Estimates.Terms)
                .SelectMany(term => TermName.Parts(term.Name))
                .Select(part => part.Text),
            .. fits.SelectMany(fit => fit.Fit.Instruments ?? []),
            .. fits.Select(fit => fit.Fit.Response),
            .. fits.Select(fit => fit.Fit.Weights).OfType<string>(),
        ];
        foreach ((string factor, string[] levels) in factors ?? [])
        {
            string variable = TermName.Parts(factor)[0].Variable;
            foreach (string level in levels)
            {
                TermPart named = TermName.Parts(factor + level)[0];
                dummies[factor + level] = new(factor + level, variable, level)
                {
                    Reference = named.Reference,
                    Levels = levels,
                };
            }
        }
    }

    public TermPart[] Parts(string name)
    {
        if (!read.TryGetValue(name, out TermPart[]? parts))
        {
            parts = Array.ConvertAll(TermName.Parts(name), Settle);
            read[name] = parts;
        }

        return parts;
    }

    private TermPart Settle(TermPart part)
    {
        if (dummies.TryGetValue(part.Text, out TermPart? known))
        {
            return known;
        }

        return part.IsGuess && amounts.Contains(part.Variable) ? new(part.Text, part.Text) : part;
    }
}
