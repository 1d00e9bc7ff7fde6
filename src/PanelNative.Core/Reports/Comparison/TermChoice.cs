using System.IO.Enumeration;
using PanelNative.Models;

namespace PanelNative.Reports;

/// <summary>Which terms a table or a plot shows, and in what order.</summary>
internal static class TermChoice
{
    private const int NamesInError = 12;

    /// <summary>In the formulas' order, with the intercept last. A later fit's new terms go before the next that it shares.</summary>
    public static string[] All(ComparedFit[] fits)
    {
        List<string> order = [];
        foreach (ComparedFit fit in fits)
        {
            List<string> waiting = [];
            foreach (string name in fit.Estimates.Terms.Select(term => term.Name).Distinct().OrderBy(IsIntercept))
            {
                int place = order.IndexOf(name);
                if (place < 0)
                {
                    waiting.Add(name);
                    continue;
                }

                order.InsertRange(place, waiting);
                waiting.Clear();
            }

            order.AddRange(waiting);
        }

        return [.. order.OrderBy(IsIntercept)];
    }

    public static string[] Shown(ComparedFit[] fits, TableStyle style, Labeller labeller)
    {
        string[] all = All(fits);
        HashSet<string> kept = style.Keep.Length == 0 ? [.. all] : Matching("keep", style.Keep, all, labeller);
        kept.ExceptWith(Matching("drop", style.Drop, all, labeller));
        if (kept.Count == 0 && all.Length > 0)
        {
            throw new PanelException("Option 'drop' leaves no term to show.");
        }

        return Array.FindAll(all, kept.Contains);
    }

    public static bool IsIntercept(string term) => term == Estimate.Intercept;

    private static HashSet<string> Matching(string option, string[] patterns, string[] terms, Labeller labeller) =>
        [.. patterns.SelectMany(pattern => Matching(option, pattern, terms, labeller))];

    /// <summary>The terms of that name; failing those, the terms that have its variables, or that fit its wildcards.</summary>
    private static string[] Matching(string option, string pattern, string[] terms, Labeller labeller)
    {
        string[] variables = [.. TermName.Parts(pattern).Select(part => part.Text)];
        string wildcards = string.Concat(pattern.Select(c => c is '\\' or '?' ? $"\\{c}" : $"{c}"));
        bool Has(string term, string variable) =>
            labeller.Reader.Parts(term).Any(part => part.Variable == variable || Heads(part, variable));
        bool Fits(string name) => FileSystemName.MatchesSimpleExpression(wildcards, name, ignoreCase: false);
        Predicate<string>[] rules =
        [
            term => labeller.Spellings(term).Contains(pattern),
            term => variables.All(variable => Has(term, variable)),
            term => labeller.Spellings(term).Any(Fits),
        ];
        if (rules.Select(rule => Array.FindAll(terms, rule)).FirstOrDefault(found => found.Length > 0) is { } some)
        {
            return some;
        }

        string known = Phrase.Some(terms.Select(Phrase.Quote), terms.Length, NamesInError);
        throw new PanelException(
            $"Option '{option}' has {Phrase.Quote(pattern)}, which matches no term. {(known == "" ? "There are none." : $"The terms are {known}.")}"
        );
    }

    /// <summary>The part itself, or the call that made its dummies, such as C(year).</summary>
    private static bool Heads(TermPart part, string text) =>
        part.Text == text
        || (text.EndsWith(')') && part.Level is not null && part.Text.StartsWith(text, StringComparison.Ordinal));
}
