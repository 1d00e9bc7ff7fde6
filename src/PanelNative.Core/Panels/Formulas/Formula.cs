namespace PanelNative.Panels;

/// <summary>
/// The parts of "y ~ x | firm + industry^year + firm[year] | d ~ z". The response, the terms and the instruments stay
/// text, for the host to evaluate in its own language.
/// </summary>
internal sealed record Formula(string Response, string Terms, EffectTerm[] Effects)
{
    /// <summary>Effects that may stand among the terms, as in linearmodels.</summary>
    public static readonly string[] UnitKeywords = ["EntityEffects", "FixedEffects"],
        TimeKeywords = ["TimeEffects"];

    /// <summary>The regressors that are instrumented, or null.</summary>
    public string? Endogenous { get; private init; }

    public string? Instruments { get; private init; }

    /// <summary><paramref name="keys"/> are the names of the unit and the time, where they are known. One of the <paramref name="columns"/> is no keyword.</summary>
    public static Formula Parse(string text, string[] keys, params string[] columns)
    {
        string[] sides = FormulaText.Split(text, '~');
        if (sides.Length is < 2 or > 3 || sides.Contains(""))
        {
            throw new PanelException($"A formula looks like 'y ~ x1 + x2', not {Phrase.Quote(text)}.");
        }

        string[] parts = FormulaText.Split(sides[1], '|');
        string? endogenous = null;
        if (sides.Length == 3)
        {
            endogenous = parts[^1];
            parts = parts[..^1];
        }

        string[] effects = parts.Length == 2 ? FormulaText.Split(parts[1].TrimStart('+'), '+') : [];
        if (parts.Length is < 1 or > 2 || parts.Contains("") || effects.Contains("") || endogenous == "")
        {
            throw new PanelException(
                $"A formula with effects looks like 'y ~ x1 + x2 | firm + year', not {Phrase.Quote(text)}."
            );
        }

        if (FormulaText.GroupWithBar(parts[0]) is { } random)
        {
            throw new PanelException(
                $"The term {Phrase.Clip(random)} is a random effect, which a formula cannot hold. Choose a model."
            );
        }

        string[] terms = Summands(parts[0]);
        string[] keywords = [.. terms.Where(IsKeyword).Except(columns)];
        string rest = string.Join(" + ", terms.Where(term => !keywords.Contains(term)).DefaultIfEmpty("1"));
        EffectTerm[] parsed = [.. keywords.Concat(effects).Select(effect => EffectTerm.Parse(effect, keys))];
        foreach (EffectTerm effect in parsed)
        {
            effect.RefuseCrossing([.. keys, .. columns]);
        }

        return new(sides[0], keywords.Length == 0 ? parts[0] : rest, parsed)
        {
            Endogenous = endogenous,
            Instruments = sides.ElementAtOrDefault(2),
        };
    }

    /// <summary>Brackets around a sum that holds a keyword only group it.</summary>
    private static string[] Summands(string text)
    {
        string[] Opened(string term)
        {
            string[] inner = term is ['(', .., ')'] ? FormulaText.Split(term[1..^1], '+') : [];
            return inner.Any(IsKeyword) ? inner : [term];
        }

        return [.. FormulaText.Split(text, '+').SelectMany(Opened)];
    }

    private static bool IsKeyword(string term) => UnitKeywords.Contains(term) || TimeKeywords.Contains(term);
}
