using PanelNative.Models;
using PanelNative.Panels;

namespace PanelNative.Reports;

/// <summary>A comparison's row for each effect, which says which of the fits have it.</summary>
internal sealed class EffectRows(ComparedFit[] fits, string[] shown, Labeller labeller)
{
    private const string Yes = "Yes";

    /// <summary>The variable that a term is a dummy of, if it is that and nothing else.</summary>
    public string? FactorOf(string term, FitSummary fit)
    {
        if (labeller.Reader.Parts(term) is not [{ Level: not null } part])
        {
            return null;
        }

        return !part.IsGuess || Columns(fit).Contains(part.Variable) ? part.Variable : null;
    }

    /// <summary>Those of a fit's factors none of whose dummies the table shows. They count as effects.</summary>
    public string[] HiddenFactors(ComparedFit fit) =>
        [
            .. fit
                .Estimates.Terms.GroupBy(term => FactorOf(term.Name, fit.Fit))
                .Where(dummies => dummies.Count() > 1 && !dummies.Any(term => shown.Contains(term.Name)))
                .Select(dummies => dummies.Key)
                .OfType<string>(),
        ];

    public IEnumerable<PaperRow> All()
    {
        Effect[][] held = Array.ConvertAll(fits, fit => Of(fit).ToArray());
        string Answer(Effect wanted, int k)
        {
            bool hasDummies = fits[k].Estimates.Terms.Any(term => FactorOf(term.Name, fits[k].Fit) == wanted.Key);
            return Array.Find(held[k], effect => effect.Key == wanted.Key)?.Answer ?? (hasDummies ? Yes : "No");
        }

        int Rank(Effect effect) => fits.Any(fit => fit.Fit.Unit == effect.Key) ? 0 : 1;
        return held.SelectMany(effects => effects)
            .DistinctBy(effect => effect.Key)
            .OrderBy(Rank)
            .Select(effect => new PaperRow(
                Heading(effect),
                [.. fits.Select((_, k) => new PaperCell(Answer(effect, k)))]
            ));
    }

    private static string[] Columns(FitSummary fit) => [fit.Unit, fit.Time, .. fit.Groups ?? []];

    private IEnumerable<Effect> Of(ComparedFit fit)
    {
        Model? model = ModelCatalogue.TryFind(fit.Fit.Model);
        string? ofUnits = fit.Fit.Model switch
        {
            "random" => "Random",
            "fd" => "Differenced",
            _ => model?.Effects.HasUnits == true ? Yes : null,
        };
        if (ofUnits is not null)
        {
            yield return new([fit.Fit.Unit], null, ofUnits);
        }

        if (model?.Effects.HasPeriods == true)
        {
            yield return new([fit.Fit.Time]);
        }

        foreach (EffectTerm term in (fit.Fit.Absorbed ?? []).Select(text => EffectTerm.Parse(text, Columns(fit.Fit))))
        {
            if (term.HasIntercepts)
            {
                yield return new(term.Factors);
            }

            foreach (string slope in term.Slopes)
            {
                yield return new(term.Factors, slope);
            }
        }

        foreach (string factor in HiddenFactors(fit))
        {
            yield return new([factor]);
        }
    }

    private string Heading(Effect effect)
    {
        string groups = labeller.OfProduct(effect.Factors);
        if (effect.Slope is null)
        {
            return $"{groups} effects";
        }

        bool isTrend = fits.Any(fit => fit.Fit.Time == effect.Slope);
        return isTrend ? $"{groups} trends" : $"{groups} slopes on {labeller.Of(effect.Slope)}";
    }

    private sealed record Effect(string[] Factors, string? Slope = null, string Answer = Yes)
    {
        /// <summary>The same for state^year and year^state.</summary>
        public string Key =>
            string.Join('^', Factors.Order(StringComparer.Ordinal)) + (Slope is null ? "" : $"[{Slope}]");
    }
}
